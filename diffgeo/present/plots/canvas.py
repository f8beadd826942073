"""Shared parts of figures. These do not use pyplot, so they open no window and change no setting."""

import io
import itertools
import math
import textwrap
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...files.atomic import PathLike, check_output, whole_file
from ...files.markup import xml_safe
from ...naming import named
from ...propagation.methods import METHODS
from ..colours import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION
from ..exports import PLOT_SUFFIXES

# The functions that draw each panel of a figure, by the panel's name. The first is the default.
Panels = Mapping[str, Callable[[Axes], None]]

GREY = "#555555"
# In the order of the methods, with a colour for each family. Later methods use the spare styles.
# fmt: off
_LINES = (
    (BLUE, "-"), (BLUE, ":"), (SKY, "--"), (GREEN, "-"), (ORANGE, "--"), (PURPLE, "-"),
    (VERMILION, "-"), (VERMILION, "--"), (GREEN, ":"), ("black", "-"), ("black", "--"), (GREY, "-."),
)
# fmt: on
_SPARE_LINES = [(colour, "-.") for colour in (ORANGE, PURPLE, SKY, GREEN, VERMILION, BLUE)]
METHOD_STYLES = dict(zip(METHODS, itertools.chain(_LINES, itertools.cycle(_SPARE_LINES)), strict=False))


class NotebookFigure(Figure):
    """A figure that a notebook shows, even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return png_bytes(self, 100)


def literal(text: str) -> str:
    """Escape a user's text. Matplotlib reads dollar signs as mathematics, and an SVG file is XML."""
    return xml_safe(text).replace("$", r"\$")


def titled_figure(
    title: str, subtitle: str, notes: Sequence[str], height_in: float, width_in: float = 10
) -> Figure:
    """Make a figure with a heading and footnotes. The space between them is left for axes."""
    lines = [line for note in notes for line in textwrap.wrap(named(note), int(15.5 * width_in))]
    top_in, bottom_in = 0.7, 0.05 + 0.15 * len(lines) + (0.08 if lines else 0)
    total_in = height_in + top_in + bottom_in
    figure = NotebookFigure(figsize=(width_in, total_in), dpi=150, facecolor="white", layout="constrained")
    figure.get_layout_engine().set(rect=(0.005, bottom_in / total_in, 0.99, height_in / total_in))  # type: ignore[union-attr,call-arg]
    heading = textwrap.shorten(title, int(18 * width_in), placeholder="…")
    heading_pt = 12 * min(1, 9.5 * width_in / max(len(heading), 1))
    figure.text(0.012, 1 - 0.12 / total_in, literal(heading), va="top", size=heading_pt, weight="bold")
    figure.text(0.012, 1 - 0.4 / total_in, literal(named(subtitle)), va="top", size=9, color=GREY)
    figure.text(0.012, 0.07 / total_in, literal("\n".join(lines)), va="bottom", size=8, color=GREY)
    return figure


def panel_figure(draw: Callable[[Axes], None], axes: Axes | None, title: str, credit: str) -> Figure:
    """Draw one panel on the user's axes, or on a new figure, and return the whole figure."""
    if axes is None:
        axes = NotebookFigure((6.4, 4), dpi=300, facecolor="white", layout="constrained").add_subplot()
    draw(axes)
    # A panel's own title tells it from the other panels, and in print a caption does that.
    axes.set_title(literal(title), loc="left", size=10)
    if credit:
        lines = literal(textwrap.fill(credit, 110))
        axes.annotate(lines, (0, 0), (0, -34), "axes fraction", "offset points", va="top", size=6, color=GREY)
    return axes.figure.figure


def add_legend(axes: Axes, is_beside: bool) -> None:
    """Put a legend beside the axes, or inside them if the figure may have no space beside them."""
    if is_beside:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)
    else:
        count = len(axes.get_legend_handles_labels()[1])
        axes.legend(loc="best", ncol=1 + (count > 6), fontsize=8 - (count > 6), edgecolor="none")


def add_legend_at_top(axes: Axes, labels: Collection[str]) -> None:
    """Put a legend with these labels inside the axes, and extend the y axis so that it hides nothing."""
    pairs = [pair for pair in zip(*axes.get_legend_handles_labels(), strict=True) if pair[1] in labels]
    width_in, height_in = (each / axes.figure.dpi for each in axes.bbox.size)
    columns = int(np.clip(width_in / 1.25, 2, 5))
    handles, texts = zip(*pairs, strict=True)
    axes.legend(handles, texts, loc="upper center", ncol=columns, fontsize=7, frameon=False, columnspacing=1)
    legend_in = 0.1 + 0.15 * math.ceil(len(pairs) / columns)
    low, high = axes.get_ylim()
    axes.set_ylim(low, low + (high - low) / (1 - min(legend_in / height_in, 0.55)))


def label_axes(axes: Axes, x_label: str, y_label: str, title: str = "") -> None:
    """Add the labels and a light grid."""
    axes.set_xlabel(x_label, size=9)
    axes.set_ylabel(y_label, size=9)
    axes.set_title(title, loc="left", size=10)
    axes.tick_params(labelsize=8)
    axes.grid(color="#e6e6e6", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def save_figure(figure: Figure, path: PathLike) -> None:
    """Save a figure as PNG, SVG or PDF, depending on the file's extension."""
    with whole_file(check_output(path, PLOT_SUFFIXES)) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(draft, facecolor="white")


def png_bytes(figure: Figure, dpi: float = 150, is_cropped: bool = False) -> bytes:
    """Return a figure as PNG, for a page or a window. A cropped image has no empty margins."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(
            buffer, format="png", dpi=dpi, facecolor="white", bbox_inches="tight" if is_cropped else None
        )
    return buffer.getvalue()
