"""Chooses the radio with which each end of a new link starts."""

import math
from collections.abc import Mapping, Sequence

from diffgeo import LinkParameters, Site
from diffgeo.inputs import END_INPUTS, base_of
from diffgeo.terrain import Routes

from .end_radios import Radio, place_inputs
from .site_layer import ENDS, OTHER_END, SiteRecord
from .site_matching import with_sites
from .towers import tower_of

# Frequencies within this ratio are in one band. So 5.2 and 5.8 GHz are one band, and 11 and 13 GHz are two.
_BAND_RATIO = 1.15
# A narrower antenna is a dish, which serves one link.
_SECTOR_BEAMWIDTH_DEG = 30.0
# A pattern file does not state its beamwidth, but a dish has more gain than a sector.
_DISH_GAIN_DBI, _DISH_BEAMWIDTH_DEG, _USUAL_BEAMWIDTH_DEG = 22.0, 10.0, 90.0


def first_sites(
    places: Mapping[str, Site], radios: Mapping[str, Sequence[Radio]], typed: LinkParameters
) -> dict[str, SiteRecord]:
    """Return a row for each end that has `radios`. An end that gets no radio has its tower instead."""
    customer_ends = {end for end in radios if _is_customer(radios[end], radios.get(OTHER_END[end], ()))}
    is_backhaul = len(radios) == len(ENDS) and not customer_ends
    sites: dict[str, SiteRecord] = {}
    frequency_hz = None if customer_ends else typed.frequency_hz
    for end, here in radios.items():
        selected = [each.record for each in here if each.is_selected]
        rows = selected or [each.record for each in here]
        bearing_deg = float(Routes.of(places[end], places[OTHER_END[end]]).azimuth_deg[0])
        if not (selected or customer_ends):
            rows = [each for each in rows if _is_in_band(each, typed.frequency_hz)]
        if not selected and is_backhaul:
            rows = [
                each
                for each in rows
                if not _conflicts_with_typed(each, typed) and (end == "tx" or _can_receive(each, bearing_deg))
            ]
        ranks = [_rank(each, bearing_deg, frequency_hz, is_backhaul) for each in rows]
        sites[end] = rows[ranks.index(min(ranks))] if rows else tower_of([each.record for each in here])
        frequency_hz = sites[end].inputs.get("frequency_hz", frequency_hz)
    return sites


def first_parameters(
    sites: Mapping[str, SiteRecord],
    radios: Mapping[str, Sequence[Radio]],
    dock: LinkParameters,
    typed: LinkParameters,
) -> tuple[LinkParameters, list[str]]:
    """Return the parameters of a new link and the warnings, as `with_sites` does.

    An end with no radio gets the antenna height and surroundings of its lowest row, unless the user has typed
    them.
    """
    for end in (end for end, site in sites.items() if site.is_tower):
        names = {name for name in place_inputs(end) if base_of(name) not in map(base_of, typed.given)}
        height = END_INPUTS[end].height
        inputs = min(
            (each.record.inputs for each in radios[end]), key=lambda each: each.get(height, math.inf)
        )
        dock = dock.with_values(**{name: inputs[name] for name in names & inputs.keys()})
    return with_sites(dock, sites)


def _is_customer(here: Sequence[Radio], there: Sequence[Radio]) -> bool:
    """Whether an end is a customer.

    That is also assumed if its rows have no frequency and no sector, and the other end is in another layer.
    """
    if any(each.is_customer for each in here):
        return all(each.is_customer for each in here)
    is_plain = not any("frequency_hz" in each.record.inputs or _is_sector(each.record) for each in here)
    return is_plain and bool(there) and here[0].layer_id != there[0].layer_id


def _beamwidth_deg(row: SiteRecord) -> float:
    names = END_INPUTS[row.sites.end]
    if pattern := row.inputs.get(names.pattern):
        is_dish = (row.inputs.get(names.gain) or pattern.gain_dbi or 0) >= _DISH_GAIN_DBI
        return _DISH_BEAMWIDTH_DEG if is_dish else _USUAL_BEAMWIDTH_DEG
    return float(row.inputs.get(names.beamwidth, 360))


def _is_sector(row: SiteRecord) -> bool:
    return (
        END_INPUTS[row.sites.end].azimuth in row.inputs and _SECTOR_BEAMWIDTH_DEG <= _beamwidth_deg(row) < 360
    )


def _beamwidths_off_axis(row: SiteRecord, bearing_deg: float) -> float:
    """Return the angle to the other end, in beamwidths. An antenna with no azimuth faces every link."""
    azimuth_deg = row.inputs.get(END_INPUTS[row.sites.end].azimuth, bearing_deg)
    return float(abs((azimuth_deg - bearing_deg + 180) % 360 - 180) / _beamwidth_deg(row))


def _is_in_band(row: SiteRecord, frequency_hz: float | None) -> bool:
    own_hz = row.inputs.get("frequency_hz")
    return not (own_hz and frequency_hz) or 1 / _BAND_RATIO <= own_hz / frequency_hz <= _BAND_RATIO


def _conflicts_with_typed(row: SiteRecord, typed: LinkParameters) -> bool:
    """Whether the row has another power, gain or catalogue radio than the user typed for its end."""
    names = END_INPUTS[row.sites.end]
    given = set(map(base_of, row.inputs))
    if (radio := row.inputs.get(names.radio)) and not (typed.radios and typed.radios.find(radio)):
        # The row stays a candidate, so that the link reports the misspelt radio name.
        given.remove(names.radio)
    return any(
        base_of(name) in given and typed.is_given(name) and getattr(typed, name) != row.inputs.get(name)
        for name in (names.power, names.eirp, names.gain, names.radio)
    )


def _can_receive(row: SiteRecord, bearing_deg: float) -> bool:
    """Whether a backhaul can end at this row. It cannot end at a sector, or at a dish aimed elsewhere."""
    return not _is_sector(row) and _beamwidths_off_axis(row, bearing_deg) <= 1


def _rank(
    row: SiteRecord, bearing_deg: float, frequency_hz: float | None, is_backhaul: bool
) -> tuple[bool, bool, float]:
    """Return a sort key, with the best row lowest.

    A backhaul prefers a dish that faces the other end. Any other link prefers a sector.
    """
    is_preferred = _can_receive(row, bearing_deg) if is_backhaul else _is_sector(row)
    return not _is_in_band(row, frequency_hz), not is_preferred, _beamwidths_off_axis(row, bearing_deg)
