"""The figure of one path at several frequencies."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...links.single import LinkResult
from ...units import format_frequency
from .. import link_summary
from ..scene import profile_scene
from .canvas import Panels, add_legend, label_axes, titled_figure
from .link_figures import draw_scene, draw_scene_alone, subtitle, wide_over_two
from .method_curves import draw_losses, draw_radii, log_axis, radius_fields


def _by_frequency(results: Sequence[LinkResult]) -> tuple[list[float], list[LinkResult]]:
    """Return the frequencies in GHz and the results, in rising order."""
    ordered = sorted(results, key=lambda each: each.used_frequency_mhz)
    return [each.used_frequency_mhz / 1000 for each in ordered], ordered


def _draw(axes: Axes, results: Sequence[LinkResult], methods: Sequence[str] | None, is_radius: bool) -> None:
    ghz, ordered = _by_frequency(results)
    (draw_radii if is_radius else draw_losses)(axes, ghz, ordered, methods)
    log_axis(axes, ghz[:: len(ghz) // 9 + 1])
    labels = ("Radius (km)", "Radius") if is_radius else ("Diffraction loss (dB)", "Loss")
    label_axes(axes, "Frequency (GHz)", *labels)


def frequency_panels(results: Sequence[LinkResult], methods: Sequence[str] | None) -> Panels:
    """Return the panels that can be drawn alone."""

    def curves(axes: Axes, is_radius: bool) -> None:
        _draw(axes, results, methods, is_radius)
        add_legend(axes, is_beside=False)

    lowest = _by_frequency(results)[1][0]
    return {
        "loss": lambda axes: curves(axes, is_radius=False),
        "radius": lambda axes: curves(axes, is_radius=True),
        "profile": lambda axes: draw_scene_alone(axes, profile_scene(lowest, methods=methods)),
    }


def frequencies_figure(
    results: Sequence[LinkResult], name: str = "", credit: str = "", methods: Sequence[str] | None = None
) -> Figure:
    """Make the figure: the profile at the lowest frequency, and the radius and loss against frequency."""
    ghz, ordered = _by_frequency(results)
    notes = [f"Warning: {text}" for text in dict.fromkeys(text for each in ordered for text in each.warnings)]
    title = f"Diffraction loss from {format_frequency(ghz[0] * 1e9)} to {format_frequency(ghz[-1] * 1e9)}"
    drawn = f"The profile is drawn for {format_frequency(ghz[0] * 1e9)}."
    figure = titled_figure(
        link_summary.with_link_name(name, title), subtitle(ordered[0], False), [drawn, *notes, credit], 6.4
    )
    top, *for_radii, loss_axes = wide_over_two(figure, 1, 2 if radius_fields(methods) else 1)
    draw_scene(top, profile_scene(ordered[0], methods=methods))
    for axes in for_radii:
        _draw(axes, results, methods, is_radius=True)
    _draw(loss_axes, results, methods, is_radius=False)
    add_legend(loss_axes, is_beside=True)
    return figure
