"""A point layer of sites, and the values that each site gives to a link.

An end of a link belongs to a site if it has the site's position and name. Neither layer needs a key, so
the match survives a save, an export and new feature ids.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Generic, TypeVar

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsProject, QgsVectorLayer

from diffgeo import Site
from diffgeo.inputs import Sites, has_customer_results, text_of

from ..compat import POINT_GEOMETRY
from ..settings import Settings
from .edited_layer import EditedLayer
from .features import Features

ENDS = ("tx", "rx")
OTHER_END = {"tx": "rx", "rx": "tx"}
_MARK = "diffgeo/sites"
# About 10 cm, which is more than the rounding error of a file format or a change of CRS.
_SAME_PLACE_DEG = 1e-6
# For more positions than this, reading the whole layer is faster than one request for each.
_FEW_PLACES = 10

Item = TypeVar("Item")


@dataclass(frozen=True)
class SiteRecord:
    """A site, read for one end of a link. `cells` has the column names that a paired link would have."""

    fid: int
    site: Site
    inputs: dict[str, Any]
    cells: dict[str, Any]
    # The table that the site was read from, and its row in that table.
    sites: Sites
    row: int
    # The name that the site's name column has in a paired link. It is empty if there is no such column.
    name_column: str = ""
    error: str = ""
    warning: str = ""
    has_ignored_cell: bool = False
    # Whether the record represents all rows at its position, and gives no values. See `towers.py`.
    is_tower: bool = False
    is_deleted: bool = False

    @cached_property
    def filled_inputs(self) -> set[str]:
        """The inputs whose cell is not empty, including cells that cannot be read."""
        return set() if self.is_tower else self.sites.filled_inputs(self.row)

    @property
    def note_for_links(self) -> str:
        """The note for the site's links, if the site was deleted or one of its cells could not be used."""
        if self.is_deleted:
            return f"The site {self.title if self.site.name else f'at {self.site}'} was deleted."
        reason = self.error or (self.warning if self.has_ignored_cell else "")
        return reason and f"In {self.title}: {reason}"

    @property
    def title(self) -> str:
        return f"'{self.site.name}'" if self.site.name else f"the site at {self.site}"


def records_of(features: Features, end: str) -> list[SiteRecord]:
    """Return a record for each feature that has a position."""
    shapes = features.table.shapes
    if shapes is None or not (shapes.vertex_counts == 1).any():
        return []
    sites = Sites(features.table, end, "Site", features.table, features.folder)
    inputs, found = sites.own_inputs()
    paired = {name: sites.paired_name(name) for name in sites.columns}
    name_column = paired.get(sites.name_column, "")
    return [
        SiteRecord(
            features.features[row].id(),
            Site(
                lat=float(sites.positions[row, 0]),
                lon=float(sites.positions[row, 1]),
                name=sites.own_names[row],
            ),
            inputs[row],
            {new: features.table.cells(old)[row] for old, new in paired.items()},
            sites,
            row,
            name_column,
            found.errors.get(row, ""),
            found.row_warnings.get(row, ""),
            row in found.incomplete,
        )
        for row in sites.rows.tolist()
    ]


def name_in(cell: Any) -> str:
    """Convert a cell to a site's name."""
    return text_of(cell).removesuffix(".0") if isinstance(cell, float) else text_of(cell)


def is_same_position(first: Site, second: Site) -> bool:
    return max(abs(first.lat - second.lat), abs(first.lon - second.lon)) <= _SAME_PLACE_DEG


class PositionIndex(Generic[Item]):
    """An index of items by their position."""

    def __init__(self, placed: Iterable[tuple[Site, Item]]) -> None:
        self._squares: dict[tuple[int, int], list[tuple[Site, Item]]] = defaultdict(list)
        for site, item in placed:
            self._squares[self._square(site)].append((site, item))

    @staticmethod
    def _square(site: Site) -> tuple[int, int]:
        return math.floor(site.lat / _SAME_PLACE_DEG), math.floor(site.lon / _SAME_PLACE_DEG)

    def at(self, site: Site) -> list[Item]:
        row, column = self._square(site)
        around = product(range(row - 1, row + 2), range(column - 1, column + 2))
        near = (each for square in around for each in self._squares.get(square, ()))
        return [item for place, item in near if is_same_position(place, site)]


def ids_near(layer: EditedLayer, sites: Collection[Site]) -> set[int] | None:
    """Return the ids of the features that may touch one of these positions. None means all features."""
    if len(sites) > _FEW_PLACES:
        return None
    ids: set[int] = set()
    # The provider is queried directly. For a rectangle, the layer would read each moved feature from its
    # file, one by one.
    provider, buffer = layer.layer.dataProvider(), layer.layer.editBuffer()
    added = {fid: each.geometry() for fid, each in buffer.addedFeatures().items()} if buffer else {}
    unsaved = added | dict(buffer.changedGeometries()) if buffer else {}
    for site in sites:
        around = product((-2 * _SAME_PLACE_DEG, 2 * _SAME_PLACE_DEG), repeat=2)
        corners = [layer.places.point(site.lon + east, site.lat + north) for north, east in around]
        box = QgsGeometry.fromMultiPointXY(corners).boundingBox()
        request = QgsFeatureRequest(box).setNoAttributes().setFlags(QgsFeatureRequest.Flag.ExactIntersect)
        ids |= {each.id() for each in provider.getFeatures(request)}
        ids |= {fid for fid, shape in unsaved.items() if shape.intersects(box)}
    return ids


class SiteLayer(EditedLayer):
    """A point layer whose features are sites."""

    site_end = "tx"

    @property
    def is_marked(self) -> bool:
        """Whether the user draws links from this layer.

        Links also follow an unmarked layer if they were paired from it.
        """
        return str(self.layer.customProperty(_MARK, "")) == "yes"

    def mark(self, is_marked: bool) -> None:
        self.layer.setCustomProperty(_MARK, "yes" if is_marked else "no")
        QgsProject.instance().setDirty(True)

    @property
    def is_declined(self) -> bool:
        """Whether the user has said that these points are not sites, so that no link follows them."""
        return str(self.layer.customProperty(_MARK, "")) == "no"

    def contains_customers(self, settings: Settings) -> bool:
        """Whether the rows are customers. Several customers at one position do not form a tower."""
        return self.layer.id() == settings.customers_layer or has_customer_results(self.names)

    def paired_names(self, end: str) -> list[str]:
        sites = Sites(self.headers, end, "Site", self.headers)
        return list(map(sites.paired_name, sites.columns))

    def records_at(self, sites: Collection[Site], end: str) -> PositionIndex[SiteRecord]:
        records = records_of(self.features(ids_near(self, sites)), end)
        # Sort in the order of the table, with unsaved rows last. A spatial index gives an arbitrary order.
        records.sort(key=lambda each: (each.fid < 0, abs(each.fid)))
        return PositionIndex((each.site, each) for each in records)


def is_point_layer(layer: Any) -> bool:
    return isinstance(layer, QgsVectorLayer) and layer.isValid() and layer.geometryType() == POINT_GEOMETRY


def marked_layers(project: QgsProject) -> Iterator[SiteLayer]:
    """Return the layers that links are drawn from, from the top of the layer list down."""
    layers = map(SiteLayer, filter(is_point_layer, project.layerTreeRoot().layerOrder()))
    return (each for each in layers if each.is_marked)
