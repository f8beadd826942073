"""In the dock and in Processing, the same value counts as in the release, except where corrected.

An "option" is a box of the dock, or a parameter of the algorithm.
"""

import sys

import processing
import pytest
from qgis.core import (
    QgsApplication,
    QgsPointXY,
    QgsProcessingException,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)

from ...qgis_plugin.desktop.user import OUT, WGS84, User, canvas, converted, iface, own_layer, project, rows
from ...support import SAMPLE_DEM
from .. import precedence_cases as cases
from ..precedence_cases import DOCK_CASES, ERROR, INPUTS, PROCESSING_CASES, RX, TX, link_outcome
from ..precedence_corrections import differences

RECORDS = cases.read_records()
_PLACE_COLUMNS = ("lat", "lon", "tx_lat", "tx_lon", "rx_lat", "rx_lon")
_TEXT_COLUMNS = ("warnings", "error", "polarization", "method", "own_method", "pattern")
# The input that an edit changes, from 1 dB to its default.
EDITED = "rx_feeder_loss_db"
_PARAMETERS = {"tx_height_m": "TX_HEIGHT", "rx_height_m": "RX_HEIGHT"}
# The boxes that do not have the input's name, and the unit to type.
_BOXES = {
    "frequency_mhz": ("frequency_hz", ""),
    "tx_height_amsl_m": ("tx_height_m", " masl"),
    "rx_height_amsl_m": ("rx_height_m", " masl"),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """With the files that the cases name. No outcome may depend on the ITU's climate maps."""
    monkeypatch.setitem(sys.modules, "itur", None)
    cases.write_files(tmp_path)
    canvas.setRenderFlag(False)
    yield tmp_path
    canvas.setRenderFlag(True)


def layer_of(table, points, folder):
    """A layer in the project, with a feature on these points for each row."""
    table = [cases.with_paths(row, folder) for row in table]
    names = [name for name in {name: None for row in table for name in row} if name not in _PLACE_COLUMNS]
    texts = {*_TEXT_COLUMNS, *(name for row in table for name in row if isinstance(row[name], str))}
    fields = [f"{name}:{'string(0)' if name in texts else 'double'}" for name in names]
    features = [(points, *map(row.get, names)) for row in table]
    return own_layer(fields, features, crs="EPSG:4326", kind="Point" if len(points) == 1 else "LineString")


def links_of(batch, folder, **more):
    """The stored loss is emptied, or a link that was not computed would seem to have kept its values."""
    table = [cases.link_row(case, RECORDS) | more for case in batch]
    return layer_of([row | {"loss_db": None} if "loss_db" in row else row for row in table], [TX, RX], folder)


def sites_of(batch, end, folder, **more):
    table = [row | more for row in cases.site_rows(batch, end)]
    return layer_of(table, [TX if end == "tx" else RX], folder)


def remove_layers(user):
    """Remove all but the terrain."""
    for layer in project.mapLayers().values():
        if isinstance(layer, QgsVectorLayer):
            layer.rollBack()
    canvas.snappingUtils().clearAllLocators()
    terrain = user.dock.form.widgets["dem_layer"].currentLayer()
    project.removeMapLayers([key for key, layer in project.mapLayers().items() if layer is not terrain])


def check(name, of_front_ends, found):
    # For `record_precedence`.
    (OUT / f"precedence-{name}.txt").write_text(cases.as_lines(found), "utf-8")
    if report := differences([case for group in of_front_ends for case in group], found):
        pytest.fail(report, pytrace=False)


class Algorithms:
    """Each public method runs a batch of cases, and gives their outcomes in order."""

    def __init__(self, folder):
        self.folder = folder

    def _run(self, name, options, **given):
        algorithm = QgsApplication.processingRegistry().algorithmById(f"diffgeo:{name}")
        for key, value in cases.with_paths(options, self.folder).items():
            parameter = algorithm.parameterDefinition(_PARAMETERS.get(key, key.upper()))
            given[parameter.name()] = (
                parameter.options().index(value) if parameter.type() == "enum" else value
            )
        return processing.run(algorithm.id(), {"DEM": str(SAMPLE_DEM), "OUTPUT": "TEMPORARY_OUTPUT"} | given)

    def _sites(self, batch):
        towers, customers = (sites_of(batch, end, self.folder) for end in ("tx", "rx"))
        return {"INPUT": towers, "TARGETS": customers}

    def linkloss(self, batch):
        made = self._run("linkloss", batch[0].options, INPUT=links_of(batch, self.folder))
        return map(link_outcome, rows(made["OUTPUT"]))

    def pairs(self, batch):
        lines = self._run("pairs", {}, **self._sites(batch))["OUTPUT"]
        return map(link_outcome, rows(self._run("linkloss", batch[0].site_options, INPUT=lines)["OUTPUT"]))

    def qualify(self, batch):
        made = self._run("qualify", batch[0].site_options, **self._sites(batch), LINKS="TEMPORARY_OUTPUT")
        return cases.customer_outcomes(rows(made["OUTPUT"]), rows(made["LINKS"]))

    def coverage(self, batch):
        area = {"RADIUS_M": cases.MAP_RADIUS_M, "RESOLUTION_M": cases.MAP_CELL_M}
        made = self._run("coverage", batch[0].site_options, INPUT=sites_of(batch, "tx", self.folder), **area)
        return [cases.raster_outcome(made["OUTPUT"])]


@pytest.mark.parametrize("front_end", PROCESSING_CASES)
def test_in_processing_the_same_value_counts_as_in_the_release(new_user, folder, front_end):
    run, found = getattr(Algorithms(folder), front_end.partition(".")[2]), {}
    for batch in cases.tables_of(PROCESSING_CASES[front_end]):
        try:
            found |= zip(batch, run(batch), strict=True)
        except QgsProcessingException as error:
            found |= dict.fromkeys(batch, cases.CRASH if "Traceback" in str(error) else ERROR)
        project.removeAllMapLayers()
    check(front_end, [PROCESSING_CASES[front_end]], found)


class Dock:
    """A new project with some boxes set. Each public method gives the outcomes of a batch of cases."""

    def __init__(self, options, folder):
        self.user, self.folder = User(), folder
        project.addMapLayer(QgsRasterLayer(str(SAMPLE_DEM), "Terrain", "gdal"))
        self.user.wait()
        self._typed = {}
        self._set(options)

    def _set(self, options):
        texts = {}
        for name, value in options.items() - self._typed.items():
            box, unit = _BOXES.get(name, (name, ""))
            if isinstance(value, str):
                self.user.choose(name, value)
            else:
                texts[box] = f"{value}{unit}"
        self._typed |= options
        if texts:
            self.user.enter(**texts)

    def _links(self, batch, **more):
        layer = links_of(batch, self.folder, **more)
        self.user.choose("link_layer", layer)
        return layer

    def edit(self, batch):
        layer = self._links(batch, **{EDITED: 1})
        layer.startEditing()
        layer.beginEditCommand("Attribute changed")
        for feature in layer.getFeatures():
            layer.changeAttributeValue(feature.id(), layer.fields().indexOf(EDITED), 0.0)
        layer.endEditCommand()
        self.user.wait()
        return map(link_outcome, rows(layer))

    def compute(self, batch):
        layer = self._links(batch)
        self.user.press("compute")
        return map(link_outcome, rows(layer))

    def _sites(self, batch, ends, **changes):
        """The context is typed into the dock, except a pattern, which only a site can have."""
        context = dict(batch[0].context)
        pattern = {"pattern": context.pop("pattern")} if "pattern" in context else {}
        self._set(context | {"coverage_radius_m": cases.MAP_RADIUS_M / 1000})
        layers = {}
        for end in ends:
            more = (pattern if end == "tx" else {}) | (changes if end == batch[0].end else {})
            layers[end] = sites_of(batch, end, self.folder, **more)
            iface.setActiveLayer(layers[end])
            self.user.press("sites_use")
        crs = canvas.mapSettings().destinationCrs()
        corners = (converted(QgsPointXY(lon, lat), WGS84, crs) for lat, lon in (TX, RX))
        canvas.setExtent(QgsRectangle(*corners).scaled(3))
        return layers

    def _drawn(self):
        found = rows(self.user.links) if self.user.links else []
        return [link_outcome(found[0]) if found else ERROR]

    def draw(self, batch):
        self._sites(batch, ("tx", "rx"))
        self.user.draw(TX, RX)
        return self._drawn()

    def site_edit(self, batch):
        (case,) = batch
        sites = self._sites(batch, ("tx", "rx"), **{case.header: case.value("record")})[case.end]
        self.user.draw(TX, RX)
        if case.cell != "absent":
            self.user.edit(
                self.user.links, self.user.link.id(), **{INPUTS[case.input].column: case.value("cell")}
            )
        self.user.edit(sites, 1, **{case.header: case.value("site")})
        return self._drawn()

    def coverage(self, batch):
        self._sites(batch, ("tx",))
        before = set(project.mapLayers())
        self.user.press("coverage")
        self.user.click(TX)
        maps = [layer for key, layer in project.mapLayers().items() if key not in before]
        return [cases.raster_outcome(maps[0].source()) if maps else ERROR]


def test_in_the_dock_the_same_value_counts_as_in_the_release(new_user, folder):
    found, every = {}, [case for group in DOCK_CASES.values() for case in group]

    def boxes(case):
        """Cases with the same boxes share a project. Those of links come first, and need no context."""
        is_bare = not case.options and case.front_end in ("dock.edit", "dock.compute")
        return None if is_bare else (case.input, case.option)

    for group in cases.batches(every, boxes):
        new_user.close_project()
        dock = Dock(group[0].options, folder)
        for batch in cases.tables_of(group):
            found |= zip(batch, getattr(dock, batch[0].front_end.partition(".")[2])(batch), strict=True)
            iface.actionPan().trigger()
            remove_layers(dock.user)
    check("dock", DOCK_CASES.values(), found)
