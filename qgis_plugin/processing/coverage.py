"""The algorithm "Coverage"."""

from collections.abc import Sequence
from typing import Any, ClassVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)

from diffgeo import Area, Coverage, DiffgeoError, InputError, LinkParameters, coverage
from diffgeo.files import check_output
from diffgeo.inputs import Transmitters, parse_number, transmitters_in, with_own_overrides
from diffgeo.limits import MAX_PATH_M
from diffgeo.maps import BY_SERVER, NOISE_FIGURE_DB, chosen_band, resume_file
from diffgeo.planning import served_by_map
from diffgeo.present import TITLES, served_sentence

from ..compat import POINT_SOURCE, POLYGON_SOURCE, TABLE_SOURCE, WKB_MULTIPOLYGON, make_field
from ..tasks import progress_of
from .base import Algorithm
from .column_pickers import OF_TOWERS, LayerColumns
from .demand import DEMAND_HELP, add_population, add_weight, demand_of
from .link_loss import BUDGET_INPUTS, PATH_INPUTS
from .maps import GRID_HELP, add_grid, grid_arguments, map_file, write_map
from .run import Run
from .site_search import add_points

BANDS = {"": "Received signal level if available, otherwise loss", **TITLES}


def _outline(layer: Any) -> None:
    """Draw only the outlines, because filled areas would hide the map below them."""
    layer.renderer().setSymbol(QgsFillSymbol.createSimple({"style": "no", "outline_color": "black"}))


def _write_areas(run: Run, areas: Sequence[Area], cover: Coverage) -> str | None:
    def shape(area: Area) -> QgsGeometry:
        polygons = [[[QgsPointXY(*xy) for xy in ring] for ring in rings] for rings in area.polygons]
        return QgsGeometry.fromMultiPolygonXY(polygons)

    kinds = {"band": str, "threshold": float, "area_km2": float, "name": str}
    fields, wkt = [make_field(*each) for each in kinds.items()], cover.crs.to_wkt()
    rows = ((shape(each), [each.band, each.threshold, each.area_km2, cover.name_of(each)]) for each in areas)
    return run.write(
        "POLYGONS", fields, WKB_MULTIPOLYGON, QgsCoordinateReferenceSystem.fromWkt(wkt), rows, _outline
    )


def _uses_default_rx_gain(params: LinkParameters) -> bool:
    """Whether a received signal level is computed with the default gain, which nobody has chosen."""
    has_gain = params.rx_gain_dbi != 0 or "rx_gain_dbi" in (*params.given, *params.from_radios)
    return params.tx_power_dbm is not None and not has_gain


