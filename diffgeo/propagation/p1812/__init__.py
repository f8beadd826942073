"""Recommendation ITU-R P.1812-8, for receivers outdoors. The numbers in brackets are its equations'."""
