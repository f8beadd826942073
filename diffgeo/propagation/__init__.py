"""Propagation models, which compute losses from terrain profiles.

This package uses only NumPy. It reads no files and uses no CRS.
"""

from .fresnel import fresnel_radius_m
from .full_wave.picture import FieldPicture
from .methods import DEFAULT_METHOD, METHODS, MODELS, SLOW_METHODS
from .verdict import IGNORED_CELL

__all__ = [
    "DEFAULT_METHOD",
    "IGNORED_CELL",
    "METHODS",
    "MODELS",
    "SLOW_METHODS",
    "FieldPicture",
    "fresnel_radius_m",
]
