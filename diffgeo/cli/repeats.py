"""Finds the options that take one value and were given several."""

from collections.abc import Iterator
from copy import copy
from typing import Any

from ..inputs import repeat_warnings
from .flags import long_flag


def repeated_option_warnings(command: Any, ctx: Any, arguments: list[str]) -> Iterator[str]:
    """Yield a warning for each single-value option that was repeated, under any of its flags."""
    # The parser keeps only the last value, so parse again as if each option could be repeated.
    repeatable = copy(command)
    repeatable.params = list(map(copy, command.params))
    single = [each for each in repeatable.params if long_flag(each) and not (each.multiple or each.is_flag)]
    for option in single:
        option.multiple = True
    given = repeatable.make_parser(ctx).parse_args(list(arguments))[0]
    for option in single:
        yield from repeat_warnings(long_flag(option), given.get(option.name, ()))
