"""The names of the inputs at each end of a link, so that the same code can handle both ends."""

from collections.abc import Mapping
from typing import NamedTuple

from ...arrays import Floats
from ...propagation.budget import power_for_eirp_dbm


class EndInputs(NamedTuple):
    """The inputs of one end of a link. Each field contains the name of an input."""

    height: str
    height_amsl: str
    power: str
    eirp: str
    sensitivity: str
    gain: str
    feeder_loss: str
    azimuth: str
    tilt: str
    beamwidth: str
    vertical_beamwidth: str
    pattern: str
    radio: str
    surroundings: str
    electrical_tilt: str

    @property
    def aim(self) -> tuple[str, ...]:
        """The inputs that have an effect only with a beamwidth or a pattern."""
        return self.azimuth, self.tilt, self.vertical_beamwidth, self.electrical_tilt

    def power_from_eirp_dbm(self, values: Mapping[str, Floats]) -> Floats:
        """Compute this end's power from its EIRP, gain and feeder loss in `values`."""
        return power_for_eirp_dbm(values[self.eirp], values[self.gain], values[self.feeder_loss])


TX = EndInputs(
    height="tx_height_m",
    height_amsl="tx_height_amsl_m",
    power="tx_power_dbm",
    eirp="eirp_dbm",
    sensitivity="return_sensitivity_dbm",
    gain="tx_gain_dbi",
    feeder_loss="tx_feeder_loss_db",
    azimuth="azimuth_deg",
    tilt="tilt_deg",
    beamwidth="beamwidth_deg",
    vertical_beamwidth="vertical_beamwidth_deg",
    pattern="pattern",
    radio="tx_radio",
    surroundings="tx_surroundings",
    electrical_tilt="electrical_tilt_deg",
)
RX = EndInputs(
    height="rx_height_m",
    height_amsl="rx_height_amsl_m",
    power="return_power_dbm",
    eirp="return_eirp_dbm",
    sensitivity="sensitivity_dbm",
    gain="rx_gain_dbi",
    feeder_loss="rx_feeder_loss_db",
    azimuth="rx_azimuth_deg",
    tilt="rx_tilt_deg",
    beamwidth="rx_beamwidth_deg",
    vertical_beamwidth="rx_vertical_beamwidth_deg",
    pattern="rx_pattern",
    radio="rx_radio",
    surroundings="rx_surroundings",
    electrical_tilt="rx_electrical_tilt_deg",
)
END_INPUTS = {"tx": TX, "rx": RX}
