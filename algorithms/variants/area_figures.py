"""What the noise maps of several variants say about an area."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..core.notices import warning
from ..core.periods import RatedPeriod
from ..core.run_log import RunLog
from ..maps.isophones import levels_between_cells
from ..maps.level_grids import LevelGrid
from ..model.feature import BASE_VARIANT, Feature, known_variant
from ..rules.exterior_level import ExteriorRule
from ..rules.limits import BIMSCHV_16, Rule
from ..rules.protection import used_periods, values_at, with_area_type
from ..schema.fields import folded_parts
from . import statistics
from .side_by_side import FigureRow, RowKey

THRESHOLDS = range(35, 81, 5)  # dB(A); the limits of the classes, as maps are coloured
# The fields of a `RowKey`, and those that follow it in the table of classes.
KEY_FIELDS = {
    "name": str,
    "name_id": int,
    "gebiet": str,
    "variante": str,
    "hoehe": float,
    "zeit": str,
}
# The cells' centres miss an area's edge, where the level is often highest.
EDGE_FIELDS = ("lr_rand", "ue_rand")
CLASS_FIELDS = {"von": float, "bis": float, "flaeche": float, "anteil": float}


@dataclass
class VariantMap:
    """A level raster with what is known of the run that made it."""

    name: str
    variant: str
    height: float | None
    period: RatedPeriod | None
    quantity: str  # what the band's name says: 'lr', 'la', 'd' and so on
    kind: str  # of noise, as the exterior level counts it: 'road', 'rail' or 'commercial'
    grid: LevelGrid  # in the cells of the first map
    own_rule: Rule | None = None  # for a period that only its own kind's rule has values for

    def valid_among(self, cells: IntArray) -> IntArray:
        """Those of the cells, numbered row by row, that have a valid place."""
        return cells[self.grid.valid.ravel()[cells]]

    def levels_in(self, cells: IntArray) -> FloatArray:
        """The levels of cells that are numbered row by row."""
        return self.grid.levels.ravel()[cells]


class AreaOnMap(NamedTuple):
    """An area with the cells whose centres lie in it, and with places along its outline."""

    area: Feature
    cells: IntArray
    outline: FloatArray  # as `levels_between_cells` takes them


def is_base(variant: str) -> bool:
    """Whether a name is that of the base variant, however it is spelled."""
    return folded_parts(variant) == (BASE_VARIANT,)


def base_first(maps: Sequence[VariantMap], base: str) -> list[str]:
    """The maps' variants, beginning with `base`; without one, with 'bestand' if there is one."""
    variants = list(dict.fromkeys(one.variant for one in maps))
    first = known_variant(base or next(filter(is_base, variants), variants[0]), variants)
    return [first, *(name for name in variants if name != first)]


class CountedArea:
    """The cells of one area that have a valid place in one map; `cell_area` is in m²."""

    def __init__(
        self, on_map: AreaOnMap, noise_map: VariantMap, cell_area: float, log: RunLog
    ) -> None:
        self.area = area = on_map.area
        self.map = noise_map
        self.cells = noise_map.valid_among(on_map.cells)
        self.outline = on_map.outline
        self.levels = noise_map.levels_in(self.cells)
        self.cell_area = cell_area
        self.key = RowKey(
            name=area.ref.label,
            name_id=area.ref.id,
            area_type=area["gebiet"],
            variant=noise_map.variant,
            height=noise_map.height,
            period=None if noise_map.period is None else noise_map.period.key,
        )
        if not len(self.cells):
            no_cell = warning(
                "statistics.no_valid_cell",
                "no cell of '{raster}' has a valid place in it.",
                raster=noise_map.name,
            )
            log.note(no_cell, area.ref)

    def class_rows(self, thresholds: Sequence[float]) -> Iterator[list[object]]:
        """The values of `KEY_FIELDS` and `CLASS_FIELDS` for each class of levels."""
        counts = statistics.class_counts(self.levels, thresholds)
        for lower, upper, count in zip((None, *thresholds), (*thresholds, None), counts):
            share = 100 * count / len(self.cells) if len(self.cells) else None
            yield [*self.key, lower, upper, count * self.cell_area, share]


class AreaFigures:
    """Works out an area's figures by a rule, and against the maps of the base variant.

    `area_type` is for the areas without `gebiet`, and `exterior_rule` for the Lärmpegelbereiche.
    """

    def __init__(
        self,
        maps: Sequence[VariantMap],
        base: str,
        rule: Rule,
        exterior_rule: ExteriorRule,
        area_type: str | None,
        log: RunLog,
    ) -> None:
        self.rule = rule
        self._exterior_rule = exterior_rule
        self._area_type = area_type
        self._log = log
        self._base_maps = {(one.height, one.period): one for one in maps if one.variant == base}
        for one in maps:
            if one.quantity == "lr" and one.period is None:
                no_period = warning(
                    "statistics.no_period",
                    "Raster '{raster}' does not say whether it is for day or night, so it has "
                    "no exceedances and no Lärmpegelbereiche.",
                    "Set PERIOD.",
                    raster=one.name,
                )
                log.note(no_period)
            if (one.height, one.period) not in self._base_maps:
                no_base = warning(
                    "statistics.no_base_map",
                    "'{base}' has no map of the height and period of '{raster}', which "
                    "therefore has no reductions.",
                    base=base,
                    raster=one.name,
                )
                log.note(no_base)

    def of(self, counted: CountedArea) -> FigureRow:
        """All figures that the map's quantity allows."""
        noise_map = counted.map
        levels = counted.levels
        figures = {"flaeche": len(levels) * counted.cell_area, **statistics.span(levels)}
        if noise_map.quantity == "la":
            figures |= statistics.range_shares(levels)
        elif noise_map.quantity == "lr" and noise_map.period is not None:
            night = noise_map.period.is_night
            _, is_used_at_night = used_periods(counted.area)
            counts = not night or (self._exterior_rule.counts_night and is_used_at_night)
            if counts and noise_map.own_rule is None:
                exterior = self._exterior_rule.level({noise_map.kind: levels}, night)
                figures |= statistics.range_shares(exterior)
            rule = noise_map.own_rule or self.rule
            figures |= self._against_values(counted.area, levels, rule, int(night))
            at_edge = levels_between_cells(noise_map.grid, counted.outline)
            figures["lr_rand"] = statistics.span(at_edge)["lr_max"]
            figures["ue_rand"], _ = statistics.compliance(
                at_edge, figures["gw"], self.rule.rounding
            )
        base = self._base_maps.get((noise_map.height, noise_map.period))
        if base is not None and base is not noise_map:
            # A planned house takes cells away, so both are compared where both have a place.
            shared = base.valid_among(counted.cells)
            figures |= statistics.reductions(base.levels_in(shared), noise_map.levels_in(shared))
        return FigureRow(counted.key, figures)

    def _against_values(
        self, area: Feature, levels: FloatArray, rule: Rule, period: int
    ) -> statistics.Figures:
        area = with_area_type(area, self._area_type)
        value = values_at(area, rule, self._log)[period]
        largest_excess, share = statistics.compliance(levels, value, self.rule.rounding)
        figures = {"gw": value, "ue_max": largest_excess, "ant_gw": share}
        if BIMSCHV_16 in rule.upper_bounds and np.isfinite(value):
            limit = BIMSCHV_16.values_of(area["gebiet"])[period]
            largest_excess, share = statistics.compliance(levels, limit, BIMSCHV_16.rounding)
            figures |= {"igw": limit, "ue_igw": largest_excess, "ant_igw": share}
        return figures
