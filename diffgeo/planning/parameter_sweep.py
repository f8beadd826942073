"""One link over a range of frequencies, antenna heights or k-factors."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..argument_types import explains_wrong_types
from ..arrays import FloatArray
from ..display import ShownAsHtml, short_repr
from ..errors import WARNING_SEPARATOR, InputError
from ..files.atomic import PathLike, check_output
from ..files.tables import write_csv
from ..inputs.parameters.arrays import parameter_arrays
from ..inputs.parameters.link_parameters import QUANTITIES, LinkParameters
from ..inputs.parameters.specs import Quantity
from ..limits import MAX_FREQUENCY_HZ, MAX_SWEEP_POINTS, MIN_FREQUENCY_HZ
from ..links.reflection import reflection_columns
from ..links.single import LinkResult, analyze, profile_analysis
from ..naming import with_named_messages
from ..progress import Progress, part_of, quiet
from ..propagation.water import water_along
from ..terrain.profile import Profile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

_CURVE_POINTS, _SAMPLES_AT_ONCE = 1500, 200_000


class Axis(NamedTuple):
    """A quantity that a sweep can vary, and the parameters that it sets."""

    label: str
    parameters: tuple[str, ...]
    is_logarithmic: bool = False

    @property
    def quantity(self) -> Quantity:
        return QUANTITIES[self.parameters[0]]


AXES = {
    "frequency": Axis("Frequency (GHz)", ("frequency_hz",), is_logarithmic=True),
    "tx-height": Axis("Transmitter antenna height (m)", ("tx_height_m",)),
    "rx-height": Axis("Receiver antenna height (m)", ("rx_height_m",)),
    "heights": Axis("Height of both antennas (m)", ("tx_height_m", "rx_height_m")),
    "k-factor": Axis("k-factor", ("k_factor",), is_logarithmic=True),
}


def axis_named(over: str) -> str:
    """Return the key in AXES for that key or for a parameter's name, such as `rx_height_m`."""
    name = over.lower().removesuffix("_hz").removesuffix("_m").replace("_", "-")
    if name not in AXES:
        raise InputError(f"A sweep cannot vary '{over}'. Choose one of {', '.join(AXES)}.")
    return name


def spaced(
    over: str, params: LinkParameters, first: float | None = None, last: float | None = None, points: int = 21
) -> list[float]:
    """Return spaced values for a sweep. The default range extends well to both sides of the link's value."""
    name = axis_named(over)
    if not 2 <= points <= MAX_SWEEP_POINTS:
        raise InputError(f"A sweep cannot have {points} points. Give 2 to {MAX_SWEEP_POINTS:,}.")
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
            "A sweep cannot end at infinity. List the values instead, like `values` 2/3 `values` inf."
        )
    return list(map(float, (np.geomspace if AXES[name].is_logarithmic else np.linspace)(*ends, points)))


