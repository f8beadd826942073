"""Jobs on links: one, many at once, or a whole layer."""
