"""A clear error for an argument of the wrong type.

The arguments are compared with the annotations only after a call has failed. So a call that works costs
nothing, and any object that behaves like the annotated type is still accepted.
"""

import functools
import inspect
import numbers
import os
import reprlib
import types
import typing
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import islice
from typing import Any, ParamSpec, TypeVar

from .errors import DiffgeoError, InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_HINTS = {
    "Profile": "Get one from dem.profile(tx, rx) or diffgeo.read_profile(path).",
    "LinkParameters": "Make one like diffgeo.LinkParameters(frequency_hz=1e9, tx_height_m=30).",
    "Dem": "Get one from diffgeo.open_dem(path).",
    "DemSpec": "To open a DEM file, use diffgeo.open_dem(path).",
    "Site": "Make one like diffgeo.Site(lat=36.31, lon=-84.30).",
    "LinkResult": "Get one from diffgeo.analyze(profile, params). Other results have their own methods.",
    "GeoDataFrame": "Get one from diffgeo.read_links(path) or diffgeo.read_sites(path).",
}
_NOUNS = {
    "float": "a number",
    "int": "a whole number",
    "str": "a string",
    "bool": "True or False",
    "NoneType": "None",
    "PathLike": "a path",
    "Callable": "a function",
    "object": "of any type",
    "Axes": "a Matplotlib Axes",
    "Client": "a Dask Client",
    **dict.fromkeys(("Iterable", "Sequence", "list", "tuple", "ndarray"), "a list"),
}
_ACCEPTED: dict[Any, Any] = {float: numbers.Real, int: numbers.Integral, bool: numbers.Integral}


class ArgumentTypeError(InputError, TypeError):
    """An argument of the wrong type."""


def _annotations(function: Callable[..., Any]) -> dict[str, Any]:
    """Return the annotations. A class that is imported only for mypy is replaced by one of the same name."""
    unimported: dict[str, type] = {}
    while True:
        try:
            return typing.get_type_hints(function, localns=unimported)
        except NameError as error:
            unimported[str(error.name)] = type(str(error.name), (), {})


def _choices(annotation: Any) -> tuple[Any, ...]:
    """Return the members of a union, or the type itself."""
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    return typing.get_args(annotation) if is_union else (annotation,)


def _class_of(choice: Any) -> Any:
    return typing.get_origin(choice) or choice


def _is_list(kind: type) -> bool:
    return _NOUNS.get(kind.__name__) == "a list"


def _fits(value: Any, annotation: Any) -> bool:
    if len(choices := _choices(annotation)) > 1:
        return any(_fits(value, each) for each in choices)
    kind, inner = _class_of(annotation), typing.get_args(annotation)
    if kind in (Any, object) or not isinstance(kind, type):
        return True
    if _is_list(kind):
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
            return False
        if kind.__name__ == type(value).__name__ == "ndarray" or not isinstance(value, Collection):
            # The items of an iterator may have been used up by the call.
            return True
        item_type = _item_type(kind, inner)
        return getattr(value, "ndim", 1) > 0 and all(_fits(each, item_type) for each in islice(value, 1000))
    if kind is Mapping and isinstance(value, Mapping):
        return all(_fits(key, inner[0]) and _fits(each, inner[1]) for key, each in value.items())
    # A plain DataFrame with columns of coordinates serves as a GeoDataFrame.
    name = "DataFrame" if kind.__name__ == "GeoDataFrame" else kind.__name__
    if any(base.__name__ == name for base in type(value).__mro__):
        return True
    return kind.__name__ in _NOUNS and isinstance(value, _ACCEPTED.get(kind, kind))


def _item_type(kind: type, inner: tuple[Any, ...]) -> Any:
    return inner[0] if inner and kind.__name__ != "ndarray" else float


def _in_words(annotation: Any) -> str:
    if len(choices := _choices(annotation)) > 1:
        return " or ".join(dict.fromkeys(map(_in_words, choices)))
    kind = _class_of(annotation)
    if _is_list(kind):
        return f"a list (each item {_in_words(_item_type(kind, typing.get_args(annotation)))})"
    if kind is Mapping:
        key, value = map(_in_words, typing.get_args(annotation))
        return f"a dict (each key {key}, each value {value})"
    return _NOUNS.get(kind.__name__, f"{'an' if kind.__name__[0] in 'AEIOU' else 'a'} {kind.__name__}")


def _shown(value: Any) -> str:
    if value is None or isinstance(value, str | os.PathLike | numbers.Number | list | tuple | dict):
        return reprlib.repr(value)
    return f"an object of type {type(value).__name__}"


def _wrong_call(title: str, signature: inspect.Signature, count: int, keywords: Iterable[str]) -> str | None:
    """Describe an unknown keyword, or too many positional arguments. Python explains a missing argument."""
    import difflib

    parameters = {name: each for name, each in signature.parameters.items() if not name.startswith("_")}
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    for name in (each for each in keywords if each not in signature.parameters and not takes_any):
        similar = difflib.get_close_matches(name, parameters, 1)
        return f"{title} has no argument '{name}'." + (f" Did you mean '{similar[0]}'?" if similar else "")
    by_name = [name for name, each in parameters.items() if each.kind is each.KEYWORD_ONLY]
    if by_name and count > len(parameters) - len(by_name):
        return f"{title} takes these arguments only by name: {', '.join(f'{each}=' for each in by_name)}."
    return None


def _problem(function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> str | None:
    """Describe the first argument that does not fit its annotation or the signature."""
    signature, title = inspect.signature(function), function.__qualname__
    if "self" in signature.parameters and args:
        title = f"{type(args[0]).__name__}.{function.__name__}".removesuffix(".__init__")
    title += "()"
    try:
        given = signature.bind(*args, **kwargs).arguments
    except TypeError:
        return _wrong_call(title, signature, len(args), kwargs)
    annotations = _annotations(function)
    for name, value in given.items():
        if not _fits(value, annotation := annotations.get(name, Any)):
            text = f"The argument '{name}' of {title} must be {_in_words(annotation)}, not {_shown(value)}."
            hints = (_HINTS.get(_class_of(each).__name__) for each in _choices(annotation))
            return f"{text} {next(filter(None, hints), '')}".rstrip()
    return None


def explains_wrong_types(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a public function raise `ArgumentTypeError` if it fails and an argument has the wrong type."""

    @functools.wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            return function(*args, **kwargs)
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            if isinstance(error, DiffgeoError) and not isinstance(error, ArgumentTypeError):
                raise
            if text := _problem(function, args, kwargs):
                raise ArgumentTypeError(text) from None
            raise

    return call


def explains_wrong_types_in_init(kind: type[Result]) -> type[Result]:
    """Apply `explains_wrong_types` to the constructor of a class, such as the one that a dataclass gets."""
    kind.__init__ = explains_wrong_types(kind.__init__)  # type: ignore[method-assign]
    return kind
