"""Filling the gaps (NaN) of a grid."""

from __future__ import annotations

import numpy as np

from ..arrays import Array


def fill_gaps(values: Array, dx: float = 1.0, dy: float = 1.0) -> tuple[Array, Array]:
    """The filled grid, and for each cell the width of the gap that was bridged.

    A gap between known cells is interpolated along its row and column, which is exact on a
    plane. Elsewhere the nearest known value continues, and the width is infinite.
    """
    if np.isnan(values).all():
        raise ValueError("the grid holds no value")
    filled, width = values.copy(), np.zeros(values.shape, np.float32)
    row, column = np.nonzero(np.isnan(values))
    in_row = _neighbours(values, row, column, dx)
    in_column = _neighbours(values.T, column, row, dy)
    value, distance = (np.concatenate(pair) for pair in zip(in_row, in_column))
    spans = distance[::2] + distance[1::2]
    weight = 1 / (distance * np.repeat(spans, 2, 0))
    nearest = np.take_along_axis(value, distance.argmin(0)[None], 0)[0]
    between = (np.nan_to_num(value) * weight).sum(0) / np.maximum(weight.sum(0), 1e-300)
    filled[row, column] = np.where(np.isfinite(spans.min(0)), between, nearest)
    width[row, column] = spans.min(0)
    # Cells whose whole row and column are empty have neighbours now.
    return (fill_gaps(filled, dx, dy)[0] if np.isnan(filled).any() else filled), width


def _neighbours(values: Array, row: Array, column: Array, step: float) -> tuple[Array, Array]:
    """Values and distances [side, gap cell] of the known cells before and after, in the row."""
    count = values.shape[1]
    place, known = np.arange(count, dtype=np.int32), ~np.isnan(values)
    before = np.maximum.accumulate(np.where(known, place, -1), 1)[row, column]
    after = np.minimum.accumulate(np.where(known, place, count)[:, ::-1], 1)[:, ::-1][row, column]
    sides = np.array([before, after])
    exists = (sides >= 0) & (sides < count)
    value = np.where(exists, values[row, sides.clip(0, count - 1)], np.nan)
    return value, np.where(exists, np.abs(sides - column) * step, np.inf)
