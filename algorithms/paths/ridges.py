"""Ridges of the terrain and of berms that stay below a path's line of sight."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, blocks
from ..geometry import segments as seg
from ..geometry.strips import Rays, build_strips, crossings
from ..scene.site import NO_FACE, Site
from .screens import in_order, nearest_of
from .sections import SAMPLES_AT_ONCE
from .table import Edges
from .traced import Traced

# By this much a ridge rises above the line between the ground at both ends of a leg. Less is
# the roughness of the ground, which would otherwise screen every source that lies on it.
PROMINENCE = 0.5  # m


class Ridges:
    def __init__(self, site: Site) -> None:
        self._site, self._banks = site, np.flatnonzero(site.is_ground[:-1])
        self._strips = build_strips(site.faces.plan[self._banks])

    def added_to(self, traced: Traced, tops: Edges) -> Edges:
        """The tops, with a ridge as a free path's nearest edge wherever it is that."""
        site, is_free = self._site, traced.paths.edges == 0
        if site.terrain.is_flat and not len(self._banks):
            return tops
        rows = np.flatnonzero(is_free)
        path, legs = traced.take(rows).stretches
        found = [tops.take(is_free[tops.path])]
        for block in blocks((legs.end - legs.start) / site.terrain.profile_step, SAMPLES_AT_ONCE):
            ridges = self._along(legs.take(block))
            ridges.path = rows[path[block][ridges.path]]
            found.append(nearest_of(traced, ridges))
        nearest = nearest_of(traced, Edges.join(found))
        return in_order(Edges.join([tops.take(~is_free[tops.path]), nearest]))

    def _along(self, legs: Rays) -> Edges:
        site, found = self._site, [Edges.none()]
        if not site.terrain.is_flat:
            leg, u = site.terrain.profile_points(legs)
            z = site.terrain.height(*legs.at(leg, u))
            found.append(Edges(leg, u, z, np.full(len(u), NO_FACE)))
        if len(self._banks):
            leg, face, u, t, _ = crossings(self._strips, legs)
            face = self._banks[face]
            found.append(Edges(leg, u, seg.between(site.faces.top[face], t), face))
        points = Edges.join(found)
        start, end = (self._ground(legs, u) for u in (legs.start, legs.end))
        slope = (end - start) / (legs.end - legs.start)
        least = start - slope * legs.start + PROMINENCE
        return points.take(points.z > least[points.path] + slope[points.path] * points.at)

    def _ground(self, legs: Rays, u: Array) -> Array:
        return self._site.ground(np.column_stack(legs.at(slice(None), u)))
