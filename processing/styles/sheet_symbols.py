"""The symbols on map sheets, by their entries in the legend and in its order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial

from qgis.core import QgsFillSymbol, QgsLineSymbol, QgsMarkerSymbol, QgsSymbol
from qgis.PyQt.QtGui import QColor

from . import symbols
from .classes import ColourClass
from .findings import GUIDE_VALUE_BLUE
from .symbols import DARK_GREY, GREEN, NO_LEVEL, NOT_ASSESSED, RED, alarm, dot, fill, translucent

Symbols = Mapping[str, QgsSymbol]

WITH_QUOTA = "Teilfläche mit LEK tags / nachts\nin dB(A) je m²"
EDGE_POINT = "Rechenpunkt am Rand einer Fläche"
FACADE_POINT = "Fassadenpunkt, mit seiner Nummer"
LABEL_ONLY = "Beschriftung"
BERM_FOOT = "Fläche des Walls bei ebenem Gelände"
BARRIER_END = "Anfang und Ende, mit\nOstwert / Nordwert"
_OPACITY_OVER_BASE_MAP = 0.6
_FACADE_DOT = 1.6  # mm
_ASPHALT = "#3A3A3A"
_BERM_GREEN = "#5BD13B"
_LIMIT_GREEN = "#008A3E"  # black would look like a road or a border
_LOAD_BROWN = "#8C510A"
_OTHER_PLAN_OCHRE = "#F2D49B"
_SPORT_GREEN = "#00695C"
_PART_AREA_LILAC = "#C9C3DD"
_PLANT_PINK = "#FF2BD6"
_WALL_CYAN = "#00D5E8"
_ZOOM_MAGENTA = "#E6007E"
_LIMIT_COLOURS = {"ORW": GUIDE_VALUE_BLUE, "IRW": GUIDE_VALUE_BLUE, "Schwelle": "#D000D0"}
_DASHES = ("solid", "dash", "dot", "dash dot", "dash dot dot")

_line = partial(symbols.line, cap="flat")


def objects(filled: bool = False) -> Symbols:
    """The symbols of all things with a fixed entry. Over levels, areas are not `filled`."""

    def ground(colour: str) -> str | None:
        return colour if filled else None

    border = _line("black", 0.6, "dash", casing="" if filled else "white")
    return {
        "Geltungsbereich": border,
        "Bereich des Vorhabens": border,
        "Grundstück der Anlage": border,
        "Baugrenze": _line("#0047FF", 0.35, "dash dot", casing="white"),
        "Gebiet": fill(ground("#FBE5D6"), DARK_GREY, 0.3, "dash"),
        "Gebäude": fill("#CFCFCF", DARK_GREY, 0.2),
        "Gebäude, geplant": fill("white", "red", 0.2),
        "Lärmschutzwand": _line(_WALL_CYAN, 0.7, casing="black"),
        "Lärmschutzwand (Variante)": _line(_WALL_CYAN, 0.7, "dash", casing="white"),
        "Lärmschutzwall": _line(_BERM_GREEN, 1.2, casing="black"),
        "Lärmschutzwall (Variante)": _line(_BERM_GREEN, 1.2, "dash", casing="white"),
        "Straße": _line(_ASPHALT, 0.7, casing="white"),
        "Parkplatz": fill(ground("#9DB8DB"), _ASPHALT, 0.3),
        "Schienenweg": _line("white", 0.5, "dash", casing="black"),
        "Punktquelle": dot(_PLANT_PINK, 3, "star"),
        "Linienquelle": _line(_PLANT_PINK, 0.6, casing="white"),
        "Flächenquelle": fill(ground("#50FF2BD6"), _PLANT_PINK, 0.5),
        "Punktquelle (Sport)": dot(_SPORT_GREEN, 3, "star"),
        "Linienquelle (Sport)": _line(_SPORT_GREEN, 0.6, casing="white"),
        "Flächenquelle (Sport)": fill(ground(translucent(_SPORT_GREEN, 0.3)), _SPORT_GREEN, 0.5),
        "Punktquelle (Vorbelastung)": dot(_LOAD_BROWN, 3, "star"),
        "Linienquelle (Vorbelastung)": _line(_LOAD_BROWN, 0.6, casing="white"),
        "Flächenquelle (Vorbelastung)": fill(None, _LOAD_BROWN, 0.5),
        "Immissionsort": dot("white", 2.2),
        "Teilfläche": fill(_PART_AREA_LILAC, "black", 0.3),
        WITH_QUOTA: fill(_PART_AREA_LILAC, "black", 0.4),
        "Teilfläche ohne Kontingent": fill("#EEEEEE", "black", 0.4),
        "Bezugspunkt": dot(RED, 2.4, "square"),
        "Sektorgrenze": _line(RED, 0.4, "dash dot"),
        "Sektor": fill(),
        "Pegel aus dieser Richtung": fill("#A0D7191C", RED, 0.1),
        "Pegelkreis": _line(DARK_GREY, 0.15),
        "Fläche eines anderen Plans": fill(_OTHER_PLAN_OCHRE, "black", 0.4),
        "Schnittlinie": _line(RED, 0.5, casing="white"),
        BERM_FOOT: fill(translucent(_BERM_GREEN, 0.25), DARK_GREY, 0.15),
        BARRIER_END: dot("black", 1.6, "square"),
        EDGE_POINT: dot("white", 1.2),
        FACADE_POINT: dot("white", 1.2, "square"),
        LABEL_ONLY: QgsMarkerSymbol.createSimple({"color": "0,0,0,0", "outline_style": "no"}),
        "Ausschnitt": fill(None, _ZOOM_MAGENTA, 0.5),
    }


def overview_frame() -> QgsFillSymbol:
    """The frame that shows on an overview where its zoom sheet lies."""
    return fill(None, _ZOOM_MAGENTA, 0.6)


def contour() -> QgsLineSymbol:
    """A line of equal height of the terrain."""
    return _line("#B08850", 0.12)


def isophone() -> QgsLineSymbol:
    """A fine line of equal level."""
    return _line("0,0,0,130", 0.08)


def bands(classes: Iterable[ColourClass], over_base_map: bool, outlined: bool = False) -> Symbols:
    """Areas in the colours of their classes, which let a base map show through."""
    opacity = _OPACITY_OVER_BASE_MAP if over_base_map else 1.0
    outline = DARK_GREY if outlined else ""
    return {one.legend: fill(translucent(one.colour, opacity), outline, 0.2) for one in classes}


def dots(classes: Iterable[ColourClass], at_facades: bool) -> Symbols:
    """Receivers in the colours of their classes, and white without a level."""
    size = _FACADE_DOT if at_facades else 2.8
    return {one.legend: dot(one.colour, size) for one in classes} | {NO_LEVEL: dot("white", size)}


def verdicts(bad: str, good: str, at_facades: bool) -> Symbols:
    """Receivers by their finding, with these entries for the two outcomes."""
    size = _FACADE_DOT if at_facades else 2.6
    return {bad: alarm(1.35 * size), good: dot(GREEN, size), NOT_ASSESSED: dot("white", size)}


def limit_lines(kinds: Mapping[str, str]) -> Symbols:
    """Lines by their kind of value, such as 'ORW'. Those of one colour differ in their dashes."""
    lines = {}
    used = Counter[str]()
    for legend, kind in kinds.items():
        colour = _LIMIT_COLOURS.get(kind, _LIMIT_GREEN)
        lines[legend] = _line(colour, 0.4, _DASHES[used[colour] % len(_DASHES)], casing="white")
        used[colour] += 1
    return lines


def wall_sections(legends: Mapping[float, str]) -> Symbols:
    """The sections of a sized wall by their rising heights, from cyan to magenta."""
    lines = {}
    for step, (height, legend) in enumerate(legends.items()):
        colour = QColor.fromHsvF(0.5 + 0.4 * step / len(legends), 0.9, 0.9).name()
        built = _line(colour, 1.2, casing="black")
        lines[legend] = built if height else _line("#777777", 0.3, "dash")
    return lines
