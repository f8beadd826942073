"""Results in plain words and rows, for the terminal, the QGIS dock and reports alike."""

from collections.abc import Sequence

import numpy as np

from .. import naming
from ..fields import loss_field
from ..inputs.parameters.end_inputs import END_INPUTS
from ..links.details import Point
from ..links.single import LinkResult
from ..propagation.likely import HIGH_M, Uncertainty, lacks_surroundings
from ..propagation.methods import MODELS, RADIUS_FIELDS
from ..units import format_frequency, format_length
from .budget_summary import budget_lines, reflection_line
from .text_table import DOES_NOT_APPLY, NONE, RANGE, TextTable, number, span
from .verdict_summary import verdict_text
from .weather_summary import availability, required_margin

_PAPERS_METHODS = ("rounded-exact", "rounded-occultation", "rounded-itu")
_END_NAMES = ("transmitter", "receiver")
_BY_METHOD = "Loss by method (dB)"

AIMING_NOTE = "Bearings are from true north, not a compass's. The angles are toward the other antenna."


def named(name: str, title: str) -> str:
    """A title, after the link's name if it has one."""
    return f"{name}: {title}" if name else title


def headlines(result: LinkResult) -> list[str]:
    """The answer: first the verdict if there is one, and then what the path costs."""
    more = f"The surroundings add {result.terminal_loss_db:.1f} dB." if result.terminal_loss_db else ""
    return list(filter(None, (verdict_text(result), headline(result), more)))


def headline(result: LinkResult) -> str:
    """What the path costs, in one sentence."""
    if result.loss_db is None:
        return (
            f"The path is {_state(result)}, but {result.method} gives no loss for it: choose another method."
        )
    if result.method in MODELS:
        more = f"{abs(result.loss_db):.1f} dB {'more' if result.loss_db > 0 else 'less'} than"
        than = "the same as" if abs(result.loss_db) < 0.05 else more
        return f"The path is {_state(result)}: it costs {than} free space ({result.method})."
    if result.loss_db <= -0.05:
        return f"The path is {_state(result)}: the ground adds {-result.loss_db:.1f} dB ({result.method})."
    cost = (
        "nothing"
        if result.loss_db < 0.05 and not result.likely_db
        else f"{result.loss_db:.1f} dB ({result.method})"
    )
    likely = f", likely {span(result.likely_db, 0)} dB" if result.likely_db else ""
    if result.terminal_loss_db:
        return f"The path is {_state(result)}. Diffraction loss above the surroundings: {cost}{likely}."
    return f"The path is {_state(result)}: the terrain costs {cost}{likely}."


def _state(result: LinkResult) -> str:
    return {"partial": "in sight but grazing"}.get(result.path_type, result.path_type)


def setting(result: LinkResult, with_frequency: bool = True) -> str:
    """The inputs in one line."""
    joint = " at " if with_frequency else ", "
    return format_length(result.distance_m) + joint + result.params.summary(with_frequency)


def explanation(result: LinkResult, is_for_dock: bool = False) -> list[str]:
    """What stands behind the headline: clearance, total loss and budget.

    The dock shows the availability and the budget's figures elsewhere, so they are left out for it.
    """
    where = f"{format_length(result.analysis.actual.worst.x_m.item())} from the transmitter"
    top = "the ground" if result.analysis.paths.clutter_m is None else "the ground and its clutter"
    side = "clears" if result.clearance_m >= 0 else "passes under"
    lines = [
        f"The ray {side} {top} by {abs(result.clearance_m):.1f} m ({result.clearance_f1:.2f} F1), {where}."
    ]
    total = "" if result.total_loss_db is None else f", so the total is {result.total_loss_db:.1f} dB"
    extra = f" and the extra loss is {result.used_extra_loss_db:g} dB" if result.used_extra_loss_db else ""
    lines += filter(None, [_surroundings_line(result)])
    lines.append(f"Free space costs {result.free_space_loss_db:.1f} dB{extra}{total}.")
    lines += filter(None, [_low_antenna_line(result)])
    if result.model_mechanism:
        *first, last = (f"{percent:g} % of {of}" for of, percent in result.params.percents.items())
        lines.append(f"That is not exceeded for {', '.join(first)} and {last}.")
    if result.pattern_loss_db is not None:
        whose = (
            "The antennas' patterns take"
            if "rx" in result.request.antenna_ends
            else "The transmitter's pattern takes"
        )
        lines.append(f"{whose} another {result.pattern_loss_db:.1f} dB.")
    if result.gas_loss_db is not None:
        lines.append(f"The air's gases take another {result.gas_loss_db:.1f} dB.")
    lines += budget_lines(result, with_figures=not is_for_dock)
    of_weather = "" if is_for_dock else availability(result), required_margin(result)
    lines += filter(None, (*of_weather, reflection_line(result)))
    if result.clear_probability is not None and result.line_of_sight_probability is not None:
        loss = result.range_of("loss_db")
        ranged = f"the loss is {span(loss)} dB in nine trials of ten; " if loss else ""
        trials = "them" if loss else "the trials"
        lines.append(
            f"With a DEM error of {result.params.dem_error_m:g} m, {ranged}"
            f"the path is clear in {100 * result.clear_probability:.0f} % of {trials}, "
            f"and in sight in {100 * result.line_of_sight_probability:.0f} %."
        )
    return lines


