"""Received signal levels, fade margins, availability, verdicts and data rates, from the path losses."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray
from ..inputs.parameters.arrays import ParameterArrays, has_power
from ..inputs.parameters.climate import has_weather
from ..inputs.parameters.end_inputs import RX, TX
from ..propagation.budget import budget_of, omitted_loss_warnings
from ..propagation.methods import Analysis
from ..propagation.verdict import IGNORED_CELL, NO_FORWARD_MARGIN, NO_RAIN_RATE, Flags, Margins
from .request import LinkRequest
from .weather import Fading, Flagged, fading_of, lacks_rain, weather_on

# Many receivers overload above about this level. IEEE 802.11 requires them to accept -30 to -20 dBm.
OVERLOAD_DBM = -20.0
_OVERLOAD = (
    f"The received signal level is above {OVERLOAD_DBM:g} dBm, which overloads many receivers. Check the "
    "maximum input level in the data sheet, and lower the power if needed."
)
_REFLECTION_NULL = (
    "A reflection from water can use up the fade margin. Change an antenna height, hide the reflection "
    "point behind terrain, or add a diversity antenna."
)
_NO_GAIN = (
    "The EIRP does not determine the antenna gain, so 0 dBi was used for reception at that end. Set `{}`."
)


class Budget(NamedTuple):
    """The link budget and fading fields, the margins that determine the verdicts, and the warnings."""

    columns: dict[str, NDArray[Any]]
    margins: Margins
    flagged: Flagged


def budget_for(
    analysis: Analysis,
    radio: ParameterArrays,
    request: LinkRequest,
    path: Mapping[str, FloatArray],
    allowance_db: FloatArray,
    has_ignored_cell: Flags,
) -> Budget:
    """Compute the link budget of each path, and its verdict.

    Parameters
    ----------
    analysis, radio, request
        The paths, their inputs with the climate filled in, and the requested results.
    path
        The fields that need no budget: the losses, the likely range and the reflection.
    allowance_db
        The additional loss to plan for.
    has_ignored_cell
        A mask of the links for which a value in the table could not be used.
    """
    params = request.params
    weather = weather_on(analysis, radio, params) if request.with_weather else None
    gas_db = np.nan_to_num(weather.gas_db) if weather else 0.0
    levels = budget_of(radio, path["total_loss_db"] + np.nan_to_num(path["pattern_loss_db"]) + gas_db)
    weaker_db = np.fmin(levels["margin_db"], levels["return_margin_db"])
    if weather:
        fading = fading_of(analysis, weather, radio, params, weaker_db)
    else:
        fading = Fading({}, lacks_rain(analysis, None, radio, weaker_db), np.zeros(len(weaker_db), bool), [])
    margins = Margins(
        levels["margin_db"],
        levels["return_margin_db"],
        allowance_db,
        is_measured=~np.isnan(path["likely_high_db"]),
        required_db=fading.columns.get("required_margin_db", np.nan),
        has_availability=fading.has_availability,
        reflection_db=path["reflection_loss_db"],
        worst_reflection_db=path["reflection_worst_db"],
        barred={
            NO_RAIN_RATE: fading.lacks_rain,
            IGNORED_CELL: has_ignored_cell,
            # If neither input is set, the link is meant to work only in the return direction.
            NO_FORWARD_MARGIN: np.isnan(radio[TX.power]) != np.isnan(radio[RX.sensitivity]),
        },
    )
    columns: dict[str, NDArray[Any]] = dict(fading.columns)
    if not request.with_budget:
        return Budget(columns, margins, fading.flagged)
    columns |= levels | {
        "verdict": margins.verdict,
        "limited_by": margins.limited_by,
        "planning_margin_db": margins.planning_db,
    }
    if params.radios:
        columns |= params.radios.rates_mbps(
            params.tx_radio, params.rx_radio, radio, levels, margins.needed_db
        )
    return Budget(columns, margins, [*_warnings(analysis, radio, request, levels, margins), *fading.flagged])


def _warnings(
    analysis: Analysis,
    radio: ParameterArrays,
    request: LinkRequest,
    levels: Mapping[str, FloatArray],
    margins: Margins,
) -> list[tuple[BoolArray, str]]:
    lacks_weather = has_power(radio) & ~has_weather(radio, request.params.rain_rate_raster)
    left_out = omitted_loss_warnings(radio["frequency_hz"], analysis.obstacle.distance_m)
    return [
        *((holds & lacks_weather, text) for holds, text in left_out),
        (np.fmax(levels["received_dbm"], levels["return_received_dbm"]) > OVERLOAD_DBM, _OVERLOAD),
        (margins.fails_by_reflection, _REFLECTION_NULL),
        *(
            (
                ~np.isnan(radio[end.eirp] + levels[margin]) & (radio[end.gain] == 0),
                _NO_GAIN.format(end.gain),
            )
            for end, margin in ((TX, "return_margin_db"), (RX, "margin_db"))
        ),
    ]


def verdict_notes(table: Mapping[str, NDArray[Any]]) -> dict[str, str]:
    """Return notes on what a table's verdicts omit or assume, as entries for a run's list of inputs."""
    if "planning_margin_db" not in table or np.isnan(table["planning_margin_db"]).all():
        return {}
    basis = {}
    for field, checked, inputs in (
        ("return_margin_db", "forward", "`return_power_dbm` and `return_sensitivity_dbm`"),
        ("margin_db", "return", "`tx_power_dbm` and `sensitivity_dbm`"),
    ):
        if np.isnan(table.get(field, np.nan)).all():
            basis["verdicts"] = f"for the {checked} direction only. The other direction needs {inputs}"
    weaker_db = np.fmin(table["margin_db"], table.get("return_margin_db", np.nan))
    if count := np.count_nonzero(
        np.isnan(table["likely_high_db"]) & (table["planning_margin_db"] < weaker_db)
    ):
        basis["planning_margin"] = (
            f"for {count:,} of the links it uses an allowance instead of the likely range, which was not "
            "measured for their method or frequency"
        )
    return basis
