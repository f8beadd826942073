import zipfile

import numpy as np
import pytest

from diffgeo import FileError, read_profile

CLEAN = "distance_m,elevation_m\n0,100\n1500.5,180.25\n3000,90\n"
SAME = {
    "no header": "0,100\n1500.5,180.25\n3000,90",
    "white space": "  0   100\n1500.5\t180.25\n3000 90\n",
    "semicolons": (
        "Höhenprofil\r\n\r\n Distance (m) ; ELEVATION [m] \r\n0;100\r\n;\r\n1.500,5;180,25\r\n3.000;90\r\n"
    ),
    "headless decimal commas": "0;100\n1500,5;180,25\n3000;90\n",
    "km": "Distance (km),Elevation (m)\n0,100\n1.5005,180.25\n3,90\n",
    "miles and feet": "dist_mi,elev_ft\n0,328.08399\n0.93236747,591.37139\n1.86411358,295.27559\n",
    "more columns": "no,elevation,note,distance\n1,100,a,0\n2,180.25,,1500.5\n3,90,c,3000\n",
    "repeated": "distance,height\n500,100\n2000.5,180.25\n2000.5,180.25\n3500,90\n",
    "another language": "Entfernung [km];Höhe [m ü. NHN]\n0;100\n1,5005;180,25\n3;90\n",
    "only units": "[km],[m]\n0,100\n1.5005,180.25\n3,90\n",
    "a row of units": "Distance;Ground;Note\nkm;m a.s.l.;-\n0;100;\n1,5005;180,25;\n3;90;\n",
    "units between spaces": "Distance Elevation\n[km] [m]\n0 100\n1.5005 180.25\n3 90\n",
    "a column of units": "Distance,Unit,Elevation\n0,km,100\n1500.5,m,180.25\n3,km,90\n",
    "units in cells": "distance,elevation\n0,100 m\n1.5005 km,180.25 m\n3 km,90 m\n",
    "a comment": "# distance elevation\n0 100\n1500.5 180.25\n3000 90\n",
    "a mark for each column": "distance_km;elevation_m\n0;100\n1.5005;180,25\n3.000;90\n",
    "a named origin": "Distance from Ground Station 2 (km),Terrain\n0,100\n1.5005,180.25\n3,90\n",
    "from the receiver": "Distance from Rx (m),Elevation\n0,90\n1499.5,180.25\n3000,100\n",
    "to the receiver": "Distance to Rx (m),Elevation\n3000,100\n1499.5,180.25\n0,90\n",
    "steps and a total": "Distance,Total distance,Z\n0,0,100\n1500.5,1500.5,180.25\n1499.5,3000,90\n",
    "axes": "X,Y\n0,100\n1500.5,180.25\n3000,90\n",
    "coordinates": "Distance,X,Y,Z\n0,7,5,100\n1500.5,1507.5,5,180.25\n3000,3007,5,90\n",
    "km along degrees": "0 0 0 100\n1.5005 0.0134792 0 180.25\n3 0.0269495 0 90\n",
    "separator line": "sep=;\ndistance;elevation\n0;100\n1500.5;180.25\n3000;90\n",
}
# A degree of longitude on the equator is 111 319.49 m.
POINTS = [(0, 100), (1500.5 / 111_319.49, 180.25), (3000 / 111_319.49, 90)]
KML = "<kml><Placemark><LineString><coordinates>{}</coordinates></LineString></Placemark></kml>"
ON_POLES = "<kml>{}</kml>".format(
    "".join(
        f"<Point><altitudeMode>relativeToGround</altitudeMode><coordinates>{lon},0,30</coordinates></Point>"
        for lon in (0, 0.1)
    )
)
PLACED = {
    "a.csv": "Latitude,Longitude,Altitude (m)\n" + "".join(f"0,{lon},{z}\n" for lon, z in POINTS),
    "headless.csv": "".join(f"0,{lon},{z}\n" for lon, z in POINTS),
    "west.csv": "Lat,Longitude (W),Elevation\n" + "".join(f"0,{lon},{z}\n" for lon, z in POINTS),
    "pairs.csv": "Coordinates;Elevation\n" + "".join(f"0, {lon};{z}\n" for lon, z in POINTS),
    "split.csv": "lat,lon_deg,lon_min,elevation\n" + "".join(f"0,0,{60 * lon},{z}\n" for lon, z in POINTS),
    "a.kml": KML.format(" ".join(f"{lon},0,{z}" for lon, z in POINTS)),
    "a.gpx": '<gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>{}</trkseg></trk></gpx>'.format(
        "".join(f'<trkpt lat="0" lon="{lon}"><ele>{z}</ele></trkpt>' for lon, z in POINTS)
    ),
}


