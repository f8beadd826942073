"""Apart from `tests/planning`, which also runs on the Python of QGIS, without pandas or NetworkX."""
