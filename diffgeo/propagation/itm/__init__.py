"""The Irregular Terrain Model (Longley-Rice) from point to point, in NTIA's version 1.4.

Equations are numbered as in Hufford, "The ITS Irregular Terrain Model, version 1.2.2: the algorithm".
"""
