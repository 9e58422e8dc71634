"""Schall 03's check values, run through the Processing algorithms. Tolerance 0.05 dB."""

from rail_scenes import FREIGHT, emission, hourly, rail, track, trains
from road_cases import Check
from scenes import houses, layer, line, receivers, total

TOLERANCE = 0.05
HEIGHTS = (0, 4, 5)
BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)
MEASURES = {"bueg": True, "steg": "daempfer"}
OFFICIAL, COMPUTED = "official task", "calculation"
# The worked example: one track, its rail head 0.6 m above flat ground.
EXAMPLE = {"hoehe": 0.6}
NIGHT_SPECTRA = {
    0: (45.38, 52.96, 63.65, 78.51, 83.53, 81.03, 75.76, 58.35),
    4: (42.10, 51.05, 58.92, 65.37, 65.71, 64.95, 54.98, 46.06),
    5: (22.15, 31.15, 39.15, 43.15, 46.15, 48.15, 43.15, 35.15),
}


def _checks(name, expected, results):
    return [Check(f"{name} {k}", *pair) for k, pair in enumerate(zip(expected, results))]


def _at_1000_hz(vehicles, speed, expected, **fields):
    rows = emission(hourly(vehicles, speed), **fields).rows("SPECTRA")[:3]
    found = {row["hoehe"]: row["lwa_1000"] for row in rows}
    return _checks(vehicles, expected.values(), [found[height] for height in expected])


def _by_height(vehicles, speed, expected, **fields):
    row = emission(hourly(vehicles, speed), **fields).rows()[0]
    return _checks(vehicles, expected, [row[f"lw{height}_tag"] for height in HEIGHTS])


def _protocol(middle, place, height=0.6, **model):
    """The rows for a piece of 1 cm, by way, order and height; with the level of 10 m as `l`."""
    piece = track((middle - 0.005, 0), (middle + 0.005, 0), hoehe=height)
    rows, found = rail(TRACKS=piece, RECEIVERS=receivers(place), PROTOCOL="memory:", **model), {}
    for row in rows.rows("PROTOCOL"):
        key = row["weg"], row["ordnung"], row["h_so"]
        found[key] = row | {"l": total([row["lr_nacht"] + 30, found.get(key, {}).get("l")])}
    return found


def _terms(rows, names, expected):
    found = [row[name] for row in rows for name in names.split()]
    return _checks(names, [value for row in expected for value in row], found)


def _wall(start=-5000, **fields):
    return layer((line((start, 4.5), (5000, 4.5)), {"hoehe": 3.6, "verlust": 4} | fields))


def _ground_task():
    rows = _protocol(0, (0, 25, 3.5), height=0)
    expected = [(25.244, 39.04, 1.733, 0.834), (25.005, 38.95, 3.749, 0), (25.045, 38.97, 4.242, 0)]
    rows = [rows[0, 0, height] for height in HEIGHTS]
    return _terms(rows, "d a_div h_m a_gr d_i", [(*row, 1.73) for row in expected])


def _rule_of_thumb():
    model = {"TRACKS": track(**EXAMPLE), "TRAINS": hourly(FREIGHT)}
    level = rail(**model, RECEIVERS=receivers((0, 25, 4.1))).column()[0]
    return [Check("25 m", -18.8, level - emission(hourly(FREIGHT)).rows()[0]["lw_tag"])]


def _example_emission():
    result = emission(trains())
    night = [row[f"lwa_{band}"] for row in result.rows("SPECTRA")[3:] for band in BANDS]
    sums = [result.rows()[0][f"lw{h}_{period}"] for period in ("tag", "nacht") for h in HEIGHTS]
    expected = [level for spectrum in NIGHT_SPECTRA.values() for level in spectrum]
    return _checks("L_W′A", [*expected, 86.38, 69.87, 57.13, 86.67, 70.63, 52.06], night + sums)


def _piece_in_the_open():
    rows = _protocol(30, (0, 40, 6))
    expected = [
        (50.291, 0.16, 3.00, 45.02, 3.281, 1.80, 52.64),
        (50.020, 0.14, 2.92, 44.97, 5.298, 0, 38.45),
        (50.002, 0.14, 2.90, 44.97, 5.800, 0, 19.61),
    ]
    return _terms([rows[0, 0, h] for h in HEIGHTS], "d d_i d_omega a_div h_m a_gr l", expected)


def _piece_behind_the_wall():
    rows = _protocol(30, (0, 40, 6), BARRIERS=_wall())
    expected = [
        (5.408, 35.581, 0.5042, 0.9522, 36.83, 8.17, 10.03, 12.34, 14.95, 17.74, 20, 20, 20),
        (4.610, 35.581, -0.1332, 1, 38.44, 3.04, 0.18, *[0] * 6),
        (4.924, 35.581, -0.4037, 1, 19.61, *[0] * 8),
    ]
    names = "d_s d_r z k_met l " + " ".join(f"dz_{band}" for band in BANDS)
    return _terms([rows[0, 0, height] for height in HEIGHTS], names, expected)


