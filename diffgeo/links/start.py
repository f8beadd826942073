"""Creation of the analysis that links and maps share, from sampled terrain."""

from ..arrays import FloatArray, Floats, IntArray
from ..inputs.parameters.arrays import ParameterArrays
from ..inputs.parameters.link_parameters import LinkParameters
from ..propagation.methods import Analysis
from ..propagation.paths import Paths, curvature_per_m
from ..propagation.zones import Zones


def start_analysis(
    x_m: FloatArray,
    ground_m: FloatArray,
    clutter_m: FloatArray | None,
    inner_count: IntArray,
    radio: ParameterArrays,
    params: LinkParameters,
    latitude_deg: Floats | None,
    zones: Zones | None = None,
    edges_as_listed: bool = False,
    water: FloatArray | None = None,
) -> Analysis:
    """Return the analysis of sampled terrain and antenna heights, with one row for each link.

    `latitude_deg` is the latitude of the middle of each path.
    """
    heights_m = radio["tx_height_m"], radio["rx_height_m"]
    paths = Paths(
        x_m, ground_m, clutter_m, inner_count, *heights_m, curvature_per_m(radio["k_factor"]), water
    )
    wave = params.wave(radio["frequency_hz"], latitude_deg, zones)
    return Analysis(paths, wave, edges_as_listed).within(params.surroundings)
