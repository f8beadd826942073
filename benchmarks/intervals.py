"""How often the intervals of `diffgeo compare` hold the truth: `python -m benchmarks.intervals`."""

import numpy as np

from diffgeo.planning.error_statistics import Neighbours, score_of

TRIALS, SPREAD_DB, ROUTE_M, POINTS = 1000, 6.0, 10_000, 400


def straight_drive(along_m: np.ndarray) -> np.ndarray:
    """The ends of the paths to a road that leads north from a transmitter."""
    zeros = np.zeros(len(along_m))
    return np.column_stack([zeros + 56, zeros + 10, 56.005 + along_m / 111_320, zeros + 10])


def shares_held(along_m: np.ndarray, alike_over_m: float, trials: int = TRIALS) -> np.ndarray:
    """Of noise whose correlation falls to 1/e over that distance, the share of the trials in which the truth
    is within: the bias's interval, the spread's, and the bias's if the points were taken as independent."""
    count, neighbours = len(along_m), Neighbours.of(straight_drive(along_m))
    correlation = np.exp(-np.abs(along_m - along_m[:, None]) / alike_over_m)
    mixing = SPREAD_DB * np.linalg.cholesky(correlation)
    held = []
    for noise_db in np.random.default_rng(0).normal(size=(trials, count)) @ mixing.T:
        score = score_of(noise_db, neighbours, np.zeros(count))
        assert score and score.spread_db
        low_db, high_db = score.spread_interval_db or (0, np.inf)
        naive_db = 1.96 * score.spread_db / np.sqrt(count)
        held.append([not score.is_biased, low_db <= SPREAD_DB <= high_db, abs(score.bias_db) <= naive_db])
    return np.mean(held, axis=0)


if __name__ == "__main__":
    print("| Fading alike over | Bias | Spread | Bias, if the points were independent |\n|---|--:|--:|--:|")
    for length_m in (1, 100, 300, 1000, 3000):
        shares = shares_held(np.linspace(0, ROUTE_M, POINTS), length_m)
        print(f"| {length_m:,} m | {' | '.join(f'{100 * each:.0f} %' for each in shares)} |")
