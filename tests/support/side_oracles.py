"""Lateral paths by two plain methods, with none of the plugin's code."""

import heapq
import math

import numpy as np
from shapely.geometry import LineString, MultiPoint, Point, box
from shapely.ops import unary_union


def cuts(blocks, source_z, receiver_z, distance):
    """What rises above the lateral plane. The source is at the origin, the receiver due east."""
    slope, found = (receiver_z - source_z) / distance, []
    for footprint, top in blocks:
        reach = np.clip((top - source_z) / slope, -1e4, 1e4)
        left, right = (-1e4, reach) if slope > 0 else (reach, 1e4)
        part = footprint.intersection(box(left, -1e4, right, 1e4))
        found += [p for p in getattr(part, "geoms", [part]) if p.length > 1e-9]
    return found


def _corners(shape):
    return list(getattr(shape, "exterior", shape).coords)


def round_the_hull(shapes, distance, side):
    """The convex line on one side, grown until it is free; None where an end lies inside it."""
    path, held = [(0, 0), (distance, 0)], []
    while True:
        shrunk = [s.buffer(-1e-7) if s.area else s for s in shapes]
        met = [
            s for s, core in zip(shapes, shrunk) if s not in held and core.crosses(LineString(path))
        ]
        if not met:
            return path
        held += met
        behind = LineString([(-1e4, 0), (0, 0)]).union(LineString([(distance, 0), (1e4, 0)]))
        if any(shape.intersects(behind) for shape in held):
            return None
        points = [p for shape in held for p in _corners(shape) if p[1] * side > 0]
        ring = MultiPoint([(0, 0), (distance, 0), *points]).convex_hull.exterior
        ring = list(ring.coords)[:-1][:: -side if ring.is_ccw else side]
        start = ring.index((0, 0))
        path = ring[start:] + ring[:start]


def shortest(shapes, distance, side):
    """The shortest free line that passes the first obstacle on this side, on a visibility graph."""
    whole = unary_union(shapes)
    core, sight = whole.buffer(-1e-7), LineString([(0, 0), (distance, 0)])
    pierced = core.intersection(sight)
    pivot = min(getattr(pierced, "geoms", [pierced]), key=Point(0, 0).distance).centroid
    nodes = [(0, 0), (distance, 0)]
    nodes += [p for part in getattr(whole, "geoms", [whole]) for p in _corners(part)[:-1]]
    around = [complex(*node) - complex(pivot.x, pivot.y) for node in nodes]
    free = [
        [k for k, b in enumerate(nodes) if a != b and not core.intersects(LineString([a, b]))]
        for a in nodes
    ]
    queue, seen = [(0.0, 0, 0.0, [nodes[0]])], set()
    while queue:
        length, node, winding, path = heapq.heappop(queue)
        if node == 1 and abs(winding + side * math.pi) < 1e-3:
            return path
        if (node, round(winding, 3)) not in seen and abs(winding) < 3 * math.pi:
            seen.add((node, round(winding, 3)))
            for k in free[node]:
                turned = winding + np.angle(around[k] / around[node])
                step = math.dist(nodes[node], nodes[k])
                heapq.heappush(queue, (length + step, k, turned, [*path, nodes[k]]))
    return None


def zigzags(path):
    legs = np.diff([complex(*place) for place in path])
    turns = np.angle(legs[1:] / legs[:-1])
    return (turns > 1e-6).any() and (turns < -1e-6).any()


def detour(path, slope):
    points = np.array([(x, y, slope * x) for x, y in path])
    return np.linalg.norm(np.diff(points, axis=0), axis=1).sum() - math.dist(points[0], points[-1])
