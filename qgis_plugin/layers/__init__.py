"""Links and sites as QGIS features: reading them, writing results, and keeping the results up to date."""
