"""Sentences and tables for new sites and for a mesh."""

from collections import Counter

import numpy as np

from ..planning.siting.mesh_job import KIND_COLUMN, Mesh
from ..planning.siting.network import LINK_KINDS
from ..planning.siting.placement import Placement
from .customer_summary import out_of
from .text_table import NONE, TextTable, amount, without_empty_columns

_MOST_LISTED = 10


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _position(lat: float, lon: float) -> str:
    return f"{lat:.6f},{lon:.6f}"


def placement_headline(found: Placement) -> str:
    """Say how many sites were chosen, and what they serve."""
    in_total, count = out_of(found.served, found.total, found.weight), len(found.newly_served)
    if not count:
        reason = (
            "Every customer is served already"
            if found.served >= found.total
            else "No new site would serve another customer"
        )
        return f"{reason}, so no site is proposed. Served: {in_total}."
    fewer = " No further site would add any." * (count < found.count and found.served < found.total)
    sites = f"{_counted(count, 'new site')} {'serves' if count == 1 else 'serve'}"
    if not found.already_served:
        return f"{sites} {in_total}.{fewer}"
    more = f"{amount(sum(found.newly_served))} more than the existing towers' {amount(found.already_served)}"
    return f"{sites} {more}. In total: {in_total}.{fewer}"


def placement_table(found: Placement) -> TextTable:
    """Return the chosen sites in order of rank."""
    rows, blanks = found.site_rows, [NONE] * len(found.newly_served)
    parents = rows.values("backhaul_site") if found.link_rows else blanks
    columns = found.names, rows.positions.tolist(), found.newly_served, rows.values("total_served"), parents
    cells = [
        [str(rank), name, _position(*position), amount(added), amount(total), parent]
        for rank, (name, position, added, total, parent) in enumerate(zip(*columns, strict=True), start=1)
    ]
    return without_empty_columns(
        "New sites", ["Rank", "Site", "Lat,lon", "Adds", "In total", "Backhaul from"], cells, 5
    )


def _islands(sizes: list[int]) -> str:
    if len(sizes) == 1:
        return f"{_counted(sizes[0], 'node')} in one island"
    largest = _counted(sizes[0], "node")
    return f"{_counted(sum(sizes), 'node')} in {len(sizes):,} islands. The largest has {largest}"


def mesh_lines(found: Mesh) -> list[str]:
    """Describe the islands, the repeaters, the links and the critical nodes."""
    lines, count = [f"{_islands(found.island_sizes_before)}."], len(found.newly_joined)
    if count:
        joins = f"{_counted(count, 'repeater')} {'joins' if count == 1 else 'join'}"
        lines.append(
            f"{joins} {_counted(sum(found.newly_joined), 'more node')} to the largest island. "
            f"The mesh then has {_islands(found.island_sizes)}."
        )
    counts = Counter(found.link_rows.labels[KIND_COLUMN])
    kinds = ", ".join(f"{counts[each]:,} {each}" for each in LINK_KINDS)
    critical = [
        name for name, holds in zip(found.names, found.node_rows.values("is_critical"), strict=True) if holds
    ]
    rest = f" and {len(critical) - _MOST_LISTED:,} more" * (len(critical) > _MOST_LISTED)
    return [
        *lines,
        f"Links: {kinds}. Only two-way links join nodes.",
        f"Critical nodes: {', '.join(critical[:_MOST_LISTED]) or 'none'}{rest}.",
    ]


def repeater_table(found: Mesh) -> TextTable | None:
    """Return the proposed repeaters in order of rank, or None if there are none."""
    rows = np.flatnonzero(found.node_rows.source_rows < 0).tolist()
    cells = [
        [str(rank), found.names[row], _position(*found.node_rows.positions[row]), f"{joined:,}"]
        for rank, (row, joined) in enumerate(zip(rows, found.newly_joined, strict=True), start=1)
    ]
    return TextTable("Repeaters", ["Rank", "Site", "Lat,lon", "Nodes joined"], cells) if cells else None
