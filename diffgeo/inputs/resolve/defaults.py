"""Warnings that an option or a default was used where the table may have a value."""

from collections.abc import Mapping

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...propagation.methods import METHODS
from ..parameters.link_parameters import AIM, INPUTS, LinkParameters
from ..tables.cells import Reader
from ..tables.column_warnings import HEIGHTS, warn_columns_for, warn_unread_columns
from .provenance import form_given, setting_of


def doubt_unread(
    reader: Reader,
    params: LinkParameters,
    radio: Mapping[str, FloatArray],
    lacking: Mapping[str, BoolArray],
    with_antenna: BoolArray,
) -> None:
    """`lacking` has, for each input, the rows with no value of their own."""
    has_power = ~np.isnan(radio["tx_power_dbm"])
    # An aim matters only to an antenna, and a beamwidth only to a level.
    matters = dict.fromkeys(AIM, with_antenna | reader.is_for_map)
    matters |= {"beamwidth_deg": has_power & ~with_antenna, "pattern": np.zeros_like(has_power)}
    for name in lacking:
        row = INPUTS[name]
        if row.group == "budget" and row.quantity != "power":
            matters[name] = has_power
        elif row.group == "model" and name not in METHODS[params.method].inputs:
            matters[name] = np.zeros_like(has_power)
    lacking = {
        name: rows & matters.get(name, True)
        for name, rows in lacking.items()
        if np.any(matters.get(name, True))
    }
    missing = {
        name: rows & (not params.is_given(form_given(params, name).name)) for name, rows in lacking.items()
    }
    missing["tx_power_dbm"] = ~has_power
    warn_columns_for(reader, lacking, missing, lambda name: setting_of(params, name))
    for name in HEIGHTS:
        _doubt_gaps(reader, name, params, missing[name])
    warn_unread_columns(reader, missing)


def _doubt_gaps(reader: Reader, name: str, params: LinkParameters, rows: BoolArray) -> None:
    """Where other rows have a mast, the default is hardly what was meant."""
    if not rows.all():
        reader.found.doubt(
            (each for each in np.flatnonzero(rows).tolist() if each not in reader.found.errors),
            f"Where a row has no value for the {INPUTS[name].label}, it is {setting_of(params, name)}: fill "
            f"it in, or set `{name}`.",
        )
