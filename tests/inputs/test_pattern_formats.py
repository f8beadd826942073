"""Radio Mobile, SPLAT! and NSMA. Each beam leans down and to the right, so that no sign can be wrong."""

import numpy as np
import pytest

from diffgeo import Antenna, FileError, read_pattern

from ..support import CASES
from .test_antenna import loss_db


def read(folder, name, text):
    (folder / name).write_text(text)
    return read_pattern(folder / name)


def beam_db(angle_deg, peak_deg, width_deg):
    return min(12 * (((angle_deg - peak_deg + 180) % 360 - 180) / width_deg) ** 2, 30)


def ant(count, zenith_deg=90):
    across = [-beam_db(each, 30, 60) for each in range(360)]
    up = [-beam_db(zenith_deg - line, -5, 10) for line in range(360)]
    return "\n".join(f"{each:.3f}" for each in (across + up)[:count])


def test_the_case_of_radio_mobile():
    pattern = read_pattern(CASES / "patterns/sector.ant")
    assert loss_db(pattern, [0, 90, 180, 270], [0] * 4) == pytest.approx([0, 12, 25, 12])


@pytest.mark.parametrize("count", [540, 541, 720])
@pytest.mark.parametrize("mark", ".,")
def test_radio_mobile_runs_clockwise_and_down_from_the_zenith(tmp_path, count, mark):
    pattern = read(tmp_path, "a.ant", ant(count).replace(".", mark))
    assert loss_db(pattern, [30, 30, 30, -30], [5, 0, -5, 5]) == pytest.approx([0, 3, 12, 12])


def test_radio_mobile_without_a_vertical_cut(tmp_path):
    assert loss_db(read(tmp_path, "a.ant", ant(360)), [30, 0], [40, -40]) == pytest.approx([0, 3])


def test_planet_with_the_extension_of_radio_mobile(tmp_path):
    assert read(tmp_path, "a.ant", (CASES / "patterns/panel.msi").read_text()).gain_dbi == 10


AZ = "100.0\n0 1.0\n45 0.8\n90 0.5\n180 0.2\n270 0.7\n315 0.9\n360 1.0\n"
EL = "2.0 90.0\n-10.0 0.1\n-5.0 0.3\n0.0 0.6\n4.0 1.0\n10.0 0.5\n30.0 0.3\n90.0 0.1\n"
# From the path reports of SPLAT! 1.4.2 with those files: azimuth, elevation, and "antenna pattern towards rx"
# with the .el's tilt and with none. Askew to a tilt, SPLAT! leans less than a tilted plane does.
BY_SPLAT = np.array(
    [
        (89.99, -4.6681, 1.36, 0.75),
        (182.30, -7.4962, 8.22, 8.18),
        (271.44, -3.7391, 14.11, 12.99),
        (1.15, -3.7574, 3.90, 3.88),
        (141.19, -3.9038, np.nan, 1.80),
        (38.75, -1.2291, np.nan, 4.43),
    ]
)


@pytest.mark.parametrize(("named", "tilt", "column"), [("a.az", "2.0", 2), ("a.el", "0.0", 3)])
def test_splat_against_splat_itself(tmp_path, named, tilt, column):
    (tmp_path / "a.az").write_text(AZ)
    (tmp_path / "a.el").write_text(EL.replace("2.0", tilt, 1))
    pattern, rows = read_pattern(tmp_path / named), BY_SPLAT[~np.isnan(BY_SPLAT[:, column])]
    # SPLAT! rounds to a degree across, and to a tenth vertically.
    assert Antenna(pattern).attenuation_db(*np.radians(rows.T[:2])) == pytest.approx(rows[:, column], abs=0.1)
    assert pattern.doubts == ()
    # An azimuth and a tilt that are given take the place of the files'.
    assert Antenna(pattern, 0.0, 6).attenuation_db(0.0, np.radians(-10)) == pytest.approx(0, abs=1e-6)


def test_half_of_a_splat_pair(tmp_path):
    pattern = read(tmp_path, "a.az", AZ)
    assert loss_db(pattern, 190, 40) == pytest.approx(20 * np.log10(2))
    assert "no .el file" in pattern.doubts[0]


def cut(plane, polarization, peak_deg, width_deg, value=lambda db: -db):
    rows = "".join(f"{at},{value(beam_db(at, peak_deg, width_deg)):.6f},\n" for at in range(-179, 181))
    return f"PATCUT:,{plane}\nPOLARI:,{polarization}\nNUPOIN:,360\nFSTLST:,-179,180\n{rows}"


def adf(*cuts, units="DBD/DBR", tilt=5):
    head = f"REVNUM:,NSMA WG16.99.050\nGUNITS:,{units}\nMDGAIN:,14.0,0.5\nELTILT:,{tilt}\nPATFRE:,900\n"
    return f"{head}{''.join(cuts)}ENDFIL:,EOF\n"


H, V = cut("H", "V/V", 0, 60), cut("V", "V/V", -5, 10)


