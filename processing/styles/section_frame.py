"""The frame of a section's picture: its scales and axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from qgis.PyQt.QtCore import QRectF

from ...algorithms.core.arrays import FloatArray
from ...algorithms.rules.assessment import german
from ...algorithms.section_maps.outline import Outline
from .canvas import INK, Canvas, rectangle

# Places and sizes, in the canvas's units.
LEFT = 62
RIGHT = 782
EARTH = 52  # below the lowest ground; it holds the labels
_LEAST_HEIGHT = 85
_MOST_HEIGHT = 400
_TICK = 4
_STATION_TICKS_APART = 50
_HEIGHT_TICKS_APART = 20
_EXAGGERATIONS = (1, 2, 3, 5, 10, 20, 50, 100)


@dataclass(frozen=True)
class SectionFrame:
    """Where a section's stations and heights lie on the canvas."""

    length: float  # m
    lowest: float  # the absolute height of the lowest ground
    highest: float
    scale: float  # units for each m along the line
    exaggeration: int  # of the heights
    top: float  # its place on the canvas

    @classmethod
    def around(cls, outline: Outline, variants: Sequence[Outline], top: float) -> SectionFrame:
        """Its scales fit all variants of the line, and are equal unless that is too flat."""
        lowest = min(z for _, z in outline.terrain)
        highest = max(outline.top, lowest + 1.0)
        height = max(highest, *(variant.top for variant in variants)) - lowest
        scale = min((RIGHT - LEFT) / outline.length, _MOST_HEIGHT / height)
        high_enough = (
            factor for factor in _EXAGGERATIONS if factor * scale * height >= _LEAST_HEIGHT
        )
        exaggeration = next(high_enough, _EXAGGERATIONS[-1])
        return cls(outline.length, lowest, highest, scale, exaggeration, top)

    @property
    def height_scale(self) -> float:
        """Units for each m of height."""
        return self.scale * self.exaggeration

    @property
    def area(self) -> QRectF:
        """All within the axes, on whole units."""
        height = (self.highest - self.lowest) * self.height_scale + EARTH
        return QRectF(LEFT, self.top, math.ceil(self.length * self.scale), math.ceil(height))

    def x(self, station: float) -> float:
        """The place of a station."""
        return LEFT + station * self.scale

    def y(self, z: float) -> float:
        """The place of an absolute height."""
        return self.top + (self.highest - z) * self.height_scale

    def places(self, profile: ArrayLike) -> FloatArray:
        """The places of points that are given as station and height."""
        station, z = np.transpose(np.asarray(profile, float))
        return np.column_stack([self.x(station), self.y(z)])

    def paint_axes(self, canvas: Canvas) -> None:
        """Paint the rim with its ticks, and the titles of the axes."""
        area = self.area
        canvas.line(rectangle(LEFT, self.top, area.right(), area.bottom()), INK)
        for station in _ticks(0.0, self.length, _STATION_TICKS_APART / self.scale):
            x = self.x(station)
            canvas.line([(x, area.bottom()), (x, area.bottom() + _TICK)], INK)
            canvas.text(x, area.bottom() + 13, german(station), size=12)
        bottom = self.lowest - EARTH / self.height_scale
        for z in _ticks(bottom, self.highest, _HEIGHT_TICKS_APART / self.height_scale):
            y = self.y(z)
            canvas.line([(LEFT - _TICK, y), (LEFT, y)], INK)
            canvas.line([(area.right(), y), (area.right() + _TICK, y)], INK)
            canvas.text(LEFT - 7, y, german(z).replace("-", "−"), "right", size=12)
        stretched = f" (Höhen {self.exaggeration}-fach überhöht)" if self.exaggeration > 1 else ""
        canvas.text(area.center().x(), area.bottom() + 30, f"Station in m{stretched}")
        heights = "Höhe in m" if self.lowest == 0 else "Absolute Höhe in m"  # 0 without a terrain
        canvas.upright_text(14, area.center().y(), heights)


def _ticks(low: float, high: float, least_step: float) -> list[float]:
    """The multiples of a round step within a range."""
    steps = (digit * 10.0**power for power in range(-2, 7) for digit in (1, 2, 5))
    step = next(step for step in steps if step >= least_step)
    numbers = range(math.ceil(low / step), math.floor(high / step + 1e-6) + 1)
    return [number * step for number in numbers]
