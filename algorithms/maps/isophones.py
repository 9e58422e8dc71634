"""Smooth level classes from a grid. Coordinates count cells from the upper left corner."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from shapely.geometry import LineString, MultiLineString, Polygon
from shapely.ops import linemerge, polygonize, unary_union

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.errors import InputError
from ..core.progress import Progress
from ..geometry.boxes import BoxIndex
from ..geometry.polygons import parts_of
from ..model.grid_gaps import fill_gaps
from ..scene.terrain import Terrain
from .level_grids import LevelGrid

MOST_LEVELS = 200
FINE_CELLS = 4_000_000
NOT_DRAWN = -1  # in place of a class's number
# A class includes its upper limit, so a cell exactly on a level must stay below its line.
NUDGE = 1e-5  # dB
# Cells, a geotransform and levels to lines, each with the number of its level.
Contouring = Callable[
    [FloatArray, tuple[float, ...], Sequence[float]], list[tuple[int, FloatArray]]
]


def classes_of(
    cells: FloatArray, step: float, levels: Sequence[float]
) -> list[tuple[float, float]]:
    """Lower and upper limits: at the given levels, else at the multiples of `step`."""
    lowest = np.nanmin(cells)
    highest = np.nanmax(cells)
    if levels:
        limits = [-math.inf, *sorted(set(levels)), math.inf]
    else:
        first = math.ceil((lowest - NUDGE) / step) - 1
        last = math.ceil((highest - NUDGE) / step)
        multiples = range(first, last + 1)[: MOST_LEVELS + 3]  # enough to be refused
        limits = [round(multiple * step, 9) for multiple in multiples]
    if len(limits) > MOST_LEVELS + 2:
        raise InputError(
            "isophones.too_many",
            "Values from {lowest:g} to {highest:g} would give more than {limit} lines.",
            "Use a larger STEP.",
            lowest=lowest,
            highest=highest,
            limit=MOST_LEVELS,
        )
    return list(zip(limits, limits[1:]))


def enclosed_gaps(gaps: BoolArray) -> BoolArray:
    """The gaps that have values on both sides, in their row and in their column."""
    enclosed = gaps.copy()
    for axis in (0, 1):
        enclosed &= np.logical_or.accumulate(~gaps, axis)
        enclosed &= np.flip(np.logical_or.accumulate(np.flip(~gaps, axis), axis), axis)
    return enclosed


class Isophones:
    """Bands that share their borders exactly and cover just the cells of `drawn`."""

    def __init__(
        self,
        cells: FloatArray,
        drawn: BoolArray,
        limits: Sequence[float],
        contouring: Contouring,
        progress: Progress,
    ) -> None:
        self._progress = progress
        self._drawn = drawn
        self._outline = outline_of(drawn)
        self._grid = SmoothGrid(cells, limits, contouring)

    def bands(self) -> Iterator[tuple[int, list[Polygon]]]:
        """Each class that occurs, by its number."""

        def classes_at(points: FloatArray) -> IntArray:
            return np.where(is_among(self._drawn, points), self._grid.classes_at(points), NOT_DRAWN)

        borders = [*(line for _, line in self._grid.contours), *self._outline]
        return Tiling(borders, classes_at, self._progress).bands()

    def lines(self) -> Iterator[tuple[int, LineString]]:
        """The borders between the classes, each with the number of its limit."""
        return self._grid.lines(self._outline, partial(is_among, self._drawn), self._progress)


class SmoothGrid:
    """A grid as a smooth surface without gaps, and its `contours` with their limits' numbers."""

    def __init__(self, cells: FloatArray, limits: Sequence[float], contouring: Contouring) -> None:
        self._limits = limits
        # An odd factor keeps the cell centres, and so each lies in the band of its own value.
        factor = next((own for own in (5, 3) if cells.size * own**2 <= FINE_CELLS), 1)
        padded = np.pad(fill_gaps(cells)[0], 1, mode="edge")
        fine = _refined(_refined(padded, factor).T, factor).T - NUDGE
        size = 1 / factor
        corner = -0.5 - 0.5 / factor
        contours = contouring(fine, (corner, size, 0.0, corner, 0.0, size), limits)
        self.contours = [(limit, LineString(points)) for limit, points in contours]
        self._surface = Terrain(fine, x0=-0.5, y0=-0.5, dx=size, dy=size)  # it is bilinear

    def classes_at(self, points: FloatArray) -> IntArray:
        """The number of the class that each point lies in."""
        return np.searchsorted(self._limits, self._surface.height(*points.T))

    def lines(
        self,
        outline: Sequence[LineString],
        is_drawn: Callable[[FloatArray], BoolArray],
        progress: Progress,
    ) -> Iterator[tuple[int, LineString]]:
        """The contours, cut at an outline, as far as they run through points that are drawn."""
        cutter = MultiLineString(outline)
        for limit in sorted({limit for limit, _ in self.contours}):
            progress.check()
            contours = [line for own, line in self.contours if own == limit]
            parts = parts_of(MultiLineString(contours).difference(cutter), "LineString")
            middles = np.array([part.interpolate(0.5, normalized=True).coords[0] for part in parts])
            drawn = [parts[row] for row in np.flatnonzero(is_drawn(middles.reshape(-1, 2)))]
            if drawn:
                yield from ((limit, line) for line in parts_of(linemerge(drawn), "LineString"))


