"""The figure of a sweep."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...errors import InputError
from ...planning.parameter_sweep import AXES, Sweep
from ...propagation.clearance import USUAL_CLEARANCE_F1
from .. import link_summary
from ..colours import BLUE, ORANGE, VERMILION
from .canvas import Panels, add_legend, label_axes, titled_figure
from .link_figures import subtitle
from .method_curves import draw_losses, draw_radii, log_axis

_DIRECTIONS = {"margin_db": ("Forward", BLUE), "return_margin_db": ("Return", ORANGE)}


class _Curves:
    """The results of a sweep in rising order, without a flat earth, whose k-factor is infinite."""

    def __init__(self, sweep: Sweep, methods: Sequence[str] | None) -> None:
        order = [index for index in np.argsort(sweep.values) if np.isfinite(sweep.values[index])]
        if not order:
            raise InputError("A flat earth cannot be shown on the plot's axis. Add a finite k-factor.")
        self.sweep, self.methods, self.axis = sweep, methods, AXES[sweep.over]
        self.scale = 1e9 if sweep.over == "frequency" else 1
        self.x = [sweep.values[index] / self.scale for index in order]
        self.results = [sweep.results[index] for index in order]
        self.margin_fields = [name for name in _DIRECTIONS if not np.isnan(self._values(name)).all()]

    def _values(self, name: str) -> np.ndarray:
        return np.array([getattr(each, name) for each in self.results], dtype=float)

    def losses(self, axes: Axes) -> str:
        """Draw the losses. Like the methods below, return the label of the y axis."""
        values, reflection_db = self.sweep.reflection_curve()
        if has_reflection := not np.isnan(reflection_db).all():
            axes.plot(values / self.scale, reflection_db, "k", linewidth=1.2, label="Reflection from water")
        if has_terminal := any(each.terminal_loss_db for each in self.results):
            terminal_db = self._values("terminal_loss_db")
            axes.plot(self.x, terminal_db, "k--", linewidth=1.2, label="Terminal loss (additional)")
        draw_losses(axes, self.x, self.results, self.methods)
        return "Loss (dB)" if has_reflection or has_terminal else "Diffraction loss (dB)"

    def radii(self, axes: Axes) -> str:
        draw_radii(axes, self.x, self.results, self.methods)
        return "Radius (km)"

    def margins(self, axes: Axes) -> str:
        if not self.margin_fields:
            raise InputError("The link has no fade margin. Set `tx_power_dbm` and `sensitivity_dbm`.")
        for name in self.margin_fields:
            label, colour = _DIRECTIONS[name]
            shown = label if "return_margin_db" in self.margin_fields else ""
            axes.plot(self.x, self._values(name), ".-", color=colour, label=shown)
        axes.axhline(0, color=VERMILION, linewidth=0.8, linestyle="--")
        return "Fade margin (dB)"

    def clearance(self, axes: Axes) -> str:
        axes.plot(self.x, self._values("clearance_f1"), ".-", color=BLUE)
        axes.axhline(USUAL_CLEARANCE_F1, color=VERMILION, linewidth=0.8, linestyle="--")
        return "Clearance (F1)"

    def draw(self, axes: Axes, curves: Callable[[Axes], str], is_legend_beside: bool = False) -> None:
        """Draw one kind of curve, with its labels and its legend."""
        label_axes(axes, self.axis.label, curves(axes))
        if axes.get_legend_handles_labels()[1]:
            add_legend(axes, is_legend_beside)
        if self.axis.is_logarithmic:
            usual = (n * 10.0**power for power in range(-2, 3) for n in (1, 1.5, 2, 3, 5, 7))
            ticks = [each for each in usual if self.x[0] <= each <= self.x[-1]]
            log_axis(axes, ticks if len(ticks) > 2 else [self.x[0], self.x[-1]])


def sweep_panels(sweep: Sweep, methods: Sequence[str] | None) -> Panels:
    """Return the panels that can be drawn alone."""
    curves = _Curves(sweep, methods)
    return {
        "loss": lambda axes: curves.draw(axes, curves.losses),
        "radius": lambda axes: curves.draw(axes, curves.radii),
        "margin": lambda axes: curves.draw(axes, curves.margins),
        "clearance": lambda axes: curves.draw(axes, curves.clearance),
    }


def sweep_figure(
    sweep: Sweep, name: str = "", credit: str = "", methods: Sequence[str] | None = None
) -> Figure:
    """Make the figure: each method's loss, above the fade margin or, without a budget, the clearance."""
    curves = _Curves(sweep, methods)
    results = curves.results
    notes = [f"Warning: {text}" for text in dict.fromkeys(text for each in results for text in each.warnings)]
    if len(results) < len(sweep.results):
        notes.append("A flat earth is not drawn.")
    title = link_summary.with_link_name(name, f"Loss against {curves.axis.label.partition(' (')[0].lower()}")
    figure = titled_figure(title, f"At the first value: {subtitle(results[0])}", [*notes, credit], 5.4)
    top, bottom = figure.subplots(2, 1, sharex=True, gridspec_kw={"height_ratios": (2.2, 1)})
    curves.draw(top, curves.losses, is_legend_beside=True)
    top.set_xlabel("")
    curves.draw(bottom, curves.margins if curves.margin_fields else curves.clearance, is_legend_beside=True)
    return figure
