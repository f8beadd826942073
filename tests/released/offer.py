"""What this code offers to programs, as lines of text. A later release may add lines, and drop none."""

import dataclasses
import dis
import functools
import inspect
import tempfile
from types import FunctionType, MethodType

import pytest
import typer.main

import diffgeo
from diffgeo.cli import app

from ..cli.running import HILL_LINK, run, run_json
from ..support import PAPERS, ROOT, SAMPLE_CUSTOMERS, SAMPLE_DEM, SAMPLE_LINKS, SAMPLE_TOWERS, rows

_BUDGET = ("-f", "900", "--tx-power", "30", "--sensitivity", "-90")
_SECTOR_IN_RAIN = ("--beamwidth", "90", "--azimuth", "0", "--rain-rate", "40")
_DEM = ("--dem", SAMPLE_DEM)
_TOWER = ("--tx", "36.3358,-84.24", *_DEM)
_SITES = (SAMPLE_TOWERS, "--to", SAMPLE_CUSTOMERS, "--within", "3km", *_DEM)
_DRIVE_TEST = (ROOT / "sample_dem/drive_test.csv", *_TOWER)
_SMALL_MAP = ("--radius", "1km", "--resolution", "200", "--threshold", "-80", "-o", "map.tif")
_JSON_RUNS = (
    ("link", *HILL_LINK, "--details", "--dem-error", "4", "--trials", "40"),
    ("link", *HILL_LINK, *_SECTOR_IN_RAIN),
    ("link", *HILL_LINK, "--method", "itm"),
    ("link", *HILL_LINK, "--method", "p1812"),
    ("profile", PAPERS / "double_hill.csv"),
    ("heights", *HILL_LINK),
    ("sweep", *HILL_LINK, "--over", "rx-height", "--at", "10"),
    ("relay", *HILL_LINK, "--resolution", "200", "--count", "1"),
    ("links", SAMPLE_LINKS, *_DEM),
    ("coverage", *_TOWER, *_SMALL_MAP),
    ("compare", *_DRIVE_TEST),
)
# The last option of each takes the table.
_TABLE_RUNS = {
    "links": ("links", SAMPLE_LINKS, *_DEM, *_SECTOR_IN_RAIN, "-o"),
    "links --to": ("links", *_SITES, "-o"),
    "qualify": ("qualify", *_SITES, "--rain-rate", "40", "-o"),
    "qualify --links": ("qualify", *_SITES, "-o", "customers.csv", "--links"),
    "relay --sites": ("relay", *HILL_LINK, "--resolution", "200", "--sites"),
    "compare": ("compare", *_DRIVE_TEST, "-o"),
}


def _default(function, argument):
    """What a caller gets. For an input that is the value in an instance, whatever the signature shows."""
    is_input = function is diffgeo.LinkParameters
    value = getattr(function(900e6), argument.name) if is_input else argument.default
    return getattr(value, "__name__", None) or repr(value)


def _arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({each.name})"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name}({each.name}) is argument {place}"
        if each.default is each.empty:
            yield f"{name}({each.name}) is required"
        else:
            yield f"{name}({each.name}) defaults to {_default(function, each)}"


def _members(name, kind):
    names = {each for base in kind.__mro__ if base.__module__.startswith("diffgeo") for each in vars(base)}
    names |= {each.name for each in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    if isinstance(kind.__init__, FunctionType):
        names |= {
            step.argval
            for step in dis.get_instructions(inspect.unwrap(kind.__init__))
            if step.opname == "STORE_ATTR"
        }
    for member in sorted(each for each in names if not each.startswith("_")):
        yield f"{name}.{member}"
        if isinstance(getattr(kind, member, None), FunctionType | MethodType):
            yield from _arguments(f"{name}.{member}", getattr(kind, member))


def python():
    for name in diffgeo.__all__:
        export = getattr(diffgeo, name)
        yield name
        if inspect.isclass(export) and issubclass(export, Exception):
            yield from (f"{name} is a {base.__name__}" for base in export.__mro__[1:-1])
        elif callable(export):
            yield from _arguments(name, export)
            yield from _members(name, export) if inspect.isclass(export) else ()


def fields():
    for each in diffgeo.FIELDS.values():
        yield f"field {each.name}: {each.kind.__name__}, '{each.unit}', {each.group}, {each.short}"


def options():
    for name, command in typer.main.get_command(app).commands.items():
        for each in command.params:
            for flag in each.opts if each.param_type_name == "option" else ["ARGUMENT"]:
                yield f"diffgeo {name} {flag}"
                if each.required:
                    yield f"diffgeo {name} {flag} is required"
                if each.multiple:
                    yield f"diffgeo {name} {flag} repeats"
                yield f"diffgeo {name} {flag} takes {'no' if getattr(each, 'is_flag', False) else 'a'} value"


def _keys(value, path=""):
    """The keys of a JSON value at every depth, like `areas.band`."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield path + key
            yield from _keys(inner, f"{path}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(inner, path)


def outputs():
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for command, *more in _JSON_RUNS:
            printed = run_json(command, *more, *_BUDGET)
            yield from (f"diffgeo {command} --json has {key}" for key in _keys(printed))
        for place, (title, (command, *more)) in enumerate(_TABLE_RUNS.items()):
            run(command, *_BUDGET, *more, f"{place}.csv")
            yield from (f"diffgeo {title} writes {name}" for name in rows(f"{place}.csv")[0])


@functools.cache
def offer():
    return list(dict.fromkeys([*python(), *fields(), *options(), *outputs()]))
