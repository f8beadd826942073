"""Features as a table that the core can read."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from diffgeo import DiffgeoError, LinkParameters
from diffgeo.inputs import Links, Shapes, UserTable, links_in

from ..compat import LINE_GEOMETRY, from_qt
from .point_converter import PointConverter


class Features:
    """Some features of one layer. `places` is None for a table without geometry.

    `others` are more features of the layer. With them, a column is interpreted in the same way for one
    feature as for the whole layer. Relative paths of pattern files start at `folder`.
    """

    def __init__(
        self,
        features: Sequence[Any],
        names: Sequence[str],
        places: PointConverter | None,
        others: Sequence[Any] = (),
        chosen: Mapping[str, str] | None = None,
        columns_crs: str | None = None,
        folder: Path = Path(),
    ) -> None:
        self.folder = folder
        self.features, self.names, self.places = features, list(names), places
        self.table = UserTable(
            self.names,
            len(features),
            cache(partial(self._cells, features)),
            self._shapes(places) if places else None,
            chosen or {},
            columns_crs,
            other_cells=partial(self._cells, others),
        )

    def __len__(self) -> int:
        return len(self.features)

    def _cells(self, features: Sequence[Any], name: str) -> list[Any]:
        index = self.names.index(name)
        return [from_qt(feature.attribute(index)) for feature in features]

    def _shapes(self, places: PointConverter) -> Shapes:
        count = len(self)
        shapes = Shapes(np.full((count, 4), np.nan), np.zeros(count, int), np.zeros(count, bool), places.name)
        for row, feature in enumerate(self.features):
            shape = feature.geometry()
            if shape.isEmpty():
                continue
            shapes.vertex_counts[row] = vertex_count = shape.constGet().nCoordinates()
            shapes.is_line[row] = shape.type() == LINE_GEOMETRY
            try:
                first, last = places.site(shape.vertexAt(0)), places.site(shape.vertexAt(vertex_count - 1))
                shapes.ends[row] = first.lat, first.lon, last.lat, last.lon
            except DiffgeoError as error:
                shapes.errors[row] = str(error)
        return shapes

    def stored(self, result: str) -> list[Any]:
        """Return a stored result of each feature. The values are None if the layer has no such field."""
        results = self.table.results
        return self.table.cells(results[result]) if result in results else [None] * len(self)

    def links(self, options: LinkParameters | None, dock: LinkParameters | None = None) -> Links:
        """Return each link's ends and inputs. `options` is None for an edit. `dock` has the dock's values."""
        return links_in(self.table, options, self.folder, dock)
