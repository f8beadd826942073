"""Which of the project's rasters could be the terrain."""

from dataclasses import asdict
from itertools import combinations
from typing import Any

import numpy as np
from qgis.core import QgsRasterLayer, QgsRectangle

from diffgeo import Dem, DiffgeoError, Site
from diffgeo.terrain import Routes, looks_like_ground, resolve_terrain

from ..session import Session
from ..terrain import Terrain

# Tiles may share a rim.
_MOST_OVERLAP = 0.1
# Of the chosen layers, since each has to be opened.
_MOST_CHECKED = 10


def _are_tiles(layers: list[Any]) -> bool:
    """Rasters of one kind, side by side. Of two that cover the same place, either could be meant."""

    def overlap(one: QgsRectangle, other: QgsRectangle) -> bool:
        return bool(one.intersect(other).area() > _MOST_OVERLAP * min(one.area(), other.area()))

    kinds = {each.dataProvider().sourceDataType(1) for each in layers}
    extents = [each.wgs84Extent() for each in layers]
    return len(kinds) == 1 and not any(overlap(*pair) for pair in combinations(extents, 2))


class DemFinder:
    """It never overrules what the user has chosen."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._verdicts: dict[Terrain, bool | None] = {}
        self._checked: set[str] = set()
        self._guess: list[str] = []

    def _is_ground(self, layer: Any) -> bool | None:
        """None for a layer that cannot be read as a DEM at all."""
        if not isinstance(layer, QgsRasterLayer) or layer.bandCount() != 1:
            return None
        options, _ = resolve_terrain(asdict(self._session.settings.terrain) | {"copernicus": False})
        try:
            terrain = Terrain.of([layer], "", options)
            if terrain not in self._verdicts:
                self._verdicts[terrain] = None
                with terrain.open() as dem:
                    self._verdicts[terrain] = looks_like_ground(dem, layer.name())
        except DiffgeoError:
            return None
        return self._verdicts[terrain]

    def _candidates(self) -> list[Any]:
        layers, settings = self._session.project.mapLayers().values(), self._session.settings
        on_ground = settings.clutter_layer, settings.land_cover_layer
        return [each for each in layers if each.id() not in on_ground and self._is_ground(each)]

    def guess(self) -> None:
        """With no terrain chosen, take the project's only DEM, or its tiles; and later, further tiles."""
        settings = self._session.settings
        chosen = settings.dem_layer_ids
        if settings.terrain.copernicus or settings.dem_folder or (chosen and chosen != self._guess):
            return
        layers = self._candidates()
        found = list(dict.fromkeys([*chosen, *(each.id() for each in layers)]))
        if found != chosen and len(found) == len(layers) and _are_tiles(layers):
            self._guess = found
            self._session.suggest(dem_layer=found[0], dem_tiles=" ".join(found[1:]))

    def doubt_choice(self) -> None:
        """Say once if a layer that the user chose would not have been guessed."""
        for layer in self._session.dem_layers[:_MOST_CHECKED]:
            if layer.id() not in self._checked and self._is_ground(layer) is False:
                self._session.complain(
                    f"By its name or its values, '{layer.name()}' may be a hillshade, a slope or the like: "
                    "check that it holds the heights of the ground."
                )
            self._checked.add(layer.id())

    def tiles_left_out(self, dem: Dem, tx: Site, rx: Site) -> list[Any]:
        """Layers that lie under a part of the path which the terrain lacks."""
        lon, lat = (each[0] for each in Routes.of(tx, rx).points(np.linspace(0, 1, 200)))
        lacking = ~dem.ground.covers(lon, lat)
        lon, lat = lon[lacking], lat[lacking]

        def is_under_it(box: QgsRectangle) -> bool:
            is_across = (lon >= box.xMinimum()) & (lon <= box.xMaximum())
            return bool((is_across & (lat >= box.yMinimum()) & (lat <= box.yMaximum())).any())

        unused = (
            each for each in self._candidates() if each.id() not in self._session.settings.dem_layer_ids
        )
        return [each for each in unused if is_under_it(each.wgs84Extent())]
