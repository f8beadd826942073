import pytest

from diffgeo import InputError
from diffgeo.inputs import Sites, sites_in_file, sites_in_text


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("36.31,-84.30", ""),
        ("36,31; -84,30", ""),
        ("36°18'36\"N 84°18'W", ""),
        ("N36.31 W84.30", ""),
        ("36.31\t-84.30", ""),
        ("Hill 2, 36.31, -84.30", "Hill 2"),
        ("N1\t36,31\t-84,30", "N1"),
        ("3rd Street: 36 18 36 N, 84 18 0 W", "3rd Street"),
        ("36.31,-84.30,Hill", "Hill"),
    ],
)
def test_a_line_is_a_position_with_an_optional_name(line, name):
    sites = Sites(sites_in_text(f"\n{line}\n"), "tx", "Site")
    assert (sites.own_names, sites.positions.tolist()) == ([name], [pytest.approx([36.31, -84.3])])


@pytest.mark.parametrize(
    "line", ["36.31, -84.30, 30", "36, -84, 30", "36.31, -84.30, 100 ft", "7, 36.31, -84.30", "Hill", "96, 3"]
)
def test_an_ambiguous_line_is_refused(line):
    with pytest.raises(InputError, match="Line 2: "):
        sites_in_text(f"1, 2\n{line}")


def test_each_end_takes_its_own_part_of_a_table(tmp_path):
    lines = ["Towers", "Site;Lat;Lon;Height;Freq;Power;Gain;Sens", ";;;ft;GHz;W;dBi;dBm"]
    (tmp_path / "a.csv").write_text("\n".join([*lines, "Hill;36,31;-84,3;100;5,8;1;17;-80"]))
    tx, rx = (
        Sites(sites_in_file(tmp_path / "a.csv"), end, "Site").own_inputs()[0][0] for end in ("tx", "rx")
    )
    shared = {"frequency_hz": 5.8e9}
    assert tx == pytest.approx(shared | {"tx_height_m": 30.48, "tx_power_dbm": 30, "tx_gain_dbi": 17})
    assert rx == pytest.approx(shared | {"rx_height_m": 30.48, "sensitivity_dbm": -80, "rx_gain_dbi": 17})
