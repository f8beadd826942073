"""The dock's input form."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.gui import QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox, QgsScrollArea
from qgis.PyQt.QtCore import QSize, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QTabWidget,
    QToolButton,
    QWidget,
)

from diffgeo import DiffgeoWarning, InputError, LinkParameters
from diffgeo.inputs import AIM, ALTERNATIVES, END_INPUTS, INPUTS, Choice, Quantity, option_value
from diffgeo.planning import ANTENNA_NAMES
from diffgeo.propagation import METHODS
from diffgeo.terrain import why_ignored
from diffgeo.units import format_k_factor

from ..compat import LINE_LAYERS, POINT_LAYERS, POLYGON_LAYERS, RASTER_LAYERS
from ..session import Session
from ..settings import NEW_SITE_INPUTS, Settings
from ..terrain import LAYER_SETTINGS, OFFERED
from .network_layout import NetworkLayout
from .setting_rows import SETTING_ROWS
from .siting_dialog import SitingDialog
from .tiles_dialog import TilesDialog
from .value_box import ValueBox

_TABS = {
    "link": "Link",
    "surroundings": "Link",
    "budget": "Budget",
    "radios": "Budget",
    "ranges": "More",
    "model": "Link",
    "weather": "Budget",
    "antenna": "Budget",
}
_ABOVE_SEA = {name: base for name, base in ALTERNATIVES.items() if name.endswith("_amsl_m")}
_CRITERIA = ("clearance_f1", "low_k_clearance_f1", "max_loss_db", "min_margin_db")


def _has_effect(name: str, params: LinkParameters) -> bool:
    """Return whether an input has an effect with these parameters. The form hides its box otherwise."""
    row = INPUTS[name]
    if row.group == "model":
        return name in METHODS[params.method].inputs
    if row.group == "weather":
        return params.has_weather or name in ("rain_rate_mm_h", "target_availability_percent")
    if row.group == "ranges":
        return params.dem_error_m > 0 or name == "dem_error_m"
    return params.has_antenna or name not in AIM


class SettingsForm(QTabWidget):
    """The tabs with the dock's boxes. `widgets` has the widget of each setting, by name."""

    # Emitted with the name and the new value of a link parameter.
    parameter_edited = pyqtSignal(str, object)
    # Emitted with the name of the setting for the towers or the customers, and a layer id.
    sites_chosen = pyqtSignal(str, str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._is_filling = session, False
        self.params = session.settings.params
        self.widgets: dict[str, Any] = {}
        self._setters: dict[str, Callable[[Any], object]] = {}

        self._page("Link")
        self.tiles_button = QToolButton(clicked=lambda: TilesDialog(session, self).open())
        self._layer("dem_layer", "DEM", RASTER_LAYERS, "(none)", self.tiles_button)
        self._layer("link_layer", "Link layer", LINE_LAYERS, "(a new scratch layer)")
        self._inputs("Link")
        self._page("Budget")
        self._radios()
        self._inputs("Budget")

        self._network()
        self._siting()

        self._page("Plan")
        for name in _CRITERIA:
            self._number(SETTING_ROWS[name], "not set")
        self._choice("raised", "First choice", ANTENNA_NAMES).setToolTip(
            "The solution that Minimum Antenna Heights selects at first"
        )
        self._number(SETTING_ROWS["relay_height_m"])

        self._page("Terrain")
        self._terrain_options("Terrain")

        self._page("More")
        self._number(SETTING_ROWS["summit_radius_m"], "off", 0.0)
        self._terrain_options("More")
        self._inputs("More")
        self.setUsesScrollButtons(False)
        self.currentChanged.connect(lambda _: self.updateGeometry())

    def minimumSizeHint(self) -> QSize:
        line = self.fontMetrics().height()
        # The buttons of the Network tab must be visible without scrolling.
        whole = self.tabBar().sizeHint().height() + self.network.sizeHint().height() + 6
        return QSize(
            max(18 * line, self.tabBar().sizeHint().width() + 4), whole if self.shows_network else 6 * line
        )

    def _page(self, title: str, layout: Any = None) -> None:
        area, page = QgsScrollArea(), QWidget()
        self._rows = QFormLayout() if layout is None else layout
        page.setLayout(self._rows)
        self._rows.setVerticalSpacing(3)
        self._rows.setContentsMargins(6, 6, 6, 2)
        area.setWidget(page)
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        self.addTab(area, title)

    def _network(self) -> None:
        self.network = NetworkLayout()
        self._page("Network", self.network)
        self._layer("towers_layer", "Towers", POINT_LAYERS, "(choose a layer)")
        self._layer("customers_layer", "Customers", POINT_LAYERS, "(choose a layer)")
        self.network.add_heading("Default radio for customers")
        self._choice("customer_radio", "Radio", {}).setToolTip("From the catalogue on the Budget tab")
        for name in (
            "customer_height_m",
            "customer_gain_dbi",
            "customer_sensitivity_dbm",
            "customer_power_dbm",
        ):
            self._number(SETTING_ROWS[name], "not set")
        row: Any = INPUTS["rx_surroundings"]
        self._choice(
            "customer_surroundings", "Surroundings", {each: each for each in row.options}
        ).setToolTip("The surroundings of a low customer antenna, for ITU-R P.2108")
        self._number(SETTING_ROWS["coverage_radius_m"])

    def _siting(self) -> None:
        self.siting = SitingDialog(self)
        self._rows = self.siting.rows
        self._number(SETTING_ROWS["new_site_count"])
        for name in NEW_SITE_INPUTS:
            self._number(SETTING_ROWS[name], "as the existing towers")
        self._number(SETTING_ROWS["repeater_count"])
        self._number(SETTING_ROWS["repeater_height_m"], "as the nodes")
        weight = QgsFieldComboBox(
            toolTip="The customers' column of people or revenue. Without it, each counts as 1."
        )
        weight.setAllowEmptyFieldName(True)
        weight.activated.connect(lambda _: self._edited("weight_column", weight.currentField()))

        def show_weight(column: str) -> None:
            if weight.layer() is not (customers := self._session.layer("customers_layer")):
                weight.setLayer(customers)
            weight.setField(column)

        self._add("weight_column", "Weight", weight, show_weight)
        self._layer("population_layer", "Population", RASTER_LAYERS, "(use the customers)")
        self._layer("candidates_layer", "Candidates", POINT_LAYERS, "(every cell of the terrain)")
        self._layer("area_layer", "Search area", POLYGON_LAYERS, "(anywhere on land)")
        self._layer("avoid_layer", "Areas to avoid", POLYGON_LAYERS, "(none)")
        self._check(
            "needs_backhaul", "Backhaul", "Each new site needs a chain of served links to an existing tower."
        )

    @property
    def shows_network(self) -> bool:
        return bool(self.tabText(self.currentIndex()) == "Network")

    def _inputs(self, tab: str) -> None:
        """Add a box for each input that belongs on a tab."""
        for name, row in INPUTS.items():
            if row.in_dock and (row.tab or _TABS[row.group]) == tab:
                if isinstance(row, Choice):
                    self._choice(name, row.in_dock, {each: each for each in row.options})
                elif isinstance(row, Quantity) and row.is_text:
                    self._k_factor()
                elif isinstance(row, Quantity):
                    self._number(row, "not set" if getattr(Settings().params, name) is None else "")

    def _radios(self) -> None:
        """Add the box for the catalogue, and a list of its radios for each end."""
        row = INPUTS["radios"]
        box = QgsFileWidget(toolTip=row.help)
        box.setFilter("CSV (*.csv *.txt)")
        box.fileChanged.connect(lambda _: None if self._is_filling else self._choose_catalogue(box))
        # A partly typed path is not a file yet, so report errors only when the typing ends.
        box.lineEdit().editingFinished.connect(lambda: self._choose_catalogue(box, is_final=True))
        self._add(row.name, row.in_dock, box, lambda value: box.setFilePath(value.path if value else ""))
        for name in (end.radio for end in END_INPUTS.values()):
            self._choice(name, INPUTS[name].in_dock, {}).setToolTip(INPUTS[name].help)

    def _choose_catalogue(self, box: Any, is_final: bool = False) -> None:
        path, shown = box.filePath(), self.params.radios
        if path == (shown.path if shown else "") or (path and not is_final and not Path(path).is_file()):
            return
        with self._session.reporting(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DiffgeoWarning)
            try:
                self._edited("radios", INPUTS["radios"].from_text(path) if path else None)
            finally:
                self.fill(self.params)
            for each in caught:
                self._session.complain(str(each.message))

    def _list_radios(self) -> None:
        catalogues = dict.fromkeys((end.radio for end in END_INPUTS.values()), self.params.radios)
        for name, catalogue in (
            catalogues | {"customer_radio": self._session.settings.params.radios}
        ).items():
            box = self.widgets[name]
            names = [each.name for each in catalogue.radios] if catalogue else []
            if [box.itemText(index) for index in range(box.count())] != ["(none)", *names]:
                box.clear()
                for each in (None, *names):
                    box.addItem(each or "(none)", each)
            radio = catalogue and catalogue.find(self._value(name))
            box.setCurrentIndex(names.index(radio.name) + 1 if radio else 0)
            box.setEnabled(bool(names))
            self._show_row(name, bool(names))

    def _terrain_options(self, tab: str) -> None:
        """Add a box for each terrain option that belongs on a tab."""
        for row in (each for each in OFFERED.values() if each.tab == tab):
            tip = row.tooltip or row.help
            if row.is_raster:
                self._layer(LAYER_SETTINGS[row.name], row.label, RASTER_LAYERS, "(none)")
            elif row.kind == "length":
                self._number(SETTING_ROWS[row.name], row.zero_means, 0.0)
            elif row.kind == "choice":
                self._choice(row.name, row.label, dict(row.choices)).setToolTip(tip)
            elif row.kind == "csv":
                self._csv_file(row.name, row.label, tip)
            else:
                self._check(row.name, row.label, tip)

    def _add(
        self, name: str, label: str, widget: Any, setter: Callable[[Any], object], beside: Any = None
    ) -> Any:
        self.widgets[name], self._setters[name] = widget, setter
        field = widget
        if beside:
            field = QHBoxLayout(spacing=2)
            field.addWidget(widget, 1)
            field.addWidget(beside)
        self._rows.addRow(label, field) if label else self._rows.addRow(field)
        if isinstance(widget, QComboBox):
            # Otherwise a long layer name would widen the form.
            widget.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        return widget

    def _show_row(self, name: str, is_shown: bool) -> None:
        widget = self.widgets[name]
        for each in (widget, widget.parentWidget().layout().labelForField(widget)):
            each.setVisible(is_shown)

    def _layer(self, name: str, label: str, kinds: Any, empty: str, beside: Any = None) -> None:
        box = QgsMapLayerComboBox()
        box.setFilters(kinds)
        box.setAllowEmptyLayer(True, empty)
        self._add(
            name, label, box, lambda layer_id: box.setLayer(self._session.project.mapLayer(layer_id)), beside
        )
        # React only to the user's choice. When a layer is removed, the box moves to the next layer by itself.
        box.activated.connect(
            lambda _: self._edited(name, box.currentLayer().id() if box.currentLayer() else "")
        )

    def _number(self, row: Quantity, empty: str = "", empty_value: float | None = None) -> None:
        box = ValueBox(row, empty, empty_value)

        def entered(text: str) -> None:
            with self._session.reporting():
                self._enter(box, text)

        box.entered.connect(entered)
        self._add(row.name, row.in_dock, box, box.show_value)

    def _enter(self, box: ValueBox, text: str) -> None:
        row = box.row
        try:
            if not text and box.may_be_empty:
                name, value = row.name, box.empty_value
            elif not text:
                raise InputError(f"The {row.label} cannot be left empty.")
            else:
                name, value = (
                    option_value(row, text) if row.name in INPUTS else (row.name, row.from_text(text))
                )
        except InputError as error:
            raise InputError(f"'{row.in_dock}' is still {box.text() or 'not set'}. {error}") from error
        self._edited(name, value)

    def enter_typed(self) -> None:
        """Accept text that was typed but not yet entered.

        Invalid text raises an error, which stops the button's action.
        """
        for box in self.findChildren(ValueBox):
            if (text := box.take_typed()) is not None:
                self._enter(box, text)
        if focused := self.focusWidget():
            focused.clearFocus()

    def _choice(self, name: str, label: str, options: dict[str, str]) -> Any:
        box = QComboBox()
        for value, text in options.items():
            box.addItem(text, value)
        box.currentIndexChanged.connect(lambda _: self._edited(name, box.currentData()))
        return self._add(name, label, box, lambda value: box.setCurrentIndex(box.findData(value)))

    def _csv_file(self, name: str, label: str, tip: str) -> None:
        box = QgsFileWidget(toolTip=tip)
        box.setFilter("CSV (*.csv *.txt)")
        box.fileChanged.connect(lambda path: self._edited(name, path))
        self._add(name, label, box, box.setFilePath)

    def _check(self, name: str, text: str, tip: str) -> None:
        box = QCheckBox(text, toolTip=tip)
        box.toggled.connect(lambda checked: self._edited(name, checked))
        self._add(name, "", box, box.setChecked)

    def _k_factor(self) -> None:
        box = QComboBox(editable=True, toolTip="Effective earth radius factor. Use inf for a flat earth.")
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        box.addItems(["4/3", "1", "2/3", "inf"])

        def entered() -> None:
            if box.currentText() == format_k_factor(self.params.k_factor):
                return
            try:
                self._edited(*option_value(INPUTS["k_factor"], box.currentText()))
            except InputError as error:
                box.setEditText(format_k_factor(self.params.k_factor))
                self._session.complain(error)

        box.activated.connect(lambda _: entered())
        box.lineEdit().editingFinished.connect(entered)
        self._add("k_factor", "k-factor", box, lambda value: box.setEditText(format_k_factor(value)))

    def _edited(self, name: str, value: Any) -> None:
        settings = self._session.settings
        if self._is_filling:
            return
        if hasattr(settings.params, name):
            self.parameter_edited.emit(name, value)
            if value is None and name in self.params.from_radios:
                self._session.say("This value comes from the radio. To remove it, set the radio to (none).")
        elif name in ("towers_layer", "customers_layer"):
            self.sites_chosen.emit(name, value)
        elif name == "customer_radio":
            # Clear the numbers, because they would take precedence over the radio's values.
            numbers = ("customer_gain_dbi", "customer_sensitivity_dbm", "customer_power_dbm") if value else ()
            self._session.update(customer_radio=value or "", **dict.fromkeys(numbers))
        elif name == "dem_layer":
            # Clear the tiles, because an earlier tile with smaller cells would still be used instead.
            self._session.update(dem_layer=value, dem_tiles="", dem_folder="")
        elif hasattr(settings.terrain, name):
            self._session.update(terrain=replace(settings.terrain, **{name: value}))
        else:
            self._session.update(**{name: value})

    def _value(self, name: str) -> Any:
        settings = self._session.settings
        return next(
            getattr(each, name) for each in (self.params, settings.terrain, settings) if hasattr(each, name)
        )

    def _show_tiles(self) -> None:
        settings, button = self._session.settings, self.tiles_button
        names = [each.name() for each in self._session.dem_layers if each.id() != settings.dem_layer]
        marks = [str(len(names))] if names else []
        if settings.dem_folder:
            names, marks = [*names, f"the folder {Path(settings.dem_folder).name}"], [*marks, "folder"]
        button.setText("+" + ", ".join(marks))
        button.setToolTip(
            f"The terrain also includes {', '.join(names)}"
            if names
            else "Use several DEM layers, or a folder of tiles"
        )
        for each in (self.widgets["dem_layer"], button):
            each.setEnabled(not settings.terrain.copernicus)

    def fill(self, params: LinkParameters) -> None:
        """Show the settings and these link parameters in the boxes."""
        self.params, self._is_filling = params, True
        above_sea = {base: name for name, base in _ABOVE_SEA.items() if params.is_given(name)}
        for name, setter in self._setters.items():
            if name in above_sea:
                self.widgets[name].show_value(self._value(above_sea[name]), "masl")
            else:
                setter(self._value(name))
        self._list_radios()
        for name in self.widgets.keys() & INPUTS.keys() - {end.radio for end in END_INPUTS.values()}:
            self._show_row(name, params.is_given(name) or _has_effect(name, params))
        self._is_filling = False
        self._show_tiles()
        values = self._session.terrain_values
        for name in OFFERED:
            self.widgets[LAYER_SETTINGS.get(name, name)].setEnabled(not why_ignored(name, values))
