"""Between a layer's or the map's CRS and WGS 84."""

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCsException, QgsPointXY

from diffgeo import FileError, PathError, Site


def wgs84() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


class Places:
    """Converts with the datum transformations that the user chose for the project."""

    def __init__(self, crs: QgsCoordinateReferenceSystem, context: Any, owner: str = "The map") -> None:
        if not crs.isValid():
            raise FileError(f"{owner} has no CRS: set one in its properties.")
        self._to_wgs84 = QgsCoordinateTransform(crs, wgs84(), context)
        self._from_wgs84 = QgsCoordinateTransform(wgs84(), crs, context)
        self.name = crs.authid() or crs.description()

    def site(self, point: Any) -> Site:
        try:
            place = self._to_wgs84.transform(QgsPointXY(point))
        except QgsCsException as error:
            raise PathError(f"The point is not on the earth in {self.name}: check the CRS.") from error
        return Site(lat=place.y(), lon=place.x())

    def point(self, lon: float, lat: float) -> QgsPointXY:
        try:
            return self._from_wgs84.transform(QgsPointXY(lon, lat))
        except QgsCsException as error:
            raise PathError(f"{Site(lat=lat, lon=lon)} lies outside {self.name}: use another CRS.") from error