class CoverageAlgorithm(Algorithm):
    """Maps the loss and the received signal level around a layer of transmitters."""

    NAME, TITLE = "coverage", "Coverage"
    SUMMARY = """
        Maps the path loss from each transmitter to a receiver in every cell within the radius. With a power,
        it also maps the received signal level. With a power and a sensitivity, it also maps the fade margin.

        **Set the receiver's antenna height, gain and sensitivity**, or name its radio from a catalogue.
        Without a gain, the map is for an antenna of 0 dBi, and shows far less coverage than a dish would get.
        The log warns if there is a power, but no parameter, column, radio or antenna pattern gives the
        receiver's gain.

        The transmitters are points, or a table with the columns `lat` and `lon`. A value in a transmitter's
        own column overrides the value in this dialog.

        If you cancel a long run and start it again with the same output file, it continues where it stopped.
    """
    HELP: ClassVar = {
        "INPUT": (
            "The transmitters. Each may also have the columns radius_m, azimuth_deg, tilt_deg, "
            "beamwidth_deg and pattern."
        ),
        "RADIUS_M": "How far the map extends from each transmitter.",
        **GRID_HELP,
        "BANDWIDTH_MHZ": (
            "The channel bandwidth. It adds the band sinr_db, the ratio of signal to interference and noise."
        ),
        "NOISE_FIGURE_DB": "The receiver's noise figure, for the band sinr_db.",
        "BAND": "The band that the map shows, and that the thresholds apply to.",
        "THRESHOLDS": (
            "Each threshold gives the area with at least that signal level, or at most that loss. With the "
            "band 'Best server', leave it empty to get the area of each server."
        ),
        "CUSTOMERS": "The customers to count. The log says how many are served, in total and by transmitter.",
        **DEMAND_HELP,
        "OUTPUT": (
            "The map. Its bands are loss_db, total_loss_db and line_of_sight. A power adds received_dbm and "
            "field_dbuv_m, and a sensitivity adds margin_db. With several transmitters, each cell has the "
            "values of its best server, and more bands give that server and the number of servers."
        ),
        "POLYGONS": "The area of each threshold, or of each server, as polygons.",
        "KMZ": "The map as an overlay for Google Earth.",
    }
    IN_FRONT = (*PATH_INPUTS, *BUDGET_INPUTS, "RX_RADIO", "RX_SURROUNDINGS")
    PICKERS: ClassVar = {"INPUT": LayerColumns(OF_TOWERS, "tx")}

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(QgsProcessingParameterFeatureSource("INPUT", "Transmitters", [POINT_SOURCE, TABLE_SOURCE]))
        self.add_terrain_and_radio()
        self.add_number("RADIUS_M", "Radius (m)", 10_000, 1, MAX_PATH_M)
        add_grid(self)
        self.add_number("BANDWIDTH_MHZ", "Bandwidth (MHz), for the band sinr_db", None, 0, 100_000, True)
        self.add_number(
            "NOISE_FIGURE_DB", f"Noise figure (dB); by default {NOISE_FIGURE_DB:g}", None, 0, 50, True
        )
        self.add(
            QgsProcessingParameterEnum("BAND", "Band to show", list(BANDS.values()), defaultValue=0), True
        )
        self.add(
            QgsProcessingParameterString("THRESHOLDS", "Thresholds, such as -90; -75", optional=True), True
        )
        add_points(self, "CUSTOMERS", "Customers", advanced=True)
        add_weight(self, "CUSTOMERS", advanced=True)
        add_population(self, advanced=True)
        for parameter in (
            QgsProcessingParameterRasterDestination("OUTPUT", "Coverage"),
            QgsProcessingParameterFeatureSink("POLYGONS", "Areas served", POLYGON_SOURCE, None, True, False),
            QgsProcessingParameterFileDestination(
                "KMZ", "Google Earth overlay", "KMZ (*.kmz)", None, True, False
            ),
        ):
            self.add(parameter)

    def _transmitters(self, run: Run) -> Transmitters:
        features = run.features()
        others = run.features("CUSTOMERS").table if run.has_source("CUSTOMERS") else None
        found = transmitters_in(
            with_own_overrides(features.table, others),
            self.params,
            run.number("RADIUS_M"),
            folder=features.folder,
        )
        if any(_uses_default_rx_gain(each.params) for each in found.usable):
            run.warn(
                "The receiver's gain is not set, so the map is for an antenna of 0 dBi. "
                "Set `rx_gain_dbi`, or name a radio in `rx_radio`."
            )
        return found

    def compute(self, run: Run) -> dict[str, Any]:
        texts = run.get("String", "THRESHOLDS").replace(";", " ").replace(", ", " ").split()
        thresholds, band = list(map(parse_number, texts)), run.choice("BAND", BANDS) or None
        is_by_server, bandwidth_mhz = band in BY_SERVER and not thresholds, run.number("BANDWIDTH_MHZ")
        if run.destination("POLYGONS") and not thresholds and not is_by_server:
            raise InputError(
                "The output 'Areas served' needs a signal level or a loss as its limit. Fill in 'Thresholds'."
            )
        file, kmz = map_file(run, "OUTPUT"), run.destination("KMZ") and run.get("FileOutput", "KMZ")
        if kmz:
            check_output(kmz, (".kmz",))
        transmitters = self._transmitters(run)
        demand = demand_of(run, "CUSTOMERS", run.read["INPUT"].table)
        cover = coverage(
            self.dem,
            transmitters,
            step_m=self.step_m,
            progress=progress_of(run.feedback),
            bandwidth_hz=bandwidth_mhz * 1e6 if bandwidth_mhz else None,
            noise_figure_db=run.number("NOISE_FIGURE_DB"),
            resume=resume_file(file),
            check_bands=lambda names: chosen_band(names, band, thresholds),
            **grid_arguments(run),
        )
        if cover.resumed:
            run.feedback.pushInfo(f"Resumed an earlier run, which was {100 * cover.resumed:.0f} % complete.")
        run.tell_inputs(cover.inputs)
        band = band and cover.band_name(band)
        areas = cover.server_areas() if is_by_server else cover.areas(thresholds, band)
        for area in areas:
            name = (
                cover.name_of(area)
                if is_by_server
                else f"{TITLES[area.band]} of {area.threshold:g} or better"
            )
            run.feedback.pushInfo(f"{name}: {area.area_km2:,.1f} km².")
        if demand:
            served, warnings = served_by_map(cover, demand, progress_of(run.feedback))
            cover.warnings.extend(warnings)
            run.feedback.pushInfo(served_sentence(served))
        outputs = {
            "OUTPUT": write_map(run, cover, file, band),
            "POLYGONS": _write_areas(run, areas, cover),
            "KMZ": None,
        }
        # A failure here is only a warning, because an error would stop Processing from loading the finished
        # map.
        if kmz:
            try:
                cover.write_kmz(kmz, band)
                outputs["KMZ"] = kmz
            except DiffgeoError as error:
                run.warn(f"The map was written, but the KMZ file was not. {error}")
        return outputs
