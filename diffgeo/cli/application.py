"""The commands, as a Typer application."""

import importlib
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ..version import __version__
from .plain_values import skip_validation
from .running import Command, command

# The module of each command, in the order of the help.
_COMMANDS = {
    "link": "link",
    "profile": "link",
    "links": "links",
    "qualify": "qualify",
    "coverage": "coverage",
    "place": "siting",
    "mesh": "siting",
    "heights": "planning",
    "sweep": "sweep",
    "relay": "planning",
    "compare": "compare",
}
_HELP = """Compute the diffraction loss of radio links over terrain.

Run 'diffgeo COMMAND --help' for the options of a command. If an option that takes one value is given twice,
the last value is used, with a warning. The exit status is 0 for success, 1 for bad data and 2 for bad usage.
"""


class _Commands(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        skip_validation(self, ctx)
        return super().parse_args(ctx, args)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"diffgeo {__version__}")
        raise typer.Exit


def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def application(asked: str = "") -> typer.Typer:
    """Build the application. If `asked` names a command, load only that one, which is faster."""
    app = typer.Typer(
        help=_HELP,
        cls=_Commands,
        callback=_common,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    for name in [asked] if asked in _COMMANDS else _COMMANDS:
        function = getattr(importlib.import_module(f".{_COMMANDS[name]}", __package__), name)
        app.command(cls=Command, no_args_is_help=True)(command(function))
    return app
