"""The dock's inputs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qgis.gui import QgsDoubleSpinBox, QgsMapLayerComboBox, QgsScrollArea
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QFrame, QTabWidget, QWidget

from diffgeo import InputError, LinkParameters
from diffgeo.inputs import INPUTS, QUANTITIES, Choice, Quantity
from diffgeo.planning import MAST_NAMES
from diffgeo.units import format_k_factor

from ..compat import LINE_LAYERS, RASTER_LAYERS
from ..session import Session
from ..settings import Settings
from ..terrain import HEIGHT_UNITS

_TABS = {"link": "Link", "budget": "Budget", "ranges": "More"}
_CRITERIA = (
    ("clearance_f1", "Clearance", "F1", 0, 10, 0.6, "Fresnel radii to keep clear at the link's k-factor"),
    ("low_k_clearance_f1", "At k = 2/3", "F1", 0, 10, 0.3, "Fresnel radii to keep clear in poor refraction"),
    ("max_loss_db", "Most loss", "dB", 0, 200, 6, "the most that the terrain may cost"),
    ("min_margin_db", "Least margin", "dB", 0, 200, 10, "the level over the sensitivity"),
)


class Form(QTabWidget):
    """A widget for each setting, under the setting's name in `widgets`."""

    # With the name and the new value of one of the link's parameters.
    parameter_edited = pyqtSignal(str, object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._is_filling = session, False
        self.params = session.settings.params
        self.widgets: dict[str, Any] = {}
        self._setters: dict[str, Callable[[Any], object]] = {}

        self._page("Link")
        self._layer("dem_layer", "DEM", RASTER_LAYERS, "(none)")
        self._layer("link_layer", "Link layer", LINE_LAYERS, "(a new scratch layer)")
        self._inputs("Link")
        self._page("Budget")
        self._inputs("Budget")

        self._page("Plan")
        for name, label, unit, low, high, first, tip in _CRITERIA:
            box = self._number(name, label, unit, low, high, step=0.1 if unit == "F1" else 1, unset="not set")
            box.setProperty("first", first)
            box.setToolTip(f"For Least Masts: {tip}")
        self._choice("raised", "Change", MAST_NAMES).setToolTip("What Least Masts applies to the link")
        self._number("coverage_radius_m", "Coverage radius", "km", 0.1, 2000, scale=1000)

        self._page("Terrain")
        self._check(
            "copernicus",
            "Use Copernicus GLO-30",
            "Downloads the 30 m tiles that a link needs, in place of the DEM",
        )
        self._check("sea_level", "Sea at 0 m", "For a DEM that holds the sea bed")
        self._choice("z_unit", "Height unit", HEIGHT_UNITS).setToolTip("For a file that states none")
        self._number("clutter_m", "Clutter", "m", 0, 1000, zero="none").setToolTip(
            "Height of trees or buildings"
        )
        self._layer("clutter_layer", "Clutter raster", RASTER_LAYERS, "(none)")
        self._number("max_void_m", "Longest void", "m", 0, 1e6, step=100).setToolTip(
            "Shorter gaps in the DEM are bridged"
        )

        self._page("More")
        self._number("summit_radius_m", "Snap to summit", "m", 0, 5000, step=50, zero="off").setToolTip(
            "Move each end to the highest ground within this distance"
        )
        self._number("step_m", "Step", "m", 0, 1e4, step=10, zero="half a cell")
        self._inputs("More")
        self.setUsesScrollButtons(False)
        self.setMinimumWidth(max(18 * self.fontMetrics().height(), self.tabBar().sizeHint().width() + 4))

    def _page(self, title: str) -> None:
        area, page = QgsScrollArea(), QWidget()
        self._rows = QFormLayout(page)
        self._rows.setVerticalSpacing(3)
        self._rows.setContentsMargins(6, 6, 6, 2)
        area.setWidget(page)
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        self.addTab(area, title)

    def _inputs(self, tab: str) -> None:
        """The rows of the table of inputs that belong on a tab."""
        for name, row in INPUTS.items():
            if row.in_dock and (row.tab or _TABS[row.group]) == tab:
                if isinstance(row, Choice):
                    self._choice(name, row.in_dock, {each: each for each in row.options})
                elif isinstance(row, Quantity):
                    self._k_factor() if row.is_text else self._quantity(row)

    def _quantity(self, row: Quantity) -> None:
        is_share = not row.unit and row.high == 1
        unit, scale = ("%", 0.01) if is_share else (row.shown_unit, row.per_column_unit)
        may_be_unset = getattr(Settings().params, row.name) is None
        box = self._number(
            *(row.name, row.in_dock, unit, row.low / scale, row.high / scale),
            scale=scale,
            step=row.step,
            unset="not set" if may_be_unset else "",
        )
        box.setProperty("first", row.usual)
        box.setToolTip(row.alias)

    def _add(self, name: str, label: str, widget: Any, setter: Callable[[Any], object]) -> Any:
        self.widgets[name], self._setters[name] = widget, setter
        self._rows.addRow(label, widget) if label else self._rows.addRow(widget)
        if isinstance(widget, QComboBox):
            # Or a long layer name would set the form's width.
            widget.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        return widget

    def _layer(self, name: str, label: str, kinds: Any, empty: str) -> None:
        box = QgsMapLayerComboBox()
        box.setFilters(kinds)
        box.setAllowEmptyLayer(True, empty)
        self._add(name, label, box, lambda layer_id: box.setLayer(self._session.project.mapLayer(layer_id)))
        # Not on any change: when a layer goes, the box moves to the next, which the user never chose.
        box.activated.connect(
            lambda _: self._edited(name, box.currentLayer().id() if box.currentLayer() else "")
        )

    def _number(
        self,
        name: str,
        label: str,
        unit: str,
        low: float,
        high: float,
        *,
        scale: float = 1,
        step: float = 1,
        zero: str = "",
        unset: str = "",
    ) -> Any:
        box, floor = QgsDoubleSpinBox(), low - step if unset else low
        box.setRange(floor, high)
        box.setDecimals(3 if unit == "MHz" else 2)
        box.setSingleStep(step)
        box.setSuffix(f" {unit}")
        box.setKeyboardTracking(False)
        box.setShowClearButton(bool(zero or unset))
        box.setClearValue(floor, zero or unset)

        def changed(value: float) -> None:
            if unset and value == low and self._value(name) is None:
                # One step up from "not set" goes to a usual value, not to the lowest possible.
                box.setValue(box.property("first"))
            else:
                self._edited(name, None if value < low else value * scale)

        box.valueChanged.connect(changed)
        return self._add(
            name, label, box, lambda value: box.setValue(floor if value is None else value / scale)
        )

    def _choice(self, name: str, label: str, options: dict[str, str]) -> Any:
        box = QComboBox()
        for value, text in options.items():
            box.addItem(text, value)
        box.currentIndexChanged.connect(lambda _: self._edited(name, box.currentData()))
        return self._add(name, label, box, lambda value: box.setCurrentIndex(box.findData(value)))

    def _check(self, name: str, text: str, tip: str) -> None:
        box = QCheckBox(text, toolTip=tip)
        box.toggled.connect(lambda checked: self._edited(name, checked))
        self._add(name, "", box, box.setChecked)

    def _k_factor(self) -> None:
        box = QComboBox(editable=True, toolTip="Effective earth radius factor; inf is a flat earth")
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        box.addItems(["4/3", "1", "2/3", "inf"])

        def entered() -> None:
            if box.currentText() == format_k_factor(self.params.k_factor):
                return
            try:
                self._edited("k_factor", QUANTITIES["k_factor"].from_text(box.currentText()))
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
        elif hasattr(settings.terrain, name):
            self._session.update(terrain=replace(settings.terrain, **{name: value}))
        else:
            self._session.update(**{name: value})

    def _value(self, name: str) -> Any:
        settings = self._session.settings
        return next(
            getattr(each, name) for each in (self.params, settings.terrain, settings) if hasattr(each, name)
        )

    def fill(self, params: LinkParameters) -> None:
        """Show the settings, with these parameters."""
        settings, self.params, self._is_filling = self._session.settings, params, True
        for name, setter in self._setters.items():
            setter(self._value(name))
        self._is_filling = False
        self.widgets["dem_layer"].setEnabled(not settings.terrain.copernicus)
        self.widgets["clutter_m"].setEnabled(self._session.layer("clutter_layer") is None)
