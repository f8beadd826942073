"""From what users give to what a link needs: parameters, columns, sites and antennas."""

from typing import TYPE_CHECKING

from ..on_demand import on_demand

if TYPE_CHECKING:
    from .angles import parse_site
    from .antenna import Antenna, Pattern
    from .chosen import parse_chosen, split_chosen
    from .columns import input_columns, layout_of
    from .data_frames import table_in
    from .end_columns import PlaceColumns, twin_columns
    from .findings import Findings
    from .input_rows import Choice, Input, PatternFile, Quantity, Raster
    from .layer_files import read_links, read_sites
    from .link_table import Links, links_in
    from .numbers import (
        parse_bandwidth_hz,
        parse_decibels,
        parse_frequency_hz,
        parse_length_m,
        parse_number,
        parse_power_dbm,
        parse_share,
    )
    from .own_values import Earlier
    from .parameters import AIM, ALTERNATIVES, INPUTS, PER_LINK, QUANTITIES, LinkParameters, inputs_in
    from .patterns import read_pattern
    from .profiles import read_profile, write_profile
    from .radio import on_ground, radio_of
    from .recorded import RECORDS, fully_recorded, record_of
    from .site_lists import sites_in_file, sites_in_text, table_of_sites
    from .site_names import name_column_at
    from .sources import given_inputs, input_lines
    from .stated import option_value
    from .stored_inputs import cell_for, numeric_columns, shapefile_inputs
    from .stored_results import clashing, is_of_customers, is_of_receivers, reserved_fields, result_columns
    from .transmitter_table import transmitters_in
    from .transmitters import Transmitter, Transmitters
    from .user_table import Shapes, UserTable, text_of
else:
    __getattr__, __dir__ = on_demand(
        __name__,
        "input_rows",
        "numbers",
        "parameters",
        "sources",
        "stated",
        "chosen",
        "angles",
        "antenna",
        "transmitters",
        "findings",
        "user_table",
        "patterns",
        "data_frames",
        "layer_files",
        "site_lists",
        "transmitter_table",
        "columns",
        "end_columns",
        "link_table",
        "own_values",
        "profiles",
        "radio",
        "recorded",
        "site_names",
        "stored_inputs",
        "stored_results",
    )

__all__ = [
    "AIM",
    "ALTERNATIVES",
    "INPUTS",
    "PER_LINK",
    "QUANTITIES",
    "RECORDS",
    "Antenna",
    "Choice",
    "Earlier",
    "Findings",
    "Input",
    "LinkParameters",
    "Links",
    "Pattern",
    "PatternFile",
    "PlaceColumns",
    "Quantity",
    "Raster",
    "Shapes",
    "Transmitter",
    "Transmitters",
    "UserTable",
    "cell_for",
    "clashing",
    "fully_recorded",
    "given_inputs",
    "input_columns",
    "input_lines",
    "inputs_in",
    "is_of_customers",
    "is_of_receivers",
    "layout_of",
    "links_in",
    "name_column_at",
    "numeric_columns",
    "on_ground",
    "option_value",
    "parse_bandwidth_hz",
    "parse_chosen",
    "parse_decibels",
    "parse_frequency_hz",
    "parse_length_m",
    "parse_number",
    "parse_power_dbm",
    "parse_share",
    "parse_site",
    "radio_of",
    "read_links",
    "read_pattern",
    "read_profile",
    "read_sites",
    "record_of",
    "reserved_fields",
    "result_columns",
    "shapefile_inputs",
    "sites_in_file",
    "sites_in_text",
    "split_chosen",
    "table_in",
    "table_of_sites",
    "text_of",
    "transmitters_in",
    "twin_columns",
    "write_profile",
]
