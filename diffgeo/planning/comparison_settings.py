"""The settings that a comparison tests, and their predictions for the measured links."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays import FloatArray
from ..inputs.links import Links
from ..inputs.parameters.end_inputs import END_INPUTS
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.resolve.precedence import FROM_TABLES
from ..links.evaluate import Columns
from ..links.request import LinkRequest
from ..propagation.likely import LOW_M
from ..propagation.methods import DEFAULT_METHOD, MODELS, SLOW_METHODS
from ..propagation.surroundings import HEIGHTS_M, NO_SURROUNDINGS
from ..terrain.dem import Dem

CLUTTER_HEIGHTS_M = (5.0, 7.0, 10.0, 15.0, 20.0)
# These kinds of surroundings have the same formula and height as a more common kind.
SAME_LOSS_AS = {"water": "rural", "forest": "urban"}

# Computes the links on a terrain.
Compute = Callable[[Links, Dem, LinkRequest], Columns]


class Setting(NamedTuple):
    """The method, surroundings and clutter of a prediction.

    A value is None if it comes from a table or a raster instead of an option.
    """

    method: str | None
    tx_surroundings: str | None
    rx_surroundings: str | None
    clutter_m: float | None

    @classmethod
    def as_given(cls, links: Links, dem: Dem, params: LinkParameters) -> "Setting":
        """Return the setting that the user gave."""

        def shared(name: str) -> Any:
            values = set(links.settings.get(name, [getattr(params, name)]))
            is_per_link = len(values) > 1 or links.resolved.rows_from(name, *FROM_TABLES).any()
            return None if is_per_link else values.pop()

        clutter_m = 0.0 if dem.clutter is None else None if dem.clutter.mosaic else dem.clutter.height_m
        return cls(shared("method"), shared("tx_surroundings"), shared("rx_surroundings"), clutter_m)

    @property
    def inputs(self) -> dict[str, str]:
        """The values that are inputs of the links, by name."""
        return {name: each for name, each in self._asdict().items() if isinstance(each, str)}

    @property
    def options(self) -> dict[str, str | float]:
        """The values that differ from the defaults, by the name of each input."""
        found: dict[str, str | float] = {
            name: each for name, each in self.inputs.items() if each not in (DEFAULT_METHOD, NO_SURROUNDINGS)
        }
        return found | ({"clutter": self.clutter_m} if self.clutter_m else {})

    @property
    def label(self) -> str:
        """The surroundings and clutter in a few words. This is a key of `Comparison.by_ground`."""
        ends = {at: kind for at in END_INPUTS if (kind := self.options.get(f"{at}_surroundings"))}
        if len(ends) == 2 and ends["tx"] == ends["rx"]:
            ends = {"both ends": ends["tx"]}
        parts = [f"{kind} at {at}" for at, kind in ends.items()]
        parts += [f"clutter {self.clutter_m:g} m"] if self.clutter_m else []
        return ", ".join(parts) or ("bare ground" if self.clutter_m == 0 else "no surroundings")

    def predicted_db(self, links: Links, dem: Dem, params: LinkParameters, compute: Compute) -> FloatArray:
        """Compute the total loss of each link with this setting."""
        settings = {name: values for name, values in links.settings.items() if name not in self.inputs}
        if self.clutter_m is not None:
            dem = dem.with_clutter_height(self.clutter_m)
        request = LinkRequest(params.with_values(**self.inputs), headline_only=True)
        return compute(replace(links, settings=settings), dem, request)["total_loss_db"]


def ground_settings(given: Setting, results: Columns) -> Iterator[Setting]:
    """Yield bare ground, each kind of surroundings at the lower antenna, and each clutter height.

    `results` are the results with the user's setting. A value from a table or a raster is not varied.
    """
    heights_m = {at: float(np.nanmedian(results[f"used_{at}_height_m"])) for at in END_INPUTS}
    free = [at for at in END_INPUTS if getattr(given, f"{at}_surroundings") is not None]
    low = [at for at in free if heights_m[at] <= max(min(heights_m.values()), LOW_M)]

    def at_ends(ends: list[str], kind: str) -> dict[str, Any]:
        return {f"{at}_surroundings": kind for at in ends}

    bare = given._replace(
        method=DEFAULT_METHOD if given.method in SLOW_METHODS else given.method,
        clutter_m=None if given.clutter_m is None else 0.0,
        **at_ends(free, NO_SURROUNDINGS),
    )
    yield bare
    for kind in HEIGHTS_M if low else ():
        yield bare._replace(**at_ends(low, kind))
    for height_m in CLUTTER_HEIGHTS_M if given.clutter_m is not None else ():
        yield bare._replace(clutter_m=height_m)


def settings_to_try(given: Setting, grounds: list[Setting]) -> list[Setting]:
    """Return the two models, and each ground setting with the user's method and the default method."""
    by_default = [each._replace(method=DEFAULT_METHOD) for each in grounds if each.method]
    models = [given._replace(method=each) for each in MODELS]
    return list(dict.fromkeys([*models, *map(canonical_setting, [*grounds, *by_default])]))


def canonical_setting(setting: Setting) -> Setting:
    """Return the equivalent setting that uses the more common kinds of surroundings."""
    kinds: dict[str, Any] = {name: SAME_LOSS_AS.get(each, each) for name, each in setting.inputs.items()}
    return setting._replace(**kinds)
