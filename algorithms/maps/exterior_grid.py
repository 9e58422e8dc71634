"""The exterior level of DIN 4109 in a grid, and the levels at which its lines run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray, to_energy, to_level
from ..rules import rounding
from ..rules.exterior_level import ExteriorRule, range_number
from ..rules.exterior_places import (
    NO_CAUSE,
    ExteriorPlace,
    ExteriorPlaces,
    exterior_levels,
    shares_of_causes,
)
from ..tables.din4109 import RANGE_LIMITS
from .isophones import NUDGE
from .level_grids import LevelGrid

# The maps of one height, by the kind of noise ('road', 'rail' or 'commercial') and the period.
NoiseGrids = Mapping[tuple[str, int], LevelGrid]
SILENCE = 50.0  # dB(A), in range I; a silent cell is drawn as no louder than this


class ExteriorGrid(NamedTuple):
    """The higher L_a of day and night in each cell, not rounded, and its largest term."""

    grid: LevelGrid
    cause: IntArray  # a row of CAUSES, or NO_CAUSE

    def without(self, cells: BoolArray) -> ExteriorGrid:
        """The same map, in which these cells have no valid place."""
        grid = LevelGrid(np.where(cells, np.nan, self.grid.levels), self.grid.valid & ~cells)
        return ExteriorGrid(grid, np.where(cells, NO_CAUSE, self.cause))

    def causes_in(self, cells: BoolArray) -> dict[str, float]:
        """The % of these cells in which each cause leads; of all cells if these have no level."""
        return shares_of_causes(self.cause[cells]) or shares_of_causes(self.cause)

    def cause_of_range(self, number: int) -> str:
        """What leads in most cells of a range; if it lies between cells, of the nearest ranges."""
        has_level = np.isfinite(self.grid.levels)
        steps_away = np.abs(range_number(self.grid.levels[has_level]) - number)
        return next(iter(shares_of_causes(self.cause[has_level][steps_away == steps_away.min()])))


class ExteriorGrids:
    """The noise maps of one or more heights, all with the same cells."""

    def __init__(self, rule: ExteriorRule, heights: Sequence[NoiseGrids]) -> None:
        self._rule = rule
        self._heights = heights
        self._valid_by_height = [
            np.logical_and.reduce([grid.valid for grid in grids.values()]) for grids in heights
        ]
        self.valid: BoolArray = np.logical_or.reduce(self._valid_by_height)

    def at(self, places: ExteriorPlace | ExteriorPlaces) -> ExteriorGrid:
        """Each cell's loudest level of the heights at which it is valid, as above a low roof."""
        highest = np.full(self.valid.shape, np.nan)
        cause = np.full(self.valid.shape, NO_CAUSE)
        for grids, valid in zip(self._heights, self._valid_by_height):
            levels = {key: grid.levels for key, grid in grids.items()}
            exterior = exterior_levels(self._rule, levels, places)
            is_higher = valid & (exterior.higher > np.nan_to_num(highest, nan=-np.inf))
            highest[is_higher] = exterior.higher[is_higher]
            cause[is_higher] = exterior.cause[is_higher]
        return ExteriorGrid(LevelGrid(highest, self.valid), cause)


def loudest_sum(heights: Sequence[Sequence[LevelGrid]]) -> FloatArray:
    """Each cell's highest sum of some maps, of the heights at which it is valid; else NaN.

    Silence counts as 0 dB, so that it is no gap to be filled from the cells around it.
    """
    highest = np.full(heights[0][0].valid.shape, np.nan)
    for grids in heights:
        valid = np.logical_and.reduce([grid.valid for grid in grids])
        total = to_level(np.sum([to_energy(grid.levels) for grid in grids], axis=0))
        highest = np.fmax(highest, np.where(valid, np.fmax(total, 0.0), np.nan))
    return highest


def in_whole_decibels(grid: LevelGrid) -> LevelGrid:
    """The exterior level as the standard states it, rounded up."""
    return LevelGrid(rounding.up(grid.levels), grid.valid)


def with_silence(grid: LevelGrid) -> FloatArray:
    """The levels to be drawn, in which a silent cell belongs to range I."""
    quietest = np.fmin.reduce(grid.levels, None, initial=SILENCE)
    return np.where(grid.valid & np.isnan(grid.levels), quietest, grid.levels)


def range_span(number: int) -> tuple[int | None, int | None]:
    """The first and the last whole dB of a Lärmpegelbereich; None at an open end."""
    first = RANGE_LIMITS[number - 1] + 1 if number else None
    return first, (*RANGE_LIMITS, None)[number]


def whole_levels(grid: LevelGrid) -> range:
    """The whole dB that end somewhere within the grid."""
    lowest, highest = rounding.up([np.nanmin(grid.levels), np.nanmax(grid.levels)])
    return range(int(lowest), int(highest))


def ends_of(levels: Sequence[float]) -> list[float]:
    """The unrounded levels at which these whole dB end: just short of 0.05 dB above them."""
    return [level + (0.05 - 2 * NUDGE) for level in levels]
