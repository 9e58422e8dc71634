"""Which cells of a study's raster lie in a shape."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry
from shapely import wkb

from ...algorithms.core.arrays import BoolArray, stripes
from ...algorithms.geometry.polygons import PolygonSet, parts_of
from ..io.level_raster import Lattice
from .study import Study


def cells_within(study: Study, area: QgsGeometry, lattice: Lattice) -> BoolArray:
    """Whether each cell's centre lies in an area that is given in the study's CRS."""
    local_crs = study.local_crs
    shape = QgsGeometry(area)
    to_raster = local_crs.transform(local_crs.crs, lattice.crs)
    if to_raster is not None:
        shape.transform(to_raster)
    polygons = PolygonSet(parts_of(wkb.loads(bytes(shape.asWkb())), "Polygon"))
    inside = np.zeros(lattice.shape, bool)
    for rows in stripes(lattice.shape):
        study.run.progress.check()
        contained, _ = polygons.containing(lattice.centres(rows))
        inside[rows].flat[contained] = True
    return inside
