"""The receiver of an interference map, and warnings about interference that the map omits."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..errors import InputError
from ..inputs.transmitters import Transmitter
from ..propagation.reception import noise_dbm
from ..units import format_frequency
from .cells import Tally

if TYPE_CHECKING:
    from ..inputs.tables.receiver_columns import ReceiverColumn

NOISE_FIGURE_DB = 7.0
_LEAST_BANDWIDTH_HZ, _MOST_NOISE_FIGURE_DB = 10.0, 50.0
# A site's signal extends beyond its radius if it is above the noise in this fraction of the cells at the rim.
_ABOVE_NOISE_FRACTION = 0.1


class Receiver(NamedTuple):
    """The channel bandwidth and the noise figure of the receiver."""

    bandwidth_hz: float
    noise_figure_db: float

    @classmethod
    def of(
        cls, bandwidth_hz: float | None, noise_figure_db: float | None, transmitters: Sequence[Transmitter]
    ) -> "Receiver | None":
        """Check the inputs and return the receiver, or None for a map without `sinr_db`."""
        if bandwidth_hz is None:
            if noise_figure_db is not None:
                raise InputError("A noise figure is used only with a channel bandwidth. Add `bandwidth_hz`.")
            return None
        lowest_hz = min(each.params.required_frequency_hz() for each in transmitters)
        if not _LEAST_BANDWIDTH_HZ <= bandwidth_hz < lowest_hz:
            raise InputError(
                f"A bandwidth of {format_frequency(bandwidth_hz)} is not possible at "
                f"{format_frequency(lowest_hz)}. Check its unit, as in 20MHz or 12.5kHz."
            )
        figure_db = NOISE_FIGURE_DB if noise_figure_db is None else noise_figure_db
        if not 0 <= figure_db <= _MOST_NOISE_FIGURE_DB:
            raise InputError(
                f"A noise figure of {figure_db:g} dB is not possible. Give 0 to {_MOST_NOISE_FIGURE_DB:g} dB."
            )
        if transmitters[0].params.tx_power_dbm is None:
            raise InputError(
                "`bandwidth_hz` is for the band sinr_db, which needs a transmit power. Set `tx_power_dbm`."
            )
        return cls(float(bandwidth_hz), float(figure_db))

    @property
    def noise_dbm(self) -> float:
        return noise_dbm(*self)

    def inputs(self, is_figure_given: bool) -> dict[str, str]:
        """Return a description of the receiver for the list of a run's inputs."""
        origin = "from `noise_figure_db`" if is_figure_given else "by default"
        return {
            "bandwidth": f"{format_frequency(self.bandwidth_hz)} from `bandwidth_hz`, so the noise is "
            f"{self.noise_dbm:.1f} dBm",
            "noise_figure": f"{self.noise_figure_db:g} dB {origin}",
        }

    def ignored_column_warnings(self, columns: Sequence["ReceiverColumn"]) -> list[str]:
        """Return a warning for each column of the sites whose values differ from this receiver's."""
        used = {
            "bandwidth_hz": f"one bandwidth, {format_frequency(self.bandwidth_hz)} (`bandwidth_hz`)",
            "noise_figure_db": f"one noise figure, {self.noise_figure_db:g} dB (`noise_figure_db`)",
        }
        return [
            f"Column '{each.name}' was ignored, because for all sites sinr_db uses {used[each.field]}. For "
            "a site with a different value, compute another map with that value."
            for each in columns
            if not np.allclose(each.values, getattr(self, each.field))
        ]

    def omission_warnings(
        self, transmitters: Mapping[int, Transmitter], tallies: Mapping[tuple[int, ...], Tally]
    ) -> list[str]:
        """Return warnings about the interference that `sinr_db` omits."""
        channel_hz = {
            site_group: transmitters[site_group[0]].params.required_frequency_hz() for site_group in tallies
        }
        sites_on_channel, texts = Counter(channel_hz.values()), []
        above_noise = [
            site_group
            for site_group, tally in tallies.items()
            if sites_on_channel[channel_hz[site_group]] > 1
            and tally.loud_at_rim > _ABOVE_NOISE_FRACTION * tally.at_rim
        ]
        if above_noise:
            texts.append(
                f"{sum(map(len, above_noise)):,} of {len(transmitters):,} transmitters are still above the "
                "noise at the end of their radius. sinr_db omits their interference beyond the radius, so it "
                "is too high there. Raise `radius_m`, or the radius of each site that has its own."
            )
        heights = {(each.params.frequency_hz, each.params.rx_height_m) for each in transmitters.values()}
        if len(heights) > len({frequency_hz for frequency_hz, _ in heights}):
            texts.append(
                "Sites on the same frequency have their receivers at different heights. sinr_db uses each "
                "site's signal at that site's receiver height. Give them the same receiver height."
            )
        for low_hz, high_hz in pairwise(sorted(sites_on_channel)):
            if high_hz - low_hz < 0.999 * self.bandwidth_hz:
                texts.append(
                    f"The channels at {format_frequency(low_hz)} and {format_frequency(high_hz)} overlap, "
                    "but sinr_db includes only transmitters on exactly the same frequency. For the worst "
                    "case, give them the same frequency."
                )
                break
        return texts
