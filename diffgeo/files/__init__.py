"""Rasters, tables, layers and archives, and writing whole or not at all. It knows no radio."""
