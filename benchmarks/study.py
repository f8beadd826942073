"""Every method against field measurements: `python -m benchmarks.study`."""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from diffgeo.present.colours import BLUE, GREEN, ORANGE
from diffgeo.present.plots.canvas import label_axes, save_figure, titled_figure
from diffgeo.propagation.cautions import FAR_ABOVE_DB, FAR_BELOW_DB
from diffgeo.propagation.likely import HIGH_M
from diffgeo.propagation.methods import DEFAULT_METHOD, MODELS, QUICK_METHODS

from .common import OUT, table
from .measurements import measurements, near_ground, predictions, solved_db
from .scores import Scorer, size
from .study_ground import ground_rows, ground_table, left_out_table
from .study_range import range_table, stated_range_db

SOLVER = "full-wave"
_NEAR_GROUND_METHODS = (DEFAULT_METHOD, "knife-edge", "deygout", *MODELS)
Parts = Mapping[str, pd.DataFrame]


def _not_clear(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["path_type"] != "clear"]


def _by_kind(rows: pd.DataFrame) -> Parts:
    blocked = rows[rows["path_type"] == "obstructed"]
    return {
        "Clear": rows[rows["path_type"] == "clear"],
        "Partial": rows[rows["path_type"] == "partial"],
        "One obstacle": blocked[blocked["edge_count"] == 1],
        "Several": blocked[blocked["edge_count"] > 1],
    }


def errors_table(parts: Parts, methods: Sequence[str], scorer: Scorer) -> str:
    lines = [[method, *(scorer.error(part, method) for part in parts.values())] for method in methods]
    return table(["Method", *parts], [["Losses on paths", *map(size, parts.values())], *lines])


def rivals_table(rows: pd.DataFrame, methods: Sequence[str], scorer: Scorer) -> str:
    areas = dict(iter(rows.groupby("area")))
    lines = [
        [f"{DEFAULT_METHOD}'s own error", *(scorer.error(each, DEFAULT_METHOD) for each in areas.values())]
    ]
    for method in methods:
        if method != DEFAULT_METHOD:
            answered = f"{100 * rows[method].notna().mean():.0f} %"
            lines.append([method, *(scorer.over_default(each, method) for each in areas.values()), answered])
    lines[0].append("100 %")
    return table(["Method", *areas, "Answers"], lines)


def default_table(rows: pd.DataFrame, scorer: Scorer) -> str:
    """Whether anything that a warning could name makes the default worse, within one area."""
    loss_db, bend_deg, mhz = rows[DEFAULT_METHOD], np.degrees(rows["bend_rad"]), rows["frequency_mhz"]
    cases = {
        "Loss up to 30 dB": loss_db <= 30,
        f"Loss of 30 to {loss_db.max():.0f} dB": loss_db > 30,
        "Bend up to 12°": bend_deg <= 12,
        f"Bend of 12 to {bend_deg.max():.0f}°": bend_deg > 12,
        "Under 1 GHz": mhz < 1000,
        "Over 1 GHz": mhz >= 1000,
    }
    areas = sorted(rows["area"].unique())
    lines = [
        [name, *(scorer.error(rows[holds & (rows["area"] == area)], DEFAULT_METHOD) for area in areas)]
        for name, holds in cases.items()
    ]
    return table(["Paths", *areas], lines)


def warnings_table(rows: pd.DataFrame, methods: Sequence[str], scorer: Scorer) -> str:
    """Each method where it is far from the default, and the default on the same rows."""
    lines = []
    for method in methods:
        over_db = rows[method] - rows[DEFAULT_METHOD]
        cells = [
            ""
            if part.empty
            else f"{scorer.error(part, method)}, against {scorer.error(part, DEFAULT_METHOD)}"
            for part in (rows[over_db < -FAR_BELOW_DB], rows[over_db > FAR_ABOVE_DB])
        ]
        if any(cells):
            lines.append([method, *cells])
    return table(["Method", f"Over {FAR_BELOW_DB:g} dB less", f"Over {FAR_ABOVE_DB:g} dB more"], lines)


def sections(rows: pd.DataFrame, seed: int = 1) -> Iterator[tuple[str, str]]:
    """The tables of the manual. `rows` are those of Colorado and Jutland."""
    scorer, shadowed, low = Scorer(seed), _not_clear(rows), list(near_ground())
    methods = [each for each in (*QUICK_METHODS, *MODELS, SOLVER) if each in rows]
    in_jutland = rows["area"] == "Jutland"
    yield "Colorado", errors_table(_by_kind(rows[~in_jutland]), methods, scorer)
    yield "Jutland", errors_table(_by_kind(rows[in_jutland]), methods, scorer)
    yield "Root mean square over the default's", rivals_table(shadowed, methods, scorer)
    yield "The default", default_table(shadowed, scorer)
    yield "Far from the default", warnings_table(shadowed, methods, scorer)
    yield "The likely range", range_table(shadowed, scorer)
    by_area = dict(iter(pd.DataFrame(map(predictions, low)).groupby("area")))
    yield "Methods near the ground", errors_table(by_area, _NEAR_GROUND_METHODS, scorer)
    grounds = ground_rows([*low, *measurements()])
    yield "Surroundings and clutter", ground_table(grounds, scorer)
    yield "The range of a low antenna", left_out_table(grounds, scorer)


def draw(rows: pd.DataFrame) -> None:
    rows = _not_clear(rows).sort_values(DEFAULT_METHOD)
    figure = titled_figure(
        "Measured loss against predicted",
        f"{len(rows)} losses on partial and obstructed paths. Above the line, a method gives too little.",
        ["Predictions past 120 dB are drawn at the rim."],
        3.1,
    )
    shown = [each for each in (DEFAULT_METHOD, "deygout", "cylinders", SOLVER) if each in rows]
    panels = figure.subplots(1, len(shown), sharex=True, sharey=True)
    high = rows[rows["used_rx_height_m"] >= HIGH_M]
    panels[0].fill_between(
        high[DEFAULT_METHOD], *stated_range_db(high), color="#ddd", label="Range, from 6 m"
    )
    for method, axes in zip(shown, panels, strict=True):
        for (area, part), colour in zip(rows.groupby("area"), (BLUE, ORANGE, GREEN), strict=True):
            axes.plot(
                part[method].clip(upper=119), part["measured_db"], ".", color=colour, ms=2.5, label=area
            )
        axes.plot([-10, 120], [-10, 120], color="black", linewidth=0.7)
        axes.set(xlim=(-10, 120), ylim=(-10, 120))
        label_axes(
            axes, "Predicted (dB)", "Measured, over free space (dB)" if axes is panels[0] else "", method
        )
    panels[0].legend(fontsize=7, frameon=False, markerscale=3, loc="lower right")
    save_figure(figure, OUT / "study.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="of the resampling")
    parser.add_argument("--again", action="store_true", help="take the solver's losses from the last run")
    given = parser.parse_args()
    measured = list(measurements())
    rows = pd.DataFrame(map(predictions, measured))
    if given.again:
        rows = rows.merge(pd.read_csv(OUT / "study.csv", usecols=["id", SOLVER]), how="left")
    else:
        with ProcessPoolExecutor() as pool:
            rows[SOLVER] = np.array(list(pool.map(solved_db, measured)), dtype=float)
    rows.to_csv(OUT / "study.csv", index=False)
    print("An error is the predicted less the measured loss, in dB: mean / root mean square.")
    for title, text in sections(rows, given.seed):
        print(f"\n## {title}\n\n{text}", end="")
    draw(rows)


if __name__ == "__main__":
    main()