class Tiling:
    """The areas between some borders, each in the class that a point within it has.

    No patch has fewer than `smallest` cells; `lowered` counts those that joined a lower class.
    """

    def __init__(
        self,
        borders: Sequence[LineString],
        classes_at: Callable[[FloatArray], IntArray],
        progress: Progress,
        smallest: float = 0.0,
    ) -> None:
        self._progress = progress
        self._areas, inner_points = areas_between(borders)
        progress.check()
        classes = classes_at(inner_points)
        self._classes = self._with_patches_joined(self._areas, classes, smallest)
        self.lowered = int((self._classes < classes).sum())

    def bands(self) -> Iterator[tuple[int, list[Polygon]]]:
        """Each class that occurs, by its number."""
        for number in np.unique(self._classes[self._classes != NOT_DRAWN]).tolist():
            self._progress.check()
            members = [self._areas[row] for row in np.flatnonzero(self._classes == number)]
            yield number, parts_of(unary_union(members), "Polygon")

    def _with_patches_joined(
        self, areas: list[Polygon], classes: IntArray, smallest: float
    ) -> IntArray:
        """Each small patch takes a neighbour's class: the next higher, else the next lower."""
        classes = classes.copy()
        size = np.array([area.area for area in areas])
        small = np.flatnonzero((size < smallest) & (classes != NOT_DRAWN))
        neighbours = self._neighbours(areas, small, classes)
        patch = np.arange(len(areas))  # the same number for the areas that have been joined
        for row in small[np.lexsort((size[small], classes[small]))]:
            while size[patch == patch[row]].sum() < smallest:
                members = np.flatnonzero(patch == patch[row])
                around = np.array([other for own in members for other in neighbours[own]], np.intp)
                around = around[patch[around] != patch[row]]
                if not len(around):
                    break
                rise = classes[around] - classes[row]
                best = around[np.lexsort((np.abs(rise), rise < 0))[0]]
                patch[members] = patch[best]
                classes[members] = classes[best]
        return classes

    def _neighbours(
        self, areas: list[Polygon], rows: IntArray, classes: IntArray
    ) -> dict[int, list[int]]:
        """For each of these areas the drawn ones that share a border with it."""
        index = BoxIndex(np.array([area.bounds for area in areas]).reshape(-1, 4))
        neighbours: dict[int, list[int]] = {row: [] for row in rows}
        for asked, other in zip(*index.overlapping(index.boxes[rows])):
            self._progress.check()
            row = rows[asked]
            is_candidate = other != row and classes[other] != NOT_DRAWN
            if is_candidate and areas[row].intersection(areas[other]).length > 0:
                neighbours[row].append(other)
        return neighbours


def areas_between(borders: Sequence[LineString]) -> tuple[list[Polygon], FloatArray]:
    """The areas that some lines enclose, and a point within each."""
    areas = [area for area in polygonize(unary_union(MultiLineString(borders))) if area.area > 0]
    return areas, np.array([area.representative_point().coords[0] for area in areas]).reshape(-1, 2)


def is_among(cells: BoolArray, points: FloatArray) -> BoolArray:
    """Whether each point lies in one of the cells that a grid marks."""
    padded = np.pad(cells, 1)
    last = np.array(padded.shape[::-1]) - 1
    column, row = np.clip(np.floor(points) + 1, 0, last).astype(int).T
    return padded[row, column]


def levels_between_cells(grid: LevelGrid, places: FloatArray) -> FloatArray:
    """Bilinear between the four cells round each place; NaN unless all have a level."""
    padded = np.pad(grid.levels, 1, mode="edge")
    levels = Terrain(padded, x0=-0.5, y0=-0.5).height(*places.T)
    return np.where(is_among(grid.valid, places), levels, np.nan)


def _refined(cells: FloatArray, factor: int) -> FloatArray:
    """More rows between the given ones, on monotone cubics: smooth, and with no new extremes."""
    rise = np.diff(cells, axis=0)
    before = rise[:-1]
    after = rise[1:]
    slope = np.zeros(cells.shape)
    np.divide(2 * before * after, before + after, out=slope[1:-1], where=before * after > 0)
    fine = np.empty(((len(cells) - 1) * factor + 1, cells.shape[1]))
    for number in range(factor):
        share = number / factor
        rest = 1 - share
        bend = share * rest * (rest * (slope[:-1] - rise) - share * (slope[1:] - rise))
        fine[number:-1:factor] = cells[:-1] + share * rise + bend
    fine[-1] = cells[-1]
    return fine


def outline_of(drawn: BoolArray) -> list[LineString]:
    """The straight stretches between drawn cells and others."""
    level = [LineString([(start, y), (end, y)]) for y, start, end in _borders_between_rows(drawn)]
    upright = _borders_between_rows(drawn.T)
    return level + [LineString([(x, start), (x, end)]) for x, start, end in upright]


def _borders_between_rows(drawn: BoolArray) -> Iterator[tuple[int, int, int]]:
    """For each the number of the row below it, and the columns at which it starts and ends."""
    padded = np.pad(drawn, 1)
    change = np.diff((padded[1:] != padded[:-1]).astype(np.int8), axis=1)
    row, start = np.nonzero(change > 0)
    _, end = np.nonzero(change < 0)
    return zip(row.tolist(), start.tolist(), end.tolist())
