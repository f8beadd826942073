"""Where today's outcome must differ from the frozen one, and the comparison of the two."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import diffgeo

from ..support import SAMPLE_DEM, site
from .precedence_cases import (
    CRASH,
    DATA,
    ERROR,
    INPUTS,
    MAP_RADIUS_M,
    RX,
    TX,
    Case,
    batches,
    link_outcome,
    parameters_of,
    raster_outcome,
    write_files,
)

RELEASE = "73eed9c"
# Two results that are almost equal can be rounded to neighbouring hundredths.
_ROUNDING_DB = 0.0101
_SHOWN_PER_INPUT = 6
_SAME_INPUT = {
    "tx_height_amsl_m": "tx_height_m",
    "rx_height_amsl_m": "rx_height_m",
    "eirp_dbm": "tx_power_dbm",
    "rain_rate_raster": "rain_rate_mm_h",
}
_DOCK = {"dock.compute": {"frequency_mhz": 2400}}
_OF_THE_MAP = ("rx_height", "rx_gain", "sensitivity", "azimuth")
_FIRST_RECORD = ("frequency_mhz", "tx_height_m", "rx_height_m", "k_factor", "method")


@dataclass(frozen=True)
class Correction:
    """`right` gives the outcome of each case that `selects` accepts, by `frozen` or by `fresh`.

    For example: `Correction("A record counts without a column", lambda case: case.record == "full" and
    case.cell == "absent", lambda case: frozen(case.but(cell="blank")))`.
    """

    name: str
    selects: Callable[[Case], bool]
    right: Callable[[Case], str]


# Where several select a case, the last one counts.
CORRECTIONS = [
    Correction(
        "Python and the command line use every recorded input, not only those that have a column",
        lambda case: needs_record(case) and case.front_end in ("py.analyze_links", "cli.links"),
        lambda case: in_order(cells(case), case.options, recorded(case)),
    ),
    Correction(
        "So do Processing and Compute Layer, and there a given method replaces the one that is stored",
        lambda case: (
            case.front_end in ("processing.linkloss", "dock.compute")
            and (needs_record(case) or (case.input == "method" and case.record != "none"))
        ),
        lambda case: in_order(cells(case), case.options, recorded(case), _DOCK.get(case.front_end, {})),
    ),
    Correction(
        "A tower's CPE height is the receiver's height, unless the receiver has its own",
        lambda case: (case.end, case.header) == ("tx", "CPE height") and "coverage" not in case.front_end,
        lambda case: in_order(
            *({"rx_height_m": case.value(each)} for each in ("other", "site") if case.value(each)),
            case.site_options,
        ),
    ),
    Correction(
        "A link drawn in the dock takes its site's azimuth, wherever the beamwidth is from",
        lambda case: (case.front_end, case.input, case.end) == ("dock.draw", "azimuth", "tx"),
        lambda case: frozen(case.but(front_end="py.pair_links")),
    ),
    Correction(
        "The dock's map reads a site as diffgeo coverage does",
        lambda case: case.front_end == "dock.coverage" and case.input in _OF_THE_MAP and case.site == "value",
        lambda case: fresh_map(**case.site_options | {INPUTS[case.input].column: case.value("site")}),
    ),
    Correction(
        "A link loses a value that is emptied in its site",
        lambda case: (case.front_end, case.site) == ("dock.site_edit", "blank"),
        lambda case: fresh(**case.context),
    ),
    Correction(
        "A tower's own DEM error no longer crashes qualify",
        lambda case: (
            frozen(case) == CRASH
            or (case.front_end, case.input, case.site) == ("processing.qualify", "dem_error", "value")
        ),
        lambda case: frozen(case.but(front_end="py.pair_links")),
    ),
    Correction(
        "compare keeps and records its inputs too, except for a DEM error and a model's percentages",
        lambda case: case.front_end == "cli.compare" and case.input not in ("dem_error", "time_percent"),
        lambda case: in_order(cells(case), case.options, recorded(case)),
    ),
]


@cache
def frozen_outcomes():
    """The outcome of each case in the release, by its id."""
    lines = (line for path in DATA.glob(f"{RELEASE}-*.txt") for line in path.read_text("utf-8").splitlines())
    return dict(line.split(" -> ") for line in lines)


def frozen(case):
    """The outcome of a case in the release."""
    return frozen_outcomes()[case.id]


@cache
def _profile():
    return diffgeo.open_dem(SAMPLE_DEM).profile(site(*TX), site(*RX))


@cache
def fresh(**inputs):
    """The outcome of the cases' link with exactly these inputs, which are named as in `VALUES`."""
    with TemporaryDirectory() as name:
        write_files(Path(name))
        params = diffgeo.LinkParameters(**parameters_of(inputs, Path(name)))
        return link_outcome(diffgeo.analyze(_profile(), params).to_dict())


