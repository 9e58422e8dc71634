"""What maps show within the plan area."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....algorithms.core.arrays import BoolArray, FloatArray
from ....algorithms.rules.exterior_level import range_number
from ....algorithms.tables.din4109 import RANGES
from ...io.level_raster import Lattice
from ..cells import cells_within
from ..results import Result
from ..rows import ResultRow
from ..study import Study
from .places import BEFORE_FACADE
from .selection import distinct

_SLIVER = 1.0  # m²; what is smaller stems from drawing


class PlanArea:
    """The templates' `plan`: figures within the plan area; without one, of the whole result."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._shape = study.plan_shape if _protects_its_own_area(study) else None

    def __bool__(self) -> bool:
        return self._shape is not None

    @property
    def size(self) -> float:
        """Its area in m²."""
        return self._shape.area() if self._shape else 0.0

    def rows_outside(self, result: Result) -> list[ResultRow]:
        """The receivers that are neither in it nor before a house in it."""
        if self._shape is None:
            return []
        placed = self._study.placed(result)
        return [row for row, point in placed if self._shape.distance(point) > BEFORE_FACADE]

    def only_inside(self, result: Result) -> Result:
        """A result without those receivers."""
        outside = set(map(id, self.rows_outside(result)))
        return replace(result, rows=[row for row in result.rows if id(row) not in outside])

    def only_outside(self, result: Result) -> Result:
        """A result with those receivers alone."""
        return replace(result, rows=self.rows_outside(result))

    def cells(self, result: Result) -> FloatArray:
        """The levels of a raster's cells that have a valid place; NaN is silence."""
        if result.raster is None:
            return np.empty(0)
        grid = result.raster.grid
        return grid.levels[grid.valid & self._inside(result.raster.lattice)]

    def span(self, result: Result) -> dict[str, float | None]:
        """A raster's lowest and highest value, and the % of its cells that are `over` 0."""
        cells = self.cells(result)
        heard = cells[np.isfinite(cells)].tolist()
        share = 100 * float((cells > 0).mean()) if len(cells) else None
        return {"min": min(heard, default=None), "max": max(heard, default=None), "over": share}

    def range_shares(self, result: Result) -> dict[str, float | None]:
        """The Lärmpegelbereiche that occur, each with its % of the area; receivers have none."""
        if result.role == "exterior":
            return dict.fromkeys(name for name in RANGES if name in distinct(result.rows, "lpb"))
        numbers = range_number(np.nan_to_num(self.cells(result)))
        sizes = dict(zip(RANGES, np.bincount(numbers, minlength=len(RANGES)).tolist()))
        for row, area in self._study.placed(result):
            part = area if self._shape is None else area.makeValid().intersection(self._shape)
            if row["lpb"] in sizes:
                sizes[row["lpb"]] += max(part.area(), 0)
        return {name: 100 * size / sum(sizes.values()) for name, size in sizes.items() if size}

    def ranges_on_building_land(self, result: Result) -> list[str]:
        """The drawn Lärmpegelbereiche within the building limits, and in Baugebiete without any.

        There are none if no limit is a polygon.
        """
        study = self._study
        variant = result.case.variant
        limits = study.placed(*study.of("BUILDING_LINES"))
        plots = [plot for row, plot in limits if row.is_in(variant) and plot.area() > 0]
        if not plots:
            return []
        plots += [
            area.makeValid()
            for row, area in study.placed(*study.of("AREAS", "quotas"))
            if row.is_in(variant)
            if not any(area.makeValid().intersection(plot).area() > 0 for plot in plots)
        ]
        if self._shape is not None:
            plots = [plot.intersection(self._shape) for plot in plots]
        reached = {
            row["lpb"]
            for row, area in study.placed(result)
            if any(area.makeValid().intersection(plot).area() > 0 for plot in plots)
        }
        return [name for name in RANGES if name in reached]

    def ranges_by_area(self, result: Result) -> list[tuple[ResultRow, dict[str, float]]]:
        """Each area with the % of it that each drawn range covers; not those that none reaches."""
        study = self._study
        ranges = [(row["lpb"], shape.makeValid()) for row, shape in study.placed(result)]
        found = []
        for row, area in study.placed(*study.of("AREAS")):
            land = area.makeValid()
            land = land if self._shape is None else land.intersection(self._shape)
            sizes = {name: shape.intersection(land).area() for name, shape in ranges}
            reached = {name: sizes[name] for name in RANGES if sizes.get(name, 0) > _SLIVER}
            if reached and row.is_in(result.case.variant):
                total = sum(reached.values())
                found.append((row, {name: 100 * size / total for name, size in reached.items()}))
        return found

    def _inside(self, lattice: Lattice) -> BoolArray:
        if self._shape is None:
            return np.ones(lattice.shape, bool)
        return cells_within(self._study, self._shape, lattice)


def _protects_its_own_area(study: Study) -> bool:
    """A plan does. On the site of a plant or of a new road the levels decide nothing."""
    if study.outline.is_planned:
        return study.outline.purpose == "bauleitplan"
    symbols = {result.symbol for result in study.results}
    is_plan = "ORW" in symbols or study.of("ranges", "la", "figures", "quotas")
    return bool(is_plan) or symbols.isdisjoint(("IRW", "IGW"))
