"""The drop-down lists for choosing, at each end of the shown link, one of the site's radios or none."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QSizePolicy, QWidget

from diffgeo import DiffgeoError, LinkParameters
from diffgeo.files import escape
from diffgeo.inputs import END_INPUTS, INPUTS
from diffgeo.units import format_frequency

from ..layers.end_radios import StoredEnds
from ..layers.link_layer import LinkLayer
from ..layers.site_layer import ENDS, SiteRecord, marked_layers
from ..session import Session
from .link_controller import LinkController
from .shown_link import ShownLink, changed_inputs

_NO_RADIO = "No radio: use the link's values"
_END_NAMES = {"tx": "Transmitter", "rx": "Receiver"}


def choice_summary(sites: Mapping[str, SiteRecord], params: LinkParameters) -> str:
    """Return a message that says which values each end on a site uses."""
    texts = []
    for end in (each for each in ENDS if each in sites):
        site, names = sites[end], END_INPUTS[end]
        above_sea_m = getattr(params, names.height_amsl)
        height = f"{getattr(params, names.height):g} m" if above_sea_m is None else f"{above_sea_m:g} masl"
        own = f"this link's values ({getattr(params, names.gain):g} dBi, antenna height {height})"
        taken = f"at {site.title}, with {own}" if site.is_tower else f"the values of {site.title}"
        texts.append(f"{_END_NAMES[end]}: {taken}.")
    return " ".join([*texts, f"Frequency: {format_frequency(params.required_frequency_hz())}."])


def _label(row: SiteRecord, number: int) -> str:
    """Return a row's name, with the frequency and azimuth that distinguish it on its tower."""
    frequency_hz, azimuth_deg = (
        row.inputs.get(name) for name in ("frequency_hz", END_INPUTS[row.sites.end].azimuth)
    )
    details = [format_frequency(frequency_hz)] if frequency_hz else []
    details += [] if azimuth_deg is None else [f"azimuth {azimuth_deg:g}°"]
    return ", ".join([row.site.name or f"Row {number}", *details])


def _unapplied_values(link: ShownLink) -> dict[str, Any]:
    """Return the values that were typed for this link but not applied, without derived values."""
    typed = changed_inputs(link.stored or link.params, link.params)
    return {name: INPUTS[name].default if value is None else value for name, value in typed.items()}


class _Box(QComboBox):
    """A narrow combo box whose list is as wide as its texts."""

    opening = pyqtSignal()

    def showPopup(self) -> None:
        self.opening.emit()
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + self.fontMetrics().height())
        super().showPopup()

    def wheelEvent(self, event: object) -> None:
        """Ignore the wheel, because scrolling past the box must not change the link."""


class RadioBoxes(QWidget):
    """A box for each end that is on a site. The widget is hidden if there is no such end."""

    def __init__(self, session: Session, controller: LinkController) -> None:
        super().__init__(visible=False)
        self._session, self._controller = session, controller
        self.boxes = {end: _Box() for end in ENDS}
        self._labels = {end: QLabel(end.capitalize()) for end in ENDS}
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        for end, box in self.boxes.items():
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            box.setAccessibleName(f"{_END_NAMES[end]}'s radio")
            row.addWidget(self._labels[end])
            row.addWidget(box, 1)
            # A row may have been added to the tower since the link was shown.
            box.opening.connect(self._fill)
            box.activated.connect(partial(self._choose, end))
        controller.shown.connect(self._fill)

    def _ends(self) -> StoredEnds | None:
        link, project = self._controller.link, self._session.project
        layer = project.mapLayer(link.layer_id) if link else None
        if link is None or layer is None or not any(marked_layers(project)):
            return None
        if self._session.results.job_layer(link.layer_id):
            # A job chooses the radios of its links.
            return None
        try:
            return StoredEnds(self._session, LinkLayer(layer), link.fid)
        except DiffgeoError:
            # Sites that cannot be read are reported when the user draws from them or edits them.
            return None

    def _fill(self) -> None:
        ends = self._ends()
        for end, box in self.boxes.items():
            rows, site = (ends.rows.get(end, []), ends.sites.get(end)) if ends else ([], None)
            box.clear()
            for number, row in enumerate(rows, 1):
                box.addItem(_label(row, number), row.fid)
            box.addItem(_NO_RADIO)
            indices = [index for index, row in enumerate(rows) if row is site]
            box.setCurrentIndex(-1 if site is None else next(iter(indices), len(rows)))
            box.setToolTip(f"<p>{_END_NAMES[end]}'s radio: {escape(box.currentText() or 'not chosen')}</p>")
            for widget in (self._labels[end], box):
                widget.setVisible(bool(rows))
        self.setVisible(bool(ends and any(ends.rows.values())))

    def _choose(self, end: str, index: int) -> None:
        link, ends, fid = self._controller.link, self._ends(), self.boxes[end].itemData(index)
        if link and ends and (rows := ends.rows.get(end)):
            row, site = rows[index] if index < len(rows) else None, ends.sites.get(end)
            is_as_listed = fid == (row.fid if row else None)
            # Choosing 'No radio' again must not replace the link's values with the dock's defaults.
            if is_as_listed and (row or not (site and site.is_tower)):
                with self._session.reporting():
                    params = ends.choose(end, row, _unapplied_values(link))
                    self._session.say(choice_summary(ends.sites, params))
        self._fill()
