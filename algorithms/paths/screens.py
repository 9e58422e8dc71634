"""What screens a path, for standards that ask more than the tracer tells.

They count an edge just below the line of sight, and leave out an obstacle that is too narrow
for the wavelength.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Rows, best_of_each
from ..geometry.strips import build_strips
from ..scene.site import NO_FACE, Site
from ..scene.widths import Widths
from .sections import Edges, crossed_faces, hills, sight_line, stretch
from .traced import Traced


@dataclass
class Screens(Rows):
    """The path over the top. Lengths in m, in space."""

    edges: Array  # that the band runs over; 0 for a free line of sight
    detour: Array  # for a free line the negative detour over the nearest edge, or -inf
    source_leg: Array
    receiver_leg: Array
    between: Array  # from the first edge to the last
    # The rest is known for direct paths and for free lines of sight alone.
    offset: Array  # largest distance of the band from the line of sight
    over_ground: Array  # whether the terrain or a berm is one of its edges
    face: Array  # of the edge next to the source; NO_FACE for the terrain, or for none
    face_at: Array  # that edge's plan distance from the receiver


class ScreenFinder:
    """`longest` is the longest wavelength in m that will be asked for."""

    def __init__(self, site: Site, longest: float) -> None:
        self._site, self._widths = site, Widths(site, longest)
        self._slim = np.flatnonzero(self._widths.is_slim)
        self._slim_strips = build_strips(site.faces.plan[self._slim])

    def screens(self, traced: Traced, path: Array, wavelength: Array) -> Screens:
        """For each pair of a path and a wavelength, which an obstacle's width must exceed."""
        paths = traced.paths
        found = _screens_of(paths.edges, paths.band, paths.receiver_leg, paths.source_leg, traced)
        rows = np.flatnonzero((paths.edges == 0) | (traced.order == 0))
        found.put(rows, self._surveyed(traced.take(rows), 0.0))
        found = found.take(path)
        if len(self._slim):
            slim = crossed_faces(traced, self._slim_strips, self._slim)
            narrowest = np.full(len(paths), np.inf)
            np.minimum.at(narrowest, slim.path, self._across(traced, slim))
            concerned = np.flatnonzero(narrowest[path] <= wavelength)
            some = traced.take(path[concerned])
            found.put(concerned, self._surveyed(some, wavelength[concerned]))
        return found

    def _across(self, traced: Traced, edges: Edges) -> Array:
        """How wide each edge's obstacle is at right angles to its path."""
        dx, dy = traced.legs[0].dx[edges.path], traced.legs[0].dy[edges.path]
        for leg in traced.legs[1:]:
            on_it = edges.at > leg.start[edges.path]
            dx, dy = np.where(on_it, (leg.dx[edges.path], leg.dy[edges.path]), (dx, dy))
        return self._widths.across(edges.face, dx, dy)

    def _surveyed(self, traced: Traced, wavelength: Array) -> Screens:
        site, paths, tops = self._site, traced.paths, crossed_faces(traced)
        if np.ndim(wavelength):
            tops = tops.take(self._across(traced, tops) > wavelength[tops.path])
        # A reflected path that the tracer found free has no terrain above its line of sight.
        rows = np.flatnonzero(paths.edges > 0)
        high = hills(traced.take(rows))[0]
        high.path = rows[high.path]
        band = stretch(traced, Edges.join([tops, high]))
        found = _screens_of(band.edges, band.band, band.receiver_leg, band.source_leg, traced)

        corners = band.corners
        rise = corners.z - sight_line(traced, corners.path, corners.at)
        np.maximum.at(found.offset, corners.path, rise)
        found.offset *= paths.plan_distance / paths.distance
        found.over_ground[corners.path[site.is_ground[corners.face]]] = True
        nearest = corners.take(best_of_each(corners.path, -corners.at))
        found.face[nearest.path], found.face_at[nearest.path] = nearest.face, nearest.at

        low = tops.take((band.edges[tops.path] == 0) & ~site.is_ground[tops.face])
        low = low.take(_stands_out(traced, low))
        own = paths.take(low.path)
        to_receiver = np.hypot(low.at, low.z - own.receiver_z)
        to_source = np.hypot(own.plan_distance - low.at, low.z - own.source_z)
        detour = np.minimum(own.distance - to_receiver - to_source, 0.0)
        best = best_of_each(low.path, -detour)
        row = low.path[best]
        found.detour[row], found.face[row] = detour[best], low.face[best]
        found.source_leg[row], found.receiver_leg[row] = to_source[best], to_receiver[best]
        found.face_at[row] = low.at[best]
        return found


def _screens_of(
    edges: Array, band: Array, receiver_leg: Array, source_leg: Array, traced: Traced
) -> Screens:
    screened, count = edges > 0, len(edges)
    return Screens(
        edges.copy(),
        np.where(screened, np.maximum(band - traced.paths.distance, 0.0), -np.inf),
        source_leg * screened,
        receiver_leg * screened,
        np.maximum(band - source_leg - receiver_leg, 0.0) * (edges > 1),
        np.zeros(count),
        np.zeros(count, bool),
        np.full(count, NO_FACE),
        np.zeros(count),
    )


def _stands_out(traced: Traced, edges: Edges) -> Array:
    """Whether each edge lies above the ground; a buried one is none."""
    return edges.z > traced.site.terrain.height(*traced.places(edges.path, edges.at))
