"""Results as words, plots, legends, layers and the report."""

from typing import TYPE_CHECKING

from ..on_demand import on_demand

if TYPE_CHECKING:
    from .budget_summary import budget_table, reflection_line, short_budget_table
    from .colours import (
        BLUE,
        FAILED_COLOUR,
        ISLAND_COLOURS,
        MESH_LINK_STYLES,
        ON_DARK,
        ORANGE,
        PATH_COLOURS,
        SKY,
        VERDICT_COLOURS,
        VERMILION,
        text_colour_on,
    )
    from .comparison_summary import (
        comparison_advice,
        comparison_headline,
        comparison_notes,
        comparison_point_count,
        comparison_tables,
    )
    from .customer_summary import served_headline, served_sentence, served_table, tower_table
    from .data_frames import methods_frame, profile_frame, sweep_frame
    from .datasets import map_dataset
    from .exports import (
        LAYER_SUFFIXES,
        PLOT_SUFFIXES,
        REPORT_SUFFIXES,
        write_kmz,
        write_layer_report,
        write_links,
        write_report,
    )
    from .field_layer import FIELD_LABEL, field_colours, field_of, level_span_db, over_field
    from .legends import TITLES, map_style
    from .link_summary import (
        aiming_table,
        detail_tables,
        explanation,
        frequency_tables,
        has_losses,
        headline,
        headlines,
        inputs_summary,
        methods_table,
        with_link_name,
    )
    from .matplotlib_check import NO_MATPLOTLIB, has_matplotlib, require_matplotlib
    from .notebook import notebook_html
    from .planning_summary import (
        HeightChoice,
        criteria_text,
        height_choices,
        heights_headline,
        heights_table,
        relay_headline,
        relay_table,
        sweep_radii_table,
        sweep_table,
    )
    from .plotting import Plotter, plot
    from .scene import INK, RADIUS_COLOURS, Scene, Shape, profile_scene
    from .site_frames import links_frame, sites_frame
    from .siting_summary import mesh_lines, placement_headline, placement_table, repeater_table
    from .text_table import DOES_NOT_APPLY, NONE, RANGE, TextTable
    from .verdict_summary import limit_counts, link_colour, verdict_counts, verdict_text
    from .weather_summary import availability, budget_exclusions, weather_table
else:
    __getattr__, __dir__ = on_demand(__name__)

__all__ = [
    "BLUE",
    "DOES_NOT_APPLY",
    "FAILED_COLOUR",
    "FIELD_LABEL",
    "INK",
    "ISLAND_COLOURS",
    "LAYER_SUFFIXES",
    "MESH_LINK_STYLES",
    "NONE",
    "NO_MATPLOTLIB",
    "ON_DARK",
    "ORANGE",
    "PATH_COLOURS",
    "PLOT_SUFFIXES",
    "RADIUS_COLOURS",
    "RANGE",
    "REPORT_SUFFIXES",
    "SKY",
    "TITLES",
    "VERDICT_COLOURS",
    "VERMILION",
    "HeightChoice",
    "Plotter",
    "Scene",
    "Shape",
    "TextTable",
    "aiming_table",
    "availability",
    "budget_exclusions",
    "budget_table",
    "comparison_advice",
    "comparison_headline",
    "comparison_notes",
    "comparison_point_count",
    "comparison_tables",
    "criteria_text",
    "detail_tables",
    "explanation",
    "field_colours",
    "field_of",
    "frequency_tables",
    "has_losses",
    "has_matplotlib",
    "headline",
    "headlines",
    "height_choices",
    "heights_headline",
    "heights_table",
    "inputs_summary",
    "level_span_db",
    "limit_counts",
    "link_colour",
    "links_frame",
    "map_dataset",
    "map_style",
    "mesh_lines",
    "methods_frame",
    "methods_table",
    "notebook_html",
    "over_field",
    "placement_headline",
    "placement_table",
    "plot",
    "profile_frame",
    "profile_scene",
    "reflection_line",
    "relay_headline",
    "relay_table",
    "repeater_table",
    "require_matplotlib",
    "served_headline",
    "served_sentence",
    "served_table",
    "short_budget_table",
    "sites_frame",
    "sweep_frame",
    "sweep_radii_table",
    "sweep_table",
    "text_colour_on",
    "tower_table",
    "verdict_counts",
    "verdict_text",
    "weather_table",
    "with_link_name",
    "write_kmz",
    "write_layer_report",
    "write_links",
    "write_report",
]
