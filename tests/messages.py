"""The texts in the core's source, for the tests of how a message names an input."""

import ast
import re
from pathlib import Path

import diffgeo

CORE = Path(diffgeo.__file__).parent
# Only a Python program can give these.
PYTHON_ONLY = {"antenna"}
# What QGIS never passes to the core, or chooses by itself.
NOT_IN_QGIS = PYTHON_ONLY | {"layer", "encoding", "distance_unit", "scheduler", "values"}


def core_modules():
    """The syntax tree of each module outside the command line, by its path in the package."""
    files = {file.relative_to(CORE).as_posix(): file for file in sorted(CORE.rglob("*.py"))}
    return {
        name: ast.parse(file.read_text("utf-8"))
        for name, file in files.items()
        if not name.startswith("cli/")
    }


def texts_in(module):
    """Each string, or fixed part of an f-string, but for docstrings and the flags in the table of inputs."""
    nodes = list(ast.walk(module))
    skipped = {
        id(node.value)
        for node in nodes
        if isinstance(node, ast.Expr) or (isinstance(node, ast.keyword) and node.arg == "option_name")
    }
    return [
        node.value
        for node in nodes
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in skipped
    ]


def ids_in_messages():
    """Each id that a message spells out. The fields' descriptions are Markdown for the manual."""
    modules = (module for name, module in core_modules().items() if name != "fields.py")
    return {each for module in modules for text in texts_in(module) for each in re.findall(r"`(\w+)`", text)}
