"""Links as QGIS features: reading them, writing results, and keeping those up to date."""
