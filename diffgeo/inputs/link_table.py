"""A user's table of links, as plain arrays."""

from dataclasses import dataclass, field

from ..arrays import FloatArray, IntArray
from ..errors import PathError
from ..terrain.site import Site
from .parameters import LinkParameters
from .radio import parameters_at


@dataclass
class Links:
    """Links to work out. `ends` has rows of tx_lat, tx_lon, rx_lat, rx_lon; notes are by row number."""

    ends: FloatArray
    radio: dict[str, FloatArray]
    errors: dict[int, str] = field(default_factory=dict)
    warnings: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ends)

    def one(self, row: int, params: LinkParameters) -> tuple[Site, Site, LinkParameters]:
        """One link's sites, and `params` with its own values."""
        if row in self.errors:
            raise PathError(self.errors[row])
        tx, rx = (Site(lat=lat, lon=lon) for lat, lon in self.ends[row].reshape(2, 2).tolist())
        return tx, rx, parameters_at(self.radio, row, params)

    def subset(self, rows: IntArray) -> "Links":
        errors, warnings = (
            {new: notes[old] for new, old in enumerate(rows.tolist()) if old in notes} if notes else {}
            for notes in (self.errors, self.warnings)
        )
        return Links(
            self.ends[rows], {name: values[rows] for name, values in self.radio.items()}, errors, warnings
        )
