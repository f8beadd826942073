"""Empty link layers, in memory or in a GeoPackage."""

from pathlib import Path

from qgis.core import QgsProject, QgsProviderRegistry, QgsVectorFileWriter, QgsVectorLayer

from diffgeo import FileError, LinkParameters
from diffgeo.files import unique_name
from diffgeo.links import LinkRequest

from ..compat import make_field, save_default_style
from .attribute_table import show_fields
from .link_layer import PATH_INPUTS
from .schema import input_field, name_field, result_field
from .styles import style_links


def new_link_layer(project: QgsProject, geopackage: Path | None = None) -> QgsVectorLayer:
    """Add an empty, styled link layer to the project. An existing GeoPackage keeps its other layers."""
    name = make_field("name", str)
    name.setAlias("Name")
    inputs = (*PATH_INPUTS, "polarization", "sea_fraction", "method")
    fields = [
        name,
        name_field("tx"),
        name_field("rx"),
        *map(input_field, inputs),
        *map(result_field, LinkRequest(LinkParameters(None)).names),
    ]
    layer = QgsVectorLayer("LineString?crs=EPSG:4326", "Links", "memory")
    layer.dataProvider().addAttributes(fields)
    layer.updateFields()
    if geopackage:
        layer = saved_as(layer, geopackage, "links", project)
    show_fields(layer, fields)
    if geopackage:
        # Other projects load this style, so it must also work if the links have a link budget by then.
        style_links(layer, may_get_budget=True)
        save_default_style(layer, "diffgeo", "Links by fade margin, or by path type")
    style_links(layer)
    return project.addMapLayer(layer)


def saved_as(layer: QgsVectorLayer, file: Path, table: str, project: QgsProject) -> QgsVectorLayer:
    """Save a scratch layer as a new table of a GeoPackage, and return the saved layer."""
    registry, options = QgsProviderRegistry.instance(), QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", table
    if file.exists():
        options.layerName = unique_name(table, [each.name() for each in registry.querySublayers(str(file))])
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    message = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(file), project.transformContext(), options
    )[1]
    for other in project.mapLayers().values():
        # QGIS 3.22 would keep using the list of tables that it read when it opened the file.
        if other.providerType() == "ogr" and Path(registry.decodeUri("ogr", other.source())["path"]) == file:
            other.dataProvider().reloadData()
    saved = QgsVectorLayer(f"{file}|layername={options.layerName}", file.stem, "ogr")
    if not saved.isValid():
        raise FileError(f"'{file}' could not be written ({message}). Choose another file.")
    return saved
