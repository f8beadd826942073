"""One raster has one role, by whatever name it is given."""

import os
import zipfile

import numpy as np
import pytest

import diffgeo
from diffgeo import DemError, LinkParameters, open_dem
from diffgeo.terrain import is_same_raster

from ..support import north_up, reference, site, symlink, write_raster

AROUND = north_up(-84.5, 36.5, 0.01)
TX, RX = site(36.3, -84.3), site(36.35, -84.25)


def level(file, *heights_m):
    file.parent.mkdir(exist_ok=True)
    return write_raster(file, np.array([np.full((50, 50), each, "float32") for each in heights_m]), AROUND)


def virtual(file, source, band=1, step=""):
    file.write_text(
        '<VRTDataset rasterXSize="50" rasterYSize="50"><SRS>EPSG:4326</SRS>'
        "<GeoTransform>-84.5, 0.01, 0, 36.5, 0, -0.01</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><ComplexSource>'
        f'<SourceFilename relativeToVRT="1">{source}</SourceFilename><SourceBand>{band}</SourceBand>{step}'
        "</ComplexSource></VRTRasterBand></VRTDataset>"
    )
    return file


def linked(make):
    def name(file):
        make(file, other := file.with_name("other.tif"))
        return other

    return name


OTHER_NAMES = {
    "itself": lambda file: file,
    "by way of its parent": lambda file: file.parent / ".." / file.parent.name / file.name,
    "symbolic link": linked(symlink),
    "hard link": linked(os.link),
    "first page": lambda file: f"GTIFF_DIR:1:{file}",
    "first band": lambda file: f"vrt://{file}?bands=1",
    "open option": lambda file: f"{file}|option:NUM_THREADS=1",
    "virtual raster": lambda file: virtual(file.with_name("all.vrt"), file.name),
}


@pytest.mark.parametrize("role", ["clutter", "land_cover"])
@pytest.mark.parametrize("way", OTHER_NAMES)
def test_a_clutter_raster_is_refused_as_a_dem_tile(tmp_path, role, way):
    ground, roofs = level(tmp_path / "ground.tif", 300), level(tmp_path / "roofs.tif", 10)
    with pytest.raises(DemError, match=f"roofs.tif.* both `dem` and `{role}`.* Remove it from"):
        open_dem([ground, OTHER_NAMES[way](roofs)], **{role: roofs})


@pytest.mark.parametrize("role", ["clutter", "land_cover"])
@pytest.mark.parametrize("pattern", ["", "*.tif"])
def test_a_clutter_raster_in_the_folder_of_tiles_is_refused(tmp_path, role, pattern):
    level(tmp_path / "tiles/ground.tif", 300)
    with pytest.raises(DemError, match=r"'roofs\.tif' is given as both .* Move it out of '.*tiles"):
        open_dem(tmp_path / "tiles" / pattern, **{role: level(tmp_path / "tiles/roofs.tif", 10)})


def test_the_dem_in_the_folder_of_clutter(tmp_path):
    level(tmp_path / "roofs.tif", 10)
    with pytest.raises(DemError, match="name the files for `clutter` individually"):
        open_dem(level(tmp_path / "ground.tif", 30), clutter=tmp_path)


def test_files_in_a_zip(tmp_path):
    with zipfile.ZipFile(packed := tmp_path / "town.zip", "w") as archive:
        archive.write(level(tmp_path / "ground.tif", 300), "ground.tif")
        archive.write(level(tmp_path / "roofs.tif", 10), "roofs.tif")
    symlink(packed, link := tmp_path / "link.zip", or_hard=True)
    with pytest.raises(DemError, match="only one role"):
        open_dem(packed, clutter=f"/vsizip/{link}/roofs.tif")
    profile = open_dem(f"/vsizip/{packed}/ground.tif", clutter=f"/vsizip/{packed}/roofs.tif").profile(TX, RX)
    assert (profile.elevation_m.max(), profile.clutter_m.max()) == pytest.approx((300, 10))


@pytest.mark.parametrize(
    "roofs",
    [
        lambda file: f"vrt://{file}?bands=2",
        lambda file: virtual(file.with_name("roofs.vrt"), file.name, band=2),
        lambda file: virtual(file.with_name("roofs.vrt"), file.name, step="<ScaleOffset>-290</ScaleOffset>"),
    ],
)
def test_another_band_or_what_is_computed_from_the_dem_is_another_raster(tmp_path, roofs):
    file = level(tmp_path / "both.tif", 300, 10)
    profile = open_dem(file, clutter=roofs(file)).profile(TX, RX)
    assert (profile.elevation_m.max(), profile.clutter_m.max()) == pytest.approx((300, 10))


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ('NETCDF:"{}":z', 'NETCDF:"{}":trees', False),
        ('NETCDF:"{}":z', "NETCDF:{}:z", True),
        ('NETCDF:"{}":z', 'HDF5:"{}"://z', True),
        ("GPKG:{}:ground", "GPKG:{}:roofs", False),
        ("GPKG:{}:ground", "{}|option:TABLE=roofs", False),
        ("GPKG:{}:ground", "{}", True),
        ("GTIFF_DIR:2:{}", "{}", False),
    ],
)
def test_parts_of_a_file(tmp_path, one, other, is_same):
    (file := tmp_path / "town.data").touch()
    assert is_same_raster(one.format(file), other.format(file)) == is_same


JOBS = {
    "link": lambda dem, params: diffgeo.analyze(dem.profile(TX, RX), params),
    "heights": lambda dem, params: diffgeo.mast_heights(dem.profile(TX, RX), params),
    "coverage": lambda dem, params: diffgeo.coverage(dem, TX, params, radius_m=3000),
    "relay": lambda dem, params: diffgeo.find_relays(dem, TX, RX, params),
}


@pytest.mark.parametrize("job", JOBS)
def test_a_map_of_the_climate_is_no_tile(tmp_path, job):
    level(tmp_path / "ground.tif", 300)
    params = LinkParameters(1e10, rain_rate_raster=level(tmp_path / "rain.tif", 40))
    with pytest.raises(DemError, match=r"both `rain_rate_mm_h` and `dem`.* Move it out of"):
        JOBS[job](open_dem(tmp_path), params)


def test_the_two_maps_of_the_climate_differ(tmp_path):
    rain = level(tmp_path / "rain.tif", 40)
    params = LinkParameters(1e10, rain_rate_raster=rain, geoclimatic_raster=rain)
    with pytest.raises(DemError, match="both `log_geoclimatic_factor` and `rain_rate_mm_h`"):
        JOBS["link"](open_dem(level(tmp_path / "ground.tif", 300)), params)


def test_the_roofs_of_bilbao():
    folder = reference("lidar", "bilbao")
    with pytest.raises(DemError, match=r"'BDSM\.tif' is given as both"):
        open_dem(folder, clutter=folder / "BDSM.tif")
