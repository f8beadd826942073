"""Antenna patterns from files, one format to a module."""

import os
from dataclasses import replace

from ....files.atomic import PathLike
from ....files.encoding import existing_file, read_text
from ..antenna import Pattern
from .cuts import lines_with, steep_beam_warnings
from .msi import msi_pattern
from .nsma import nsma_pattern
from .radio_mobile import radio_mobile_pattern
from .splat import splat_pattern

__all__ = ["read_pattern"]


def read_pattern(path: PathLike) -> Pattern:
    """A file of Planet (MSI), NSMA or Radio Mobile; or either of SPLAT!'s .az and .el, which reads both."""
    file = existing_file(path)
    text, suffix = read_text(file, names_matter=False), file.suffix.lower()
    # Makers give one format several endings, and `.ant` to several formats.
    if suffix in (".az", ".el"):
        pattern = splat_pattern(file)
    elif lines_with("PATCUT|GUNITS|REVNUM", text):
        pattern = nsma_pattern(text, file.name)
    elif not lines_with("HORIZONTAL|VERTICAL", text) and suffix == ".ant":
        pattern = radio_mobile_pattern(text, file.name)
    else:
        pattern = msi_pattern(text, file.name)
    doubts = pattern.doubts + steep_beam_warnings(pattern.vertical, file.name)
    return replace(pattern, name=file.name, doubts=doubts, path=os.path.abspath(file))  # noqa: PTH100
