"""The summary beside the Network tab.

It lists each result, whether it is up to date, and the values that it depends on.
"""

from typing import Any

from diffgeo.files import escape
from diffgeo.inputs import INPUTS
from diffgeo.present import VERMILION

from ..results.network_jobs import SITING_JOBS
from ..results.record import NETWORK, Record
from ..session import Session

_CHOOSE = (
    "Choose a layer of towers and a layer of customers. To make a layer from a file, use "
    "<b>Sites &gt; From a CSV…</b>"
)
_PRESS = "Check the default radio and the range. Then press <b>Best Tower</b> and <b>Coverage</b>."
_TITLES = {"qualify": "Best Tower", "coverage": "Coverage", "place": "New Sites", "mesh": "Mesh"}
_ALWAYS_SHOWN = ("method", "k_factor")
_MAX_WARNINGS = 12


def _paragraph(html: str) -> str:
    return f"<p style='margin:6px 0 0 0'>{html}</p>"


def _alert(word: str, text: str) -> str:
    return f"<b style='color:{VERMILION}'>{word}</b> {escape(text)}"


def _shared_values(session: Session) -> str:
    """Return a paragraph with the values that the jobs use from the other tabs."""
    options, values = session.settings.network_options, session.terrain_values
    names = [*_ALWAYS_SHOWN, *(name for name in options.given if not INPUTS[name].end)]
    terrain = [f"'{each.name()}'" for each in session.dem_layers] + [session.settings.dem_folder]
    texts = ["terrain " + ("Copernicus GLO-30" if values["copernicus"] else ", ".join(filter(None, terrain)))]
    cover = [f"'{layer.name()}'" for name in ("land_cover", "clutter") for layer in values[name]]
    cover += [f"{values['clutter_m']:g} m"] if values["clutter_m"] else []
    texts.append(f"trees and buildings {cover[0]}" if cover else "no trees or buildings")
    texts += [
        f"{INPUTS[name].label} {INPUTS[name].as_text(getattr(options, name))}"
        for name in dict.fromkeys(names)
    ]
    return _paragraph(f"<b>From the other tabs:</b> {escape('; '.join(texts))}.")


def _result_row(session: Session, layer: Any, record: Record) -> str:
    status = session.results.statuses.get(layer.id())
    if status is None:
        text = "…"
    elif status.reasons:
        text = _alert("Out of date.", " ".join(status.reasons))
    else:
        algorithm = record.job.algorithm if record.job else ""
        # A job's last finding is its summary. It is shown once, with the job's main layer.
        summary = (
            " ".join(record.findings[-1:])
            if record.output == "OUTPUT" or algorithm not in SITING_JOBS
            else ""
        )
        if (
            algorithm == "qualify"
            and record.output == "OUTPUT"
            and summary
            and status.verdicts not in summary
        ):
            text = escape(f"{status.verdicts}. {summary}")
        else:
            # A mesh has its own words for its links, which are in the summary.
            text = escape((status.verdicts if algorithm != "mesh" else "") or summary or "Up to date")
    return f"<tr><td><b>{escape(layer.name())}</b>&nbsp;&nbsp;</td><td>{text}</td></tr>"


def network_summary(session: Session) -> str:
    """Return the summary as HTML."""
    records = session.results.records
    layers = [each for each in session.project.layerTreeRoot().layerOrder() if each.id() in records]
    rows = "".join(_result_row(session, each, records[each.id()]) for each in layers)
    runs = {each.run_id: each for each in session.results.originals.values() if each.job}
    warnings = list(dict.fromkeys(text for each in runs.values() for text in each.warnings))
    of_network = [each for each in runs.values() if each.job and each.job.follows == NETWORK]
    has_sites = all(session.layer(each) is not None for each in ("towers_layer", "customers_layer"))
    parts = [
        f"<table>{rows}</table>" if rows else "",
        "" if of_network else _paragraph(_PRESS if has_sites else _CHOOSE),
        _shared_values(session),
    ]
    parts += [_paragraph(_alert("Warning:", text)) for text in warnings[:_MAX_WARNINGS]]
    for each in of_network:
        title = _TITLES[each.job.algorithm if each.job else ""]
        parts.append(
            _paragraph(f"<small><b>Inputs of {title}</b><br>{'<br>'.join(map(escape, each.inputs))}</small>")
        )
    return "".join(parts)
