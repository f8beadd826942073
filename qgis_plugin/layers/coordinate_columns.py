"""Keeps a feature's coordinate columns and its geometry consistent, whichever of them is edited."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from diffgeo import DiffgeoError, Site
from diffgeo.inputs import PositionColumns

from .edit_watcher import NEW, SHAPE, Edits
from .edited_layer import EditedLayer

VERTEX_OF = {"tx": 0, "rx": -1}


def coordinate_names(layer: EditedLayer) -> set[str]:
    with suppress(DiffgeoError):
        return PositionColumns(layer.headers, layer.site_end).names
    return set()


def move_to_columns(layer: EditedLayer, edits: Edits) -> list[str]:
    """Move the features whose coordinate columns were edited, and record the moves in `edits`.

    Return a warning for each edit that moved nothing.
    """
    names = coordinate_names(layer)
    ids = [fid for fid, edited in edits.items() if edited & names and not edited & {SHAPE, NEW}]
    if not ids:
        return []
    features, problems = layer.features(ids), []
    columns = PositionColumns(replace(features.table, shapes=None), layer.site_end)
    for end in columns.ends:
        places, own = columns.read(end), columns.names_of(end)
        for row, feature in enumerate(layer.features(ids).features):
            if not edits[feature.id()] & own:
                continue
            # This is added even if nothing moves, so that the cells are reset to the feature's position.
            edits[feature.id()].add(SHAPE)
            if isinstance(place := places[row], Site) and feature.hasGeometry():
                layer.move(feature, {VERTEX_OF[end]: place})
            else:
                problems.append(f"The feature was not moved. {place}")
    used = set().union(*map(columns.names_of, columns.ends))
    unused = sorted({name for fid in ids for name in edits[fid] & names - used})
    problems += [f"Editing '{name}' does not move the feature. Move it on the map." for name in unused]
    return list(dict.fromkeys(problems))


def write_columns(layer: EditedLayer, ids: list[int]) -> list[str]:
    """Write these features' positions to their coordinate columns.

    Return a warning if some of the columns cannot be written.
    """
    if not ids or not coordinate_names(layer):
        return []
    features = layer.features(ids)
    columns, shapes = (
        PositionColumns(replace(features.table, shapes=None), layer.site_end),
        features.table.shapes,
    )
    if shapes is None:
        return []
    stale: set[str] = set()
    cells: list[dict[str, object]] = [{} for _ in features.features]
    for end, degrees in zip(columns.ends, (shapes.ends[:, :2], shapes.ends[:, 2:]), strict=False):
        for row, (stated, (lat, lon)) in enumerate(zip(columns.read(end), degrees.tolist(), strict=True)):
            is_current = isinstance(stated, Site) and np.allclose(
                (stated.lat, stated.lon), (lat, lon), 0, 1e-9
            )
            if is_current or np.isnan(lat):
                continue
            try:
                written = columns.cells(end, Site(lat=lat, lon=lon))
                cells[row] |= {name: layer.fitted(name, value) for name, value in written.items()}
            except DiffgeoError:
                written = {}
            stale |= columns.names_of(end, with_unused=True) - written.keys()
    for feature, own in zip(features.features, cells, strict=True):
        layer.change(feature, own)
    listed = ", ".join(f"'{name}'" for name in sorted(stale))
    return [f"The old position is still in {listed}. The geometry is used instead."] if stale else []
