"""The warning of roads and tracks that end so near a plan that its levels may be too low."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsWkbTypes

from ....algorithms.core.arrays import FloatArray
from ....algorithms.core.notices import warning
from ....algorithms.roads.loose_ends import NOTABLE_RISE, RouteLine, too_short
from ..steps.extracts import ExtractRow
from .areas import typed_areas, union_of, within_plan
from .emitter import Emitter
from .plan import names_of
from .snapshot import in_variant

_DTV_BY_HOURLY = 17.0  # about the vehicles of a whole day for each of one hour by day


def tell_of_short_routes(emitter: Emitter) -> None:
    """For one kind of traffic, in the variant that the plan fixes."""
    plan = emitter.plan
    variant = plan.fixed_variant
    routes = in_variant(emitter.tables[emitter.source_keys[0]], variant).where(_is_line)
    areas = within_plan(plan, typed_areas(plan, variant))
    if not routes or not areas:
        return
    hull = union_of(areas).convexHull()
    corners = [*hull.vertices(), hull.centroid().vertexAt(0)]
    places = np.array([(corner.x(), corner.y()) for corner in corners])

    busiest = max(_traffic(row) or 1.0 for row in routes.rows)
    parts = [(row, points) for row in routes.rows for points in _lines_of(row)]
    lines = [RouteLine(points, _traffic(row) or busiest) for row, points in parts]
    barriers = in_variant(plan.table("BARRIERS"), variant).where(_is_line)
    screens = [points for row in barriers.rows for points in _lines_of(row)]
    short = {parts[number][0].id for number in too_short(lines, places, screens)}
    if short:
        ends_early = warning(
            "study.route_ends",
            "These routes end near the plan: {names}. If they go on in reality, the levels may be "
            "too low by {rise:g} dB or more, above all behind walls and berms.",
            "Draw them well beyond the study.",
            names=names_of(routes.only(short)),
            rise=NOTABLE_RISE,
        )
        plan.leave_out(ends_early)


def _is_line(row: ExtractRow) -> bool:
    return row.shape.type() == QgsWkbTypes.GeometryType.LineGeometry and row.shape.length() > 0


def _lines_of(row: ExtractRow) -> list[FloatArray]:
    """Its parts in plan, but for those of no length."""
    parts = (part for part in row.shape.constParts() if part.length() > 0)
    return [np.array([(point.x(), point.y()) for point in part.vertices()]) for part in parts]


def _traffic(route: ExtractRow) -> float:
    """A road's vehicles a day; 0 for a track, or a road whose emission is given."""
    return route["dtv"] or _DTV_BY_HOURLY * (route["m_tag"] or 0.0)
