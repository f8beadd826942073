"""The command line names its options where one raster is given in two roles."""

import pytest

from ..support import SAMPLE_DEM, SAMPLE_LINKS
from .running import run


@pytest.mark.parametrize("option", ["--clutter", "--land-cover", "--rain-rate"])
def test_the_dem_has_no_second_role(tmp_path, option):
    output = tmp_path / "out.csv"
    said = run("links", SAMPLE_LINKS, "--dem", SAMPLE_DEM, option, SAMPLE_DEM, "-o", output, status=1).output
    assert {option, "--dem"} <= set(said.replace(",", " ").split())
    assert "only one role" in " ".join(said.split())
    assert not output.exists()
