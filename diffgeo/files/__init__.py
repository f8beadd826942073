"""Reading and atomic writing of rasters, tables, layers and archives. It has no radio logic."""

from .atomic import CONTAINER_SUFFIXES, CUT_SHORT, check_output, check_room, whole_file
from .job import JobFiles, is_same_file, note_input, note_output
from .markup import escape
from .output_names import check_name
from .raster.names import file_behind
from .shapefile import SHAPEFILE_TEXT_BYTES, cut_for_shapefile, names_as_cut
from .tables import unique_name

__all__ = [
    "CONTAINER_SUFFIXES",
    "CUT_SHORT",
    "SHAPEFILE_TEXT_BYTES",
    "JobFiles",
    "check_name",
    "check_output",
    "check_room",
    "cut_for_shapefile",
    "escape",
    "file_behind",
    "is_same_file",
    "names_as_cut",
    "note_input",
    "note_output",
    "unique_name",
    "whole_file",
]
