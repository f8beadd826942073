"""The field pickers: which columns an algorithm offers to choose, and the core's guess for each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from diffgeo import DiffgeoError
from diffgeo.inputs import Sites, UserTable, layout_of

# An empty picker in a script leaves the choice to the core, so "read no column" needs a value of its own.
NO_COLUMN = "-"


class Picker(NamedTuple):
    """`field` is as `COLUMNS` takes it. `other_form` is the field for a header that states that form."""

    key: str
    label: str
    field: str
    other_form: str = ""

    @property
    def forms(self) -> list[str]:
        return list(filter(None, (self.field, self.other_form)))


NAME = Picker("NAME_FIELD", "Name", "name")
TARGET_NAME = Picker("TARGET_NAME_FIELD", "Name", "name")
FREQUENCY = Picker("FREQUENCY_FIELD", "Frequency", "frequency_mhz")
TX_HEIGHT = Picker("TX_HEIGHT_FIELD", "Tx antenna height", "tx_height_m", "tx_height_amsl_m")
RX_HEIGHT = Picker("RX_HEIGHT_FIELD", "Rx antenna height", "rx_height_m", "rx_height_amsl_m")
TX_POWER = Picker("TX_POWER_FIELD", "Tx power", "tx_power_dbm", "eirp_dbm")
TX_GAIN = Picker("TX_GAIN_FIELD", "Tx gain", "tx_gain_dbi")
RX_GAIN = Picker("RX_GAIN_FIELD", "Rx gain", "rx_gain_dbi")
SENSITIVITY = Picker("SENSITIVITY_FIELD", "Rx sensitivity", "sensitivity_dbm")
LEVEL = Picker("LEVEL_FIELD", "Measured signal level", "measured_dbm", "measured_dbuv_m")
LOSS = Picker("LOSS_FIELD", "Measured loss", "measured_loss_db")

OF_PATHS = (FREQUENCY, TX_HEIGHT, RX_HEIGHT)
OF_LINKS = (*OF_PATHS, TX_POWER, TX_GAIN, RX_GAIN, SENSITIVITY)
OF_TOWERS = (NAME, TX_HEIGHT, FREQUENCY, TX_POWER, TX_GAIN)
OF_CUSTOMERS = (TARGET_NAME, RX_HEIGHT, RX_GAIN, SENSITIVITY)


class LayerColumns(NamedTuple):
    """The pickers of one input layer.

    `end` is the end of the link at which its sites stand, and is empty for links. `partner` is the id of the
    input that has the sites at the other end.
    """

    pickers: Sequence[Picker]
    end: str = ""
    partner: str = ""

    def guesses(self, table: UserTable, partner: UserTable | None) -> dict[str, str]:
        """The column that the core reads for each picker, by parameter id; an empty text if it reads none."""
        try:
            columns = self._columns_read(table, partner)
        except DiffgeoError:
            # The run reports a mistake in `COLUMNS`.
            columns = {}
        return {
            each.key: next((columns[form] for form in _in_order(each) if form in columns), "")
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
        """The picked columns that differ from the guess, by field.

        A column that the user names is read more strictly and hides the other form of its input. So a picker
        that agrees with the guess must not count as named.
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


def _in_order(picker: Picker) -> list[str]:
    """The form that counts first, where a row has both."""
    return picker.forms[::-1] if picker is TX_POWER else picker.forms


def _field_for(picker: Picker, column: str) -> str:
    """A header such as `Height (masl)` or `ERP (W)` keeps its meaning when it is picked."""
    layout = layout_of(UserTable([column], 0, lambda _: []))
    headers = (each.header for each in (*layout.fields.values(), *layout.unread))
    is_other = any(
        each.datum == "sea" or each.radiated or each.quantity == picker.other_form for each in headers
    )
    return picker.forms[-1] if is_other else picker.field
