"""What a plan takes from a map of exterior levels: ranges, 1 dB lines and areas of precautions."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import QgsWkbTypes
from shapely.geometry import MultiPolygon

from ...algorithms.core.arrays import BoolArray
from ...algorithms.core.notices import warning
from ...algorithms.core.periods import PERIODS
from ...algorithms.maps.exterior_grid import (
    ExteriorGrid,
    ExteriorGrids,
    loudest_sum,
    range_span,
    whole_levels,
)
from ...algorithms.maps.isophones import enclosed_gaps
from ...algorithms.maps.range_shapes import RangeArea, RangeShapes
from ...algorithms.rules.exterior_cells import ExteriorCells
from ...algorithms.rules.precautions import PRECAUTIONS
from ...algorithms.tables.din4109 import RANGES
from ..run import Run
from ..styles import findings
from ..styles.levels import isolines
from .cell_values import CellAreas
from .drawing import contours_of, placed
from .exterior_maps import traffic_by_height
from .level_raster import InputLevels, Lattice
from .outputs import Outputs
from .sinks import Table

# How far the ranges of an area go on beyond the cells that have a valid place: the larger of these.
REACH = 30.0  # m, as through a house at the edge of the map
REACH_IN_CELLS = 2.0
NOTABLE_GAP = 1.0  # m²


def draw_ranges(
    run: Run,
    outputs: Outputs,
    grids: ExteriorGrids,
    result: ExteriorGrid,
    areas: CellAreas,
    cells: ExteriorCells,
) -> None:
    """Write those of RANGES, LINES and PRECAUTIONS that are wanted. `result` is the raster."""
    lattice = areas.raster.lattice
    polygons = QgsWkbTypes.Type.MultiPolygon
    ranges = lines = precautions = None
    if run.given("RANGES"):
        columns = {"lpb": str, "von": float, "bis": float, "la_quelle": str}
        ranges = outputs.table("RANGES", columns, polygons, lattice.crs, style=findings.ranges)
    if run.given("LINES"):
        strings = QgsWkbTypes.Type.LineString
        lines = outputs.table("LINES", {"pegel": float}, strings, lattice.crs, style=isolines)
    if run.given("PRECAUTIONS"):
        columns = {"vorkehrung": str, "zeit": str, "pegel": float}
        style = findings.precautions
        precautions = outputs.table("PRECAUTIONS", columns, polygons, lattice.crs, style=style)
    if np.isnan(result.grid.levels).all():
        run.log.note(
            warning("exterior_map.empty", "No cell has an exterior level, so there are no ranges.")
        )
        return
    if not (ranges or lines or precautions):
        return
    shapes = _shapes(run, grids, areas, cells)
    if ranges:
        tiling = shapes.ranges(run.number("MIN_AREA") / lattice.cell_area)
        for number, parts in tiling.bands():
            values = [RANGES[number], *range_span(number), result.cause_of_range(number)]
            ranges.add(values, placed(MultiPolygon(parts), lattice))
        if tiling.lowered:
            lowered = warning(
                "exterior_map.lowered",
                "{count} patches under MIN_AREA were joined to a lower range.",
                count=tiling.lowered,
            )
            run.log.note(lowered)
    if lines:
        for level, line in shapes.lines(whole_levels(result.grid)):
            lines.add([float(level)], placed(line, lattice))
    if precautions:
        _draw_precautions(run, precautions, shapes, areas.raster)


def _draw_precautions(run: Run, table: Table, shapes: RangeShapes, first: InputLevels) -> None:
    """The rating levels count here, so rail noise is not reduced."""
    for precaution in PRECAUTIONS:
        heights = traffic_by_height(run, precaution.period)
        if not heights:
            no_map = warning(
                "exterior_map.no_traffic",
                "PRECAUTIONS lacks '{precaution}': no map of road or rail noise has its period.",
                precaution=precaution.key,
            )
            run.log.note(no_map)
            continue
        levels = loudest_sum([[raster.on(first) for raster in maps] for maps in heights])
        limit = run.number(precaution.limit.name)
        if parts := shapes.homes_above(levels, limit):
            values = [precaution.key, PERIODS[precaution.period], limit]
            table.add(values, placed(MultiPolygon(parts), first.lattice))


def _shapes(run: Run, grids: ExteriorGrids, areas: CellAreas, cells: ExteriorCells) -> RangeShapes:
    lattice = areas.raster.lattice
    computed = grids.valid
    reach = 0.0
    if run.flag("CLOSE_GAPS"):
        computed = computed | _enclosed_gaps(run, grids.valid, cells)
        reach = max(REACH / math.sqrt(lattice.cell_area), REACH_IN_CELLS)
    range_areas = [
        RangeArea(areas.area_map.areas[row].ref, polygons, cells.of_area[row])
        for row, polygons in areas.on_map.items()
    ]
    shapes = RangeShapes(
        grids, range_areas, cells.elsewhere, computed, reach, contours_of, run.progress
    )
    _note_cover(run, shapes, lattice)
    return shapes


def _enclosed_gaps(run: Run, valid: BoolArray, cells: ExteriorCells) -> BoolArray:
    gaps = enclosed_gaps(~valid)
    count = (gaps & ~cells.untyped).sum()
    if count:
        interpolated = warning(
            "exterior_map.interpolated",
            "The drawing was interpolated through {count} cells without a valid place.",
            count=count,
        )
        run.log.note(interpolated)
    return gaps


def _note_cover(run: Run, shapes: RangeShapes, lattice: Lattice) -> None:
    continued_size = sum(gap.area for gap in shapes.continued) * lattice.cell_area
    if continued_size >= NOTABLE_GAP:
        continued = warning(
            "exterior_map.continued",
            "In {size:,.0f} m² of the areas the ranges were continued from the nearest cells.",
            "Maps that reach farther give computed levels there.",
            size=continued_size,
        )
        run.log.note(continued)
    bare = warning(
        "exterior_map.bare_area",
        "part of it has no range, since the maps have no levels there.",
        "If it may be built on, compute maps that cover it.",
    )
    bare_sizes = shapes.bare_sizes()
    run.log.note_each(
        bare, (ref for ref, size in bare_sizes if size * lattice.cell_area >= NOTABLE_GAP)
    )
