"""Write the generated pages. The page for Processing needs QGIS: see `processing.py`."""

from pathlib import Path

from . import commands, fields, inputs, python

FOLDER = Path(__file__).parents[2] / "docs/reference"
PAGES = {
    "commands.md": commands.page,
    "fields.md": fields.page,
    "inputs.md": inputs.page,
    "python.md": python.page,
}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (FOLDER / name).write_text(page(), "utf-8", newline="\n")