def _surroundings_line(result: LinkResult) -> str:
    if result.terminal_loss_db is None:
        return ""
    ends = zip(_END_NAMES, result.analysis.heights_m, result.analysis.actual.heights_m, strict=True)
    raised = [f"the {noun} at {np.squeeze(top_m):g} m" for noun, top_m, own_m in ends if top_m > own_m]
    if not raised:
        return "The surroundings add no loss, because they are not higher than the antenna."
    is_clutter = np.any(result.analysis.terminal_db > result.analysis.end_losses[0].surroundings_db)
    clutter = " The terminal loss is that of the clutter near the antenna, which is larger." * bool(
        is_clutter
    )
    return (
        f"As in ITU-R P.2108, the terrain's loss is for {' and '.join(raised)}, the top of the surroundings."
        + clutter
    )


def _low_antenna_line(result: LinkResult) -> str:
    """Only where a low antenna decides the high end of a range or of a planning margin that is shown."""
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
        f"The {'range is wide' if result.likely_db else 'allowance is large'} because trees and buildings "
        f"often hide an antenna under {HIGH_M:g} m; {' and '.join(low)} narrow{'s' * (len(low) == 1)} it."
    )


def has_losses(result: LinkResult) -> bool:
    """Whether the methods are worth comparing. On a clear path they usually all give 0 dB."""
    losses_db = (*result.losses_db.values(), *(result.range_of("loss_db") or ()))
    return any(each is None or abs(each) >= 0.05 for each in losses_db)


def radii_m(result: LinkResult) -> dict[str, float | None]:
    """Each radius, under the name of the method that uses it."""
    return {method: getattr(result, name) for method, name in RADIUS_FIELDS.items()}


def methods_table(result: LinkResult) -> TextTable:
    """Each method's loss and radius, with their ranges if there are any, and whether it is out of range."""
    rows = []
    for method, loss_db in result.losses_db.items():
        if reason := result.ruled_out(method):
            rows.append((method, DOES_NOT_APPLY, "", "", "", reason))
            continue
        notes = "; ".join(caution.brief for caution in result.cautions if method in caution.methods)
        name = RADIUS_FIELDS.get(method)
        radius = (number(getattr(result, name), 0), span(result.range_of(name), 0)) if name else ("", "")
        rows.append((method, number(loss_db), span(result.range_of(loss_field(method))), *radius, notes))
    header = ("Method", "Loss (dB)", RANGE, "Radius (m)", RANGE, "Note")
    shown = [index for index, name in enumerate(header) if name != RANGE or result.params.dem_error_m]
    return TextTable(
        "Methods compared", [header[i] for i in shown], [[row[i] for i in shown] for row in rows]
    )


def aiming_table(result: LinkResult) -> TextTable:
    """Where each antenna points. A profile with no place has no bearings."""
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
        return "level"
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
    """The radii and their losses where they apply, and all methods by frequency."""
    names = [format_frequency(each.params.required_frequency_hz()) for each in results]
    header = ["Method", *names]
    rows = [[method, *(_with_range(each, method) for each in results)] for method in results[0].losses_db]
    # The hills are the same at every frequency.
    if results[0].ruled_out("rounded-exact"):
        noted = [[*row, results[0].ruled_out(row[0])] for row in rows]
        return [TextTable(_BY_METHOD, [*header, "Note"], noted)]
    return [*_papers_tables(names, results), TextTable(_BY_METHOD, header, rows)]


