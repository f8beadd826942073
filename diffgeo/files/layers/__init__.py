"""Vector layers and sheets as data frames. This needs GeoPandas, so the QGIS plugin does not ship it."""
