"""What a receiver's level is made of: its sources and its paths."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .arrays import Array, to_level
from .engine import Chunk, Engine
from .findings import Progress
from .paths.table import BandCorners, Paths


def energy_by_source(engine: Engine, chunk: Chunk, sources: int, progress: Progress) -> Array:
    """Energy [receiver, source, period]; it sums to the chunk's own."""
    total = np.zeros((len(chunk.receivers) * sources, engine.periods))
    for paths in engine.finder.paths(chunk.receivers, chunk.fan):
        progress.check()
        cell = chunk.fan.receiver[paths.wedge] * sources + engine.pieces.source[paths.piece]
        for period, energy in enumerate(engine.path_energy(chunk.receivers, chunk.fan, paths).T):
            total[:, period] += np.bincount(cell, energy, len(total))
    return total.reshape(-1, sources, engine.periods)


@dataclass
class PathRecords:
    """Paths that bring sound to one receiver."""

    receiver: int  # row in the chunk
    source: Array
    size: Array  # m or m² of the source that each path stands for
    power_level: Array  # [path, period], per m or m², with all corrections
    surcharge: Array  # [path, period], by the receiver's place
    level: Array  # [path, period]
    edges: Array
    reflectors: list[list[int]]  # rows of the site's obstacles, from the source on
    terms: dict[str, Array]
    lines: list[Array]  # points x, y, z from the source to the receiver


def path_records(engine: Engine, chunk: Chunk) -> Iterator[PathRecords]:
    pieces, owner = engine.pieces, engine.site.faces.owner
    for receiver in range(len(chunk.receivers)):
        fan = chunk.fan.take(np.flatnonzero(chunk.fan.receiver == receiver))
        for paths, corners in engine.finder.paths_with_corners(chunk.receivers, fan):
            energy = engine.path_energy(chunk.receivers, fan, paths)
            rows = np.flatnonzero(energy.any(1))
            if not len(rows):
                continue
            lines = _lines(engine.finder.legs(chunk.receivers, fan, paths), paths, corners)
            paths = paths.take(rows)
            yield PathRecords(
                receiver,
                pieces.source[paths.piece],
                paths.share * pieces.size[paths.piece],
                to_level(pieces.power_at(paths.piece, paths.position)),
                engine.surcharge(chunk.receivers, fan, paths),
                to_level(energy[rows]),
                paths.edges,
                [
                    [owner[s // 2] for s in sides[::-1] if s >= 0]
                    for sides in paths.reflector.tolist()
                ],
                engine.standard.terms(paths),
                [lines[row] for row in rows],
            )


def _lines(legs: list[Array], paths: Paths, corners: BandCorners) -> list[Array]:
    """Each path along its band: over the edges, and through the points of reflection."""
    every = np.arange(len(paths))
    span = paths.plan_distance.max() + 1
    path = np.concatenate([every, corners.path, every])
    at = np.concatenate([np.zeros(len(paths)), corners.at, paths.plan_distance])
    z = np.concatenate([paths.receiver_z, corners.z, paths.source_z])
    order = np.lexsort((at, path))
    turning, reflection = np.nonzero(paths.reflector >= 0)
    turn_at = paths.reflector_at[turning, reflection]
    turn_z = np.interp(turning * span + turn_at, (path * span + at)[order], z[order])
    path, at, z = map(np.concatenate, ((path, turning), (at, turn_at), (z, turn_z)))
    order = np.lexsort((-at, path))
    path, at, z = path[order], at[order], z[order]
    x, y = legs[0].at(path, at)
    for leg in legs[1:]:
        x, y = np.where(at > leg.start[path], leg.at(path, at), (x, y))
    return np.split(np.column_stack([x, y, z]), np.flatnonzero(np.diff(path)) + 1)
