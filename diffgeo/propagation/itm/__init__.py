"""The Irregular Terrain Model (Longley-Rice) in point-to-point mode, as in NTIA's version 1.4.

Sections and equations are cited from Hufford, "The ITS Irregular Terrain Model, version 1.2.2: the
algorithm".
"""
