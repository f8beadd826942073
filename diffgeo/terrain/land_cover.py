"""Land cover rasters: conversion of classes to clutter heights, and refusal of classes given as heights."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import FloatArray
from ..errors import DemError, DiffgeoWarning
from ..files.raster.interface import Window
from .cell_samples import raw_cells, sampled_values
from .class_schemes import NO_CLASS, SCHEMES, Scheme, is_certain, named_in, schemes_with
from .source import HeightSource, Readers, Reading, lattice_of

# This many files are sampled to find the classes.
_MOST_FILES = 4
_MOST_NAMED = 8
_SCHEME_CHOICES = f"`land_cover_scheme` to one of {', '.join(SCHEMES)}, or to a CSV file of class and height"


@dataclass(frozen=True, eq=False, kw_only=True)
class ClassSource(HeightSource):
    """A land cover file. A class that is not in the scheme has no height."""

    readers: Readers
    scheme: Scheme

    def read(self, window: Window) -> FloatArray:
        classes, (codes, heights_m) = (
            raw_cells(self.name, self.readers, window),
            np.array(self.scheme.heights_m).T,
        )
        place = np.minimum(np.searchsorted(codes, classes), len(codes) - 1)
        return np.where(codes[place] == classes, heights_m[place], np.nan)


def _candidates(name: str, readers: Readers, classes: set[float], reading: Reading) -> list[str]:
    info = readers.info(name)
    lon, lat = lattice_of(Path(name).name, info, reading).to_wgs84(info.width / 2, info.height / 2)
    return schemes_with(classes, Path(name).name, float(lon), float(lat))


def _listed(classes: set[float]) -> str:
    first = ", ".join(f"{each:g}" for each in sorted(classes)[:_MOST_NAMED])
    return first + (f" and {len(classes) - _MOST_NAMED} more" if len(classes) > _MOST_NAMED else "")


def open_land_cover(
    readings: Mapping[str, Reading], readers: Readers, scheme: Scheme | None
) -> list[ClassSource]:
    """Open land cover rasters. If `scheme` is None, it is detected from the classes and must be certain."""
    names, lattices = list(readings), {}
    for name, reading in readings.items():
        info, label = readers.info(name), Path(name).name
        if info.is_our_map or not info.band_count or (info.is_picture and not info.has_palette):
            raise DemError(
                f"'{label}' is an image or a finished map, with no band of classes. Give the original land "
                "cover raster."
            )
        lattices[name] = lattice_of(label, info, reading), info.width, info.height
    looked_at = names[:: -(-len(names) // _MOST_FILES)]
    label = "' with '".join(Path(each).name for each in looked_at)
    classes = set[float]().union(*(sampled_values(name, readers) for name in looked_at)) - NO_CLASS
    if any(each % 1 for each in classes):
        raise DemError(
            f"'{label}' contains fractional values, which cannot be classes. If they are heights, give the "
            "file as `clutter`. If it was resampled, resample it again with the nearest neighbour method."
        )
    candidates = _candidates(names[0], readers, classes, readings[names[0]])
    first_label, first_lattice = Path(names[0]).name, lattices[names[0]][0]
    certain = [each for each in candidates if is_certain(each, classes, first_label, first_lattice)]
    if scheme is None and (len(candidates) != 1 or not certain):
        problem = f"could be those of {' or '.join(candidates)}" if candidates else "fit no known scheme"
        if len(candidates) == 1:
            problem += ", but other products use the same numbers for other classes"
        raise DemError(
            f"The classes of '{label}' ({_listed(classes) or 'none'}) {problem}. Set {_SCHEME_CHOICES}."
        )
    scheme = scheme or SCHEMES[candidates[0]]
    _check_listed(classes, scheme, certain, label)
    return [ClassSource(name, *place, readers=readers, scheme=scheme) for name, place in lattices.items()]


def _check_listed(classes: set[float], scheme: Scheme, candidates: list[str], label: str) -> None:
    lacking = classes - scheme.classes
    if not lacking:
        return
    text = f"'{label}' has classes that are not in {scheme.name} ({_listed(lacking)})"
    if scheme.name in SCHEMES and candidates:
        raise DemError(
            f"{text}. Its classes fit {candidates[0]}, so set `land_cover_scheme` to {candidates[0]}."
        )
    if scheme.name in SCHEMES and len(lacking) > len(classes) / 4:
        raise DemError(f"{text}. Set {_SCHEME_CHOICES}.")
    warnings.warn(
        f"{text}. Their height is set to 0 m. To change that, give their heights in a table.",
        DiffgeoWarning,
        stacklevel=2,
    )


def refuse_classes(name: str, readers: Readers, reading: Reading) -> None:
    """Raise an error if a raster that was given as heights is clearly land cover."""
    info, label = readers.info(name), Path(name).name
    if not info.band_count or info.unit or reading.z_unit_m or info.is_our_map or info.scale != 1:
        return
    known = NO_CLASS.union(*(each.classes for each in SCHEMES.values()))
    if (info.is_picture and not info.has_palette) or not sampled_values(name, readers, 1) <= known:
        return
    values = sampled_values(name, readers)
    classes = values - NO_CLASS
    if not (candidates := _candidates(name, readers, classes, reading)):
        return
    # Heights can be 10, 20 and 30 m by chance, or every whole number up to 44.
    is_conclusive = len(classes) >= (3 if info.dtype.endswith("int8") else 5) and max(classes) >= 40
    if candidates == ["corine"] and max(classes, default=0) < 100:
        is_conclusive = bool(classes) and "corine" in named_in(label) and 0 not in values
    if is_conclusive or info.has_palette:
        raise DemError(
            f"'{label}' contains land cover classes ({' or '.join(candidates)}), not heights. Give it as "
            "`land_cover`. If the values are heights, state the band's unit in the file."
        )
