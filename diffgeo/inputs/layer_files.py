"""Links and sites from a file. GeoPandas loads only when one is read."""

from typing import Any

from ..files.atomic import PathLike


def read_links(
    path: PathLike, *, layer: str | None = None, crs: str | None = None, encoding: str | None = None
) -> Any:
    """A GeoDataFrame of links from GeoPackage, Shapefile, GeoJSON, KML, KMZ, GPX, CSV or XLSX.

    `layer` picks a layer or a sheet. `crs` and `encoding` supply what the file does not state.
    """
    from ..files.layers import read_layer

    return read_layer(path, layer=layer, crs=crs, encoding=encoding)


def read_sites(
    path: PathLike, *, layer: str | None = None, crs: str | None = None, encoding: str | None = None
) -> Any:
    """A GeoDataFrame of points, from the same formats as `read_links`; a table needs `lat` and `lon`."""
    from ..files.layers import read_layer

    return read_layer(path, points=True, layer=layer, crs=crs, encoding=encoding)
