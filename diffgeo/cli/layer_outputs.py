"""The options for a layer of links that a command writes beside its layer of points."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from ..errors import InputError
from ..files import CONTAINER_SUFFIXES
from .help import OUTPUT
from .options import option

if TYPE_CHECKING:
    from ..present.layers import Destination


@dataclass
class LinksOutput:
    """The file and the layer for the links."""

    links: Annotated[Path | None, option(OUTPUT, "FILE", "Also write the links to this file, as lines.")] = (
        None
    )
    links_layer: Annotated[
        str | None, option(OUTPUT, "NAME", "Layer or sheet to write in the file of --links.")
    ] = None

    def __post_init__(self) -> None:
        if self.links_layer and not self.links:
            raise InputError("--links-layer names a layer of --links. Give that file too.")

    def destination(
        self, output: Path, output_layer: str | None, noun: str = "sites"
    ) -> "Destination | None":
        """Return where to write the links, after checking that they would not replace the points."""
        from ..present.layers import Destination

        if self.links is None:
            return None
        destination = Destination(self.links, self.links_layer, None, source=None)
        taken = ("", output.stem.lower(), (output_layer or "").lower())
        is_other_layer = (
            self.links.suffix.lower() in CONTAINER_SUFFIXES and (self.links_layer or "").lower() not in taken
        )
        if self.links.expanduser().resolve() == output.expanduser().resolve() and not is_other_layer:
            raise InputError(
                f"The {noun} and the links would both be written to '{output}'. Give --links another file, "
                "or choose another layer of the GeoPackage with --links-layer."
            )
        return destination
