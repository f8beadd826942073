"""An argument of the wrong type gets an error that names it."""

import inspect
import warnings

import numpy as np
import pandas as pd
import pytest

import diffgeo

from ..support import PAPERS, ROOT, SAMPLE_CUSTOMERS, SAMPLE_DEM, SAMPLE_LINKS, SAMPLE_TOWERS
from .conftest import PARAMS, RX, TX

WRONG = (object(), 1e9, "text", None, [object()], (36.3, -84.3), {"a": 1}, np.zeros((2, 2)))


def calls(dem, results):
    """A call that works, for each public function and for the main methods and classes."""
    profile, link, cover = results["profile"], results["link"], results["coverage"]
    links = diffgeo.read_links(SAMPLE_LINKS).iloc[:1]
    towers, customers = (diffgeo.read_sites(each).iloc[:1] for each in (SAMPLE_TOWERS, SAMPLE_CUSTOMERS))
    drive = diffgeo.read_sites(ROOT / "sample_dem/drive_test.csv").iloc[:3]
    computed = diffgeo.analyze_links(links, dem)
    return [
        (diffgeo.analyze, profile, PARAMS),
        (diffgeo.analyze_links, links, dem, PARAMS),
        (diffgeo.compare, drive, dem, PARAMS, {"tx": TX}),
        (diffgeo.coverage, dem, TX, PARAMS, 300),
        (diffgeo.epstein_peterson, [(0, 10), (1000, 40), (4000, 10)], 1e9),
        (diffgeo.find_relays, dem, TX, RX, PARAMS, {"count": 1, "radius_m": 300}),
        (diffgeo.mast_heights, profile, PARAMS),
        (diffgeo.mesh, towers, dem, PARAMS, 30_000),
        (diffgeo.open_dem, SAMPLE_DEM),
        (diffgeo.pair_links, towers, customers, 30_000),
        (diffgeo.place_sites, customers, dem, PARAMS, 1, 300, {"existing": towers}),
        (diffgeo.plot, link, {"panel": "loss"}),
        (diffgeo.qualify, towers, customers, dem, PARAMS, 30_000),
        (diffgeo.qualify_with_links, towers, customers, dem, PARAMS, 30_000),
        (diffgeo.read_links, SAMPLE_LINKS),
        (diffgeo.read_pattern, ROOT / "tests/data/cases/patterns/omni.msi"),
        (diffgeo.read_profile, PAPERS / "single_hill.csv"),
        (diffgeo.read_radios, ROOT / "sample_dem/radios.csv"),
        (diffgeo.read_sites, SAMPLE_TOWERS),
        (diffgeo.sweep, profile, PARAMS, "rx-height", [10]),
        (diffgeo.write_layer_report, computed.iloc[:0], "layer.html", dem),
        (diffgeo.write_links, computed, "links.csv"),
        (diffgeo.write_profile, profile, "profile.csv"),
        (diffgeo.write_report, link, "link.html"),
        (dem.profile, TX, RX),
        (profile.to_dataframe,),
        (cover.values_at, TX.lon, TX.lat),
        (cover.areas, [-90]),
        (cover.served, customers),
        (cover.write, "map.tif"),
        (cover.to_xarray,),
        (results["sweep"].plot, {"panel": "clearance"}),
        (diffgeo.Site, {"lat": 36.3, "lon": -84.3}),
        (diffgeo.Transmitter, TX, PARAMS, 300),
        (diffgeo.Clearance, 0.6),
        (diffgeo.Profile, [0, 100], [0, 0]),
    ]


def test_every_function_is_tried(dem, results):
    functions = {name for name in diffgeo.__all__ if inspect.isfunction(getattr(diffgeo, name))}
    assert functions <= {function.__name__ for function, *_ in calls(dem, results)}


@pytest.mark.slow
def test_no_wrong_argument_gets_one_of_pythons_own_errors(dem, results, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    warnings.simplefilter("ignore", diffgeo.DiffgeoWarning)
    escaped = []
    for function, *arguments in calls(dem, results):
        keywords = arguments.pop() if arguments and isinstance(arguments[-1], dict) else {}
        signature = inspect.signature(function)
        given = signature.bind(*arguments, **keywords).arguments
        function(**given)
        for name in (name for name, each in signature.parameters.items() if each.kind != each.VAR_KEYWORD):
            # A report takes a second, and its optional arguments are like those of the other functions.
            is_slow = function is diffgeo.write_report and name not in given
            for value in WRONG[:1] if is_slow else WRONG:
                try:
                    function(**given | {name: value})
                except diffgeo.DiffgeoError:
                    pass
                except Exception as error:
                    escaped.append(f"{function.__name__}({name}={value!r}): {error!r}")
    assert not escaped, "\n".join(escaped)


def test_the_error_says_what_is_needed_and_how_to_make_it(results):
    with pytest.raises(diffgeo.InputError) as caught:
        diffgeo.analyze(results["profile"], 1e9)
    assert str(caught.value) == (
        "The argument 'params' of analyze() must be a LinkParameters, not 1000000000.0. "
        "Make one like diffgeo.LinkParameters(frequency_hz=1e9, tx_height_m=30)."
    )
    assert isinstance(caught.value, TypeError)


def test_the_wrong_argument_is_the_one_that_is_named(dem):
    with pytest.raises(
        diffgeo.InputError, match=r"'rx' of Dem.profile\(\) must be a Site, not \(36.4, -84.3\)"
    ):
        dem.profile(TX, (36.4, -84.3), np.float32(30))
    table = pd.read_csv(SAMPLE_LINKS)
    with pytest.raises(diffgeo.InputError, match=r"'dem' of analyze_links\(\) must be a Dem.*open_dem"):
        diffgeo.analyze_links(table, str(SAMPLE_DEM))
    with pytest.raises(diffgeo.InputError, match=r"'links' of analyze_links\(\).*read_links"):
        diffgeo.analyze_links(str(SAMPLE_LINKS), dem)


def test_a_site_says_that_its_coordinates_need_their_names():
    with pytest.raises(TypeError, match=r"Site\(\) takes these arguments only by name: lat=, lon="):
        diffgeo.Site(36.3, -84.3)


def test_a_misspelt_argument_gets_a_suggestion():
    with pytest.raises(TypeError, match=r"no argument 'tx_height'\. Did you mean 'tx_height_m'"):
        diffgeo.LinkParameters(9e8, tx_height=30)


def test_other_errors_stay_as_they_are(results):
    def progress(_):
        raise KeyError("stop")

    with pytest.raises(KeyError, match="stop"):
        diffgeo.sweep(results["profile"], PARAMS, "rx-height", np.array([10, 20]), progress=progress)
    with pytest.raises(TypeError, match="missing 1 required positional argument: 'params'"):
        diffgeo.analyze(results["profile"])


@pytest.mark.parametrize("path", [SAMPLE_DEM, str(SAMPLE_DEM)], ids=["path", "string"])
def test_a_path_given_to_the_dem_class_points_to_open_dem(path):
    with pytest.raises(diffgeo.InputError, match=r"'spec' of Dem\(\).*use diffgeo\.open_dem\(path\)"):
        diffgeo.Dem(path)
