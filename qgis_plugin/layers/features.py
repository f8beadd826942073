"""Features as the core's links."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from diffgeo import DiffgeoError, FileError, LinkParameters
from diffgeo.arrays import FloatArray
from diffgeo.inputs import (
    NOT_A_LINE,
    Links,
    bent_line_warning,
    end_columns,
    note_unread,
    parse_coordinates,
    position_columns,
    radio_columns,
    read_radio,
    result_columns,
)

from ..compat import LINE_GEOMETRY, from_qt
from .places import Places


class Features:
    """Some features of one layer. `places` is None for a table without geometry."""

    def __init__(self, features: Sequence[Any], names: Sequence[str], places: Places | None) -> None:
        self.features, self.names, self.places = features, list(names), places
        self.results = result_columns(self.names)
        self.own_names = [name for name in names if name not in self.results.values()]

    def __len__(self) -> int:
        return len(self.features)

    def cells(self, name: str) -> list[Any]:
        index = self.names.index(name)
        return [from_qt(feature.attribute(index)) for feature in self.features]

    def stored(self, result: str) -> list[Any]:
        """An earlier result of each feature; None where the layer has none."""
        return self.cells(self.results[result]) if result in self.results else [None] * len(self)

    def links(self, params: LinkParameters, as_computed: bool = False) -> Links:
        """Each link's ends and parameters: its own, or else those of `params`.

        With `as_computed`, the values that it was last computed with come before `params`.
        """
        links = Links(np.full((len(self), 4), np.nan), {})
        if self.places:
            self._read_lines(self.places, links)
        elif columns := end_columns(self.own_names):
            for index, column in enumerate(columns.values()):
                cells = self.cells(column.name)
                links.ends[:, index] = parse_coordinates(cells, column.name, index % 2 == 0, links.errors)
        else:
            raise FileError(
                "The layer has no lines and no columns tx_lat, tx_lon, rx_lat and rx_lon: add either."
            )
        note_unread(self.own_names, self.cells, params, links.warnings)
        earlier = self._used() if as_computed else {}
        links.radio = read_radio(
            radio_columns(self.own_names), self.cells, len(self), params, links.errors, earlier
        )
        return links

    def _read_lines(self, places: Places, links: Links) -> None:
        for row, feature in enumerate(self.features):
            line = feature.geometry()
            if line.isEmpty() or line.type() != LINE_GEOMETRY:
                links.errors[row] = NOT_A_LINE
                continue
            count = line.constGet().nCoordinates()
            if count > 2:
                links.warnings[row] = bent_line_warning(count)
            try:
                tx, rx = places.site(line.vertexAt(0)), places.site(line.vertexAt(count - 1))
                links.ends[row] = tx.lat, tx.lon, rx.lat, rx.lon
            except DiffgeoError as error:
                links.errors[row] = str(error)

    def positions(self) -> FloatArray:
        """A row of latitude and longitude for each point, or for each row of a table of sites."""
        positions = np.full((len(self), 2), np.nan)
        errors: dict[int, str] = {}
        if self.places:
            for row, feature in enumerate(self.features):
                shape = feature.geometry()
                if shape.isEmpty() or shape.constGet().nCoordinates() != 1:
                    raise FileError(f"Site {row + 1} is not one point: give it one, or leave it out.")
                site = self.places.site(shape.vertexAt(0))
                positions[row] = site.lat, site.lon
        elif columns := position_columns(self.names):
            for index, column in enumerate(columns.values()):
                positions[:, index] = parse_coordinates(
                    self.cells(column.name), column.name, index == 0, errors
                )
        elif len(self):
            raise FileError("The layer has no points and no columns lat and lon: add either.")
        if errors:
            raise FileError(f"Site {min(errors) + 1}: {errors[min(errors)]}")
        return positions

    def _used(self) -> dict[str, FloatArray]:
        mhz, tx_m, rx_m, k_factor = (
            np.array(self.stored(f"used_{name}"), dtype=float)
            for name in ("frequency_mhz", "tx_height_m", "rx_height_m", "k_factor")
        )
        k_factor[np.isnan(k_factor) & ~np.isnan(mhz)] = np.inf
        return {"frequency_hz": mhz * 1e6, "tx_height_m": tx_m, "rx_height_m": rx_m, "k_factor": k_factor}

    def methods(self, otherwise: str) -> list[str]:
        """The method that each link names."""
        return [str(method or otherwise).strip() for method in self.stored("method")]
