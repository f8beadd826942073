"""The layout of `--help`: the options under headings, and an example."""

from typing import Any

from typer.core import TyperCommand

HEADINGS = (
    "Link",
    "What to find",
    "Customers",
    "Map",
    "Terrain",
    "Budget",
    "Return direction and radios",
    "The methods itm and p1812",
    "Fading and gas loss",
    "Antennas",
    "Errors in the DEM",
    "Reading files",
    "Output",
    "Other",
)
LINK, SEARCH, CUSTOMERS, MAP, TERRAIN, BUDGET, RADIOS, MODEL, WEATHER, ANTENNA = HEADINGS[:10]
RANGES, READING, OUTPUT, RUNNING = HEADINGS[10:]

_DEM = "--dem sample_dem/jacksboro.tif"
_HILL = f"{_DEM} --tx 36.386,-84.345 --rx 36.434,-84.347"
EXAMPLES = {
    "link": (_HILL, "-f 1.2GHz --tx-height 30 --plot link.png"),
    "profile": ("tests/data/papers/single_hill.csv -f 900MHz --tx-height 30 --details",),
    "links": (f"sample_dem/links.csv {_DEM} -o links.gpkg",),
    "qualify": (
        "sample_dem/towers.csv --to sample_dem/customers.csv --within 12km",
        f"{_DEM} -o served.gpkg",
    ),
    "coverage": (f"{_DEM} --tx 36.30,-84.25 --radius 5km", "-f 450MHz --tx-height 30 -o coverage.tif"),
    "place": (
        "sample_dem/customers.csv --existing sample_dem/towers.csv --count 2 --within 12km",
        f"{_DEM} -o new.gpkg --plot new.png",
    ),
    "mesh": (
        f"sample_dem/nodes.csv --within 15km --add 2 {_DEM}",
        "-o mesh.gpkg --links mesh_links.gpkg --plot mesh.png",
    ),
    "heights": (_HILL, "-f 1.2GHz --max-loss 20"),
    "sweep": (_HILL, "-f 1.2GHz --over rx-height --from 5 --to 60"),
    "relay": (_HILL, "-f 1.2GHz --relay-height 15 --sites relays.csv"),
    "compare": (
        f"sample_dem/drive_test.csv {_DEM} --tx 36.3358,-84.24",
        "-f 450MHz --tx-height 24 --rx-height 2 --eirp 50dBm -o residuals.gpkg",
    ),
}


class GroupedCommand(TyperCommand):
    """A command whose help lists each option under the heading that it was declared with."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        records: dict[str, list[tuple[str, str]]] = {heading: [] for heading in ("Arguments", *HEADINGS)}
        for each in self.get_params(ctx):
            heading = getattr(each, "rich_help_panel", None) or RUNNING
            if record := each.get_help_record(ctx):
                records["Arguments" if each.param_type_name == "argument" else heading].append(record)
        for heading, rows in records.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        arguments = " \\\n      ".join(EXAMPLES[str(self.name)])
        formatter.write(f"\nExample, in a clone of diffgeo:\n  diffgeo {self.name} {arguments}\n")
