"""Where the front ends differ in which recorded inputs count. Each row is to go."""

from collections.abc import Callable, Collection
from typing import Literal

from ..parameters.link_parameters import INPUTS

StoredValuePolicy = Literal["all", "none"]


RECORDED_INPUTS: dict[StoredValuePolicy, Callable[..., Collection[str]]] = {
    # Python, the command line and an edit in QGIS.
    "all": lambda *_: INPUTS,
    # Processing, and Compute Layer in the dock.
    "none": lambda *_: ["method"],
}
