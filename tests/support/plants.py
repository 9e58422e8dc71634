"""Small plants, and ISO 9613-2 by hand for a single figure at 10 °C and 70 %."""

import numpy as np
from scenes import layer, point, receivers, run

WAVELENGTH, AIR = 0.68, 1.928e-3  # m, dB/m
HARD = {"GROUND_METHOD": 1, "GROUND_FACTOR": 0}


def fan(x=0, y=0, **fields):
    return layer((point(x, y), {"name": "Fan", "lw_tag": 100, "hoehe": 2} | fields), name="fans")


def plant(sources, *places, **parameters):
    """Places are x, y and the height above the ground."""
    given = {"RECEIVERS": receivers(*places)} if places else {}
    sources = sources if isinstance(sources, list) else [sources]
    return run("commercial_levels", SOURCES=sources, **{"ACCURACY": 2, **given, **parameters})


def level(*arguments, field="lr_tag", **parameters):
    return plant(*arguments, **parameters).rows()[0][field]


def open_loss(d_p, h_s, h_r, d_z=0.0):
    """Sound power less level over flat ground, by the alternative method."""
    d = np.hypot(d_p, h_s - h_r)
    ground = np.maximum(4.8 - (h_s + h_r) * d_p / d**2 * (17 + 300 / d), 0)
    omega = 10 * np.log10(1 + d**2 / (d_p**2 + (h_s + h_r) ** 2))
    return 20 * np.log10(d) + 11 + AIR * d + np.maximum(ground, d_z) - omega


def over_one_edge(source, edge, receiver, wavelength=WAVELENGTH):
    """D_z for points (u, z) of a section; an edge below the line of sight has a negative z."""
    s, e, r = (complex(*place) for place in (source, edge, receiver))
    z = abs(e - s) + abs(r - e) - abs(r - s)
    if ((e - s) / (r - s)).imag < 0:
        return 10 * np.log10(max(3 - 20 / wavelength * z, 1))
    k_met = np.exp(-np.sqrt(abs(e - s) * abs(r - e) * abs(r - s) / (2 * z)) / 2000)
    return min(10 * np.log10(3 + 20 / wavelength * z * k_met), 20)


def summed(levels):
    return 10 * np.log10(np.sum(10 ** (0.1 * np.asarray(levels))))
