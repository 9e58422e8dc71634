"""The site plan of the whole model, and that of the walls and berms which a plan fixes."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qgis.core import QgsGeometry, QgsRectangle, QgsWkbTypes

from ....algorithms.model.feature import BASE_VARIANT
from ...styles import sheet_labels, sheet_symbols
from .. import german
from ..records import variant_name
from ..roles import Role
from ..rows import ResultRow
from ..study import Study
from . import scales
from .contents import MARGIN, POINT_RESULTS, Composer, Content
from .contours import contours
from .named_places import edge_points, facade_points, house_names
from .objects import ObjectChoice, barrier_label, berm_foot
from .sections import section_lines
from .themes import DrawnShape, themes_of
from .views import View

# For each kind of source the roles that hold it; an emission table knows how loud each is.
_SOURCE_ROLES: tuple[tuple[Role, ...], ...] = (
    ("roads", "ROADS"),
    ("tracks", "TRACKS"),
    ("SOURCES", "sources", "sport_sources"),
)
_POWER_FIELDS = ("lw_tag", "lme_tag", "lw0_tag")
_NEAR = 25.0  # m; all sources within this count as equally close
_FAR = 2000.0  # m; a site plan that reached further would hardly show the site
_IRRELEVANT = 10.0  # dB below the strongest source of its kind


def site_plans(study: Study, composer: Composer) -> Iterator[Content]:
    """The Lageplan, and then the fixed variant's if that has barriers of its own."""
    yield from _whole_model(study, composer)
    yield from _fixed_variant(study, composer)


def _whole_model(study: Study, composer: Composer) -> Iterator[Content]:
    themes = [
        *composer.receivers,
        *edge_points(study),
        *facade_points(study),
        *house_names(study),
        *composer.objects(ObjectChoice(variant=None)),
    ]
    if not themes:
        return
    places = study.of("PLAN_AREA", "RECEIVERS", "quotas", *POINT_RESULTS)
    maps = [one for one in study.results if one.raster or one.role in ("bands", "ranges")]
    extent = composer.extent([*places, *maps], margin=0.02 if maps else 0.2)
    if extent is None:
        extent = composer.extent(study.layers)
    site = composer.extent(study.of("PLAN_AREA") or places, margin=0) or extent
    sources = [box for roles in _SOURCE_ROLES for box in _sources_that_matter(study, roles, site)]
    if sources:
        extent = scales.around([extent, scales.around([site, *sources], MARGIN)])
    themes += contours(study, scales.around([extent], margin=0.5))
    facts = ["Objekte des Rechenmodells"]
    variants = list(map(variant_name, study.outline.variants))
    named = "alle Varianten" if len(variants) > 2 else german.listed(variants)
    view = View(named if len(variants) > 1 else "")
    yield Content("Lageplan", "Schallquellen und Immissionsorte", facts, themes, extent, view=view)


def _sources_that_matter(
    study: Study, roles: tuple[Role, ...], site: QgsRectangle
) -> list[QgsRectangle]:
    """The nearest point of each source that is about as loud at the site as the loudest."""
    area = QgsGeometry.fromRect(scales.around([site], margin=0.01))
    found = []
    for row, shape in study.placed(*study.first_of(*roles)):
        distance = shape.distance(area)
        if distance <= _FAR:
            power = _power(row) if shape.type() == QgsWkbTypes.GeometryType.LineGeometry else 0.0
            level = power - 10 * math.log10(max(distance, _NEAR))
            found.append((level, shape.nearestPoint(area).boundingBox()))
    loudest = max((level for level, _ in found), default=0.0)
    return [place for level, place in found if level >= loudest - _IRRELEVANT]


def _power(row: ResultRow) -> float:
    """In dB above any level that is the same for its whole layer."""
    given = next(filter(None, map(row.number, _POWER_FIELDS)), None)
    return given or 10 * math.log10(row.number("dtv") or 1.0)


def _fixed_variant(study: Study, composer: Composer) -> Iterator[Content]:
    variant = study.outline.fixed_variant
    added = [
        (row, line)
        for row, line in study.placed(*study.of("BARRIERS"))
        if row.is_in(variant) and not row.is_in(BASE_VARIANT) and row.number("hoehe") != 0
    ]
    if not added:
        return
    middles = (
        DrawnShape(
            line.interpolate(line.length() / 2),
            sheet_symbols.LABEL_ONLY,
            barrier_label(row, line),
            10,
        )
        for row, line in added
    )
    ends = (
        DrawnShape(end, sheet_symbols.BARRIER_END, _coordinates(end), rank=9)
        for _, line in added
        for end in (line.interpolate(0), line.interpolate(line.length()))
    )
    names = themes_of(
        study, "Beschriftung", middles, labels=sheet_labels.barrier_facts, listed=False
    )
    feet = [foot for row, line in added for foot in berm_foot(row, line)]
    boxes = [line.boundingBox() for _, line in added]
    if study.plan_shape is not None:
        boxes.append(study.plan_shape.boundingBox())
    yield Content(
        title="Lageplan Lärmschutz",
        topic="Wände und Wälle",
        facts=["h: Höhe der Oberkante; l: Länge"],
        themes=[
            *names,
            *themes_of(study, "Enden", ends, labels=sheet_labels.receiver_names),
            *section_lines(study, *study.fixed("section")),
            *composer.objects(ObjectChoice(variant, names_areas=True)),
            *themes_of(study, "Wallfuß", feet),
        ],
        extent=scales.around(boxes, MARGIN),
        results=study.of("BARRIERS"),
        view=View(variant_name(variant)),
    )


def _coordinates(point: QgsGeometry) -> str:
    place = point.asPoint()
    return f"{german.number(place.x(), 0)} / {german.number(place.y(), 0)}"
