"""Output of text, tables, JSON and progress bars."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ..inputs import input_lines
from ..naming import named, with_named_messages
from ..present import TextTable
from ..progress import Progress, quiet

_REDRAW_S = 0.1


def _console(stderr: bool = False) -> Any:
    from rich.console import Console

    # Markup is off, so that the user's text is printed unchanged. Lines to a file or a pipe are not wrapped.
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not console.is_terminal:
        console.width = 1000
    return console


def print_lines(*lines: str, style: str | None = None) -> None:
    for line in lines:
        if style and sys.stdout.isatty():
            _console().print(line, style=style)
        else:
            print(line)


def show_table(table: TextTable) -> None:
    from rich import box
    from rich.table import Table

    shown = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column, name in enumerate(table.header):
        shown.add_column(name, justify="right" if table.is_numeric(column) else "left", overflow="fold")
    for row in table.rows:
        shown.add_row(*row)
    print_lines("", table.title, style="bold")
    _console().print(shown, soft_wrap=False)


def show_warnings(texts: Iterable[str]) -> None:
    distinct = [f"Warning: {named(text)}" for text in dict.fromkeys(texts)]
    if distinct:
        print_lines("", *distinct, style="yellow")


def show_inputs(inputs: Mapping[str, str], aside: bool = False) -> None:
    """Print the inputs of a run. With `aside`, print them on standard error, and only to a terminal."""
    stream = sys.stderr if aside else sys.stdout
    if stream.isatty() or not aside:
        print("Inputs used:", *(f"  {named(each)}" for each in input_lines(inputs)), sep="\n", file=stream)


def print_json(values: Mapping[str, Any]) -> None:
    print(json.dumps(with_named_messages(values), allow_nan=False))


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """Show a progress bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield quiet
        return
    from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeRemainingColumn
    from rich.progress import Progress as Bar

    columns = TextColumn(label, markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    # The bar has no drawing thread, because a process with threads cannot safely fork.
    with Bar(*columns, console=_console(stderr=True), transient=True, auto_refresh=False) as bar:
        task, drawn_s = bar.add_task(label, total=1.0), 0.0

        def show(fraction: float) -> None:
            nonlocal drawn_s
            if time.monotonic() - drawn_s > _REDRAW_S:
                bar.update(task, completed=fraction, refresh=True)
                drawn_s = time.monotonic()

        yield show
