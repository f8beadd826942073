"""Update Links: gives the links the places and values of their sites, after the two were changed apart."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from diffgeo.inputs import INPUTS

from ..session import Session
from .link_ends import LinkEnds, Update
from .link_layer import LinkLayer
from .site_layer import SiteRecord
from .site_ties import compare_with_sites, follow, updates_by_name, without_inputs

# Gets the number of links that would lose a value, those inputs, and what to call with the answer: True to
# replace the values, and False to keep them.
Ask = Callable[[int, list[str], Callable[[bool], None]], None]


@dataclass(frozen=True)
class _Plan:
    """What is due in one layer, if the links' values are replaced and if they are kept."""

    replacing: list[Update]
    keeping: list[Update]
    # By a link's id, the inputs for which it has another value than its sites.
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
    """A value that differs may be the user's or the site's old one, and only the user knows which."""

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
                    follow(session, LinkLayer(vector), due, "Update links from sites")
                    count += len({each.fid for each in due})
        session.say(f"Links that took new places or values from their sites: {count:,}.")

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
