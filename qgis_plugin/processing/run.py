"""One run of an algorithm. It reads the parameters and writes the output layers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingLayerPostProcessorInterface,
    QgsProperty,
)

from diffgeo import FileError, LinkParameters, Site
from diffgeo.inputs import (
    INPUTS,
    Choice,
    FileInput,
    Input,
    Links,
    Quantity,
    Raster,
    input_lines,
    labels_of,
    on_terrain,
)

from ..compat import ANY_GEOMETRY
from ..input_names import for_qgis
from ..layers.edited_layer import EditedLayer
from ..layers.features import Features
from ..layers.point_converter import PointConverter, wgs84
from ..terrain import Terrain
from .outputs import note_source, write_whole

if TYPE_CHECKING:
    from .base import Algorithm


class Run:
    """The parameters, context and feedback of one run. Parameters are returned as plain Python types."""

    # If it is set, it is used in place of the terrain that the parameters choose.
    terrain: Terrain | None = None
    # Whether the dock runs the job. The outputs may then be layers that an earlier run has filled.
    is_recorded_job = False

    def __init__(
        self, algorithm: "Algorithm", parameters: dict[str, Any], context: Any, feedback: Any
    ) -> None:
        self.algorithm, self.parameters, self.context, self.feedback = (
            algorithm,
            parameters,
            context,
            feedback,
        )
        # The input layers that have been read, by parameter.
        self.read: dict[str, Features] = {}

    def get(self, kind: str, name: str) -> Any:
        """Return a parameter's value, by QGIS's method `parameterAs<kind>`."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def number(self, name: str) -> float | None:
        """Return a number, or None if an optional parameter was left out."""
        return float(self.get("Double", name)) if self.get("String", name) else None

    def choice(self, name: str, options: Iterable[str]) -> str:
        return list(options)[int(self.get("Enum", name))]

    def site(self, name: str) -> Site | None:
        """Return a point as a site, or None if it was left out.

        A point without a CRS is in the project's CRS. If the project has none either, it is in WGS 84.
        """
        if self.parameters.get(name) in (None, ""):
            return None
        crs = self.get("PointCrs", name)
        places = PointConverter(crs if crs.isValid() else wgs84(), self.context.transformContext())
        return places.site(self.get("Point", name))

    def warn(self, message: object) -> None:
        self.feedback.pushWarning(for_qgis(message))

    def _input(self, row: Input) -> Any:
        """Return the value of an input, or None if it was left out."""
        key = row.processing
        if isinstance(row, Raster):
            layer = self.get("RasterLayer", key)
            return layer.source() if layer else None
        if not self.get("String", key):
            return None
        if isinstance(row, Choice):
            return self.choice(key, row.options)
        if isinstance(row, FileInput):
            return self.get("File", key)
        if isinstance(row, Quantity) and not row.is_text:
            return self.get("Double", key) * row.per_column_unit
        return row.from_text(self.get("String", key))

    def tell_inputs(self, inputs: Mapping[str, str], warnings: Iterable[str] = ()) -> None:
        """Log the inputs that the run has read, and the warnings about them."""
        self.feedback.pushInfo("Inputs used:")
        for line in input_lines(inputs):
            self.feedback.pushInfo(for_qgis(f"  {line}"))
        for text in warnings:
            self.warn(text)

    def links(self, features: Features, params: LinkParameters) -> Links:
        links = features.links(params)
        self.tell_inputs(links.found.inputs | self.algorithm.dem.inputs, links.found.warnings)
        # The dialog starts with the dock's values, which the user may not have noticed.
        if replaced := links.resolved.replaced_records():
            self.warn(f"The parameters that you set have replaced the recorded {labels_of(replaced)}.")
        return links

    def one_link(self, links: Links, row: int) -> tuple[Site, Site, LinkParameters]:
        """Return the sites and parameters of one link, for an algorithm that computes links one by one."""
        tx, rx, params = links.one(row)
        params, warnings = on_terrain(self.algorithm.dem, tx, rx, params, links.spare_heights_m(row))
        for text in warnings:
            self.warn(f"Link {row + 1}: {text}")
        return tx, rx, params

    def link_parameters(self) -> LinkParameters:
        """Return the inputs that the user has set."""
        offered = (row for row in INPUTS.values() if self.algorithm.parameterDefinition(row.processing))
        values = {row.name: self._input(row) for row in offered}
        return LinkParameters.of({name: value for name, value in values.items() if value is not None})

    def layers(self, name: str) -> list[Any]:
        """Return all layers of a parameter that is a list of rasters."""
        found, given = self.get("LayerList", name), self.parameters.get(name)
        # QGIS skips a raster that it cannot load. The run would then use a coarser raster, or none.
        if len(found) < (len(given) if isinstance(given, list) else bool(given)):
            label = self.algorithm.parameterDefinition(name).description()
            raise FileError(f"A file in '{label}' cannot be read as a raster. Check the paths of the files.")
        return list(found)

    def raster(self, name: str) -> Any:
        """Return the layer of an optional raster, or None. Call it on the main thread."""
        layer = self.get("RasterLayer", name)
        if layer is None and self.parameters.get(name):
            label = self.algorithm.parameterDefinition(name).description()
            raise FileError(f"'{label}' cannot be read as a raster. Check its path.")
        return layer

    def layer(self, name: str) -> Any:
        """Return an input's layer, or None. Call it on the main thread."""
        return note_source(self, name)

    def has_source(self, name: str) -> bool:
        """Return whether an optional input layer was given, even if it cannot be read."""
        return self.parameters.get(name) not in (None, "") or self.get("Source", name) is not None

    def source(self, name: str = "INPUT") -> Any:
        source = self.get("Source", name)
        if source is None:
            raise FileError("The input layer cannot be read. Check its path.")
        return source

    def features(self, name: str = "INPUT") -> Features:
        """Return all features of an input. An invalid geometry is an error only for its own feature."""
        source = self.source(name)
        features = list(source.getFeatures(QgsFeatureRequest(), ANY_GEOMETRY))
        has_shapes = any(each.hasGeometry() for each in features)
        places = (
            PointConverter(source.sourceCrs(), self.context.transformContext(), "The input layer")
            if has_shapes
            else None
        )
        # The columns that were chosen for a layer in the dock apply here too.
        chosen = self.algorithm.chosen_in_layers.get(name, {}) | self.algorithm.chosen_columns(self, name)
        crs, project = self.get("Crs", "COLUMNS_CRS"), self.context.project()
        home = Path(project.homePath() if project else "")
        self.read[name] = Features(
            features, source.fields().names(), places, (), chosen, crs.toWkt() or None, home
        )
        return self.read[name]

    def destination(self, name: str) -> str:
        """Return an output's destination, or an empty text if it was left out.

        QGIS's methods for this would also mark the output for loading.
        """
        value = self.parameters.get(name)
        value = getattr(value, "sink", value)
        return str(
            value.valueAsString(self.context.expressionContext())[0]
            if isinstance(value, QgsProperty)
            else value or ""
        )

    def write(
        self,
        name: str,
        fields: Sequence[Any],
        wkb_type: Any,
        crs: Any,
        rows: Iterable[tuple[Any, list[Any]]],
        style: Callable[[Any], None] | None = None,
        chosen: Mapping[str, str] | None = None,
    ) -> str | None:
        """Write pairs of geometry and attributes to an output. Return its id, or None if it was left out.

        `chosen` has the columns that the user has chosen, by field. It is stored with the loaded layer.
        """
        layout = QgsFields()
        for field in map(QgsField, fields):
            if ".gpkg" not in self.destination(name).lower():
                # The style sets the aliases. Newer QGIS would warn about each alias that the format cannot
                # store.
                field.setAlias("")
            layout.append(field)

        def fill(parameters: dict[str, Any]) -> tuple[str | None, int]:
            sink, target = self.algorithm.parameterAsSink(
                parameters, name, self.context, layout, wkb_type, crs
            )
            if sink is None:
                return None, 0
            count = 0
            for geometry, attributes in rows:
                feature = QgsFeature(layout)
                feature.setGeometry(geometry)
                feature.setAttributes(attributes)
                if not sink.addFeature(feature):
                    raise OSError(sink.lastError())
                count += 1
            return str(target), count

        target = write_whole(self, name, fill)

        def finish(layer: Any) -> None:
            EditedLayer(layer).take_columns(chosen or {})
            if style:
                style(layer)

        if target:
            self.style(target, finish)
        return target

    def style(self, target: str, style: Callable[[Any], None]) -> None:
        """Style an output, if QGIS is to load it."""
        if self.context.willLoadLayerOnCompletion(target):
            self.context.layerToLoadOnCompletionDetails(target).setPostProcessor(Styler(style))


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles an output once QGIS has loaded it."""

    # QGIS keeps no reference to the Python object, so this list keeps it alive.
    _waiting: ClassVar[list["Styler"]] = []

    def __init__(self, style: Callable[[Any], None]) -> None:
        super().__init__()
        self._style = style
        self._waiting.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        self._style(layer)
        self._waiting.remove(self)
