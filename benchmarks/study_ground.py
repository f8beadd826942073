"""Low antennas against measurements: bare ground, surroundings and clutter, and the range of each."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

import diffgeo
from diffgeo.inputs.parameters.arrays import parameter_arrays
from diffgeo.links.single import profile_analysis
from diffgeo.propagation import DEFAULT_METHOD
from diffgeo.propagation.likely import HIGH_M, Uncertainty, likely_range_db

from .common import table
from .measurements import Measurement
from .scores import Scorer

BARE = "Bare ground"
# The receiver's surroundings and the height of clutter.
GROUNDS = {
    BARE: ("none", None),
    **{f"`{kind}`": (kind, None) for kind in ("rural", "suburban", "urban", "dense-urban")},
    **{f"Clutter of {height_m} m": ("none", height_m) for height_m in (5, 10, 15)},
}
# As the sources describe each area.
KINDS = {"Contest city": "urban", "Jutland": "rural", "Puebla": "urban", "Somerset": "rural"}
_MOST_OVER = 0.05


def _row(measured: Measurement, ground: str) -> dict[str, object]:
    kind, clutter_m = GROUNDS[ground]
    params = measured.params.with_values(rx_surroundings=kind)
    profile = diffgeo.Profile(measured.profile.distance_m, measured.profile.elevation_m, clutter_m)
    analysis = profile_analysis(profile, parameter_arrays(params, 1), params)
    uncertainty = Uncertainty.of(analysis, DEFAULT_METHOD)
    over_db = measured.total_loss_db - analysis.free_space_db - analysis.terminal_db
    row = {"area": measured.area, "path": measured.path, "frequency_hz": params.frequency_hz}
    return row | {
        name: np.squeeze(each).item()
        for name, each in (*uncertainty._asdict().items(), ("measured_db", over_db))
    }


def ground_rows(measured: Iterable[Measurement]) -> dict[str, pd.DataFrame]:
    """By kind of ground, what the range depends on at each point that has a low receiver."""
    low = [each for each in measured if each.params.rx_height_m < HIGH_M]
    return {ground: pd.DataFrame(_row(each, ground) for each in low) for ground in GROUNDS}


def _uncertainty(rows: pd.DataFrame) -> Uncertainty:
    return Uncertainty(*(rows[name].to_numpy() for name in Uncertainty._fields))


def _range_db(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    uncertainty = _uncertainty(rows)
    return likely_range_db(
        uncertainty, uncertainty.allowance_db(), DEFAULT_METHOD, rows["frequency_hz"].to_numpy()
    )


def ground_table(grounds: Mapping[str, pd.DataFrame], scorer: Scorer) -> str:
    """The error of each, and how often its range held."""

    def cell(rows: pd.DataFrame) -> str:
        inside = rows["measured_db"].between(*_range_db(rows)).mean()
        return f"{scorer.error(rows, 'loss_db')}, {100 * inside:.0f} %"

    lines = [[name, *(cell(own) for _, own in rows.groupby("area"))] for name, rows in grounds.items()]
    return table(["Setting", *sorted(KINDS)], lines)


def _left_out_lines(rows: pd.DataFrame, number: str, scorer: Scorer) -> list[list[str]]:
    """`number` is the argument of `allowance_db` that is fitted."""

    def high_db(some: pd.DataFrame, value_db: float) -> pd.Series:
        return some["loss_db"] + _uncertainty(some).allowance_db(**{number: value_db})

    def least_db(some: pd.DataFrame) -> int:
        return next(
            each for each in range(100) if (some["measured_db"] > high_db(some, each)).mean() <= _MOST_OVER
        )

    areas, lines = dict(iter(rows.groupby("area"))), []
    needs_db = {area: least_db(own) for area, own in areas.items()}
    for area, own in areas.items():
        measured_db, (low_db, stated_db) = own["measured_db"], _range_db(own)
        fitted_db = max(each for other, each in needs_db.items() if other != area)
        lines.append(
            [
                area,
                f"{len(own):,}",
                f"{np.mean(stated_db - low_db):.0f} dB",
                f"{100 * (measured_db > stated_db).mean():.0f} %",
                scorer.share(own, measured_db.between(low_db, stated_db)),
                f"{fitted_db} dB",
                scorer.share(own, measured_db.between(low_db, high_db(own, fitted_db))),
            ]
        )
    return lines


def left_out_table(grounds: Mapping[str, pd.DataFrame], scorer: Scorer) -> str:
    """The range as it is stated, and with its number fitted to the other areas alone."""
    own_kind = pd.concat(grounds[f"`{kind}`"].groupby("area").get_group(area) for area, kind in KINDS.items())
    lines = [
        [area, "not given", *rest] for area, *rest in _left_out_lines(grounds[BARE], "low_antenna_db", scorer)
    ]
    lines += [
        [area, f"`{KINDS[area]}`", *rest]
        for area, *rest in _left_out_lines(own_kind, "with_surroundings_db", scorer)
    ]
    return table(
        ["Area", "Surroundings", "Points", "Width", "Over", "Inside", "Fitted without it", "Inside that"],
        lines,
    )
