"""The full-wave field as colours behind a profile, for Matplotlib and for the QGIS dock alike."""

import math

import numpy as np

from ..arrays import FloatArray, IntArray
from ..errors import LimitError
from ..links.single import LinkResult
from ..progress import Progress, quiet
from ..propagation.full_wave.picture import FieldPicture, field_picture
from .colours import VIRIDIS
from .scene import Scene

FIELD_LABEL = "Field over free space (dB)"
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


def field_colours(levels_db: FloatArray, span_db: tuple[int, int]) -> IntArray:
    """RGBA bytes, clear where there is no level."""
    ramp = np.array([list(bytes.fromhex(colour[1:])) for colour in VIRIDIS[::-1]])
    places_db, known = np.linspace(*span_db, len(ramp)), ~np.isnan(levels_db)
    channels = [np.interp(np.where(known, levels_db, 0), places_db, each) for each in ramp.T]
    return np.stack([*channels, 255 * known], axis=-1).round().astype(np.uint8)
