"""How many cells of a coverage map are mapped, have line of sight, and are served."""

from collections.abc import Mapping

import numpy as np

from ..arrays import FloatArray


def cell_counts(bands: Mapping[str, FloatArray]) -> dict[str, int]:
    """Return the counts for any part of a map, by their names in `Coverage.summary`.

    A count is omitted if a band that it needs is missing.
    """
    margins = [name for name in ("margin_db", "return_margin_db") if name in bands]
    conditions = {
        "cells_mapped": (["line_of_sight"], 0),
        "cells_in_sight": (["line_of_sight"], 1),
        "cells_served": (["server_count"], 1) if "server_count" in bands else (margins, 0),
        "cells_planned": (["planning_margin_db"], 0),
    }
    return {
        key: int(np.count_nonzero(np.all([bands[name] >= least for name in names], axis=0)))
        for key, (names, least) in conditions.items()
        if names and set(names) <= bands.keys()
    }
