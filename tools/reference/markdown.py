"""Pieces of Markdown that read the same on the site and as plain text."""

from collections.abc import Iterable, Sequence


def heading(title: str, introduction: str) -> str:
    """Return the start of a generated page."""
    note = "<!-- Written by `python -m tools.reference`. Edit the code, not this page. -->"
    return f"# {title}\n\n{note}\n\n{introduction}\n"


def one_line(text: str) -> str:
    return " ".join(text.split())


def code(text: str) -> str:
    return f"`{text}`" if text else ""


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table, with an empty line before it."""
    lines = (" | ".join(one_line(cell).replace("|", r"\|") for cell in row) for row in (header, *rows))
    first, *others = (f"| {line} |\n" for line in lines)
    return "".join(["\n", first, "|---" * len(header) + "|\n", *others])