@dataclass(frozen=True, repr=False)
class Sweep(ShownAsHtml):
    """The result of `sweep`: one link at each value of one input.

    Attributes
    ----------
    over : str
        The input that was varied: `frequency`, `tx-height`, `rx-height`, `heights` or `k-factor`.
    values : list of float
        Its values: frequencies in Hz, heights in metres, or k-factors.
    results : list of LinkResult
        The result at each value.
    """

    over: str
    values: list[float]
    results: list[LinkResult]

    def __repr__(self) -> str:
        ends = {"first": self.values[0], "last": self.values[-1]}
        return short_repr(
            self, over=self.over, points=len(self.values), **ends, method=self.results[0].method
        )

    @property
    def loss_db(self) -> list[float | None]:
        """The loss of the link's method at each value, in dB."""
        return [each.loss_db for each in self.results]

    def reflection_curve(self) -> tuple[FloatArray, FloatArray]:
        """Return the loss from a reflection off water, between the first and last values of the sweep.

        Returns
        -------
        values : numpy.ndarray
            Values that are much closer together than those of the sweep, because a null is narrow. The
            array is empty if the path has no water.
        loss_db : numpy.ndarray
            The reflection loss at each value, in dB. NaN means that there is no reflection.
        """
        axis, first, finite = (
            AXES[self.over],
            self.results[0],
            [each for each in self.values if each < np.inf],
        )
        profile, has_coordinates = first.profile, bool(first.profile.tx and first.profile.rx)
        if (
            not finite
            or not water_along(first.analysis.paths, first.params.sea_fraction, has_coordinates).any()
        ):
            return np.empty(0), np.empty(0)
        values = (np.geomspace if axis.is_logarithmic else np.linspace)(
            min(finite), max(finite), _CURVE_POINTS
        )
        losses_db = []
        for some in np.array_split(
            values, min(len(values) * len(profile) // _SAMPLES_AT_ONCE + 1, len(values))
        ):
            radio = parameter_arrays(first.params, len(some)) | dict.fromkeys(axis.parameters, some)
            analysis = profile_analysis(profile, radio, first.params)
            losses_db.append(reflection_columns(analysis.actual, has_coordinates)["reflection_loss_db"])
        return values, np.concatenate(losses_db)

    def to_dicts(self) -> list[dict[str, Any]]:
        """Return the fields of each result, ready for JSON.

        Returns
        -------
        list of dict
            `LinkResult.to_dict` for each value. The value itself is in a field that begins with `used_`.
        """
        return [each.to_dict() for each in self.results]

    def to_dataframe(self) -> "DataFrame":
        """Return the sweep as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each value. The first column is the input that was varied, such as `frequency_hz`. The
            others are the link's fields, including each method's loss in dB and each radius in metres.
        """
        from ..present import sweep_frame

        return sweep_frame(self)

    @explains_wrong_types
    def write(self, path: PathLike) -> None:
        """Write a row for each value, with every field.

        Parameters
        ----------
        path : str or Path
            The `.csv` file to write.

        Raises
        ------
        FileError
            If the file cannot be written.
        """
        records = map(with_named_messages, self.to_dicts())
        rows = [row | {"warnings": WARNING_SEPARATOR.join(row["warnings"])} for row in records]
        swept = [f"used_{QUANTITIES[name].column}" for name in AXES[self.over].parameters]
        names = list(dict.fromkeys([*swept, *self.results[0].request.names]))
        write_csv(check_output(path, (".csv",)), names, ([row[name] for name in names] for row in rows))

    @explains_wrong_types
    def plot(
        self,
        path: PathLike | None = None,
        *,
        ax: "Axes | None" = None,
        panel: str | None = None,
        methods: str | Iterable[str] | None = None,
        name: str = "",
        credit: str = "",
    ) -> "Figure":
        """Plot each method's loss, above the fade margin or the clearance.

        Parameters
        ----------
        path : str or Path, optional
            Also save the figure in this `.png`, `.svg` or `.pdf` file.
        ax : matplotlib.axes.Axes, optional
            Draw one panel on these axes, and not on a new figure.
        panel : str, optional
            Draw only this panel, with no heading: `loss` (the default with `ax`), `radius`, `margin` or
            `clearance`.
        methods : str or list of str, optional
            The methods whose losses or radii are drawn. By default, all that were run.
        name : str, optional
            The link's name, for the title.
        credit : str, optional
            The source of the terrain data, such as `dem.attribution`.

        Returns
        -------
        matplotlib.figure.Figure
            The new figure, or the figure of `ax`.

        Raises
        ------
        InputError
            If the sweep does not have a method or the panel.
        """
        from ..present import Plotter

        return Plotter(path, ax, panel, name, credit).sweep(self, methods)


@explains_wrong_types
def sweep(
    profile: Profile,
    params: LinkParameters,
    over: str,
    values: Iterable[float] | None = None,
    *,
    edges_as_listed: bool = False,
    progress: Progress = quiet,
    has_ignored_cell: bool = False,
) -> Sweep:
    """Compute one link over a range of frequencies, antenna heights or k-factors.

    Parameters
    ----------
    profile : Profile
        The terrain from the transmitter to the receiver.
    params : LinkParameters
        The link's other inputs. A sweep over frequency needs no `frequency_hz`.
    over : str
        The input to vary: `frequency`, `tx-height`, `rx-height`, `heights` (both antennas) or `k-factor`.
    values : list of float, optional
        Frequencies in Hz, heights above the ground in metres, or k-factors. The default is 21 values: from a
        tenth to ten times the link's frequency, from 0 m to 100 m or twice the higher antenna, or from
        k = 0.5 to 4.
    edges_as_listed, progress, has_ignored_cell
        As for `analyze`.

    Returns
    -------
    Sweep
        The result at each value.

    Raises
    ------
    InputError
        If `over` is unknown, if a value is out of range, or if there are no values or too many.
    """
    name = axis_named(over)
    listed = spaced(name, params) if values is None else list(map(AXES[name].quantity.check, values))
    if not 1 <= len(listed) <= MAX_SWEEP_POINTS:
        raise InputError(f"A sweep cannot have {len(listed)} values. Give 1 to {MAX_SWEEP_POINTS:,}.")
    results = []
    for done, value in enumerate(listed):
        progress(done / len(listed))
        changes: dict[str, Any] = dict.fromkeys(AXES[name].parameters, value)
        stage = part_of(progress, done / len(listed), (done + 1) / len(listed))
        options = {"edges_as_listed": edges_as_listed, "has_ignored_cell": has_ignored_cell}
        results.append(analyze(profile, params.with_values(**changes), progress=stage, **options))
    return Sweep(name, listed, results)
