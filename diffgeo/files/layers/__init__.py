"""Vector layers and sheets as data frames. Needs GeoPandas, so the QGIS plugin leaves it out."""
