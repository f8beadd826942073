"""Figures, by Matplotlib. Call `require_matplotlib` before importing this."""

from .canvas import png_bytes, save_figure
from .comparison_figure import comparison_figure
from .fade_figure import fade_figure
from .kmz_overlay import write_kmz
from .link_figures import frequencies_figure, link_figure
from .map_figures import map_figure
from .planning_figures import heights_figure, sweep_figure

__all__ = [
    "comparison_figure",
    "fade_figure",
    "frequencies_figure",
    "heights_figure",
    "link_figure",
    "map_figure",
    "png_bytes",
    "save_figure",
    "sweep_figure",
    "write_kmz",
]
