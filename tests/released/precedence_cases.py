"""Cases for the rule of which value counts: each source of an input, in each state, in each front end.

A source is "absent" (no column, or no option), "blank", a "value" of its own, or equal to the "default".
Each source has a different value, so an outcome shows which source counted.
"""

import csv
import json
import math
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path

import numpy as np

from ..support import ROOT, north_up, read_raster, write_raster

DATA = ROOT / "tests/data/precedence"
# Latitude and longitude. A hill stands between them.
TX, RX = (36.386, -84.345), (36.392, -84.3455)
MAP_RADIUS_M, MAP_CELL_M = 800, 400
# What a case needs for a margin, unless it is the input under test.
RADIO = {"frequency_mhz": 900, "tx_power_dbm": 30, "sensitivity_dbm": -90}
DEFAULTS = {
    "tx_height_m": 10,
    "rx_height_m": 10,
    "k_factor": 4 / 3,
    "polarization": "horizontal",
    "method": "delta-bullington",
    "tx_gain_dbi": 0,
    "rx_gain_dbi": 0,
    "extra_loss_db": 0,
    "time_percent": 50,
    "target_availability_percent": 99.99,
    "azimuth_deg": 0,
    "dem_error_m": 0,
}
PATTERN_GAINS_DBI = {"cell.msi": 11, "site.msi": 12, "option.msi": 13, "record.msi": 14, "fixed.msi": 16}
RAIN_RASTER, RASTER_RAIN_MM_H = "rain.tif", 77
# The value of each column or parameter in a cell, a site, an option and a record.
SOURCES = ("cell", "site", "option", "record")
VALUES = {
    "frequency_mhz": (450, 1800, 2400, 5800),
    "tx_height_m": (21, 27, 35, 44),
    "rx_height_m": (3, 6, 15, 18),
    "tx_height_amsl_m": (499, 505, 514, 523),
    "rx_height_amsl_m": (502, 505, 510, 517),
    "k_factor": (0.5, 0.7, 1, 2),
    "polarization": ("vertical",) * 4,
    "method": ("deygout", "epstein-peterson", "knife-edge", "rounded-itu"),
    "tx_power_dbm": (21, 24, 27, 33),
    "eirp_dbm": (41, 44, 47, 53),
    "tx_gain_dbi": (3, 5, 7, 9),
    "rx_gain_dbi": (2, 4, 6, 8),
    "sensitivity_dbm": (-71, -76, -82, -101),
    "extra_loss_db": (1, 2.5, 4, 6.5),
    "time_percent": (10, 70, 90, 99),
    "rain_rate_mm_h": (22, 32, 52, 62),
    "target_availability_percent": (99, 99.5, 99.9, 99.999),
    "beamwidth_deg": (50, 65, 80, 120),
    "azimuth_deg": (15, 25, 35, 45),
    "pattern": ("cell.msi", "site.msi", "option.msi", "record.msi"),
    "dem_error_m": (1, 2, 3, 5),
}
# A user's `method` column has the name of a result, so a table with a record needs the other name.
LINK_HEADERS = {"method": "own_method"}


@dataclass(frozen=True)
class Input:
    """An input under test. Cells and sites give `column`; options and records give `parameter`."""

    column: str
    parameter: str
    # Other inputs that it needs to have an effect: columns of a table of links, and options for sites.
    beside: dict = field(default_factory=dict)
    # Options of every run.
    options: dict = field(default_factory=dict)
    # More options of the earlier run.
    earlier: dict = field(default_factory=dict)


def _input(column, parameter=None, **others):
    return Input(column, parameter or column, **others)


