"""The corners that cast shadows near a receiver."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import segments as seg
from ..scene.buildings import SAME_PLACE
from ..scene.faces import Faces

STEP = 0.3  # m; a smaller step between two tops is no corner


class Corners:
    def __init__(self, faces: Faces) -> None:
        direction = seg.directions(faces.plan)
        points = np.vstack([faces.plan[:, :2], faces.plan[:, 2:]])
        away, top = np.vstack([direction, -direction]), faces.top.T.ravel()
        place = np.round(points / SAME_PLACE) @ (1.0, 1.0j)
        order = np.argsort(place, kind="stable")
        _, first, count = np.unique(place[order], return_index=True, return_counts=True)
        one, other = order[first], order[first + count - 1]
        # Where just two faces of one height meet, the corner casts a shadow only if both lie on
        # the same side of the ray. Every other corner gets the same face twice: it always does.
        plain = (count == 2) & (np.abs(top[one] - top[other]) < STEP)
        other = np.where(plain, other, one)
        bent = ~plain | (np.abs(seg.cross(away[one], away[other])) > 1e-3)
        self._x, self._y = points[one[bent]].T.copy()
        self._sides = away[one[bent]], away[other[bent]]

    def shadow_edges(self, x: float, y: float, most: int) -> Array:
        """Directions from (x, y) in which an obstacle ends, among the `most` nearest corners."""
        dx, dy, (one, other) = self._x - x, self._y - y, self._sides
        if len(dx) > most:
            near = np.argpartition(dx * dx + dy * dy, most)[:most]
            dx, dy, one, other = dx[near], dy[near], one.take(near, 0), other.take(near, 0)
        same_side = (dx * one[:, 1] - dy * one[:, 0]) * (dx * other[:, 1] - dy * other[:, 0]) >= 0
        return np.arctan2(dy[same_side], dx[same_side])
