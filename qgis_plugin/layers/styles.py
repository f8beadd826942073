"""How link layers look on the map."""

from typing import NamedTuple

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsLabelLineSettings,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from diffgeo.fields import ALL_FIELDS
from diffgeo.inputs import result_columns
from diffgeo.present import FAILED_COLOUR, PATH_COLOURS, VERDICT_COLOURS

from ..compat import LABEL_ALONG_LINE
from .expressions import result_cell
from .map_tips import link_tip

# The limit applies to the features in view, so zooming in labels the others.
_MAX_LABELS = 200
_RETURN = ALL_FIELDS["return_margin_db"]
# The legend labels and colours of release 0.1.0, whose style computed the verdict itself.
_RELEASED_COLOURS = dict(
    zip(("Closes with room", "Only just closes", "Does not close"), VERDICT_COLOURS.values(), strict=True)
)


def has_own_style(layer: QgsVectorLayer) -> bool:
    """Whether the layer has labels, or a style other than a single symbol."""
    return bool(layer.labelsEnabled() or layer.renderer().type() != "singleSymbol")


def _symbol(colour: str, line_style: str = "solid") -> QgsLineSymbol:
    symbol = QgsLineSymbol.createSimple({"color": colour, "width": "0.7", "line_style": line_style})
    # A dot marks the transmitter.
    start = QgsMarkerLineSymbolLayer.create({"placement": "firstvertex"})
    start.subSymbol().setColor(symbol.color())
    symbol.appendSymbolLayer(start)
    return symbol


def label_settings(expression: str, size_pt: float = 10, is_bold: bool = False) -> QgsPalLayerSettings:
    """Return settings for text labels with a white halo."""
    halo, text, labels = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    halo.setSize(size_pt / 10)
    font = text.font()
    font.setBold(is_bold)
    text.setFont(font)
    text.setSize(size_pt)
    text.setBuffer(halo)
    labels.setFormat(text)
    labels.fieldName, labels.isExpression, labels.dist = expression, True, 1.0
    labels.thinningSettings().setLimitNumberLabelsEnabled(True)
    labels.thinningSettings().setMaximumNumberLabels(_MAX_LABELS)
    return labels


def label_with(layer: QgsVectorLayer, expression: str, along_line: bool = False) -> None:
    """Label each feature with an expression, in the default size."""
    labels = label_settings(expression)
    if along_line:
        labels.placement = LABEL_ALONG_LINE
        # Trying each label all along its line, against every other line, takes minutes for 5,000 links.
        labels.lineSettings().setAnchorType(QgsLabelLineSettings.AnchorType.Strict)
        labels.obstacleSettings().setIsObstacle(False)
        # In millimetres. Without it, a link that is shorter than its label would have no label.
        labels.lineSettings().setOverrunDistance(20)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


class _Look(NamedTuple):
    """The expression that gives a link's class, each class's colour, and the expression of its label."""

    classes: str
    colours: dict[str, str]
    label: str


def _by_path(columns: dict[str, str]) -> _Look:
    label = f"format_number(\"{columns['loss_db']}\", 1) || ' dB'"
    return _Look(columns["path_type"], PATH_COLOURS | {"": FAILED_COLOUR}, label)


def _by_verdict(columns: dict[str, str]) -> _Look:
    """Return the style by verdict. A link without a fade margin is classed by its path type.

    A link that an earlier release computed has a fade margin, but no verdict yet.
    """
    # `attribute()` is used because a field reference would be an error after an undo removes the column.
    names = dict.fromkeys(
        ["verdict", "margin_db", _RETURN.name, _RETURN.short, columns.get(_RETURN.name, _RETURN.name)]
    )
    verdict, forward, *back = (f"attribute($currentfeature, '{name}')" for name in names)
    path, margin = _by_path(columns), f"min({', '.join([forward, *back])})"
    signed = f"if({margin} >= 0, '+', '−') || format_number(abs({margin}), 1)"
    return _Look(
        f"coalesce({verdict}, if({forward} IS NULL, \"{path.classes}\", ''))",
        VERDICT_COLOURS | path.colours,
        f"if({margin} IS NULL, {path.label}, {signed} || ' dB margin')",
    )


def _look_of(layer: QgsVectorLayer) -> _Look | None:
    renderer, labeling = layer.renderer(), layer.labeling()
    if renderer.type() != "categorizedSymbol" or not layer.labelsEnabled() or labeling.type() != "simple":
        return None
    colours = {str(each.value() or ""): each.symbol().color().name() for each in renderer.categories()}
    return _Look(renderer.classAttribute(), colours, labeling.settings().fieldName)


def style_links(layer: QgsVectorLayer, may_get_budget: bool = False) -> None:
    """Colour by verdict and label by fade margin. Without a link budget, use the path type and the loss."""
    columns = result_columns(layer.fields().names())
    has_budget = may_get_budget or "verdict" in columns
    look = _by_verdict(columns) if has_budget else _by_path(columns)
    titles = {kind: kind.capitalize() + (", no budget" if has_budget else "") for kind in PATH_COLOURS}
    titles |= {"": "No verdict" if has_budget else "No result"}
    categories = [
        QgsRendererCategory(
            kind, _symbol(colour, "solid" if kind else "dash"), titles.get(kind, kind.capitalize())
        )
        for kind, colour in look.colours.items()
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer(look.classes, categories))
    label_with(layer, look.label, along_line=True)
    layer.triggerRepaint()


def style_best_links(layer: QgsVectorLayer) -> None:
    """Draw thin lines without labels, so that the customers stay readable. The map tip has the details."""
    looks = {
        "served": ("Served", VERDICT_COLOURS["served"], "solid"),
        "marginal": ("Marginal", VERDICT_COLOURS["marginal"], "dash"),
        "unserved": ("Unserved", VERDICT_COLOURS["unserved"], "dot"),
        "": ("No verdict", FAILED_COLOUR, "dash dot"),
    }
    style_lines_by(layer, f"coalesce({result_cell(layer, 'verdict')}, '')", looks, 0.25)


def style_lines_by(
    layer: QgsVectorLayer, classes: str, looks: dict[str, tuple[str, str, str]], width_mm: float
) -> None:
    """Draw lines with a map tip and no labels. `looks` has the title, colour and line style of each class."""
    categories = [
        QgsRendererCategory(
            value,
            QgsLineSymbol.createSimple({"color": colour, "width": str(width_mm), "line_style": line}),
            title,
        )
        for value, (title, colour, line) in looks.items()
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer(classes, categories))
    layer.setLabelsEnabled(False)
    layer.setMapTipTemplate(link_tip(layer))
    layer.triggerRepaint()


def follow_budget(layer: QgsVectorLayer) -> None:
    """Switch to the style by verdict when a layer gets verdicts, unless the user has changed its style."""
    columns, look = result_columns(layer.fields().names()), _look_of(layer)
    if look is None or not {"verdict", "loss_db", "path_type"} <= columns.keys():
        return
    path = _by_path(columns)
    is_released = look.colours == _RELEASED_COLOURS | path.colours and look.label.endswith("' dB margin')")
    if look == path or is_released:
        style_links(layer)