_MANY = {
    name: VALUES[name][-1]
    for name in (
        *("frequency_mhz", "rx_height_m", "k_factor", "polarization", "method", "tx_power_dbm"),
        *("tx_gain_dbi", "rx_gain_dbi", "sensitivity_dbm", "extra_loss_db", "rain_rate_mm_h"),
        *("beamwidth_deg", "azimuth_deg"),
    )
}
INPUTS = {
    "frequency": _input("frequency_mhz"),
    "tx_height": _input("tx_height_m"),
    "rx_height": _input("rx_height_m"),
    "tx_amsl": _input("tx_height_amsl_m"),
    "tx_amsl_or_height": _input("tx_height_amsl_m", "tx_height_m"),
    "rx_height_or_amsl": _input("rx_height_m", "rx_height_amsl_m"),
    "k_factor": _input("k_factor"),
    "polarization": _input("polarization"),
    "method": _input("method"),
    "power": _input("tx_power_dbm"),
    "eirp": _input("eirp_dbm", beside={"tx_gain_dbi": 6}),
    "eirp_or_power": _input("eirp_dbm", "tx_power_dbm", beside={"tx_gain_dbi": 6}),
    "power_or_eirp": _input("tx_power_dbm", "eirp_dbm", beside={"tx_gain_dbi": 6}),
    "tx_gain": _input("tx_gain_dbi"),
    "tx_gain_with_pattern": _input("tx_gain_dbi", beside={"pattern": "fixed.msi", "azimuth_deg": 20}),
    "rx_gain": _input("rx_gain_dbi"),
    "sensitivity": _input("sensitivity_dbm"),
    "extra_loss": _input("extra_loss_db"),
    "time_percent": _input("time_percent", beside={"method": "itm"}),
    "rain_rate": _input("rain_rate_mm_h"),
    "rain_rate_with_raster": _input("rain_rate_mm_h", options={"rain_rate_raster": RAIN_RASTER}),
    "availability": _input("target_availability_percent", beside={"rain_rate_mm_h": 40}),
    "beamwidth": _input("beamwidth_deg", beside={"azimuth_deg": 20}),
    "azimuth": _input("azimuth_deg", beside={"beamwidth_deg": 90}),
    "pattern": _input("pattern", beside={"azimuth_deg": 20}),
    "beamwidth_or_pattern": _input("beamwidth_deg", "pattern", beside={"azimuth_deg": 20}),
    "dem_error": _input("dem_error_m"),
    # A link whose inputs are all in its record. Only the transmitter's height is given again.
    "whole_record": _input("tx_height_m", earlier=_MANY),
    "whole_record_and_frequency": _input("tx_height_m", earlier=_MANY, options={"frequency_mhz": 2400}),
}
# The end and the header of a site's column. The first is the usual place of that input.
SITE_COLUMNS = {
    "frequency": ("tx:frequency_mhz", "rx:frequency_mhz"),
    "tx_height": ("tx:height_m", "tx:tx_height_m", "rx:tx_height_m"),
    "rx_height": ("rx:height_m", "rx:CPE height", "tx:CPE height", "tx:rx_height_m"),
    "tx_amsl_or_height": ("tx:height_amsl_m",),
    "rx_height_or_amsl": ("rx:height_m",),
    "k_factor": ("tx:k_factor", "rx:k_factor"),
    "polarization": ("tx:polarization", "rx:polarization"),
    "method": ("tx:method",),
    "power": ("tx:power_dbm", "tx:tx_power_dbm", "rx:power_dbm"),
    "eirp_or_power": ("tx:eirp_dbm",),
    "power_or_eirp": ("tx:power_dbm",),
    "tx_gain": ("tx:gain_dbi", "rx:tx_gain_dbi"),
    "tx_gain_with_pattern": ("tx:gain_dbi",),
    "rx_gain": ("rx:gain_dbi", "rx:rx_gain_dbi", "tx:rx_gain_dbi"),
    "sensitivity": ("rx:sensitivity_dbm", "tx:sensitivity_dbm", "tx:rx_sensitivity_dbm"),
    "extra_loss": ("tx:extra_loss_db", "rx:extra_loss_db"),
    "time_percent": ("tx:time_percent",),
    "rain_rate": ("tx:rain_rate_mm_h",),
    "rain_rate_with_raster": ("tx:rain_rate_mm_h",),
    "availability": ("rx:target_availability_percent",),
    "beamwidth": ("tx:beamwidth_deg",),
    "azimuth": ("tx:azimuth_deg", "rx:azimuth_deg"),
    "pattern": ("tx:pattern",),
    "beamwidth_or_pattern": ("tx:beamwidth_deg",),
    "dem_error": ("tx:dem_error_m",),
}
RECORDS = ("none", "full", "headline", "6072d12")


