"""The full-wave field on Matplotlib's axes."""

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize

from ...propagation.full_wave.picture import FieldPicture
from ..colours import VIRIDIS
from ..field_layer import FIELD_LABEL, field_colours, level_span_db
from ..scene import Scene

_COLOURS = LinearSegmentedColormap.from_list("field", VIRIDIS[::-1])


def draw_field(axes: Axes, field: FieldPicture, scene: Scene) -> None:
    """Draw the field and its colour bar, with distances in km."""
    span_db, extent = level_span_db(field), (0, scene.length_m / 1000, field.low_m, field.high_m)
    axes.imshow(
        field_colours(field.level_db, span_db), origin="lower", aspect="auto", extent=extent, zorder=1
    )
    bar = axes.figure.colorbar(
        ScalarMappable(Normalize(*span_db), _COLOURS), ax=axes, pad=0.01, fraction=0.03
    )
    bar.set_label(FIELD_LABEL, size=9)
    bar.ax.tick_params(labelsize=8)
