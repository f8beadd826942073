"""Converts points between WGS 84 and the CRS of a layer or of the map."""

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCsException, QgsPointXY

from diffgeo import FileError, PathError, Site


def wgs84() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


class PointConverter:
    """Converts points with the datum transformations that the user chose for the project."""

    def __init__(self, crs: QgsCoordinateReferenceSystem, context: Any, owner: str = "The map") -> None:
        if not crs.isValid():
            raise FileError(f"{owner} has no CRS. Set one in its properties.")
        self._to_wgs84 = QgsCoordinateTransform(crs, wgs84(), context)
        self._from_wgs84 = QgsCoordinateTransform(wgs84(), crs, context)
        self.name = crs.authid() or crs.description()

    def site(self, point: Any) -> Site:
        try:
            place = self._to_wgs84.transform(QgsPointXY(point))
        except QgsCsException as error:
            raise PathError(f"The point is not a valid position in {self.name}. Check the CRS.") from error
        return Site(lat=place.y(), lon=place.x())

    def point(self, lon: float, lat: float) -> QgsPointXY:
        try:
            return self._from_wgs84.transform(QgsPointXY(lon, lat))
        except QgsCsException as error:
            raise PathError(
                f"{Site(lat=lat, lon=lon)} is outside the area of {self.name}. Use another CRS."
            ) from error
