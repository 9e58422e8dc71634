"""Schall 03 over flat ground, point by point, and with none of the plugin's code.

Places in plan, and in a section, are complex numbers.
"""

import cmath
import itertools
import math
from typing import NamedTuple

import numpy as np
from brute_force import _band, _cross, _meeting, _route
from shapely.geometry import MultiPoint

WAVELENGTH = 340 / np.array([63, 125, 250, 500, 1000, 2000, 4000, 8000])
AIR = np.array([0.1, 0.4, 1.0, 1.9, 3.7, 9.7, 32.8, 117]) / 1000


class Face(NamedTuple):
    start: complex
    end: complex
    top: float
    loss: float
    corners: tuple  # of its obstacle

    @property
    def direction(self):
        return (self.end - self.start) / abs(self.end - self.start)


def faces_of(obstacles):
    """Each is an anticlockwise ring, or the two ends of a wall; with its top and its loss."""
    return [
        Face(complex(*a), complex(*b), top, loss, tuple(ring))
        for ring, top, loss in obstacles
        for a, b in zip(ring, [*ring[1:], ring[0]])
    ]


def _band_over(ends, tops):
    return _band([complex(*point[:2]) for point in (ends[0], *tops, ends[1])])


def _screening(legs, along, d, sign=1):
    """D_z without its cap, and the cap. `legs` lie across the edges."""
    z, e = sign * (math.hypot(sum(legs), along) - d), sum(legs[1:-1])
    k_met = math.exp(-math.sqrt(legs[0] * legs[-1] * d / (2 * z)) / 2000) if z > 0 else 1
    c3 = (1 + (5 * WAVELENGTH / e) ** 2) / (1 / 3 + (5 * WAVELENGTH / e) ** 2) if e else 1
    return 10 * np.log10(np.maximum(3 + 40 / WAVELENGTH * c3 * z * k_met, 1)), 25 if e else 20


def _over_the_top(ends, tops):
    """`tops` are u, z and the angle between the edge and the unfolded ray."""
    d, band = math.dist(*ends), _band_over(ends, tops)
    sign = 1 if len(band) > 2 else -1
    if not tops:
        return np.zeros(8)
    if sign < 0:
        nearest = min(tops, key=lambda top: sum(math.dist(top[:2], end) for end in ends))
        band = np.array([ends[0], nearest[:2], ends[1]])
    angles = [angle for u, _, angle in tops if u in band[:, 0]]
    parallel = all(abs(math.sin(angle - angles[0])) < 0.03 for angle in angles)
    angle, (du, dz) = angles[0] if parallel else math.pi / 2, np.diff(band, axis=0).T
    legs = np.hypot(du * math.sin(angle), dz)
    return np.minimum(*_screening(legs, du.sum() * math.cos(angle), d, sign))


def _directivity(vector):
    return 0.22 + 1.27 * (1 - vector[0] ** 2 / np.dot(vector, vector))  # the track runs along x


def _round_the_sides(source, receiver, blocking):
    points = [source[:2], receiver[:2], *(corner for face in blocking for corner in face.corners)]
    hull = list(MultiPoint(points).convex_hull.exterior.coords)[:-1]
    first, rise, energy = hull.index(source[:2]), receiver[2] - source[2], np.zeros(8)
    for step in (1, -1):
        way = [hull[(first + step * k) % len(hull)] for k in range(len(hull))]
        steps = np.diff(way[: way.index(receiver[:2]) + 1], axis=0)
        legs = np.hypot(*steps.T)
        d_z, cap = _screening(legs, rise, math.dist(source, receiver))
        if d_z[0] <= cap:
            leaving = [*steps[0], rise * legs[0] / legs.sum()]
            energy += _directivity(leaving) * 10 ** (-np.minimum(d_z, cap) / 10)
    return energy


def _transmission(source, receiver, corners, mirrors, faces):
    steps = np.diff(corners).tolist()
    marks = np.cumsum([0, *map(abs, steps)])
    d_p, h_r, h_g = marks[-1], receiver[2], source[2]
    d, ends, tops, blocking = math.hypot(d_p, h_r - h_g), [(0, h_r), (d_p, h_g)], {}, []
    for order, (a, step) in enumerate(zip(corners, steps)):
        for face in faces:
            t, on_face = _meeting(a, a + step, face)
            if 1e-9 < t < 1 - 1e-9 and 0 <= on_face <= 1:
                u = round(marks[order] + t * (marks[order + 1] - marks[order]), 7)
                angle = cmath.phase(face.direction / step)
                tops[u] = (u, face.top, angle * (-1) ** order)
                blocking += [face] * int(face.top > h_r + (h_g - h_r) * u / d_p)
    tops, counts = sorted(tops.values()), np.ones(8)
    band = _band_over(ends, tops)
    for face, at, step in zip(mirrors, marks[1:], steps):
        cos_beta = abs(_cross(step, face.direction)) / abs(step) * d_p / d
        d_or, smallest = at * d / d_p, min(face.top, abs(face.end - face.start))
        counts *= smallest * cos_beta > np.sqrt(2 * WAVELENGTH / (1 / (d - d_or) + 1 / d_or))
        counts *= 10 ** (-face.loss / 10) * (np.interp(at, *band.T) <= face.top)
    a_gr = max(4.8 - (h_g + h_r) * d_p / d**2 * (17 + 300 / d), 0)
    back = -steps[-1] * d_p / abs(steps[-1])
    leaving = [back.real, back.imag, h_r - h_g]
    ways = _directivity(leaving) * 10 ** (-np.maximum(_over_the_top(ends, tops) - a_gr, 0) / 10)
    if blocking and not mirrors:
        ways += _round_the_sides(source, receiver, blocking)
    solid_angle = 1 + d * d / (d_p**2 + (h_g + h_r) ** 2)
    return counts * ways * solid_angle / (4 * math.pi * d * d) * 10 ** (-(AIR * d + a_gr) / 10)


def level(receiver, start, end, spectra, obstacles, order, step=0.5):
    """A track along the x axis. `spectra` are L_W′A by the height above the ground.

    Every obstacle must be wide enough to screen, and none may stand in another's side path.
    """
    faces, energy = faces_of(obstacles), 0.0
    chains = [c for n in range(order + 1) for c in itertools.product(faces, repeat=n)]
    chains = [c for c in chains if all(a.corners != b.corners for a, b in zip(c, c[1:]))]
    cuts = np.linspace(start, end, round((end - start) / step) + 1)
    for x, mirrors in itertools.product((cuts[1:] + cuts[:-1]) / 2, chains):
        corners = _route(complex(*receiver[:2]), complex(x), mirrors)
        for height, spectrum in spectra.items() if corners else ():
            passed = _transmission((x, 0.0, height), receiver, corners, mirrors, faces)
            energy += (cuts[1] - cuts[0]) * passed @ 10 ** (np.array(spectrum) / 10)
    return 10 * math.log10(energy)
