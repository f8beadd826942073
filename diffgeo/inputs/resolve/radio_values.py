"""The values that rows get from the radios that they name."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import BoolArray
from ...errors import InputError
from ..parameters.arrays import has_power
from ..parameters.end_inputs import END_INPUTS, EndInputs
from ..parameters.link_parameters import INPUTS, NO_CATALOGUE
from ..radios.catalogue import Catalogue
from ..tables.findings import Findings
from ..tables.user_table import rows_by_value
from .precedence import FROM_TABLES, Candidate, Resolved, ValueSource
from .table_values import InputTable

# In precedence, a radio's values come just after the source that named the radio.
_RADIO_SOURCE = dict.fromkeys(FROM_TABLES, ValueSource.RADIO) | {ValueSource.OPTION: ValueSource.OPTION_RADIO}


def _by_name(named: Candidate, resolved: Resolved) -> Iterator[tuple[Catalogue, str, BoolArray]]:
    """Yield each catalogue and radio name that a candidate gives, with the rows that it applies to."""
    catalogues = resolved.values("radios")
    places = np.flatnonzero(named.rows & catalogues.astype(bool))
    names = np.broadcast_to(np.asarray(named.values, dtype=object), resolved.count)[places]
    for (_, name), own in rows_by_value(zip(map(id, catalogues[places]), names, strict=True)).items():
        rows = np.zeros(resolved.count, dtype=bool)
        rows[places[own]] = True
        if name:
            yield catalogues[places[own[0]]], name, rows


def with_known_radios(named: Candidate, resolved: Resolved, record: Resolved, found: Findings) -> Candidate:
    """Return the candidate without the radios that cannot be looked up. Their rows cannot be `served`.

    `record` has only the recorded inputs. A recorded radio needs no catalogue, because its values are known.
    """
    if INPUTS[named.name].quantity != "radio":
        return named
    if named.source is ValueSource.OPTION and not resolved.values("radios").any():
        raise InputError(NO_CATALOGUE.format(named.name))
    known = np.broadcast_to(named.rows, resolved.count).copy()
    for catalogue, name, rows in _by_name(named, resolved):
        unknown = rows & (record.values(named.name) != name) if catalogue.failure else rows
        if catalogue.find(name) or not unknown.any():
            continue
        if named.source is ValueSource.OPTION:
            raise InputError(catalogue.why_not_found(name))
        known &= ~unknown
        affected = np.flatnonzero(unknown & resolved.rows_from(named.name, named.source)).tolist()
        found.warn(affected, f"A radio was ignored. {catalogue.why_not_found(name)}")
        found.incomplete.update(affected)
    return replace(named, rows=known)


def radio_candidates(resolved: Resolved) -> Iterator[Candidate]:
    """Yield the powers, sensitivities, gains and feeder losses of the radios in use."""
    for end in END_INPUTS.values():
        for named in (each for each in resolved.winners[end.radio] if each.values is not None):
            source = _RADIO_SOURCE.get(named.source, ValueSource.STORED_RADIO)
            yield from (replace(each, source=source) for each in _values_of(named, resolved, end))


def _values_of(named: Candidate, resolved: Resolved, end: EndInputs) -> list[Candidate]:
    values: dict[str, Candidate] = {}
    for catalogue, name, rows in _by_name(named, resolved):
        radio = catalogue.find(name)
        for each, value in radio.inputs_at(end).items() if radio else ():
            if each not in values:
                values[each] = Candidate(
                    each, ValueSource.RADIO, np.full(len(rows), np.nan), np.zeros_like(rows)
                )
            values[each].values[rows], values[each].rows[rows] = value, True
    return list(values.values())


def without_former_radios(recorded: list[Candidate], resolved: Resolved, record: Resolved) -> list[Candidate]:
    """Return the record without the values from a radio or a catalogue that has since been replaced."""
    stale = defaultdict[str, BoolArray](lambda: np.zeros(resolved.count, dtype=bool))
    for end in END_INPUTS.values():
        names = record.values(end.radio)
        is_other = (resolved.values(end.radio) != names) | (
            resolved.values("radios") != record.values("radios")
        )
        former = Candidate(
            end.radio, ValueSource.RECORD, names, is_other & resolved.values(end.radio).astype(bool)
        )
        for each in (end.gain, end.feeder_loss):
            stale[each] |= former.rows & (record.values(each) == INPUTS[each].default)
        for catalogue, name, rows in _by_name(former, record):
            if radio := catalogue.find(name):
                for each, value in radio.inputs_at(end).items():
                    stale[each] |= rows & (record.values(each) == value)
            else:
                # The radio's values are unknown. Keep the feeder loss, or the link would look better than it
                # is.
                for each in (end.power, end.sensitivity, end.gain):
                    stale[each] |= rows
    return [replace(each, rows=each.rows & ~stale[each.name]) for each in recorded]


def warn_of_unread_radios(table: InputTable, resolved: Resolved) -> None:
    """Warn about a column of radio names whose header does not identify it, such as `CPE Model`."""
    reader, catalogue = table.reader, next(filter(None, resolved.values("radios")), None)
    read = {each.name for each in reader.layout.fields.values()}
    if not catalogue or all(resolved.values(end.radio).any() for end in END_INPUTS.values()):
        return
    for name in (each for each in reader.table.own_names if each not in read):
        if reader.table.plain_numbers(name) is None:
            is_radio = {text: catalogue.find(text) for text in reader.table.distinct_texts(name)}
            reader.found.warn(
                (row for row, text in enumerate(reader.table.texts(name)) if is_radio.get(text)),
                f"Column '{name}' contains names of radios, and was ignored. To use it, name its end: "
                f'`columns` tx_radio="{name}" or rx_radio="{name}".',
            )


def warn_of_catalogue(resolved: Resolved, found: Findings) -> None:
    """Warn about rows that name a radio that cannot be looked up."""
    catalogues = resolved.values("radios")
    has_name = np.any([resolved.values(end.radio).astype(bool) for end in END_INPUTS.values()], axis=0)
    found.warn(
        np.flatnonzero(has_name & ~catalogues.astype(bool) & ~has_power(resolved.radio)),
        "A column names radios, but there is no catalogue to look them up in. Set `radios`.",
    )
    for lost in (each for each in set(catalogues[has_name]) if each and each.failure):
        found.warn(
            np.flatnonzero(has_name & (catalogues == lost)),
            f"The recorded catalogue of radios cannot be read, so the recorded values were used, and there "
            f"are no data rates. {lost.failure} Set `radios` to the file.",
        )
