"""Matching of measurements to their transmitters, and selection of the rows to compare."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray
from ...errors import FileError, InputError
from ..sites import Sites
from ..tables.cells import CellReader
from ..tables.column_overrides import find_column
from ..tables.site_names import names_in
from ..tables.user_table import UserTable, quoted, rows_by_value

# Whole headers, in lower case and without punctuation.
_TRANSMITTER_HEADER = re.compile(
    r"(rx|tx|serving)?(gateway|gw|cell|sector|site|tower|transmitter|tx|sender|from|repeater|ap|basestation"
    r"|enb|enodeb|gnb|pci|ci|cid|eci|bssid|ssid|mac)s?(id|eui|name|no|number)?"
)
_RELAY_HEADER = re.compile(r"hops?(limit|count|away|used|taken)?|relay(ed|node|edby)?|via|viamqtt")
_DIRECT = {"0", "no", "false", "direct"}


def _key(header: str) -> str:
    return re.sub(r"[\W_]+", "", header.lower())


def _label(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _labels(table: UserTable, column: str) -> list[str]:
    return list(map(_label, names_in(table, column)))


def parse_only(texts: Iterable[str]) -> dict[str, str]:
    """Parse texts like `gateway_id=hill` into a value for each header."""
    only: dict[str, str] = {}
    for text in texts:
        header, is_pair, value = (each.strip() for each in text.strip().strip('"').partition("="))
        if not is_pair or only.setdefault(header, value) != value:
            raise InputError(
                f"`only`: '{text}' cannot be used. Give each column one value, like gateway_id=hill."
            )
    return only


def chosen_rows(table: UserTable, only: Mapping[str, object]) -> BoolArray:
    """Return a mask of the rows that have all these values, which are given by header."""
    rows = np.ones(table.count, dtype=bool)
    for header, value in only.items():
        if not (column := find_column(header, "", table.own_names)):
            raise InputError(
                f"`only`: there is no column '{header}'. The columns are {quoted(table.own_names)}."
            )
        rows &= np.array(_labels(table, column), dtype=object) == _label(str(value).strip())
        if not rows.any():
            contents = (
                quoted(filter(None, dict.fromkeys(names_in(table, column))), 8)
                if table.distinct_texts(column)
                else "nothing"
            )
            raise InputError(
                f"`only`: no row is left with '{value}' in '{column}'. That column contains {contents}."
            )
    return rows


def site_rows(reader: CellReader, sites: Sites, wanted: BoolArray) -> IntArray:
    """Return, for each measurement, the row of its transmitter in `sites`.

    A measurement that names no usable site fails. The tables are joined on the pair of columns that matches
    in the most rows.
    """
    table, theirs = reader.table, sites.table
    named = reader.layout.fields.get("name")
    own_columns = [each.name for each in (*reader.layout.unread, *filter(None, [named]))]
    site_columns = dict.fromkeys(
        filter(None, [sites.name_column, *(each.name for each in sites.reader().layout.unread)])
    )
    counts = {column: Counter(_labels(table, column)) for column in own_columns}

    sites_by_name = {column: rows_by_value(_labels(theirs, column)) for column in site_columns}
    site_of = {
        column: {name: rows[0] for name, rows in named_rows.items() if name and len(rows) == 1}
        for column, named_rows in sites_by_name.items()
    }

    def matches(pair: tuple[str, str]) -> tuple[int, bool]:
        own, their = pair
        is_transmitter = bool(_TRANSMITTER_HEADER.fullmatch(_key(own)))
        # Any two columns of numbers can have values in common.
        is_key = (their == sites.name_column or _key(own) == _key(their)) and len(counts[own]) < table.count
        return sum(
            counts[own][name] for name in site_of[their]
        ) if is_transmitter or is_key else 0, is_transmitter

    best = max(((own, their) for own in own_columns for their in site_columns), key=matches, default=None)
    if best is None or not matches(best)[0]:
        if len(sites) == 1:
            return np.zeros(table.count, dtype=int)
        raise FileError(
            "No column of the measurements names the sites. Add a column 'site' with each row's "
            f"transmitter. Each site needs a unique name in `sites`, which has {quoted(sites.names, 5)}."
        )
    own, their = best
    reader.found.inputs["transmitter"] = f"'{own}', matched to '{their}' of `sites`"
    reader.found.named_columns.add(own)
    rows = np.array([site_of[their].get(name, -1) for name in _labels(table, own)])
    texts = names_in(table, own)
    for row in np.flatnonzero(wanted & (rows < 0)).tolist():
        how_many = "more than one" if texts[row] and _label(texts[row]) in sites_by_name[their] else "no"
        reader.found.fail([row], f"Column '{own}': {how_many} site of `sites` is called '{texts[row]}'.")
    for site, reason in sites.found.errors.items():
        reader.found.fail(np.flatnonzero(wanted & (rows == site)), f"{sites.title(site)}: {reason}")
    return np.asarray(np.maximum(rows, 0))


def warn_mixed_rows(reader: CellReader, ends: FloatArray, wanted: BoolArray, is_from_one: bool) -> None:
    """Warn about rows that were measured on a different path from the one that they are compared with."""
    table, rows = reader.table, np.flatnonzero(wanted).tolist()
    for column in reader.layout.unread:
        key = _key(column.name)
        is_relay, is_transmitter = (
            _RELAY_HEADER.fullmatch(key),
            is_from_one and _TRANSMITTER_HEADER.fullmatch(key),
        )
        if not (is_relay or is_transmitter):
            continue
        texts = names_in(table, column.name)
        counts = Counter(texts[row] for row in rows if texts[row])
        if is_relay:
            # A packet that came directly has its whole hop limit left.
            direct = (
                max(counts, key=lambda text: (len(text), text), default="")
                if key == "hoplimit"
                else next((each for each in counts if each.lower() in _DIRECT), "0")
            )
            if counts.keys() - {direct}:
                reader.found.warnings.append(
                    f"Column '{column.name}' shows that some packets were relayed, so their signal level is "
                    "that of the last hop. Keep only the direct packets with `only` "
                    f'"{column.name}={direct}".'
                )
        # A label that always has the same position names the measured point.
        elif 1 < len(counts) < len({(texts[row], *ends[row].tolist()) for row in rows if texts[row]}):
            reader.found.warnings.append(
                f"Column '{column.name}' names {len(counts):,} transmitters or gateways "
                f"({quoted(counts, 3)}), but all rows were compared with `tx`. Choose one with "
                f'`only` "{column.name}={counts.most_common(1)[0][0]}", or give their positions with `sites`.'
            )
