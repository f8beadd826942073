"""The command Update Links. It gives links the positions and values of sites that changed without them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from diffgeo.inputs import INPUTS

from ..session import Session
from .link_ends import LinkEnds, Update
from .link_layer import LinkLayer
from .site_layer import SiteRecord
from .site_matching import apply_site_updates, compare_with_sites, updates_by_name, without_inputs

# A function that asks the user. It takes the number of links that would lose a value, the names of those
# inputs, and a callback. The callback takes True to replace the values, or False to keep them.
Ask = Callable[[int, list[str], Callable[[bool], None]], None]


@dataclass(frozen=True)
class _Plan:
    """The updates for one layer, both for replacing the links' values and for keeping them."""

    replacing: list[Update]
    keeping: list[Update]
    # The inputs for which a link's value differs from its sites' value, by the link's id.
    differing: dict[int, set[str]]


def _plan(links: LinkEnds, sites: dict[str, list[SiteRecord]]) -> _Plan:
    plan = _Plan([each for each in updates_by_name(links, sites) if each.is_due(links)], [], {})
    for update in plan.replacing:
        if names := update.replaced_inputs(links):
            plan.differing.setdefault(update.fid, set()).update(names)
        if (rest := replace(update, new=without_inputs(update.new, names))).is_due(links):
            plan.keeping.append(rest)
    return plan


def update_links(session: Session, ask: Ask) -> None:
    """Update all links from their sites. Ask before a link's value is replaced.

    A value that differs may have been set by the user, or may be the site's old value. Only the user knows
    which.
    """

    def apply(plans: dict[str, _Plan], replaces: bool) -> None:
        count = 0
        for layer_id, plan in plans.items():
            if (vector := session.project.mapLayer(layer_id)) is None:
                continue
            present = set(vector.allFeatureIds())
            if due := [
                each for each in (plan.replacing if replaces else plan.keeping) if each.fid in present
            ]:
                with session.reporting():
                    apply_site_updates(session, LinkLayer(vector), due, "Update links from sites")
                    count += len({each.fid for each in due})
        session.say(f"Links updated with positions or values from their sites: {count:,}.")

    def decide(plans: dict[str, _Plan]) -> None:
        if differing := [names for plan in plans.values() for names in plan.differing.values()]:
            names = set().union(*differing)
            ask(
                len(differing),
                [name for name in INPUTS if name in names],
                lambda answer: apply(plans, answer),
            )
        else:
            apply(plans, True)

    compare_with_sites(session, _plan, decide)
