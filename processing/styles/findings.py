"""How findings look: what needs attention stands out."""

from __future__ import annotations

import math

from qgis.core import QgsFillSymbol, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from ...algorithms.core.periods import DAY_AND_NIGHT, RatedPeriods
from ...algorithms.rules.exterior_level import RANGE_SPANS
from ...algorithms.rules.precautions import PRECAUTIONS, VENTILATION, Precaution
from ...algorithms.tables.din4109 import RANGE_LIMITS, RANGES
from .classes import ColourClass, classed_raster, classes_of
from .labels import ALONG_LINE, IN_AREA, highest, labels_of, show_labels, signed_day_and_night
from .symbols import (
    DARK_GREY,
    GREEN,
    NO_LEVEL,
    NOT_ASSESSED,
    RED,
    alarm,
    by_rules,
    dot,
    fill,
    hatch,
    line,
    translucent,
)

GUIDE_VALUE_BLUE = "#0047FF"
_AMBER = "#FDAE61"
_VIOLET = "#6A3D9A"

# The Lärmpegelbereiche by their names. DIN 4109 prescribes no colours.
_RANGE_COLOURS = ("#C7E9C0", "#FFFFB2", "#FED976", "#FD8D3C", "#E31A1C", "#980043", "#54278F")
_RANGES = classes_of(dict(zip((*RANGE_LIMITS, math.inf), _RANGE_COLOURS)), "dB(A)")
RANGE_CLASSES: dict[str, ColourClass] = {
    name: one._replace(legend=f"LPB {name}: {span} dB(A)")
    for name, span, one in zip(RANGES, RANGE_SPANS, _RANGES)
}

_KEPT, *_EXCEEDED = classes_of(
    {0: "#C7E9C0", 3: "#FEE08B", 5: "#FC8D59", 10: RED, math.inf: "#67001F"}, "dB"
)
CONFLICT_CLASSES = [
    _KEPT._replace(legend="eingehalten"),
    *(one._replace(legend=f"überschritten um {one.legend}") for one in _EXCEEDED),
]

_DIFFERENCE_COLOURS = {
    -9: "#2166AC",
    -6: "#4393C3",
    -3: "#92C5DE",
    -1: "#D1E5F0",
    1: "#F7F7F7",
    3: "#FDDBC7",
    6: "#F4A582",
    9: "#D6604D",
    math.inf: "#B2182B",
}
DIFFERENCE_CLASSES = classes_of(_DIFFERENCE_COLOURS, "dB")


def _change_in_words(change: ColourClass) -> str:
    """'bis −9 dB' would read as a gain of up to 9 dB."""
    least, most = sorted((abs(change.lower), abs(change.upper)))
    if change.lower < 0 < change.upper:
        return f"Änderung höchstens ±{most:g} dB"
    amount = f"über {least:g}" if math.isinf(most) else f"{least:g} bis {most:g}"
    return f"{amount} dB {'leiser' if change.upper < 0 else 'lauter'}"


CHANGE_CLASSES = [one._replace(legend=_change_in_words(one)) for one in DIFFERENCE_CLASSES]


def flagged(
    layer: QgsVectorLayer,
    test: str,
    yes: str,
    no: str,
    prefix: str = "ue",
    periods: RatedPeriods = DAY_AND_NIGHT,
) -> None:
    """Draw points red where the expression `test` holds, labelled with the fields of `prefix`.

    `yes` and `no` are the entries of the legend.
    """
    rules = [
        (alarm(), test, yes),
        (dot(GREEN), f"NOT {test}", no),
        (dot("white"), f"{test} IS NULL", NOT_ASSESSED),
    ]
    by_rules(layer, rules, order=f"to_int({test})")
    text = f"if({test}, {signed_day_and_night(prefix, periods)}, '')"
    by_day, at_night = (highest("ue", periods, night) for night in (False, True))
    excess = f"scale_linear(max(coalesce({by_day}, 0), coalesce({at_night}, 0)), 0, 20, 0, 10)"
    show_labels(layer, labels_of(text, distance=2.0, priority=excess))


