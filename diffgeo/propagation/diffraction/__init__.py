"""Obstacles, their radii of curvature, and their diffraction loss."""
