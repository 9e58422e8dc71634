"""The classes of a conflict map. In a study they follow the levels up to each area's outline."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from qgis.core import QgsGeometry

from ....algorithms.core.arrays import FloatArray
from ....algorithms.rules import rounding
from ...styles.findings import CONFLICT_CLASSES
from ..cells import cells_within
from ..results import Result
from ..steps.extracts import only_polygons
from ..study import Study
from .rasters import classed_themes, traced
from .themes import Theme

_LIMITS = [one.upper for one in CONFLICT_CLASSES[:-1]]  # dB above the value


def conflict_bands(study: Study, conflicts: Result) -> list[Theme]:
    """The cells' centres miss an area's edge, where the excess is often largest."""
    heading = f"{conflicts.symbol} des Gebiets"
    return classed_themes(study, _bands(study, conflicts), CONFLICT_CLASSES, heading)


def _bands(study: Study, conflicts: Result) -> Iterator[tuple[int, QgsGeometry]]:
    level_map = _level_map_of(study, conflicts)
    if not (level_map and level_map.raster and conflicts.raster and conflicts.rule):
        yield from traced(study, conflicts, _LIMITS, "bands")
        return
    rounded = conflicts.rule.rounding
    excesses = conflicts.raster.grid.levels
    values = np.round(rounded(level_map.raster.grid.levels) - excesses, 1)
    smooth: list[QgsGeometry] = []
    rest = excesses.copy()
    # A level counts as above a limit once it is rounded to above it.
    step = 0.5 if rounded is rounding.half_up else 0.05
    for value, land in _areas_by_value(study, conflicts, values).items():
        limits = [value + limit + step for limit in _LIMITS]
        for number, band in traced(study, level_map, limits, "bands"):
            yield number, only_polygons(band.makeValid().intersection(land))
        smooth.append(land)
        rest[cells_within(study, land, conflicts.raster.lattice)] = np.nan
    covered = QgsGeometry.unaryUnion(smooth)
    for number, band in traced(study, conflicts, _LIMITS, "bands", rest):
        yield number, only_polygons(band.makeValid().difference(covered)) if smooth else band


def _level_map_of(study: Study, conflicts: Result) -> Result | None:
    """Only a study knows that both have the same cells."""
    case = conflicts.case
    maps = (
        one
        for one in (*study.results, *study.details)
        if one.role == "map" and case.is_known and case.variant in one.case.variants
        if (one.case.part, one.case.kinds, one.case.heights)
        == (case.part, case.kinds, case.heights)
        if one.rated_period == conflicts.rated_period
    )
    return next(maps, None)


def _areas_by_value(
    study: Study, conflicts: Result, values: FloatArray
) -> dict[float, QgsGeometry]:
    """Those in which all cells have one value. A house of another type keeps its own cells."""
    on_map = study.local_crs.box(conflicts.footprint) if conflicts.footprint else None
    areas = defaultdict(list)
    for row, shape in study.placed(*study.of("AREAS")):
        if conflicts.raster and row.is_in(conflicts.case.variant) and shape.intersects(on_map):
            area = shape.makeValid()
            own = values[cells_within(study, area, conflicts.raster.lattice)]
            different = np.unique(own[np.isfinite(own)])
            if len(different) == 1:
                areas[float(different[0])].append(area)
    return {value: QgsGeometry.unaryUnion(own) for value, own in areas.items()}
