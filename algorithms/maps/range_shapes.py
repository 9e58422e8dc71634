"""The shapes of the Lärmpegelbereiche. Coordinates count cells from the upper left corner.

Within an area they follow the levels, and at its edge its outline, however coarse the cells are.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString, Polygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.errors import FeatureRef
from ..core.progress import Progress
from ..geometry.polygons import PolygonSet, parts_of, rings_of
from ..rules.exterior_places import ExteriorPlace
from ..tables.din4109 import RANGE_LIMITS
from .exterior_grid import ExteriorGrids, ends_of, with_silence
from .isophones import (
    NOT_DRAWN,
    Contouring,
    SmoothGrid,
    Tiling,
    areas_between,
    is_among,
    outline_of,
)

_OVERSHOOT = 0.1  # cells by which a zone's contours go on, so that they surely cross its outline
_ABOVE = 1  # the class above a single limit


class RangeArea(NamedTuple):
    """An area of the plan."""

    ref: FeatureRef
    polygons: Sequence[Polygon]
    place: ExteriorPlace | None  # None if it gets no ranges


class RangeShapes:
    """The ranges in `areas`, of which the first counts where they overlap, and `elsewhere`.

    They cover the cells of `computed`. In an area they also go on through each gap that lies
    wholly within `reach` cells of those; `continued` is that part of the areas.
    """

    def __init__(
        self,
        grids: ExteriorGrids,
        areas: Sequence[RangeArea],
        elsewhere: ExteriorPlace | None,
        computed: BoolArray,
        reach: float,
        contouring: Contouring,
        progress: Progress,
    ) -> None:
        self._grids = grids
        self._areas = areas
        self._computed = computed
        self._contouring = contouring
        self._progress = progress
        # The places with the same terms form a zone, which has one surface of levels.
        places = [*(area.place for area in areas), elsewhere]
        self._zones = list(dict.fromkeys(filter(None, places)))
        self._zone_of_area = np.array(
            [self._zones.index(place) if place else NOT_DRAWN for place in places]
        )
        polygons = [polygon for area in areas for polygon in area.polygons]
        self._polygons = PolygonSet(polygons)
        self._area_of_polygon = np.array(
            [row for row, area in enumerate(areas) for _ in area.polygons], int
        )
        rings = [LineString(ring) for polygon in polygons for ring in rings_of(polygon)]
        cell_borders = [*outline_of(computed), *outline_of(np.ones_like(computed))]
        self._outlines = [*cell_borders, *rings]

        self._covered: BaseGeometry = Polygon()
        self.continued: list[Polygon] = []
        if areas:
            self._covered = _shape_of(computed)
            self.continued = self._gaps_within(reach)
        self._continued = PolygonSet(self.continued)

    def bare_sizes(self) -> Iterator[tuple[FeatureRef, float]]:
        """For each area that has ranges, the size in cells of its part that has none."""
        covered = unary_union([self._covered, *self.continued])
        for area in self._areas:
            shape = unary_union(area.polygons)
            if area.place and shape.intersection(covered).area > 0:
                yield area.ref, shape.difference(covered).area

    def ranges(self, smallest: float) -> Tiling:
        """The ranges by their numbers, without patches of fewer than `smallest` cells."""
        surfaces = list(self._surfaces(RANGE_LIMITS))

        def ranges_at(points: FloatArray) -> IntArray:
            zones = self._zones_at(points)
            numbers = np.full(len(points), NOT_DRAWN)
            for zone, surface in enumerate(surfaces):
                numbers[zones == zone] = surface.classes_at(points[zones == zone])
            return numbers

        contours = [
            line for zone, surface in enumerate(surfaces) for line in self._near(zone, surface)
        ]
        return Tiling([*contours, *self._outlines], ranges_at, self._progress, smallest)

    def homes_above(self, cells: FloatArray, limit: float) -> list[Polygon]:
        """Where other levels lie above a limit, on land with ranges on which people may sleep."""
        surface = SmoothGrid(cells, ends_of([limit]), self._contouring)
        slept_in = [zone for zone, place in enumerate(self._zones) if place.is_used_at_night]

        def classes_at(points: FloatArray) -> IntArray:
            has_homes = np.isin(self._zones_at(points), slept_in)
            return np.where(has_homes, surface.classes_at(points), NOT_DRAWN)

        contours = [line for _, line in surface.contours]
        bands = dict(Tiling([*contours, *self._outlines], classes_at, self._progress).bands())
        return bands.get(_ABOVE, [])

    def lines(self, levels: Sequence[int]) -> Iterator[tuple[int, LineString]]:
        """The lines at which these whole dB end, each with its level."""
        for zone, surface in enumerate(self._surfaces(levels)):
            lines = surface.lines(self._outlines, partial(self._is_in, zone), self._progress)
            yield from ((levels[number], line) for number, line in lines)

    def _surfaces(self, levels: Sequence[int]) -> Iterator[SmoothGrid]:
        """Each zone's exterior levels over the whole map."""
        for place in self._zones:
            self._progress.check()
            cells = with_silence(self._grids.at(place).grid)
            yield SmoothGrid(cells, ends_of(levels), self._contouring)

    def _near(self, zone: int, surface: SmoothGrid) -> list[LineString]:
        """A surface's contours without those far from its zone, which would only cut up others."""
        contours = [line for _, line in surface.contours]
        if zone == self._zone_of_area[-1]:
            return contours
        own = [area for area in self._areas if area.place == self._zones[zone]]
        shape = unary_union([polygon for area in own for polygon in area.polygons])
        around = shape.buffer(_OVERSHOOT, 1)
        return [part for line in contours for part in parts_of(line & around, "LineString")]

    def _zones_at(self, points: FloatArray) -> IntArray:
        area = np.full(len(points), len(self._areas))
        point, polygon = self._polygons.containing(points)
        np.minimum.at(area, point, self._area_of_polygon[polygon])
        is_covered = is_among(self._computed, points)
        is_covered[self._continued.containing(points)[0]] = True
        return np.where(is_covered, self._zone_of_area[area], NOT_DRAWN)

    def _is_in(self, zone: int, points: FloatArray) -> BoolArray:
        return self._zones_at(points) == zone

    def _gaps_within(self, reach: float) -> list[Polygon]:
        rows, columns = self._computed.shape
        wanted = [polygon for area in self._areas if area.place for polygon in area.polygons]
        if not wanted or not reach:
            return []
        gaps = (unary_union(wanted) & box(0, 0, columns, rows)).difference(self._covered)
        within_reach = self._covered.buffer(reach, 4)
        return [gap for gap in parts_of(gaps, "Polygon") if within_reach.contains(gap)]


def _shape_of(cells: BoolArray) -> BaseGeometry:
    areas, inner_points = areas_between(outline_of(cells))
    return unary_union([areas[row] for row in np.flatnonzero(is_among(cells, inner_points))])
