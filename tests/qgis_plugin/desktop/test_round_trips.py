"""Every input, in each kind of layer, through QGIS's Save As and through Processing's outputs."""

import processing
import pytest
from qgis.core import QgsVectorFileWriter, QgsVectorLayer

from diffgeo.inputs import INPUTS, result_columns

from ...inputs.export_cases import KINDS, RX, TOGETHER, TX, assert_survives, assert_warned
from ...support import SAMPLE_DEM
from .user import own_layer, project, rows

SAVED_AS = ["shp", "gpkg", "geojson", "csv", "kml", "xlsx"]
# Processing writes the other formats as Save As does.
WAYS = [*SAVED_AS, "output.shp", "output.gpkg"]


def layer(cells, *places):
    """Return a layer that also has its coordinates as columns, because a workbook has no geometry."""
    prefixes = ("tx_", "rx_") if len(places) > 1 else ("",)
    for prefix, (lat, lon) in zip(prefixes, places, strict=True):
        cells = cells | {f"{prefix}lat": lat, f"{prefix}lon": lon}
    fields = [f"{name}:{'string' if isinstance(each, str) else 'double'}" for name, each in cells.items()]
    kind = "LineString" if len(places) > 1 else "Point"
    return own_layer(fields, [(places, *cells.values())], crs="EPSG:4326", kind=kind)


def saved_as(source, file):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(file.suffix)
    options.layerOptions = ["GEOMETRY=AS_WKT"] * (file.suffix == ".csv")
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(
        source, str(file), project.transformContext(), options
    )[0]
    exported = QgsVectorLayer(str(file), "Export", "ogr")
    if file.suffix == ".csv":
        # A CSV file has no CRS, and Processing needs one.
        exported.setCrs(source.crs())
    return exported


def run(algorithm, values, **given):
    """`values` are inputs by id."""
    for name, value in values.items():
        row = INPUTS[name]
        if row.instead_of and row.shares_option:
            row, value = INPUTS[row.instead_of], f"{value} {'masl' if 'amsl' in name else 'dBm EIRP'}"
        elif hasattr(row, "options"):
            value = row.options.index(value)
        given[row.processing] = str(value) if hasattr(value, "suffix") else value
    terrain = {"DEM": str(SAMPLE_DEM)} if algorithm != "pairs" else {}
    made = processing.run(f"diffgeo:{algorithm}", {"OUTPUT": "memory:"} | terrain | given)
    return {
        name: QgsVectorLayer(each, name) if isinstance(each, str) else each for name, each in made.items()
    }


def result(links):
    (row,) = rows(links)
    return {name: row[column] for name, column in result_columns(list(row)).items()}


class Trip:
    """One case's layers. Each kind is made by an algorithm, except those that the user supplies."""

    def __init__(self, case, folder):
        self.folder, self.options = folder, case.options(folder)
        self.links = layer(case.cells(folder), TX, RX)
        self.sites = layer(case.cells(folder, "tx"), TX), layer(case.cells(folder, "rx"), RX)
        self.made = {}
        self.first = result(self.make("computed"))

    def qualify(self, towers, homes, **outputs):
        return run("qualify", self.options, INPUT=towers, TARGETS=homes, **{"LINKS": "memory:"} | outputs)

    def make(self, kind, output="memory:"):
        if (kind, output) not in self.made:
            self.made[kind, output] = {
                "computed": lambda: run("linkloss", self.options, INPUT=self.links, OUTPUT=output)["OUTPUT"],
                "pairs": lambda: run("pairs", {}, INPUT=self.sites[0], TARGETS=self.sites[1], OUTPUT=output)[
                    "OUTPUT"
                ],
                "best links": lambda: self.qualify(*self.sites, LINKS=output)["LINKS"],
                "customers": lambda: self.qualify(*self.sites, OUTPUT=output)["OUTPUT"],
                "columns": lambda: self.links,
                "sites": lambda: self.sites[1],
            }[kind]()
        return self.made[kind, output]

    def again(self, kind, way):
        file, towers = self.folder / f"{kind}.{way}", self.sites[0]
        exported = self.make(kind, str(file)) if way not in SAVED_AS else saved_as(self.make(kind), file)
        if kind == "sites":
            towers = saved_as(towers, self.folder / f"towers.{way}")
        if kind in ("sites", "customers"):
            return result(self.qualify(towers, exported)["LINKS"])
        return result(
            run("linkloss", self.options if kind in ("columns", "pairs") else {}, INPUT=exported)["OUTPUT"]
        )


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", TOGETHER)
def test_all_inputs_in_each_kind_of_layer(new_user, tmp_path, name, way):
    trip = Trip(TOGETHER[name], tmp_path)
    # Links with only a record are drawn in the next test.
    for kind in (each for each in KINDS if each != "options"):
        if way in SAVED_AS or kind not in ("columns", "sites"):
            assert_survives(trip.again(kind, way), trip.first, TOGETHER[name], kind, is_cut=way == "shp")


def drawn(user, values):
    user.plugin.session.update(params=user.settings.params.of(values))
    user.draw(TX, RX)
    return result(user.links)


def computed_in_the_dock(user, links):
    project.addMapLayer(links)
    user.plugin.session.update(params=type(user.settings)().params, link_layer=links.id())
    user.press("compute")
    return result(links)


@pytest.mark.parametrize("name", TOGETHER)
def test_a_drawn_link(user, tmp_path, name):
    case = TOGETHER[name]
    first, links = drawn(user, case.values(tmp_path)), user.links
    for way in (each for each in SAVED_AS if each != "xlsx"):
        exported = saved_as(links, tmp_path / f"drawn.{way}")
        again = result(run("linkloss", {}, INPUT=exported)["OUTPUT"])
        assert_survives(again, first, case, "computed", is_cut=way == "shp")
        if way in ("shp", "gpkg"):
            assert_survives(
                computed_in_the_dock(user, exported), first, case, "computed", is_cut=way == "shp"
            )


def test_one_link_in_feet_gets_a_warning_in_the_dock_too(user, tmp_path):
    budget = {"frequency_mhz": 5800, "tx_power_dbm": 53, "sensitivity_dbm": -101, "rx_height_m": 92}
    links = run("linkloss", {}, INPUT=layer(budget | {"tx_height_ft": 450}, TX, RX))["OUTPUT"]
    assert result(links)["verdict"] == "served"
    exported = saved_as(links, tmp_path / "feet.shp")
    for _ in range(2):
        assert_warned(computed_in_the_dock(user, exported), "tx_height_")
