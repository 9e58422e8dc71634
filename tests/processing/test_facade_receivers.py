import math
from collections import Counter

import numpy as np
import pytest
from scenes import EAST, NORTH, box, houses, layer, polygon, raster, reprojected, ring, road, run


def points(buildings, **parameters):
    result = run("facade_receivers", BUILDINGS=buildings, **parameters)
    places = [feature.geometry().constGet().clone() for feature in result.layer().getFeatures()]
    return [
        row | {"x": p.x() - EAST, "y": p.y() - NORTH, "z": p.z()}
        for row, p in zip(result.rows(), places)
    ]


def test_every_facade_and_storey():
    found = points(
        layer((box(0, 0, 12, 8), {"hoehe": 9, "name": "Haus", "gebiet": "WA"})), OFFSET=0.5
    )
    assert Counter(p["fassade"] for p in found) == {"S": 9, "N": 9, "O": 6, "W": 6}
    assert {(p["geschoss"], p["hoehe"]) for p in found} == {(0, 2.8), (1, 5.6), (2, 8.4)}
    south = sorted((p["x"], p["y"]) for p in found if (p["fassade"], p["geschoss"]) == ("S", 0))
    assert np.array(south) == pytest.approx(np.array([(2, -0.5), (6, -0.5), (10, -0.5)]))
    assert {(p["gebaeude"], p["gebiet"]) for p in found} == {("Haus", "WA")}
    assert len({p["name"] for p in found}) == len(found)


def test_extra_vertices_change_nothing():
    dense = [(0, 0), (1, 0), (7.3, 0), (12, 0), (12, 8), (0, 8), (0, 3)]
    plain, changed = (points(layer((polygon(r), {"hoehe": 6}))) for r in (ring(0, 0, 12, 8), dense))
    assert {(round(p["x"], 5), round(p["y"], 5)) for p in plain} == {
        (round(p["x"], 5), round(p["y"], 5)) for p in changed
    }


@pytest.mark.parametrize("gap", [-1, 0, 0.04, 0.3])
def test_a_party_wall_gets_points_only_above_the_neighbour(gap):
    found = points(houses((0, 0, 10, 10, 12), (10 + gap, 0, 20, 10, 6)), SPACING=20)
    assert [p["geschoss"] for p in found if (p["geb_id"], p["fassade"]) == (1, "O")] == [2, 3]
    assert not [p for p in found if (p["geb_id"], p["fassade"]) == (2, "W")]


def test_a_courtyard_gets_points_that_face_into_it():
    found = points(
        layer((polygon(ring(0, 0, 30, 30), ring(10, 10, 20, 20)), {"hoehe": 3})), SPACING=50
    )
    inner = {
        p["fassade"]: (round(p["x"], 2), round(p["y"], 2))
        for p in found
        if 5 < p["x"] < 25 and 5 < p["y"] < 25
    }
    assert inner == {"N": (15, 10.05), "S": (15, 19.95), "O": (10.05, 15), "W": (19.95, 15)}


def test_a_shed_gets_a_point_on_each_side_under_its_roof():
    found = points(houses((0, 0, 1.2, 0.8, 2.4), (10, 0, 12, 2, 2.4)))
    assert Counter(p["geb_id"] for p in found) == {1: 4, 2: 4}
    assert {p["hoehe"] for p in found} == {2.2}


@pytest.mark.parametrize(("radius", "corners", "count"), [(5, 72, 7), (1, 36, 4), (3, 24, 4)])
def test_a_round_tower_is_one_curved_facade(radius, corners, count):
    outline = [
        (radius * math.cos(a), radius * math.sin(a))
        for a in np.arange(corners) * 2 * math.pi / corners
    ]
    found = points(layer((polygon(outline), {"hoehe": 3})))
    assert len(found) == count
    assert len({p["fassade"] for p in found}) >= 4


def test_buildings_without_a_point_are_listed():
    buildings = houses((0, 0, 20, 20, 9), (5, 5, 9, 9, 6), (30, 0, 35, 5, 1.2))
    result = run("facade_receivers", BUILDINGS=buildings, LEFT_OUT="memory:")
    assert [row["geb_id"] for row in result.rows("LEFT_OUT")] == [2, 3]
    assert "2 features: no receiver" in result.warnings


def test_on_a_slope_points_stay_between_ground_and_roof(tmp_path):
    slope = raster(tmp_path / "slope.tif", lambda x, y: 100 + 0.2 * y, (-20, -20, 40, 40), 1)
    found = points(houses((0, 0, 10, 15, 9)), TERRAIN=slope, SPACING=20)
    assert Counter(p["fassade"] for p in found) == {"S": 3, "O": 2, "W": 2, "N": 2}
    assert all(
        p["z"] == pytest.approx(100 + 0.2 * p["y"] + p["hoehe"]) and p["z"] <= 109 for p in found
    )


def test_every_point_gets_a_level_also_from_degrees():
    buildings = reprojected(houses((0, 10, 10, 20, 12), (10, 10, 20, 18, 5.6)), "EPSG:4326")
    facades = run("facade_receivers", BUILDINGS=buildings)
    result = run(
        "road_levels", ROADS=road((-50, 0), (50, 0)), BUILDINGS=buildings, RECEIVERS=facades.layer()
    )
    assert np.isfinite(result.column()).all()
    assert result.warnings == ""
