"""Rasters and their bands on a sheet. All are drawn as shapes, which print sharply."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

import numpy as np
from qgis.core import QgsGeometry

from ....algorithms.core.arrays import BoolArray, FloatArray
from ....algorithms.maps.isophones import MOST_LEVELS, enclosed_gaps
from ....algorithms.tables.din4109 import RANGE_LIMITS, RANGES
from ...io.drawing import Drawing
from ...io.level_raster import Lattice
from ...styles import sheet_labels, sheet_symbols
from ...styles.classes import ColourClass, class_legend, class_of
from ...styles.findings import RANGE_CLASSES
from ...styles.levels import LEVEL_CLASSES
from ..results import Result
from ..study import Study
from .themes import DrawnShape, Theme, themes_of

_LOWEST_FINE_LINE = LEVEL_CLASSES[0].upper - 4  # dB; the lowest class gets as many as the others


def bands(
    study: Study, result: Result, classes: Sequence[ColourClass], heading: str
) -> list[Theme]:
    """The areas of a raster's classes."""
    limits = [one.upper for one in classes[:-1]]
    return classed_themes(study, traced(study, result, limits, "bands"), classes, heading)


def classed_themes(
    study: Study,
    areas: Iterable[tuple[int, QgsGeometry]],
    classes: Sequence[ColourClass],
    heading: str,
) -> list[Theme]:
    """Areas in the colours of the classes whose numbers they have; not the empty ones."""
    shapes = (DrawnShape(area, classes[number].legend) for number, area in areas if area.area() > 0)
    symbols = sheet_symbols.bands(classes, study.has_base_map)
    return themes_of(study, heading, shapes, symbols, heading=heading)


def given_bands(study: Study, result: Result, heading: str) -> list[Theme]:
    """The areas of a result of `isophones`, whatever its classes are."""
    classes = {}
    shapes = []
    for row, area in study.placed(result):
        lower = row.value_or("von", -math.inf)
        upper = row.value_or("bis", math.inf)
        legend = class_legend(lower, upper)
        colour = class_of(min(upper, lower + 5), LEVEL_CLASSES).colour
        classes[legend] = ColourClass(lower, upper, colour, legend)
        shapes.append(DrawnShape(area, legend))
    symbols = sheet_symbols.bands(classes.values(), study.has_base_map)
    return themes_of(study, heading, shapes, symbols, heading=heading)


def ranges(study: Study, result: Result, within: QgsGeometry | None = None) -> list[Theme]:
    """The Lärmpegelbereiche of a raster or of their polygons, cut to an area if one is given."""
    if result.raster:
        # The cells hold whole dB, so a range ends halfway to the next.
        edges = [limit + 0.5 for limit in RANGE_LIMITS]
        areas = [(RANGES[number], area) for number, area in traced(study, result, edges, "bands")]
    else:
        areas = [(row["lpb"], area) for row, area in study.placed(result)]
    shapes = []
    for name, area in areas:
        if within is not None:
            area = area.makeValid().intersection(within)
            area.convertGeometryCollectionToSubclass(within.type())
        if name in RANGE_CLASSES and (within is None or area.area() > 0):
            shapes.append(DrawnShape(area, RANGE_CLASSES[name].legend, name))
    heading = "Maßgeblicher Außenlärmpegel"
    symbols = sheet_symbols.bands(RANGE_CLASSES.values(), study.has_base_map, outlined=True)
    labels = sheet_labels.range_names
    return themes_of(study, heading, shapes, symbols, labels=labels, heading=heading)


def fine_lines(study: Study, result: Result) -> list[Theme]:
    """A raster's lines at each whole dB; for given bands, the lines from the same run."""
    lines = []
    legend = "Isophone, Abstand 1 dB" if result.raster else "Isophone"
    if result.raster is None:
        of_same_run = [other for other in study.of("isolines") if other.record == result.record]
        lines = [line for _, line in study.placed(*of_same_run[-1:])]
    elif np.isfinite(cells := result.raster.grid.levels).any():
        top = math.ceil(np.nanmax(cells))
        lowest = max(math.ceil(np.nanmin(cells)), int(_LOWEST_FINE_LINE), top - MOST_LEVELS)
        levels = list(map(float, range(lowest, top)))
        lines = [line for _, line in traced(study, result, levels, "lines")]
    shapes = (DrawnShape(line, legend) for line in lines)
    return themes_of(study, legend, shapes, {legend: sheet_symbols.isophone()})


def traced(
    study: Study,
    result: Result,
    levels: list[float],
    what: Literal["bands", "lines"],
    cells: FloatArray | None = None,
) -> Iterator[tuple[int, QgsGeometry]]:
    """A raster's areas between some levels, or its lines at them, each with its number.

    `cells` stand in for the raster's own values.
    """
    raster = result.raster
    if raster is None or not levels:
        return
    cells = raster.grid.levels if cells is None else cells
    drawn = np.isfinite(cells)
    if not drawn.any():
        return
    if study.of("BUILDINGS"):
        # Buildings cover what is interpolated beneath them. Other gaps, as between masks, stay.
        drawn |= enclosed_gaps(~raster.grid.valid) & _near_buildings(study, raster.lattice)
    drawing = Drawing(cells, drawn, levels, raster.lattice, study.run.progress)
    transform = study.local_crs.transform(raster.lattice.crs, study.local_crs.crs)
    for number, geometry in drawing.bands() if what == "bands" else drawing.lines():
        if transform is not None:
            geometry.transform(transform)
        yield number, geometry


def _near_buildings(study: Study, lattice: Lattice) -> BoolArray:
    """The cells in the bounding box of any building."""
    left, cell_width, _, top, _, cell_height = lattice.transform
    to_raster = study.local_crs.transform(study.local_crs.crs, lattice.crs)
    near = np.zeros(lattice.shape, bool)
    for _, outline in study.placed(*study.of("BUILDINGS")):
        box = outline.boundingBox()
        if to_raster is not None:
            box = to_raster.transformBoundingBox(box)
        rows = _cells_between(box.yMinimum() - top, box.yMaximum() - top, cell_height)
        columns = _cells_between(box.xMinimum() - left, box.xMaximum() - left, cell_width)
        near[rows, columns] = True
    return near


def _cells_between(one: float, other: float, cell: float) -> slice:
    first, last = sorted((one / cell, other / cell))
    return slice(max(int(first), 0), max(math.ceil(last), 0))
