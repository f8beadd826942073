"""From what users give to what a link needs: parameters, columns, sites and antennas."""

from .angles import parse_site
from .antenna import Antenna, Pattern, antenna_of
from .columns import (
    NOT_A_LINE,
    bent_line_warning,
    end_columns,
    note_unread,
    parse_coordinates,
    plain_scale,
    position_columns,
    radio_columns,
    read_radio,
    shapefile_inputs,
)
from .data_frames import cells_of, links_of, positions_of
from .input_rows import Choice, Input, Quantity
from .layer_files import read_links, read_sites
from .link_table import Links
from .numbers import parse_decibels, parse_frequency_hz, parse_length_m, parse_number, parse_power_dbm
from .parameters import INPUTS, QUANTITIES, LinkParameters, inputs_in
from .patterns import read_pattern
from .profiles import read_profile, write_profile
from .stored_results import clashing, result_columns
from .transmitters import Transmitter, own_columns, read_transmitters

__all__ = [
    "INPUTS",
    "NOT_A_LINE",
    "QUANTITIES",
    "Antenna",
    "Choice",
    "Input",
    "LinkParameters",
    "Links",
    "Pattern",
    "Quantity",
    "Transmitter",
    "antenna_of",
    "bent_line_warning",
    "cells_of",
    "clashing",
    "end_columns",
    "inputs_in",
    "links_of",
    "note_unread",
    "own_columns",
    "parse_coordinates",
    "parse_decibels",
    "parse_frequency_hz",
    "parse_length_m",
    "parse_number",
    "parse_power_dbm",
    "parse_site",
    "plain_scale",
    "position_columns",
    "positions_of",
    "radio_columns",
    "read_links",
    "read_pattern",
    "read_profile",
    "read_radio",
    "read_sites",
    "read_transmitters",
    "result_columns",
    "shapefile_inputs",
    "write_profile",
]
