"""The help page of each Processing algorithm, made from docs/how-to/processing.md."""

import html
import re
from collections.abc import Iterator
from pathlib import PurePosixPath

_STYLE = (
    "body { font: 16px/1.5 sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em; }"
    "table { border-collapse: collapse; } pre { overflow-x: auto; }"
    "th, td { border: 1px solid #bbb; padding: 0.3em 0.6em; text-align: left; vertical-align: top; }"
)
_ALGORITHM_ID = re.compile(r"Algorithm id: `diffgeo:(\w+)`")


def _link(found: re.Match[str]) -> str:
    """The plugin does not carry the manual's other pages, so a link to one becomes its name."""
    text, page, anchor = found.groups()
    return f"{text} ({PurePosixPath(page).name} in the manual)" if page else f'<a href="{anchor}">{text}</a>'


def _inline(text: str) -> str:
    text = html.escape(" ".join(text.split()), quote=False)
    text = re.sub(r"\[([^]]+)]\(([^)#]*)(#[^)]*)?\)", _link, text)
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", text))


def _row(line: str, tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{_inline(cell)}</{tag}>' for cell in line.strip('|').split('|'))}</tr>"


def _block(text: str) -> str:
    """A heading, a table, a list, some code or a paragraph."""
    lines = text.splitlines()
    if heading := re.fullmatch(r"(#+) (.*)", text):
        tag, anchor = f"h{len(heading[1])}", re.sub(r"\W+", "-", heading[2].lower())
        return f'<{tag} id="{anchor}">{_inline(heading[2])}</{tag}>'
    if text.startswith("|"):
        return f"<table>{_row(lines[0], 'th')}{''.join(_row(each, 'td') for each in lines[2:])}</table>"
    if text.startswith("- "):
        items = (f"<li>{_inline(each)}</li>" for each in text[2:].split("\n- "))
        return f"<ul>{''.join(items)}</ul>"
    if text.startswith("```"):
        return "<pre>" + html.escape("\n".join(lines[1:-1])) + "</pre>"
    return f"<p>{_inline(text)}</p>"


def _as_html(markdown: str) -> str:
    return "\n".join(_block(each.strip()) for each in markdown.split("\n\n") if each.strip())


def help_pages(markdown: str) -> Iterator[tuple[str, str]]:
    """Each algorithm's name and page: its own section, and then the sections that hold for all.

    The paragraphs before an algorithm's id are the page's header, which the dialog shows too.
    """
    sections = re.split(r"^(?=## )", markdown, flags=re.MULTILINE)[1:]
    shared = _as_html("".join(each for each in sections if not _ALGORITHM_ID.search(each)))
    for section in sections:
        if found := _ALGORITHM_ID.search(section):
            title, _, summary = section[3 : found.start()].partition("\n")
            page = (
                f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{_inline(title)}</title>',
                f"<style>{_STYLE}</style><h1>{_inline(title)}</h1>",
                f"<header>{_as_html(summary)}</header>",
                _as_html(section[found.start() :]),
                f"{shared}</html>\n",
            )
            yield found[1], "\n".join(page)
