"""The choice of new sites: towers for customers, and repeaters for a mesh."""
