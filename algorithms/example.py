"""Pegelheim, an invented village. Coordinates are metres from CORNER, south-west of the houses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from shapely.affinity import rotate, translate
from shapely.geometry import LineString, Point, Polygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from .core.arrays import FloatArray
from .schema.fields import FieldValues

EPSG = 25832
CORNER = (560_000.0, 5_650_000.0)
# The terrain's edges in m. Road and railway go on as far as the plan hears them.
WEST = -360
EAST = 1300
NORTH = 740
CELL = 2.0  # m, of the terrain

Features = list[tuple[BaseGeometry, FieldValues]]  # a table ignores the geometry

_X = np.arange(WEST, EAST + 1, 20.0)
_Y = np.linspace(0, 440, 23)
_WHOLE_MAIN_ROAD = LineString(np.column_stack([_X, 120 + 28 * np.sin(_X / 130)]))
_MAIN_ROAD = _WHOLE_MAIN_ROAD & box(0, 0, EAST, NORTH)  # distances along it count from x = 0
_VILLAGE_STREET = LineString(np.column_stack([240 + 16 * np.sin(_Y / 90), _Y]))
_LANE = LineString([_VILLAGE_STREET.interpolate(262), (180, 258), (120, 262), (50, 280)])
_HALL = box(362, 24, 398, 44)
_FORMATION = 219.0  # m, the height of the railway's cutting and embankments
_HOUSE_HEIGHTS = (6.5, 9.0, 7.0, 8.6)  # m, in turn


class _HouseRow(NamedTuple):
    """Like houses on one side of a street."""

    street: str
    road: LineString
    offset: float  # m to its left
    distances: Sequence[float]  # m along it
    area_type: str


_HOUSE_ROWS = (
    _HouseRow(
        "Dorfstraße", _VILLAGE_STREET, 15, (30, 56, 84, 182, 208, 232, 292, 318, 344, 372), "MD"
    ),
    _HouseRow(
        "Dorfstraße", _VILLAGE_STREET, -15, (24, 52, 180, 200, 220, 250, 278, 340, 366), "MD"
    ),
    _HouseRow("Kirchweg", _LANE, 15, range(52, 190, 26), "WA"),
    _HouseRow("Kirchweg", _LANE, -15, range(104, 190, 26), "WA"),
    _HouseRow("Am Anger", _MAIN_ROAD, 38, range(50, 200, 28), "WA"),
)


def terrain() -> FloatArray:
    """Heights of the cells from north to south: a slope with three hills, and the railway's bed."""
    x = np.arange(WEST + CELL / 2, EAST, CELL)[None]
    y = np.arange(NORTH - CELL / 2, 0, -CELL)[:, None]

    def hill(east: float, north: float, height: float, radius: float) -> FloatArray:
        return height * np.exp(-((x - east) ** 2 + (y - north) ** 2) / radius**2)

    hills = hill(520, 400, height=22, radius=120)
    hills += hill(70, 420, height=14, radius=100)
    hills += hill(440, 30, height=9, radius=50)
    axis, cosine = _railway(x)
    bank = np.maximum(np.abs(y - axis) * cosine - 6, 0) / 1.5  # a bed of 12 m, slopes of 1:1.5
    return np.clip(210 + 0.012 * y + hills, _FORMATION - bank, _FORMATION + bank)


def _layers() -> dict[str, Features]:
    plan_area = Polygon([(345, 172), (430, 156), (525, 140), (535, 235), (440, 250), (355, 255)])
    estate = unary_union([part for part, _ in _quota_areas()])
    car_park = {"name": "Pendlerparkplatz", "art": "pkw", "plaetze": 45}
    return {
        "STUDIES": _study(),
        "AREAS": [
            (plan_area, {"name": "Wohngebiet Am Hang", "gebiet": "WA"}),
            *_village_areas(),
            (estate, {"name": "Gewerbegebiet Süd", "gebiet": "GE", "nur_tag": True}),
        ],
        "BUILDING_LINES": _building_lines(),
        "PART_AREAS": _quota_areas(),
        "SPORT_AREAS": _pitch(),
        "CAR_PARKS": [
            (rotate(box(275, 88, 325, 116), -8), car_park | {"n_tag": 0.3, "n_nacht": 0.06})
        ],
        "ROADS": _roads(),
        "TRACKS": _tracks(),
        "TRAINS": _trains(),
        "BUILDINGS": _houses() + _other_buildings(),
        "BARRIERS": _barriers(),
        "JUNCTIONS": [
            (_MAIN_ROAD.intersection(_VILLAGE_STREET), {"name": "Kreuzung", "art": "ampel"})
        ],
        "RECEIVERS": _receivers(),
        **_joinery(),
    }


