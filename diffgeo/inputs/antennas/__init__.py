"""Antennas: their patterns, the formats of pattern files, and the columns that name them."""
