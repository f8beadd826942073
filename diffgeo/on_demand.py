"""A package's names, loaded at their first use. Loading all would take longer than a map does."""

import importlib
import sys
from collections.abc import Callable
from typing import Any


def on_demand(package: str, *modules: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`. Its names are looked for in these modules, in this order."""
    own = vars(sys.modules[package])

    def find(name: str) -> Any:
        if name in modules:
            return importlib.import_module(f"{package}.{name}")
        for each in modules if name in own["__all__"] else ():
            module = importlib.import_module(f"{package}.{each}")
            if name in getattr(module, "__all__", vars(module)):
                return own.setdefault(name, getattr(module, name))
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find, lambda: sorted({*own, *own["__all__"]})
