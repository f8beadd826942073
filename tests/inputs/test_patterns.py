"""Planet (MSI) files as manufacturers and editors write them."""

import pytest

from diffgeo import FileError, read_pattern

from ..support import CASES

PANEL = (CASES / "patterns/panel.msi").read_text()
CUTS = "HORIZONTAL 4\n0 {0}\n90 {1}\n180 {2}\n270 {1}\nVERTICAL 4\n0 {0}\n90 {2}\n180 {2}\n270 {2}\n"


@pytest.mark.parametrize(
    "line",
    [
        "GAIN 10,5 dBi",
        "GAIN: 10.5 dBi",
        "Gain=10.5dBi",
        "GAIN,10.5,dBi",
        "GAIN (dBi) 10.5",
        "GAIN_DBI\t10.5",
        "MAX_GAIN 10.5 [dBi]",
        '"GAIN 10.5 dBi"',
        "GAIN 10.5\nGAIN_UNIT dBi",
        "GAIN 8.35",
        "GAIN 10.5 dBi\nGAIN_TOLERANCE 0.5",
        "GAIN_TOLERANCE 0.5 dB\nGain=10.5dBi",
        "GAIN 10.5 dBi\nMAX_GAIN 11 dBi\nGAIN_2 9.8 dBi",
        # Searching these from each line to their end would take hours.
        pytest.param("GAIN 10.5 dBi" + "\n" * 300_000 + "COMMENT none", id="blank lines"),
        "GAIN 8.35 dBd\nGAIN 10.5 dBi",
        "GAIN 10.5 dBi\nCOMMENT gain 3 dB less with the radome\n# Gain measured in a chamber",
    ],
)
def test_the_gain_however_it_is_written(tmp_path, line):
    (tmp_path / "a.msi").write_text(PANEL.replace("GAIN 10 dBi", line))
    assert read_pattern(tmp_path / "a.msi").gain_dbi == pytest.approx(10.5)


def test_lines_that_end_in_a_carriage_return_alone(tmp_path):
    (tmp_path / "a.msi").write_bytes(PANEL.replace("\n", "\r").encode())
    assert read_pattern(tmp_path / "a.msi").band_hz == (900e6,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PANEL.replace("10 dBi", "10 5"), "Line 3 .*not a number"),
        (PANEL.replace("10 dBi", "10 dBi\nGAIN 3"), "Line 4 .*second gain"),
        (PANEL.replace("45 1", "0 1"), "angle twice"),
        (PANEL.replace("45 1", "450 1"), "above 360"),
        (CUTS.format(0, 9, 25).replace("270 9", "135 15"), "180° or less"),
        (CUTS.format(1, 0.5, 0.1), "gains or field strengths"),
        (CUTS.format(15, 8, 0), "gains or field strengths"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, text, message):
    (tmp_path / "a.msi").write_text(text)
    with pytest.raises(FileError, match=message):
        read_pattern(tmp_path / "a.msi")
