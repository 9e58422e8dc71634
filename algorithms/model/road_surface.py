"""The road's surface beside a barrier, which plans count its height from."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..arrays import Array, best_of_each
from ..findings import UNWATCHED, Findings
from ..geometry import segments as seg
from ..geometry.boxes import SegmentIndex
from ..scene.terrain import Terrain
from ..schema.fields import folded
from .feature import Feature
from .roads import Axis, axes_of

REACH = 100.0  # m from a barrier to its road's axis
# Another road leaves a doubt if it is less than twice as far, and this much higher or lower.
RIVAL, OTHER_LEVEL = 2.0, 0.5  # m


class RoadSurfaces:
    def __init__(self, roads: Sequence[Feature], terrain: Terrain) -> None:
        self._roads, self._terrain = roads, terrain

    @cached_property
    def _axes(self) -> list[Axis]:
        # What is wrong with the roads is reported when they become sources.
        axes = axes_of(self._roads, self._terrain, Findings(), UNWATCHED)
        return [axis for axis in axes if axis.road["lage"] != "tunnel"]

    def beside(self, barrier: Feature, points: Array, findings: Findings) -> Array:
        """For each point the height of the nearest place on the axis of the barrier's road."""
        axes = self._axes_for(barrier)
        lines = [axis.shifted(0.0, self._terrain) for axis in axes]
        owner = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
        ends = np.vstack([np.column_stack([line[:-1, 2], line[1:, 2]]) for line in lines])
        index = SegmentIndex(np.vstack([seg.of_line(line) for line in lines]))
        point, segment, t, away = index.near(points[:, :2], REACH)
        if len(np.unique(point)) < len(points):
            raise barrier.origin.error(
                f"'hoehe' counts from the road, but part of it is over {REACH:g} m from any. "
                "Shorten it, or give 'z_abs'.",
                "h_bezug",
            )
        z = seg.between(ends[segment], t)
        nearest = best_of_each(point, np.round(away, 6), -z)
        # A road that only continues the nearest one is nearest at its end, and is no rival.
        own = best_of_each(point * len(lines) + owner[segment], away)
        tips = np.array([line[[0, -1], :2] for line in lines])[owner[segment[own]]]
        foot = seg.points_at(index.segments[segment[own]], t[own])
        rival = own[np.abs(tips - foot[:, None]).max(2).min(1) > 1e-6]
        chosen = nearest[point[rival]]
        if (
            (away[rival] < RIVAL * away[chosen]) & (np.abs(z[rival] - z[chosen]) > OTHER_LEVEL)
        ).any():
            taken = ", ".join(sorted({str(axes[k].road.origin) for k in owner[segment[nearest]]}))
            findings.add(
                barrier.origin,
                f"roads at several levels are near. 'hoehe' counts from the nearest ({taken}); "
                "to choose one, put its name into 'h_strasse'.",
            )
        return z[nearest]

    def _axes_for(self, barrier: Feature) -> list[Axis]:
        if not self._axes:
            raise barrier.origin.error(
                "'hoehe' counts from the road, but this run has no ROADS above the ground. "
                "'Barrier tops' turns such heights into absolute ones.",
                "h_bezug",
            )
        name = barrier["h_strasse"]
        axes = [a for a in self._axes if not name or folded(a.road["name"] or "") == folded(name)]
        if not axes:
            raise barrier.origin.error(
                f"no road of this variant is called '{name}'. Give a road's 'name', or clear it.",
                "h_strasse",
            )
        return axes
