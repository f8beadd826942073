"""Results as words, plots, legends, layers and the report."""

from .colours import FAILED_COLOUR, PATH_COLOURS, VERMILION
from .exports import (
    LAYER_SUFFIXES,
    PLOT_SUFFIXES,
    REPORT_SUFFIXES,
    map_style,
    plot,
    plot_heights,
    plot_map,
    plot_sweep,
    write_kmz,
    write_links,
    write_report,
)
from .field_layer import FIELD_LABEL, field_colours, field_of, level_span_db, over_field
from .legends import TITLES
from .link_summary import (
    BUDGET_LEAVES_OUT,
    aiming_table,
    budget_table,
    detail_tables,
    explanation,
    frequency_tables,
    headline,
    methods_table,
    named,
    setting,
)
from .matplotlib_check import NO_MATPLOTLIB, has_matplotlib, require_matplotlib
from .planning_summary import heights_headline, heights_table, relay_headline, relay_table, sweep_table
from .scene import INK, Scene, Shape, profile_scene
from .text_table import NONE, RANGE, TextTable

__all__ = [
    "BUDGET_LEAVES_OUT",
    "FAILED_COLOUR",
    "FIELD_LABEL",
    "INK",
    "LAYER_SUFFIXES",
    "NONE",
    "NO_MATPLOTLIB",
    "PATH_COLOURS",
    "PLOT_SUFFIXES",
    "RANGE",
    "REPORT_SUFFIXES",
    "TITLES",
    "VERMILION",
    "Scene",
    "Shape",
    "TextTable",
    "aiming_table",
    "budget_table",
    "detail_tables",
    "explanation",
    "field_colours",
    "field_of",
    "frequency_tables",
    "has_matplotlib",
    "headline",
    "heights_headline",
    "heights_table",
    "level_span_db",
    "map_style",
    "methods_table",
    "named",
    "over_field",
    "plot",
    "plot_heights",
    "plot_map",
    "plot_sweep",
    "profile_scene",
    "relay_headline",
    "relay_table",
    "require_matplotlib",
    "setting",
    "sweep_table",
    "write_kmz",
    "write_links",
    "write_report",
]
