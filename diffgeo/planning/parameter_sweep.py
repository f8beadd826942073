"""How a link's loss moves with its frequency, a mast or the k-factor."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..arrays import FloatArray
from ..errors import WARNING_SEPARATOR, InputError
from ..files.atomic import PathLike, check_output
from ..files.tables import write_csv
from ..inputs.parameters.arrays import radio_of
from ..inputs.parameters.link_parameters import QUANTITIES, LinkParameters
from ..inputs.parameters.specs import Quantity
from ..limits import MAX_FREQUENCY_HZ, MAX_SWEEP_POINTS, MIN_FREQUENCY_HZ
from ..links.reflection import reflection_columns
from ..links.single import LinkResult, analyze, profile_analysis
from ..naming import with_named_messages
from ..progress import Progress, part_of, quiet
from ..propagation.water import water_along
from ..terrain.profile import Profile

_CURVE_POINTS, _SAMPLES_AT_ONCE = 1500, 200_000


class Axis(NamedTuple):
    """What a sweep can run over, and the parameters that it sets."""

    label: str
    parameters: tuple[str, ...]
    is_logarithmic: bool = False

    @property
    def quantity(self) -> Quantity:
        return QUANTITIES[self.parameters[0]]


AXES = {
    "frequency": Axis("Frequency (GHz)", ("frequency_hz",), is_logarithmic=True),
    "tx-height": Axis("Transmitter's mast (m)", ("tx_height_m",)),
    "rx-height": Axis("Receiver's mast (m)", ("rx_height_m",)),
    "heights": Axis("Both masts (m)", ("tx_height_m", "rx_height_m")),
    "k-factor": Axis("k-factor", ("k_factor",), is_logarithmic=True),
}


def axis_named(over: str) -> str:
    """A key of AXES, from that or from a parameter's name, such as `rx_height_m`."""
    name = over.lower().removesuffix("_hz").removesuffix("_m").replace("_", "-")
    if name not in AXES:
        raise InputError(f"A sweep cannot run over '{over}': choose one of {', '.join(AXES)}.")
    return name


def spaced(
    over: str, params: LinkParameters, first: float | None = None, last: float | None = None, points: int = 21
) -> list[float]:
    """Values for a sweep; an end that is not given lies well to that side of the link's own value."""
    name = axis_named(over)
    if not 2 <= points <= MAX_SWEEP_POINTS:
        raise InputError(f"A sweep cannot have {points} points: give 2 to {MAX_SWEEP_POINTS:,}.")
    if name == "frequency":
        own_hz = params.frequency_hz or 1e9
        usual = max(own_hz / 10, MIN_FREQUENCY_HZ), min(own_hz * 10, MAX_FREQUENCY_HZ)
    elif name == "k-factor":
        usual = 0.5, 4.0
    else:
        usual = 0.0, max(100.0, 2 * params.tx_height_m, 2 * params.rx_height_m)
    ends = usual[0] if first is None else first, usual[1] if last is None else last
    if not np.isfinite(ends).all():
        raise InputError(
            "A sweep cannot run up to infinity: list the values, like `values` 2/3 `values` inf."
        )
    return list(map(float, (np.geomspace if AXES[name].is_logarithmic else np.linspace)(*ends, points)))


@dataclass(frozen=True)
class Sweep:
    """A result for each value. `over` is a key of AXES."""

    over: str
    values: list[float]
    results: list[LinkResult] = field(repr=False)

    @property
    def loss_db(self) -> list[float | None]:
        return [each.loss_db for each in self.results]

    def reflection_curve(self) -> tuple[FloatArray, FloatArray]:
        """Values between the sweep's ends, and the loss in dB from a reflection off water at each.

        They lie much closer together than the sweep's own, since a null is narrow. NaN means no reflection.
        """
        axis, first, finite = (
            AXES[self.over],
            self.results[0],
            [each for each in self.values if each < np.inf],
        )
        profile, has_place = first.profile, bool(first.profile.tx and first.profile.rx)
        if not finite or not water_along(first.analysis.paths, first.params.sea_fraction, has_place).any():
            return np.empty(0), np.empty(0)
        values = (np.geomspace if axis.is_logarithmic else np.linspace)(
            min(finite), max(finite), _CURVE_POINTS
        )
        losses_db = []
        for some in np.array_split(
            values, min(len(values) * len(profile) // _SAMPLES_AT_ONCE + 1, len(values))
        ):
            radio = radio_of(first.params, len(some)) | dict.fromkeys(axis.parameters, some)
            analysis = profile_analysis(profile, radio, first.params)
            losses_db.append(reflection_columns(analysis.actual, has_place)["reflection_loss_db"])
        return values, np.concatenate(losses_db)

    def to_dicts(self) -> list[dict[str, Any]]:
        """Each value's fields; the value itself is among those that begin with `used_`."""
        return [each.to_dict() for each in self.results]

    def write(self, path: PathLike) -> None:
        """The table, as CSV."""
        records = map(with_named_messages, self.to_dicts())
        rows = [row | {"warnings": WARNING_SEPARATOR.join(row["warnings"])} for row in records]
        swept = [f"used_{QUANTITIES[name].column}" for name in AXES[self.over].parameters]
        names = list(dict.fromkeys([*swept, *self.results[0].request.names]))
        write_csv(check_output(path, (".csv",)), names, ([row[name] for name in names] for row in rows))

    def plot(self, path: PathLike, *, name: str = "", credit: str = "") -> None:
        """Draw it as PNG, SVG or PDF."""
        from ..present import plot_sweep

        plot_sweep(self, path, name, credit)


def sweep(
    profile: Profile,
    params: LinkParameters,
    over: str,
    values: Iterable[float] | None = None,
    *,
    progress: Progress = quiet,
    has_ignored_cell: bool = False,
) -> Sweep:
    """The link at each value of "frequency" (Hz), "tx-height", "rx-height", "heights" (m) or "k-factor".

    `has_ignored_cell` is as for `analyze`.
    """
    name = axis_named(over)
    listed = spaced(name, params) if values is None else list(map(AXES[name].quantity.check, values))
    if not 1 <= len(listed) <= MAX_SWEEP_POINTS:
        raise InputError(f"A sweep cannot have {len(listed)} values: give 1 to {MAX_SWEEP_POINTS:,}.")
    results = []
    for done, value in enumerate(listed):
        progress(done / len(listed))
        changes: dict[str, Any] = dict.fromkeys(AXES[name].parameters, value)
        stage = part_of(progress, done / len(listed), (done + 1) / len(listed))
        results.append(
            analyze(profile, params.with_values(**changes), progress=stage, has_ignored_cell=has_ignored_cell)
        )
    return Sweep(name, listed, results)
