"""Sentences and tables that describe a link, for the terminal, the QGIS dock and the reports."""

from collections.abc import Sequence

import numpy as np

from .. import naming
from ..fields import loss_field
from ..inputs.parameters.end_inputs import END_INPUTS
from ..inputs.parameters.link_parameters import percent_text
from ..links.details import Point
from ..links.single import LinkResult
from ..propagation.likely import HIGH_M, Uncertainty, lacks_surroundings
from ..propagation.methods import MODELS, RADIUS_FIELDS
from ..units import format_frequency, format_length
from .budget_summary import budget_lines, reflection_line
from .text_table import DOES_NOT_APPLY, NONE, RANGE, TextTable, number, span
from .verdict_summary import verdict_text
from .weather_summary import availability, required_margin

_COMPARED_ROUNDED_METHODS = ("rounded-exact", "rounded-occultation", "rounded-itu")
# Plainer labels for some keys of `model_steps`. The keys themselves must stay, because programs read them.
_STEP_LABELS = {
    "Free space, as the model has it (dB)": "Free-space loss in the model (dB)",
    "Those three blended, Lbam (dB)": "Line of sight, diffraction and ducting combined, Lbam (dB)",
    "Time with anomalous air, β0 (%)": "Time with anomalous propagation, β0 (%)",
    "Share over sea, ω": "Fraction of the path over sea, ω",
}
_END_NAMES = ("transmitter", "receiver")
_BY_METHOD = "Loss by method (dB)"

AIMING_NOTE = "Bearings are from true north, not magnetic north. Each antenna points at the other one."


def with_link_name(name: str, title: str) -> str:
    """Return the title, with the link's name before it if there is a name."""
    return f"{name}: {title}" if name else title


def headlines(result: LinkResult) -> list[str]:
    """Return the main results: the verdict if there is one, the loss, and any terminal loss."""
    more = f"The surroundings add {result.terminal_loss_db:.1f} dB." if result.terminal_loss_db else ""
    return list(filter(None, (verdict_text(result), headline(result), more)))


def headline(result: LinkResult) -> str:
    """Return one line with the path type, the loss and its likely range."""
    return f"{_path_type_sentence(result)} {_loss_sentences(result)}"


def _path_type_sentence(result: LinkResult) -> str:
    if result.path_type == "partial":
        return "The path has line of sight but low clearance."
    return f"The path is {result.path_type}."


def _loss_sentences(result: LinkResult) -> str:
    if result.loss_db is None:
        return f"The method {result.method} cannot compute its loss. Choose another method."
    if result.loss_db <= -0.05:
        return f"Gain over free space: {-result.loss_db:.1f} dB ({result.method})."
    if result.method in MODELS:
        return f"Excess loss over free space: {abs(result.loss_db):.1f} dB ({result.method})."
    where = " above the surroundings" if result.terminal_loss_db else ""
    if result.loss_db < 0.05 and not result.likely_db:
        return f"There is no diffraction loss{where}."
    likely = f" Likely range: {span(result.likely_db, 0)} dB." if result.likely_db else ""
    return f"Diffraction loss{where}: {result.loss_db:.1f} dB ({result.method}).{likely}"


def inputs_summary(result: LinkResult, with_frequency: bool = True) -> str:
    """Return one line with the path length and the main inputs."""
    joint = " at " if with_frequency else ", "
    return format_length(result.distance_m) + joint + result.params.summary(with_frequency)


