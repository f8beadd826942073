"""Builds the `Parameters` section of the docstring of `LinkParameters` from the table of inputs."""

from collections.abc import Iterable, Iterator
from dataclasses import MISSING, Field
from inspect import cleandoc
from typing import Any

from .specs import CatalogueFile, Choice, Input, PatternFile, Quantity, Raster

_WIDTH = 100
_FILE_TYPES = {
    PatternFile: "Pattern, str or path",
    CatalogueFile: "Catalogue, str or path",
    Raster: "str or path",
}


def with_parameters(docstring: str, fields: Iterable[Field[Any]]) -> str:
    """Insert a `Parameters` section for these fields before the `Raises` section of a docstring."""
    lines = ["Parameters", "----------"]
    for each in fields:
        row = each.metadata["row"]
        lines.append(f"{each.name} : {_type(row, each.default)}{_default(each.default)}")
        lines += _wrapped(f"{row.help} {row.python_note or _limits(row)}".rstrip())
    return cleandoc(docstring).replace("Raises\n", "\n".join(lines) + "\n\nRaises\n", 1)


def _type(row: Input, default: Any) -> str:
    if isinstance(row, Quantity):
        return "int" if isinstance(default, int) else "float"
    return _FILE_TYPES.get(type(row), "str")


def _default(default: Any) -> str:
    if default is MISSING:
        return " or None"
    if default in (None, ""):
        return ", optional"
    return ", default 4/3" if default == 4 / 3 else f", default {default!r}"


def _limits(row: Input) -> str:
    if isinstance(row, Choice):
        return f"One of {', '.join(map(repr, row.options))}."
    if isinstance(row, Quantity) and not row.codes:
        return f"The range is {row.low:.10g} to {row.high:.10g}."
    return ""


def _wrapped(text: str) -> Iterator[str]:
    """Yield indented lines. `textwrap` would add several milliseconds to every start."""
    while len(text) > _WIDTH:
        end = text.rindex(" ", 0, _WIDTH)
        yield "    " + text[:end]
        text = text[end + 1 :]
    yield "    " + text
