"""What surrounds every command: shared groups of options, warnings, errors and the exit status."""

import dataclasses
import functools
import inspect
import sys
import warnings
from collections.abc import Callable
from typing import Any

import typer

from ..errors import DiffgeoError, DiffgeoWarning, InputError
from ..files import Job
from ..inputs import INPUTS
from ..naming import named

BAD_DATA, BAD_USAGE = 1, 2


def tell(message: str) -> None:
    """Say something on standard error, which leaves standard output to the results."""
    print(message, file=sys.stderr)


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Make a Typer command of a function. A dataclass argument stands for its fields, as options."""
    own = inspect.signature(function).parameters.values()
    groups: dict[str, Any] = {
        each.name: each.annotation for each in own if dataclasses.is_dataclass(each.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(function)
    def run(**given: Any) -> None:
        with warnings.catch_warnings(), Job().running():
            warnings.simplefilter("default", DiffgeoWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {named(message)}")
            try:
                built = {
                    name: group(**{key: given.pop(key) for key in members[name]})
                    for name, group in groups.items()
                }
                function(**given, **built)
            except DiffgeoError as error:
                tell(f"Error: {named(error)}")
                raise typer.Exit(BAD_USAGE if isinstance(error, InputError) else BAD_DATA) from error

    flat = [
        each for outer in own for each in (members[outer.name].values() if outer.name in groups else [outer])
    ]
    # In the help, a command's own options come before those that all share.
    flat.sort(key=lambda each: each.name in INPUTS)
    run.__signature__ = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in flat}
    return run
