"""Every method against the full-wave solver: `python -m benchmarks.study`. Takes about six minutes."""

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import diffgeo
from diffgeo.present.plots.canvas import METHOD_STYLES, dress, save_figure, titled_figure
from diffgeo.propagation.cautions import ITU_MAX_NU
from diffgeo.propagation.methods import QUICK_METHODS

from .common import OUT, ROOT, table
from .study_links import EDGE_CLASSES, answers, draw_links

COMPARED = (*QUICK_METHODS, "full-wave-edges", "full-wave, vertical")
PAPERS = ROOT / "tests/data/papers"


def signed(value_db: float) -> str:
    return f"{round(value_db):+d}".replace("-", "−") if round(value_db) else "0"


def summary(error_db: pd.Series) -> str:
    """The median, and the span that holds eight links of ten."""
    if not error_db.count():
        return ""
    low, middle, high = map(signed, error_db.quantile([0.1, 0.5, 0.9]))
    return f"{middle} ({low} to {high})"


def errors_by(links: pd.DataFrame, groups: pd.Series, methods: tuple[str, ...] = COMPARED) -> str:
    parts = dict(iter(links.groupby(groups, observed=True)))
    rows = [
        [method, *(summary(part[method] - part["full-wave"]) for part in parts.values())]
        for method in methods
    ]
    return table(["Method", *(f"{name} ({len(part)} links)" for name, part in parts.items())], rows)


def by_warning(links: pd.DataFrame) -> str:
    rows = []
    for method in QUICK_METHODS:
        error_db, warned = links[method] - links["full-wave"], links[f"{method} warned"].astype(bool)
        rows.append(
            [method, (~warned).sum(), summary(error_db[~warned]), warned.sum(), summary(error_db[warned])]
        )
    return table(["Method", "Links without", "Error", "Links with", "Error"], rows)


def by_step(links: pd.DataFrame) -> str:
    def moved(method: str, step: str) -> str:
        median_db, most_db = (links[f"{method} {step}"] - links[method]).abs().quantile([0.5, 0.9])
        return f"{median_db:.1f} / {most_db:.1f}"

    rows = [
        [method, moved(method, "half"), moved(method, "twice")] for method in (*QUICK_METHODS, "full-wave")
    ]
    return table(["Method", "Half the step", "Twice the step"], rows)


def hills() -> str:
    """The papers' three profiles at the papers' frequencies, with masts of 10 m on their flat earth."""
    rows = []
    for case in pd.read_csv(PAPERS / "expected.csv").itertuples():
        profile = diffgeo.read_profile(PAPERS / f"{case.profile}.csv")
        params = diffgeo.LinkParameters(case.frequency_ghz * 1e9, k_factor=np.inf, method="full-wave")
        losses_db = diffgeo.analyze(profile, params).losses_db
        rows.append(
            [case.profile, case.frequency_ghz, *("" if v is None else f"{v:.1f}" for v in losses_db.values())]
        )
    return table(["Profile", "GHz", *losses_db], rows)


def sections(drawn: pd.DataFrame, links: pd.DataFrame) -> Iterator[tuple[str, str]]:
    outcomes = pd.crosstab(drawn["refusal"].fillna("").replace("", "solved"), drawn["terrain"])
    yield "Links", table(["Outcome", *outcomes.columns], outcomes.itertuples())
    yield "By number of edges", errors_by(links, links["edges"])
    ratio = pd.cut(
        links["occultation_m"] / links["distance_m"],
        [-1, 0, 0.02, 0.1, 0.4, 1],
        labels=["0", "to 0.02", "to 0.1", "to 0.4", "over 0.4"],
    )
    yield "By occultation ratio, D/d", errors_by(links, ratio)
    yield "By terrain", errors_by(links, links["terrain"])
    yield "By frequency (MHz)", errors_by(links, links["frequency_mhz"].astype(int))
    is_deep = -links["clearance_f1"] * 2**0.5 > ITU_MAX_NU
    shadow = np.select(
        [links["edge_count"] > 1, is_deep], ["Several obstacles", "One, deeper"], "One, to 3 F1 deep"
    )
    yield "The radii", errors_by(links, shadow, ("rounded-exact", "rounded-occultation", "rounded-itu"))
    yield "Without and with a warning about the method", by_warning(links)
    yield "Change with the step (dB): median / 90th percentile", by_step(links)
    yield "The papers' hills (dB)", hills()


def draw(links: pd.DataFrame) -> None:
    figure = titled_figure(
        "Each method against the full-wave solver",
        f"{len(links)} obstructed links on three terrains, 150 MHz to 6 GHz. "
        "Under the line, a method gives too little loss.",
        ["Points past 200 dB are drawn at the rim."],
        5.6,
    )
    shown = [method for method in QUICK_METHODS if method != "bullington"]
    for index, (method, axes) in enumerate(
        zip(shown, figure.subplots(2, 4, sharex=True, sharey=True).flat, strict=True)
    ):
        for name, style in zip(
            EDGE_CLASSES, ("delta-bullington", "rounded-occultation", "rounded-itu"), strict=True
        ):
            part = links[links["edges"] == name]
            axes.plot(
                part["full-wave"],
                part[method].clip(upper=198),
                ".",
                color=METHOD_STYLES[style][0],
                markersize=3,
                label=name,
            )
        axes.plot([0, 200], [0, 200], color="black", linewidth=0.7)
        axes.set(xlim=(0, 200), ylim=(0, 200))
        dress(axes, "full-wave (dB)" * (index >= 4), "The method (dB)" * (index % 4 == 0), method)
    figure.axes[0].legend(fontsize=8, frameon=False, markerscale=3, loc="upper left")
    save_figure(figure, OUT / "study.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--per-class", type=int, default=50, help="links for each terrain and number of edges"
    )
    parser.add_argument("--again", action="store_true", help="only tabulate the links of the last run")
    given = parser.parse_args()
    if not given.again:
        with ProcessPoolExecutor() as pool:
            rows = pool.map(answers, draw_links(given.seed, given.per_class))
            pd.DataFrame(rows).to_csv(OUT / "study.csv", index=False)
    drawn = pd.read_csv(OUT / "study.csv")
    links = drawn[drawn["full-wave"].notna()]
    links = links.assign(edges=np.array(EDGE_CLASSES)[links["edge_count"].clip(upper=3) - 1])
    print("An error is the method's loss less the solver's, in dB: median (10th to 90th percentile).")
    for title, text in sections(drawn, links):
        print(f"\n## {title}\n\n{text}", end="")
    draw(links)


if __name__ == "__main__":
    main()
