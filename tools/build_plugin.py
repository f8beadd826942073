"""Build the QGIS plugin's zip, with the core inside it. It needs only Python's standard library."""

import re
import runpy
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = "diffgeo_qgis"
VERSION = runpy.run_path(str(ROOT / "diffgeo/version.py"))["__version__"]
help_pages = runpy.run_path(str(ROOT / "tools/help_pages.py"))["help_pages"]
LEFT_OUT = (
    # These need packages that QGIS does not ship.
    "diffgeo/cli/",
    "diffgeo/__main__.py",
    "diffgeo/files/layers/",
    "diffgeo/present/layers/",
    "diffgeo/files/raster/rasterio_backend.py",
    # QGIS cannot start Python processes, and the plugin repository's security scan rejects pickle.
    "diffgeo/parallel/processes.py",
)
COPIED_UNCHANGED = (
    "LICENSE",
    "sample_dem/jacksboro.tif",
    "sample_dem/links.csv",
    "sample_dem/towers.csv",
    "sample_dem/customers.csv",
    "sample_dem/nodes.csv",
    "sample_dem/radios.csv",
    "sample_dem/README.md",
)


def with_bundled_core(source: str, depth: int) -> str:
    """Point a module's imports at the core in the zip, so that no other diffgeo can interfere."""
    if re.search(r"^\s*import diffgeo", source, re.MULTILINE):
        raise SystemExit("The plugin must import the core as 'from diffgeo… import …'.")
    return re.sub(r"^(\s*from )(?=diffgeo\b)", rf"\1{'.' * depth}", source, flags=re.MULTILINE)


def members() -> Iterator[tuple[str, bytes]]:
    """Yield the path of each file within the plugin's folder, and its contents."""
    metadata = (ROOT / "metadata.txt").read_text("utf-8")
    yield "metadata.txt", metadata.replace("[general]\n", f"[general]\nversion={VERSION}\n").encode()
    for name in COPIED_UNCHANGED:
        yield name, (ROOT / name).read_bytes()
    reference = (ROOT / "docs/reference/processing.md").read_text("utf-8")
    guide = (ROOT / "docs/how-to/processing.md").read_text("utf-8")
    for algorithm, page in help_pages(reference, guide):
        yield f"help/{algorithm}.html", page.encode()
    for file in sorted((ROOT / "diffgeo").rglob("*.py")):
        name = file.relative_to(ROOT).as_posix()
        if not name.startswith(LEFT_OUT):
            yield name, file.read_bytes()
    for file in sorted((ROOT / "qgis_plugin").rglob("*")):
        inside = file.relative_to(ROOT / "qgis_plugin")
        if file.suffix == ".py":
            yield inside.as_posix(), with_bundled_core(file.read_text("utf-8"), len(inside.parts)).encode()
        elif file.suffix == ".svg":
            yield inside.as_posix(), file.read_bytes()


def build(folder: Path) -> Path:
    """Write the zip into a folder, and return its path."""
    contents = dict(members())
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{FOLDER}-{VERSION}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in contents.items():
            # With the format's default date, the same sources give the same zip.
            entry = zipfile.ZipInfo(f"{FOLDER}/{name}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path


if __name__ == "__main__":
    print(build(Path(sys.argv[1] if len(sys.argv) > 1 else "dist")))
