"""RLS-19 path by path, as slowly and plainly as possible, and with none of the plugin's code.

Places in plan, and in a section, are complex numbers.
"""

import itertools
import math

import numpy as np


def _cross(a, b):
    return a.real * b.imag - a.imag * b.real


def _meeting(a, b, face):
    """Shares along a–b and along the face at which they meet."""
    turn = _cross(b - a, face[1] - face[0]) or 1e-30
    return _cross(face[0] - a, face[1] - face[0]) / turn, _cross(face[0] - a, b - a) / turn


def _mirrored(p, face):
    along = (face[1] - face[0]) / abs(face[1] - face[0])
    return face[0] + along * ((p - face[0]) / along).conjugate()


def _route(receiver, source, mirrors):
    """The corners of the path from the receiver on, or None if it misses a mirror."""
    images = list(itertools.accumulate(mirrors, _mirrored, initial=receiver))
    corners = [source]
    for face, image in zip(mirrors[::-1], images[::-1]):
        t, on_face = _meeting(corners[-1], image, face)
        if not (
            0 < t < 1 and 0 <= on_face <= 1 and _cross(corners[-1] - face[0], face[1] - face[0]) > 0
        ):
            return None
        corners.append(corners[-1] + t * (image - corners[-1]))
    return [receiver, *corners[::-1]]


def _band(points):
    band = []
    for p in points:
        while len(band) > 1 and _cross(band[-1] - band[-2], p - band[-2]) >= 0:
            band.pop()
        band.append(p)
    return np.array([(p.real, p.imag) for p in band])


def _transmission(corners, mirrors, faces, ground, receiver_z):
    marks = np.cumsum([0, *(abs(b - a) for a, b in zip(corners, corners[1:]))])
    u = np.union1d(np.arange(0, marks[-1], 1.0), marks)
    floor = ground(*(np.interp(u, marks, axis) for axis in (np.real(corners), np.imag(corners))))
    points = list(zip(u[1:-1].tolist(), floor[1:-1].tolist()))
    for a, b, start, end in zip(corners, corners[1:], marks, marks[1:]):
        for face in faces:
            t, on_face = _meeting(a, b, face)
            if 1e-9 < t < 1 - 1e-9 and 0 <= on_face <= 1:
                points.append((start + t * (end - start), face[2]))
    source_z = floor[-1] + 0.5
    band = _band([complex(*p) for p in [(0, receiver_z), *sorted(points), (marks[-1], source_z)]])
    for face, at, corner in zip(mirrors, marks[1:], corners[1:]):
        smallest = max(1, 0.3 * math.sqrt(min(at, marks[-1] - at)))
        if (
            np.interp(at, *band.T) > face[2]
            or face[2] - ground(corner.real, corner.imag) < smallest
        ):
            return 0.0
    s = math.hypot(marks[-1], receiver_z - source_z)
    h_m = (receiver_z + source_z) / 2 - np.sum(np.diff(u) * (floor[1:] + floor[:-1]) / 2) / marks[
        -1
    ]
    loss, legs = max(4.8 - h_m / s * (34 + 600 / s), 0), np.hypot(*np.diff(band, axis=0).T)
    if len(legs) > 1:
        z, (short, long) = max(legs.sum() - s, 1e-12), sorted(legs[[0, -1]])
        k_w = math.exp(-math.sqrt(short * (long + legs[1:-1].sum()) * s / (2 * z)) / 2000)
        loss = max(loss, 10 * math.log10(3 + 80 * z * k_w))
    return 10 ** (-(loss + s / 200 + 0.5 * len(mirrors)) / 10) / (2 * math.pi * s * s)


def level(receiver, line, blocks, ground, order, step=0.5):
    """A line of 90 dB per metre on the ground, among anticlockwise rings with absolute tops."""
    faces = [
        (complex(*a), complex(*b), top)
        for ring, top in blocks
        for a, b in zip(ring, [*ring[1:], ring[0]])
    ]
    chains = [c for n in range(order + 1) for c in itertools.permutations(faces, n)]
    cuts = np.linspace(*line, round(math.dist(*line) / step) + 1)
    place, energy = complex(*receiver[:2]), 0.0
    for a, b in zip(cuts, cuts[1:]):
        length = math.hypot(math.dist(a, b), ground(*a) - ground(*b))
        middle = complex(*(a + b) / 2)
        for mirrors in chains:
            corners = _route(place, middle, mirrors)
            if corners:
                energy += length * _transmission(
                    corners, mirrors, faces, ground, ground(*receiver[:2]) + receiver[2]
                )
    return 90 + 10 * math.log10(energy)
