"""Reads the part of a terrain raster that a calculation needs."""

from __future__ import annotations

import hashlib

import numpy as np
from osgeo import gdal
from qgis.core import QgsCsException, QgsRectangle

from ...algorithms.arrays import Array
from ...algorithms.findings import InputError
from ...algorithms.model.ground import terrain_of
from ...algorithms.scene.terrain import Terrain
from ..run import Run
from .frame import Frame, bounds, crs_name, described, distance_between, wkt_of
from .rasters import NODATA, InputRaster, checked, in_memory

MOST_CELLS = 64_000_000
MARGIN = 150.0  # m around the model: source lines and berms reach beyond their axes
FINER = 4  # a reprojected terrain keeps its ridges with this many cells per cell
WARPED_CELLS = 16_000_000  # it gets that much finer only while it stays below this


def read_terrain(
    run: Run, raster: InputRaster, frame: Frame, model: QgsRectangle, focus: QgsRectangle
) -> Terrain:
    """The terrain under `model`; it must at least touch `focus`, where the results are wanted."""
    covered, crs = frame.box(raster.footprint), raster.footprint.crs
    if distance_between(covered, focus) > 0:
        raise InputError(
            f"Terrain '{raster.name}' ({described(covered)}) misses the site ({described(focus)}; "
            f"both in {crs_name(frame.crs)}). Use one that covers it, or correct a wrong CRS."
        )
    if raster.dataset.RasterCount > 2:
        raise InputError(
            f"Terrain '{raster.name}' has several bands, like a picture. Give one band of heights."
        )
    wanted = model.buffered(MARGIN).intersect(covered)
    back = frame.transform(frame.crs, crs)
    try:
        window, transform = _window(raster, back.transformBoundingBox(wanted) if back else wanted)
    except QgsCsException:
        raise InputError(
            f"Terrain '{raster.name}' does not fit its CRS. Assign the right one."
        ) from None
    cells = raster.values(window)
    run.inputs["TERRAIN"] = {
        "name": raster.name,
        "crs": crs_name(crs),
        "window": list(window),
        "transform": list(transform),
        "sha256": hashlib.sha256(cells.tobytes()).hexdigest(),
    }
    run.progress.check()
    if back is not None or transform[2] or transform[4]:
        cells, transform = _warped(raster, cells, transform, frame, wanted)

    x = transform[0] + transform[1] * np.array([0.5, cells.shape[1] - 0.5]) - frame.origin[0]
    y = transform[3] + transform[5] * np.array([0.5, cells.shape[0] - 0.5]) - frame.origin[1]
    cells = cells[:: int(np.sign(transform[5])), :: int(np.sign(transform[1]))]
    size = abs(transform[1]), abs(transform[5])
    return terrain_of(raster.name, cells, (float(x.min()), float(y.min())), size, run.findings)


def _window(raster: InputRaster, box: QgsRectangle) -> tuple[tuple[int, ...], tuple[float, ...]]:
    """The cells that hold a box, as column, row, width and height, and their geotransform."""
    dataset, (left, bottom, right, top) = raster.dataset, bounds(box)
    transform = dataset.GetGeoTransform()
    inverse = gdal.InvGeoTransform(transform)
    cells = np.array(
        [gdal.ApplyGeoTransform(inverse, x, y) for x in (left, right) for y in (bottom, top)]
    )
    shape = (dataset.RasterXSize, dataset.RasterYSize)
    first = np.clip(np.floor(cells.min(0)) - 2, 0, shape).astype(int).tolist()
    width, height = (np.clip(np.ceil(cells.max(0)) + 2, 0, shape).astype(int) - first).tolist()
    if width * height > MOST_CELLS:
        raise InputError(
            f"Terrain '{raster.name}' has {width * height:,} cells under the model; the limit is "
            f"{MOST_CELLS:,}. Clip it to the site, or resample it to larger cells."
        )
    x, y = gdal.ApplyGeoTransform(transform, *first)
    return (*first, width, height), (x, *transform[1:3], y, *transform[4:])


def _warped(
    raster: InputRaster, cells: Array, transform: tuple[float, ...], frame: Frame, box: QgsRectangle
) -> tuple[Array, tuple[float, ...]]:
    whole = frame.box(raster.footprint).area()
    cell = np.sqrt(whole / (raster.dataset.RasterXSize * raster.dataset.RasterYSize))
    cell = float(np.clip(max(np.sqrt(box.area() / WARPED_CELLS), 0.5), cell / FINER, cell))
    crs = raster.footprint.crs if raster.footprint.crs.isValid() else frame.crs
    # Markers must not be averaged with heights.
    source = in_memory(np.where(np.abs(cells) < 9000, cells, np.nan), transform, wkt_of(crs))
    warped = checked(
        f"Terrain '{raster.name}' could not be reprojected",
        gdal.Warp,
        "",
        source,
        format="MEM",
        dstSRS=wkt_of(frame.crs) or None,
        outputBounds=bounds(box),
        xRes=cell,
        yRes=cell,
        resampleAlg="bilinear",
        errorThreshold=0.001,
        dstNodata=NODATA,
    )
    cells = warped.GetRasterBand(1).ReadAsArray()
    return np.where(cells == NODATA, np.nan, cells), warped.GetGeoTransform()
