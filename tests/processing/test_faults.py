"""The faults in the input that users meet most."""

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException
from scenes import (
    LINE,
    box,
    houses,
    layer,
    line,
    point,
    polygon,
    raster,
    receivers,
    reprojected,
    ring,
    road,
    run,
)

ROAD = ((-100, 0), (100, 0))
PLACES = ((0, 45, 3), (12, -20, 3), (-30, 12, 5))
AROUND = (-150, -100, 150, 100)


def compute(**parameters):
    return run(
        "road_levels",
        **{"ROADS": road(*ROAD), "RECEIVERS": receivers(*PLACES), "ACCURACY": 2, **parameters},
    )


def refused(said, **parameters):
    with pytest.raises(QgsProcessingException, match=said):
        compute(**parameters)


@pytest.fixture
def plateau(tmp_path):
    return raster(tmp_path / "plateau.tif", lambda x, y: 320 + 0.01 * y, AROUND, 5)


def test_a_bow_tie_is_its_two_triangles():
    halves = [[(-20, 15), (0, 22), (-20, 29)], [(20, 15), (20, 29), (0, 22)]]
    result = compute(
        BUILDINGS=layer((polygon([(-20, 15), (20, 29), (20, 15), (-20, 29)]), {"hoehe": 8}))
    )
    clean = compute(BUILDINGS=layer(*((polygon(half), {"hoehe": 8}) for half in halves)))
    assert result.column() == pytest.approx(clean.column(), abs=0.01)
    assert "bow-tie" in result.warnings


@pytest.mark.parametrize("gap", [-6, -0.001, 0, 0.0005, 0.03, 0.09])
def test_overlapping_touching_and_almost_touching_footprints_are_one_body(gap):
    result = compute(BUILDINGS=houses((-60, 15, 0, 25, 12), (gap, 15, 60, 25, 12)))
    assert result.column() == pytest.approx(
        compute(BUILDINGS=houses((-60, 15, 60, 25, 12))).column(), abs=0.05
    )
    assert ("was closed" in result.warnings) == (gap > 0.001)


def test_of_overlapping_buildings_the_higher_roof_counts():
    overlapping = compute(BUILDINGS=houses((-40, 15, 10, 25, 5), (-5, 15, 40, 25, 11)))
    assert overlapping.column() == pytest.approx(
        compute(BUILDINGS=houses((-40, 15, -5, 25, 5), (-5, 15, 40, 25, 11))).column(), abs=0.01
    )


@pytest.mark.parametrize("fields", [{"hoehe": None}, {"hoehe": ""}, {"hoehe": 0}, {"hoch": 7}])
def test_a_building_needs_a_height(fields):
    refused(
        "feature 1 .'Kate'., field 'hoehe'",
        BUILDINGS=layer((box(0, 15, 9, 25), fields | {"name": "Kate"})),
    )


def test_a_barrier_needs_a_height():
    refused("barrier has no height", BARRIERS=layer((line((0, 9), (50, 9)), {"art": "wand"})))


@pytest.mark.parametrize(
    ("z", "fields"),
    [
        (None, {"HEIGHT": "7,5"}),
        (None, {"Höhe": 7.5, "geschosse": 9}),
        (None, {"geschosse": 2.5}),
        (99, {"z_abs": 327.65, "hoehe": 30}),
        (327.65, {}),
    ],
)
def test_the_order_of_heights(z, fields, plateau):
    outline = [(*corner, z) if z else corner for corner in ring(-30, 15, 30, 25)]
    result = compute(BUILDINGS=layer((polygon(outline), fields)), TERRAIN=plateau)
    assert result.column() == pytest.approx(
        compute(BUILDINGS=houses((-30, 15, 30, 25, 7.5)), TERRAIN=plateau).column()
    )


def test_features_without_geometry_are_left_out_and_counted():
    result = compute(
        ROADS=layer((None, LINE), (line(*ROAD), LINE), (line((5, 5), (5, 5)), LINE)),
        BUILDINGS=layer((None, {"hoehe": 5}), kind="Polygon"),
        RECEIVERS=layer((None, {}), *((point(x, y), {"hoehe": h}) for x, y, h in PLACES)),
    )
    assert result.column() == pytest.approx([np.nan, *compute().column()], nan_ok=True)
    assert "[ROADS]', 2 features: left out" in result.warnings
    assert "[BUILDINGS]', 1 feature: left out" in result.warnings
    assert "[RECEIVERS]', 1 feature: no level" in result.warnings


def test_a_receiver_inside_a_house_gets_no_level():
    result = compute(BUILDINGS=houses((-5, 40, 5, 50, 8)))
    assert [row["lr_tag"] is None for row in result.rows()] == [True, False, False]
    assert "inside a building. Concerned: 1 ('R0')" in result.warnings


def test_a_receiver_snapped_to_the_outline_stands_before_it():
    result = compute(
        BUILDINGS=houses((-5, 45, 5, 55, 8)), RECEIVERS=receivers((0, 45, 3), (0, 44.95, 3))
    )
    assert result.column()[0] == pytest.approx(result.column()[1])
    assert "on a facade" in result.warnings


@pytest.mark.parametrize(
    ("marker", "nodata"), [(-9999, -9999), (0, 0), (np.nan, None), (-32768, None)]
)
def test_holes_in_the_terrain_are_filled(marker, nodata, plateau, tmp_path):
    def holed(x, y):
        return np.where((abs(x) < 12) & (abs(y - 10) < 14), marker, 320 + 0.01 * y)

    result = compute(TERRAIN=raster(tmp_path / "holed.tif", holed, AROUND, 5, nodata))
    assert result.column() == pytest.approx(compute(TERRAIN=plateau).column())
    assert "small holes were filled" in result.warnings


