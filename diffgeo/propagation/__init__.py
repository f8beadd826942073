"""Profiles to dB. NumPy only: no file and no CRS."""
