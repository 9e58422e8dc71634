"""Tiny invented sites for whole studies."""

from scenes import box, layer, line, point

TRAFFIC = {"dtv": 12000, "gattung": "bundesstrasse", "v_pkw": 70, "v_lkw": 70, "streifen": 1}
QUICK = {"ACCURACY": 0, "SPACING": 20}


def main_road(**fields):
    return layer((line((-300, 0), (300, 0)), {"name": "B 1"} | TRAFFIC | fields), name="Straßen")


def plan_area(left=-40, **fields):
    return layer(
        (box(left, 20, left + 80, 70), {"name": "Am Hang", "gebiet": "WA"} | fields), name="Plan"
    )


def two_houses():
    return layer(
        (box(-30, 20, -20, 28), {"name": "Talweg 1", "hoehe": 6.5, "gebiet": "WA"}),
        (box(20, 190, 30, 198), {"name": "Talweg 9", "hoehe": 3.5, "gebiet": "MI"}),
        name="Gebäude",
    )


def neighbours(**fields):
    places = (("IO-01", 0, 60, "WA"), ("IO-02", 260, -90, "MI"), ("IO-03", -90, -330, "WR"))
    return layer(
        *((point(x, y), {"name": n, "gebiet": g, "hoehe": 4} | fields) for n, x, y, g in places),
        name="Immissionsorte",
    )


def part_areas():
    return layer(
        (box(-80, -120, 0, -40), {"name": "TF 1", "gebiet": "GE"}),
        (box(0, -120, 80, -40), {"name": "TF 2", "gebiet": "GE"}),
        name="Teilflächen",
    )


def plant():
    fan = {"name": "Lüfter", "lw_tag": 88, "lw_nacht": 88, "hoehe": 5, "k_t": 3}
    yard = {"name": "Ladehof", "lw_tag": 64, "min_tag": 240, "min_ruhe": 30, "min_nacht": 0}
    return [
        layer((point(-20, -60), fan), name="Punktquellen"),
        layer((box(-60, -100, -30, -70), yard | {"lw_max": 118}), name="Flächenquellen"),
    ]
