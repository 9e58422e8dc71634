"""Round scales, and the part of the world that a sheet shows."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import count

from qgis.core import QgsRectangle

Size = tuple[float, float]  # of a map on paper, in mm
_STEPS = (100, 125, 150, 200, 250, 300, 350, 400, 500, 600, 750)
LARGEST = 250  # a single receiver would otherwise fill the sheet


def round_scale(extent: QgsRectangle, size: Size) -> int:
    """The largest at which all of it fits."""
    needed = 1000 * max(extent.width() / size[0], extent.height() / size[1]) - 1e-6
    scales = (step * 10**power for power in count() for step in _STEPS)
    return next(scale for scale in scales if scale >= max(needed, LARGEST))


def window(x: float, y: float, size: Size, scale: float) -> QgsRectangle:
    """What a map of this size shows around a point."""
    across, down = (side * scale / 2000 for side in size)
    return QgsRectangle(x - across, y - down, x + across, y + down)


def tile_counts(extent: QgsRectangle, size: Size, scale: float) -> list[int]:
    sides = (extent.width(), extent.height())
    return [max(math.ceil(1000 * s / (mm * scale) - 1e-6), 1) for s, mm in zip(sides, size)]


def tiles(extent: QgsRectangle, size: Size, scale: float) -> list[QgsRectangle]:
    """Equal parts that each fit, in the order of reading."""
    columns, rows = tile_counts(extent, size, scale)
    width, height = extent.width() / columns, extent.height() / rows
    corners = (
        (extent.xMinimum() + column * width, extent.yMaximum() - row * height)
        for row in range(rows)
        for column in range(columns)
    )
    return [QgsRectangle(x, y - height, x + width, y) for x, y in corners]


def round_length(most: float) -> float:
    """The longest of 1, 2 and 5 times a power of ten that is no longer."""
    power = 10 ** math.floor(math.log10(most))
    return float(next(k * power for k in (5, 2, 1) if k * power <= most))


def around(boxes: Iterable[QgsRectangle], margin: float = 0.0) -> QgsRectangle:
    """`margin` is a share of the longer side."""
    corners = [(b.xMinimum(), b.yMinimum(), b.xMaximum(), b.yMaximum()) for b in boxes]
    left, bottom, right, top = (
        pick(side) for pick, side in zip((min, min, max, max), zip(*corners))
    )
    pad = margin * max(right - left, top - bottom, 50.0)
    return QgsRectangle(left - pad, bottom - pad, right + pad, top + pad)
