"""Reading of antenna pattern files, with one module for each format."""

import os
from dataclasses import replace

from ....argument_types import explains_wrong_types
from ....files.atomic import PathLike
from ....files.encoding import existing_file, read_text
from ..antenna import Pattern
from .cuts import lines_with, steep_beam_warnings
from .msi import msi_pattern
from .nsma import nsma_pattern
from .radio_mobile import radio_mobile_pattern
from .splat import splat_pattern

__all__ = ["read_pattern"]


@explains_wrong_types
def read_pattern(path: PathLike) -> Pattern:
    """Read an antenna pattern from a file.

    Parameters
    ----------
    path : str or os.PathLike
        A file in the Planet (MSI), NSMA or Radio Mobile (.ant) format, or a SPLAT! .az or .el file. For
        SPLAT!, the other file of the pair is read too if it is in the same folder.

    Returns
    -------
    Pattern
        The pattern. Its `doubts` are warnings about the file.

    Raises
    ------
    FileError
        If the file cannot be read, or its values are not a plausible pattern.
    """
    file = existing_file(path)
    text, suffix = read_text(file, names_matter=False), file.suffix.lower()
    # Manufacturers use several extensions for one format, and `.ant` for several formats.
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
