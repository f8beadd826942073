"""The core's messages name command-line options; here they name what QGIS shows."""

_OPTIONS = {
    "with --dem-crs (crs= in Python)": "to the layer (Layer CRS > Set Layer CRS)",
    "--z-unit": "'Height unit'",
    "--sea-level": "'Sea at 0 m'",
    "--max-void": "'Longest void'",
    "--polarization": "'Polarization'",
    "--sea-fraction": "the share of the path over sea",
    "--step": "'Step'",
    "--resolution": "'Resolution'",
    "--relay-height": "the relay's mast",
    "--radius": "'Radius'",
    "--crs": "'Map CRS'",
    "--pattern": "'Antenna pattern'",
    "--tx-power": "'Power'",
    "--sensitivity": "'Sensitivity'",
}


def for_qgis(message: object) -> str:
    """An error or a warning, in the words of the dock and of Processing."""
    text = str(message)
    if "--" in text:
        for option, label in _OPTIONS.items():
            text = text.replace(option, label)
    return text
