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


class PathFinder:
    """`reach` is the standard's limit for each side of each face; see `Space`."""

    def __init__(
        self, site: Site, pieces: SourcePieces, reach: Array, settings: Settings, findings: Findings, progress: Progress
    ) -> None:
        self.site, self.pieces, self.settings = site, pieces, settings
        order = settings.reflections if (reach > 0).any() else 0
        self.space = Space(site, pieces, reach, order, settings)
        self.tracer = fastest_tracer(self.space, findings, progress) if settings.use_numba else NUMPY
        self.rays = settings.accuracy.rays if order else settings.accuracy.direct_rays
        self._corners = Corners(site.outlines)

    def converge(
        self, receivers: Receivers, energy_of: Callable[[Paths], Array], periods: int
    ) -> tuple[Fan, Array]:
        """The fan that is fine enough for these receivers, and its energy [wedge, period]."""
        accuracy = self.settings.accuracy

        def sums(wedges: Wedges) -> Array:
            total = np.zeros((len(wedges), periods))
            for paths in self.paths(receivers, wedges):
                energy = energy_of(paths)
                if len(paths):
                    first = paths.wedge.min()
                    for period in range(periods):
                        block = np.bincount(paths.wedge - first, energy[:, period])
                        total[first : first + len(block), period] += block
            return total

        def refined(fan: Fan, energy: Array, counts: Array) -> tuple[Fan, Array]:
            fan, whole = fans.split(fan, counts)
            energy, new = energy.take(whole, 0), np.flatnonzero(counts[whole] > 1)
            energy[new] = sums(fan.take(new))
            return fan, energy

        fan = fans.first_fan(self._corners, receivers.position, self.rays, accuracy)
        energy = sums(fan)
        if self.space.order:
            density = fans.density_needed(fan, energy, self.rays, accuracy)[fan.receiver]
            counts = np.ceil(fan.width * density * self.rays / (2 * np.pi) - 1e-6).clip(1)
            fan, energy = refined(fan, energy, counts.astype(np.intp))
        for _ in range(accuracy.rounds):
            counts = fans.splits_needed(fan, energy, accuracy.tolerance)
            if counts.max() == 1:
                break
            fan, energy = refined(fan, energy, counts)
        return fan, energy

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