def explanation(result: LinkResult, is_for_dock: bool = False) -> list[str]:
    """Return the sentences that follow the headline: the clearance, the total loss and the link budget.

    With `is_for_dock`, the availability and the budget's figures are omitted, because the dock shows them
    elsewhere.
    """
    where = f"{format_length(result.analysis.actual.worst.x_m.item())} from the transmitter"
    top = "the ground" if result.analysis.paths.clutter_m is None else "the ground with its clutter"
    side = "above" if result.clearance_m >= 0 else "below"
    lines = [
        f"The direct ray passes {abs(result.clearance_m):.1f} m {side} {top} "
        f"({result.clearance_f1:.2f} F1), {where}."
    ]
    total = "" if result.total_loss_db is None else f" Total loss: {result.total_loss_db:.1f} dB."
    extra = f" Extra loss: {result.used_extra_loss_db:g} dB." if result.used_extra_loss_db else ""
    lines += filter(None, [_surroundings_line(result)])
    lines.append(f"Free-space loss: {result.free_space_loss_db:.1f} dB.{extra}{total}")
    lines += filter(None, [_low_antenna_line(result)])
    if result.model_mechanism:
        *first, last = (percent_text(*each) for each in result.params.percents.items())
        lines.append(f"The predicted loss is not exceeded for {', '.join(first)} and {last}.")
    if result.pattern_loss_db is not None:
        patterns = (
            "the antenna patterns"
            if "rx" in result.request.antenna_ends
            else "the transmitter's antenna pattern"
        )
        lines.append(f"Additional loss from {patterns}: {result.pattern_loss_db:.1f} dB.")
    if result.gas_loss_db is not None:
        lines.append(f"Additional loss from atmospheric gases: {result.gas_loss_db:.1f} dB.")
    lines += budget_lines(result, with_figures=not is_for_dock)
    fading_lines = "" if is_for_dock else availability(result), required_margin(result)
    lines += filter(None, (*fading_lines, reflection_line(result)))
    if result.clear_probability is not None and result.line_of_sight_probability is not None:
        loss = result.range_of("loss_db")
        start = f"the loss is {span(loss)} dB in 90 % of the trials. The" if loss else "the"
        lines.append(
            f"With a DEM error of {result.params.dem_error_m:g} m, {start} "
            f"path is clear in {100 * result.clear_probability:.0f} % of the trials, "
            f"and has line of sight in {100 * result.line_of_sight_probability:.0f} %."
        )
    return lines


def _surroundings_line(result: LinkResult) -> str:
    if result.terminal_loss_db is None:
        return ""
    ends = zip(_END_NAMES, result.analysis.heights_m, result.analysis.actual.heights_m, strict=True)
    raised = [
        f"the {noun} at {np.squeeze(top_m):g} m" for noun, top_m, antenna_m in ends if top_m > antenna_m
    ]
    if not raised:
        return "The surroundings add no loss, because they are not higher than the antenna."
    is_clutter = np.any(result.analysis.terminal_db > result.analysis.end_losses[0].surroundings_db)
    clutter = " The clutter near the antenna causes more loss, so it sets the terminal loss." * bool(
        is_clutter
    )
    return (
        f"As in ITU-R P.2108, the diffraction loss is computed with {' and '.join(raised)}, "
        f"which is the height of the surroundings.{clutter}"
    )


def _low_antenna_line(result: LinkResult) -> str:
    """Return a remark if a low antenna sets the upper end of the likely range or the loss allowance."""
    if not (result.likely_db or result.verdict):
        return ""
    if not 0 < result.allowance_db <= Uncertainty.of(result.analysis, result.method).low_antenna_db().item():
        return ""
    params = result.params
    low = [
        f"`{end.surroundings}`"
        for end, kind in zip(END_INPUTS.values(), params.surroundings, strict=True)
        if lacks_surroundings(getattr(params, end.height), kind)
    ]
    return naming.named(
        f"The {'likely range is wide' if result.likely_db else 'loss allowance is large'} because trees and "
        f"buildings often obstruct an antenna below {HIGH_M:g} m. To reduce it, set {' and '.join(low)}."
    )


def has_losses(result: LinkResult) -> bool:
    """Return whether the methods are worth comparing. On a clear path they usually all give 0 dB."""
    losses_db = (*result.losses_db.values(), *(result.range_of("loss_db") or ()))
    return any(each is None or abs(each) >= 0.05 for each in losses_db)


def radii_m(result: LinkResult) -> dict[str, float | None]:
    """Return each obstacle radius, by the name of the method that uses it."""
    return {method: getattr(result, name) for method, name in RADIUS_FIELDS.items()}


