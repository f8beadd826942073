"""A user's table of links, as plain arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import FloatArray, IntArray
from ..errors import PathError
from ..terrain.site import Site
from .antennas.columns import doubt_unaimed, has_antenna
from .parameters.arrays import parameters_at
from .parameters.link_parameters import LinkParameters
from .resolve.precedence import Earlier, Settings, read_parameters
from .tables.cells import Reader, reader_of
from .tables.findings import Findings
from .tables.positions import read_ends
from .tables.user_table import UserTable


@dataclass
class Links:
    """Links to work out. `ends` has rows of tx_lat, tx_lon, rx_lat, rx_lon."""

    ends: FloatArray
    radio: dict[str, FloatArray]
    # Such as each link's own method.
    settings: Settings = field(default_factory=dict)
    found: Findings = field(default_factory=Findings)

    def __len__(self) -> int:
        return len(self.ends)

    @property
    def methods(self) -> tuple[str, ...]:
        """Those that the links name themselves."""
        return tuple(sorted(set(self.settings.get("method", ()))))

    @property
    def has_own_ranges(self) -> bool:
        return bool(np.any(self.settings.get("dem_error_m", 0)))

    @property
    def has_patterns(self) -> bool:
        """Whether some have a pattern file of their own."""
        return any(self.settings.get("pattern", ()))

    def one(self, row: int, params: LinkParameters) -> tuple[Site, Site, LinkParameters]:
        """One link's sites, and `params` with its own values."""
        if row in self.found.errors:
            raise PathError(self.found.errors[row])
        tx, rx = (Site(lat=lat, lon=lon) for lat, lon in self.ends[row].reshape(2, 2).tolist())
        return tx, rx, parameters_at(self.radio | self.settings, row, params)

    def batches(self, rows: IntArray, params: LinkParameters) -> Iterator[tuple[IntArray, LinkParameters]]:
        """These rows in groups with the same settings, each with `params` under those settings."""
        if not self.settings:
            yield rows, params
            return
        groups: dict[tuple[Any, ...], list[int]] = {}
        for row, *values in zip(rows, *(each[rows] for each in self.settings.values()), strict=True):
            groups.setdefault(tuple(values), []).append(row)
        for shared, some in groups.items():
            yield np.array(some), replace(params, **dict(zip(self.settings, shared, strict=True)))

    def subset(self, rows: IntArray) -> "Links":
        """Some of the links, without what was found in reading them."""
        radio, settings = (
            {name: each[rows] for name, each in own.items()} for own in (self.radio, self.settings)
        )
        return Links(self.ends[rows], radio, settings)


def links_in(
    table: UserTable, params: LinkParameters, earlier: Earlier = "for blanks", folder: Path = Path()
) -> Links:
    """Each row's ends and parameters: its own, or else those of `params` or of an earlier run.

    Pattern files are looked for from `folder`.
    """
    return links_read_by(reader_of(table, folder=folder), params, earlier)


def links_read_by(reader: Reader, params: LinkParameters, earlier: Earlier = "for blanks") -> Links:
    """`links_in`, for a caller that reads more of the table."""
    ends = read_ends(reader)
    radio, settings = read_parameters(reader, params, earlier)
    with_antenna = has_antenna(radio, settings.get("pattern", params.pattern))
    doubt_unaimed(reader, ends, ~with_antenna & ~np.isnan(radio["tx_power_dbm"]))
    return Links(ends, radio, settings, reader.found)
