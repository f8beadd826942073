"""The page of the Python API, from the docstrings of everything that `diffgeo` exports."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from docstring_parser import numpydoc

import diffgeo

from .markdown import code, heading, one_line, table

_INTRODUCTION = """Everything on this page is imported from `diffgeo`.
Names end in their unit, such as `_m`, `_hz` or `_db`.
`diffgeo.FIELDS` describes the [fields](fields.md) of a result.
For examples, see [Python](../how-to/python.md)."""
# By the package that defines a name.
_SECTIONS = {
    "terrain": "Terrain",
    "inputs": "Inputs",
    "links": "Links",
    "maps": "Maps",
    "planning": "Planning",
    "present": "Plots and files",
    "errors": "Errors",
}


def members(kind: type) -> dict[str, Any]:
    """Return the public methods and properties of a class, including those that it inherits from diffgeo."""
    found: dict[str, Any] = {}
    for base in (each for each in reversed(kind.__mro__) if each.__module__.startswith("diffgeo")):
        for name, value in vars(base).items():
            is_code = inspect.isfunction(value) or isinstance(value, property | cached_property | classmethod)
            # A dataclass keeps the default of a field in the class, and that may be a function.
            if is_code and not name.startswith("_") and name not in getattr(kind, "__dataclass_fields__", ()):
                found[name] = getattr(kind, name)
    return dict(sorted(found.items()))


def docstring_of(thing: Any, owner: type | None = None, name: str = "") -> str:
    """Return the docstring. A member that overrides another and has none takes that one's."""
    overridden = (vars(base).get(name) for base in owner.__mro__[1:]) if owner else ()
    texts = (each.__doc__ for each in (thing, *overridden) if each is not None)
    return inspect.cleandoc(next(filter(None, texts), ""))


def parameters_of(function: Any) -> list[inspect.Parameter]:
    """Return the parameters that a caller gives."""
    parameters = inspect.signature(function).parameters.values()
    return [each for each in parameters if each.name != "self" and not each.name.startswith("_")]


class _Shown(str):
    """A default value whose `repr` would contain a memory address."""

    __repr__ = str.__str__


def _signature(name: str, function: Any) -> str:
    plain = [
        each.replace(
            annotation=each.empty,
            default=_Shown("...") if inspect.isfunction(each.default) else each.default,
        )
        for each in parameters_of(function)
    ]
    text = textwrap.fill(
        f"{name}{inspect.Signature(plain)}", 100, subsequent_indent="    ", break_on_hyphens=False
    )
    return f"```text\n{text}\n```\n"


def _paragraphs(text: str) -> Iterator[str]:
    parsed = numpydoc.parse(text)
    yield from (f"{each}\n" for each in (parsed.short_description, parsed.long_description) if each)
    for kind, title in (("param", "Parameter"), ("attribute", "Attribute")):
        rows = [
            (code(each.arg_name), _type_of(each.arg_name, text), each.description or "")
            for each in parsed.params
            if each.args[0] == kind
        ]
        if rows:
            yield table((title, "Type", "Meaning"), rows).lstrip()
    for each in parsed.many_returns:
        name = f"{code(each.return_name or '')} " if each.return_name else ""
        yield f"**Returns** {name}*{each.type_name}*. {one_line(each.description or '')}\n"
    for error in parsed.raises:
        verb = "Warns" if error.args[0] == "warns" else "Raises"
        yield f"**{verb}** {code(error.type_name or '')}. {one_line(error.description or '')}\n"
    for other in parsed.meta:
        if other.args[0] in ("notes", "references", "see_also"):
            yield f"**{other.args[0].replace('_', ' ').capitalize()}.** {other.description}\n"
    for example in parsed.examples:
        yield f"```pycon\n{example.snippet}\n{example.description}\n```\n"


def _type_of(name: str, text: str) -> str:
    """Return the type as it is written. The parser would also guess a default from the description."""
    found = re.search(rf"^{re.escape(name)} : (.*)", text, re.MULTILINE)
    return found[1] if found else ""


def _entry(name: str) -> Iterator[str]:
    thing = getattr(diffgeo, name)
    if not inspect.isclass(thing):
        yield from (f"### {name}()\n", _signature(name, thing), *_paragraphs(docstring_of(thing)))
        return
    yield from (f"### class {name}\n", *_paragraphs(docstring_of(thing)))
    if issubclass(thing, Exception):
        yield f"A subclass of {' and '.join(code(each.__name__) for each in thing.__bases__)}.\n"
    own = members(thing)
    properties = {key: each for key, each in own.items() if not callable(each)}
    if properties:
        rows = ((code(key), docstring_of(each, thing, key)) for key, each in properties.items())
        yield table(("Property", "Meaning"), rows).lstrip()
    for key, each in own.items():
        if key not in properties:
            yield from (f"#### {name}.{key}()\n", _signature(key, each))
            yield from _paragraphs(docstring_of(each, thing, key))


def page() -> str:
    """Return the text of the page."""
    by_section: dict[str, list[str]] = {package: [] for package in _SECTIONS}
    for name in sorted(diffgeo.__all__, key=lambda each: (each[0].isupper(), each)):
        if callable(thing := getattr(diffgeo, name)):
            by_section[thing.__module__.split(".")[1]] += _entry(name)
    parts = [part for key, entries in by_section.items() for part in (f"## {_SECTIONS[key]}\n", *entries)]
    return "\n".join([heading("Python API", _INTRODUCTION), *parts])