@pytest.mark.parametrize(
    ("units", "value", "gain_dbi"),
    [
        ("DBD/DBR", lambda db: -db, 16.15),
        ("DBI/DBI", lambda db: 14 - db, 14),
        ("DBI/DBD", lambda db: 11.85 - db, 14),
        ("DBI/LIN", lambda db: 10 ** (-db / 20), 14),
    ],
)
def test_nsma_is_negative_below_the_horizon(tmp_path, units, value, gain_dbi):
    cuts = cut("AZ", "V/H", 90, 60, value), cut("EL", "V/V", -5, 10, value), cut("AZ", "V/V", 0, 60, value)
    pattern = read(tmp_path, "a.txt", adf(*cuts, units=units))
    assert loss_db(pattern, [0, 0, 0, 30], [5, 0, -5, 5]) == pytest.approx([0, 3, 12, 3], abs=1e-3)
    assert (pattern.gain_dbi, pattern.doubts) == (pytest.approx(gain_dbi), ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (adf(H, cut("V", "H/H", -5, 20), V), "for V/V at 900 MHz were used, and those for H/H at 900 MHz"),
        (adf(H, V, "PATFRE:,1800\n", cut("H", "V/V", 0, 30)), "those for V/V at 1800 MHz were ignored"),
        (adf(H, V, tilt=-5), "the stated tilt was ignored"),
    ],
)
def test_nsma_says_what_it_chose(tmp_path, text, words):
    pattern = read(tmp_path, "a.adf", text)
    assert loss_db(pattern, [30, 0], [5, 0]) == pytest.approx([3, 3])
    assert words in " ".join(pattern.doubts)


@pytest.mark.parametrize(
    ("units", "peak_db", "gain_dbi", "advice"),
    [("DBI/DBR", 14, 14, "DBI/DBI"), ("DBD", 14, 16.15, "DBD/DBD"), ("DBD/DBR", 16.15, 16.15, "DBD/DBI")],
)
def test_nsma_with_absolute_gains_that_it_does_not_declare(tmp_path, units, peak_db, gain_dbi, advice):
    cuts = (cut(*each, lambda db: peak_db - db) for each in (("H", "V/V", 0, 60), ("V", "V/V", -5, 10)))
    pattern = read(tmp_path, "a.adf", adf(*cuts, units=units))
    assert loss_db(pattern, [0, 0, 30], [5, 0, 5]) == pytest.approx([0, 3, 3], abs=1e-3)
    assert pattern.gain_dbi == pytest.approx(gain_dbi)
    assert [f"GUNITS:,{advice}" in text for text in pattern.doubts] == [True]


def test_nsma_losses_that_reach_the_gain_by_chance_are_not_gains(tmp_path):
    with pytest.raises(FileError, match="above its peak"):
        read(tmp_path, "a.adf", adf(cut("H", "V/V", 0, 60, lambda db: min(db, 14))))


@pytest.mark.parametrize(
    ("peak_deg", "width_deg", "is_warned"),
    [(90, 10, True), (-96, 10, True), (90, 120, True), (-15, 5, False), (-45, 30, False), (90, 360, False)],
)
def test_a_beam_that_points_up_or_down_gets_a_warning(tmp_path, peak_deg, width_deg, is_warned):
    pattern = read(tmp_path, "a.adf", adf(H, cut("V", "V/V", peak_deg, width_deg), tilt=0))
    assert ["from the zenith" in text for text in pattern.doubts] == [True] * is_warned


def test_nsma_with_one_asymmetric_cut(tmp_path):
    pattern = read(tmp_path, "a.adf", adf(cut("H", "V/V", 30, 60)))
    assert loss_db(pattern, [30, -30], [0, 0]) == pytest.approx([0, 12])
    assert "no vertical cut" in pattern.doubts[0]
    assert "read as clockwise" in pattern.doubts[1]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.ant", ant(719), "contains 719 values"),
        ("a.ant", ant(720).replace("-", ""), "Line 1 .*0 or less"),
        ("a.ant", ant(720, zenith_deg=-5), "Start it at the zenith"),
        ("a.az", AZ.partition("\n")[2], "first line .*rotation"),
        ("a.az", "0\n0 0\n90 -12\n180 -25\n270 -12\n", "not in dB"),
        ("a.az", "0\n0 1\n90 0.5\n180 0.1\n", "180° or less"),
        ("a.el", EL.partition("\n")[2], "first line .*tilt"),
        ("a.el", "0 0\n-90 0.1\n0 1\n10 0.5\n", "above the horizon"),
        ("a.adf", adf(H, cut("V", "V/V", 5, 10)), "beam is above the horizon"),
        ("a.adf", adf(cut("H", "V/H", 0, 60), V), "no co-polar"),
        ("a.adf", adf(H, V, units=""), "GUNITS"),
        ("a.adf", adf(cut("H", "V/V", 0, 60, abs), V), "above its peak"),
        ("a.adf", adf(H, V).partition("\n170,")[0], "declares 360 horizontal values"),
        ("a.adf", adf(H.replace(".", ","), V), "decimal points"),
        ("a.adf", adf(H, V).replace("14.0,0.5", "14,5"), "two ways"),
    ],
    ids=lambda each: each[:20],
)
def test_what_cannot_be_right_is_refused(tmp_path, name, text, message):
    with pytest.raises(FileError, match=message):
        read(tmp_path, name, text)
