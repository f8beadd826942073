"""Map planes that come from the link budget: planning margin, return direction and data rates."""

from collections.abc import Collection, Mapping

import numpy as np

from ..arrays import FloatArray
from ..inputs.parameters.arrays import ParameterArrays, parameter_arrays
from ..inputs.parameters.climate import with_climate
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.transmitters import Transmitter
from ..links.weather import lacks_rain, required_margin_db, weather_on
from ..propagation.methods import HorizonAnalysis
from ..propagation.verdict import NO_RAIN_RATE, Margins
from ..terrain.geodesic import Routes

PLANNING = "planning_margin_db"
# A plane with the high end of the likely range minus the predicted loss.
ALLOWANCE = "allowance_db"
RATES = ("rate_mbps", "return_rate_mbps")
# A plane with 1 where the verdict is `served`.
IS_SERVED = "is served"
# The planes that depend on the margin that fading needs.
WITH_FADING = {*RATES, IS_SERVED}
# With several sites, these bands are taken from the site that has the best link.
BEST_LINK_BANDS = ("return_received_dbm", "return_margin_db", *RATES)
# A plane that ranks the sites as `qualify` does: by verdict, then by the fade margin of the weaker direction.
LINK_SCORE = "link score"
_VERDICT_STEP_DB = 1000


def _has_rates(params: LinkParameters, name: str | None) -> bool:
    radio = params.radios and params.radios.find(name)
    return bool(radio and radio.modulations)


def budget_bands(transmitters: Collection[Transmitter]) -> tuple[str, ...]:
    """Return the names of the budget bands that at least one transmitter has values for."""

    def bands_of(params: LinkParameters) -> dict[str, bool]:
        has_return = params.return_power_dbm is not None
        return {
            PLANNING: params.has_margin,
            "return_received_dbm": has_return,
            "return_margin_db": has_return and params.return_sensitivity_dbm is not None,
            "rate_mbps": params.tx_power_dbm is not None and _has_rates(params, params.rx_radio),
            "return_rate_mbps": has_return and _has_rates(params, params.tx_radio),
        }

    own = [bands_of(each.params) for each in transmitters]
    return tuple(name for name in (PLANNING, *BEST_LINK_BANDS) if any(each[name] for each in own))


def climate_at(tx: Transmitter) -> ParameterArrays:
    """Return a transmitter's inputs as arrays of one value, with the climate at its site."""
    site = Routes.around(tx.site, np.zeros(1), 1.0)
    return with_climate(parameter_arrays(tx.params, 1), tx.params, site)[0]


def budget_planes(
    names: Collection[str],
    analysis: HorizonAnalysis,
    allowance_db: FloatArray,
    params: LinkParameters,
    radio: ParameterArrays,
    levels: Mapping[str, FloatArray],
) -> dict[str, FloatArray]:
    """Return the named planes for one sector. `radio` is from `climate_at`, and `levels` is its budget."""
    required_db: FloatArray = np.array(np.nan)
    weather, barred = None, {}
    if params.has_weather and WITH_FADING & set(names):
        of_cells = {name: np.broadcast_to(values, allowance_db.shape) for name, values in radio.items()}
        weather = weather_on(analysis, of_cells, params)
        required_db = required_margin_db(weather, of_cells)
    if IS_SERVED in names:
        weaker_db = np.fmin(levels["margin_db"], levels["return_margin_db"])
        barred[NO_RAIN_RATE] = lacks_rain(analysis, weather, radio, weaker_db)
    margins = Margins(
        levels["margin_db"], levels["return_margin_db"], allowance_db, required_db=required_db, barred=barred
    )
    if IS_SERVED in names:
        return {IS_SERVED: margins.grade == 0}
    planes = {**levels, PLANNING: margins.planning_db, ALLOWANCE: allowance_db}
    if params.radios:
        planes |= params.radios.rates_mbps(params.tx_radio, params.rx_radio, radio, levels, margins.needed_db)
    found = {name: planes.get(name, np.full(allowance_db.shape, np.nan)) for name in names}
    if set(BEST_LINK_BANDS) & set(names):
        # Without a fade margin, the sites are ranked by the signal level in the return direction.
        order_db = np.where(np.isnan(margins.weaker_db), levels["return_received_dbm"], margins.weaker_db)
        found[LINK_SCORE] = order_db + _VERDICT_STEP_DB * (1 - margins.grade)
    return found
