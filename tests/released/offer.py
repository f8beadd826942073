"""What this code offers to programs, as lines of text. A later release may add lines, and drop none."""

import dataclasses
import dis
import inspect
import json
import tempfile
from pathlib import Path
from types import FunctionType, MethodType

import typer.main

import diffgeo
from diffgeo.cli import app

from ..cli.running import HILL_LINK, run
from ..support import SAMPLE_DEM, SAMPLE_LINKS, rows

_BUDGET = ("-f", "900", "--tx-power", "30", "--sensitivity", "-90")
_JSON_RUNS = {
    "link": ("--details", "--dem-error", "4", "--trials", "40"),
    "heights": (),
    "sweep": ("--over", "rx-height", "--at", "10"),
    "relay": ("--resolution", "200", "--count", "1"),
}


def _default(value):
    return getattr(value, "__name__", None) or repr(value)


def _arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({each.name})"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name}({each.name}) is argument {place}"
        if each.default is each.empty:
            yield f"{name}({each.name}) is required"
        else:
            yield f"{name}({each.name}) defaults to {_default(each.default)}"


def _members(name, kind):
    names = {each for base in kind.__mro__ if base.__module__.startswith("diffgeo") for each in vars(base)}
    names |= {each.name for each in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    if isinstance(kind.__init__, FunctionType):
        names |= {step.argval for step in dis.get_instructions(kind.__init__) if step.opname == "STORE_ATTR"}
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


def outputs():
    for command, more in _JSON_RUNS.items():
        first = run(command, *HILL_LINK, *_BUDGET, *more, "--json").stdout.splitlines()[0]
        yield from (f"diffgeo {command} --json has {key}" for key in json.loads(first))
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "links.csv")
        run("links", SAMPLE_LINKS, "--dem", SAMPLE_DEM, *_BUDGET, "-o", table)
        yield from (f"diffgeo links writes {name}" for name in rows(table)[0])


def offer():
    return [*python(), *fields(), *options(), *outputs()]
