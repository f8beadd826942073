"""The papers' hills by every method, with the full-wave solver: `python -m benchmarks.hills`."""

import numpy as np
import pandas as pd

import diffgeo

from .common import ROOT, table

PAPERS = ROOT / "tests/data/papers"


def main() -> None:
    """At the papers' frequencies, with masts of 10 m on their flat earth."""
    rows = []
    for case in pd.read_csv(PAPERS / "expected.csv").itertuples():
        profile = diffgeo.read_profile(PAPERS / f"{case.profile}.csv")
        params = diffgeo.LinkParameters(case.frequency_ghz * 1e9, k_factor=np.inf, method="full-wave")
        losses_db = diffgeo.analyze(profile, params).losses_db
        rows.append(
            [case.profile, case.frequency_ghz, *("" if v is None else f"{v:.1f}" for v in losses_db.values())]
        )
    print(table(["Profile", "GHz", *losses_db], rows), end="")


if __name__ == "__main__":
    main()
