"""Warnings for options that take one value and were given several.

The last value counts, and it is no error: scripts add an option to override an earlier one.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any

from ..inputs import repeated_choices
from .flags import long_flag


def _warning(what: str, texts: Sequence[str]) -> Iterator[str]:
    if dropped := [f"'{text}'" for text in dict.fromkeys(texts) if text != texts[-1]]:
        ignored = f"{' and '.join(dropped)} {'is' if len(dropped) == 1 else 'are'} ignored"
        yield f"{what} was given more than once: '{texts[-1]}' is used, and {ignored}."


def repeat_warnings(command: Any, ctx: Any, arguments: list[str]) -> Iterator[str]:
    """A warning for each such option, under any of its flags, and for each such field of `--column`."""
    # The parser keeps only the last value, so parse again as if each option could be repeated.
    repeatable = copy(command)
    repeatable.params = list(map(copy, command.params))
    single = [each for each in repeatable.params if long_flag(each) and not (each.multiple or each.is_flag)]
    for option in single:
        option.multiple = True
    given = repeatable.make_parser(ctx).parse_args(list(arguments))[0]
    for option in single:
        yield from _warning(long_flag(option), given.get(option.name, ()))
    for pairs in repeated_choices(given.get("columns", ())):
        yield from _warning("One field of --column", pairs)
