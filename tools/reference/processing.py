"""Writes docs/reference/processing.md from the Processing algorithms.

It needs the Python of QGIS. Run it from the repository's root: python3 -m tools.reference.processing
"""

import os
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

PAGE = Path(__file__).parents[2] / "docs/reference/processing.md"
COMMAND = "python3 -m tools.reference.processing"

_INTRODUCTION = f"""\
# Processing algorithms

<!-- Generated from the code. To rewrite it, run this with the Python of QGIS: {COMMAND} -->

This page lists the parameters and outputs of each algorithm. [Processing](../how-to/processing.md) explains
how to use the dialogs and `qgis_process`. Scripts use a parameter's name, and dialogs show its label. In a
script, give a choice by its number."""
_SHARED_INTRODUCTION = """\
## Shared parameters

The dialogs show the most important of these parameters first, and the others in the groups below. A value in
a feature's own column overrides the parameter. If neither is set, a link keeps the value that it was last
computed with. Otherwise the default is used."""
# Other pages of the manual, by an algorithm's name or a group's title.
_SEE_ALSO = {
    "linkloss": "[the result fields](fields.md)",
    "coverage": "[coverage maps](../how-to/coverage.md)",
    "relay": "[planning](../how-to/planning.md)",
    "qualify": "[planning](../how-to/planning.md)",
    "place": "[choosing sites](../how-to/new-sites.md)",
    "mesh": "[meshes](../how-to/new-sites.md#join-a-mesh)",
    "compare": "[measurements](../how-to/measurements.md)",
    "Columns": "[how columns are read](columns.md)",
    "Terrain": "[terrain](terrain.md)",
    "Antenna patterns": "[antennas](antennas.md)",
    "ITM and P.1812": "[the models](../background/models.md)",
    "Rain and multipath": "[the models](../background/models.md)",
}
# By QGIS's name for the type of a parameter or an output.
_TYPES = {
    "boolean": "true or false",
    "crs": "CRS",
    "enum": "choice",
    "field": "column",
    "file": "file",
    "fileDestination": "file",
    "multilayer": "raster layers",
    "number": "number",
    "outputNumber": "number",
    "outputString": "text",
    "point": "point",
    "raster": "raster layer",
    "rasterDestination": "raster layer",
    "sink": "vector layer",
    "source": "vector layer",
    "string": "text",
}
_HEADINGS = ("Name", "Label", "Type", "Default", "Meaning")
# The help is plain text. A word with an underscore is the name of a column, a band or a parameter, and
# `name=value; name=value` is an example to type.
_CODE = re.compile(r"`[^`]*`|\b(\w+=[\w ]+; \w+=\w+|\w+_\w*)")

Row = tuple[str, str, str, str, str]


