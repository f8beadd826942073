"""The parameters for customers that are points with a weight, or a raster of population."""

from qgis.core import QgsProcessingParameterField, QgsProcessingParameterRasterLayer

from diffgeo import InputError
from diffgeo.inputs import POPULATION, Demand, UserTable, demand_in, population_in, with_own_overrides

from .base import Algorithm
from .run import Run

WEIGHT_HELP = {
    "WEIGHT": "The customers' column of people or revenue. It is added up in place of their number."
}
DEMAND_HELP = {
    **WEIGHT_HELP,
    "POPULATION": "A raster with the number of people in each cell, in place of the layer of customers.",
}


def add_weight(algorithm: Algorithm, customers: str, advanced: bool = False) -> None:
    algorithm.add(QgsProcessingParameterField("WEIGHT", "Weight", None, customers, optional=True), advanced)


def add_population(algorithm: Algorithm, advanced: bool = False) -> None:
    algorithm.add(QgsProcessingParameterRasterLayer("POPULATION", "Population", optional=True), advanced)


def demand_of(run: Run, customers: str, other: UserTable | None = None) -> Demand | None:
    """Return the customers of the input `customers` or of the raster, or None if neither is given.

    The column overrides that are meant for the table `other` are left out.
    """
    algorithm, has_points = run.algorithm, run.has_source(customers)
    if algorithm.population and has_points:
        raise InputError("Both a layer of customers and 'Population' are set. Clear one of them.")
    if algorithm.population:
        return demand_in(population_in(algorithm.population, algorithm.dem), POPULATION)
    if not has_points:
        return None
    return demand_in(with_own_overrides(run.features(customers).table, other), run.get("String", "WEIGHT"))
