"""How a message names an input.

The core writes the input's id in backticks: "set `rain_rate_mm_h`". Python shows that as it is. Each front
end replaces the id with its own name for the input when it shows or writes the message.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# Returns a front end's name for an input id, or None if the front end has no such input.
Names = Callable[[str], str | None]

# The result fields that contain messages. Other fields may contain the user's text, which must not change.
MESSAGE_FIELDS = ("warnings", "error")

# Text in quotes comes from the user, such as a header or a file name. It is matched only to be skipped.
_QUOTED_OR_ID = re.compile(r"""(?<!\w)(['"]).*?\1(?!\w)|`(?P<id>\w+)`""")
_UNIT_ENDING = re.compile(r"_(hz|m|db|dbm|dbi|mm_h|hpa|c|g_m3|deg)$")

_current: ContextVar[Names | None] = ContextVar("names", default=None)


def without_unit(input_id: str) -> str:
    """Return an id without its unit suffix: `step` for `step_m`."""
    return _UNIT_ENDING.sub("", input_id)


@contextmanager
def using_names(names: Names) -> Iterator[None]:
    """Use a front end's names in every message that this thread shows or writes inside the block."""
    token = _current.set(names)
    try:
        yield
    finally:
        _current.reset(token)


def named(message: object, default: Names | None = None) -> str:
    """Replace the ids in a message with the front end's names.

    Parameters
    ----------
    message : str or Exception
        A message from the core. Do not pass the user's cells or names.
    default : callable, optional
        The names to use outside a `using_names` block. Without them, the ids are not replaced there.

    Returns
    -------
    str
        The text to show. An id that has no name stays as it is.
    """
    text, names = str(message), _current.get() or default
    if names is None or "`" not in text:
        return text
    return _QUOTED_OR_ID.sub(lambda match: (match["id"] and names(match["id"])) or match[0], text)


def with_named_messages(record: Mapping[str, Any], default: Names | None = None) -> dict[str, Any]:
    """Return a copy of a result's fields, with `named` applied to the warnings and the error."""
    shown = dict(record)
    for field in MESSAGE_FIELDS:
        if value := shown.get(field):
            is_list = isinstance(value, list)
            shown[field] = [named(each, default) for each in value] if is_list else named(value, default)
    return shown
