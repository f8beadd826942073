"""Limits far beyond real use, so that a mistake is refused immediately instead of filling the memory."""

MIN_FREQUENCY_HZ = 30e6
MAX_FREQUENCY_HZ = 100e9
MAX_ANTENNA_HEIGHT_M = 30_000.0
MAX_CLUTTER_M = 1000.0
MIN_PATH_M = 0.01
MAX_PATH_M = 2_000_000.0
MIN_STEP_M = 1e-6
MAX_PATH_SAMPLES = 2_000_000
MAX_UNPACKED_BYTES = 1 << 30
# For one placemark, track or comment in KML or GPX. A KML line with MAX_PATH_SAMPLES points fits.
MAX_FEATURE_CHARACTERS = 100_000_000
MAX_PAIRS = 10_000_000
MAX_SWEEP_POINTS = 2_000
MAX_RELAYS = 100
MAX_NEW_SITES = 200
# For a search for new sites: the customers or nodes, and the cells in which a site may be.
MAX_SEARCH_TARGETS, MAX_SEARCH_CELLS = 100_000, 16_000_000
# The cells within range, and the samples of the DEM, summed over all customers or nodes.
MAX_FOOTPRINT_CELLS, MAX_SEARCH_SAMPLES = 4_000_000_000, 50_000_000_000
# Candidates times customers, or times candidates if the sites need links to each other.
MAX_SEARCH_TABLE = 200_000_000
# The cells of a population raster that are on the terrain, and those that have people.
MAX_POPULATION_CELLS, MAX_POPULATED_CELLS = 200_000_000, 1_000_000
MIN_CELL_M, MAX_CELL_M = 0.01, 100_000.0
# Cells around one transmitter, in the bounding box of all transmitters, and in a band read as one array.
MAX_MAP_CELLS, MAX_REGION_CELLS, MAX_ARRAY_CELLS = 100_000_000, 20_000_000_000, 1_000_000_000
MAX_MAP_SAMPLES = 5_000_000_000
# Cells per transmitter, for a method that computes each cell as a separate link.
MAX_LINK_MAP_CELLS = 5_000_000
MAX_FULL_WAVE_MAP_CELLS = 10_000
# The solver's vertical cells, and those cells times its range steps (about half a minute of work).
MAX_FULL_WAVE_CELLS = 2_000_000
MAX_FULL_WAVE_WORK = 300_000_000

# Just beyond the deepest trench and the highest summit.
LOWEST_GROUND_M = -11_100.0
HIGHEST_GROUND_M = 9_000.0
# Common no-data values that files do not always declare. Some are also possible depths of the sea bed.
FILL_VALUES = (-999.0, -9999.0, -999.9, -999.99, -9999.9, -9999.99, -8888.0, -32767.0, -32768.0)
HIGH_FILL_VALUES = (9999, 32767, 32768, 65535, 99999, 999999)
