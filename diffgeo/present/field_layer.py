"""The full-wave field as colours behind a profile, for both Matplotlib and the QGIS dock."""

import math

import numpy as np

from ..arrays import FloatArray, IntArray
from ..errors import LimitError
from ..links.single import LinkResult
from ..progress import Progress, quiet
from ..propagation.full_wave.picture import FieldPicture, field_picture
from .colours import VIRIDIS
from .scene import Scene

FIELD_LABEL = "Field relative to free space (dB)"
_TOP_DB = 6


def field_of(result: LinkResult, scene: Scene, progress: Progress = quiet) -> FieldPicture | None:
    """Return the field, or None if the solver gives no loss, because the field is then unreliable too."""
    if result.loss_db is None:
        return None
    analysis, as_edges = result.analysis, result.method == "full-wave-edges"
    span_m, tx_m = (scene.low_m, scene.high_m), analysis.paths.tx_altitude_m.item()
    try:
        return field_picture(analysis.solver_path(0), analysis.wave, as_edges, tx_m, span_m, progress)
    except LimitError:
        return None


def over_field(scene: Scene) -> Scene:
    """Return the scene without the shapes that would hide the field."""
    kept = ("", "Ground", "Earth bulge", "Clutter", "Direct ray")
    return scene._replace(shapes=[each for each in scene.shapes if each.label in kept])


def level_span_db(field: FieldPicture) -> tuple[int, int]:
    """Return the limits of the colour scale. The lower one is near the deepest shadow, in tens of dB."""
    return int(np.clip(10 * math.floor(np.nanpercentile(field.level_db, 2) / 10), -120, -30)), _TOP_DB


def field_colours(levels_db: FloatArray, span_db: tuple[int, int]) -> IntArray:
    """Return the levels as RGBA bytes, which are transparent where there is no level."""
    ramp = np.array([list(bytes.fromhex(colour[1:])) for colour in VIRIDIS[::-1]])
    places_db, known = np.linspace(*span_db, len(ramp)), ~np.isnan(levels_db)
    channels = [np.interp(np.where(known, levels_db, 0), places_db, each) for each in ramp.T]
    return np.stack([*channels, 255 * known], axis=-1).round().astype(np.uint8)
