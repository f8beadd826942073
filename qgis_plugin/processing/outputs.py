"""Writes outputs safely. An output never replaces an input, and replaces a file only when it is complete."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from osgeo import ogr
from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsVectorFileWriter,
)

from diffgeo import FileError
from diffgeo.files import CUT_SHORT, check_name, check_room, note_input, note_output, whole_file

from ..layers.layer_files import stored_at

if TYPE_CHECKING:
    from .run import Run

# Formats that are written to a draft file first: one file, with any side-car files. QGIS writes folders and
# databases directly.
_DRAFTED = (".gpkg", ".shp", ".geojson", ".csv", ".kml", ".gpx", ".xlsx", ".ods", ".gml", ".fgb")


def note_source(run: "Run", name: str) -> Any:
    """Return an input's layer, and register its file as an input of the job. Call it on the main thread."""
    given = run.parameters.get(name)
    # 'Selected features only' wraps the layer. A layer's own `source` is a method.
    wrapped = getattr(given, "source", None)
    parameters = {name: wrapped if isinstance(wrapped, QgsProperty) else given}
    layer = run.algorithm.parameterAsVectorLayer(parameters, name, run.context)
    if layer is not None and (place := stored_at(layer)):
        note_input(*place)
    return layer


def _output_file(run: "Run", name: str) -> tuple[Path, str | None] | None:
    """Return the file that an output replaces, with the layer's name if it replaces only one layer.

    Return None if the output does not go to a file.
    """
    text, given = run.destination(name), run.parameters.get(name)
    if isinstance(given, QgsProcessingOutputLayerDefinition) and given.useRemapping():
        return None
    provider, _, rest = text.partition(":")
    if provider == "ogr":
        uri = QgsDataSourceUri(rest)
        return (Path(uri.database()), uri.table() or None) if uri.database() else (Path(rest), None)
    is_database = len(provider) > 1 and provider.isalpha() and ":" in text
    if text in ("", "TEMPORARY_OUTPUT") or is_database or text.startswith("/vsi"):
        return None
    is_sink = run.algorithm.parameterDefinition(name).type() == "sink"
    if is_sink and not QgsVectorFileWriter.driverForExtension(Path(text).suffix or "none"):
        text += ".gpkg"
    return Path(text), None


def output_files(run: "Run") -> list[tuple[Path, str | None]]:
    """Return each file that the run replaces, with the layer's name if it replaces only one layer."""
    files = (_output_file(run, each.name()) for each in run.algorithm.destinationParameterDefinitions())
    return list(filter(None, files))


def check_outputs(run: "Run") -> None:
    """Refuse outputs that have an illegal name, or would replace an input of the job or each other."""
    taken: list[tuple[Path, str | None]] = []
    for file, layer in output_files(run):
        check_name(file)
        note_output(file, layer)
        if any(other == file.resolve() and (not layer or own in (None, layer)) for other, own in taken):
            raise FileError(f"Two outputs go to '{file}'. Give each output a different file or layer name.")
        taken.append((file.resolve(), layer))


def _check_geopackage(draft: Path, count: int) -> None:
    """Check the number of features. QGIS commits them as it closes the file, and reports no failure."""
    try:
        data = ogr.Open(str(draft))
        found = sum(1 for _ in data.GetLayer(0)) if data and data.GetLayerCount() else None
    except RuntimeError:  # if someone has switched GDAL's exceptions on
        found = None
    # This closes the file.
    data = None
    if found != count:
        raise OSError(CUT_SHORT)


def write_whole(
    run: "Run", name: str, fill: Callable[[dict[str, Any]], tuple[str | None, int]]
) -> str | None:
    """Write a vector output, through a draft file if its format allows that. Return the output's id.

    `fill` takes the parameters that name the destination, and writes the features. It returns the output's id
    and the number of features.
    """
    file, layer = _output_file(run, name) or (None, None)
    if not file or layer or str(file) != str(Path(run.destination(name))) or file.suffix not in _DRAFTED:
        try:
            return fill(run.parameters)[0]
        except OSError as error:
            where = run.destination(name)
            raise FileError(f"'{where}' could not be written ({error}). Choose another file.") from error
    given = run.parameters[name]
    with whole_file(file) as draft:
        redirected = QgsProcessingOutputLayerDefinition(str(draft))
        redirected.createOptions = getattr(given, "createOptions", {})
        _, count = fill(run.parameters | {name: redirected})
        check_room(draft)
        if file.suffix == ".gpkg":
            _check_geopackage(draft, count)
    # This call also makes QGIS load the output, if the user asked for that.
    return str(run.get("OutputLayer", name))
