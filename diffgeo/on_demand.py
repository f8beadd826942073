"""A package's names, loaded at their first use. Loading all would take longer than a map does."""

import dis
import importlib
import sys
from collections.abc import Callable
from functools import cache
from typing import Any


def on_demand(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`, for the names that it imports only if `TYPE_CHECKING`."""
    own = vars(sys.modules[package])

    @cache
    def modules() -> dict[str, str]:
        """By name. They are read from the compiled code, since a frozen program has no source."""
        found, module = {}, ""
        for step in dis.get_instructions(own["__loader__"].get_code(package)):
            if step.opname == "IMPORT_NAME":
                module = step.argval
            elif step.opname == "IMPORT_FROM" and step.argval in own["__all__"]:
                found[step.argval] = module
        return found

    def find(name: str) -> Any:
        if name in modules():
            module = importlib.import_module(f"{package}.{modules()[name]}")
            return own.setdefault(name, getattr(module, name))
        if name in modules().values():
            return importlib.import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find, lambda: sorted({*own, *own["__all__"]})
