"""What was entered in the dock when the projects were recorded. Existing records depend on these values."""

TYPED = {
    **{"frequency_hz": 868, "tx_height_m": 22.5, "rx_height_m": 7, "tx_power_dbm": 27, "tx_gain_dbi": 6},
    **{"rx_gain_dbi": 3, "tx_feeder_loss_db": 1.5, "rx_feeder_loss_db": 0.5, "sensitivity_dbm": -110},
    **{"sea_fraction": 10, "step_m": 40, "max_void_m": 500, "clutter_m": 2, "coverage_radius_m": 6},
    **{"clearance_f1": 0.8, "max_loss_db": 12, "dem_error_length_m": 200},
}
CHOSEN = {
    "k_factor": "2/3",
    "method": "deygout",
    "polarization": "vertical",
    "raised": "the receiver's antenna",
}
# In the project of a network.
WEATHER = {
    **{"rain_rate_mm_h": 42, "target_availability_percent": 99.9, "air_temperature_c": 25},
    **{"log_geoclimatic_factor": -4.2, "sensitivity_dbm": -82, "extra_loss_db": 1.5, "coverage_radius_m": 1},
}
GAP, NORTH_RIDGE, FARM = (36.3358, -84.24), (36.365, -84.1633), (36.33, -84.2)
