"""Recommendation ITU-R P.1812-8, for outdoor receivers. Numbers in brackets refer to its equations."""