def assert_clean(path, **options):
    profile = read_profile(path, **options)
    np.testing.assert_allclose(
        [profile.distance_m, profile.elevation_m], [[0, 1500.5, 3000], [100, 180.25, 90]], atol=1e-3
    )
    assert profile.warnings == ()


@pytest.mark.parametrize("name", SAME)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250"])
def test_tables_as_people_save_them(tmp_path, name, encoding):
    (tmp_path / "a.csv").write_bytes(SAME[name].encode(encoding))
    assert_clean(tmp_path / "a.csv")


@pytest.mark.parametrize("name", PLACED)
def test_positions_and_elevations(tmp_path, name):
    (tmp_path / name).write_text(PLACED[name])
    assert_clean(tmp_path / name)


def test_kmz(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", PLACED["a.kml"])
    assert_clean(tmp_path / "a.kmz")


def test_km_with_no_unit_are_not_taken_for_metres(tmp_path):
    (tmp_path / "a.csv").write_text("0,100\n1.5005,180.25\n3,90\n")
    with pytest.raises(FileError, match="`distance_unit`"):
        read_profile(tmp_path / "a.csv")
    assert_clean(tmp_path / "a.csv", distance_unit="km")


def test_a_winding_track_warns(tmp_path):
    (tmp_path / "a.csv").write_text("lat,lon,ele\n0,0,1\n0.01,0.02,5\n0,0.04,1\n")
    assert "up to 1.1 km away" in read_profile(tmp_path / "a.csv").warnings[0]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "", "columns .* cannot be identified"),
        ("a.csv", CLEAN.replace("180.25", "high"), "Line 3 .*'high'"),
        ("a.csv", CLEAN.replace("180.25", ""), "Line 3 .*missing"),
        ("a.csv", CLEAN.replace(".", ","), "Line 3 .*4 cells"),
        ("a.csv", CLEAN.replace("180.25", "-32768"), "impossible elevation"),
        ("a.csv", CLEAN.replace("3000", "1000"), "distances must increase"),
        ("a.csv", "#DIV/0!,5\n1500,180\n3000,90\n", "Line 1"),
        ("a.csv", "0,\n1500,180\n3000,90\n", "Line 1"),
        ("a.csv", "0,x\n1500,180\n3000,90\n", "Line 1"),
        ("a.csv", "distance;elevation\n0;100\n1,500;180\n3,000;90\n", "two ways"),
        ("a.csv", "x,y,z\n0,0,1\n900,900,2\n", "no distance"),
        ("a.kml", KML.format("0,0,0 1,0,0"), "no elevations"),
        ("a.csv", "distance,x,y\n0,10,50\n900,10.01,50\n", "cannot be identified"),
        ("a.csv", "1,0,100,0\n2,500,120,20\n3,1000,100,0\n", "`columns` distance_km=1"),
        ("a.csv", "Distance (m),Height (m AGL)\n0,0\n900,20\n", "none of .* is the elevation"),
        ("a.csv", "Distance,Smoothed elevation\n0,0\n900,20\n", "'smoothed' is not understood"),
        ("a.csv", "Interval (m),Elevation\n0,0\n900,20\n", "none of .* is the distance"),
        ("a.csv", "Distance,Altitude,Ground\n0,9,0\n900,30,20\n", "Both .* `columns` elevation_m="),
        ("a.csv", "distance,elevation_ft\n0,300\n900,-9999\n1800,300\n", "Line 3 .*impossible elevation"),
        ("a.csv", "distance,elevation_ft\n0,300\n900,9999\n1800,300\n", "Line 3 .*impossible elevation"),
        ("a.csv", "distance,elevation,canopy\n0,9,0\n900,9,-9999\n", "Line 3 .*impossible clutter"),
        ("a.csv", "distance,elevation,Trees (masl)\n0,90,0\n900,90,20\n", "underground.*clutter_agl_m="),
        ("a.csv", "name,distance,z\na,0,5\nb,500,9\nc,900,5\nTotal,1400,19\n", "Line 5 .*not a sample"),
        ("a.kml", ON_POLES, "above the ground"),
        ("a.kml", "<kml><Placemark>", "not valid XML"),
        ("a.kml", '<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
    ],
)
def test_bad_files_name_the_cause(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(FileError, match=message):
        read_profile(tmp_path / name)
