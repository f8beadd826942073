"""Files to ground heights: DEM sources, mosaics, geodesic sampling and profiles."""
