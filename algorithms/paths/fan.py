"""The fan of wedges around each receiver, and where to make it finer.

The first fan is cut at the shadow edges of the nearer obstacles, so that gaps between them
count with their exact width. It is then split wherever its sum is still uncertain.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, expand, run_ends, run_starts
from .corners import Corners
from .settings import Accuracy
from .table import Wedges

# Borders keep clear of the round angles and exact alignments that drawn scenes are full of.
FIRST_BORDER = 0.0012345 - np.pi
BORDER_SHIFT = 1.2345e-7
NARROWEST = 2e-5  # radians
MOST_SPLITS = 4  # of one wedge in one round


@dataclass
class Fan(Wedges):
    """Wedges ordered by receiver and angle."""

    at_shadow_edge: Array  # whether the wedge starts at one


def first_fan(corners: Corners, position: Array, rays: int, accuracy: Accuracy) -> Fan:
    edges = [corners.shadow_edges(x, y, accuracy.corners) for x, y in position[:, :2].tolist()]
    # Angles count from the first border, which every receiver gets.
    turned = [np.unique(np.append((e + BORDER_SHIFT - FIRST_BORDER) % (2 * np.pi), 0)) for e in edges]
    receiver = np.repeat(np.arange(len(position)), [len(angles) for angles in turned])
    start = np.concatenate(turned)
    distinct = run_starts(receiver) | (np.diff(start, prepend=0) > NARROWEST)
    receiver, start = receiver[distinct], start[distinct]
    width = np.where(run_ends(receiver), 2 * np.pi, np.roll(start, -1)) - start
    gaps = Fan(receiver, start + FIRST_BORDER, width, start > 0)
    return split(gaps, np.ceil(width * (rays / (2 * np.pi)) - 1e-9).astype(np.intp).clip(1))[0]


def split(fan: Fan, counts: Array) -> tuple[Fan, Array]:
    """Each wedge in equal parts, and the wedge that each part comes from."""
    whole, number = expand(0, counts)
    width = (fan.width / counts)[whole]
    at_edge = fan.at_shadow_edge[whole] & (number == 0)
    return Fan(fan.receiver[whole], fan.start[whole] + number * width, width, at_edge), whole


def splits_needed(fan: Fan, energy: Array, tolerance: float) -> Array:
    """Into how many parts to split each wedge, from its energy [wedge, period]."""
    before, after = _neighbours(fan)
    share = _shares(fan, energy)
    density = share / fan.width[:, None]
    # A step to a neighbour lies anywhere between the two rays, unless it is a known shadow edge.
    step = np.abs(density - density[before]) * ~fan.at_shadow_edge[:, None]
    doubt = np.maximum(step, step[after]) * fan.width[:, None] + 0.15 * share
    doubt = _largest(doubt)
    # Neighbours are split too: splitting only what was found loud would bias the sum low.
    doubt = np.maximum(doubt, 0.5 * np.maximum(doubt[before], doubt[after]))
    counts = np.ceil(np.sqrt(doubt / tolerance) * 1.5).clip(1, MOST_SPLITS).astype(np.intp)
    return np.where((doubt > tolerance) & (fan.width > NARROWEST), counts, 1)


def density_needed(fan: Fan, energy: Array, rays: int, accuracy: Accuracy) -> Array:
    """How many times denser each receiver's first fan must be.

    Where a few wedges carry the level, as from a short source or into a courtyard, a reflection
    that slips between two rays weighs as much as they do, and nothing shows where it is.
    """
    squares = np.add.reduceat(_shares(fan, energy) ** 2, np.flatnonzero(run_starts(fan.receiver)))
    wanted = _largest(squares) * CONCENTRATION * (rays / 360) ** 0.5
    return np.where(wanted < 1.5, 1, np.minimum(np.ceil(wanted), accuracy.densest)).astype(np.intp)


CONCENTRATION = 30.0


def _largest(columns: Array) -> Array:
    return np.maximum.reduce(list(columns.T))


def _shares(fan: Fan, energy: Array) -> Array:
    total = np.add.reduceat(energy, np.flatnonzero(run_starts(fan.receiver)))
    return energy * (1 / np.maximum(total, 1e-300)).take(fan.receiver, 0)


def _neighbours(fan: Fan) -> tuple[Array, Array]:
    before, after = np.arange(len(fan)) - 1, np.arange(len(fan)) + 1
    first, last = np.flatnonzero(run_starts(fan.receiver)), np.flatnonzero(run_ends(fan.receiver))
    before[first], after[last] = last, first
    return before, after
