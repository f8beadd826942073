"""The core's messages name command-line options; here they name what QGIS shows."""

from diffgeo.inputs import INPUTS

_OPTIONS = {
    # Several pairs share one box.
    '" --column ': '"; ',
    "--column ": "'Columns': ",
    "--column": "'Columns'",
    "--layer-crs": "the CRS of the table's coordinates",
    ", or pair its points with another layer's (--to)": "",
    "with --dem-crs (crs= in Python)": "to the layer (Layer CRS > Set Layer CRS)",
    "--land-cover-scheme": "'Scheme'",
    "--land-cover": "'Land cover'",
    "--clutter": "'Clutter'",
    "--bandwidth": "'Bandwidth'",
    "--noise-figure": "'Noise figure'",
    "--z-unit": "'Height unit'",
    "--sea-level": "'Sea at 0 m'",
    "--max-void": "'Longest void'",
    "--step": "'Step'",
    "--resolution": "'Resolution'",
    "--relay-height": "the relay's mast",
    "--within": "'Longest link'",
    "--radius": "'Radius'",
    "--crs": "'Map CRS'",
    "--pattern": "'Antenna pattern'",
} | {
    row.option: f"'{row.in_dock}'"
    for row in sorted(INPUTS.values(), key=lambda row: -len(row.option))
    if row.in_dock
}
# Last, since other options start with it.
_OPTIONS["--tx"] = "'Transmitter'"


def for_qgis(message: object) -> str:
    """An error or a warning, in the words of the dock and of Processing."""
    text = str(message)
    if "--" in text:
        for option, label in _OPTIONS.items():
            text = text.replace(option, label)
    return text
