"""Skips Typer's validation of texts and paths, which loads Pydantic and makes a link 20 % slower."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, get_type_hints

_CONVERTERS: dict[Any, Callable[[Any], Any]] = {str: str, Path: Path, list[str]: list}


def skip_validation(command: Any, ctx: Any) -> None:
    """Turn off validation for the parameters that accept any text. Call it before they are parsed."""
    hints = get_type_hints(command.callback)
    for param in command.params:
        for kind, convert in _CONVERTERS.items():
            if hints.get(param.name) in (kind, kind | None) and not param.callback:
                param.process_value = partial(_processed, param.process_value, convert, param.required)
    # Typer does not validate a flag whose default is False.
    command.get_help_option(ctx).default = False


def _processed(
    by_typer: Callable[[Any, Any], Any],
    convert: Callable[[Any], Any],
    is_required: bool,
    ctx: Any,
    value: Any,
) -> Any:
    if value is None and not is_required:
        return None
    return convert(value) if isinstance(value, str | list) else by_typer(ctx, value)