def methods_table(result: LinkResult) -> TextTable:
    """Return each method's loss and radius, their ranges from any DEM error, and notes on validity."""
    rows = []
    for method, loss_db in result.losses_db.items():
        if reason := result.ruled_out(method):
            rows.append((method, DOES_NOT_APPLY, "", "", "", reason))
            continue
        notes = result.note_on(method)
        name = RADIUS_FIELDS.get(method)
        radius = (number(getattr(result, name), 0), span(result.range_of(name), 0)) if name else ("", "")
        rows.append((method, number(loss_db), span(result.range_of(loss_field(method))), *radius, notes))
    header = ("Method", "Loss (dB)", RANGE, "Radius (m)", RANGE, "Note")
    shown = [index for index, name in enumerate(header) if name != RANGE or result.params.dem_error_m]
    return TextTable(
        "Methods compared", [header[i] for i in shown], [[row[i] for i in shown] for row in rows]
    )


def aiming_table(result: LinkResult) -> TextTable:
    """Return each antenna's bearing and elevation. A profile without coordinates has no bearings."""
    ends = (
        ("Transmitter", result.tx_bearing_deg, result.tx_elevation_deg),
        ("Receiver", result.rx_bearing_deg, result.rx_elevation_deg),
    )
    rows = [(end, _bearing(bearing_deg), _elevation(up_deg)) for end, bearing_deg, up_deg in ends]
    return TextTable("Aiming", ("Antenna", "True bearing", "Elevation"), rows)


def _bearing(bearing_deg: float | None) -> str:
    return NONE if bearing_deg is None else f"{round(bearing_deg, 1) % 360:.1f}°"


def _elevation(elevation_deg: float) -> str:
    if not round(elevation_deg, 2):
        return "horizontal"
    return f"{abs(elevation_deg):.2f}° {'up' if elevation_deg > 0 else 'down'}"


def _difference(itu: float | None, occultation: float | None) -> str:
    return NONE if itu is None or not occultation else f"{100 * (itu - occultation) / occultation:+.1f} %"


def _with_range(result: LinkResult, method: str) -> str:
    if result.ruled_out(method):
        return DOES_NOT_APPLY
    ends = result.range_of(loss_field(method))
    loss = number(result.losses_db[method])
    return f"{loss} ({span(ends)})" if ends else loss


def frequency_tables(results: Sequence[LinkResult]) -> list[TextTable]:
    """Return tables by frequency: the radii and their losses where they apply, and every method."""
    names = [format_frequency(each.params.required_frequency_hz()) for each in results]
    header = ["Method", *names]
    rows = [[method, *(_with_range(each, method) for each in results)] for method in results[0].losses_db]
    # The hills are the same at every frequency.
    if results[0].ruled_out("rounded-exact"):
        noted = [[*row, results[0].ruled_out(row[0])] for row in rows]
        return [TextTable(_BY_METHOD, [*header, "Note"], noted)]
    return [*_radius_comparison_tables(names, results), TextTable(_BY_METHOD, header, rows)]


def _radius_comparison_tables(names: Sequence[str], results: Sequence[LinkResult]) -> list[TextTable]:
    """Return the tables that compare the ITU radius with the occultation radius, as in the papers."""
    radii, losses = [], []
    for name, each in zip(names, results, strict=True):
        fresnel_m = each.geometry.fresnel_radius_m if each.geometry else None
        exact_m, occultation_m, itu_m = each.radius_exact_m, each.radius_occultation_m, each.radius_itu_m
        radii.append((
            name, *(number(value, 0) for value in (exact_m, occultation_m, itu_m)),
            _difference(itu_m, occultation_m), number(each.radius_crest_m, 0),
            number(fresnel_m, 2), number(each.occultation_m),
        ))  # fmt: skip
        exact_db, occultation_db, itu_db = (each.losses_db[method] for method in _COMPARED_ROUNDED_METHODS)
        losses.append(
            (name, *map(number, (exact_db, occultation_db, itu_db)), _difference(itu_db, occultation_db))
        )
    header = ("Frequency", "Exact", "Occultation", "ITU", "ITU vs occ.")
    return [
        TextTable("Radius (m)", (*header, "Crest", "Fresnel r1", "D"), radii),
        TextTable("Rounded-edge loss (dB)", header, losses),
    ]


