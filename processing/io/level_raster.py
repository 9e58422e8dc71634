"""A GeoTIFF of levels, whose second band says why a cell has none."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
from osgeo import gdal

from ...algorithms.arrays import Array, to_level
from ...algorithms.model.places import Grid
from .rasters import NODATA, checked

LEVEL, NO_SOUND, NO_PLACE = range(3)
RECORD_KEY = "PEGELWERK_RUN"


class LevelRaster:
    def __init__(self, path: str, grid: Grid, wkt: str, band_name: str) -> None:
        self._failure = f"The raster for '{band_name}' could not be written"
        options = ["COMPRESS=DEFLATE", "INTERLEAVE=BAND", "BIGTIFF=IF_SAFER"]
        create = gdal.GetDriverByName("GTiff").Create
        self._dataset = checked(
            self._failure, create, path, grid.columns, grid.rows, 2, gdal.GDT_Float64, options
        )
        self._dataset.SetGeoTransform((grid.left, grid.spacing, 0, grid.top, 0, -grid.spacing))
        self._dataset.SetProjection(wkt)
        for number, name in ((1, band_name), (2, "status")):
            self._dataset.GetRasterBand(number).SetDescription(name)
            self._dataset.GetRasterBand(number).SetNoDataValue(NODATA)
        self._dataset.GetRasterBand(1).SetUnitType("dB(A)")

    def write(self, first_row: int, energy: Array) -> None:
        """Rows of cells, with NaN where there is no valid place."""
        status = np.where(np.isnan(energy), NO_PLACE, np.where(energy > 0, LEVEL, NO_SOUND))
        levels = np.nan_to_num(to_level(energy), nan=NODATA)
        for number, cells in ((1, levels), (2, status.astype(float))):
            checked(
                self._failure, self._dataset.GetRasterBand(number).WriteArray, cells, 0, first_row
            )

    def close(self, record: dict[str, Any]) -> None:
        self._dataset.SetMetadataItem(RECORD_KEY, json.dumps(record))
        checked(self._failure, self._dataset.FlushCache)
        self.abandon()

    def abandon(self) -> None:
        self._dataset = None
