"""The backhaul of new towers: the radios that it uses, and the links of the chosen sites."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.parameters.end_inputs import RX, TX
from ...inputs.parameters.link_parameters import INPUTS, PER_LINK, LinkParameters
from ...inputs.sites import Sites
from ...inputs.tables.user_table import UserTable
from ...inputs.transmitters import left_out
from ...links.pairs import Pairs
from ...links.peers import Peers, facing, without_receiver
from ...links.runner import Runner
from ...progress import quiet
from .goal import Backbone, TriedSites
from .new_sites import typical_inputs
from .peer_links import LinkRows, PeerLinks

# A backhaul radio replaces these inputs of a tower.
_OF_RADIO = (
    "frequency_hz",
    *(name for name in TX if name not in (TX.height, TX.height_amsl, TX.surroundings)),
)


def _options(
    params: LinkParameters, new: LinkParameters, customers: Sites, radio: str | None
) -> LinkParameters:
    given: dict[str, Any] = without_receiver(params.given)
    if radio:
        if not params.radios:
            raise InputError(
                "`backhaul_radio` names a radio, but there is no catalogue. Set `radios` to its file."
            )
        given = {name: value for name, value in given.items() if name not in _OF_RADIO}
        given |= {"frequency_hz": new.frequency_hz, TX.radio: radio}
    elif LinkParameters.of(given).return_sensitivity_dbm is None:
        # Without a sensitivity of its own, a tower's radio is taken to be like the customers' radios.
        like_customers = params.sensitivity_dbm or typical_inputs(customers).get(RX.sensitivity)
        given |= {TX.sensitivity: like_customers} if like_customers else {}
    return facing(given, given)


def _peers(
    sites: Sites, options: LinkParameters, runner: Runner, other: UserTable, radio: str | None
) -> Peers:
    if radio:
        declined = {PER_LINK[name].column: "" for name in _OF_RADIO}
        kept = {name: each for name, each in sites.table.chosen.items() if name not in declined}
        sites = Sites(replace(sites.table, chosen=kept | declined), "tx", sites.noun, other, sites.folder)
    return Peers(sites, options, runner.dem)


def backbone_of(
    towers: Sites,
    customers: Sites,
    params: LinkParameters,
    new: LinkParameters,
    links: PeerLinks,
    radio: str | None,
) -> tuple[Backbone, str, list[str]]:
    """Return the existing towers as the backbone, a description of its radios, and the warnings."""
    options = _options(params, new, customers, radio)
    peers_of = partial(_peers, options=options, runner=links.runner, other=customers.table, radio=radio)
    peers = peers_of(towers)
    warnings = left_out([(towers.title(row), reason) for row, reason in sorted(peers.found.errors.items())])
    if not len(peers.rows):
        raise InputError(f"No existing tower can have a backhaul link. {warnings[0]}")
    text = f"'{radio}' at both ends" if radio else "each tower's own radio and antenna"
    if not radio and options.is_given(TX.sensitivity) and not params.is_given(TX.sensitivity):
        sensitivity = INPUTS[TX.sensitivity].as_text(options.return_sensitivity_dbm)
        text += f". A tower without a sensitivity has the customers' {sensitivity}"
    backbone = Backbone(peers, peers.rows, links, peers_of)
    return backbone, text, [f"For the backhaul, {each}" for each in warnings]


def backhaul_links(
    backbone: Backbone, tried: TriedSites, chosen: list[int], names: list[str]
) -> tuple[LinkRows, list[str]]:
    """Return each chosen site's link, and the name of the site at its other end.

    A site gets the link with the fewest hops to an existing tower, and of those the largest planning margin.
    """
    links, peers = backbone.links, backbone.peers
    if not chosen:
        no_pairs = Pairs(peers.sites, peers.sites, np.empty(0, int), np.empty(0, int), np.empty(0))
        return links.rows(peers, peers, no_pairs, ([], []), quiet), []
    is_linked = tried.problem.is_linked
    by_row = [""] * len(tried.sites)
    for row, name in zip(chosen, names, strict=True):
        by_row[row] = name
    hops, parts, parents = dict[int, int](), [], []
    for row in chosen:
        roots = tried.root_links[0, tried.root_links[1] == row]
        if len(roots):
            first, own_names, ends = (
                backbone.peers,
                backbone.peers.sites.names,
                np.array([roots, 0 * roots + row]),
            )
            hops[row] = 1
        else:
            linked = {
                each: count for each, count in hops.items() if is_linked is not None and is_linked[each, row]
            }
            hops[row] = min(linked.values()) + 1
            # In the direction in which the search computed them.
            ends = np.sort([(each, row) for each, count in linked.items() if count < hops[row]]).T
            first, own_names = tried.peers, by_row
        pairs = Pairs(first.sites, tried.peers.sites, ends[0], ends[1], np.zeros(ends.shape[1]))
        found = links.rows(first, tried.peers, pairs, (own_names, by_row), quiet)
        best = int(found.results["planning_margin_db"].argmax())
        parts.append(found.some(np.array([best])))
        is_second = first is not tried.peers or ends[1, best] == row
        parents.append(found.labels["tx_name" if is_second else "rx_name"][best])
    return LinkRows.joined(parts), parents
