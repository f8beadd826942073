"""Writing results as vector layers. This needs GeoPandas, so the QGIS plugin does not include it."""

from .destination import Destination
from .records import records_of
from .writing import check_layer_output, write_areas, write_layer, write_relays

__all__ = ["Destination", "check_layer_output", "records_of", "write_areas", "write_layer", "write_relays"]
