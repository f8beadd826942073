"""The annual availability of a link, from its fade margin and from rain and multipath fading."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray
from .multipath import Multipath
from .rain import Rain

_DEEPEST_DB, _HALVINGS = 4096.0, 32


def _fade_for_db(percent_over: Callable[[FloatArray], FloatArray], percent: FloatArray) -> FloatArray:
    """Return the smallest fade depth that is exceeded for at most this percentage of a year."""
    low_db, step_db = np.zeros_like(percent), _DEEPEST_DB
    for _ in range(_HALVINGS):
        step_db /= 2
        low_db += step_db * (percent_over(low_db + step_db) > percent)
    return low_db + step_db


class Weather(NamedTuple):
    """The gas loss, rain fading and multipath fading of each path.

    Without a rain rate, the rain values are NaN and the combined results leave out rain.
    """

    gas_db: FloatArray
    rain: Rain
    multipath: Multipath

    def outage_percent(self, margin_db: FloatArray) -> FloatArray:
        """Return the percentage of a year in which fading exceeds the margin.

        Rain and multipath fading seldom occur together, so their outage times are added.
        """
        both = np.nan_to_num(self.rain.percent(margin_db)) + self.multipath.percent(margin_db)
        return np.where(margin_db < 0, 100.0, np.minimum(both, 100))

    def availability_percent(self, margin_db: FloatArray) -> FloatArray:
        """Return the percentage of a year in which the link works.

        Multipath fading is included only where its method is valid.
        """
        rain_alone = np.where(margin_db < 0, 100.0, self.rain.percent(margin_db))
        return 100 - np.where(self.multipath.holds, self.outage_percent(margin_db), rain_alone)

    def multipath_fade_db(self, percent: FloatArray) -> FloatArray:
        return _fade_for_db(self.multipath.percent, percent)

    def required_margin_db(self, percent: FloatArray) -> FloatArray:
        """Return the fade margin for an outage of at most this percentage of a year.

        Multipath fading is included even where its method is extrapolated.
        """
        return _fade_for_db(self.outage_percent, percent)