def assessment(layer: QgsVectorLayer, periods: RatedPeriods = DAY_AND_NIGHT) -> None:
    """Mark the receivers whose value is exceeded."""
    flagged(
        layer, '"ueberschr"', "überschritten (dB tags / nachts)", "eingehalten", periods=periods
    )


def claims(layer: QgsVectorLayer) -> None:
    """Mark the receivers that have a claim to protection under the 16. BImSchV."""
    flagged(layer, '"anspruch"', "Anspruch (dB über IGW tags / nachts)", "kein Anspruch")


def measures(layer: QgsVectorLayer) -> None:
    """Mark the receivers at which a plant's traffic calls for measures."""
    needed = "Maßnahmen nötig (Zunahme tags / nachts)"
    flagged(layer, '"massnahme"', needed, "keine Maßnahmen", prefix="d")


def exterior_levels(layer: QgsVectorLayer) -> None:
    """Draw receivers in the colour of their Lärmpegelbereich."""
    rules = [
        (dot(one.colour, 2.8), f""""lpb" = '{name}'""", one.legend)
        for name, one in RANGE_CLASSES.items()
    ]
    rules.append((dot("white"), '"lpb" IS NULL', NO_LEVEL))
    by_rules(layer, rules, order="la")
    show_labels(layer, labels_of('round("la")', distance=1.5))


def insulation(layer: QgsVectorLayer) -> None:
    """Draw rooms with the insulation that they need, if they are given as points."""
    if layer.geometryType() != QgsWkbTypes.GeometryType.PointGeometry:
        return
    impossible = 'NOT coalesce("moeglich", true)'
    rules = [
        (alarm(), impossible, "kein Fenster genügt"),
        (dot(_AMBER, 3.0), f'"einzelfall" AND NOT ({impossible})', "im Einzelfall festzulegen"),
        (dot("white"), "ELSE", "erf. R'w,ges in dB"),
    ]
    by_rules(layer, rules, order="rw_ges")
    show_labels(layer, labels_of('round("rw_ges")', distance=1.5))


def ranges(layer: QgsVectorLayer) -> None:
    """Draw the Lärmpegelbereiche with their names. Houses and maps show through them."""
    rules = [
        (fill(translucent(one.colour, 0.5), DARK_GREY, 0.3), f""""lpb" = '{name}'""", one.legend)
        for name, one in RANGE_CLASSES.items()
    ]
    by_rules(layer, rules)
    show_labels(layer, labels_of('"lpb"', 11, IN_AREA, in_each_part=True))


def precaution_symbol(precaution: Precaution) -> QgsFillSymbol:
    """The areas overlap, so each has a hatching of its own."""
    if precaution is VENTILATION:
        return hatch(_VIOLET, 45)
    return hatch(RED, 135)


def precautions(layer: QgsVectorLayer) -> None:
    """Draw the areas that need vents or screened balconies."""
    rules = [
        (precaution_symbol(one), f""""vorkehrung" = '{one.key}'""", one.german)
        for one in PRECAUTIONS
    ]
    by_rules(layer, rules)


def limit_lines(layer: QgsVectorLayer) -> None:
    """Draw the lines along which a map reaches a rule's value."""
    kinds = (
        ("'ORW', 'IRW'", GUIDE_VALUE_BLUE, "Orientierungs- oder Richtwert"),
        ("'IGW', 'Auslösewert'", "black", "Grenz- oder Auslösewert"),
        ("'Schwelle'", "#C000C0", "Gesundheitsschwelle"),
    )
    rules = [(line(colour, 0.6), f'"wert" IN ({keys})', legend) for keys, colour, legend in kinds]
    by_rules(layer, rules)
    show_labels(layer, labels_of('"name"', placement=ALONG_LINE, shortest=40))


def exterior_raster(layer: QgsRasterLayer) -> None:
    """Draw a map of exterior levels by Lärmpegelbereich."""
    classed_raster(layer, list(RANGE_CLASSES.values()))


def conflicts(layer: QgsRasterLayer) -> None:
    """Draw a map by how far it exceeds its values."""
    classed_raster(layer, CONFLICT_CLASSES)


def differences(layer: QgsRasterLayer) -> None:
    """Draw a difference of maps: blue where it gets quieter, red where louder."""
    classed_raster(layer, DIFFERENCE_CLASSES)
