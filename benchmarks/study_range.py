"""How well the likely range holds, and how well a range would that was fitted without an area."""

import numpy as np
import pandas as pd

from diffgeo.propagation import DEFAULT_METHOD
from diffgeo.propagation.likely import Uncertainty, likely_range_db, lowness

from .common import table
from .scores import Scorer, signed, size

_FACTORS, _OFFSETS_DB = np.arange(0.5, 2, 0.05), np.arange(-20, 31)


def stated_range_db(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """For paths that are not clear, with no surroundings and no clutter."""
    loss_db, is_clear = rows[DEFAULT_METHOD].to_numpy(), np.zeros(len(rows), dtype=bool)
    low = lowness(rows[["used_tx_height_m", "used_rx_height_m"]].min(axis=1).to_numpy())
    uncertainty = Uncertainty(loss_db, is_clear, 0.0, loss_db, loss_db, low, 0.0)
    return likely_range_db(
        uncertainty, uncertainty.allowance_db(), DEFAULT_METHOD, rows["frequency_mhz"].to_numpy() * 1e6
    )


def fitted_end(rows: pd.DataFrame, quantile: float) -> tuple[float, float]:
    """The factor and the offset of a quantile regression on the default's loss. Areas weigh the same."""
    weights = 1 / rows.groupby("area")["area"].transform("size").to_numpy()
    loss_db, measured_db = rows[DEFAULT_METHOD].to_numpy(), rows["measured_db"].to_numpy()
    miss_db = measured_db - _FACTORS[:, None, None] * loss_db - _OFFSETS_DB[:, None]
    cost = np.maximum(quantile * miss_db, (quantile - 1) * miss_db) @ weights
    factor, offset = np.unravel_index(cost.argmin(), cost.shape)
    return _FACTORS[factor], _OFFSETS_DB[offset]


def range_table(rows: pd.DataFrame, scorer: Scorer) -> str:
    lines = []
    for area, own in rows.groupby("area"):
        measured_db, (low_db, high_db) = own["measured_db"], stated_range_db(own)
        ends = [fitted_end(rows[rows["area"] != area], quantile) for quantile in (0.1, 0.9)]
        blind_db = [factor * own[DEFAULT_METHOD] + offset_db for factor, offset_db in ends]
        lines.append(
            [
                area,
                size(own),
                f"{100 * (measured_db < low_db).mean():.0f} %",
                scorer.share(own, measured_db.between(low_db, high_db)),
                f"{100 * (measured_db > high_db).mean():.0f} %",
                " to ".join(f"{factor:.2f} L {signed(offset_db)}" for factor, offset_db in ends),
                scorer.share(own, measured_db.between(*blind_db)),
            ]
        )
    return table(
        ["Area", "Losses on paths", "Under", "Inside", "Over", "Fitted without it", "Inside that"], lines
    )
