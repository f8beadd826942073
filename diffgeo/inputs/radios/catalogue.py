"""Radios by name, with a power, a sensitivity and a data rate for each modulation."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, Floats
from ..parameters.end_inputs import RX, TX, EndInputs

_MAX_SUGGESTIONS = 8


def name_key(name: str) -> str:
    """Return a radio's name in a form that ignores letter case and spacing."""
    return " ".join(name.casefold().split())


class Modulation(NamedTuple):
    """One data rate of a radio. Its power is None if the catalogue gives none."""

    rate_mbps: float
    sensitivity_dbm: float
    power_dbm: float | None


@dataclass(frozen=True)
class RadioModel:
    """A radio with its antenna. The power and the sensitivity are those of its most robust modulation."""

    name: str
    power_dbm: float | None = None
    sensitivity_dbm: float | None = None
    gain_dbi: float | None = None
    feeder_loss_db: float | None = None
    # From the slowest to the fastest.
    modulations: tuple[Modulation, ...] = ()

    def inputs_at(self, end: EndInputs) -> dict[str, float]:
        """Return the values that the radio gives to one end of a link, by input name."""
        values = {
            end.power: self.power_dbm,
            end.sensitivity: self.sensitivity_dbm,
            end.gain: self.gain_dbi,
            end.feeder_loss: self.feeder_loss_db,
        }
        return {name: value for name, value in values.items() if value is not None}

    def back_off_db(self, rate_mbps: float, power_dbm: Floats) -> Floats:
        """Return the power reduction that this rate needs. It is less if the link's power is already low."""
        fast_enough = (each.power_dbm for each in self.modulations if each.rate_mbps >= rate_mbps)
        if (at_rate_dbm := next(fast_enough, None)) is None or self.power_dbm is None:
            return 0.0
        return np.asarray(np.maximum(np.minimum(power_dbm, self.power_dbm) - at_rate_dbm, 0))


def _rate_mbps(
    transmitter: RadioModel,
    receiver: RadioModel,
    power_dbm: Floats,
    sensitivity_dbm: Floats,
    usable_dbm: FloatArray,
) -> FloatArray:
    """Return the fastest rate that both radios support at `usable_dbm`, or 0 if there is none.

    `usable_dbm` is the received signal level minus the required margin.
    """
    fastest_mbps = transmitter.modulations[-1].rate_mbps if transmitter.modulations else np.inf
    best_mbps = np.where(np.isnan(usable_dbm) | (not receiver.modulations), np.nan, 0.0)
    for each in receiver.modulations:
        rate_mbps = min(each.rate_mbps, fastest_mbps)
        # The link's sensitivity may be worse than the catalogue's, for example in a noisy band.
        needed_dbm = np.fmax(each.sensitivity_dbm, sensitivity_dbm) + transmitter.back_off_db(
            rate_mbps, power_dbm
        )
        best_mbps = np.where(usable_dbm >= needed_dbm, rate_mbps, best_mbps)
    return best_mbps


@dataclass(frozen=True)
class Catalogue:
    """The radios of one file. Make one with `read_radios`."""

    radios: tuple[RadioModel, ...] = field(repr=False)
    name: str = ""
    path: str = field(default="", repr=False)
    # The reason why a recorded file could not be read again. The catalogue is then empty.
    failure: str = field(default="", repr=False)

    def find(self, name: str | None) -> RadioModel | None:
        """Return the radio with this name, ignoring letter case and spacing, or None."""
        return next((each for each in self.radios if name and name_key(each.name) == name_key(name)), None)

    def why_not_found(self, name: str) -> str:
        """Return the error message for a name that is not in the catalogue."""
        if self.failure:
            return f"'{name}' cannot be looked up. {self.failure} Set `radios` to the catalogue's file."
        names = [each.name for each in self.radios]
        likeliest = difflib.get_close_matches(name, names, _MAX_SUGGESTIONS, 0)
        choices = ", ".join(f"'{each}'" for each in likeliest) + (
            " or another" * (len(names) > _MAX_SUGGESTIONS)
        )
        return f"The catalogue '{self.name}' has no radio '{name}'. Add it there, or choose from {choices}."

    def rates_mbps(
        self,
        tx_radio: str | None,
        rx_radio: str | None,
        inputs: Mapping[str, Floats],
        levels: Mapping[str, FloatArray],
        needed_db: Floats,
    ) -> dict[str, FloatArray]:
        """Return the highest data rate of each direction that still has the required margin.

        Parameters
        ----------
        tx_radio, rx_radio
            The names of the radios at the two ends, if any.
        inputs, levels
            The links' inputs and their received signal levels (dBm), by name.
        needed_db
            The margin that each link needs to be served.

        Returns
        -------
        `rate_mbps` and `return_rate_mbps`: 0 where no rate has the margin, and NaN where the receiving radio
        has no rates.
        """
        at_tx, at_rx = (self.find(name) or RadioModel("") for name in (tx_radio, rx_radio))
        forward_dbm, return_dbm = (
            levels["received_dbm"] - needed_db,
            levels["return_received_dbm"] - needed_db,
        )
        return {
            "rate_mbps": _rate_mbps(at_tx, at_rx, inputs[TX.power], inputs[RX.sensitivity], forward_dbm),
            "return_rate_mbps": _rate_mbps(
                at_rx, at_tx, inputs[RX.power], inputs[TX.sensitivity], return_dbm
            ),
        }
