"""The flag that the command line shows for each input id in the core's messages."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import typer

from ..inputs import INPUTS
from ..naming import Names, without_unit


def long_flag(option: Any) -> str:
    """Return an option's first flag with two dashes, or an empty text for a positional argument."""
    return next((each for each in option.opts if each.startswith("--")), "")


def _flags_of(options: Iterable[Any]) -> dict[str, str]:
    return {each.name: long_flag(each) for each in options}


@cache
def _flags_of_all_commands() -> dict[str, str]:
    from .application import application

    group: Any = typer.main.get_command(application())
    return _flags_of(each for command in group.commands.values() for each in command.params)


def flag_names(options: Iterable[Any]) -> Names:
    """Return the function that gives the flag for an input id, in a command with these options.

    An option matches an id if its parameter has the id as its name, with or without the unit.
    """
    of_command = _flags_of(options)

    def find(input_id: str, flags: dict[str, str]) -> str | None:
        return flags.get(input_id) or flags.get(without_unit(input_id))

    def name(input_id: str) -> str | None:
        if input_id in INPUTS:
            return INPUTS[input_id].option
        # The other commands are slow to load, and a message seldom names one of their options.
        return find(input_id, of_command) or find(input_id, _flags_of_all_commands())

    return name
