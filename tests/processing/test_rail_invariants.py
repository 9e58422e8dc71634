"""Changes of a scene that must not change its rail noise, and rail noise in the later steps."""

import math

import numpy as np
import pytest
from invariant_scene import CHANGES, model
from rail_scenes import OPEN_LINE, TIMETABLE, rail, track, trains
from scenes import layer, line, point, receivers, reprojected, road, run, total


def scene(folder, **change):
    inputs = model(folder, traffic=OPEN_LINE, **change)
    return {"TRACKS": inputs.pop("ROADS"), **inputs, "ACCURACY": 1}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return rail(**scene(tmp_path_factory.mktemp("plain"))).column()


@pytest.mark.parametrize("name", CHANGES)
def test_levels_stay(plain, name, tmp_path):
    change, bound = CHANGES[name]
    assert rail(**scene(tmp_path, **change)).column() == pytest.approx(plain, abs=bound)


def test_double_traffic_gives_3_db_on_any_number_of_threads(plain, tmp_path):
    twice = trains(*TIMETABLE, *TIMETABLE[::-1])
    doubled = rail(**scene(tmp_path), TRAINS=twice, THREADS=1)
    assert doubled.column() - plain == pytest.approx(10 * math.log10(2), abs=1e-9)
    assert "repeats an earlier row" in doubled.warnings


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:31467"])
def test_layers_in_another_crs(plain, crs, tmp_path):
    inputs = scene(tmp_path)
    moved = {name: reprojected(v, crs) for name, v in inputs.items() if hasattr(v, "crs")}
    assert rail(**inputs | moved).column() == pytest.approx(plain, abs=0.2)


def test_cutting_a_track_or_a_wall_into_features_changes_nothing():
    def level(*cuts):
        stations = list(zip((-150, *cuts), (*cuts, 150)))
        tracks = layer(*((line((a, 0), (b, 0)), OPEN_LINE) for a, b in stations))
        walls = layer(*((line((a / 2, 4), (b / 2, 4)), {"hoehe": 3}) for a, b in stations))
        return rail(TRACKS=tracks, BARRIERS=walls, RECEIVERS=receivers((9, 40, 8), (0, -30, 3)))

    assert level(-60, -20, 5, 40).column() == pytest.approx(level().column(), abs=0.01)


def test_rail_noise_is_assessed_alone_with_roads_and_by_din_4109():
    place = layer((point(0, 40), {"name": "IO", "hoehe": 6, "gebiet": "WA"}))
    by_rail = rail(TRACKS=track(hoehe=0.6), RECEIVERS=place)
    by_road = run("road_levels", ROADS=road((-99, 90), (99, 90)), RECEIVERS=place)
    day, night = (by_road.column(name)[0] for name in ("lr_tag", "lr_nacht"))

    alone = run("assess", INPUT=by_rail.layer(), RULES=2).rows()[0]
    assert [alone[name] for name in ("lrr_tag", "lrr_nacht", "ue_nacht")] == [65, 65, 16]
    both = run("combine_levels", INPUTS=[by_road.layer(), by_rail.layer()])
    traffic = run("assess", INPUT=both.layer(), RULES=0).rows()[0]
    assert traffic["ue_nacht"] == pytest.approx(total([64.97, night]) - 45, abs=0.06)
    outside = run("exterior_noise", ROAD=by_road.layer(), RAIL=by_rail.layer()).rows()[0]
    assert outside["la_tag"] == pytest.approx(total([64.66 - 5, day]) + 3, abs=0.02)
    assert outside["la_nacht"] == pytest.approx(total([64.97 - 5, night]) + 13, abs=0.02)


def test_variants_switch_tracks_and_trains():
    tracks = layer(
        (line((-99, 0), (99, 0)), OPEN_LINE | {"variante": "-bueg"}),
        (line((-99, 0), (99, 0)), OPEN_LINE | {"variante": "bueg", "bueg": True}),
    )
    given = {"RECEIVERS": receivers((0, 40, 6)), "ACCURACY": 0}
    rows = rail("variant_levels", TRACKS=tracks, **given).rows()
    alone = [rail(TRACKS=track((-99, 0), (99, 0), bueg=b), **given).column() for b in (False, True)]
    assert [row["lr_tag"] for row in rows] == pytest.approx(np.ravel(alone))


def test_a_sized_wall_meets_the_value():
    place = layer((point(0, 30), {"hoehe": 3, "gw_nacht": 58}))
    given = {"TRACKS": track((-60, 0), (60, 0)), "RECEIVERS": place, "ACCURACY": 0}
    route = layer((line((-70, 4), (70, 4)), {"verlust": 8}))
    sized = rail("size_barrier", **given, ROUTE=route, MAX_HEIGHT=4, STEP=1, SECTION=35)
    assert 0 < sized.column("hoehe").max() < 4
    assert 55 < rail(**given, BARRIERS=sized.layer()).column("lr_nacht")[0] <= 58


def test_the_directions_sum_to_the_level():
    given = {"RECEIVERS": receivers((0, 40, 6)), "TRACKS": track(hoehe=0.6), "ACCURACY": 0}
    rows = rail("direction_diagram", **given).rows()
    assert total(row["lr_nacht"] for row in rows) == pytest.approx(64.97, abs=0.05)
