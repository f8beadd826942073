"""Resolution of each row's inputs from the tables and the options, with the resulting warnings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..antennas.columns import UnreadPattern
from ..parameters.arrays import has_power
from ..parameters.end_inputs import END_INPUTS
from ..parameters.link_parameters import INPUTS, LinkParameters, base_of
from ..tables.findings import Findings
from .export_warnings import warn_cut_names
from .input_warnings import warn_of_inputs
from .precedence import Candidate, Resolved, ValueSource, given_in, pattern_gains, resolve
from .provenance import describe_inputs
from .radio_values import radio_candidates, warn_of_catalogue, with_known_radios, without_former_radios
from .record_warnings import warn_changed_units, warn_incomplete_record, warn_new_rows
from .recorded import fully_recorded, recorded_candidates, still_valid
from .table_values import InputTable

_ABOVE_SEA = ("tx_height_amsl_m", "rx_height_amsl_m")


def resolve_rows(
    tables: Sequence[InputTable],
    found: Findings,
    options: LinkParameters | None,
    dock: LinkParameters | None = None,
) -> Resolved:
    """Return the value and the source of every input, for each row of a run.

    Parameters
    ----------
    tables
        The table of the rows themselves, or the tables of the sites at their ends.
    found
        Receives the list of inputs read, and the errors and warnings about the rows. Errors and warnings
        about a table's cells go to that table's reader.
    options
        The inputs that the user gave in this run. None for an edit in QGIS, which is a run with no options.
    dock
        The values shown in the QGIS dock.
    """
    count, own = tables[0].count, [each for each in tables if each.sites is None]
    candidates = [each for table in tables for each in table.candidates()]
    candidates += given_in(options) if options else []
    candidates += given_in(dock, ValueSource.DOCK, ~fully_recorded(tables[0].reader.table)) if dock else []
    recorded = [each for table in own for each in recorded_candidates(table.reader)]

    # A radio's values, the aim, the gain and a model's inputs depend on which names and files are used.
    first = resolve([*candidates, *recorded], count)
    if any(INPUTS[each.name].group == "radios" for each in (*candidates, *recorded)):
        record = resolve(recorded, count)
        candidates, recorded = (
            [with_known_radios(each, first, record, found) for each in own] for own in (candidates, recorded)
        )
        first = resolve([*candidates, *recorded], count)
        candidates += radio_candidates(first)
        recorded = without_former_radios(recorded, first, record)
    for table in tables:
        candidates += table.aim_candidates(first.has_antennas)
    candidates += [pattern_gains(first.values(end.pattern), end) for end in END_INPUTS.values()]
    recorded = [_with_readable_patterns(each, first, found) for each in recorded]
    candidates += still_valid(recorded, first)
    resolved = resolve(candidates, count)
    _keep_fallback_heights(resolved)

    _check_frequencies(resolved, found)
    found.inputs |= describe_inputs(resolved)
    for table in tables:
        warn_cut_names(table, resolved, is_edit=options is None)
    warn_of_inputs(tables, resolved, found)
    warn_of_catalogue(resolved, found)
    for table in own:
        warn_incomplete_record(table.reader, resolved)
        warn_new_rows(table.reader, resolved)
        # An edited cell differs from the record on purpose.
        if options:
            warn_changed_units(table.reader, table.columns, resolved)
    return resolved


def _keep_fallback_heights(resolved: Resolved) -> None:
    """Keep the next source's height, for use if a cell's height above sea level is below the ground."""
    others = [each for each in resolved.candidates if each.name not in _ABOVE_SEA or not each.may_be_ignored]
    if len(others) < len(resolved.candidates):
        fallback = resolve(others, resolved.count)
        resolved.radio.update({name: fallback.values(name) for name in map(base_of, _ABOVE_SEA)})


def _check_frequencies(resolved: Resolved, found: Findings) -> None:
    if not any(each.name == "frequency_hz" for each in resolved.candidates):
        raise InputError(
            "No frequency was given. Set one, like 2.4GHz, add a frequency_mhz column, or name a column "
            'with `columns` frequency_mhz="HEADER".'
        )
    found.fail(
        np.flatnonzero(np.isnan(resolved.radio["frequency_hz"])),
        "The link has no frequency. Fill it in, or set one for the whole layer.",
    )


def _with_readable_patterns(recorded: Candidate, resolved: Resolved, found: Findings) -> Candidate:
    """Fail links whose recorded pattern cannot be read, since they would get full gain in every direction."""
    if INPUTS[name := recorded.name].quantity != "pattern" or recorded.source is not ValueSource.RECORD:
        return recorded
    rows, with_power = recorded.rows.copy(), has_power(resolved.radio)
    for pattern in (each for each in set(recorded.values) if isinstance(each, UnreadPattern)):
        lost = resolved.rows_from(name, ValueSource.RECORD) & (recorded.values == pattern)
        text = f"The pattern that the link was last computed with cannot be read. {pattern.reason}"
        advice = f"Set `{name}` to the file. To use no pattern, set `columns` {name}= with no header."
        found.fail(np.flatnonzero(lost & with_power), f"{text} {advice}")
        found.warn(
            np.flatnonzero(lost & ~with_power),
            f"{text} The link has no power, so it was computed without the pattern.",
        )
        rows &= ~lost | with_power
    return replace(recorded, rows=rows)
