import pickle
from dataclasses import replace

import pytest

from diffgeo import LinkParameters


@pytest.mark.parametrize(
    ("name", "value"), [("tx_gain_dbi", 0.0), ("tx_height_m", 10.0), ("polarization", "horizontal")]
)
def test_not_given_is_not_the_default_s_value(name, value):
    left_out, given = LinkParameters(1e9), LinkParameters(1e9, **{name: value})
    assert left_out == given
    assert type(getattr(left_out, name)) is type(value)
    for params, is_given in ((left_out, False), (given, True), (replace(left_out, **{name: value}), True)):
        for copy in (params, replace(params, k_factor=1), pickle.loads(pickle.dumps(params))):
            assert copy.is_given(name) is is_given
