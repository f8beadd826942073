"""Everything that `diffgeo` exports is documented, and data frames have types."""

import dataclasses
import inspect

import pytest
from docstring_parser import numpydoc

import diffgeo
from tools.reference.python import docstring_of, members, parameters_of

EXPORTS = {name: each for name in diffgeo.__all__ if callable(each := getattr(diffgeo, name))}
CLASSES = {name: each for name, each in EXPORTS.items() if inspect.isclass(each)}
# Each thing, with its docstring.
DOCUMENTED = {name: (each, docstring_of(each)) for name, each in EXPORTS.items()} | {
    f"{owner}.{name}": (each, docstring_of(each, kind, name))
    for owner, kind in CLASSES.items()
    for name, each in members(kind).items()
}
FUNCTIONS = [name for name, (each, _) in DOCUMENTED.items() if callable(each) and name not in CLASSES]


def documented_names(text):
    entries = numpydoc.parse(text).params
    return {name.strip(" *") for each in entries if each.description for name in each.arg_name.split(",")}


def test_everything_has_a_docstring():
    assert len(DOCUMENTED) > 200
    # A dataclass without a docstring gets its signature as one.
    assert [name for name, (_, text) in DOCUMENTED.items() if not text or text.startswith(f"{name}(")] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_parameters_and_its_result(name):
    function, text = DOCUMENTED[name]
    assert documented_names(text) >= {each.name for each in parameters_of(function)}
    returns_nothing = inspect.signature(function).return_annotation in (None, "None")
    assert bool(numpydoc.parse(text).many_returns) != returns_nothing


@pytest.mark.parametrize("name", [name for name, each in CLASSES.items() if not issubclass(each, Exception)])
def test_a_class_documents_its_parameters_or_attributes(name):
    kind = CLASSES[name]
    names = [
        each.name
        for each in (dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else parameters_of(kind))
    ]
    # The page of fields describes those of a link.
    expected = {each for each in names if not (name == "LinkResult" and each in diffgeo.FIELDS)}
    assert documented_names(docstring_of(kind)) >= {each for each in expected if not each.startswith("_")}


def test_no_argument_or_result_of_a_function_is_typed_as_any():
    untyped = []
    for name in (each for each in FUNCTIONS if "." not in each):
        signature = inspect.signature(EXPORTS[name])
        annotations = {key: each.annotation for key, each in signature.parameters.items()}
        annotations["return"] = signature.return_annotation
        untyped += [
            f"{name}: {key}" for key, each in annotations.items() if "Any" in str(each) and key != "running"
        ]
    assert untyped == []
