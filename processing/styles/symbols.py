"""The symbols that all styles are made of, and ways to give them to a layer. Sizes are in mm."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRenderer,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsLinePatternFillSymbolLayer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

Style = Callable[[QgsMapLayer], None]
SymbolRule = tuple[QgsSymbol, str, str]  # a symbol, its condition and its legend

RED = "#D7191C"
GREEN = "#1A9641"
DARK_GREY = "#333333"
NO_LEVEL = "kein Pegel"
NOT_ASSESSED = "nicht beurteilt"


def translucent(colour: str, opacity: float) -> str:
    """A colour that lets what lies beneath show through; at an opacity of 1 it hides all."""
    with_alpha = QColor(colour)
    with_alpha.setAlphaF(opacity)
    return with_alpha.name(QColor.NameFormat.HexArgb)


def dot(colour: str, size: float = 2.4, shape: str = "circle") -> QgsMarkerSymbol:
    """A marker with a black rim."""
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": colour, "size": str(size), "outline_color": "black"}
    )


def alarm(size: float = 4.0) -> QgsMarkerSymbol:
    """The red diamond of a place that needs attention."""
    return dot(RED, size, "diamond")


def line(
    colour: str, width: float, dashes: str = "solid", casing: str = "", cap: str = "square"
) -> QgsLineSymbol:
    """A line, on a wider one in the colour `casing` if it must show on any ground."""
    symbol = QgsLineSymbol.createSimple(
        {"color": colour, "width": str(width), "line_style": dashes, "capstyle": cap}
    )
    if casing:
        beneath = line(casing, width + 0.4, cap=cap)
        symbol.insertSymbolLayer(0, beneath.symbolLayer(0).clone())
    return symbol


def fill(
    colour: str | None = None, outline: str = "", width: float = 0.26, dashes: str = "solid"
) -> QgsFillSymbol:
    """An area: hollow without a colour, and unframed without the colour of an outline."""
    return QgsFillSymbol.createSimple(
        {
            "color": colour or "white",
            "style": "solid" if colour else "no",
            "outline_style": dashes if outline else "no",
            "outline_color": outline or "black",
            "outline_width": str(width),
        }
    )


def hatch(colour: str, angle: float) -> QgsFillSymbol:
    """An area in lines at this many degrees, through which another one shows."""
    lines = QgsLinePatternFillSymbolLayer()
    lines.setLineAngle(angle)
    lines.setDistance(2.5)
    lines.setSubSymbol(line(colour, 0.3))
    symbol = fill(None, colour, 0.5)
    symbol.insertSymbolLayer(0, lines)
    return symbol


def by_one_symbol(layer: QgsVectorLayer, symbol: QgsSymbol) -> None:
    """Draw all features alike."""
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def by_rules(layer: QgsVectorLayer, rules: Iterable[SymbolRule], order: str = "") -> None:
    """Draw the features that meet each rule's condition, by the rising expression `order`."""
    root = QgsRuleBasedRenderer.Rule(None)
    for symbol, condition, legend in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=condition, label=legend))
    _set_renderer(layer, QgsRuleBasedRenderer(root), order)


def by_legend(
    layer: QgsVectorLayer, field: str, symbols: Mapping[str, QgsSymbol], order: str
) -> None:
    """Draw features whose `field` holds their entry in the legend, by rising `order`."""
    categories = [
        QgsRendererCategory(legend, symbol.clone(), legend) for legend, symbol in symbols.items()
    ]
    _set_renderer(layer, QgsCategorizedSymbolRenderer(field, categories), order)


def _set_renderer(layer: QgsVectorLayer, renderer: QgsFeatureRenderer, order: str) -> None:
    if order:
        clause = QgsFeatureRequest.OrderByClause(order, True, True)  # rising, with NULL first
        renderer.setOrderBy(QgsFeatureRequest.OrderBy([clause]))
        renderer.setOrderByEnabled(True)
    layer.setRenderer(renderer)
