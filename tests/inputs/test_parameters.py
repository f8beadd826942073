import copy
import pickle
import re
from dataclasses import asdict, replace

import pytest

from diffgeo import InputError, LinkParameters
from diffgeo.inputs import INPUTS

WITH_DEFAULTS = [name for name, row in INPUTS.items() if row.default not in (None, "")]


def copies_of(params):
    changed = {"sensitivity_dbm": -90}
    pickled = pickle.loads(pickle.dumps(params))
    return params, replace(params, **changed), params.with_values(**changed), copy.deepcopy(params), pickled


@pytest.mark.parametrize("name", WITH_DEFAULTS)
def test_a_value_equal_to_the_default_is_given(name):
    left_out = LinkParameters(1e9)
    # The default object itself, and not only an equal value.
    same = {name: getattr(left_out, name)}
    assert type(same[name]) in (float, int, str)
    assert not any(each.is_given(name) for each in copies_of(left_out))
    for given in (LinkParameters(1e9, **same), replace(left_out, **same), left_out.with_values(**same)):
        assert given == left_out
        assert all(each.is_given(name) for each in copies_of(given))
        assert given.without(name).given == {"frequency_hz": 1e9}


def test_the_docstring_describes_every_parameter():
    section = LinkParameters.__doc__.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    assert re.findall(r"^(\w+) : .+\n    \w", section, re.MULTILINE) == list(INPUTS)
    assert "tx_height_m : float, default 10.0" in section
    # Python takes numbers, and not the texts that an option takes.
    assert "100ft" in INPUTS["tx_height_m"].help
    assert "100ft" not in section


def test_values_by_position_are_given():
    assert list(LinkParameters(1e9, 10.0).given) == ["frequency_hz", "tx_height_m"]
    assert LinkParameters(None, tx_power_dbm=None, rain_rate_raster="").given == {}


def test_the_power_follows_the_eirp():
    params = LinkParameters(1e9, eirp_dbm=40, tx_gain_dbi=12)
    assert (params.tx_power_dbm, params.is_given("tx_power_dbm")) == (28, False)
    assert replace(params, tx_gain_dbi=15).tx_power_dbm == 25
    assert replace(params, eirp_dbm=None).tx_power_dbm is None
    assert params.with_values(tx_power_dbm=20).eirp_dbm is None
    with pytest.raises(InputError, match="both set"):
        replace(params, tx_power_dbm=20)


def test_parameters_can_be_rebuilt_from_all_their_values():
    params = LinkParameters(1e9, eirp_dbm=40, tx_gain_dbi=12, rx_height_amsl_m=500)
    assert list(asdict(params)) == list(INPUTS)
    assert LinkParameters(**asdict(params)) == params