def _point_text(point: Point | None) -> str:
    return NONE if point is None else f"{point.distance_m:.2f}, {point.height_m:.2f}"


def _mechanism(result: LinkResult) -> str:
    if result.model_mechanism == "line of sight" and result.path_type == "obstructed":
        return "the mechanism is diffraction, although the model reports line of sight over a smooth earth"
    return f"the mechanism is {result.model_mechanism}"


def detail_tables(result: LinkResult) -> list[TextTable]:
    """Return a model's intermediate values, the obstacle's geometry and the Epstein-Peterson hops."""
    tables, g = [], result.geometry
    if result.model_mechanism:
        steps = [(_STEP_LABELS.get(key, key), number(value, 2)) for key, value in result.model_steps.items()]
        tables.append(TextTable(f"{result.method}: {_mechanism(result)}", ("Step", "Value"), steps))
    if g is not None:
        centre, radius = _point_text(g.circle_centre), f"{result.radius_exact_m:.2f}"
        if result.ruled_out("rounded-exact"):
            centre = radius = DOES_NOT_APPLY
        rows = [
            ("λ", "wavelength (m)", f"{g.wavelength_m:.6f}"),
            ("T1", "transmitter's tangent point (m)", _point_text(g.tx_tangent)),
            ("T2", "receiver's tangent point (m)", _point_text(g.rx_tangent)),
            ("V", "vertex (m)", _point_text(g.vertex)),
            ("P", "top of the obstacle (m)", _point_text(g.top)),
            ("C", "circle centre (m)", centre),
            ("S1", "transmitter to vertex (m)", f"{g.s1_m:.2f}"),
            ("S2", "vertex to receiver (m)", f"{g.s2_m:.2f}"),
            ("S3", "length of the direct ray (m)", f"{g.s3_m:.2f}"),
            ("d1", "horizontal distance to the vertex (m)", f"{g.d1_m:.2f}"),
            ("d2", "horizontal distance from the vertex (m)", f"{g.d2_m:.2f}"),
            ("d", "path length (m)", f"{result.distance_m:.2f}"),
            ("α1", "angle at the transmitter (rad)", f"{g.alpha1_rad:.6f}"),
            ("α2", "angle at the receiver (rad)", f"{g.alpha2_rad:.6f}"),
            ("α", "diffraction angle (rad)", f"{g.alpha_rad:.6f}"),
            ("β", "downward slope of the direct ray (rad)", f"{g.beta_rad:.6f}"),
            ("h", "vertex height above the direct ray (m)", f"{result.vertex_height_m:.2f}"),
            ("r1", "first Fresnel radius at the vertex (m)", f"{g.fresnel_radius_m:.3f}"),
            ("ν", "diffraction parameter", f"{g.nu:.4f}"),
            ("D", "occultation distance (m)", f"{result.occultation_m:.2f}"),
            ("D/d", "occultation ratio", f"{g.occultation_ratio:.4f}"),
            ("R", "exact radius (m)", radius),
        ]
        tables.append(TextTable("Geometry (points as distance, height)", ("", "Quantity", "Value"), rows, 2))
    if result.hops:
        hops = [
            (str(j), f"{hop.edge.distance_m:.1f}", f"{hop.edge.height_m:.2f}", f"{hop.d1_m:.1f}",
             f"{hop.height_m:.6f}", f"{hop.nu:.6f}", f"{hop.loss_db:.4f}")
            for j, hop in enumerate(result.hops, start=1)
        ]  # fmt: skip
        total = ("Sum", "", "", "", "", "", f"{result.loss_epstein_peterson_db:.4f}")
        header = ("Hop", "Distance (m)", "H (m)", "d (m)", "h (m)", "ν", "Loss (dB)")
        tables.append(TextTable("Epstein-Peterson hops", header, [*hops, total]))
    return tables
