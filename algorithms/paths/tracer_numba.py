"""The tracer compiled with numba: the method of `tracer_numpy`, one ray at a time.

Importing this module needs numba; `tracers` falls back where that or compiling fails.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..geometry.strips import Rays, Strips
from ..scene.buildings import SAME_FRONT
from ..scene.site import NO_FACE, Receivers
from ..scene.terrain import Terrain
from .compiling import compiled, frame_of, slot_ranges
from .space import ABOVE, FARTHEST, GRAZING, MOST_PARTS, NO_CEILING, SAME_FACE, Space
from .table import Edges, Paths, Wedges

WEDGES_AT_ONCE = 2048  # keeps one call short enough to cancel
PATHS_AT_ONCE = 16_384

# Columns of the work tables. Reflections take three more each: side, distance and height.
X, Y, DX, DY, START, END, CEILING, SLOPE, AREA, POINT, KEPT, ORDER, LAST_TOP, LEG_COLUMNS = range(
    14
)
U, Z, LINK, LENGTH, FIRST_LEG, EDGES, FACE, TOP_BEFORE, POINT_COLUMNS = range(9)
SIDE = 2
GROUND, PIECE, POSITION, SHARE, PROBE_COLUMNS = range(2, 7)
PATH_COLUMNS = 12
TOPS_PER_PATH = 4  # the room to start with


class _Ground(NamedTuple):
    x0: float
    y0: float
    dx: float
    dy: float
    stride: float
    highest: float
    is_flat: bool
    heights: Array
    lines_x: tuple[float, int]  # spacing of the profile lines, and the last one's number
    lines_y: tuple[float, int]
    peaks: Array
    tiles_per_metre: tuple[float, float]
    stations: Array


def _ground_of(terrain: Terrain, stride: float, tiles: Array, stations: Array) -> _Ground:
    (per_x, per_y), (rows, columns) = terrain.subdivisions, terrain.heights.shape
    peaks, tile_rows, tile_columns = tiles
    return _Ground(
        float(terrain.x0),
        float(terrain.y0),
        float(terrain.dx),
        float(terrain.dy),
        stride,
        float(peaks.max()),
        terrain.is_flat,
        terrain.heights,
        (terrain.dx / per_x, (columns - 1) * per_x),
        (terrain.dy / per_y, (rows - 1) * per_y),
        peaks,
        (1 / (terrain.dx * tile_columns), 1 / (terrain.dy * tile_rows)),
        stations,
    )


def meets_ground(terrain: Terrain, rays: Rays, z0: Array, slope: Array) -> Array:
    """As `sections.meets_ground`."""
    one_tile = np.full((1, 1), np.inf), 1, 1
    meets, lines = np.zeros(len(rays), bool), np.column_stack([*vars(rays).values(), z0, slope])
    ground = _ground_of(terrain, FARTHEST, one_tile, np.zeros(0))
    _meet_ground(ground, lines, np.zeros((2, POINT_COLUMNS)), meets)
    return meets


def trace(
    space: Space, receivers: Receivers, wedges: Wedges
) -> Iterator[tuple[Paths, Edges | None]]:
    """All paths of these wedges in blocks of bounded size, with their tops if those are wanted."""
    terrain, faces = space.terrain, space.faces
    ground = _ground_of(terrain, space.stride, space.peaks, space.stations)
    limits = (*space.centre, space.size, space.lowest_source, space.free_path)
    scene = (
        ground,
        (space.face_strips, faces.top, faces.base, faces.facade, space.face_direction, space.reach),
        (space.piece_strips, space.pieces.clearance, space.pieces.hatched, space.part_ratio),
        tuple(map(float, (*limits, space.radius, space.reflector_range))),
        _work_tables(space),
        space.site.is_ground,
    )
    who = wedges.receiver
    rays = np.column_stack(
        [receivers.position[who], wedges.middle, np.tan(wedges.width / 2), receivers.own_face[who]]
    )
    done, room = 0, PATHS_AT_ONCE
    while done < len(rays):
        out = np.empty((PATH_COLUMNS + 3 * space.order, room + 8))  # + 8: rows off one cache set
        stop = min(done + WEDGES_AT_ONCE, len(rays))
        tops = np.empty((4, (TOPS_PER_PATH * room + 8) * space.keeps_tops))
        reached, count, top_count = _trace_rays(rays, done, stop, space.order, *scene, out, tops)
        room, done = room * (2 if reached == done else 1), reached
        columns = list(out[:PATH_COLUMNS, :count])
        for whole_number in (0, 1, 8):
            columns[whole_number] = columns[whole_number].astype(np.intp)
        side, at, height = (out[PATH_COLUMNS + k :: 3, :count].T for k in range(3))
        paths = Paths(*columns, side.astype(np.intp), at, height)  # type: ignore[call-arg]
        path, at, z, face = tops[:, :top_count]
        edges = Edges(path.astype(np.intp), at, z, face.astype(np.intp))
        yield paths, edges if space.keeps_tops else None


def _work_tables(space: Space) -> tuple[Array, ...]:
    """Sized for the worst case; the pages that are never touched cost nothing."""
    faces, probes = len(space.faces) + 1, len(space.pieces) * MOST_PARTS + 1
    samples = int(np.dot(space.terrain.heights.shape[::-1], space.terrain.subdivisions)) + 3
    return (
        np.empty((space.order * faces + 2, LEG_COLUMNS + 3 * space.order)),
        np.empty(LEG_COLUMNS + 3 * space.order),
        np.empty(((space.order + 1) * (faces + samples), POINT_COLUMNS)),
        np.empty((faces, 3)),
        np.empty(faces, np.int64),
        np.empty((probes, PROBE_COLUMNS)),
        np.empty(probes, np.int64),
        np.empty((max(space.face_strips.across, space.piece_strips.across), 2), np.int64),
    )


@compiled
def _height(ground: _Ground, x: float, y: float) -> float:
    heights = ground.heights
    if ground.is_flat:
        return heights[0, 0]
    rows, columns = heights.shape
    u = min(max((x - ground.x0) / ground.dx, 0.0), columns - 1.0)
    v = min(max((y - ground.y0) / ground.dy, 0.0), rows - 1.0)
    i, j = min(int(u), columns - 2), min(int(v), rows - 2)
    u, v = u - i, v - j
    south = heights[j, i] * (1 - u) + heights[j, i + 1] * u
    return south * (1 - v) + (heights[j + 1, i] * (1 - u) + heights[j + 1, i + 1] * u) * v


@compiled
def _sort(table: Array, order: Array, first: int, count: int) -> None:
    """Fill `order[first:count]` with those rows, by rising u."""
    for row in range(first, count):
        order[row] = row
    gap = 1
    while gap * 6 < count - first:
        gap = gap * 3 + 1
    while gap:  # Shell sort
        for taken in range(first + gap, count):
            place, row = taken, order[taken]
            while place >= first + gap and table[order[place - gap], U] > table[row, U]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = row
        gap //= 3


@compiled
def _cross_faces(
    strips: Strips, top: Array, ray: Array, start: float, end: float, work: Array, count: int
) -> int:
    """`strips.crossings` for one ray: appends to the edges and returns their number."""
    ranges, edges = work
    x, y, dx, dy, ends = ray[0], ray[1], ray[2], ray[3], strips.ends
    shift = dx * y - dy * x
    for strip in range(slot_ranges(strips, ray, start, end, 0.0, ranges)):
        for slot in range(np.uint64(ranges[strip, 0]), np.uint64(ranges[strip, 1])):
            x0, y0, x1, y1 = ends[0, slot], ends[1, slot], ends[2, slot], ends[3, slot]
            left0, left1 = dx * y0 - dy * x0 - shift, dx * y1 - dy * x1 - shift
            if (left0 > 0) != (left1 > 0):
                t = left0 / (left0 - left1)
                u = (x0 + t * (x1 - x0) - x) * dx + (y0 + t * (y1 - y0) - y) * dy
                if start < u <= end:
                    face = strips.segment[slot]
                    edges[count, U], edges[count, SIDE] = u, 2 * face + (left1 > 0)
                    edges[count, Z] = top[face, 0] + (top[face, 1] - top[face, 0]) * t
                    count += 1
    return count


@compiled
def _find_probes(
    sources: Array, terrain: _Ground, ray: Array, limits: Array, wedge: Array, work: Array
) -> int:
    """`probes.find_probes` for one ray: fills the probes and returns their number."""
    (strips, clearance, hatched, part_ratio), (ranges, probes) = sources, work
    (start, end, ceiling, slope), (receiver_z, k) = limits, wedge
    x, y, dx, dy, ends = ray[0], ray[1], ray[2], ray[3], strips.ends
    far, count = end * (1 + k / GRAZING), 0
    for strip in range(slot_ranges(strips, ray, start * (1 - k / GRAZING), far, far * k, ranges)):
        for slot in range(np.uint64(ranges[strip, 0]), np.uint64(ranges[strip, 1])):
            x0, y0 = ends[0, slot] - x, ends[1, slot] - y
            x1, y1 = ends[2, slot] - x, ends[3, slot] - y
            along0, along1 = x0 * dx + y0 * dy, x1 * dx + y1 * dy
            left0, left1 = y0 * dx - x0 * dy, y1 * dx - x1 * dy
            width0, width1 = along0 * k, along1 * k
            if ((left0 >= width0) & (left1 >= width1)) | ((left0 <= -width0) & (left1 <= -width1)):
                continue
            t0, t1 = 0.0, 1.0
            for sign in (-1.0, 1.0):
                inside0, inside1 = width0 + sign * left0, width1 + sign * left1
                if inside0 < 0:
                    t0 = max(t0, inside0 / (inside0 - inside1))
                elif inside1 < 0:
                    t1 = min(t1, inside0 / (inside0 - inside1))
            if t1 <= t0:
                continue
            forward, sideways = along1 - along0, left1 - left0
            piece = strips.segment[slot]
            if hatched[piece] and abs(sideways) <= abs(forward):
                continue
            length = math.sqrt(forward**2 + sideways**2)
            steep, parts = abs(sideways) > GRAZING * length, 1
            if not steep:
                nearest = max(along0 + forward * (t0 if forward > 0 else t1), 0.0)
                parts = math.ceil((t1 - t0) * length / (part_ratio * (nearest + 1.0)))
                parts = min(max(parts, 1), MOST_PARTS)
            share, weight = (t1 - t0) / parts, 1 + hatched[piece]
            for number in range(parts):
                begin = t0 + number * share
                probe = -left0 / sideways if steep else begin + share / 2
                u = along0 + forward * probe
                if not start < u <= end:
                    continue
                ground = _height(terrain, x + u * dx, y + u * dy)
                change = clearance[piece, 1] - clearance[piece, 0]
                z = ground + (clearance[piece, 0] + change * min(max(probe, 0.0), 1.0))
                if z > ceiling + slope * u + ABOVE:
                    continue
                rise, after = (z - receiver_z) ** 2 + 1e-4, begin + share
                end0 = (along0 + forward * begin) ** 2 + (left0 + sideways * begin) ** 2 + rise
                end1 = (along0 + forward * after) ** 2 + (left0 + sideways * after) ** 2 + rise
                probes[count, U], probes[count, Z], probes[count, GROUND] = u, z, ground
                probes[count, PIECE], probes[count, POSITION] = piece, begin + share / 2
                probes[count, SHARE] = weight * share * (u * u + rise) / math.sqrt(end0 * end1)
                count += 1
    return count


@compiled
def _last_corner(points: Array, point: int, u: float, z: float) -> int:
    while point > 0:
        link = int(points[point, LINK])
        u0, z0 = points[link, U], points[link, Z]
        if (points[point, Z] - z0 - ABOVE) * (u - u0) - (z - z0) * (points[point, U] - u0) > 0:
            break
        point = link
    return point


@compiled
def _add_point(points: Array, new: int, previous: int, u: float, z: float) -> None:
    link = _last_corner(points, previous, u, z)
    leg = math.sqrt((u - points[link, U]) ** 2 + (z - points[link, Z]) ** 2)
    points[new, U], points[new, Z], points[new, LINK] = u, z, link
    points[new, LENGTH], points[new, EDGES] = points[link, LENGTH] + leg, points[link, EDGES] + 1
    points[new, FIRST_LEG] = points[link, FIRST_LEG] if link else leg
    points[new, FACE] = NO_FACE


@compiled
def _nearest_top(points: Array, top: int, u: float, z: float) -> int:
    """Of this top and those before it the one with the least detour to (u, z); 0 for none."""
    nearest, shortest = 0, np.inf
    while top:
        at, height = points[top, U], points[top, Z]
        way = math.sqrt(at**2 + (height - points[0, Z]) ** 2)
        way += math.sqrt((u - at) ** 2 + (z - height) ** 2)
        if way < shortest:
            nearest, shortest = top, way
        top = int(points[top, TOP_BEFORE])
    return nearest


@compiled
def _grid_lines(origin: float, direction: float, start: float, lines: Array) -> Array:
    """Where a ray meets the first grid line after `start`, the u between lines, their number."""
    step, last = lines
    at = (origin + start * direction) / step
    if direction > 0:
        line = max(math.floor(at) + 1, 0)
        return (line * step - origin) / direction, step / direction, last - line + 1
    if direction < 0:
        line = min(math.ceil(at) - 1, last)
        return (line * step - origin) / direction, -step / direction, line + 1
    return np.inf, np.inf, 0


@compiled
def _cross_hills(
    ground: _Ground, ray: Array, span: Array, lines: Array, points: Array, point: int, kept: int
) -> int:
    """Add the ground of a span to the section; returns its last point, or -1 at the ceiling.

    `lines` are height and slope of the floor, under which no band will run, and of the ceiling.
    Rows from `kept` on are free. Only their u, z and link are set.
    """
    (x, y, dx, dy, _), (start, end), (floor, rise, ceiling, slope) = ray, span, lines
    (rows, columns), (per_x, per_y) = ground.peaks.shape, ground.tiles_per_metre
    while start < end and min(floor + rise * start, floor + rise * end) < ground.highest:
        stop = min(start + ground.stride, end)
        middle = (start + stop) / 2
        i = int(min(max((x + middle * dx - ground.x0) * per_x, 0.0), columns - 1.0))
        j = int(min(max((y + middle * dy - ground.y0) * per_y, 0.0), rows - 1.0))
        if ground.peaks[j, i] > min(floor + rise * start, floor + rise * stop):
            at_x, step_x, left_x = _grid_lines(x - ground.x0, dx, start - 1e-9, ground.lines_x)
            at_y, step_y, left_y = _grid_lines(y - ground.y0, dy, start - 1e-9, ground.lines_y)
            while True:
                at = min(at_x if left_x > 0 else np.inf, at_y if left_y > 0 else np.inf)
                if at >= stop - 1e-9:
                    break
                if left_x > 0 and at == at_x:
                    at_x, left_x = at_x + step_x, left_x - 1
                else:
                    at_y, left_y = at_y + step_y, left_y - 1
                z = _height(ground, x + at * dx, y + at * dy)
                if z > ceiling + slope * at + ABOVE:
                    return -1
                if z > floor + rise * at:
                    link = _last_corner(points, point, at, z)
                    point = max(link + 1, kept)
                    points[point, U], points[point, Z], points[point, LINK] = at, z, link
        start = stop
    return point


@compiled
def _meet_ground(ground: _Ground, lines: Array, points: Array, meets: Array) -> None:
    for row in range(len(lines)):
        x, y, dx, dy, start, end, z0, slope = lines[row]
        for u in (start, end):
            meets[row] |= _height(ground, x + u * dx, y + u * dy) > z0 + slope * u + ABOVE
        if not (meets[row] or ground.is_flat):
            limits = (NO_CEILING, 0.0, z0, slope)  # a floor so high that no point is kept
            meets[row] = (
                _cross_hills(ground, (x, y, dx, dy, 0), (start, end), limits, points, 0, 1) < 0
            )


@compiled
def _trace_rays(
    rays: Array,
    first: int,
    stop: int,
    most_reflections: int,
    terrain: _Ground,
    obstacles: Array,
    sources: Array,
    limits: Array,
    tables: Array,
    is_ground: Array,
    out: Array,
    tops: Array,
) -> tuple[int, int, int]:
    """Trace rays until `out` or `tops` is full; returns the first ray not done and their counts."""
    face_strips, top, base, facade, direction, reach = obstacles
    centre_x, centre_y, size, lowest_source, look, radius, reflector_range = limits
    legs, leg, points, edges, edge_order, probes, probe_order, ranges = tables
    leg_columns = len(leg)

    count, top_count, keeps_tops = 0, 0, tops.shape[1] > 0
    for number in range(first, stop):
        receiver_x, receiver_y, receiver_z = rays[number, 0], rays[number, 1], rays[number, 2]
        angle, spread, own = rays[number, 3], rays[number, 4], int(rays[number, 5])
        for column in range(POINT_COLUMNS):
            points[0, column] = receiver_z if column == Z else 0.0
        for column in range(leg_columns):
            legs[0, column] = (
                -1.0 if column >= LEG_COLUMNS and column % 3 == LEG_COLUMNS % 3 else 0.0
            )
        legs[0, X], legs[0, Y] = receiver_x, receiver_y
        legs[0, DX], legs[0, DY] = math.cos(angle), math.sin(angle)
        legs[0, START], legs[0, END], legs[0, CEILING], legs[0, KEPT] = 1e-6, np.inf, NO_CEILING, 1
        waiting, count_before, tops_before = 1, count, top_count
        while waiting:
            waiting -= 1
            for column in range(leg_columns):
                leg[column] = legs[waiting, column]
            x, y, dx, dy, start, order = (
                leg[X],
                leg[Y],
                leg[DX],
                leg[DY],
                leg[START],
                int(leg[ORDER]),
            )
            ceiling, slope, reflecting = leg[CEILING], leg[SLOPE], order < most_reflections

            far = math.sqrt((x - centre_x) ** 2 + (y - centre_y) ** 2) + size / 2
            if not reflecting and min(radius, reflector_range) < np.inf:
                back = math.hypot(x + start * dx - receiver_x, y + start * dy - receiver_y)
                onward = reflector_range if back > reflector_range + SAME_FACE else np.inf
                far = min(far, start + min(back + radius, onward))
            end = min(leg[END], far * (1 + spread / GRAZING))
            if slope < 0:
                end = min(end, (lowest_source - ABOVE - ceiling) / slope)
            if end <= start:
                continue
            ray = (x, y, dx, dy, frame_of(dx, dy))

            # Faces, a look at a time, until one rises above the ceiling.
            edge_count, done, ahead = 0, start, look
            while done < end and len(top):
                known = edge_count
                until = min(done + ahead, end)
                edge_count = _cross_faces(
                    face_strips, top, ray, done, until, (ranges, edges), known
                )
                _sort(edges, edge_order, known, edge_count)
                for place in range(known, edge_count):
                    row = edge_order[place]
                    if edges[row, Z] > ceiling + slope * edges[row, U] + ABOVE:
                        end = edges[row, U]
                        break
                done, ahead = until, ahead * 2
            while edge_count and edges[edge_order[edge_count - 1], U] > end:
                edge_count -= 1

            bounds, wedge = (start, end, ceiling, slope), (receiver_z, spread)
            probe_count = _find_probes(sources, terrain, ray, bounds, wedge, (ranges, probes))
            if count + probe_count > out.shape[1]:
                return number, count_before, tops_before
            _sort(probes, probe_order, 0, probe_count)

            # Walk along the leg, meeting ground samples, faces and probes in their order.
            point, kept, area = int(leg[POINT]), int(leg[KEPT]), leg[AREA]
            anchor, passed, sample_u, sample_z, station = point, start, start, 0.0, 0
            if not terrain.is_flat and (probe_count or (reflecting and edge_count)):
                sample_z = _height(terrain, x + start * dx, y + start * dy)
                if sample_z > ceiling + slope * start + ABOVE:
                    continue
                _add_point(points, kept, point, start, sample_z)
                point, kept = kept, kept + 1
                station = np.searchsorted(terrain.stations, start, side="right")
            next_edge, next_probe, first_branch, last_top = 0, 0, waiting, int(leg[LAST_TOP])
            while next_probe < probe_count or (reflecting and next_edge < edge_count):
                edge_u = edges[edge_order[next_edge], U] if next_edge < edge_count else np.inf
                probe_u = probes[probe_order[next_probe], U] if next_probe < probe_count else np.inf
                u = min(edge_u, probe_u)
                if not terrain.is_flat:
                    # No band sinks below the lowest line from the last face to the next face or
                    # to a probe before that, so the ground under this floor cannot screen.
                    u0, z0, rise = points[anchor, U], points[anchor, Z], NO_CEILING
                    if next_edge < edge_count:
                        z, side = (
                            edges[edge_order[next_edge], Z],
                            int(edges[edge_order[next_edge], SIDE]),
                        )
                        if (
                            reflecting and reach[side // 2, side % 2] > 0
                        ):  # a branch may pass its foot
                            z = _height(terrain, x + edge_u * dx, y + edge_u * dy)
                        rise = (z - z0) / max(edge_u - u0, 1e-9)
                    for place in range(next_probe, probe_count):
                        row = probe_order[place]
                        if probes[row, U] > edge_u:
                            break
                        rise = min(rise, (probes[row, Z] - z0) / max(probes[row, U] - u0, 1e-9))
                    lines = (z0 - rise * u0, rise, ceiling, slope)
                    point = _cross_hills(terrain, ray, (passed, u), lines, points, point, kept)
                    if point < 0:
                        break
                    for row in range(kept, point + 1):
                        _add_point(
                            points, row, int(points[row, LINK]), points[row, U], points[row, Z]
                        )
                    kept, passed = max(kept, point + 1), u
                    while terrain.stations[station] < u:
                        at = terrain.stations[station]
                        z = _height(terrain, x + at * dx, y + at * dy)
                        area += (at - sample_u) * (z + sample_z) / 2
                        sample_u, sample_z, station = at, z, station + 1

                if probe_u <= edge_u:
                    row = probe_order[next_probe]
                    next_probe += 1
                    z, mean_ground = probes[row, Z], probes[row, GROUND]
                    if not terrain.is_flat:
                        mean_ground = (area + (u - sample_u) * (mean_ground + sample_z) / 2) / u
                    corner = _last_corner(points, point, u, z)
                    last = math.sqrt((u - points[corner, U]) ** 2 + (z - points[corner, Z]) ** 2)
                    out[0, count], out[1, count] = number, probes[row, PIECE]
                    out[2, count], out[3, count] = probes[row, POSITION], probes[row, SHARE]
                    out[4, count], out[5, count], out[6, count] = u, receiver_z, z
                    out[7, count], out[8, count] = mean_ground, points[corner, EDGES]
                    out[9, count], out[11, count] = points[corner, LENGTH] + last, last
                    out[10, count] = points[corner, FIRST_LEG] if corner else last
                    for column in range(3 * most_reflections):
                        out[PATH_COLUMNS + column, count] = leg[LEG_COLUMNS + column]
                    if keeps_tops:
                        own_tops = int(points[corner, EDGES])
                        if not corner:
                            corner = _nearest_top(points, last_top, u, z)
                            own_tops = min(corner, 1)
                        if top_count + own_tops > tops.shape[1]:
                            return number, count_before, tops_before
                        for row in range(top_count + own_tops - 1, top_count - 1, -1):
                            tops[0, row], tops[1, row] = count, points[corner, U]
                            tops[2, row], tops[3, row] = points[corner, Z], points[corner, FACE]
                            corner = int(points[corner, LINK])
                        top_count += own_tops
                    count += 1
                    continue

                row = edge_order[next_edge]
                next_edge += 1
                z, side, previous = edges[row, Z], int(edges[row, SIDE]), point
                _add_point(points, kept, previous, u, z)
                point, anchor, kept, face = kept, kept, kept + 1, side // 2
                points[point, FACE], points[point, TOP_BEFORE] = face, last_top
                if keeps_tops and not is_ground[face]:
                    last_top = point if z > _height(terrain, x + u * dx, y + u * dy) else last_top
                if not reflecting or reach[face, side % 2] <= 0:
                    continue
                twin = u - points[previous, U] < SAME_FACE and points[previous, Z] >= z - ABOVE
                if twin and previous >= leg[KEPT]:
                    continue
                along_x, along_y = direction[face, 0], direction[face, 1]
                mine = order == 0 and own >= 0 and facade[own] == facade[face]
                if mine and along_x * direction[own, 0] + along_y * direction[own, 1] >= SAME_FRONT:
                    continue
                ground = _height(terrain, x + u * dx, y + u * dy)
                if z <= ground:
                    continue
                for column in range(leg_columns):
                    legs[waiting, column] = leg[column]
                twice = 2 * (dx * along_x + dy * along_y)
                new_dx, new_dy = twice * along_x - dx, twice * along_y - dy
                legs[waiting, DX], legs[waiting, X] = new_dx, x + u * dx - u * new_dx
                legs[waiting, DY], legs[waiting, Y] = new_dy, y + u * dy - u * new_dy
                limited = u > reach[face, side % 2] and order + 1 == most_reflections
                legs[waiting, START] = u + SAME_FACE
                legs[waiting, END] = u + reach[face, side % 2] if limited else np.inf
                if z <= ceiling + slope * u + ABOVE:
                    link = int(points[point, LINK])
                    tangent = (z - points[link, Z]) / max(u - points[link, U], 1e-9)
                    legs[waiting, CEILING], legs[waiting, SLOPE] = z - tangent * u, tangent
                rest = (u - sample_u) * (ground + sample_z) / 2
                legs[waiting, AREA] = area + rest + ground * SAME_FACE
                legs[waiting, POINT], legs[waiting, ORDER] = previous, order + 1
                legs[waiting, LAST_TOP] = points[point, TOP_BEFORE]
                column = LEG_COLUMNS + 3 * order
                legs[waiting, column], legs[waiting, column + 1] = side, u
                legs[waiting, column + 2] = z - max(base[face], ground)
                waiting += 1
            for branch in range(first_branch, waiting):
                legs[branch, KEPT] = kept
    return stop, count, top_count