def _markdown(text: str) -> str:
    text = _CODE.sub(lambda found: f"`{found[1]}`" if found[1] else found[0], text)
    return text.replace("|", r"\|").replace("<", "&lt;")


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def _link(title: str) -> str:
    """Return a link to a heading of this page."""
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{title}](#{anchor})"


def _see_also(key: str) -> list[str]:
    return [f"See also {_SEE_ALSO[key]}."] if key in _SEE_ALSO else []


def _type(parameter: Any) -> str:
    is_folder = parameter.type() == "file" and parameter.behavior() == parameter.Folder
    return "folder" if is_folder else _TYPES[parameter.type()]


def _default(parameter: Any) -> str:
    value, is_optional = parameter.defaultValue(), parameter.flags() & parameter.FlagOptional
    if parameter.isDestination() and is_optional:
        return "optional; the dialog creates it" if parameter.createByDefault() else "optional"
    if value is None:
        return "not set" if is_optional else "required"
    if parameter.type() == "enum":
        return str(parameter.options()[value])
    return str(value).lower() if isinstance(value, bool) else f"{value:g}"


class _Reference:
    """The page, from the plugin in the Python package of this name."""

    def __init__(self, package: str) -> None:
        self._groups = import_module(f"{package}.processing.parameter_groups")
        self._default_note = import_module(f"{package}.processing.parameter_help").default_note
        self._inputs = {row.processing: row for row in self._groups.INPUTS.values()}
        self._algorithms = [each() for each in import_module(f"{package}.processing.provider").ALGORITHMS]
        # The names of the algorithms that have each parameter, by the parameter's group and row.
        self._users: dict[tuple[str, Row], list[str]] = defaultdict(list)
        for algorithm in self._algorithms:
            algorithm.initAlgorithm()
            for each in algorithm.parameterDefinitions():
                self._users[self._groups.group_of(each), self._row(each)].append(algorithm.name())

    def blocks(self) -> Iterator[str]:
        yield _INTRODUCTION
        rows = ((_link(each.displayName()), f"`diffgeo:{each.name()}`") for each in self._algorithms)
        yield _table(("Algorithm", "Id"), rows)
        for algorithm in self._algorithms:
            yield from self._algorithm_section(algorithm)
        yield _SHARED_INTRODUCTION
        for title in self._groups.TITLES:
            yield from self._group_section(title)

    def _row(self, parameter: Any) -> Row:
        default, meaning = _default(parameter), parameter.help()
        # An input's parameter has no default in Processing, so its help ends with the default.
        if (row := self._inputs.get(parameter.name())) and (note := self._default_note(row)):
            default, meaning = row.as_text(row.default), meaning.removesuffix(note).strip()
        if parameter.type() == "enum":
            choices = (f"{number} = {text}" for number, text in enumerate(parameter.options()))
            meaning += f" Choices: {'; '.join(choices)}."
        label = _markdown(parameter.description())
        return f"`{parameter.name()}`", label, _type(parameter), _markdown(default), _markdown(meaning)

    def _is_shared(self, parameter: Any) -> bool:
        group = self._groups.group_of(parameter)
        is_own = group == self._groups.OTHER or parameter.type() == "field"
        return not is_own and len(self._users[group, self._row(parameter)]) > 1

    def _algorithm_section(self, algorithm: Any) -> Iterator[str]:
        parameters = [each for each in algorithm.parameterDefinitions() if not each.isDestination()]
        groups = {self._groups.group_of(each) for each in parameters if self._is_shared(each)}
        yield f"## {algorithm.displayName()}"
        yield textwrap.dedent(algorithm.SUMMARY).strip()
        yield f"Algorithm id: `diffgeo:{algorithm.name()}`"
        yield "**Parameters**"
        yield _table(_HEADINGS, (self._row(each) for each in parameters if not self._is_shared(each)))
        links = (_link(title) for title in self._groups.TITLES if title in groups)
        yield f"It also takes these shared parameters: {', '.join(links)}."
        yield "**Outputs**"
        yield _table(_HEADINGS, (self._output_row(algorithm, each) for each in algorithm.outputDefinitions()))
        yield from _see_also(algorithm.name())

    def _output_row(self, algorithm: Any, output: Any) -> Row:
        name = output.name()
        if parameter := algorithm.parameterDefinition(name):
            return self._row(parameter)
        label, meaning = _markdown(output.description()), _markdown(algorithm.HELP[name])
        return f"`{name}`", label, _TYPES[output.type()], "always returned", meaning

    def _group_section(self, title: str) -> Iterator[str]:
        """Yield one table for each set of algorithms that shares parameters of this group."""
        tables: dict[tuple[str, ...], dict[Row, None]] = defaultdict(dict)
        for algorithm in self._algorithms:
            for each in algorithm.parameterDefinitions():
                if self._groups.group_of(each) == title and self._is_shared(each):
                    row = self._row(each)
                    tables[tuple(self._users[title, row])][row] = None
        if tables:
            yield f"### {title}"
            for names, rows in tables.items():
                yield f"Algorithms: {', '.join(f'`diffgeo:{name}`' for name in names)}."
                yield _table(_HEADINGS, rows)
            yield from _see_also(title)


def page(package: str = "qgis_plugin") -> str:
    """Return the text of the page. `package` is the Python package of the plugin."""
    return "\n\n".join(_Reference(package).blocks()) + "\n"


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QgsApplication([], False)
    PAGE.write_text(page(), "utf-8")
