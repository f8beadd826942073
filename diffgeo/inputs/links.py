"""A user's table of links, as plain arrays."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import PathError
from ..terrain.dem import Dem
from ..terrain.site import Site
from .parameters.arrays import FallbackHeights, with_heights_above_ground
from .parameters.link_parameters import LinkParameters
from .resolve.input_warnings import warn_unaimed
from .resolve.precedence import Resolved
from .resolve.rows import resolve_rows
from .resolve.table_values import InputTable
from .tables.cells import CellReader, reader_of
from .tables.ends import ENDS
from .tables.findings import Findings
from .tables.ignored_at_sites import read_ignored_at_sites
from .tables.positions import read_ends
from .tables.user_table import UserTable, rows_by_value


@dataclass
class Links:
    """The links to compute. Each row of `ends` is tx_lat, tx_lon, rx_lat, rx_lon."""

    ends: FloatArray
    radio: dict[str, FloatArray]
    # Other inputs that differ between links, such as the method.
    settings: dict[str, NDArray[Any]] = field(default_factory=dict)
    found: Findings = field(default_factory=Findings)
    # Where each value came from, if the links were read from tables.
    resolved: Resolved = field(default_factory=Resolved)

    @classmethod
    def of(cls, ends: FloatArray, resolved: Resolved, found: Findings) -> "Links":
        """Return the links with these ends and inputs."""
        return cls(ends, resolved.radio, resolved.settings, found, resolved)

    def __len__(self) -> int:
        return len(self.ends)

    @property
    def has_dem_error_values(self) -> bool:
        return bool(np.any(self.settings.get("dem_error_m", 0)))

    @cached_property
    def has_ignored_cell(self) -> BoolArray:
        """The links that are computed without one of their cells, because that cell could not be used."""
        has_one = np.zeros(len(self), dtype=bool)
        has_one[list(self.found.incomplete)] = True
        return has_one

    def one(self, row: int) -> tuple[Site, Site, LinkParameters]:
        """Return one link's sites and parameters."""
        if row in self.found.errors:
            raise PathError(self.found.errors[row])
        tx, rx = (Site(lat=lat, lon=lon) for lat, lon in self.ends[row].reshape(2, 2).tolist())
        return tx, rx, self.resolved.parameters_at(row)

    def spare_heights_m(self, row: int) -> FallbackHeights:
        """Return the heights that `on_terrain` uses if a height above sea level is below the ground."""
        tx_m, rx_m = (
            np.nan
            if np.isnan(self.radio[f"{end}_height_amsl_m"][row])
            else self.radio[f"{end}_height_m"][row]
            for end in ENDS
        )
        return tx_m, rx_m

    def batches(self, rows: IntArray, params: LinkParameters) -> Iterator[tuple[IntArray, LinkParameters]]:
        """Yield these rows in groups with equal settings, each with `params` changed to those settings."""
        own = {name: each[rows] for name, each in self.settings.items()}
        varying = [values for values in own.values() if (values != values[0]).any()]
        groups: Iterable[Any] = (
            rows_by_value(zip(*varying, strict=True)).values() if varying else [np.arange(len(rows))]
        )
        for indices in groups:
            yield rows[indices], params.with_values(**{name: each[indices[0]] for name, each in own.items()})

    def subset(self, rows: IntArray) -> "Links":
        """Return some of the links. Of the findings, only the set of incomplete rows is kept."""
        radio, settings = (
            {name: each[rows] for name, each in own.items()} for own in (self.radio, self.settings)
        )
        incomplete = set(np.flatnonzero(self.has_ignored_cell[rows]).tolist())
        return Links(self.ends[rows], radio, settings, Findings(incomplete=incomplete))


def on_terrain(
    dem: Dem, tx: Site, rx: Site, params: LinkParameters, spare_heights_m: FallbackHeights
) -> tuple[LinkParameters, list[str]]:
    """Return one row's parameters with the antenna heights used for it in its layer, and any warnings."""
    if np.isnan(spare_heights_m).all():
        return params, []
    for site in (tx, rx):
        dem.fetch_around(site, 1.0)
    return with_heights_above_ground(
        params, dem.check_site(tx), dem.check_site(rx, "receiver"), spare_heights_m
    )


def links_in(
    table: UserTable,
    options: LinkParameters | None,
    folder: Path = Path(),
    dock: LinkParameters | None = None,
) -> Links:
    """Return each row's ends and inputs, using `resolve_rows`. Pattern paths are relative to `folder`."""
    return links_read_by(reader_of(table, folder=folder), options, dock)


def links_read_by(
    reader: CellReader,
    options: LinkParameters | None,
    dock: LinkParameters | None = None,
) -> Links:
    """Like `links_in`, for a caller that also reads other columns of the table."""
    ends, table = read_ends(reader), InputTable(reader)
    read_ignored_at_sites(reader)
    resolved = resolve_rows([table], reader.found, options, dock)
    warn_unaimed(table, ends, resolved, reader.found)
    return Links.of(ends, resolved, reader.found)