def _side_path():
    row = _protocol(30, (0, 40, 6), BARRIERS=_wall(start=15))[1, 0, 0]
    expected = (15.660, 38.539, 5.4, 4.177, 0.9703, 15.19, 17.97, 20, -4.73, 27.75)
    return _terms([row], "d_s d_r d_par z k_met dz_63 dz_125 dz_250 d_i l", [expected])


def _reflection():
    row = _protocol(30, (0, 40, 6), BUILDINGS=houses((-300, -25, 300, -15, 10)))[0, 1, 0]
    return _terms([row], "d f_min d_i a_gr l", [(76.349, 125, 1.12, 2.995, 47.61)])


def _whole_track(expected, **model):
    place = receivers((0, 40, 6))
    result = rail(TRACKS=track(**EXAMPLE), RECEIVERS=place, PROTOCOL="memory:", ACCURACY=1, **model)
    paths, levels = result.rows("PROTOCOL"), result.rows()[0]
    parts = [total(path["lr_nacht"] for path in paths if path["h_so"] == h) for h in HEIGHTS]
    return _checks("L", expected, [*parts, levels["lr_tag"], levels["lr_nacht"]])


def _one_train_per_hour():
    return [
        *_by_height(FREIGHT, 100, (83.40, 67.50, 42.91)),
        *_by_height("5-Z5_A12*2", 140, (75.40, 55.55, 53.23)),
        *_by_height("3-Z11", 140, (75.68, 57.37, 48.22)),
        *_by_height(FREIGHT, 100, (77.35, 64.02, 42.91), **MEASURES),
        *_by_height(FREIGHT, 100, (92.39, 67.50, 42.91), bruecke=2, radius=400),
        *_by_height("3-Z11", 300, (84.12, 70.71, 64.77), fahrbahn="fest"),
        *_by_height("6_A8", 70, (69.09, 49.06, None)),
    ]


def _one_tram_per_hour():
    return [
        *_by_height("21-V2", 50, (67.67, 50.09, None), fahrbahn="strasse"),
        *_by_height("22_A6*2", 60, (59.89, None, None), fahrbahn="rasen_hoch"),
        *_by_height("23", 80, (60.32, None, None)),
    ]


# Each subject with the origin of its values, and the function that gives its checks.
CASES = {
    "2.1.1.1: high-speed train, 100 km/h": (
        OFFICIAL,
        lambda: _at_1000_hz("3-Z9", 100, {0: 70.48, 4: 51.27, 5: 35.00}),
    ),
    "2.1.1.2: the same at 70 km/h": (
        OFFICIAL,
        lambda: _at_1000_hz("3-Z9", 100, {4: 52.58, 5: 27.26}, v_max=40, bahnhof=True),
    ),
    "2.1.2.1: hauled trains, 200 km/h": (
        OFFICIAL,
        lambda: _at_1000_hz("7-Z5*4; 9-Z5*48", 200, {0: 84.41}),
    ),
    "A wagon on monitored track with dampers": (
        OFFICIAL,
        lambda: _at_1000_hz("10-Z2", 100, {0: 65.51}, **MEASURES),
    ),
    "2.3: spreading and ground at 25 m": (OFFICIAL, _ground_task),
    "Seven trains on various tracks": (COMPUTED, _one_train_per_hour),
    "Two trams and a metro": (COMPUTED, _one_tram_per_hour),
    "A freight line at 25 m (the law: about L_W′A − 19 dB)": (COMPUTED, _rule_of_thumb),
    "Mixed traffic: emission by band": (COMPUTED, _example_emission),
    "One piece in the open": (COMPUTED, _piece_in_the_open),
    "One piece behind a wall": (COMPUTED, _piece_behind_the_wall),
    "One piece round the wall's end": (COMPUTED, _side_path),
    "One piece reflected by a house": (COMPUTED, _reflection),
    "The whole track in the open": (
        COMPUTED,
        lambda: _whole_track((64.82, 50.02, 31.26, 64.66, 64.97)),
    ),
    "The whole track behind an absorbing wall": (
        COMPUTED,
        lambda: _whole_track((49.42, 50.02, 31.26, 52.27, 52.77), BARRIERS=_wall()),
    ),
    "The same behind a reflecting wall with a base": (
        COMPUTED,
        lambda: _whole_track(
            (51.42, 50.02, 31.26, 53.34, 53.81), BARRIERS=_wall(verlust=0, h_sockel=1)
        ),
    ),
}
