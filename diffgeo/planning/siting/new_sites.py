"""The antenna height and the radio of new sites, and the table cells that store them."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import FloatArray
from ...errors import InputError
from ...files.tables import unique_name
from ...inputs.parameters.end_inputs import TX
from ...inputs.parameters.link_parameters import (
    ANTENNA_GROUPS,
    INPUTS,
    PER_LINK,
    TWINS,
    LinkParameters,
    base_of,
)
from ...inputs.parameters.specs import FileInput, Quantity
from ...inputs.resolve.precedence import DEFAULTS, FROM_TABLES, Resolved
from ...inputs.sites import Sites, links_between, resolve_cells
from ...inputs.tables.columns import Column, input_columns
from ...inputs.tables.stored_inputs import cell_for, column_of
from ...inputs.tables.user_table import UserTable, listed, quoted, text_of

# These are stored even if they have their default values.
_ALWAYS_STORED = (TX.height, TX.gain)
_LABELS = {
    "frequency_hz": "frequency",
    TX.height: "antenna height",
    TX.power: "power",
    TX.gain: "gain",
    TX.sensitivity: "sensitivity",
}
# A sample of this many sites is enough to find the typical one.
_MOST_COMPARED = 1000
TOWER_STEM, REPEATER_STEM = "New", "Repeater"


def without_transmitter(params: LinkParameters) -> LinkParameters:
    """Return the options without those that describe a new site."""
    given = params.given.items()
    return LinkParameters.of(
        {name: value for name, value in given if INPUTS[name].end != "tx" and name != "frequency_hz"}
    )


def typical_inputs(sites: Sites) -> dict[str, Any]:
    """Return the most common radio among some sites, with their median antenna height.

    A sector's pattern and aim are left out, because they suit only its own site.
    """
    rows = sites.rows[:: len(sites.rows) // _MOST_COMPARED + 1]
    resolved = resolve_cells([sites.as_input_table(rows)])
    left_out = {name for name, row in INPUTS.items() if row.group in (*ANTENNA_GROUPS, "ranges")}
    left_out |= {TX.height_amsl, TWINS[TX.height_amsl]}
    given = [
        {name: value for name, value in resolved.given_at(at).items() if name not in left_out}
        for at in range(len(rows))
    ]
    # Neighbouring towers often have the same radio on different channels.
    radios = [
        tuple(each for each in own.items() if each[0] not in (TX.height, "frequency_hz")) for own in given
    ]
    counts = Counter(radios)
    typical = (
        given[max(range(len(given)), key=lambda at: (counts[radios[at]], len(given[at])))] if given else {}
    )
    heights_m = [own[TX.height] for own in given if TX.height in own]
    return typical | ({TX.height: statistics.median_low(heights_m)} if heights_m else {})


def _header(name: str) -> str:
    """Return the header under which every job reads an input of a transmitting site."""
    row = PER_LINK[name]
    if row.end == "rx":
        return "cpe_" + PER_LINK[TWINS[name]].column.removeprefix("tx_").removeprefix("return_")
    return column_of(name, np.empty(0, object))[0].removeprefix("tx_")


def _reusable_headers(sites: Sites, params: LinkParameters) -> dict[str, str]:
    """Return the sites' header for each given input, if another table can use that header on its own.

    New sites with these headers can be appended to the sites' layer.
    """
    layout = sites.reader().layout
    return {
        name: each.name
        for name, each in input_columns(layout, with_aim=True).items()
        if name in (*params.given, *_ALWAYS_STORED)
        and not (each.is_chosen or each.is_cut or layout.parts_of(each, "unit"))
    }


class NewSites:
    """The inputs of a new site: the options, or otherwise the values of the typical site of `like`.

    `other` is the table at the other end of the sites' links. `noun` is the word for one site in messages.
    """

    def __init__(self, options: LinkParameters, like: Sites | None, other: UserTable, noun: str) -> None:
        if options.is_given(TX.height_amsl):
            raise InputError(
                "A new site needs a height above the ground, and not above sea level. Set `tx_height_m`."
            )
        typical, self._other, self.noun = typical_inputs(like) if like else {}, other, noun
        if not (options.radios or typical.get("radios")):
            typical = {name: value for name, value in typical.items() if INPUTS[name].group != "radios"}
        catalogue = {"radios": options.radios} if options.radios else {}
        for end in (TX.radio, TWINS[TX.radio]):
            if options.radios and not options.radios.find(typical.get(end)):
                typical.pop(end, None)
        self.params = LinkParameters.of(typical | catalogue).with_values(**options.given)
        self._own = options.given.keys() - without_transmitter(options).given.keys()
        self._copied = self.params.given.keys() - options.given.keys()
        self._model, self._headers = like, _reusable_headers(like, self.params) if like else {}
        self._like = f"the typical {like.noun.lower()}" if like else ""

    @property
    def summary(self) -> str:
        """The main values of a new site."""
        values = {name: getattr(self.params, name) for name in _LABELS}
        return ", ".join(
            f"{_LABELS[name]} {INPUTS[name].as_text(each)}"
            for name, each in values.items()
            if each is not None
        )

    @property
    def inputs(self) -> dict[str, str]:
        """The `summary` with its sources, for the list of a run's inputs."""
        copied = [label for name, label in _LABELS.items() if name in map(base_of, self._copied)]
        origin = f". Copied from {self._like}: {listed(copied)}" if copied else ""
        own = " without a value of their own" if self.noun == "Candidate" else ""
        return {f"{self.noun.lower()}s{own}": self.summary + origin}

    def warnings_for_appending(self) -> list[str]:
        """Return a warning if the sites of `like` have no column for a value that a new site has."""
        layout = self._model.reader().layout if self._model else None
        present = set(map(base_of, input_columns(layout, with_aim=True) if layout else PER_LINK))
        lost = [name for name in PER_LINK if name in self._own and base_of(name) not in present]
        if not lost:
            return []
        return [
            f"The existing towers have no column for the {listed([INPUTS[each].label for each in lost])}. "
            f"Add {quoted(list(map(_header, lost)))} to them before you paste a new site there. Otherwise "
            "the value is lost, and the site may seem to serve more than it does."
        ]

    def sites_in(self, table: UserTable, folder: Path = Path()) -> Sites:
        """Return a table's sites, with each missing value filled in."""
        own = input_columns(Sites(table, "tx", self.noun, self._other, folder).reader().layout, with_aim=True)
        taken = {*map(base_of, own), *table.names}
        headers = [each for name, each in self._headers.items() if not {base_of(name), each} & taken]
        table = with_cells(table, {each: {} for each in headers})
        sites = Sites(table, "tx", self.noun, self._other, folder)
        resolved = links_between({sites: np.arange(len(sites))}, self.params).resolved
        cells = self.cells(sites, resolved, range(len(sites)), only_missing=True)
        return Sites(with_cells(table, cells), "tx", self.noun, self._other, folder)

    def sites_at(self, positions: FloatArray) -> Sites:
        """Return sites at these latitudes and longitudes."""
        columns = dict(zip(("lat", "lon"), positions.T, strict=True))
        return self.sites_in(UserTable(list(columns), len(positions), columns.__getitem__))

    def _spelt_as(self, into: Sites, column: Column) -> UserTable:
        """Return the table whose cells show how to write a value in a column, such as with its unit."""
        is_empty = not any(into.table.distinct_texts(column.name))
        is_reused = is_empty and column.name in self._headers.values()
        return self._model.table if self._model and is_reused else into.table

    def cells(
        self, into: Sites, resolved: Resolved, rows: Sequence[int], only_missing: bool = False
    ) -> dict[str, dict[int, Any]]:
        """Return the cells, by header and row, that give some rows of `into` the values of `resolved`."""
        reader, cells = into.reader(), dict[str, dict[int, Any]]()
        columns = input_columns(reader.layout, with_aim=True)
        for name, spec in PER_LINK.items():
            from_table = resolved.rows_from(name, *FROM_TABLES)
            is_stored = spec.end == "tx" or name == "frequency_hz" or name in self._copied
            wanted = ~from_table & is_stored if only_missing else from_table | is_stored
            wanted &= ~resolved.rows_from(name, *DEFAULTS) | (name in _ALWAYS_STORED)
            values = resolved.values(name)
            wanted &= ~np.isnan(values) if isinstance(spec, Quantity) else values.astype(bool)
            for at in np.flatnonzero(wanted).tolist():
                if isinstance(spec, FileInput) and not values[at].path:
                    continue
                if column := columns.get(name):
                    header, cell = (
                        column.name,
                        _cell_for(name, values[at], column, self._spelt_as(into, column)),
                    )
                else:
                    header, cell = _header(name), column_of(name, values[at : at + 1])[1].item()
                    header = header if header in cells else unique_name(header, into.table.names)
                is_text = reader.has_decimal_commas and isinstance(cell, float)
                cells.setdefault(header, {})[rows[at]] = f"{cell:.12g}".replace(".", ",") if is_text else cell
        return cells