def _study() -> Features:
    """A plan for housing north of the main road, the berm before it, and firms south of it."""
    north = [(298, 145), (298, 165), (345, 172), (355, 255), (440, 250), (535, 235), (575, 125)]
    south = [(630, 72), (630, 15), (350, 15), (350, 80)]
    fields = {
        "name": "Bebauungsplan Nr. 12 „Am Hang“",
        "festvar": "wall",
        "raster": 15,
        "hoehen": "5,6",  # the upper storey, which the berm shields least
        "rand": 5,
        "io_abstand": 40,
        "protokoll": "IO-01",
        "pl_art": "pauschal",
        "ort": "Gemeinde Pegelheim (erfundenes Beispiel)",
        "auftraggeb": "Gemeinde Pegelheim | Bauamt",
        "nummer": "B-12",
        "einsicht": "Rathaus Pegelheim, zu den Dienstzeiten",
        "ergaenzung": "Gewerbegebiet „Im Tal“ (Bebauungsplan Nr. 5)",
    }
    return [(Polygon(north + south), fields)]


def _village_areas() -> Features:
    areas = (
        ("Oberdorf", "MD", box(205, 168, 290, 385)),
        ("Unterdorf", "MD", box(220, 15, 280, 100)),
        ("Hofstelle", "MD", box(80, 25, 145, 85)),
        ("Kirchweg", "WA", box(45, 232, 205, 305)),
        ("Am Anger", "WA", Polygon([(30, 155), (205, 175), (205, 200), (30, 182)])),
    )
    return [(shape, {"name": name, "gebiet": area_type}) for name, area_type, shape in areas]


def _building_lines() -> Features:
    plots = (
        ("Baufeld West", Polygon([(355, 182), (428, 168), (435, 240), (362, 244)])),
        ("Baufeld Ost", Polygon([(442, 166), (517, 153), (525, 228), (449, 239)])),
    )
    return [(shape, {"name": name, "geschosse": 2}) for name, shape in plots]


