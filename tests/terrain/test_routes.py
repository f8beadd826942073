import numpy as np
from pyproj import Geod

from diffgeo.terrain.geodesic import Routes


def test_routes_that_are_solved_in_parts_keep_their_order():
    tx_lat, tx_lon, rx_lat, rx_lon = np.random.default_rng(1).uniform(40, 41, (4, 60_001))
    routes = Routes.between(tx_lat, tx_lon, rx_lat, rx_lon)
    np.testing.assert_array_equal(
        routes.distance_m, Geod(ellps="WGS84").inv(tx_lon, tx_lat, rx_lon, rx_lat)[2]
    )
    lon, lat = routes.points(np.array([0.0, 1.0]))
    np.testing.assert_allclose([lon.T, lat.T], [[tx_lon, rx_lon], [tx_lat, rx_lat]], atol=1e-9, rtol=0)
