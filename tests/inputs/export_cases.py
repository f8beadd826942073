"""Links that use every input, generated from the table of inputs, for the export tests and those in QGIS."""

import math
import re
from typing import NamedTuple

import pytest

from diffgeo import LinkParameters
from diffgeo.inputs import AIM, END_INPUTS, INPUTS, PER_LINK, RECORDS, Choice, Quantity, Raster, base_of
from diffgeo.propagation import METHODS

from ..support import ROOT

# A clear path of 2.6 km, on which the budget below has a positive fade margin.
TX, RX = (36.3358, -84.24), (36.322, -84.217)
# A profile's latitude is not an input of a layer, and a raster is recorded as the value that it gave.
OF_LAYERS = [name for name, row in INPUTS.items() if row.group != "profile" and not isinstance(row, Raster)]
_BUDGET = {"frequency_hz": 5.8e9, "tx_power_dbm": 53, "sensitivity_dbm": -101}
_BUDGET |= {"tx_height_m": 141, "rx_height_m": 92}
# Any other input gets its value from its row.
_VALUES = _BUDGET | {
    "tx_height_amsl_m": 1200,
    "rx_height_amsl_m": 1100,
    "eirp_dbm": 58,
    "return_power_dbm": 51,
    "return_eirp_dbm": 56,
    "method": "deygout",
    "trials": 41,
    "radios": ROOT / "sample_dem/radios.csv",
    "tx_radio": "Example sector",
    "rx_radio": "Example dish",
}
# The kinds of layer: links with input columns, with recorded inputs or with both, paired sites, and sites.
_UNRECORDED, _RECORDED, _OF_SITES = ("columns", "pairs"), ("computed", "best links"), ("sites", "customers")
KINDS = (*_UNRECORDED, *_RECORDED, "options", *_OF_SITES)
_STILL_READ = ("tx_height_m", "rx_height_m")
# Inputs whose truncated names are ambiguous: the column that the warning names, and the kinds of layer.
_AMBIGUOUS = {name: (name[:10], _UNRECORDED) for name in _STILL_READ}
_AMBIGUOUS |= {
    f"{end}_height_amsl_m": ("heigh", (*_UNRECORDED, *_RECORDED, *_OF_SITES)) for end in END_INPUTS
}
_AMBIGUOUS |= dict.fromkeys(["location_percent", "location_spread_db"], ("tx_locatio", ("pairs",)))
_AMBIGUOUS |= dict.fromkeys(["ground_permittivity", "ground_conductivity"], ("tx_ground_", ("pairs",)))
COMPARED = ["loss_db", "margin_db", "return_margin_db", "rate_mbps", "required_margin_db", "loss_p95_db"]
COMPARED += RECORDS.values()


def _value(name, folder):
    row = INPUTS[name]
    if name in _VALUES:
        return _VALUES[name]
    if isinstance(row, Choice):
        return next(each for each in reversed(row.options) if each != row.default)
    if row.quantity == "pattern":
        lines = [f"{angle} {min(angle, 360 - angle) / 20}" for angle in range(360)]
        (file := folder / f"{name}.msi").write_text(
            "\n".join(["GAIN 9 dBi", "HORIZONTAL 360", *lines, "VERTICAL 360", *lines])
        )
        return file
    if row.codes:
        return next(each for each in row.codes if each != row.default)
    # Each differs from its default and from the matching input at the other end.
    step = min((row.high - row.low) / 100, 1) * (1.25 if row.end == "rx" else 2.5)
    usual = row.default or row.usual or max(row.low, 0)
    value = usual - step if usual - step >= row.low else usual + step
    return math.ceil(value) if name == "seed" else round(value, 4)


def _needs(name):
    """Return the inputs that this input needs in order to have an effect."""
    row = INPUTS[name]
    end = END_INPUTS.get(row.end)
    if name in AIM or row.quantity in ("beamwidth", "pattern"):
        return [end.azimuth, *[end.beamwidth] * (row.quantity != "pattern")]
    by_group = {"weather": ["rain_rate_mm_h"], "ranges": ["dem_error_m", "trials"], "radios": ["radios"]}
    return by_group.get(row.group, [])


class Case(NamedTuple):
    """Some inputs, in addition to a path and a link budget."""

    names: tuple[str, ...]
    method: str = ""

    def values(self, folder):
        names = dict.fromkeys(each for name in self.names for each in (*_needs(name), name))
        replaced = {base_of(name) for name in names if base_of(name) != name}
        values = _BUDGET | {name: _value(name, folder) for name in names}
        values |= {"method": self.method} if self.method else {}
        return {name: value for name, value in values.items() if name not in replaced}

    def params(self, folder):
        return LinkParameters.of(self.values(folder))

    def options(self, folder):
        """Return the inputs that cannot be given in a column."""
        return {name: value for name, value in self.values(folder).items() if name not in PER_LINK}

    def cells(self, folder, site_end=""):
        """Return the columns of a link, or of its site at one end."""
        cells = {}
        for name, value in self.values(folder).items():
            row = INPUTS[name]
            if name in PER_LINK and site_end in ("", row.end or "tx"):
                header = "own_method" if name == "method" else row.column
                if row.quantity == "height" and name not in self.names:
                    # A truncated height column always gets a warning, which would hide other warnings.
                    header = f"{row.short}_m"
                if site_end:
                    header = header.removeprefix(f"{site_end}_").removeprefix("return_")
                cells[header] = value / row.per_column_unit if isinstance(row, Quantity) else str(value)
        return cells


def _alone(name):
    return Case((name,), next((each.name for each in METHODS.values() if name in each.inputs), ""))


def _together():
    """Return a few cases that cover all inputs. Some inputs replace others or belong to one model."""
    replacing = [name for name in OF_LAYERS if base_of(name) != name or INPUTS[name].quantity == "pattern"]
    usual = [name for name in OF_LAYERS if name not in replacing and INPUTS[name].group != "model"]
    plain = [name for name in usual if INPUTS[name].group != "ranges"]
    cases = {"usual": Case(tuple(usual)), "other forms": Case(tuple(replacing))}
    return cases | {name: Case((*plain, *each.inputs), name) for name, each in METHODS.items() if each.inputs}


# The fields that a layer has decide which names a Shapefile numbers, so each input is also tried alone.
ALONE, TOGETHER = {name: _alone(name) for name in OF_LAYERS}, _together()


def assert_same(again, first):
    """Assert that two links have equal results, given by field."""
    assert not first["error"]
    for name in (*COMPARED, "verdict", "error"):
        assert again.get(name) == pytest.approx(first.get(name), abs=1e-4), name


def assert_warned(again, column):
    """Assert that a link whose input was lost in the export has a warning and is not served."""
    assert re.search(f"[Cc]olumn '\\w*{column}", f"{again['warnings']} {again['error']}")
    assert again.get("verdict") != "served"


def assert_survives(again, first, case, kind, is_cut):
    """Assert equal results, or a warning about each name that is ambiguous once it is truncated."""
    ambiguous = [
        name for name, (_, kinds) in _AMBIGUOUS.items() if is_cut and name in case.names and kind in kinds
    ]
    for name in ambiguous:
        assert_warned(again, _AMBIGUOUS[name][0])
    if kind in _OF_SITES or set(ambiguous) <= set(_STILL_READ):
        assert_same(again | ({"verdict": first["verdict"]} if ambiguous else {}), first)
