"""Maps of loss: coverage from one or many transmitters."""

from .loss_map import MAP_SUFFIXES, Area, Coverage, LossMap
from .make_coverage import coverage

__all__ = ["MAP_SUFFIXES", "Area", "Coverage", "LossMap", "coverage"]
