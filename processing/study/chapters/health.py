"""Where a plan's maps and sections of traffic noise reach the thresholds of danger to health."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from qgis.core import QgsGeometry

from ....algorithms.core.arrays import FloatArray
from ....algorithms.core.periods import PERIODS
from ....algorithms.quotas.case_law import COMMERCIAL_TYPES
from ....algorithms.rules.assessment import WHEN, excess
from ....algorithms.rules.limits import BIMSCHV_16
from ....algorithms.tables.limits import HEALTH_THRESHOLDS
from ..cells import cells_within, levels_on_outline
from ..results import Result
from ..rows import ResultRow
from ..study import Study
from .plan_area import PlanArea
from .variants import by_area

_GRAZED = 1.0  # m; an area of the plan may be drawn this far beyond its border
_DAY, _NIGHT = 0, 1  # as PERIODS, WHEN and the thresholds count them


class LoudLand(NamedTuple):
    """An area in one period."""

    name: str
    period: int
    level: float  # its highest, in dB(A)
    share: float | None = None  # % of its cells that are so loud, at the height that has most

    @property
    def is_exceeded(self) -> bool:
        """Whether the threshold is more than reached."""
        return bool(_over_threshold(self.level, self.period) > 0)

    @property
    def when(self) -> str:
        """Its period in German."""
        return WHEN[self.period]


class LoudStorey(NamedTuple):
    """From which height in m above the ground a section exceeds the threshold."""

    when: str
    height: float


class Health:
    """The templates' `health_on_maps`. All holds for the variant that the plan fixes."""

    def __init__(self, study: Study, plan: PlanArea, figures: Sequence[Result]) -> None:
        self._study = study
        self._shape = study.plan_shape if plan else None
        self._figures = [result for result in figures if result.is_traffic_plan]

    def in_plan(self) -> list[LoudLand]:
        """The plan's areas that reach a threshold; by their figures if there are no maps."""
        if self._shape is None or not (self._maps(_DAY) or self._maps(_NIGHT)):
            return _reaching(self._by_figures())
        found = (
            self._on_maps(name, land, period)
            for name, land, periods in self._own_land(self._shape)
            for period in periods
        )
        return _reaching(found)

    def neighbours(self) -> list[LoudLand]:
        """The same for the areas outside it in which people may live, as far as maps reach."""
        if self._shape is None:
            return []
        own = self._shape.buffer(_GRAZED, 2)
        found = (
            self._on_maps(row.place_name, area.difference(own), period)
            for row, area in self._areas()
            if row.area_type not in COMMERCIAL_TYPES
            for period in _periods_of(row)
        )
        return _reaching(found)

    def storeys(self) -> Iterator[LoudStorey]:
        """For each period that has one, the lowest place within the building limits above it."""
        study = self._study
        variant = study.outline.fixed_variant
        limits = study.placed(*study.of("BUILDING_LINES"))
        plots = [plot for row, plot in limits if row.is_in(variant) and plot.area() > 0]
        homes = [area for row, area in self._areas() if _NIGHT in _periods_of(row)]
        sections = [one for one in study.fixed("section") if _is_of_traffic(one)]
        for period in (_DAY, _NIGHT) if plots else ():
            found = (
                LoudStorey(WHEN[period], row.number("hoehe") or 0.0)
                for section in sections
                for row, point in study.placed(_loud_points(section, period, variant))
                if any(map(point.intersects, plots))
                if period == _DAY or any(map(point.intersects, homes))
            )
            if lowest := min(found, key=lambda one: one.height, default=None):
                yield lowest

    def _areas(self) -> list[tuple[ResultRow, QgsGeometry]]:
        study = self._study
        return [
            (row, area.makeValid())
            for row, area in study.placed(*study.of("AREAS"))
            if row.area_type and row.is_in(study.outline.fixed_variant)
        ]

    def _own_land(self, plan: QgsGeometry) -> list[tuple[str, QgsGeometry, tuple[int, ...]]]:
        core = plan.buffer(-_GRAZED, 2)
        own = [
            (row.place_name, area.intersection(plan), _periods_of(row))
            for row, area in self._areas()
            if area.intersects(core)
        ]
        return own or [("Plangebiet", plan, (_DAY, _NIGHT))]

    def _maps(self, period: int) -> list[Result]:
        return [
            result
            for result in self._study.fixed("map")
            if _is_of_traffic(result)
            and result.rated_period is not None
            and result.rated_period.is_night == (period == _NIGHT)
        ]

    def _on_maps(self, name: str, land: QgsGeometry, period: int) -> LoudLand:
        study = self._study
        rasters = [one.raster for one in self._maps(period) if one.raster and land.area() > 0]
        in_cells = [
            one.grid.levels[one.grid.valid & cells_within(study, land, one.lattice)]
            for one in rasters
        ]
        on_outline = [levels_on_outline(study, land, one.grid, one.lattice) for one in rasters]
        level = float(np.fmax.reduce(np.concatenate([[-np.inf], *in_cells, *on_outline])))
        # Where the threshold is exceeded; if it is only reached, where that is so.
        least = min(float(_over_threshold(level, period)), 1)
        shares = (
            100 * float(np.mean(_over_threshold(cells, period) >= least)) if len(cells) else 0.0
            for cells in in_cells
        )
        return LoudLand(name, period, level, max(shares, default=None))

    def _by_figures(self) -> Iterator[LoudLand]:
        variant = self._study.outline.fixed_variant
        for rows in (rows for result in self._figures for rows in by_area(result, variant)):
            for period, key in enumerate(PERIODS):
                assessed = (row for row in rows if row["zeit"] == key and row["gw"] is not None)
                levels = (row["lr_max"] for row in assessed if row["lr_max"] is not None)
                yield LoudLand(rows[0].place_name, period, max(levels, default=-math.inf))


def _over_threshold(levels: float | FloatArray, period: int) -> FloatArray:
    """In whole dB; silence counts as 0 dB(A)."""
    return excess(np.fmax(levels, 0), HEALTH_THRESHOLDS[period], BIMSCHV_16.rounding)


def _reaching(found: Iterator[LoudLand]) -> list[LoudLand]:
    return [land for land in found if _over_threshold(land.level, land.period) >= 0]


def _periods_of(area: ResultRow) -> tuple[int, ...]:
    return (_DAY,) if area.flag("nur_tag") else (_DAY, _NIGHT)


def _is_of_traffic(result: Result) -> bool:
    return result.record.has_traffic_noise and not result.record.has_plant_noise


def _loud_points(section: Result, period: int, variant: str) -> Result:
    field = f"lr_{PERIODS[period]}"
    levels = np.array([row.number(field) for row in section.rows], float)
    is_loud = _over_threshold(levels, period) > 0
    return replace(
        section, rows=[row for row in compress(section.rows, is_loud) if row.is_in(variant)]
    )
