"""Tells the fields of a dataclass that its caller gave from those that were left to their defaults."""

from dataclasses import fields
from functools import wraps
from itertools import takewhile
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type[Any])


def tracking_given(cls: Class) -> Class:
    """Make the constructor store the names of the arguments that it gets as `_given`, before `__post_init__`.

    `dataclasses.replace` passes every field: first the changes, and then the others in the class's order. A
    class that declares the InitVar `_given` as its first field can therefore tell the two apart.
    """
    init, positional = cls.__init__, [each.name for each in fields(cls)]

    @wraps(init)
    def tracked(self: Any, *args: Any, **kwargs: Any) -> None:
        changed = takewhile(lambda name: name != "_given", kwargs)
        vars(self)["_given"] = frozenset((*positional[: len(args)], *changed, *kwargs.get("_given", ())))
        init(self, *args, **kwargs)

    cls.__init__ = tracked
    return cls
