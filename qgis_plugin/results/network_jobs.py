"""The jobs of the Network tab, as its choices make them now."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from diffgeo import DiffgeoError, InputError, LinkParameters
from diffgeo.inputs import Sites, base_of, input_columns, layout_of

from ..compat import CAN_ADD_FIELDS, CAN_CHANGE_VALUES
from ..layers.site_layer import SiteLayer
from ..layers.stored_at import stored_at
from ..processing.coverage import BANDS
from ..session import Session
from .job_run import job_parameters
from .record import NETWORK, TERRAIN, InputLayer, RecordedJob

_NEW_LAYERS = {
    "qualify": {"OUTPUT": "Customers by tower", "LINKS": "Best links"},
    "coverage": {"OUTPUT": "Coverage"},
}


def _layer(session: Session, noun: str) -> Any:
    if (layer := session.layer(f"{noun}_layer")) is None:
        raise InputError(f"No layer of {noun} is chosen: choose one on the Network tab.")
    return layer


def check_apart(towers: Any, customers: Any) -> None:
    """A layer's duplicate counts as the same layer, unless a filter tells them apart."""
    if towers is None or customers is None:
        return
    is_same_table = stored_at(towers) is not None and stored_at(towers) == stored_at(customers)
    if towers is customers or (is_same_table and towers.subsetString() == customers.subsetString()):
        raise InputError(
            f"The towers and the customers cannot both be '{towers.name()}': choose another layer."
        )


def tower_columns(session: Session) -> dict[str, str]:
    """The header of each input that the towers' layer gives to a customer's link."""
    with suppress(DiffgeoError):
        headers = SiteLayer(_layer(session, "towers")).headers
        table = Sites(headers, "tx", "Tower", headers).table
        return {
            base_of(name): each.name for name, each in input_columns(layout_of(table, "tx", True)).items()
        }
    return {}


def _coverage_parameters(options: LinkParameters, columns: dict[str, str]) -> dict[str, Any]:
    def has(name: str) -> bool:
        return name in columns or options.is_given(name)

    parameters: dict[str, Any] = {}
    has_radios = options.radios is not None
    if has("tx_power_dbm") or (has_radios and has("tx_radio")):
        if not has("rx_gain_dbi") and not (has_radios and has("rx_radio")):
            raise InputError(
                "The customer's gain is not set, and it decides the map: set 'Gain' on the Network tab, or "
                "choose the customer's radio there."
            )
        if has("sensitivity_dbm") or (has_radios and has("rx_radio")):
            parameters |= {"BAND": list(BANDS).index("planning_margin_db"), "THRESHOLDS": "0"}
    # A map would take a tower's own sensitivity for the receivers', and Best Tower does not.
    if header := columns.get("return_sensitivity_dbm"):
        parameters["COLUMNS"] = f"return_sensitivity_dbm={header}"
    return parameters


def network_job(session: Session, algorithm: str) -> RecordedJob:
    """`qualify` or `coverage`. Raises InputError if a choice is missing."""
    towers, settings = _layer(session, "towers"), session.settings
    options, sources = settings.network_options, {"INPUT": InputLayer(towers.id())}
    parameters = job_parameters(options)
    if algorithm == "coverage":
        parameters |= _coverage_parameters(options, tower_columns(session))
        return RecordedJob(algorithm, sources, parameters | {"RADIUS_M": settings.coverage_radius_m}, NETWORK)
    customers = _layer(session, "customers")
    check_apart(towers, customers)
    sources["TARGETS"] = InputLayer(customers.id())
    return RecordedJob(algorithm, sources, parameters | {"WITHIN_M": settings.coverage_radius_m}, NETWORK)


def network_targets(session: Session, job: RecordedJob) -> dict[str, Any]:
    """By output, the layer that the job is to renew, or the name of a new one.

    The customers get their results in their own layer, unless it cannot be edited.
    """
    results, targets = session.results, dict[str, Any](_NEW_LAYERS[job.algorithm])
    earlier = {
        key: each
        for key, each in results.originals.items()
        if each.job and (each.job.algorithm, each.job.follows) == (job.algorithm, NETWORK)
    }
    targets |= {
        each.output: session.project.mapLayer(key)
        for key, each in earlier.items()
        if not each.is_in_source(key)
    }
    if job.algorithm == "qualify":
        customers = SiteLayer(_layer(session, "customers"))
        if customers.can(CAN_CHANGE_VALUES) and customers.can(CAN_ADD_FIELDS):
            targets["OUTPUT"] = customers.layer
    for key, each in earlier.items():
        if each.job and session.project.mapLayer(key) not in targets.values():
            # The customers that were chosen before keep the job that they had.
            results.keep(key, replace(each, job=replace(each.job, follows=TERRAIN), run_id=key))
    return targets
