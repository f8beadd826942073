"""In Python and on the command line, the same value counts as in the release, except where corrected."""

import contextlib
import io
import sys
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
import typer.main

import diffgeo
from diffgeo.cli import app

from ..support import SAMPLE_DEM, rows
from . import precedence_cases as cases
from .precedence_cases import CORE_CASES, ERROR, QGIS_CASES, link_outcome
from .precedence_corrections import CORRECTIONS, agree, correction_of, differences, frozen, frozen_outcomes

ALL_CASES = [case for group in (CORE_CASES | QGIS_CASES).values() for case in group]
WITHIN_M = 5000
# The options that are not the parameter's name without its unit, and the unit to add to the value.
_FLAGS = {
    "tx_height_amsl_m": ("--tx-height", "masl"),
    "rx_height_amsl_m": ("--rx-height", "masl"),
    "rain_rate_raster": ("--rain-rate", ""),
    "rain_rate_mm_h": ("--rain-rate", ""),
    "target_availability_percent": ("--availability", ""),
}


class RefusedError(Exception):
    """The command ended with an error message."""


def flags_of(options, folder):
    """The options as arguments of the command."""
    arguments = []
    for name, value in cases.with_paths(options, folder).items():
        words = [word for word in name.split("_") if word not in ("mhz", "m", "dbm", "dbi", "db", "deg")]
        flag, unit = _FLAGS.get(name, ("--" + "-".join(words), ""))
        arguments.append(f"{flag}={value}{unit}")
    return arguments


@cache
def _command():
    """Built once, since building it takes longer than most cases."""
    return typer.main.get_command(app)


class FrontEnds:
    """Each public method runs a batch of cases, and gives their outcomes in order."""

    def __init__(self, folder):
        self.folder, self.dem, self.records = folder, diffgeo.open_dem(SAMPLE_DEM), cases.read_records()
        cases.write_files(folder)

    def _links(self, batch, **more):
        table = [cases.link_row(case, self.records) | more for case in batch]
        return cases.write_table(self.folder / "links.csv", table, self.folder)

    def _sites(self, batch, ends=("tx", "rx")):
        return [
            cases.write_table(self.folder / f"{end}.csv", cases.site_rows(batch, end), self.folder)
            for end in ends
        ]

    def _params(self, options):
        return diffgeo.LinkParameters(**cases.parameters_of(options, self.folder))

    def _run(self, *arguments, options, output="out.csv"):
        path = self.folder / output
        path.unlink(missing_ok=True)
        arguments = [*arguments, "--dem", SAMPLE_DEM, "-o", path, *flags_of(options, self.folder)]
        with (
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()),
            pytest.raises(SystemExit),
        ):
            _command().main(list(map(str, arguments)), "diffgeo")
        if not path.exists():
            raise RefusedError
        return path

    def py_analyze_links(self, batch):
        found = diffgeo.analyze_links(
            pd.read_csv(self._links(batch)), self.dem, self._params(batch[0].options)
        )
        return map(link_outcome, found.to_dict("records"))

    def py_pair_links(self, batch):
        pairs = diffgeo.pair_links(*map(pd.read_csv, self._sites(batch)), WITHIN_M)
        found = diffgeo.analyze_links(pairs, self.dem, self._params(batch[0].site_options))
        return map(link_outcome, found.to_dict("records"))

    def py_qualify(self, batch):
        tables, params = map(pd.read_csv, self._sites(batch)), self._params(batch[0].site_options)
        found = diffgeo.qualify_with_links(*tables, self.dem, params, WITHIN_M)
        return cases.customer_outcomes(*(table.to_dict("records") for table in found))

    def py_coverage(self, batch):
        sites, params = pd.read_csv(*self._sites(batch, ["tx"])), self._params(batch[0].site_options)
        found = diffgeo.coverage(self.dem, sites, params, cases.MAP_RADIUS_M, resolution_m=cases.MAP_CELL_M)
        lat, lon = np.array([cases.RX]).T
        results = {name: found.values_at(lon, lat, name)[0] for name in cases.RESULTS if name in found.bands}
        return [cases.map_outcome(results, found.parameters)]

    def cli_links(self, batch):
        return map(link_outcome, rows(self._run("links", self._links(batch), options=batch[0].options)))

    def cli_compare(self, batch):
        table = self._links(batch, measured_loss_db=130)
        return map(link_outcome, rows(self._run("compare", table, options=batch[0].options)))

    def _run_pairs(self, command, batch, *more):
        towers, customers = self._sites(batch)
        arguments = (command, towers, "--to", customers, "--within", f"{WITHIN_M}m", *more)
        return rows(self._run(*arguments, options=batch[0].site_options))

    def cli_links_to(self, batch):
        return map(link_outcome, self._run_pairs("links", batch))

    def cli_qualify(self, batch):
        best = self.folder / "best.csv"
        best.unlink(missing_ok=True)
        customers = self._run_pairs("qualify", batch, "--links", best)
        return cases.customer_outcomes(customers, rows(best) if best.exists() else [])

    def cli_coverage(self, batch):
        area = ("--radius", f"{cases.MAP_RADIUS_M}m", "--resolution", cases.MAP_CELL_M)
        arguments = ("coverage", "--sites", *self._sites(batch, ["tx"]), *area)
        return [cases.raster_outcome(self._run(*arguments, options=batch[0].site_options, output="map.tif"))]


def outcomes_of(front_end, folder):
    """The outcome of each of a front end's cases."""
    run, found = getattr(FrontEnds(folder), front_end.replace(".", "_")), {}
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        # The outcomes must not depend on whether the ITU's climate maps are installed.
        patch.setitem(sys.modules, "itur", None)
        warnings.simplefilter("ignore", diffgeo.DiffgeoWarning)
        for batch in cases.tables_of(CORE_CASES[front_end]):
            try:
                found |= zip(batch, run(batch), strict=True)
            except (diffgeo.DiffgeoError, RefusedError):
                found |= dict.fromkeys(batch, ERROR)
            except KeyError:
                found |= dict.fromkeys(batch, cases.CRASH)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("front_end", CORE_CASES)
def test_the_same_value_counts_as_in_the_release(front_end, tmp_path):
    if report := differences(CORE_CASES[front_end], outcomes_of(front_end, tmp_path)):
        pytest.fail(report, pytrace=False)


def test_the_frozen_outcomes_are_those_of_these_cases():
    assert sorted(case.id for case in ALL_CASES) == sorted(frozen_outcomes())


@pytest.mark.slow
def test_each_correction_changes_a_case():
    effective = {
        correction.name
        for case in ALL_CASES
        if (correction := correction_of(case)) and not agree(correction.right(case), frozen(case))
    }
    assert [each.name for each in CORRECTIONS if each.name not in effective] == []
