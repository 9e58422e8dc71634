"""Measures against noise on a sheet: quotas, sectors, walls, precautions and direction diagrams."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import product

from qgis.core import QgsCircle, QgsGeometry, QgsPoint

from ....algorithms.rules.precautions import PRECAUTIONS
from ....algorithms.schema.quotas import OTHER_PLANS
from ....algorithms.variants.directions import DEGREES
from ...styles import sheet_labels, sheet_symbols
from ...styles.findings import precaution_symbol
from .. import german
from ..results import Result
from ..steps.extracts import only_polygons
from ..study import Study
from .themes import DrawnShape, Theme, themes_of

_CIRCLES = 3  # of a rose's scale
_PROPAGATION_RULES = {
    "din45691": "DIN 45691 (Vollkugel)",
    "halbkugel": "nur Abstand (Halbkugel)",
    "iso9613": "ISO 9613-2 ohne Hindernisse",
    "iso9613_hindernisse": "ISO 9613-2 mit Hindernissen",
}


def part_areas(study: Study, *results: Result) -> list[Theme]:
    """The part areas with their names and quotas."""
    shapes = []
    for row, area in study.placed(*results):
        name = german.joined(", ", row.label, row.area)
        if row.pair("ek") == [None, None]:
            shapes.append(DrawnShape(area, "Teilfläche ohne Kontingent", name, rank=10))
        else:
            label = f"{name}\n{german.day_and_night(row.pair('ek'))}"
            shapes.append(DrawnShape(area, sheet_symbols.WITH_QUOTA, label, rank=10))
    labels = sheet_labels.quotas
    return themes_of(study, "Teilflächen", shapes, labels=labels, heading="Kontingentierung")


def sectors(study: Study, *results: Result) -> list[Theme]:
    """The reference point, the rays between the sectors, and each sector's additional quota."""
    reference_points = []
    rays = {}  # by their WKT, since neighbours share one
    areas = []
    for row, area in study.placed(*results):
        start = row.number("von")
        end = row.number("bis")
        if (start or 0) % 360 != (end or 0) % 360:
            apex, *arc, _ = area.vertices()  # the polygon starts and ends at the reference point
            reference_points = [DrawnShape(QgsGeometry(apex.clone()), "Bezugspunkt")]
            for corner in (arc[0], arc[-1]):
                ray = QgsGeometry.fromPolyline([apex, corner])
                rays[ray.asWkt(2)] = DrawnShape(ray, "Sektorgrenze")
        angles = f"{german.number(start)}° bis {german.number(end)}°"
        additions = german.day_and_night(row.pair("zk"), signed=True)
        label = f"Sektor {row.label}\n{angles}\n{additions} dB"
        areas.append(DrawnShape(area, "Sektor", label, rank=8))
    names = themes_of(study, "Sektoren", areas, labels=sheet_labels.sector_names, listed=False)
    return [
        *themes_of(study, "Bezugspunkt", reference_points),
        *themes_of(study, "Sektorgrenzen", rays.values(), labels=sheet_labels.kept_clear),
        *names,
    ]


def wall(study: Study, result: Result) -> list[Theme]:
    """The sections of a sized wall, each in the colour of its height."""
    legends = {}
    shapes = []
    for row, section in study.placed(result):
        height = row.number("hoehe") or 0
        label = german.number(height) if height else None
        legends[height] = f"{label} m" if height else "keine Wand"
        shapes.append(DrawnShape(section, legends[height], label, rank=8))
    symbols = sheet_symbols.wall_sections(dict(sorted(legends.items())))
    labels = sheet_labels.wall_heights
    return themes_of(study, "Wand", shapes, symbols, labels=labels, heading="Wandhöhe")


def precaution_areas(study: Study, result: Result) -> list[Theme]:
    """Where bedrooms need vents and balconies a screen, as far as that lies in the plan."""
    plan = study.plan_shape
    symbols = {}
    shapes = []
    for precaution, (row, area) in product(PRECAUTIONS, study.placed(result)):
        inside = area if plan is None else only_polygons(area.makeValid().intersection(plan))
        if row["vorkehrung"] == precaution.key and not inside.isEmpty():
            level = german.number(row.number("pegel"))
            legend = f"{precaution.german}:\n{row.when} über {level} dB(A)"
            symbols[legend] = precaution_symbol(precaution)
            shapes.append(DrawnShape(inside, legend))
    return themes_of(study, "Vorkehrungen", shapes, symbols, heading="Vorkehrungen")


def other_plans(study: Study, result: Result) -> list[Theme]:
    """The areas of other plans with their names and the sound power that each may emit."""
    shapes = []
    for row, area in study.placed(result):
        field, symbol = ("ifsp", "IFSP") if any(row.pair("ifsp")) else ("ek", "LEK")
        label = f"{row.label}\n{symbol} {german.day_and_night(row.pair(field))}"
        shapes.append(DrawnShape(area, "Fläche eines anderen Plans", label, rank=10))
    return themes_of(study, "Andere Pläne", shapes, labels=sheet_labels.quotas)


def rules_of_other_plans(result: Result) -> list[str]:
    """A line for each rule of propagation, with the areas that it holds for."""
    [field] = (field for field in OTHER_PLANS.fields if field.name == "verfahren")
    names = defaultdict(list)
    for row in result.rows:
        key = field.read(row["verfahren"]) if any(row.pair("ifsp")) else None
        names[_PROPAGATION_RULES[key or "din45691"]].append(row.label)
    if len(names) == 1:
        return [f"Ausbreitung: {rule}" for rule in names]
    return [f"{german.listed(own, most=3)}: {rule}" for rule, own in names.items()]


def roses(study: Study, result: Result) -> list[Theme]:
    """The direction diagrams around their receivers, beneath circles of equal level."""
    petals = []
    circles = []
    rim_radius = result.record.settings.get("SIZE", 0.0)  # m; without its record it has no scale
    for row, rose in study.placed(result):
        petals.append(DrawnShape(rose, "Pegel aus dieser Richtung"))
        middle = row.value_or("l_mitte", 0.0)
        rim = row.value_or("l_rand", 0.0)
        for step in range(1, _CIRCLES + 1) if rim_radius else ():
            circle = QgsCircle(_centre_of(rose), rim_radius * step / _CIRCLES).toLineString(72)
            label = f"{german.number(middle + (rim - middle) * step / _CIRCLES)} dB(A)"
            circles.append(DrawnShape(QgsGeometry(circle), "Pegelkreis", label))
    return [
        *themes_of(study, "Pegelkreise", circles, labels=sheet_labels.ring_levels),
        *themes_of(study, "Richtungsdiagramme", petals),
    ]


def _centre_of(rose: QgsGeometry) -> QgsPoint:
    """A rose begins with the chord of one degree, clockwise about its centre."""
    start = rose.vertexAt(0)
    end = rose.vertexAt(1)
    half = 180 / DEGREES
    radius = start.distance(end) / (2 * math.sin(math.radians(half)))
    return start.project(radius, start.azimuth(end) + 90 - half)
