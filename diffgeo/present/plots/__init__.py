"""Figures, drawn by Matplotlib. Call `require_matplotlib` before importing this package."""

from .canvas import panel_figure, png_bytes, save_figure
from .comparison_figure import comparison_figure, comparison_panels
from .fade_figure import fade_figure
from .frequency_figure import frequencies_figure, frequency_panels
from .heights_figure import heights_figure, heights_panels
from .kmz_overlay import write_kmz
from .link_figures import link_figure, link_panels
from .map_figures import map_figure, map_panels
from .mesh_figure import mesh_figure, mesh_panels
from .placement_figure import placement_figure, placement_panels
from .sweep_figure import sweep_figure, sweep_panels

__all__ = [
    "comparison_figure",
    "comparison_panels",
    "fade_figure",
    "frequencies_figure",
    "frequency_panels",
    "heights_figure",
    "heights_panels",
    "link_figure",
    "link_panels",
    "map_figure",
    "map_panels",
    "mesh_figure",
    "mesh_panels",
    "panel_figure",
    "placement_figure",
    "placement_panels",
    "png_bytes",
    "save_figure",
    "sweep_figure",
    "sweep_panels",
    "write_kmz",
]
