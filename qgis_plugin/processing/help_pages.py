"""The help of each algorithm: the summary beside its dialog, and the page that its Help button opens.

tools/build_plugin.py makes the pages from the manual.
"""

import html
import re
from pathlib import Path

_FOLDER = Path(__file__).parents[1] / "help"


def help_page(algorithm: str) -> Path:
    return _FOLDER / f"{algorithm}.html"


def summary_html(summary: str) -> str:
    """Convert Markdown paragraphs with bold text and code to HTML."""
    text = "\n".join(
        f"<p>{html.escape(' '.join(each.split()), quote=False)}</p>" for each in summary.split("\n\n")
    )
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", text))
