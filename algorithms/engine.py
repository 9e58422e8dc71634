"""Sums the energy of all paths at many receivers, in chunks and on several threads."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from .arrays import Array, to_energy
from .findings import Findings, Progress
from .geometry import segments as seg
from .paths.fan import Fan, totals
from .paths.finder import PathFinder
from .paths.settings import Settings
from .paths.table import Paths, Wedges
from .scene.site import Receivers, Site
from .scene.sources import Sources

WEDGES_PER_CHUNK = 24_000
T = TypeVar("T")


class Standard(Protocol):
    """What the engine asks of a propagation method."""

    term_names: tuple[str, ...]

    def reach(self, height: Array) -> Array:
        """How far from a path's nearer end a face of this height can reflect. [m]"""

    def terms(self, paths: Paths) -> dict[str, Array]:
        """Every term of each path."""

    def transmission(self, paths: Paths) -> Array:
        """Energy at the receiver per unit of sound power."""


@dataclass
class Chunk:
    """Some receivers, with the fan whose paths make up their levels."""

    rows: slice
    receivers: Receivers
    fan: Fan
    energy: Array  # [receiver, period]


class Engine:
    def __init__(
        self,
        site: Site,
        sources: Sources,
        standard: Standard,
        settings: Settings,
        findings: Findings,
        progress: Progress,
    ) -> None:
        self.site, self.sources, self.standard = site, sources, standard
        pieces = self.pieces = sources.pieces
        faces = site.faces
        # On a slope the ground between a face's ends can lie lower than at both.
        dip = 0.0 if site.terrain.is_flat else seg.lengths(faces.plan) / 4
        ground = np.minimum(*(site.terrain.height(*faces.plan.T[k : k + 2]) for k in (0, 2))) - dip
        height = faces.top.max(1) - np.maximum(faces.base, ground)
        reach = standard.reach(height)[:, None] * np.isfinite(faces.loss)
        self.finder = PathFinder(site, pieces, reach, settings, findings, progress)
        self.periods = pieces.power.shape[2]

    def surcharge(self, receivers: Receivers, wedges: Wedges, paths: Paths) -> Array:
        """dB [path, period] that the standard adds by the receiver's place."""
        if self.sources.surcharge is None:
            return np.zeros((len(paths), self.periods))
        source = self.pieces.source[paths.piece]
        return self.sources.surcharge(receivers.position, wedges.receiver[paths.wedge], source)

    def path_energy(self, receivers: Receivers, wedges: Wedges, paths: Paths) -> Array:
        """Energy [path, period] that each path brings to its receiver."""
        weight = self.standard.transmission(paths) * paths.share * self.pieces.size[paths.piece]
        energy = self.pieces.power_at(paths.piece, paths.position) * weight[:, None]
        if self.sources.surcharge is not None:
            energy *= to_energy(self.surcharge(receivers, wedges, paths))
        return energy

    def run(
        self, receivers: Receivers, digest: Callable[[Chunk], T], progress: Progress, threads: int
    ) -> Iterator[T]:
        """What `digest` makes of each chunk, in the receivers' order. 0 threads is all cores."""

        def energy_of(some: Receivers, wedges: Wedges, paths: Paths) -> Array:
            progress.check()
            return self.path_energy(some, wedges, paths)

        def work(rows: slice) -> T:
            progress.check()
            some = receivers.take(rows)
            fan, energy = self.finder.converge(some, energy_of, self.periods)
            return digest(Chunk(rows, some, fan, totals(fan, energy)))

        # The size must not depend on the threads, so that the results do not either.
        size = max(
            WEDGES_PER_CHUNK // self.finder.sampling.rays // (1 + len(self.site.faces) // 5000), 1
        )
        threads = threads or os.cpu_count() or 1
        starts, waiting = deque(range(0, len(receivers), size)), deque[Future[T]]()
        chunks = len(starts)
        with ThreadPoolExecutor(threads) as pool:
            try:
                while starts or waiting:
                    while starts and len(waiting) < 4 * threads:
                        start = starts.popleft()
                        waiting.append(pool.submit(work, slice(start, start + size)))
                    yield waiting.popleft().result()
                    progress.report(1 - (len(starts) + len(waiting)) / chunks)
            finally:
                for future in waiting:
                    future.cancel()

    def energies(self, receivers: Receivers, progress: Progress, threads: int = 0) -> Array:
        """Energy [receiver, period]."""
        chunks = self.run(receivers, lambda chunk: chunk.energy, progress, threads)
        return np.vstack([np.zeros((0, self.periods)), *chunks])
