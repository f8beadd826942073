"""Records which fields of a dataclass the caller gave, and which kept their defaults."""

from dataclasses import fields
from functools import wraps
from itertools import takewhile
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type[Any])


def tracking_given(cls: Class) -> Class:
    """Make the constructor store the names of its arguments as `_given`, before `__post_init__` runs.

    `dataclasses.replace` passes every field: first the changed ones, and then the others in the order of the
    class. If the InitVar `_given` is the first field of the class, it therefore separates the two groups.
    """
    init, positional = cls.__init__, [each.name for each in fields(cls)]

    @wraps(init)
    def tracked(self: Any, *args: Any, **kwargs: Any) -> None:
        changed = takewhile(lambda name: name != "_given", kwargs)
        vars(self)["_given"] = frozenset((*positional[: len(args)], *changed, *kwargs.get("_given", ())))
        init(self, *args, **kwargs)

    cls.__init__ = tracked
    return cls
