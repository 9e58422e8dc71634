"""Tracks and trains for small scenes."""

from scenes import FINE, layer, line, run

FREIGHT = "7-Z5_A4*1; 10-Z5*30; 10-Z18*8"
# Name, trains by day and at night, speed, vehicles
TIMETABLE = [
    ("GZ-E", 24, 16, 100, FREIGHT),
    ("RE-ET", 32, 4, 140, "5-Z5_A12*2"),
    ("ICE", 16, 2, 140, "3-Z11*1"),
]
COLUMNS = ("name", "n_tag", "n_nacht", "v", "fahrzeuge")
STRAIGHT = ((-500, 0), (500, 0))
OPEN_LINE = {"strecke": "1720", "v_max": 300}


def table(*rows):
    return layer(*((None, row) for row in rows), name="trains", kind="None")


def trains(*rows, **fields):
    return table(
        *({"strecke": "1720", **dict(zip(COLUMNS, r)), **fields} for r in rows or TIMETABLE)
    )


def hourly(vehicles, speed=100):
    return trains(("Zug", 16, 8, speed, vehicles))


def track(*points, **fields):
    return layer((line(*points or STRAIGHT), OPEN_LINE | fields), name="tracks")


def emission(timetable, **fields):
    return run("rail_emission", TRACKS=track(**fields), TRAINS=timetable, SPECTRA="memory:")


def rail(name="rail_levels", **parameters):
    """By default the timetable above on the straight track, at fine accuracy."""
    return run(name, **{"TRACKS": track(), "TRAINS": trains(), "ACCURACY": FINE, **parameters})
