"""Results as pandas data frames."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..errors import WARNING_SEPARATOR
from ..fields import FIELDS
from ..inputs.parameters.link_parameters import LinkParameters
from ..links.single import LinkResult, analyze
from ..planning.parameter_sweep import AXES, Sweep
from ..propagation.methods import DEFAULT_METHOD
from ..terrain.profile import Profile
from .link_summary import radii_m


def _numbers(values: Sequence[float | None]) -> np.ndarray:
    return np.array(values, dtype=float)


def methods_frame(result: LinkResult) -> pd.DataFrame:
    """Return the table of `LinkResult.to_dataframe`."""
    methods, radius_m = list(result.losses_db), radii_m(result)
    columns = {
        "loss_db": _numbers(list(result.losses_db.values())),
        "radius_m": _numbers([radius_m.get(each) for each in methods]),
        "applies": [not result.ruled_out(each) for each in methods],
        "note": [result.note_on(each) for each in methods],
    }
    return pd.DataFrame(columns, index=pd.Index(methods, name="method"))


def sweep_frame(swept: Sweep) -> pd.DataFrame:
    """Return the table of `Sweep.to_dataframe`."""
    columns: dict[str, object] = dict.fromkeys(AXES[swept.over].parameters, _numbers(swept.values))
    rows = swept.to_dicts()
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name) for row in rows]
        if name == "warnings":
            columns[name] = [WARNING_SEPARATOR.join(row[name]) for row in rows]
        else:
            columns[name] = _numbers(values) if name in FIELDS and FIELDS[name].kind is float else values
    return pd.DataFrame(columns)


def profile_frame(profile: Profile, params: LinkParameters | None) -> pd.DataFrame:
    """Return the table of `Profile.to_dataframe`."""
    columns = {"distance_m": profile.distance_m, "elevation_m": profile.elevation_m}
    columns |= {name: getattr(profile, name) for name in ("clutter_m", "zone", "water")}
    if profile.tx and profile.rx:
        columns["lon"], columns["lat"] = profile.lon_lat()
    if params is not None:
        # No column depends on the method, so a slow one is not run.
        result = analyze(profile, params.with_values(method=DEFAULT_METHOD, dem_error_m=0))
        columns["clearance_m"], columns["fresnel_radius_m"] = result.clearance_along()
    return pd.DataFrame({name: values for name, values in columns.items() if values is not None})
