"""The settings, terrain, tasks and messages that the dock, the map tool and the layer watchers share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from diffgeo import CancelledError, Dem, DiffgeoError
from diffgeo.terrain import resolve_terrain

from .input_names import for_qgis
from .message_bar import TITLE, Buttons, push
from .settings import Settings
from .signals import Connections
from .tasks import Tasks
from .terrain import LAYER_SETTINGS, Terrain

if TYPE_CHECKING:
    from .results.tracker import Tracker


class Session(QObject):
    """The plugin's state for the open project."""

    changed = pyqtSignal()
    # The plugin sets this later, because the tracker needs an existing session.
    results: "Tracker"

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.project, self.tasks = iface, QgsProject.instance(), Tasks()
        self.settings = Settings.load(self.project)
        self._dem: tuple[Terrain, Dem] | None = None
        self._connections = Connections()
        self._connections.add(self.project.readProject, lambda _: self._reset(Settings.load(self.project)))
        self._connections.add(self.project.cleared, lambda: self._reset(Settings()))
        self._connections.add(self.project.layersRemoved, self._forget_layers)
        self._connections.add(self.project.writeProject, lambda _: self._save())

    def close(self) -> None:
        self._connections.clear()
        self._reset(self.settings)

    def _reset(self, settings: Settings) -> None:
        self.tasks.drop_all()
        self.settings, self._dem = settings, None
        self.changed.emit()

    def _save(self) -> None:
        """Save the settings, including suggested ones, with paths relative to the project's new folder."""
        if self.settings != Settings():
            self.settings.save(self.project)

    def _forget_layers(self, ids: list[str]) -> None:
        settings = self.settings
        rasters = (getattr(settings, key) for key in LAYER_SETTINGS.values())
        if {
            *settings.dem_layer_ids,
            *rasters,
            settings.link_layer,
            settings.towers_layer,
            settings.customers_layer,
            settings.population_layer,
            settings.candidates_layer,
            settings.area_layer,
            settings.avoid_layer,
        } & set(ids):
            # Otherwise the layer's file would stay open, and Windows would keep it locked.
            self._dem = None
            self.changed.emit()

    def update(self, **changes: Any) -> None:
        """Change some settings and store them in the project. Warn if a terrain option is now ignored."""
        settings = replace(self.settings, **changes)
        if settings != Settings.load(self.project):
            settings.save(self.project)
        _, known = resolve_terrain(self.terrain_values)
        self.suggest(**changes)
        for text in resolve_terrain(self.terrain_values)[1]:
            if text not in known:
                self.complain(text)

    def suggest(self, **changes: Any) -> None:
        """Change some settings without writing to the project, which may still be loading its settings."""
        settings = replace(self.settings, **changes)
        if settings != self.settings:
            self.settings = settings
            self.changed.emit()

    def layer(self, setting: str) -> Any:
        """Return the layer whose id is in a setting, or None."""
        return self.project.mapLayer(getattr(self.settings, setting))

    @property
    def dem_layers(self) -> list[Any]:
        layers = map(self.project.mapLayer, self.settings.dem_layer_ids)
        return [each for each in layers if each is not None]

    @property
    def has_terrain(self) -> bool:
        return bool(self.settings.terrain.copernicus or self.settings.dem_folder or self.dem_layers)

    @property
    def terrain_values(self) -> dict[str, Any]:
        """The value of each terrain option, by its id. A raster option has a list of layers."""
        layers = {name: list(filter(None, [self.layer(key)])) for name, key in LAYER_SETTINGS.items()}
        return asdict(self.settings.terrain) | layers

    def terrain(self) -> Terrain:
        return Terrain.of(self.dem_layers, self.settings.dem_folder, resolve_terrain(self.terrain_values)[0])

    def has_open(self, terrain: Terrain) -> bool:
        return self._dem is not None and self._dem[0] == terrain

    def close_terrain(self) -> None:
        """Close the terrain, because one of its files may have changed."""
        self._dem = None

    def keep_open(self, terrain: Terrain, dem: Dem) -> None:
        self._dem = terrain, dem

    def dem(self) -> Dem:
        """Return the chosen terrain. It stays open, with its cache, until something about it changes."""
        terrain = self.terrain()
        if self._dem is None or not self.has_open(terrain):
            self._dem = terrain, terrain.open()
        return self._dem[1]

    @property
    def step_m(self) -> float | None:
        return float(self.settings.terrain.step_m) or None

    def say(
        self,
        message: object,
        level: Any = Qgis.MessageLevel.Info,
        replaces: bool = False,
        buttons: Buttons | None = None,
    ) -> Any:
        """Show plain text in the message bar, and return its item.

        A message with `buttons` stays until the user closes it.
        """
        for item in self.iface.messageBar().items() if replaces else ():
            if item.title() == TITLE:
                self.iface.messageBar().popWidget(item)
        seconds = 8 if level == Qgis.MessageLevel.Info else 20
        return push(self.iface.messageBar(), for_qgis(message), level, seconds, buttons or {})

    def complain(self, error: object) -> None:
        if not isinstance(error, CancelledError):
            self.say(error, Qgis.MessageLevel.Warning)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show any diffgeo error from the enclosed user action in the message bar."""
        try:
            yield
        except DiffgeoError as error:
            self.complain(error)
