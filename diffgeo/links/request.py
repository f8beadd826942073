"""The selection of results that a run computes for each link."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..fields import ALL_FIELDS, RANGES, field_names, loss_field
from ..inputs.parameters.arrays import ParameterArrays, has_antenna, has_power, without_repeats
from ..inputs.parameters.climate import has_weather
from ..inputs.parameters.end_inputs import END_INPUTS
from ..inputs.parameters.link_parameters import LinkParameters, inputs_in
from ..inputs.resolve.recorded import RECORDS
from ..propagation.methods import MODELS, QUICK_METHODS
from ..propagation.surroundings import NO_SURROUNDINGS

# The groups of fields that every full result has.
_IN_FULL = ("headline", "aiming", "reflection", "obstacle", "radii", "losses")


@dataclass(frozen=True)
class LinkRequest:
    """The parameters of a run, and the groups of result fields to compute for each link."""

    params: LinkParameters
    headline_only: bool = False
    with_budget: bool = False
    # The methods that individual links specify. Each of them needs a result field.
    link_methods: tuple[str, ...] = ()
    # Whether any link specifies a DEM error.
    own_ranges: bool = False
    # Whether to record the inputs even with `headline_only`, for a layer that will be edited.
    with_record: bool = False
    # Whether to add what an installer needs: the aiming, and the receiver's minimum antenna height.
    for_installing: bool = False
    with_weather: bool = False
    # The ends, `tx` or `rx`, at which some link has a beamwidth or a pattern.
    antenna_ends: tuple[str, ...] = ()
    # The inputs of a budget that some link has. They are recorded even if no link has a power yet.
    budget_inputs: tuple[str, ...] = ()
    # Whether some link has a catalogue. It is recorded even if no radio was found in it.
    with_radios: bool = False
    with_surroundings: bool = False

    @classmethod
    def for_links(
        cls,
        params: LinkParameters,
        radio: ParameterArrays,
        settings: Mapping[str, NDArray[Any]] | None = None,
        headline_only: bool = False,
    ) -> "LinkRequest":
        """Return the request for these links.

        It includes the link budget if any link has a power. Fading, antennas and radios are included in the
        same way. `radio` and `settings` are the inputs of each link, as `Links` stores them.
        """
        own, radio = settings or {}, without_repeats(radio)

        def is_set(name: str) -> bool:
            return any(own[name]) if name in own else bool(getattr(params, name))

        return cls(
            params,
            headline_only,
            bool(has_power(radio).any()),
            tuple(sorted(set(own.get("method", ())))),
            with_weather=bool(has_weather(radio, params.rain_rate_raster).any()),
            antenna_ends=tuple(
                at for at, end in END_INPUTS.items() if has_antenna(radio, is_set(end.pattern), end).any()
            ),
            budget_inputs=tuple(
                name
                for name, row in inputs_in("budget").items()
                if name in RECORDS and (~np.isnan(radio[name]) & (radio[name] != row.default)).any()
            ),
            with_radios=is_set("radios"),
            with_surroundings=any(
                np.any(own.get(name, getattr(params, name)) != NO_SURROUNDINGS)
                for name in inputs_in("surroundings")
            ),
        )

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys([*(() if self.headline_only else QUICK_METHODS), self.params.method]))

    @property
    def is_recorded(self) -> bool:
        return self.with_record or not self.headline_only

    @cached_property
    def names(self) -> list[str]:
        """The result's fields, in order."""
        with_ranges = self.own_ranges or self.params.dem_error_m > 0
        with_models = any(each in MODELS for each in (self.params.method, *self.link_methods))
        needed = {
            "budget": self.with_budget,
            "verdict": self.with_budget,
            "return": "return_power_dbm" in self.budget_inputs,
            "rates": self.with_budget and self.with_radios,
            "surroundings": self.with_surroundings,
            "weather": self.with_weather,
            "antenna": bool(self.antenna_ends),
            "model": with_models and not self.headline_only,
        }
        if self.is_recorded:
            needed |= {
                "inputs": True,
                "budget_inputs": self.with_budget,
                "range_inputs": with_ranges,
                "model_inputs": with_models,
                "weather_inputs": self.with_weather,
                "antenna_inputs": "tx" in self.antenna_ends,
                "rx_antenna_inputs": "rx" in self.antenna_ends,
                "radio_inputs": self.with_radios,
                "surroundings_inputs": self.with_surroundings,
            }
        groups = [group for group, is_needed in needed.items() if is_needed]
        wanted = set(field_names(*groups, *(["headline"] if self.headline_only else _IN_FULL)))
        if not self.headline_only:
            wanted.update(map(loss_field, (self.params.method, *self.link_methods)))
        if self.is_recorded:
            wanted.update(RECORDS[name] for name in self.budget_inputs)
            # Even with no budget, the gain sets a sector's vertical beamwidth.
            wanted.update(RECORDS[END_INPUTS[at].gain] for at in self.antenna_ends)
        if self.for_installing:
            wanted.update(field_names("aiming"), ["min_rx_height_m"])
        if with_ranges:
            wanted |= {bound.name for name in wanted & RANGES.keys() for bound in RANGES[name]}
            wanted |= {"clear_probability", "line_of_sight_probability"}
        return [name for name in ALL_FIELDS if name in wanted]