def _railway(x: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The y of its axis, and the cosine of its direction."""
    return 268 + (680 - x) ** 2 / 1100, 1 / np.hypot(1, (680 - x) / 550)


def _beside(road: LineString, distance: float, offset: float) -> tuple[FloatArray, float]:
    """The place this far along and to the left of a road, and the road's direction in degrees."""
    here, ahead = (np.array(road.interpolate(distance + step).coords[0]) for step in (0, 1))
    dx, dy = (ahead - here) / np.hypot(*(ahead - here))
    return here + offset * np.array([-dy, dx]), float(np.degrees(np.arctan2(dy, dx)))


def _roads() -> Features:
    names = ("name", "gattung", "belag", "dtv", "v_pkw", "v_lkw")
    shares = ("p1_tag", "p2_tag", "p1_nacht", "p2_nacht")
    rows = (
        ("Umgehungsstraße", "bundesstrasse", "ac11", 11_500, 70, 70, 3, 6, 5, 10),
        ("Dorfstraße", "landesstrasse", "ac11", 2_600, 50, 50, 2.5, 1.5, 3, 2),
        ("Kirchweg", "gemeindestrasse", "pflaster_eben", 350, 30, 30, 1, 0, 0, 0),
    )
    return [
        (line, {"streifen": 1, **dict(zip(names + shares, row))})
        for line, row in zip((_WHOLE_MAIN_ROAD, _VILLAGE_STREET, _LANE), rows)
    ]


def _tracks() -> Features:
    x = np.arange(-20.0, EAST + 1, 20.0)
    axis, cosine = _railway(x)
    fields = {"strecke": "Pegeltalbahn", "anteil": 0.5, "v_max": 120, "hoehe": 0.6}
    lines = (LineString(np.column_stack([x, axis + offset / cosine])) for offset in (2, -2))
    return [(line, {"name": f"Gleis {number}", **fields}) for number, line in enumerate(lines, 1)]


def _trains() -> Features:
    names = ("name", "n_tag", "n_nacht", "v", "fahrzeuge")
    rows = (
        ("GZ-E", 8, 6, 100, "7-Z5_A4*1; 10-Z5*30; 10-Z18*8"),
        ("RB-ET", 32, 4, 140, "5-Z5_A10*1"),
        ("RE-E", 16, 2, 160, "7-Z5_A4*1; 9-Z5*5"),
    )
    return [(Point(0, 0), {"strecke": "Pegeltalbahn", **dict(zip(names, row))}) for row in rows]


def _houses() -> Features:
    houses = []
    for row in _HOUSE_ROWS:
        first_number = 1 if row.offset > 0 else 2  # odd ones on the left
        for count, distance in enumerate(row.distances):
            place, angle = _beside(row.road, distance, row.offset)
            footprint = translate(rotate(box(-7.3, -4.6, 7.3, 4.6), angle), *place)
            fields = {
                "name": f"{row.street} {first_number + 2 * count}",
                "hoehe": _HOUSE_HEIGHTS[(count + len(row.street)) % len(_HOUSE_HEIGHTS)],
                "gebiet": row.area_type,
                "wohnen": True,
            }
            houses.append((footprint, fields))
    return houses


def _other_buildings() -> Features:
    farm = box(90, 35, 134, 75).difference(box(100, 44, 124, 66))
    return [
        (rotate(farm, 12), {"name": "Vierseithof", "hoehe": 8.0, "gebiet": "MD", "wohnen": True}),
        (box(172, 280, 200, 293), {"name": "Kirche", "hoehe": 13.0, "wohnen": False}),
        (Point(169, 286.5).buffer(5, 6), {"name": "Kirchturm", "hoehe": 24.0, "wohnen": False}),
        (rotate(box(300, 290, 336, 304), 10), {"name": "Scheune", "hoehe": 7.5, "wohnen": False}),
        (_HALL, {"name": "Schreinerei", "hoehe": 8.0, "wohnen": False}),
    ]


def _barriers() -> Features:
    def along_main_road(start: int, end: int, offset: float) -> LineString:
        distances = range(start, end + 1, 10)
        return LineString([_beside(_MAIN_ROAD, distance, offset)[0] for distance in distances])

    wall = {"name": "Lärmschutzwand Am Anger", "art": "wand", "hoehe": 3.5, "verlust": 3.0}
    berm = {
        "name": "Lärmschutzwall Am Hang",
        "art": "wall",
        "hoehe": 4.0,
        "neigung": 1.5,
        "krone": 1.0,
    }
    return [
        (along_main_road(20, 220, offset=8), wall),
        (along_main_road(310, 570, offset=15), berm | {"variante": "wall"}),
    ]


def _quota_areas() -> Features:
    """A planned commercial area south of the main road."""
    parts = (
        box(350, 15, 430, 80),
        box(430, 15, 520, 70),
        Polygon([(520, 15), (630, 15), (630, 72), (520, 70)]),
    )
    bounds = {"gebiet": "GE", "min_ek_t": 55, "max_ek_t": 70, "min_ek_n": 40, "max_ek_n": 60}
    return [(part, {"name": f"TF {number}", **bounds}) for number, part in enumerate(parts, 1)]


def _pitch() -> Features:
    """The club's football pitch, east of the plan."""
    use = {"sportart": "fussball", "zuschauer": 30, "zeit_werk": "17-21:30", "zeit_sonn": "11-16"}
    return [(box(588, 140, 633, 230), {"name": "Sportplatz", **use})]


def _joinery() -> dict[str, Features]:
    """The sources of a workshop that is open from 7 to 17 h."""

    def by_day(name: str, group: str, **fields: object) -> FieldValues:
        times = {"min_tag": 600, "min_ruhe": 0, "min_nacht": 0}
        return {"name": name, "gruppe": group, **times, **fields}

    fan = by_day("Absaugung", "Technik", katalog="ventilator", auf_dach=True, lw_tag=88, k_t=3)
    heat_pump = {"name": "Wärmepumpe", "gruppe": "Technik", "katalog": "waermepumpe"}
    gate = by_day("Offenes Tor", "Halle", katalog="schreinerei; oeffnung", oberkante=4, min_tag=120)
    lorries = {"name": "Zufahrt", "gruppe": "Verkehr", "katalog": "lkw"}
    trips = {"anz_tag": 8, "anz_ruhe": 2, "anz_nacht": 0}
    forklift = by_day("Ladehof", "Hof", katalog="elektrostapler", k_i=3, min_tag=90)
    staff = {"p_art": "besucher", "plaetze": 12, "n_tag": 0.25, "n_nacht": 0, "lw_max": 97.5}
    return {
        "POINT_SOURCES": [
            (Point(372, 34), fan),
            (Point(358, 40), heat_pump | {"lw_tag": 72, "lw_nacht": 66}),
        ],
        "LINE_SOURCES": [
            (LineString([(384, 44), (389, 44)]), gate),
            (LineString([(422, 104), (418, 62), (400, 54)]), lorries | trips),
        ],
        "AREA_SOURCES": [
            (_HALL, by_day("Hallendach", "Halle", katalog="schreinerei; sandwich")),
            (box(376, 46, 404, 62), forklift),
            (box(404, 22, 424, 38), {"name": "Parkplatz", "gruppe": "Verkehr", **staff}),
        ],
    }


def _receivers() -> Features:
    in_plan_area = [(place, "WA") for place in ((355, 178), (435, 162), (518, 149), (442, 240))]
    in_village = [(place, "MD") for place in ((272, 52), (275, 182))]
    return [
        (Point(place), {"name": f"IO-{number:02}", "hoehe": 4.0, "gebiet": area_type})
        for number, (place, area_type) in enumerate(in_plan_area + in_village, 1)
    ]


LAYERS = _layers()  # the features of each layer of the project that has any, by its parameter
