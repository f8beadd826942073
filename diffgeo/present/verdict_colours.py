"""The colour that tells how good a link is."""

import math

from ..links.single import LinkResult
from ..planning.ranking import has_room
from .colours import FAILED_COLOUR, MARGIN_COLOURS, PATH_COLOURS


def link_colour(result: LinkResult) -> str:
    """By the margin where there is one, and else by the path's type."""
    if result.margin_db is None or result.loss_db is None:
        return PATH_COLOURS.get(result.path_type, FAILED_COLOUR)
    with_room, only_just, short = MARGIN_COLOURS.values()
    if has_room(
        result.margin_db,
        result.loss_db,
        result.likely_high_db or math.nan,
        result.required_margin_db or math.nan,
    ):
        return with_room
    return only_just if result.margin_db >= 0 else short
