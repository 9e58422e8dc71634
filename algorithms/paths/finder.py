"""The path finder: from a site, sources and receivers to tables of paths."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Array
from ..findings import Findings, Progress
from ..geometry.strips import Rays
from ..scene.site import Receivers, Site
from ..scene.sources import SourcePieces
from . import fan as fans
from .corners import Corners
from .fan import Fan
from .settings import Settings
from .space import Space
from .table import BandCorners, Paths, Wedges
from .tracer_numpy import trace_with_corners
from .tracers import NUMPY, fastest_tracer
from .windows import Windows

# A receiver gets this many times the corners from this share of the sampling's exposure on.
MORE_CORNERS, CORNER_EXPOSURE = 5, 0.5


class PathFinder:
    """`reach` is the standard's limit for each side of each face; see `Space`."""

    def __init__(
        self,
        site: Site,
        pieces: SourcePieces,
        reach: Array,
        settings: Settings,
        findings: Findings,
        progress: Progress,
    ) -> None:
        self.site, self.pieces, self.settings = site, pieces, settings
        order = settings.reflections if (reach > 0).any() else 0
        self.space = Space(site, pieces, reach, order, settings)
        self.tracer = (
            fastest_tracer(self.space, findings, progress) if settings.use_numba else NUMPY
        )
        self.sampling = settings.accuracy.reflected if order else settings.accuracy.direct
        self._corners = Corners(site.outlines)
        self._windows = Windows(site.outlines, pieces, order, self.sampling)

    def converge(
        self,
        receivers: Receivers,
        energy_of: Callable[[Receivers, Wedges, Paths], Array],
        periods: int,
    ) -> tuple[Fan, Array]:
        """The fan that is fine enough for these receivers, and its energy [wedge, period]."""
        sampling = self.sampling

        def sums(wedges: Wedges) -> Array:
            total = np.zeros((len(wedges), periods))
            for paths in self.paths(receivers, wedges):
                energy = energy_of(receivers, wedges, paths)
                if len(paths):
                    first = paths.wedge.min()
                    for period in range(periods):
                        block = np.bincount(paths.wedge - first, energy[:, period])
                        total[first : first + len(block), period] += block
            return total

        def retraced(fan: Fan, whole: Array, energy: Array) -> tuple[Fan, Array]:
            new = np.flatnonzero(np.bincount(whole)[whole] > 1)
            energy = energy.take(whole, 0)
            energy[new] = sums(fan.take(new))
            return fan, energy

        points = receivers.position[:, :2]
        # Without reflections, what stands behind the last source cannot matter.
        depths = [None] * len(points) if self.space.order else self._windows.depths(points)
        edges = [self._corners.shadow_edges(p, sampling.corners, d) for p, d in zip(points, depths)]
        fan = fans.first_fan(edges, sampling.rays)
        energy = sums(fan)

        # That first result shows where something strong could hide between the rays.
        borders = self._closer_look(points, depths, fans.totals(fan, energy))
        density = fans.density_needed(fan, energy, sampling)
        if density.max() > 1 or any(map(len, borders)):
            fan, whole = fans.cut(fan, borders)
            fan, part = fans.split(fan, fans.parts_for(fan, sampling.rays * density[fan.receiver]))
            fan, energy = retraced(fan, whole[part], energy)

        for _ in range(sampling.rounds):
            counts = fans.splits_needed(fan, energy, sampling.tolerance)
            if counts.max() == 1:
                break
            fan, energy = retraced(*fans.split(fan, counts), energy)
        return fan, energy

    def _closer_look(self, points: Array, depths: Array, energy: Array) -> list[Array]:
        """For each receiver the further directions in which to cut its fan."""
        sampling = self.sampling
        exposure, borders = self._windows.exposure(points, energy), []
        for point, depth, total, exposed in zip(points, depths, energy, exposure):
            excess, found = exposed.max(initial=0.0) / sampling.exposure, [np.zeros(0)]
            if excess > CORNER_EXPOSURE:
                found.append(
                    self._corners.shadow_edges(point, MORE_CORNERS * sampling.corners, depth)
                )
            if excess > 1:
                found.append(self._windows.borders(point, total, exposed))
            borders.append(np.concatenate(found))
        return borders

    def paths(self, receivers: Receivers, wedges: Wedges) -> Iterator[Paths]:
        for paths in self.tracer.trace(self.space, receivers, wedges):
            yield self._completed(receivers, wedges, paths)

    def paths_with_corners(
        self, receivers: Receivers, wedges: Wedges
    ) -> Iterator[tuple[Paths, BandCorners]]:
        for paths, corners in trace_with_corners(self.space, receivers, wedges):
            yield self._completed(receivers, wedges, paths), corners

    def legs(self, receivers: Receivers, wedges: Wedges, paths: Paths) -> list[Rays]:
        """The straight stretches of each path, from the receiver on; spare ones have no length."""
        x, y, _ = receivers.position[wedges.receiver[paths.wedge]].T
        angle, start = wedges.middle[paths.wedge], np.zeros(len(paths))
        dx, dy, legs = np.cos(angle), np.sin(angle), []
        for side, at in zip(paths.reflector.T, paths.reflector_at.T):
            end = np.where(side >= 0, at, paths.plan_distance)
            legs.append(Rays(x, y, dx, dy, start, end))
            along_x, along_y = np.where(side >= 0, self.space.face_direction[side // 2].T, (dx, dy))
            twice = 2 * (dx * along_x + dy * along_y)
            x, y = x + end * dx, y + end * dy
            dx, dy = twice * along_x - dx, twice * along_y - dy
            x, y, start = x - end * dx, y - end * dy, end
        return [*legs, Rays(x, y, dx, dy, start, paths.plan_distance)]

    def _completed(self, receivers: Receivers, wedges: Wedges, paths: Paths) -> Paths:
        """Add the berms to the ground, and give no share to paths beyond the user's limits."""
        settings, earthworks = self.settings, self.site.earthworks
        if not earthworks and settings.radius == settings.reflector_range == np.inf:
            return paths
        legs = self.legs(receivers, wedges, paths)
        if earthworks:
            area = sum(earthworks.section_area(leg) for leg in legs)
            paths.mean_ground = paths.mean_ground + area / paths.plan_distance
        receiver = np.array([legs[0].x, legs[0].y])
        *turns, source = (np.array(leg.at(slice(None), leg.end)) for leg in legs)
        within = np.hypot(*(source - receiver)) <= settings.radius
        for turn in turns:
            away = np.minimum(np.hypot(*(turn - receiver)), np.hypot(*(turn - source)))
            within &= away <= settings.reflector_range
        paths.share = paths.share * within
        return paths
