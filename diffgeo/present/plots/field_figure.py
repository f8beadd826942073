"""The full-wave field behind a profile, for Matplotlib and for the QGIS dock alike."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from ...arrays import FloatArray, IntArray
from ...errors import LimitError
from ...links.single import LinkResult
from ...progress import Progress, quiet
from ...propagation.full_wave.picture import FieldPicture, field_picture
from ..scene import Scene

LABEL = "Field over free space (dB)"
COLOURS = "viridis"
_TOP_DB = 6


def field_of(result: LinkResult, scene: Scene, progress: Progress = quiet) -> FieldPicture | None:
    """None where the solver gives no loss, since its field could not be trusted either."""
    if result.loss_db is None:
        return None
    analysis, as_edges = result.analysis, result.method == "full-wave-edges"
    span_m, tx_m = (scene.low_m, scene.high_m), analysis.paths.tx_altitude_m.item()
    try:
        return field_picture(analysis.course(0), analysis.wave, as_edges, tx_m, span_m, progress)
    except LimitError:
        return None


def over_field(scene: Scene) -> Scene:
    """The shapes that do not hide the field."""
    kept = ("", "Ground", "Earth bulge", "Clutter", "Direct ray")
    return scene._replace(shapes=[each for each in scene.shapes if each.label in kept])


def level_span_db(field: FieldPicture) -> tuple[int, int]:
    """Down to the deeper shadows, in tens of dB."""
    return int(np.clip(10 * math.floor(np.nanpercentile(field.level_db, 2) / 10), -120, -30)), _TOP_DB


def coloured(levels_db: FloatArray, span_db: tuple[int, int]) -> IntArray:
    """RGBA bytes, clear where there is no level."""
    return np.asarray(colormaps[COLOURS](Normalize(*span_db)(levels_db), bytes=True))


def draw_field(axes: Axes, field: FieldPicture, scene: Scene) -> None:
    """With its colour bar, and distances in km."""
    span_db, extent = level_span_db(field), (0, scene.length_m / 1000, field.low_m, field.high_m)
    axes.imshow(coloured(field.level_db, span_db), origin="lower", aspect="auto", extent=extent, zorder=1)
    bar = axes.figure.colorbar(ScalarMappable(Normalize(*span_db), COLOURS), ax=axes, pad=0.01, fraction=0.03)
    bar.set_label(LABEL, size=9)
    bar.ax.tick_params(labelsize=8)
