"""Builds the jobs of the Network tab from its current settings."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from diffgeo import DiffgeoError, InputError, LinkParameters
from diffgeo.inputs import Sites, base_of, input_columns, layout_of

from ..compat import CAN_ADD_FIELDS, CAN_CHANGE_VALUES
from ..layers.layer_files import stored_at
from ..layers.site_layer import SiteLayer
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
        raise InputError(f"No layer of {noun} is chosen. Choose one on the Network tab.")
    return layer


def check_different_layers(towers: Any, customers: Any) -> None:
    """Raise InputError if the towers and the customers are the same layer.

    A duplicate counts as the same layer, unless it has a different filter.
    """
    if towers is None or customers is None:
        return
    is_same_table = stored_at(towers) is not None and stored_at(towers) == stored_at(customers)
    if towers is customers or (is_same_table and towers.subsetString() == customers.subsetString()):
        raise InputError(
            f"The towers and the customers cannot both be '{towers.name()}'. Choose another layer."
        )


def tower_columns(session: Session) -> dict[str, str]:
    """Return the header of each input that the towers' layer supplies to a customer's link."""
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
                "The coverage map depends on the customer's antenna gain, which is not set. "
                "Set 'Gain' on the Network tab, or choose the customer's radio there."
            )
        if has("sensitivity_dbm") or (has_radios and has("rx_radio")):
            parameters |= {"BAND": list(BANDS).index("planning_margin_db"), "THRESHOLDS": "0"}
    # Without this, the map would read a tower's sensitivity as the receivers', unlike Best Tower.
    if header := columns.get("return_sensitivity_dbm"):
        parameters["COLUMNS"] = f"return_sensitivity_dbm={header}"
    return parameters


def network_job(session: Session, algorithm: str) -> RecordedJob:
    """Return the job for `qualify` or `coverage`. Raise InputError if a setting is missing."""
    towers, settings = _layer(session, "towers"), session.settings
    options, sources = settings.network_options, {"INPUT": InputLayer(towers.id())}
    parameters = job_parameters(options)
    if algorithm == "coverage":
        parameters |= _coverage_parameters(options, tower_columns(session))
        return RecordedJob(algorithm, sources, parameters | {"RADIUS_M": settings.coverage_radius_m}, NETWORK)
    customers = _layer(session, "customers")
    check_different_layers(towers, customers)
    sources["TARGETS"] = InputLayer(customers.id())
    return RecordedJob(algorithm, sources, parameters | {"WITHIN_M": settings.coverage_radius_m}, NETWORK)


def network_targets(session: Session, job: RecordedJob) -> dict[str, Any]:
    """Return, for each output, the layer to refresh or the name of a new layer.

    The customers' results are written into the customers' layer, unless it cannot be edited.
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
            # A customer layer that was chosen earlier keeps its job, but no longer follows the tab.
            results.keep(key, replace(each, job=replace(each.job, follows=TERRAIN), run_id=key))
    return targets