def _cell_for(name: str, value: Any, column: Column, table: UserTable) -> Any:
    cell = cell_for(name, value, column, table)
    return float(f"{cell:.12g}") if isinstance(cell, float) else cell


def with_cells(table: UserTable, cells: dict[str, dict[int, Any]]) -> UserTable:
    """Return a table in which these cells are set. A header that the table lacks becomes a new column."""
    columns = {}
    for name, by_row in cells.items():
        column = list(table.cells(name)) if name in table.names else [None] * table.count
        columns[name] = [by_row.get(row, cell) for row, cell in enumerate(column)]
    return replace(
        table,
        names=list(dict.fromkeys([*table.names, *columns])),
        cells=lambda name: columns[name] if name in columns else table.cells(name),
        other_cells=lambda name: table.other_cells(name) if name in table.names else (),
        _texts={},
        _numbers={},
    )


def is_new_name(name: str) -> bool:
    """Return whether a name is one of `new_names`, which only numbers the sites of one run."""
    stem, _, number = name.partition(" ")
    return stem in (TOWER_STEM, REPEATER_STEM) and number.isdigit()


def new_names(stem: str, count: int, taken: Sequence[str]) -> list[str]:
    """Return names such as `New 1` that are not taken."""
    used = set(map(text_of, taken))
    return [name for number in range(1, count + len(used) + 1) if (name := f"{stem} {number}") not in used][
        :count
    ]
