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
from ..settings import NEW_SITE_INPUTS
from .job_run import job_parameters
from .record import NETWORK, TERRAIN, InputLayer, RecordedJob

_NEW_LAYERS = {
    "qualify": {"OUTPUT": "Customers by tower", "LINKS": "Best links"},
    "coverage": {"OUTPUT": "Coverage"},
    "place": {
        "MAP": "Newly served by a tower in each cell",
        "LINKS": "Backhaul links",
        "OUTPUT": "New sites",
    },
    "mesh": {"LINKS": "Mesh links", "OUTPUT": "Mesh nodes"},
}
SITING_JOBS = ("place", "mesh")
_SEARCH_LAYERS = {"CANDIDATES": "candidates_layer", "AREA": "area_layer", "AVOID": "avoid_layer"}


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


def _chosen_layers(session: Session, settings: dict[str, str]) -> dict[str, InputLayer]:
    """Return the layers that some settings choose, by parameter id."""
    layers = {name: session.layer(setting) for name, setting in settings.items()}
    return {name: InputLayer(layer.id()) for name, layer in layers.items() if layer is not None}


def _weight(session: Session) -> dict[str, str]:
    customers, column = session.layer("customers_layer"), session.settings.weight_column
    return {"WEIGHT": column} if customers is not None and column in customers.fields().names() else {}


def _place_job(session: Session) -> RecordedJob:
    settings, sources = (
        session.settings,
        _chosen_layers(session, {"EXISTING": "towers_layer"} | _SEARCH_LAYERS),
    )
    own = {
        name: value
        for setting, name in NEW_SITE_INPUTS.items()
        if (value := getattr(settings, setting)) is not None
    }
    parameters = job_parameters(settings.network_options.with_values(**own))
    parameters |= {
        "COUNT": settings.new_site_count,
        "WITHIN_M": settings.coverage_radius_m,
        "BACKHAUL": settings.needs_backhaul,
        # Best Tower cannot use the new site's values, and must find the same for the existing towers.
        "FILL_EXISTING": False,
    }
    if (population := session.layer("population_layer")) is not None:
        return RecordedJob("place", sources, parameters | {"POPULATION": population.id()}, NETWORK)
    sources["CUSTOMERS"] = InputLayer(_layer(session, "customers").id())
    return RecordedJob("place", sources, parameters | _weight(session), NETWORK)


def _mesh_job(session: Session) -> RecordedJob:
    settings, sources = session.settings, {"INPUT": InputLayer(_layer(session, "towers").id())}
    parameters = job_parameters(settings.mesh_options) | {"WITHIN_M": settings.coverage_radius_m}
    if settings.repeater_count:
        sources |= _chosen_layers(session, _SEARCH_LAYERS)
        parameters |= {"ADD": settings.repeater_count, "REPEATER_HEIGHT_M": settings.repeater_height_m}
    return RecordedJob("mesh", sources, parameters, NETWORK)


def network_job(session: Session, algorithm: str) -> RecordedJob:
    """Return a job of the Network tab. Raise InputError if a setting is missing."""
    if algorithm in SITING_JOBS:
        return _place_job(session) if algorithm == "place" else _mesh_job(session)
    towers, settings = _layer(session, "towers"), session.settings
    options, sources = settings.network_options, {"INPUT": InputLayer(towers.id())}
    parameters = job_parameters(options)
    if algorithm == "coverage":
        parameters |= _coverage_parameters(options, tower_columns(session))
        return RecordedJob(algorithm, sources, parameters | {"RADIUS_M": settings.coverage_radius_m}, NETWORK)
    customers = _layer(session, "customers")
    check_different_layers(towers, customers)
    sources["TARGETS"] = InputLayer(customers.id())
    return RecordedJob(
        algorithm, sources, parameters | _weight(session) | {"WITHIN_M": settings.coverage_radius_m}, NETWORK
    )


def network_targets(session: Session, job: RecordedJob) -> dict[str, Any]:
    """Return, for each output, the layer to refresh or the name of a new layer.

    The customers' results are written into the customers' layer, unless it cannot be edited.
    """
    results, targets = session.results, dict[str, Any](_NEW_LAYERS[job.algorithm])
    if job.algorithm == "place" and not job.parameters["BACKHAUL"]:
        del targets["LINKS"]
    earlier = {
        key: each
        for key, each in results.originals.items()
        if each.job and (each.job.algorithm, each.job.follows) == (job.algorithm, NETWORK)
    }
    targets |= {
        each.output: session.project.mapLayer(key)
        for key, each in earlier.items()
        if not each.is_in_source(key) and not job.reads(key)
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