@dataclass(frozen=True)
class Case:
    """`end` and `header` place the site's cell. `other` is the input's usual column, at the other end."""

    front_end: str
    input: str
    cell: str = "absent"
    site: str = "absent"
    option: str = "absent"
    record: str = "none"
    end: str = ""
    header: str = ""
    other: str = "absent"

    @property
    def id(self):
        """The front end, the input, and each source that is present."""
        site = f"{self.end}.{self.header.replace(' ', '_')}:{self.site}" if self.header else "absent"
        sources = {"cell": self.cell, "site": site, "other": self.other}
        sources |= {"option": self.option, "record": self.record}
        present = (f"{name}={state}" for name, state in sources.items() if state not in ("absent", "none"))
        return " ".join((self.front_end, self.input, *present))

    def but(self, **changes):
        """Another case. One without a site's cell has no end or header either."""
        case = replace(self, **changes)
        return replace(case, end="", header="", other="absent") if case.site == "absent" else case

    def value(self, source):
        """What "cell", "site", "other", "option" or "record" holds; None if it is absent or blank."""
        row, state = INPUTS[self.input], getattr(self, source)
        name = row.parameter if source in ("option", "record") else row.column
        if state in ("absent", "blank", "none"):
            return None
        if state == "default":
            return DEFAULTS[name]
        return VALUES[name][SOURCES.index("cell" if source == "other" else source)]

    @property
    def context(self):
        """The other inputs that the case needs."""
        row = INPUTS[self.input]
        tested = {"tx_power_dbm" if name == "eirp_dbm" else name for name in (row.column, row.parameter)}
        radio = {name: value for name, value in RADIO.items() if name not in tested}
        return {} if row.earlier else radio | row.beside

    @property
    def options(self):
        """The options of a run on a table of links, which has the context in its columns."""
        row = INPUTS[self.input]
        return row.options | ({} if self.option == "absent" else {row.parameter: self.value("option")})

    @property
    def site_options(self):
        """The options of a run on tables of sites."""
        return self.context | self.options

    @property
    def earlier_options(self):
        """The options of the run that made the record."""
        row = INPUTS[self.input]
        return self.context | row.earlier | {row.parameter: self.value("record")}

    def link_cells(self):
        """The user's own cells in a table of links."""
        own = {} if self.cell == "absent" else {INPUTS[self.input].column: self.value("cell")}
        return {LINK_HEADERS.get(name, name): value for name, value in (self.context | own).items()}

    def site_cells(self, end):
        """The cells of the site at this end."""
        if end == self.end:
            return {self.header: self.value("site")}
        usual_header = SITE_COLUMNS[self.input][0].partition(":")[2]
        return {} if self.other == "absent" else {usual_header: self.value("other")}


def _states(name, *states):
    return (*states, "default") if name in DEFAULTS else states


def link_cases(front_end, records=RECORDS):
    """Cell by option by record."""
    for name, row in INPUTS.items():
        cells = ("absent",) if row.earlier else _states(row.column, "absent", "blank", "value")
        for cell, option, record in product(cells, _states(row.parameter, "absent", "value"), records):
            yield Case(front_end, name, cell=cell, option=option, record=record)


def site_cases(front_end, ends=("tx", "rx")):
    """Site by option, and for a column at the unusual end also by the column at the usual one."""
    for name, places in SITE_COLUMNS.items():
        row, usual_end = INPUTS[name], places[0].partition(":")[0]
        for option in _states(row.parameter, "absent", "value"):
            yield Case(front_end, name, option=option)
            for end, header in (place.split(":") for place in places if place[:2] in ends):
                has_rival = end != usual_end and usual_end in ends and option != "default"
                others = ("absent", "blank", "value") if has_rival else ("absent",)
                for site, other in product(_states(row.column, "blank", "value"), others):
                    yield Case(front_end, name, site=site, option=option, end=end, header=header, other=other)


