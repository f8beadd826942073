"""Profiles to geometry, radii and dB. NumPy only: no file and no CRS."""
