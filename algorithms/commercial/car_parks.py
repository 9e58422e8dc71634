"""Private car parks by the Bavarian Parkplatzlärmstudie, 6th edition (2007)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

ONE_MOVEMENT = 63.0  # dB(A) for one movement per hour on a park-and-ride site
HEIGHT = 0.5  # m


class Kind(NamedTuple):
    k_pa: float
    k_i: float
    peak: float  # dB(A): a door, a boot lid or an air brake
    is_shop: bool = False


KINDS = {
    "besucher": Kind(0, 4, 97.5),
    "markt": Kind(3, 4, 99.5, True),
    "markt_pflaster": Kind(5, 4, 99.5, True),
    "gaststaette": Kind(3, 4, 97.5),
    "schnellrestaurant": Kind(4, 4, 97.5),
    "diskothek": Kind(4, 4, 97.5),
    "motorrad": Kind(3, 4, 97.5),
    "bus_diesel": Kind(10, 4, 108),
    "bus_gas": Kind(7, 3, 108),
    "lkw": Kind(14, 3, 108),
}


class Use(NamedTuple):
    """Per unit of the reference quantity B."""

    spaces: float  # f
    day: float  # movements per hour, as a mean over 16 hours
    night: float  # in the loudest hour


USES = {
    "wohnanlage": Use(1, 0.40, 0.15),
    "tiefgarage": Use(1, 0.15, 0.09),
    "pr": Use(1, 0.30, 0.16),
    "innenstadt": Use(1, 1.00, 0.16),
    "verbrauchermarkt": Use(0.07, 0.10, 0),
    "verbrauchermarkt_gross": Use(0.07, 0.07, 0),
    "discounter": Use(0.11, 0.17, 0),
    "elektromarkt": Use(0.04, 0.07, 0),
    "baumarkt": Use(0.03, 0.04, 0),
    "gaststaette": Use(0.25, 0.12, 0.12),
    "schnellrestaurant": Use(0.25, 0.40, 0.60),
    "diskothek": Use(0.50, 0.02, 0.60),
    "hotel": Use(0.50, 0.11, 0.09),
}

# K_StrO of a car park with its aisles, and K_StrO* of an aisle that is a route of its own.
SURFACES = {
    "asphalt": (0.0, 0.0),
    "pflaster": (0.5, 1.0),
    "pflaster_fugen": (1.0, 1.5),
    "kies": (2.5, 4.0),
    "naturstein": (3.0, 5.0),
}
_COVERED_BY_K_PA = ("asphalt", "pflaster", "pflaster_fugen")


def level(kind: Kind, quantity: float, spaces: float, surface: str, with_aisles: bool) -> float:
    """L_W in dB(A) of the whole car park at N = 1. The separate method has no K_D and K_StrO."""
    result = ONE_MOVEMENT + kind.k_pa + kind.k_i + 10 * np.log10(quantity)
    if with_aisles:
        result += 2.5 * np.log10(spaces - 9) if spaces > 10 else 0.0  # K_D
        result += 0.0 if kind.is_shop and surface in _COVERED_BY_K_PA else SURFACES[surface][0]
    return float(result)
