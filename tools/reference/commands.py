"""The page of commands and their options, from the Typer application."""

import inspect
import re
from collections import defaultdict
from typing import Any

import typer.main

from diffgeo.cli.application import application
from diffgeo.cli.help import EXAMPLES, HEADINGS, RUNNING

from .markdown import code, heading, table

# An optional option that this many commands have is listed once, at the end of the page.
_SHARED_BY = 4
_REQUIRED = " Required."
_HEADER = ("Option", "Meaning")

# An option's heading in the help, its spelling and its meaning.
Row = tuple[str, str, str]


def _row(parameter: Any) -> Row:
    is_argument = parameter.param_type_name == "argument"
    value = "" if is_argument or parameter.is_flag else f" {parameter.metavar}"
    spelling = parameter.name.upper() if is_argument else ", ".join(parameter.opts) + value
    text = re.sub(r"\s*\[default: (.*)]$", r" Default: \1.", parameter.help)
    if parameter.required:
        text += _REQUIRED
    elif parameter.default not in (None, "", False):
        text += f" Default: {parameter.default}."
    return getattr(parameter, "rich_help_panel", None) or RUNNING, code(spelling), _as_markdown(text)


def _as_markdown(text: str) -> str:
    """Mark quoted commands and options as code."""
    marked = re.sub(
        r"'(diffgeo .*?)'|(?<![\w`-])--[a-z][\w-]*", lambda found: code(found[1] or found[0]), text
    )
    return marked.replace("<", "&lt;")


def _shared_sections(shared: dict[Row, list[str]]) -> str:
    text = "\n## Shared options\n"
    for group in HEADINGS:
        by_commands = defaultdict(list)
        for (own_group, *cells), commands in shared.items():
            if own_group == group:
                by_commands[", ".join(map(code, commands))].append(cells)
        text += f"\n### {group}\n" if by_commands else ""
        text += "".join(f"\nFor {names}:\n{table(_HEADER, rows)}" for names, rows in by_commands.items())
    return text


def page() -> str:
    """Return the text of the page."""
    group: Any = typer.main.get_command(application())
    rows = {name: list(map(_row, command.params)) for name, command in group.commands.items()}
    users = defaultdict(list)
    for name, own in rows.items():
        for row in own:
            users[row].append(name)
    optional = {row: names for row, names in users.items() if not row[2].endswith(_REQUIRED)}
    shared = {row: names for row, names in optional.items() if len(names) >= _SHARED_BY}
    text = heading("Commands", _as_markdown(inspect.cleandoc(group.help)))
    for name, command in group.commands.items():
        example = " \\\n    ".join(EXAMPLES[name])
        text += f"\n## diffgeo {name}\n\n{_as_markdown(inspect.cleandoc(command.help))}\n"
        text += f"\n```sh\ndiffgeo {name} {example}\n```\n"
        text += table(_HEADER, (row[1:] for row in rows[name] if row not in shared))
        text += "\nSee also the [shared options](#shared-options).\n"
    return text + _shared_sections(shared)
