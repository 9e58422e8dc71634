"""The terrain from a raster's cells: nodata is never a height."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..findings import Findings, InputError
from ..scene.terrain import Terrain
from .grid_gaps import fill_gaps

LOWEST, HIGHEST = -500.0, 9000.0  # m; anything else is a marker such as -9999
SMALL_HOLE = 50.0  # m across, or three cells of a coarse grid


def terrain_of(
    name: str,
    cells: Array,
    corner: tuple[float, float],
    size: tuple[float, float],
    findings: Findings,
) -> Terrain:
    """`cells` run from south to north, with NaN for nodata; `corner` is the first one's centre."""
    markers = (cells < LOWEST) | (cells > HIGHEST)
    if markers.any():
        findings.warn(
            f"Terrain '{name}': {markers.sum()} cells hold an impossible height such as "
            f"{cells[markers][0]:g} and were taken as nodata."
        )
        cells = np.where(markers, np.nan, cells)
    gaps = np.isnan(cells)
    if gaps.all():
        raise InputError(f"Terrain '{name}' holds only nodata at the site. Use one that covers it.")
    zeros = cells == 0
    if zeros.any() and np.nanmin(np.where(zeros, np.inf, cells)) > 10 and not (zeros | gaps).all():
        findings.warn(
            f"Terrain '{name}': {zeros.sum()} cells are exactly 0, far below all others, and were "
            "used as heights. If they are gaps, set the raster's nodata value to 0."
        )
    unknown = None
    if gaps.any():
        cells, width = fill_gaps(cells, *size)
        unknown = width > max(SMALL_HOLE, 4 * max(size))
        if (gaps & ~unknown).any():
            findings.warn(
                f"Terrain '{name}': {(gaps & ~unknown).sum()} nodata cells in small holes were "
                "filled from their surroundings."
            )
        if unknown.any():
            findings.warn(
                f"Terrain '{name}': {unknown.sum()} nodata cells lie outside its data or in holes "
                f"over {SMALL_HOLE:g} m across. Sound crosses them at the heights of their edges; "
                "a receiver or cell there gets no level."
            )
    if min(cells.shape) < 2:
        raise InputError(f"Terrain '{name}' is a single cell wide. Use a finer or larger one.")
    return Terrain(np.ascontiguousarray(cells, float), *corner, *size, unknown=unknown)