def map_cases(front_end):
    """A map has only transmitters, and no DEM error."""
    return (case for case in site_cases(front_end, ends=("tx",)) if case.input != "dem_error")


def fewer(cases, sites=("value",)):
    """For a slow front end: a site's cell against an option, and all that bears on a pattern's gain."""
    return (
        case
        for case in cases
        if case.input == "tx_gain_with_pattern"
        or (case.site in sites and case.other == "absent" and case.option != "default")
    )


def _by_front_end(*groups):
    return {cases[0].front_end: cases for cases in map(list, groups)}


# Python has the whole product. A command takes several times as long, and has a part of it.
CORE_CASES = _by_front_end(
    link_cases("py.analyze_links"),
    site_cases("py.pair_links"),
    site_cases("py.qualify"),
    map_cases("py.coverage"),
    link_cases("cli.links", records=("none", "full")),
    fewer(site_cases("cli.links_to"), sites=("blank", "value", "default")),
    fewer(site_cases("cli.qualify")),
    fewer(map_cases("cli.coverage")),
    (case for case in link_cases("cli.compare", records=("full",)) if case.option != "default"),
)
# The dock is slower still, and has no box for a file.
_DOCK_SITE_INPUTS = (
    *("frequency", "tx_height", "rx_height", "method", "power_or_eirp", "tx_gain_with_pattern", "rx_gain"),
    *("sensitivity", "azimuth"),
)
_DOCK_LINK_INPUTS = (
    *_DOCK_SITE_INPUTS,
    "extra_loss",
    "time_percent",
    "rain_rate",
    "dem_error",
    "whole_record",
)


def links_in_dock(front_end, options):
    cases = link_cases(front_end)
    return (case for case in cases if case.input in _DOCK_LINK_INPUTS and case.option in options)


def against_option(cases):
    """A site's cell against an option's value; and for a pattern's gain, each of the two alone."""
    for case in cases:
        is_alone = case.input == "tx_gain_with_pattern" and "absent" in (case.site, case.option)
        if is_alone or (case.option == "value" and case.input != "tx_gain_with_pattern"):
            yield case


def sites_in_dock(cases):
    kept = against_option(fewer(cases))
    return (case for case in kept if case.input in _DOCK_SITE_INPUTS and case.option != "default")


def site_edits(front_end):
    """A link is drawn from a site, the link's own cell is changed or not, and then the site's cell is."""
    for cell, site in (("absent", "value"), ("absent", "blank"), ("value", "value"), ("blank", "value")):
        yield Case(front_end, "tx_height", cell, site, "value", "full", end="tx", header="height_m")


DOCK_CASES = _by_front_end(
    links_in_dock("dock.edit", ("value",)),
    links_in_dock("dock.compute", ("absent", "value")),
    sites_in_dock(site_cases("dock.draw")),
    sites_in_dock(map_cases("dock.coverage")),
    site_edits("dock.site_edit"),
)
PROCESSING_CASES = _by_front_end(
    link_cases("processing.linkloss"),
    against_option(fewer(site_cases("processing.pairs"), sites=("blank", "value", "default"))),
    against_option(fewer(site_cases("processing.qualify"))),
    against_option(fewer(map_cases("processing.coverage"))),
)
QGIS_CASES = DOCK_CASES | PROCESSING_CASES


def batches(cases, key):
    """The cases, grouped by a key."""
    found = {}
    for case in cases:
        found.setdefault(key(case), []).append(case)
    return list(found.values())


def tables_of(cases):
    """The cases in batches that differ only in a cell, and so can be the rows of one table."""

    def table(case):
        # A map shows only its best server, and a customer only its best tower.
        if case.end == "tx" and case.front_end.endswith(("coverage", "qualify")):
            return case
        if case.front_end in ("dock.draw", "dock.site_edit"):
            return case
        # To save time in QGIS, one layer holds every kind of record, with nulls in the fields that one lacks.
        record = "" if case.front_end in QGIS_CASES else case.record
        return replace(case, cell=case.cell == "absent", site="", record=record)

    return batches(cases, table)


