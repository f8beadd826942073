"""Loss and coverage maps for one or many transmitters."""

from .areas import BY_SERVER, Area
from .band_choice import chosen_band
from .interference import NOISE_FIGURE_DB
from .loss_map import MAP_SUFFIXES, Coverage, LossMap
from .make_coverage import coverage, resume_file

__all__ = [
    "BY_SERVER",
    "MAP_SUFFIXES",
    "NOISE_FIGURE_DB",
    "Area",
    "Coverage",
    "LossMap",
    "chosen_band",
    "coverage",
    "resume_file",
]
