"""Where the front ends differ in which recorded inputs count. Each row is to go."""

from collections.abc import Callable, Collection
from typing import Literal

from ..parameters.link_parameters import INPUTS, LinkParameters, inputs_in
from .precedence import base_of

StoredValuePolicy = Literal["all", "with a column", "none"]


def _with_a_column(columns: Collection[str], options: LinkParameters | None) -> Collection[str]:
    bases = {*map(base_of, columns), "method"}
    bases |= inputs_in("ranges").keys() if "dem_error_m" in bases else set()
    bases |= inputs_in("weather").keys() if bases & inputs_in("weather").keys() else set()
    bases |= set() if options and options.is_given("method") else inputs_in("model").keys()
    return bases


RECORDED_INPUTS: dict[StoredValuePolicy, Callable[..., Collection[str]]] = {
    # An edit in QGIS.
    "all": lambda *_: INPUTS,
    # Python and the command line: only where the layer has a column for the input.
    "with a column": _with_a_column,
    # Processing, and Compute Layer in the dock.
    "none": lambda *_: ["method"],
}
