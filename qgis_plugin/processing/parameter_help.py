"""The help of the parameters that several algorithms share.

It is plain text. QGIS shows it as a tool tip and in `qgis_process help`.
"""

from diffgeo.inputs import Input, Quantity

from ..terrain import IN_PROCESSING
from .column_pickers import NO_COLUMN, Picker

COLUMNS_HELP = (
    "Names the column of any input, with semicolons between the pairs. The input's name can state the unit, "
    "as in tx_height_ft=Pole; frequency_ghz=Band."
)
COLUMNS_CRS_HELP = "The CRS of the coordinates in a table's columns. By default, degrees are in WGS 84."
# The texts after `|` add the DEM's sources, and replace the help that describes the command line's syntax.
TERRAIN_HELP = {name.upper(): row.tooltip or row.help for name, row in IN_PROCESSING.items()} | {
    "DEM": "The raster of ground heights. Leave it empty if you use a folder of tiles or Copernicus GLO-30.",
    "DEM_TILES": "More rasters of ground heights. Where they overlap, the finest one is used.",
    "DEM_FOLDER": "A folder of rasters of ground heights.",
    "CLUTTER": "A raster of the heights of trees and buildings.",
    "LAND_COVER": "Rasters of land cover classes. Each class has a clutter height.",
}


def default_note(row: Input) -> str:
    """Return the sentence that ends an input's help. It is empty if the input has no default."""
    if row.default in (None, ""):
        return ""
    return f"If it is not set, a link keeps its recorded value. The default is {row.as_text(row.default)}."


def input_help(row: Input) -> str:
    """Return the help of an input. Only a text box takes typed forms such as `4/3` or `5W`."""
    is_typed = isinstance(row, Quantity) and row.is_text
    meaning = row.help if is_typed else row.help.removesuffix(row.text_forms).strip()
    return f"{meaning} {default_note(row)}".strip()


def picker_help(picker: Picker, layer: str) -> str:
    """Return the help of a field picker. `layer` is the label of its input layer."""
    return (
        f"The column of '{layer}' that contains {picker.contents}. If it is not set, the column is guessed. "
        f"The value '{NO_COLUMN}' reads no column."
    )
