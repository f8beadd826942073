"""The field pickers of the algorithms, and the column that the core guesses for each picker."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from diffgeo import DiffgeoError
from diffgeo.inputs import Sites, UserTable, layout_of

# In a script, an empty picker means "guess the column". So "read no column" needs a separate value.
NO_COLUMN = "-"


class Picker(NamedTuple):
    """A parameter that chooses the column of one input.

    `contents` names the input in the help. `field` is the input's name in `COLUMNS`. `other_form` is used in
    place of `field` if the header states another form of the input, such as a height above sea level.
    """

    key: str
    label: str
    contents: str
    field: str
    other_form: str = ""

    @property
    def forms(self) -> list[str]:
        return list(filter(None, (self.field, self.other_form)))


NAME = Picker("NAME_FIELD", "Name", "the names", "name")
TARGET_NAME = Picker("TARGET_NAME_FIELD", "Name", "the names", "name")
FREQUENCY = Picker("FREQUENCY_FIELD", "Frequency", "the frequency", "frequency_mhz")
TX_HEIGHT = Picker(
    "TX_HEIGHT_FIELD",
    "Tx antenna height",
    "the transmitter's antenna height",
    "tx_height_m",
    "tx_height_amsl_m",
)
RX_HEIGHT = Picker(
    "RX_HEIGHT_FIELD", "Rx antenna height", "the receiver's antenna height", "rx_height_m", "rx_height_amsl_m"
)
TX_POWER = Picker("TX_POWER_FIELD", "Tx power", "the transmitter's power or EIRP", "tx_power_dbm", "eirp_dbm")
TX_GAIN = Picker("TX_GAIN_FIELD", "Tx gain", "the transmitter's antenna gain", "tx_gain_dbi")
RX_GAIN = Picker("RX_GAIN_FIELD", "Rx gain", "the receiver's antenna gain", "rx_gain_dbi")
SENSITIVITY = Picker("SENSITIVITY_FIELD", "Rx sensitivity", "the receiver's sensitivity", "sensitivity_dbm")
LEVEL = Picker(
    "LEVEL_FIELD",
    "Measured signal level",
    "the measured signal level or field strength",
    "measured_dbm",
    "measured_dbuv_m",
)
LOSS = Picker("LOSS_FIELD", "Measured loss", "the measured total loss", "measured_loss_db")

OF_PATHS = (FREQUENCY, TX_HEIGHT, RX_HEIGHT)
OF_LINKS = (*OF_PATHS, TX_POWER, TX_GAIN, RX_GAIN, SENSITIVITY)
OF_TOWERS = (NAME, TX_HEIGHT, FREQUENCY, TX_POWER, TX_GAIN)
OF_CUSTOMERS = (TARGET_NAME, RX_HEIGHT, RX_GAIN, SENSITIVITY)


class LayerColumns(NamedTuple):
    """The pickers of one input layer.

    For a layer of sites, `end` is their end of the link, and `partner` is the id of the input layer that has
    the sites at the other end. For a layer of links, both are empty.
    """

    pickers: Sequence[Picker]
    end: str = ""
    partner: str = ""

    def guesses(self, table: UserTable, partner: UserTable | None) -> dict[str, str]:
        """Return the column that the core reads for each picker, by parameter id. It is empty for none."""
        try:
            columns = self._columns_read(table, partner)
        except DiffgeoError:
            # The run reports a mistake in `COLUMNS`.
            columns = {}
        return {
            each.key: next((columns[form] for form in _forms_by_precedence(each) if form in columns), "")
            for each in self.pickers
        }

    def _columns_read(self, table: UserTable, partner: UserTable | None) -> dict[str, str]:
        sites = Sites(table, self.end, "Site", partner) if self.end else None
        layout = sites.reader().layout if sites is not None else layout_of(table)
        columns = {name: each.name for name, each in layout.fields.items() if name not in layout.rivals}
        columns["frequency_mhz"] = columns.get("frequency_hz", "")
        columns["name"] = (sites.name_column or "") if sites is not None else ""
        return columns

    def overrides(
        self, picked: Mapping[str, str], table: UserTable, partner: UserTable | None
    ) -> dict[str, str]:
        """Return the picked columns that differ from the guess, by field.

        A column that the user names is read more strictly, and hides the other form of its input. So a picker
        that agrees with the guess must not be treated as the user's choice.
        """
        guesses = self.guesses(table, partner)
        chosen: dict[str, str] = {}
        for picker in self.pickers:
            column = picked[picker.key]
            if column == NO_COLUMN and column not in table.names:
                chosen |= dict.fromkeys(picker.forms, "")
            elif column not in ("", guesses[picker.key]):
                chosen[_field_for(picker, column)] = column
        return chosen


def _forms_by_precedence(picker: Picker) -> list[str]:
    """Return the picker's forms. The form that takes precedence in a row with both comes first."""
    return picker.forms[::-1] if picker is TX_POWER else picker.forms


def _field_for(picker: Picker, column: str) -> str:
    """Return the field for a picked column. A header such as `Height (masl)` keeps its meaning."""
    layout = layout_of(UserTable([column], 0, lambda _: []))
    headers = (each.header for each in (*layout.fields.values(), *layout.unread))
    is_other = any(
        each.datum == "sea" or each.radiated or each.quantity == picker.other_form for each in headers
    )
    return picker.forms[-1] if is_other else picker.field
