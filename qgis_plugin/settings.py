"""The dock's settings, which are stored in the project as one text entry for each value."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, TypeVar

from qgis.core import QgsProject

from diffgeo import FileError, LinkParameters
from diffgeo.inputs import INPUTS, Name

from .terrain import OFFERED, TerrainOptions

SCOPE = "diffgeo"
FORMAT_VERSION = 1
_WORDS = {"True": True, "False": False, "None": None}

# The input id for each setting of the customer's radio.
CUSTOMER_INPUTS = {
    "customer_radio": "rx_radio",
    "customer_height_m": "rx_height_m",
    "customer_gain_dbi": "rx_gain_dbi",
    "customer_sensitivity_dbm": "sensitivity_dbm",
    "customer_power_dbm": "return_power_dbm",
    "customer_surroundings": "rx_surroundings",
}

# The input id for each setting of a new site's antenna and radio.
NEW_SITE_INPUTS = {
    "new_site_height_m": "tx_height_m",
    "new_site_frequency_hz": "frequency_hz",
    "new_site_power_dbm": "tx_power_dbm",
    "new_site_gain_dbi": "tx_gain_dbi",
    "new_site_sensitivity_dbm": "return_sensitivity_dbm",
}

Group = TypeVar("Group")


@dataclass(frozen=True)
class Settings:
    """The dock's settings.

    A layer is stored as its id. Do not rename the fields, because their names are stored in projects.
    """

    dem_layer: str = ""
    # More terrain layers, as ids separated by spaces, and a folder of tiles.
    dem_tiles: str = ""
    dem_folder: str = ""
    clutter_layer: str = ""
    land_cover_layer: str = ""
    link_layer: str = ""
    # How far an end may move to reach the highest ground. With 0, it stays where it was clicked.
    summit_radius_m: float = 0.0
    coverage_radius_m: float = 10_000.0
    relay_height_m: float = 10.0
    # The criteria for Minimum Antenna Heights, and which solution is selected at first.
    clearance_f1: float | None = 0.6
    low_k_clearance_f1: float | None = None
    max_loss_db: float | None = None
    min_margin_db: float | None = None
    raised: str = "equal"
    terrain: TerrainOptions = field(default_factory=TerrainOptions)
    params: LinkParameters = field(default_factory=lambda: LinkParameters(2.4e9))
    # The ids of the inputs that the user has set, separated by spaces. The values alone do not show this,
    # because an input can be set to its default.
    set_inputs: str = ""
    # The settings of the Network tab. Its range is `coverage_radius_m`.
    towers_layer: str = ""
    customers_layer: str = ""
    customer_radio: str = ""
    customer_height_m: float | None = None
    customer_gain_dbi: float | None = None
    customer_sensitivity_dbm: float | None = None
    customer_power_dbm: float | None = None
    customer_surroundings: str = INPUTS["rx_surroundings"].default
    # The settings of New Sites and Mesh.
    new_site_count: float = 3.0
    new_site_height_m: float | None = None
    new_site_frequency_hz: float | None = None
    new_site_power_dbm: float | None = None
    new_site_gain_dbi: float | None = None
    new_site_sensitivity_dbm: float | None = None
    weight_column: str = ""
    population_layer: str = ""
    needs_backhaul: bool = False
    repeater_count: float = 0.0
    repeater_height_m: float | None = None
    candidates_layer: str = ""
    area_layer: str = ""
    avoid_layer: str = ""

    @property
    def options(self) -> LinkParameters:
        """The inputs that the user has set in the dock. The initial frequency does not count as set."""
        untouched = Settings().params
        changed = [name for name, value in self.params.given.items() if value != getattr(untouched, name)]
        names = INPUTS.keys() & {*changed, *self.set_inputs.split()}
        return LinkParameters.of({name: getattr(self.params, name) for name in names})

    @property
    def _shared_options(self) -> LinkParameters:
        """The defaults that apply to every path of the network.

        They do not include a frequency, an antenna or a link budget that was typed for a single link.
        """
        given = self.options.given.items()
        return LinkParameters.of(
            {name: value for name, value in given if not INPUTS[name].end and name != "frequency_hz"}
        )

    @property
    def mesh_options(self) -> LinkParameters:
        """The `_shared_options` and the surroundings. A node is not assumed to have a customer's radio."""
        given = self.network_options.given
        own = {name: given[name] for name in ("rx_surroundings",) if name in given}
        return LinkParameters.of(self._shared_options.given | own)

    @property
    def network_options(self) -> LinkParameters:
        """The `_shared_options` and the customer's radio, which are used where a site's cell is empty."""
        own = {
            name: getattr(self, setting)
            for setting, name in CUSTOMER_INPUTS.items()
            if getattr(self, setting) != getattr(Settings, setting)
        }
        if not (self.params.radios and self.params.radios.find(self.customer_radio)):
            own.pop("rx_radio", None)
        return LinkParameters.of(self._shared_options.given | own)

    @property
    def dem_layer_ids(self) -> list[str]:
        return [*filter(None, [self.dem_layer]), *self.dem_tiles.split()]

    def save(self, project: QgsProject) -> None:
        project.writeEntry(SCOPE, "format", str(FORMAT_VERSION))
        _save(self._with_paths(project.writePath), project, "")

    @classmethod
    def load(cls, project: QgsProject) -> "Settings":
        """Return the project's settings. A setting that is missing or unreadable keeps its default."""
        return _load(cls(), project, "")._with_paths(project.readPath)

    def _with_paths(self, converted: Callable[[str], str]) -> "Settings":
        files = (name for name, row in OFFERED.items() if row.kind == "csv")
        terrain = replace(self.terrain, **{name: converted(getattr(self.terrain, name)) for name in files})
        return replace(self, dem_folder=converted(self.dem_folder), terrain=terrain)


def _save(group: Any, project: QgsProject, prefix: str) -> None:
    for each in fields(group):
        value = getattr(group, each.name)
        if isinstance(group, LinkParameters) and not group.is_given(each.name):
            # Otherwise a power that was derived from an EIRP would be loaded as if the user had set it.
            value = INPUTS[each.name].default
        if each.name == "radios":
            project.writeEntry(SCOPE, prefix + each.name, project.writePath(value.path) if value else "")
        elif is_dataclass(value):
            _save(value, project, f"{prefix}{each.name}/")
        else:
            project.writeEntry(SCOPE, prefix + each.name, str(value))


def _load(defaults: Group, project: QgsProject, prefix: str) -> Group:
    group: Any = defaults
    for each in fields(group):
        value: Any = getattr(group, each.name)
        text = project.readEntry(SCOPE, prefix + each.name)[0]
        with contextlib.suppress(ValueError, FileError):
            if each.name == "radios":
                value = project.readPath(text) if text else None
            elif isinstance(INPUTS.get(each.name), Name):
                value = text if getattr(group, "radios", None) and text not in ("", "None") else None
            elif is_dataclass(value):
                value = _load(value, project, f"{prefix}{each.name}/")
            elif isinstance(value, str):
                value = text or value
            elif text:
                value = _WORDS[text] if text in _WORDS else float(text)
            # A value that was saved as its default must not count as given.
            if value != getattr(group, each.name):
                group = replace(group, **{each.name: value})
    return group  # type: ignore[no-any-return]
