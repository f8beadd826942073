"""Where a new site may be, against Shapely and against the DEM's own cells."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import diffgeo
from diffgeo.inputs import outlines_of

from ..support import gdal_heights, reference, site
from .cases import PARAMS, scattered

RING = (
    shapely.Point(748_000, 4_022_000).buffer(5000).difference(shapely.Point(748_500, 4_022_000).buffer(2500))
)
BOX = shapely.box(743_000, 4_022_000, 753_000, 4_030_000)


def layer(*shapes):
    return geopandas.GeoDataFrame(geometry=list(shapes), crs=32616)


def in_utm(lon, lat):
    return geopandas.GeoSeries.from_xy(lon, lat, crs=4326).to_crs(32616)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".kml"])
def test_overlapping_polygons_with_holes_agree_with_shapely(tmp_path, suffix):
    polygons = layer(RING, shapely.MultiPolygon([BOX.segmentize(200)]))
    polygons = polygons.to_crs(4326) if suffix in (".kml", ".geojson") else polygons
    polygons.to_file(tmp_path / f"area{suffix}", driver="KML" if suffix == ".kml" else None)
    lat, lon = scattered(3000, 0, 0.2).to_numpy().T
    inside = outlines_of(tmp_path / f"area{suffix}", "area").contain(lon, lat)
    assert inside.tolist() == in_utm(lon, lat).within(RING.union(BOX)).tolist()
    assert 0.2 < inside.mean() < 0.8


def test_one_layer_of_a_file_can_be_named(tmp_path):
    for name, shape in (("ring", RING), ("box", BOX)):
        layer(shape).to_file(tmp_path / "plan.gpkg", layer=name)
    assert len(outlines_of(f"{tmp_path / 'plan.gpkg'}|layername=ring", "area").polygons[0]) == 2
    with pytest.raises(diffgeo.DiffgeoError, match="layername="):
        outlines_of(tmp_path / "plan.gpkg", "area")


@pytest.mark.parametrize(
    ("polygons", "message"),
    [
        (layer(RING, RING.centroid), "Buffer them"),
        (layer(RING, None), "missing or damaged"),
        (layer(), "no polygons"),
        (layer(RING).set_crs(None, allow_override=True), "does not state its CRS"),
        (layer(RING).set_crs(4326, allow_override=True), "Assign the right CRS"),
    ],
)
def test_polygons_that_cannot_be_used_are_refused(polygons, message):
    with pytest.raises(diffgeo.FileError, match=message):
        outlines_of(polygons, "avoid")


@pytest.mark.slow
def test_every_search_keeps_to_the_polygons(dem):
    limits, points = {"area": layer(RING), "avoid": layer(BOX)}, scattered(30, 1)
    options = diffgeo.LinkParameters(915e6, 10, tx_power_dbm=14, sensitivity_dbm=-110)
    relays = diffgeo.find_relays(dem, site(36.27, -84.27), site(36.35, -84.2), PARAMS, **limits).relays
    for lon, lat in (
        diffgeo.place_sites(points, dem, PARAMS, 4, 6000, **limits).sites.get_coordinates().to_numpy().T,
        diffgeo.place_sites(points, dem, PARAMS, 4, 6000, candidates=scattered(99, 2), **limits)
        .sites.get_coordinates()
        .to_numpy()
        .T,
        diffgeo.mesh(points, dem, options, 6000, add=3, **limits).nodes[30:].get_coordinates().to_numpy().T,
        np.transpose([(each.site.lon, each.site.lat) for each in relays]),
    ):
        assert set(in_utm(lon, lat).within(RING.difference(BOX))) == {True}


@pytest.mark.slow
def test_no_tower_is_in_the_sea_although_it_sees_the_whole_shore():
    tile = reference("dem", "olympic", "N48W125.hgt.zip")
    dem, points = diffgeo.open_dem(tile), scattered(600, 0, 0.14, (48.26, -124.27))
    height_m = gdal_heights(tile, points["lon"], points["lat"])
    homes, at_sea = points[(height_m > 2) & (height_m < 40)], pd.DataFrame({"lat": [48.3], "lon": [-124.27]})
    assert len(homes) > 10
    found = diffgeo.place_sites(homes, dem, PARAMS, 3, 10_000)
    assert (
        (gdal_heights(tile, found.sites.geometry.x, found.sites.geometry.y) > 0).tolist()
        == [True] * len(found.newly_served)
        != []
    )
    assert np.isnan(found.map.values_at(-124.27, 48.3))
    listed = diffgeo.place_sites(homes, dem, PARAMS, 3, 10_000, candidates=at_sea)
    assert listed.sites.empty
    assert listed.warnings[0].startswith("No site is allowed.")
    assert "Candidate 1 is in water, and cannot be chosen." in listed.warnings
