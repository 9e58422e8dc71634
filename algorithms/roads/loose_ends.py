"""Roads and tracks that are drawn too short for the places that they are heard at.

This is a rough estimate in the free field. It decides on a warning, and changes no level.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString, MultiLineString, Point
from shapely.ops import nearest_points

from ..core.arrays import FloatArray, to_energy
from ..geometry.polylines import densify
from .rls19.propagation import air_absorption, ground_attenuation

NOTABLE_RISE = 1.0  # dB
SCREENED_BY = 5.0  # dB; a barrier lowers what is drawn, and not what would pass its ends
_GOING_ON = 2000.0  # m; what lies farther adds nothing
_STEP = 10.0  # m between the points that stand for a line, and their least distance to a place
_PATH_HEIGHT = 3.0  # m, about the mean between a lane and an upper storey
_JOINED = 1.0  # m; an end this near to another line goes on in that
_NAMED_SHARE = 0.1  # of all that is missing at a place


class RouteLine(NamedTuple):
    """A line in plan, in metres, with a figure in proportion to its sound power per metre."""

    points: FloatArray
    weight: float


def too_short(
    lines: Sequence[RouteLine], places: FloatArray, barriers: Sequence[FloatArray]
) -> list[int]:
    """The rows of the lines that would make any place notably louder by going straight on."""
    energies = np.array([_energy(line, places) for line in lines])
    loudest = (lines[row] for row in energies.argmax(axis=0))
    screens = MultiLineString(list(map(LineString, barriers)))
    is_screened = [_sight(place, line).intersects(screens) for place, line in zip(places, loudest)]
    drawn = energies.sum(axis=0) / to_energy(np.where(is_screened, SCREENED_BY, 0.0))
    missing = np.zeros((len(lines), len(places)))
    for row, continuation in _continuations(lines, places):
        missing[row] += _energy(continuation, places)
    total = missing.sum(axis=0)
    is_notable = drawn + total >= drawn * to_energy(NOTABLE_RISE)
    is_named = is_notable & (missing > _NAMED_SHARE * total)
    return np.flatnonzero(is_named.any(axis=1)).tolist()


def _sight(place: FloatArray, line: RouteLine) -> LineString:
    """From a place to the nearest point of a line."""
    return LineString(nearest_points(Point(place), LineString(line.points)))


def _energy(line: RouteLine, places: FloatArray) -> FloatArray:
    points = densify(line.points, _STEP)
    middles = (points[1:] + points[:-1]) / 2
    lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
    distance = np.maximum(np.linalg.norm(places[:, None] - middles, axis=2), _STEP)
    loss = air_absorption(distance) + ground_attenuation(distance, _PATH_HEIGHT)
    return line.weight * (lengths * to_energy(-loss) / distance**2).sum(axis=1)


def _continuations(
    lines: Sequence[RouteLine], places: FloatArray
) -> Iterator[tuple[int, RouteLine]]:
    """Of each end that joins no line. One that points at the places is a dead end, and has none."""
    lowest = np.array([line.points.min(axis=0) for line in lines]) - _JOINED
    highest = np.array([line.points.max(axis=0) for line in lines]) + _JOINED
    for row, line in enumerate(lines):
        if np.linalg.norm(line.points[0] - line.points[-1]) <= _JOINED:
            continue
        for points in (line.points, line.points[::-1]):
            end = points[-1]
            heading = end - points[(points != end).any(axis=1)][-1]
            if (places.mean(axis=0) - end) @ heading > 0:
                continue
            near = np.flatnonzero(((lowest <= end) & (end <= highest)).all(axis=1))
            others = (LineString(lines[other].points) for other in near if other != row)
            if all(other.distance(Point(end)) > _JOINED for other in others):
                far_end = end + _GOING_ON * heading / np.linalg.norm(heading)
                yield row, RouteLine(np.array([end, far_end]), line.weight)
