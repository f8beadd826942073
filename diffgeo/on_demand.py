"""Lazy import of a package's names. Importing all of them would take longer than computing a map."""

import dis
import importlib
import sys
from collections.abc import Callable
from functools import cache
from typing import Any


def on_demand(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return a package's `__getattr__` and `__dir__`, for the names that it imports under `TYPE_CHECKING`."""
    namespace = vars(sys.modules[package])

    @cache
    def modules() -> dict[str, str]:
        """Return each name's module. This reads the compiled code, since a frozen program has no source."""
        found, module = {}, ""
        for step in dis.get_instructions(namespace["__loader__"].get_code(package)):
            if step.opname == "IMPORT_NAME":
                module = step.argval
            elif step.opname == "IMPORT_FROM" and step.argval in namespace["__all__"]:
                found[step.argval] = module
        return found

    def find(name: str) -> Any:
        if name in modules():
            module = importlib.import_module(f"{package}.{modules()[name]}")
            return namespace.setdefault(name, getattr(module, name))
        if name in modules().values():
            return importlib.import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find, lambda: sorted({*namespace, *namespace["__all__"]})
