"""Level bands and lines from a raster."""

from __future__ import annotations

import hashlib
import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry, QgsProcessingParameterRasterLayer, QgsWkbTypes
from shapely.affinity import affine_transform
from shapely.geometry import MultiPolygon

from ...algorithms import isophones
from ...algorithms.arrays import Array
from ...algorithms.findings import InputError
from ...algorithms.model.places import MOST_CELLS
from .. import parameters, styles
from ..about import tr
from ..base import Algorithm
from ..io.level_raster import NO_PLACE, RECORD_KEY
from ..io.outputs import Outputs
from ..io.rasters import InputRaster, checked, in_memory
from ..run import Run


class Isophones(Algorithm):
    ID, TITLE, GROUP = "isophones", "Isophones", "maps"
    HELP = (
        "Turns any raster of levels into smooth bands, and the lines between them.",
        "A band holds the levels above 'von' up to and including 'bis'. The bands meet without "
        "gaps, and the centre of each cell lies in the band of its own value.",
    )

    def parameters(self) -> Iterator[Any]:
        yield parameters.explained(
            QgsProcessingParameterRasterLayer("INPUT", tr("Level raster")),
            "Levels in its first band.",
        )
        yield parameters.number("STEP", "Step [dB]", 5.0, 0.01, 100.0, "The width of a band.")
        help_text = "Limits in place of even steps, as in '49; 54; 59,5'. The outer bands are open."
        yield parameters.text("LEVELS", "Levels [dB]", None, help_text)
        yield parameters.flag(
            "CLOSE_GAPS",
            "Draw through buildings",
            "Continues the bands through enclosed cells without a level, for a map that shows the "
            "buildings on top. What is drawn there is interpolated, not computed.",
        )
        yield parameters.sink(
            "OUTPUT", "Isophone bands", "polygon", "A feature for each band, with von and bis."
        )
        yield parameters.sink(
            "LINES", "Isophone lines", "line", "The lines, with pegel.", optional=True
        )

    def compute(self, run: Run, outputs: Outputs) -> None:
        step, levels, raster = (
            run.number("STEP"),
            _levels(run.text("LEVELS")),
            InputRaster(run, "INPUT"),
        )
        dataset, crs = raster.dataset, raster.footprint.crs
        if dataset.RasterXSize * dataset.RasterYSize > MOST_CELLS:
            raise InputError(f"Raster '{raster.name}' has more than {MOST_CELLS:,} cells. Clip it.")
        cells = raster.values()
        run.inputs["INPUT"] = {
            "name": raster.name,
            "sha256": hashlib.sha256(cells.tobytes()).hexdigest(),
        }
        origin = dataset.GetMetadataItem(RECORD_KEY)
        if origin:
            run.inputs["INPUT"]["run"] = json.loads(origin)
        drawn = ~np.isnan(cells)
        classes = isophones.classes_of(cells, step, levels) if drawn.any() else []
        kinds = QgsWkbTypes.Type
        bands = outputs.table(
            "OUTPUT", {"von": float, "bis": float}, kinds.MultiPolygon, crs, styles.bands(classes)
        )
        lines = None
        if run.given("LINES"):
            lines = outputs.table("LINES", {"pegel": float}, kinds.LineString, crs, styles.isolines)
        if not classes:
            run.findings.warn(f"Raster '{raster.name}' holds no level, so there are no isophones.")
            return
        if run.flag("CLOSE_GAPS"):
            silent = raster.values(number=2) != NO_PLACE if origin else False
            drawn |= isophones.enclosed_gaps(~drawn) & ~np.asarray(silent)

        x, dx, skew_x, y, skew_y, dy = dataset.GetGeoTransform()

        def placed(shape: Any) -> QgsGeometry:
            geometry = QgsGeometry()
            geometry.fromWkb(affine_transform(shape, (dx, skew_x, skew_y, dy, x, y)).wkb)
            return geometry

        drawing = isophones.Isophones(cells, drawn, classes, _contours, run.progress)
        run.progress.report(0.3)
        for limits, polygons in drawing.bands():
            bands.add(
                [v if math.isfinite(v) else None for v in limits], placed(MultiPolygon(polygons))
            )
        run.progress.report(0.8)
        if lines is not None:
            for level, line in drawing.lines():
                lines.add([level], placed(line))


def _levels(text: str) -> list[float]:
    """Commas separate the levels in '50,55,60' and '50, 55', but are decimal beside ';'."""
    is_list = ";" not in text and (
        (text.count(",") > 1 and " " not in text) or re.fullmatch(r"[\d.]+,\d\d[\d.]*", text)
    )
    words = re.split(r"[;,\s]+" if is_list else r",?\s+|;", text.strip("[] "))
    try:
        levels = [float(word.replace(",", ".")) for word in words if word]
    except ValueError:
        levels = [math.nan]
    if not all(map(math.isfinite, levels)):
        raise InputError(f"LEVELS is '{text}'. Give numbers split by ';', as in '49; 54; 59,5'.")
    return levels


def _contours(
    cells: Array, transform: tuple[float, ...], levels: Sequence[float]
) -> list[tuple[float, Array]]:
    if not levels:
        return []
    raster = in_memory(cells, transform)
    store = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
    layer = store.CreateLayer("contours")
    layer.CreateField(ogr.FieldDefn("level", ogr.OFTReal))
    band = raster.GetRasterBand(1)
    checked(
        "The lines could not be drawn",
        gdal.ContourGenerate,
        band,
        0,
        0,
        list(levels),
        0,
        0,
        layer,
        -1,
        0,
    )
    found = [
        (line.GetField(0), np.array(line.GetGeometryRef().GetPoints())[:, :2]) for line in layer
    ]
    return [
        (min(levels, key=lambda level: abs(level - at)), points)
        for at, points in found
        if len(points) > 1
    ]
