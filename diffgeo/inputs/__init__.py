"""Reading and checking of the user's inputs: parameters, columns, sites and antennas."""

from typing import TYPE_CHECKING

from ..on_demand import on_demand

if TYPE_CHECKING:
    from .antennas.antenna import Antenna, Pattern
    from .antennas.patterns import read_pattern
    from .demand import POPULATION, Demand, demand_in, population_in, read_customers, weight_of
    from .links import Links, links_in, on_terrain
    from .measured.row_matching import parse_only
    from .outlines import checked_outlines, outlines_of
    from .parameters.arrays import FallbackHeights, parameter_arrays, with_heights_above_ground
    from .parameters.coordinates import parse_site
    from .parameters.end_inputs import END_INPUTS
    from .parameters.link_parameters import (
        AIM,
        ALTERNATIVES,
        ANTENNA_GROUPS,
        INPUTS,
        LINK_GROUPS,
        PER_LINK,
        QUANTITIES,
        TWINS,
        LinkParameters,
        base_of,
        deciding_end,
        inputs_in,
    )
    from .parameters.quantities import (
        parse_bandwidth_hz,
        parse_decibels,
        parse_fraction,
        parse_frequency_hz,
        parse_length_m,
        parse_number,
        parse_power_dbm,
    )
    from .parameters.specs import CatalogueFile, Choice, FileInput, Input, Name, Quantity, Raster
    from .profiles import read_profile, write_profile
    from .radios.reading import read_radios
    from .resolve.precedence import DEFAULTS, FROM_RADIOS, ValueSource
    from .resolve.provenance import given_inputs, input_lines, labels_of
    from .resolve.recorded import RECORDS, fully_recorded, record_of
    from .sites import Sites, links_between
    from .tables.column_overrides import override_pairs, parse_overrides, split_overrides, with_own_overrides
    from .tables.columns import input_columns, layout_of
    from .tables.data_frames import table_in
    from .tables.end_columns import PositionColumns, opposite_end_columns
    from .tables.findings import Findings
    from .tables.headers import read_header
    from .tables.ignored_at_sites import IGNORED_AT
    from .tables.layer_files import read_links, read_packed_links, read_sites
    from .tables.qualified_values import option_value
    from .tables.repeats import repeat_warnings, repeated_field_warnings
    from .tables.site_lists import sites_in_file, sites_in_text, table_of_sites
    from .tables.site_names import link_names, name_column_at, name_column_in
    from .tables.stored_inputs import cell_for, numeric_columns, shapefile_inputs
    from .tables.stored_results import (
        clash_warning,
        has_customer_results,
        has_receiver_results,
        names_for_clashes,
        reserved_fields,
        result_columns,
    )
    from .tables.user_table import Shapes, UserTable, quoted, text_of
    from .tables.withdrawn_sites import LEFT_OUT, WITHDRAWN
    from .transmitter_table import transmitters_in
    from .transmitters import Transmitter, Transmitters
else:
    __getattr__, __dir__ = on_demand(__name__)

__all__ = [
    "AIM",
    "ALTERNATIVES",
    "ANTENNA_GROUPS",
    "DEFAULTS",
    "END_INPUTS",
    "FROM_RADIOS",
    "IGNORED_AT",
    "INPUTS",
    "LEFT_OUT",
    "LINK_GROUPS",
    "PER_LINK",
    "POPULATION",
    "QUANTITIES",
    "RECORDS",
    "TWINS",
    "WITHDRAWN",
    "Antenna",
    "CatalogueFile",
    "Choice",
    "Demand",
    "FallbackHeights",
    "FileInput",
    "Findings",
    "Input",
    "LinkParameters",
    "Links",
    "Name",
    "Pattern",
    "PositionColumns",
    "Quantity",
    "Raster",
    "Shapes",
    "Sites",
    "Transmitter",
    "Transmitters",
    "UserTable",
    "ValueSource",
    "base_of",
    "cell_for",
    "checked_outlines",
    "clash_warning",
    "deciding_end",
    "demand_in",
    "fully_recorded",
    "given_inputs",
    "has_customer_results",
    "has_receiver_results",
    "input_columns",
    "input_lines",
    "inputs_in",
    "labels_of",
    "layout_of",
    "link_names",
    "links_between",
    "links_in",
    "name_column_at",
    "name_column_in",
    "names_for_clashes",
    "numeric_columns",
    "on_terrain",
    "opposite_end_columns",
    "option_value",
    "outlines_of",
    "override_pairs",
    "parameter_arrays",
    "parse_bandwidth_hz",
    "parse_decibels",
    "parse_fraction",
    "parse_frequency_hz",
    "parse_length_m",
    "parse_number",
    "parse_only",
    "parse_overrides",
    "parse_power_dbm",
    "parse_site",
    "population_in",
    "quoted",
    "read_customers",
    "read_header",
    "read_links",
    "read_packed_links",
    "read_pattern",
    "read_profile",
    "read_radios",
    "read_sites",
    "record_of",
    "repeat_warnings",
    "repeated_field_warnings",
    "reserved_fields",
    "result_columns",
    "shapefile_inputs",
    "sites_in_file",
    "sites_in_text",
    "split_overrides",
    "table_in",
    "table_of_sites",
    "text_of",
    "transmitters_in",
    "weight_of",
    "with_heights_above_ground",
    "with_own_overrides",
    "write_profile",
]
