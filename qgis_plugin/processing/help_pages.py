"""Each algorithm's help page. The plugin's build makes the pages from docs/how-to/processing.md."""

from pathlib import Path

_FOLDER = Path(__file__).parents[1] / "help"


def help_page(algorithm: str) -> Path:
    return _FOLDER / f"{algorithm}.html"


def help_summary(algorithm: str) -> str:
    """The page's opening paragraphs, as HTML."""
    return help_page(algorithm).read_text("utf-8").partition("<header>")[2].partition("</header>")[0]
