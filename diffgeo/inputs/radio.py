"""The parameters of many links, as a column for each."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import FloatArray
from .parameters import QUANTITIES, LinkParameters

# A value for each link of every parameter in QUANTITIES; NaN where one is not set.
Radio = Mapping[str, FloatArray]


def radio_of(params: LinkParameters, count: int) -> dict[str, FloatArray]:
    """The same parameters for each of `count` links."""
    return {name: np.full(count, getattr(params, name), dtype=float) for name in QUANTITIES}


def parameters_at(radio: Radio, row: int, params: LinkParameters) -> LinkParameters:
    """`params` with one link's own values."""
    own: dict[str, Any] = {
        name: None if np.isnan(values[row]) else float(values[row]) for name, values in radio.items()
    }
    return replace(params, **own)