def _papers_tables(names: Sequence[str], results: Sequence[LinkResult]) -> list[TextTable]:
    """The papers' comparison of the ITU radius with the occultation one."""
    radii, losses = [], []
    for name, each in zip(names, results, strict=True):
        fresnel_m = each.geometry.fresnel_radius_m if each.geometry else None
        exact_m, occultation_m, itu_m = each.radius_exact_m, each.radius_occultation_m, each.radius_itu_m
        radii.append((
            name, *(number(value, 0) for value in (exact_m, occultation_m, itu_m)),
            _difference(itu_m, occultation_m), number(each.radius_crest_m, 0),
            number(fresnel_m, 2), number(each.occultation_m),
        ))  # fmt: skip
        exact_db, occultation_db, itu_db = (each.losses_db[method] for method in _PAPERS_METHODS)
        losses.append(
            (name, *map(number, (exact_db, occultation_db, itu_db)), _difference(itu_db, occultation_db))
        )
    header = ("Frequency", "Exact", "Occultation", "ITU", "ITU vs occ.")
    return [
        TextTable("Radius (m)", (*header, "Crest", "Fresnel r1", "D"), radii),
        TextTable("Rounded-edge loss (dB)", header, losses),
    ]


def _place(point: Point | None) -> str:
    return NONE if point is None else f"{point.distance_m:.2f}, {point.height_m:.2f}"


def _mechanism(result: LinkResult) -> str:
    if result.model_mechanism == "line of sight" and result.path_type == "obstructed":
        return "the signal comes by diffraction, though the model calls it line of sight over a smooth earth"
    return f"the signal comes by {result.model_mechanism}"


def detail_tables(result: LinkResult) -> list[TextTable]:
    """The construction and the Epstein-Peterson hops, as the papers tabulate them; and a model's steps."""
    tables, g = [], result.geometry
    if result.model_mechanism:
        steps = [(label, number(value, 2)) for label, value in result.model_steps.items()]
        tables.append(TextTable(f"{result.method}: {_mechanism(result)}", ("Step", "Value"), steps))
    if g is not None:
        centre, radius = _place(g.circle_centre), f"{result.radius_exact_m:.2f}"
        if result.ruled_out("rounded-exact"):
            centre = radius = DOES_NOT_APPLY
        rows = [
            ("λ", "wavelength (m)", f"{g.wavelength_m:.6f}"),
            ("T1", "transmitter's tangent point (m)", _place(g.tx_tangent)),
            ("T2", "receiver's tangent point (m)", _place(g.rx_tangent)),
            ("V", "vertex (m)", _place(g.vertex)),
            ("P", "top (m)", _place(g.top)),
            ("C", "circle centre (m)", centre),
            ("S1", "transmitter to vertex (m)", f"{g.s1_m:.2f}"),
            ("S2", "vertex to receiver (m)", f"{g.s2_m:.2f}"),
            ("S3", "direct ray (m)", f"{g.s3_m:.2f}"),
            ("d1", "level distance to the vertex (m)", f"{g.d1_m:.2f}"),
            ("d2", "level distance from the vertex (m)", f"{g.d2_m:.2f}"),
            ("d", "path length (m)", f"{result.distance_m:.2f}"),
            ("α1", "angle at the transmitter (rad)", f"{g.alpha1_rad:.6f}"),
            ("α2", "angle at the receiver (rad)", f"{g.alpha2_rad:.6f}"),
            ("α", "bend (rad)", f"{g.alpha_rad:.6f}"),
            ("β", "dip of the direct ray (rad)", f"{g.beta_rad:.6f}"),
            ("h", "vertex over the direct ray (m)", f"{result.vertex_height_m:.2f}"),
            ("r1", "first Fresnel radius there (m)", f"{g.fresnel_radius_m:.3f}"),
            ("ν", "diffraction parameter", f"{g.nu:.4f}"),
            ("D", "occultation distance (m)", f"{result.occultation_m:.2f}"),
            ("D/d", "occultation ratio", f"{g.occultation_ratio:.4f}"),
            ("R", "exact radius (m)", radius),
        ]
        tables.append(TextTable("Geometry (points as distance, height)", ("", "What", "Value"), rows, 2))
    if result.hops:
        hops = [
            (str(j), f"{hop.edge.distance_m:.1f}", f"{hop.edge.height_m:.2f}", f"{hop.d1_m:.1f}",
             f"{hop.height_m:.6f}", f"{hop.nu:.6f}", f"{hop.loss_db:.4f}")
            for j, hop in enumerate(result.hops, start=1)
        ]  # fmt: skip
        total = ("Sum", "", "", "", "", "", f"{result.loss_epstein_peterson_db:.4f}")
        header = ("Hop", "At (m)", "H (m)", "d (m)", "h (m)", "ν", "Loss (dB)")
        tables.append(TextTable("Epstein-Peterson hops", header, [*hops, total]))
    return tables