def test_a_receiver_in_a_large_hole_or_off_the_terrain_gets_no_level(tmp_path):
    lake = raster(
        tmp_path / "lake.tif",
        lambda x, y: np.where((abs(x) < 60) & (y > 20), -1, 50),
        AROUND,
        5,
        -1,
    )
    result = compute(TERRAIN=lake, RECEIVERS=receivers((0, 60, 3), (0, -120, 3), (0, -20, 3)))
    assert np.isnan(result.column()).tolist() == [True, True, False]
    assert "2 features: no level, since it lies off the terrain" in result.warnings


def test_a_terrain_that_ends_before_the_road_continues(plateau, tmp_path):
    short = raster(tmp_path / "short.tif", lambda x, y: 320 + 0.01 * y, (-50, -100, 50, 100), 5)
    result = compute(TERRAIN=short)
    assert result.column() == pytest.approx(compute(TERRAIN=plateau).column())
    assert "beyond the terrain, with 50" in result.warnings


def test_a_terrain_that_misses_the_site_shows_both_extents(tmp_path):
    far = raster(tmp_path / "far.tif", lambda x, y: 5, (1000, 0, 1100, 100), 5)
    refused("x 501000 to 501100.* misses the site .x 499970 to 500012", TERRAIN=far)


@pytest.mark.parametrize(
    ("parameter", "feature", "said"),
    [
        ("RECEIVERS", (point(0, 45), {"z_abs": 4}), "below the ground.*belongs in 'hoehe'"),
        ("RECEIVERS", (point(0, 45), {"hoehe": 324}), "above the ground.*belongs in 'z_abs'"),
        ("RECEIVERS", (point(0, 45, 4), {}), "IGNORE_Z"),
        ("BUILDINGS", (box(0, 15, 9, 25), {"z_abs": 8}), "belongs in 'hoehe'"),
        ("BUILDINGS", (box(0, 15, 9, 25), {"hoehe": 328}), "belongs in 'z_abs'"),
        ("BARRIERS", (line((0, 9, 3), (50, 9, 3)), {}), "IGNORE_Z"),
        ("BARRIERS", (line((0, 9), (50, 9)), {"hoehe": 323}), "belongs in 'z_abs'"),
        ("ROADS", (line((0, 0, 0.05), (50, 0, 0.05)), LINE), "IGNORE_Z"),
        ("CAR_PARKS", (box(0, 15, 9, 25), {"lw_tag": 50, "z_abs": 1}), "belongs in 'hoehe'"),
    ],
)
def test_absolute_and_relative_heights_mixed_up(parameter, feature, said, plateau):
    refused(said, TERRAIN=plateau, **{parameter: layer(feature)})


def test_absolute_heights_without_a_terrain():
    refused("Without a terrain the ground is at 0", ROADS=road((0, 0, 100), (50, 0, 100)))


def test_absolute_heights_on_low_ground_get_a_warning(tmp_path):
    lowland = raster(tmp_path / "low.tif", lambda x, y: 34, AROUND, 5)
    assert (
        "terrain's own height"
        in compute(TERRAIN=lowland, BUILDINGS=houses((0, 15, 9, 25, 43))).warnings
    )


def test_z_of_zero_or_ignored_z_is_no_height(plateau):
    draped = compute(TERRAIN=plateau).column()
    assert compute(
        TERRAIN=plateau, ROADS=road((-100, 0, 0), (100, 0, 0))
    ).column() == pytest.approx(draped)
    low = road((-100, 0, 0.05), (100, 0, 0.05))
    assert compute(TERRAIN=plateau, ROADS=low, IGNORE_Z=True).column() == pytest.approx(draped)


@pytest.mark.parametrize(
    ("really", "declared", "said"),
    [
        ("EPSG:25832", "EPSG:4326", "do not fit its CRS"),
        ("EPSG:25832", "EPSG:25833", "over 20 km from"),
        ("EPSG:4326", "", "over 20 km from"),
    ],
)
def test_a_wrong_crs_is_refused(really, declared, said):
    wrong = reprojected(houses((0, 15, 9, 25, 8)), really)
    wrong.setCrs(QgsCoordinateReferenceSystem(declared))
    refused(said, BUILDINGS=wrong)


def test_sources_on_top_of_each_other_get_a_warning():
    twice = layer((line(*ROAD), LINE), (line(*ROAD), LINE))
    assert "2 features: on top of another source" in compute(ROADS=twice).warnings
    both_ways = layer((line(*ROAD), LINE), (line(*ROAD[::-1]), LINE))
    assert compute(ROADS=both_ways).warnings == ""


def test_a_receiver_on_a_source_line_gets_a_warning():
    result = compute(RECEIVERS=receivers((0, 0.2, 0.6), (0, 0, 2)))
    assert "1 feature: it is less than 1 m from a source" in result.warnings


def test_a_road_through_a_house_gets_a_warning():
    assert "partly inside a building" in compute(BUILDINGS=houses((40, -5, 50, 5, 8))).warnings


def test_the_wrong_kind_of_layer_or_none():
    refused("it is a LineString, but this layer needs polygons", BUILDINGS=road(*ROAD, hoehe=5))
    refused("no source", ROADS=None)


@pytest.mark.parametrize(
    "setting", [{"REFLECTIONS": 4}, {"ACCURACY": 3}, {"METHOD": 7}, {"RADIUS": "weit"}]
)
def test_a_bad_setting_is_not_replaced_by_the_default(setting):
    refused(next(iter(setting)), **setting)
