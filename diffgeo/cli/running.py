"""Handling that all commands share: groups of options, warnings, errors and the exit status."""

import dataclasses
import functools
import inspect
import sys
import warnings
from collections.abc import Callable
from typing import Any

import typer

from ..errors import DiffgeoError, DiffgeoWarning, InputError
from ..files import JobFiles
from ..inputs import INPUTS, override_pairs, repeated_field_warnings
from ..naming import named, using_names
from .flags import flag_names
from .help import GroupedCommand
from .plain_values import skip_validation
from .repeats import repeated_option_warnings

BAD_DATA, BAD_USAGE = 1, 2


def print_to_stderr(message: str) -> None:
    """Print a message on standard error, so that standard output has only the results."""
    print(message, file=sys.stderr)


class Command(GroupedCommand):
    """A command that warns about repeated options, and whose messages name inputs by their flags."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        skip_validation(self, ctx)
        rest = super().parse_args(ctx, list(args))
        for text in repeated_option_warnings(self, ctx, args):
            print_to_stderr(f"Warning: {text}")
        return rest

    def invoke(self, ctx: Any) -> Any:
        with using_names(flag_names(self.params)):
            return super().invoke(ctx)


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Turn a function into a Typer command. Each field of a dataclass argument becomes an option."""
    declared = inspect.signature(function).parameters.values()
    groups: dict[str, Any] = {
        each.name: each.annotation for each in declared if dataclasses.is_dataclass(each.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(function)
    def run(**given: Any) -> None:
        with warnings.catch_warnings(), JobFiles().running():
            warnings.simplefilter("default", DiffgeoWarning)
            warn_once = functools.cache(lambda text: print_to_stderr(f"Warning: {named(text)}"))
            warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
            try:
                for text in repeated_field_warnings(override_pairs(given.get("columns") or ())):
                    warn_once(text)
                built = {
                    name: group(**{key: given.pop(key) for key in members[name]})
                    for name, group in groups.items()
                }
                function(**given, **built)
            except DiffgeoError as error:
                print_to_stderr(f"Error: {named(error)}")
                raise typer.Exit(BAD_USAGE if isinstance(error, InputError) else BAD_DATA) from error

    flat = [
        each
        for outer in declared
        for each in (members[outer.name].values() if outer.name in groups else [outer])
    ]
    # In the help, the options of this command come before the shared ones.
    flat.sort(key=lambda each: each.name in INPUTS)
    run.__signature__ = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in flat}
    return run