def fresh_map(**inputs):
    """The outcome of a map around the transmitter's position, made with no table of sites."""
    params = diffgeo.LinkParameters(**parameters_of(inputs, Path()))
    with TemporaryDirectory() as name:
        diffgeo.coverage(diffgeo.open_dem(SAMPLE_DEM), site(*TX), params, MAP_RADIUS_M).write(
            Path(name, "a.tif")
        )
        return raster_outcome(Path(name, "a.tif"))


def cells(case):
    own = {"method" if name == "own_method" else name: value for name, value in case.link_cells().items()}
    return {name: value for name, value in own.items() if value is not None}


def recorded(case):
    """What the earlier run was given, as far as its kind of record holds it."""
    kept = {"none": (), "headline": ("method",), "6072d12": _FIRST_RECORD, "full": case.earlier_options}
    return {name: value for name, value in case.earlier_options.items() if name in kept[case.record]}


def needs_record(case):
    """Whether the record holds an input that neither a cell nor an option gives."""
    given = {_SAME_INPUT.get(name, name) for name in cells(case) | case.options}
    return any(_SAME_INPUT.get(name, name) not in given for name in recorded(case))


def in_order(*sources):
    """The outcome if each input is from the first of these sources that gives it, in whichever form."""
    inputs = {}
    for source in sources:
        decided = {_SAME_INPUT.get(name, name) for name in inputs}
        inputs |= {
            name: value for name, value in source.items() if _SAME_INPUT.get(name, name) not in decided
        }
    return fresh(**inputs) if "frequency_mhz" in inputs else ERROR


def correction_of(case):
    return next((each for each in reversed(CORRECTIONS) if each.selects(case)), None)


def expected(case):
    correction = correction_of(case)
    return correction.right(case) if correction else frozen(case)


def _same_word(first, second):
    try:
        return abs(float(first) - float(second)) <= _ROUNDING_DB
    except ValueError:
        return first == second


def _words(outcome):
    """A link with no level records a gain only if another link of its table has a level."""
    words = outcome.split()
    return [each for each in words if words[1:2] != ["-"] or not each.startswith("tx_gain_dbi=")]


def agree(first, second):
    """Whether two outcomes are the same."""
    first, second = _words(first), _words(second)
    return len(first) == len(second) and all(map(_same_word, first, second))


def differences(cases, outcomes):
    """A report of the cases whose outcome is not the expected one, grouped by input; empty if none."""
    wrong = [case for case in cases if not agree(outcomes[case], expected(case))]
    lines = (
        [f"{len(wrong)} of {len(cases)} cases differ (loss, level, margin, values used)."] if wrong else []
    )
    for group in batches(wrong, lambda case: (case.front_end, case.input)):
        lines.append(f"{group[0].front_end} {group[0].input}: {len(group)}")
        changes = batches(group, lambda case: (expected(case), outcomes[case], correction_of(case)))
        for alike in changes[:_SHOWN_PER_INPUT]:
            case, correction = alike[0], correction_of(alike[0])
            lines.append("  " + "; ".join(" ".join(each.id.split()[2:]) or "no source" for each in alike))
            lines.append(f"    expected {expected(case)}" + (f" ({correction.name})" if correction else ""))
            lines.append(f"    found    {outcomes[case]}")
        if len(changes) > _SHOWN_PER_INPUT:
            lines.append(f"  and {sum(map(len, changes[_SHOWN_PER_INPUT:]))} more")
    return "\n".join(lines)
