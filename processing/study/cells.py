"""What a study's raster holds within a shape."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry
from shapely import wkb
from shapely.geometry import Polygon

from ...algorithms.core.arrays import BoolArray, FloatArray, stripes
from ...algorithms.geometry.polygons import PolygonSet, parts_of
from ...algorithms.maps.isophones import levels_between_cells
from ...algorithms.maps.level_grids import LevelGrid
from ..io.area_maps import outline_in_cells
from ..io.level_raster import Lattice
from .study import Study

FINE_CELLS = 2.0  # m; larger cells blur the two sides of a barrier


def cells_within(study: Study, area: QgsGeometry, lattice: Lattice) -> BoolArray:
    """Whether each cell's centre lies in an area that is given in the study's CRS."""
    polygons = PolygonSet(_polygons_on(study, area, lattice))
    inside = np.zeros(lattice.shape, bool)
    for rows in stripes(lattice.shape):
        study.run.progress.check()
        contained, _ = polygons.containing(lattice.centres(rows))
        inside[rows].flat[contained] = True
    return inside


def levels_on_outline(
    study: Study, area: QgsGeometry, grid: LevelGrid, lattice: Lattice
) -> FloatArray:
    """Those at places along an area's outline; NaN where the raster has none."""
    outline = outline_in_cells(_polygons_on(study, area, lattice), lattice, np.zeros(2))
    return levels_between_cells(grid, outline)


def _polygons_on(study: Study, area: QgsGeometry, lattice: Lattice) -> list[Polygon]:
    """An area's parts in the raster's CRS."""
    local_crs = study.local_crs
    shape = QgsGeometry(area)
    to_raster = local_crs.transform(local_crs.crs, lattice.crs)
    if to_raster is not None:
        shape.transform(to_raster)
    return parts_of(wkb.loads(bytes(shape.asWkb())), "Polygon")
