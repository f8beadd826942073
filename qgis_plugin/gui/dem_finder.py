"""Finds the rasters in the project that could be the terrain."""

from dataclasses import asdict
from itertools import combinations
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsProject, QgsRasterLayer, QgsRectangle
from qgis.PyQt.QtCore import QTimer

from diffgeo import Dem, DiffgeoError, Site
from diffgeo.inputs import quoted
from diffgeo.terrain import Routes, is_same_raster, looks_like_ground, resolve_terrain

from ..layers.point_converter import wgs84
from ..session import Session
from ..settings import Settings
from ..terrain import LAYER_SETTINGS, Terrain

# Tiles may overlap at their edges, by up to this fraction.
_MAX_OVERLAP = 0.1
# Only this many of the chosen layers are checked, because each one has to be opened.
_MAX_CHECKED = 10
_MAX_NAMED = 5


def _extent_in_degrees(layer: Any) -> QgsRectangle:
    """Return a layer's extent in WGS 84.

    `wgs84Extent` is not used, because it returns coordinates in the layer's CRS while the layer is being
    added.
    """
    try:
        return QgsCoordinateTransform(layer.crs(), wgs84(), QgsProject.instance()).transformBoundingBox(
            layer.extent()
        )
    except QgsCsException:
        return QgsRectangle(-180, -90, 180, 90)


def _are_tiles(layers: list[Any]) -> bool:
    """Return whether rasters have the same data type and lie side by side.

    If two rasters cover the same area, the user could mean either one.
    """

    def overlap(one: QgsRectangle, other: QgsRectangle) -> bool:
        return bool(one.intersect(other).area() > _MAX_OVERLAP * min(one.area(), other.area()))

    kinds = {each.dataProvider().sourceDataType(1) for each in layers}
    extents = [_extent_in_degrees(each) for each in layers]
    return len(kinds) == 1 and not any(overlap(*pair) for pair in combinations(extents, 2))


def has_other_role(session: Session, layer: Any) -> bool:
    """Return whether this layer, or another with the same raster, is the clutter or the land cover."""
    others = filter(None, map(session.layer, LAYER_SETTINGS.values()))
    return any(is_same_raster(each.source(), layer.source()) for each in others)


def _has_terrain_setting(settings: Settings) -> bool:
    return bool(settings.terrain.copernicus or settings.dem_folder or settings.dem_layer_ids)


def as_settings(ids: list[str]) -> dict[str, str]:
    """Return the settings that make these layers the terrain."""
    return {"dem_layer": "".join(ids[:1]), "dem_tiles": " ".join(ids[1:])}


def _names(layers: list[Any]) -> str:
    return quoted((each.name() for each in layers), _MAX_NAMED)


class DemFinder:
    """Guesses the terrain from the project's rasters. It never overrides the user's choice."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._looks_like_dem: dict[Terrain, bool | None] = {}
        self._checked: set[str] = set()
        self._guess: list[str] = []
        self._pointed_out: set[str] = set()
        self._message: tuple[str, list[str]] = "", []
        self._message_timer = QTimer(session, singleShot=True, timeout=self._say)

    def _is_ground(self, layer: Any) -> bool | None:
        """Return whether a layer looks like a DEM, or None if it cannot be read as one."""
        if not isinstance(layer, QgsRasterLayer) or layer.bandCount() != 1:
            return None
        options, _ = resolve_terrain(asdict(self._session.settings.terrain) | {"copernicus": False})
        try:
            terrain = Terrain.of([layer], "", options)
            if terrain not in self._looks_like_dem:
                self._looks_like_dem[terrain] = None
                with terrain.open() as dem:
                    self._looks_like_dem[terrain] = looks_like_ground(dem, layer.name())
        except DiffgeoError:
            return None
        return self._looks_like_dem[terrain]

    def _candidates(self) -> list[Any]:
        layers = self._session.project.mapLayers().values()
        return [each for each in layers if self._is_ground(each) and not has_other_role(self._session, each)]

    def guess(self) -> None:
        """If no terrain is chosen, use the project's only DEM or its tiles, and tell the user.

        Layers are never added to an existing terrain.
        """
        session = self._session
        if session.settings.dem_layer_ids == self._guess:
            self._drop_other_roles()
        if _has_terrain_setting(session.settings):
            self._point_out_new_tiles()
        # While a project is opening, it has settings that the session has not read yet.
        elif not _has_terrain_setting(Settings.load(session.project)) and _are_tiles(
            layers := self._candidates()
        ):
            self._guess = [each.id() for each in layers]
            session.suggest(**as_settings(self._guess))
            self._say_later(f"The terrain is now {_names(layers)}. If that is wrong, choose another DEM.")

    def _drop_other_roles(self) -> None:
        session = self._session
        if dropped := [each for each in session.dem_layers if has_other_role(session, each)]:
            self._guess = [each.id() for each in session.dem_layers if each not in dropped]
            session.say(
                f"The terrain no longer includes {_names(dropped)}, now used as clutter or land cover."
            )
            session.update(**as_settings(self._guess))

    def _point_out_new_tiles(self) -> None:
        """Mention unused tiles. If QGIS adds several files one at a time, only the first is guessed."""
        chosen = self._session.dem_layers
        if not chosen or self._session.settings.dem_layer_ids != self._guess:
            return
        tiles = [each for each in self._candidates() if each not in chosen and _are_tiles([*chosen, each])]
        if {each.id() for each in tiles} - self._pointed_out:
            self._pointed_out = {each.id() for each in tiles}
            self._say_later(
                f"The terrain is {_names(chosen)}. It does not include {_names(tiles)}. "
                "To add tiles, press + next to 'DEM'."
            )

    def _say_later(self, text: str) -> None:
        """Show one message for all layers that are added together, unless the user chooses a DEM first."""
        self._message = text, Settings.load(self._session.project).dem_layer_ids
        self._message_timer.start()

    def _say(self) -> None:
        session, (text, stored) = self._session, self._message
        if Settings.load(session.project).dem_layer_ids != stored:
            self._guess = []
        elif session.has_terrain:
            session.say(text)

    def warn_if_not_dem(self) -> None:
        """Warn once if a layer that the user chose does not look like a DEM."""
        for layer in self._session.dem_layers[:_MAX_CHECKED]:
            if layer.id() not in self._checked and self._is_ground(layer) is False:
                self._session.complain(
                    f"'{layer.name()}' may be a hillshade, a slope map or similar, judging by its name or "
                    "its values. Check that it contains ground elevations."
                )
            self._checked.add(layer.id())

    def tiles_left_out(self, dem: Dem, tx: Site, rx: Site) -> list[Any]:
        """Return the unused layers that cover a part of the path that is outside the terrain."""
        lon, lat = (each[0] for each in Routes.of(tx, rx).points(np.linspace(0, 1, 200)))
        is_outside = ~dem.ground.covers(lon, lat)
        lon, lat = lon[is_outside], lat[is_outside]

        def is_under_it(box: QgsRectangle) -> bool:
            is_across = (lon >= box.xMinimum()) & (lon <= box.xMaximum())
            return bool((is_across & (lat >= box.yMinimum()) & (lat <= box.yMaximum())).any())

        unused = (
            each for each in self._candidates() if each.id() not in self._session.settings.dem_layer_ids
        )
        return [each for each in unused if is_under_it(_extent_in_degrees(each))]
