"""Features as a table that the core can read."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from diffgeo import DiffgeoError, LinkParameters
from diffgeo.inputs import Links, Shapes, UserTable, links_in

from ..compat import LINE_GEOMETRY, from_qt
from .places import Places


class Features:
    """Some features of one layer. `places` is None for a table without geometry.

    `others` are more of the layer's features, so that a column means the same for one of them as for all.
    Pattern files are looked for from `folder`.
    """

    def __init__(
        self,
        features: Sequence[Any],
        names: Sequence[str],
        places: Places | None,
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

    def _shapes(self, places: Places) -> Shapes:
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
        """An earlier result of each feature; None where the layer has none."""
        results = self.table.results
        return self.table.cells(results[result]) if result in results else [None] * len(self)

    def links(self, options: LinkParameters | None, dock: LinkParameters | None = None) -> Links:
        """Each link's ends and inputs. An edit has no `options`; `dock` has what the dock shows."""
        return links_in(self.table, options, self.folder, dock)
