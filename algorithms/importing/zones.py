"""The German coordinate systems, as coordinates, file names and GML tell them."""

from __future__ import annotations

import re
from typing import NamedTuple

NORTHINGS = (5_200_000, 6_150_000)  # of Germany, in UTM and in Gauss-Krüger
# Where a zone's eastings lie in Germany. Zone 32 is also used for the whole country.
EASTINGS = {32: (275_000, 925_000), 33: (200_000, 510_000)}
_TILE = re.compile(r"(?<!\d)(3[23])[_-]?(\d{3})(?:\d{3})?[_-]?(\d{4})(?:\d{3})?(?!\d)")
_ZONE = re.compile(r"(?:utm|zone)[_ -]?(3[23])(?!\d)|(?<!\d)258(3[23])(?!\d)", re.IGNORECASE)


class Guess(NamedTuple):
    epsg: int
    reason: str


def zone_in_front(x: float, y: float) -> int | None:
    """The UTM zone that leads an easting of eight digits."""
    zone = int(x // 1e6)
    return zone if zone in (31, 32, 33) and NORTHINGS[0] <= y <= NORTHINGS[1] else None


def is_northing_first(first: float, second: float, in_degrees: bool = False) -> bool:
    """Whether a pair lies in Germany only if it is read the other way round."""
    south, north = (47, 56) if in_degrees else NORTHINGS
    return south <= first <= north and not south <= second <= north


def by_coordinates(x: float, y: float) -> Guess | None:
    """Where the easting names its zone or strip."""
    zone, strip = zone_in_front(x, y), int(x // 1e6)
    if zone:
        return Guess(25800 + zone, f"its eastings start with the zone {zone}")
    if 2 <= strip <= 5 and abs(x % 1e6 - 5e5) < 2.5e5 and NORTHINGS[0] <= y <= NORTHINGS[1]:
        return Guess(31464 + strip, f"its eastings start with the Gauss-Krüger strip {strip}")
    return None


def by_name(name: str, x: float, y: float) -> Guess | None:
    """From a tile's name that fits the coordinates, or from a zone that is spelled out."""
    if not (0 < x < 1e6 and NORTHINGS[0] <= y <= NORTHINGS[1]):
        return None
    zones = {
        int(zone)
        for zone, east, north in _TILE.findall(name)
        if max(abs(int(east) - x / 1000), abs(int(north) - y / 1000)) < 25
    } or {int(word or code) for word, code in _ZONE.findall(name)}
    return Guess(25800 + min(zones), "its name gives that zone") if len(zones) == 1 else None


def by_place(x: float, y: float) -> Guess | None:
    """Where only one zone puts the coordinates into Germany."""
    zones = [zone for zone, (west, east) in EASTINGS.items() if west <= x <= east]
    if len(zones) == 1 and NORTHINGS[0] <= y <= NORTHINGS[1]:
        return Guess(25800 + zones[0], "only that zone puts it into Germany")
    return None


def epsg_of(srs_name: str) -> int | None:
    """The horizontal system in a GML `srsName`: an EPSG code in any form, or a name of the AdV."""
    utm = re.search(r"ETRS89_UTM(3[123])", srs_name)
    strip = re.search(r"DE_(DHDN|RD-83|PD-83|42-83)_3GK([2-5])", srs_name)
    code = re.search(r"EPSG(?:/[\d.]+/|:[\d.]*:|:|\.xml#)(\d{4,5})", srs_name, re.IGNORECASE)
    if utm:
        return 25800 + int(utm[1])
    if strip:
        return {"DHDN": 31464, "RD-83": 3394, "PD-83": 3393, "42-83": 2394}[strip[1]] + int(
            strip[2]
        )
    return int(code[1]) if code else None
