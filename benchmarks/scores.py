"""Errors against measurements, with their uncertainty from resampling whole paths."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from diffgeo.propagation import DEFAULT_METHOD

RESAMPLES = 2000
# Fewer paths than this say nothing of how the next one would differ.
LEAST_PATHS = 4


def signed(value_db: float) -> str:
    return f"{round(value_db):+d}".replace("-", "−") if round(value_db) else "0"


def size(rows: pd.DataFrame) -> str:
    return f"{len(rows)} on {rows['path'].nunique()}"


@dataclass(frozen=True)
class Scorer:
    """Every score starts from the seed, so it does not depend on which others are asked for."""

    seed: int

    def means(self, rows: pd.DataFrame, values: pd.Series) -> np.ndarray:
        """The mean, followed by that of each resample of the paths."""
        by_path = values.astype(float).groupby(rows["path"])
        sums, counts = by_path.sum().to_numpy(), by_path.size().to_numpy()
        drawn = np.random.default_rng(self.seed).integers(len(sums), size=(RESAMPLES, len(sums)))
        drawn = np.vstack([np.arange(len(sums)), drawn])
        return sums[drawn].sum(axis=1) / counts[drawn].sum(axis=1)

    def _rms_db(self, rows: pd.DataFrame, method: str) -> np.ndarray:
        return np.sqrt(self.means(rows, (rows[method] - rows["measured_db"]) ** 2))

    def error(self, rows: pd.DataFrame, method: str) -> str:
        """The mean and the root mean square, each with half the span of nine resamples of ten."""
        rows = rows[rows[method].notna()]
        if rows.empty:
            return ""
        mean_db, rms_db = self.means(rows, rows[method] - rows["measured_db"]), self._rms_db(rows, method)
        if rows["path"].nunique() < LEAST_PATHS:
            return f"{signed(mean_db[0])} / {rms_db[0]:.0f}"
        mean_doubt, rms_doubt = (np.ptp(_interval(each)) / 2 for each in (mean_db, rms_db))
        return f"{signed(mean_db[0])}±{mean_doubt:.0f} / {rms_db[0]:.0f}±{rms_doubt:.0f}"

    def over_default(self, rows: pd.DataFrame, method: str) -> str:
        """How much larger the root mean square is than the default's, on the same rows and resamples."""
        rows = rows[rows[method].notna()]
        excess_db = self._rms_db(rows, method) - self._rms_db(rows, DEFAULT_METHOD)
        low, high = map(signed, _interval(excess_db))
        return f"{signed(excess_db[0])} ({low} to {high})"

    def share(self, rows: pd.DataFrame, holds: pd.Series) -> str:
        percent = 100 * self.means(rows, holds)
        low, high = _interval(percent)
        return f"{percent[0]:.0f} % ({low:.0f} to {high:.0f})"


def _interval(resampled: np.ndarray) -> np.ndarray:
    return np.percentile(resampled[1:], (5, 95))
