"""What the compiled kernels share. Importing this module needs numba."""

from __future__ import annotations

import math

import numpy as np
from numba import njit

from ..arrays import Array
from ..geometry.strips import COS, DIRECTIONS, SIN, Strips

# The kernels allocate nothing, so they can do without numba's costly reference counts.
compiled = njit(cache=True, nogil=True, error_model="numpy", _nrt=False)


@compiled
def frame_of(dx: float, dy: float) -> int:
    """The direction of the strips that is nearest to a ray's."""
    return math.floor(math.atan2(dy, dx) * (DIRECTIONS / np.pi) + 0.5) % DIRECTIONS


@compiled
def slot_ranges(
    strips: Strips, ray: Array, start: float, end: float, spread: float, ranges: Array
) -> int:
    """`strips.candidates` for one ray: fills `ranges` with first and last slots."""
    x, y, dx, dy, frame = ray[0] - strips.centre_x, ray[1] - strips.centre_y, ray[2], ray[3], ray[4]
    cos, sin = COS[frame] / strips.width, SIN[frame] / strips.width
    middle = strips.radius / strips.width
    a, b = x * cos + y * sin + middle, y * cos - x * sin + middle
    da, db = dx * cos + dy * sin, dy * cos - dx * sin
    reach = (strips.margin + spread) / strips.width * 1.01
    low = max(a + min(da * start, da * end) - reach * 1.1, 0.0)
    high = min(a + max(da * start, da * end) + reach * 1.1, strips.across - 0.5)
    slope = db / da if abs(db / da) >= 1e-9 else 1e-9
    b0, run = b - slope * a, 1 / slope
    mean, half = b0 + slope * (low + high) / 2, abs(slope) * (high - low) / 2 + reach
    stays, count = (reach + 0.5) * abs(run), 0
    if high >= low:
        last = min(math.floor(mean + half), strips.across - 1)
        for strip in range(max(math.floor(mean - half), 0), last + 1):
            meets, row = (strip + 0.5 - b0) * run, (frame * strips.across + strip) * strips.across
            ranges[count, 0] = strips.starts[row + int(min(max(meets - stays, low), high))]
            ranges[count, 1] = strips.starts[row + int(max(min(meets + stays, high), low)) + 1]
            count += 1
    return count
