"""How a message names an input.

The core writes the input's id in backticks: "set `rain_rate_mm_h`". Python shows that as it is. Each front
end replaces the id with its own name for the input when it shows or writes the message.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# From an id to a front end's name for it, or to None if it has no such input.
Names = Callable[[str], str | None]

# The fields of a result that hold messages. Its other fields may hold the user's own text.
MESSAGE_FIELDS = ("warnings", "error")

# Text in quotes is the user's own, such as a header or a file name, so it is matched only to be skipped.
_QUOTED_OR_ID = re.compile(r"""(?<!\w)(['"]).*?\1(?!\w)|`(?P<id>\w+)`""")
_UNIT_ENDING = re.compile(r"_(hz|m|db|dbm|dbi|mm_h|hpa|c|g_m3|deg)$")

_current: ContextVar[Names | None] = ContextVar("names", default=None)


def without_unit(input_id: str) -> str:
    """An id without the unit at its end: `step` for `step_m`."""
    return _UNIT_ENDING.sub("", input_id)


@contextmanager
def using_names(names: Names) -> Iterator[None]:
    """Use a front end's names in all that this thread shows or writes in the block, such as a report."""
    token = _current.set(names)
    try:
        yield
    finally:
        _current.reset(token)


def named(message: object, default: Names | None = None) -> str:
    """Replace the ids in a message with the front end's names.

    Parameters
    ----------
    message
        A text or an exception from the core. Do not pass a user's own cells or names.
    default
        The names to use outside a `using_names` block. Without them, the ids stay there.

    Returns
    -------
    The text to show. An id that has no name stays as it is.
    """
    text, names = str(message), _current.get() or default
    if names is None or "`" not in text:
        return text
    return _QUOTED_OR_ID.sub(lambda match: (match["id"] and names(match["id"])) or match[0], text)


def with_named_messages(record: Mapping[str, Any], default: Names | None = None) -> dict[str, Any]:
    """A copy of a result's fields, with `named` applied to those that hold a message or a list of them."""
    shown = dict(record)
    for field in MESSAGE_FIELDS:
        if value := shown.get(field):
            is_list = isinstance(value, list)
            shown[field] = [named(each, default) for each in value] if is_list else named(value, default)
    return shown
