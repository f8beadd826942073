"""The offline help page of each Processing algorithm.

A page is made from docs/reference/processing.md and docs/how-to/processing.md.
"""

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
    """Convert a link. The plugin does not include the manual's other pages, so a link to one becomes text."""
    text, page, anchor = found.groups()
    return f"{text} ({PurePosixPath(page).name} in the manual)" if page else f'<a href="{anchor}">{text}</a>'


def _inline(text: str) -> str:
    text = html.escape(html.unescape(" ".join(text.split())), quote=False)
    text = re.sub(r"\[([^]]+)]\(([^)#]*)(#[^)]*)?\)", _link, text)
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", text))


def _row(line: str, tag: str) -> str:
    cells = (each.replace(r"\|", "|") for each in re.split(r"(?<!\\)\|", line)[1:-1])
    return f"<tr>{''.join(f'<{tag}>{_inline(cell)}</{tag}>' for cell in cells)}</tr>"


def _block(text: str) -> str:
    """Convert a heading, a table, a list, a block of code or a paragraph."""
    lines = text.splitlines()
    if heading := re.fullmatch(r"(#+) (.*)", text):
        tag, anchor = f"h{len(heading[1])}", re.sub(r"[^\w -]", "", heading[2].lower()).replace(" ", "-")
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


def _sections(markdown: str) -> list[str]:
    """Split a page at its headings. The text before the first section is left out."""
    return re.split(r"^(?=###? )", markdown, flags=re.MULTILINE)[1:]


def _applies_to(section: str, algorithm: str) -> bool:
    """Whether a section is for all algorithms, or is a group of parameters that this algorithm takes."""
    return not section.startswith("### ") or f"`diffgeo:{algorithm}`" in section


def help_pages(reference: str, guide: str) -> Iterator[tuple[str, str]]:
    """Yield the name and the HTML page of each algorithm.

    A page has the algorithm's section of the reference, its shared parameters, and the sections of the guide.
    """
    shared = [each for each in _sections(reference) if not _ALGORITHM_ID.search(each)]
    for section in _sections(reference):
        if found := _ALGORITHM_ID.search(section):
            title, _, text = section.removeprefix("## ").partition("\n")
            parts = (text, *(each for each in shared if _applies_to(each, found[1])), *_sections(guide))
            page = (
                f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{_inline(title)}</title>',
                f"<style>{_STYLE}</style><h1>{_inline(title)}</h1>",
                *map(_as_html, parts),
                "</html>\n",
            )
            yield found[1], "\n".join(page)
