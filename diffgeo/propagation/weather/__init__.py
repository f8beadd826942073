"""Absorption by gases, rain fading and multipath fading on line-of-sight paths."""