def write_files(folder):
    """The pattern files and the rain raster that the cases name."""
    for name, gain_dbi in PATTERN_GAINS_DBI.items():
        lines = [f"NAME {name}", f"GAIN {gain_dbi} dBi"]
        for cut in ("HORIZONTAL", "VERTICAL"):
            lines += [f"{cut} 360", *(f"{deg} {min(deg, 360 - deg) / gain_dbi:.2f}" for deg in range(360))]
        (folder / name).write_text("\n".join(lines) + "\n")
    write_raster(folder / RAIN_RASTER, np.full((4, 4), RASTER_RAIN_MM_H, "float32"), north_up(-86, 38, 1))


def with_paths(values, folder):
    """With the whole path in place of the name of each of those files."""
    files = (*PATTERN_GAINS_DBI, RAIN_RASTER)
    return {name: str(folder / value) if value in files else value for name, value in values.items()}


def parameters_of(options, folder):
    """The options as keyword arguments of `LinkParameters`."""
    given = with_paths(options, folder)
    frequency_mhz = given.pop("frequency_mhz", None)
    return {"frequency_hz": frequency_mhz and frequency_mhz * 1e6, **given}


def read_records():
    """The result columns that an earlier run wrote, by the input's name and the kind of record."""
    lines = (DATA / "records.jsonl").read_text("utf-8").splitlines()
    return {(name, kind): columns for name, kind, columns in map(json.loads, lines)}


def link_row(case, records):
    ends = dict(zip(("tx_lat", "tx_lon", "rx_lat", "rx_lon"), (*TX, *RX), strict=True))
    return ends | case.link_cells() | records.get((case.input, case.record), {})


def site_rows(cases, end):
    """A row for each case at the end that they vary, and one row at the other."""
    place = dict(zip(("lat", "lon"), TX if end == "tx" else RX, strict=True))
    varied = cases if cases[0].end == end else cases[:1]
    return [{"name": f"{end}{index}"} | place | case.site_cells(end) for index, case in enumerate(varied)]


def write_table(path, rows, folder):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(with_paths(row, folder) for row in rows)
    return path


ERROR = "error"
# The release ends with an unhandled exception in a few cases, which need an outcome too.
CRASH = "crash"
RESULTS = ("loss_db", "received_dbm", "margin_db")


def _plain(value):
    """A rounded number, a word, a file's name, or None."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        return (Path(value).name or None) if isinstance(value, str) else None
    return None if math.isnan(number) else round(number, 3) + 0.0


def outcome(results, used):
    """One line: the loss, the level and the margin, then each value used that is not the usual one."""
    numbers = [_plain(results.get(name)) for name in RESULTS]
    if numbers[0] is None:
        return ERROR
    words = ["-" if number is None else f"{number:.2f}" for number in numbers]
    for name in VALUES:
        value = _plain(used.get(name))
        if value is not None and value != _plain((DEFAULTS | RADIO).get(name)):
            words.append(f"{name}={value if isinstance(value, str) else format(value, 'g')}")
    return " ".join(words)


def link_outcome(row):
    """From the fields of a computed link."""
    if _plain(row.get("error")):
        return ERROR
    return outcome(row, {name: row.get(f"used_{name}") for name in VALUES} | {"method": row.get("method")})


def customer_outcomes(customers, links):
    """From each customer's results, and the values that its best link used."""
    best = {link["rx_name"]: link for link in links}
    return [link_outcome(best.get(customer["name"], {}) | customer) for customer in customers]


def map_outcome(results, tags):
    """From the bands at the receiver, and the map's metadata."""
    return outcome(results, {**tags, "frequency_mhz": float(tags["frequency_hz"]) / 1e6})


def raster_outcome(path):
    bands, (width, _, west, _, height, north), tags, _ = read_raster(path)
    cell = int((RX[0] - north) / height), int((RX[1] - west) / width)
    return map_outcome({name: values[cell] for name, values in bands.items()}, tags)


def as_lines(outcomes):
    """The text of a file of frozen outcomes."""
    return "".join(sorted(f"{case.id} -> {found}\n" for case, found in outcomes.items()))
