"""The names that QGIS shows for the input ids in the core's messages."""

import re
from collections.abc import Mapping

from diffgeo.inputs import INPUTS, PER_LINK, override_pairs, repeated_field_warnings, split_overrides
from diffgeo.naming import Names, named, using_names, without_unit
from diffgeo.terrain import TERRAIN_OPTIONS

# The dock's labels for the ids that are not in the table of inputs.
DOCK_LABELS = {
    "columns": "Columns",
    "layer_crs": "CRS of a table's coordinates",
    "dem_crs": "Layer CRS > Set Layer CRS",
    "tx": "Transmitter",
    "radius_m": "Range",
    "relay_height_m": "Relay height",
    "weight": "Weight",
    "dem": "DEM",
} | {name: row.label for name, row in TERRAIN_OPTIONS.items() if row.label}
# Inputs that only Processing offers, but that a message in the dock can name.
_IN_PROCESSING = {
    "resolution_m": "Resolution",
    "crs": "Map CRS",
    "to": "Other sites",
    "backhaul_within_m": "Longest backhaul link",
    "backhaul_radio": "Backhaul radio",
}
_ON_NETWORK_TAB = {
    "rx_radio": "Radio",
    "rx_height_m": "Height",
    "rx_gain_dbi": "Gain",
    "sensitivity_dbm": "Sensitivity",
    "return_power_dbm": "Power",
    "rx_surroundings": "Surroundings",
    "radius_m": "Range",
}
# The labels in the dialogs New Sites and Mesh, and the names that differ for those jobs.
_OF_SEARCHES = {
    "within_m": "'Range' on the Network tab",
    "candidates": "'Candidates'",
    "area": "'Search area'",
    "avoid": "'Areas to avoid'",
}
_BY_JOB = {
    "place": _OF_SEARCHES
    | {
        "count": "'Number of sites'",
        "existing": "'Towers' on the Network tab",
        "tx_height_m": "'Antenna height' in New Sites (for new sites only)",
        "tx_power_dbm": "'Power' in New Sites",
        "return_sensitivity_dbm": "'Sensitivity' in New Sites",
    },
    "mesh": _OF_SEARCHES
    | {
        "add": "'Repeaters to add'",
        "repeater_height_m": "'Repeater height'",
        # A node's inputs are listed as the transmitter's.
        "tx_surroundings": "'Surroundings' on the Network tab",
        "rx_surroundings": "the nodes' column surroundings",
        "tx_power_dbm": "the nodes' column power_dbm",
        "sensitivity_dbm": "the nodes' column sensitivity_dbm",
    },
}
# Processing's parameter names that cannot be derived from the input's id.
_PARAMETERS = {"bandwidth_hz": "BANDWIDTH_MHZ", "layer_crs": "COLUMNS_CRS", "to": "TARGETS"}
# In a parameter's description, a unit or a hint follows the label.
_AFTER_LABEL = re.compile(r"( \(|[,;:]).*")
# Several column overrides go in one box, separated by semicolons.
_FURTHER_COLUMNS = re.compile(r"""(=(?:"[^"]*"|\w*)) `columns` (?=\w+=)""")


def dock_name(input_id: str) -> str | None:
    """Return an input's label in the dock, in quotes, or None if the dock has no such input."""
    if input_id in _IN_PROCESSING:
        return f"'{_IN_PROCESSING[input_id]}' in Processing"
    row = INPUTS.get(input_id)
    label = (row.in_dock or _AFTER_LABEL.sub("", row.alias)) if row else DOCK_LABELS.get(input_id)
    return f"'{label}'" if label else None


def network_name(input_id: str) -> str | None:
    """Return an input's name for the jobs of the Network tab.

    These jobs read a tower's values only from its columns.
    """
    if input_id in _ON_NETWORK_TAB:
        return f"'{_ON_NETWORK_TAB[input_id]}' on the Network tab"
    row = PER_LINK.get(input_id)
    if row and (row.end or input_id == "frequency_hz"):
        return f"the {'customers' if row.end == 'rx' else 'towers'}' column {row.column}"
    return dock_name(input_id)


def network_names(algorithm: str) -> Names:
    """Return the function that names the inputs of one job of the Network tab."""
    return lambda input_id: _BY_JOB.get(algorithm, {}).get(input_id) or network_name(input_id)


def algorithm_names(descriptions: Mapping[str, str]) -> Names:
    """Return the function that names an algorithm's inputs.

    `descriptions` has the description of each parameter, by its Processing id.
    """

    def name(input_id: str) -> str | None:
        own = INPUTS[input_id].processing if input_id in INPUTS else _PARAMETERS.get(input_id, "")
        for key in (own, input_id.upper(), without_unit(input_id).upper()):
            if key in descriptions:
                return f"'{_AFTER_LABEL.sub('', descriptions[key])}'"
        return dock_name(input_id)

    return name


def for_qgis(message: object) -> str:
    """Return a message with its input ids replaced by the running algorithm's labels, or the dock's."""
    return named(_FURTHER_COLUMNS.sub(r"\1; ", str(message)), dock_name)


def for_field(message: object) -> str:
    """Return a message to store in a layer.

    Unlike in `for_qgis`, the dock's labels take precedence. The stored text is then the same whether the dock
    or Processing computed the layer.
    """
    with using_names(dock_name):
        text = for_qgis(message)
    return named(text)


def repeated_column_warnings(text: str) -> list[str]:
    """Return a warning for each field that has more than one header in the text of a Columns box."""
    return repeated_field_warnings(override_pairs(split_overrides(text)))
