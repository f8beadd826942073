"""The HTML parts of a report. A report is self-contained and printable."""

import base64
from collections.abc import Iterable

from matplotlib.figure import Figure

from ..files.markup import escape
from ..naming import named
from ..version import __version__
from .colours import VERMILION
from .plots.canvas import png_bytes
from .text_table import TextTable

_STYLE = f"""
body {{ font: 10.5pt/1.4 system-ui, sans-serif; color: #222; background: #fff; max-width: 52em;
  margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }}
h1 {{ font-size: 1.6em; margin: 0; }}
h2 {{ font-size: 1.1em; margin: 1.3em 0 0.3em; }}
p, ul {{ margin: 0.3em 0; }}
img {{ width: 100%; display: block; }}
table {{ border-collapse: collapse; }}
th, td {{ padding: 0.1em 1.2em 0.1em 0; text-align: left; border-bottom: 1px solid #ddd;
  vertical-align: top; }}
th, td {{ overflow-wrap: break-word; max-width: 24em; }}
.number {{ text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }}
th.number {{ white-space: normal; }}
.verdict {{ border-left: 6px solid; padding: 0.2em 0.9em; margin: 1em 0; }}
.verdict strong {{ font-size: 1.15em; }}
.warnings h2 {{ color: {VERMILION}; }}
.quiet {{ color: #555; font-size: 0.9em; }}
section {{ break-inside: avoid; }}
.page {{ break-before: page; margin-top: 3em; }}
.beside {{ display: flex; flex-wrap: wrap; column-gap: 3em; }}
.long {{ break-inside: auto; overflow-x: auto; }}
.long th, .long td {{ padding-right: 0.7em; max-width: 11em; }}
tr {{ break-inside: avoid; }}
footer {{ margin-top: 1.5em; }}
@page {{ margin: 14mm; }}
@media print {{ body {{ margin: 0; padding: 0; max-width: none; font-size: 9pt; }}
  .page {{ margin-top: 0; }} .page table, .long table {{ font-size: 7.5pt; }}
  .page h2 {{ margin-top: 0.7em; }} .beside {{ column-gap: 1.5em; }} }}
"""


def section_html(title: str, body: str, kind: str = "") -> str:
    return f'<section class="{kind}"><h2>{escape(title)}</h2>{body}</section>\n'


def table_html(table: TextTable | None, note: str = "", kind: str = "") -> str:
    if table is None:
        return ""
    footnote = f'<p class="quiet">{escape(note)}</p>' if note else ""
    return section_html(table.title, table.as_html() + footnote, kind)


def warnings_html(texts: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(named(each))}</li>" for each in texts)
    return section_html("Warnings", f"<ul>{items}</ul>", "warnings") if items else ""


def figure_html(title: str, figure: Figure, description: str) -> str:
    data = base64.b64encode(png_bytes(figure)).decode()
    return section_html(title, f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">')


def page_html(title: str, parts: Iterable[str], credit: str) -> str:
    """Return a complete document. `parts` are HTML, while `title` and `credit` are plain text."""
    footer = f'<footer class="quiet">Computed by diffgeo {__version__}. {escape(credit)}</footer>'
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head>\n"
        f"<body>{''.join(parts)}{footer}</body></html>\n"
    )
