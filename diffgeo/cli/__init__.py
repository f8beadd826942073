"""The command line. It parses, calls the library and prints; it holds no physics."""

import gc
import io
import sys
from typing import Annotated

import typer

from ..version import __version__
from . import compare, coverage, link, links, planning, qualify
from .help import GroupedCommand
from .running import command

app = typer.Typer(
    help="How much does the terrain between two antennas cost the signal?",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for function in (
    link.link,
    link.profile,
    links.links,
    qualify.qualify,
    coverage.coverage,
    planning.heights,
    planning.sweep,
    planning.relay,
    compare.compare,
):
    app.command(cls=GroupedCommand, no_args_is_help=True)(command(function))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"diffgeo {__version__}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows pipe has no Greek letters.
            stream.reconfigure(errors="replace")
    # Reading a large table makes millions of objects, which the collector would go over again and again.
    gc.set_threshold(200_000)
    # On Windows, Click would expand even a quoted glob, and give --dem only the first of its tiles.
    app(prog_name="diffgeo", windows_expand_args=False)
