"""A scene on hills, and changes of it that must leave its levels within a bound."""

import math

import numpy as np
from scenes import layer, line, point, polygon, raster, ring

BOUND = 0.2  # dB, of standard accuracy
TRAFFIC = {"m_tag": 500, "m_nacht": 60, "p_tag": 6, "p_nacht": 9, "v_pkw": 70}
ROADS = [[(-120, -8), (-20, 2), (130, -5)], [(15, -110), (20, 120)]]
HOUSES = [
    (ring(-60, 14, -40, 26), 9),
    (ring(-40, 14, -18, 24), 6),
    (ring(-70, -40, -10, -26), 12),
    ([(35, 20), (70, 25), (68, 38), (48, 35), (46, 55), (33, 53)], 8),
    (ring(-30, 55, -5, 66), 10),
]
WALL = [(30, -16), (110, -19)]
PLACES = [
    (-50, 13.95, 2.8),
    (-35, 40, 4),
    (58, 45, 2),
    (70, -40, 5),
    (-45, -55, 4),
    (-39.95, 20, 8),
]


def hills(x, y):
    return 30 + 0.04 * x + 5 * np.exp(-((x - 70) ** 2 + (y - 70) ** 2) / 2500)


def model(folder, angle=0.0, shift=(0, 0), lift=0, dense=False, step=1, extra=(), traffic=TRAFFIC):
    turn = complex(math.cos(angle), math.sin(angle))

    def moved(points, closed=False):
        points = [complex(*p[:2]) for p in points]
        if dense:
            ends = [*points, points[0]] if closed else points
            points = [
                a + t * (b - a) for a, b in zip(ends, ends[1:]) for t in (0, 0.3, 0.55)
            ] + ends[-1:] * (not closed)
        return [((p * turn).real + shift[0], (p * turn).imag + shift[1]) for p in points]

    def ground(x, y):
        back = ((x - shift[0]) + 1j * (y - shift[1])) / turn
        return hills(back.real, back.imag) + lift

    bounds = (shift[0] - 200, shift[1] - 200, shift[0] + 200, shift[1] + 200)
    blocks = [*HOUSES, *extra][::step]
    return {
        "ROADS": layer(*((line(*moved(points)[::step]), traffic) for points in ROADS[::step])),
        "BUILDINGS": layer(*((polygon(moved(r, True)[::step]), {"hoehe": h}) for r, h in blocks)),
        "BARRIERS": layer(*[(line(*moved(WALL)[::step]), {"hoehe": 3})] * (1 + bool(extra))),
        "RECEIVERS": layer(*((point(*moved([p])[0]), {"hoehe": p[2]}) for p in PLACES)),
        "TERRAIN": raster(folder / "terrain.tif", ground, bounds, 2),
    }


CHANGES = {
    "shifted": ({"shift": (12_345.6, -98_765.4)}, 0.001),
    "raised": ({"lift": 500}, 0.001),
    "reordered": ({"step": -1}, 0.02),
    "extra vertices": ({"dense": True}, 0.05),
    "duplicates": ({"extra": [HOUSES[2], (ring(-65, -36, -50, -30), 7)]}, 0.05),
    "rotated": ({"angle": 0.6}, BOUND),
    "quarter turn": ({"angle": math.pi / 2}, BOUND),
}
