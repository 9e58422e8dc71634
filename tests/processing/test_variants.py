"""One model with several variants: all in one call, compared, and counted over areas."""

import math
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer
from qgis.PyQt import sip
from scenes import (
    Log,
    box,
    cells,
    extent,
    layer,
    line,
    point,
    raster,
    receivers,
    reprojected,
    road,
    run,
    with_levels,
)

from pegelwerk.algorithms.variants.side_by_side import column_names

nan = np.nan
WALL = line((-100, 8), (100, 8))
TRAFFIC = {"dtv": 9000, "gattung": "landesstrasse", "v_pkw": 70, "v_lkw": 70, "belag": "ac11"}
VARIANTS = ["bestand", "Haus", "Pflaster", "Tempo 30", "Wall 5", "Wall 10", "Wand"]


def model():
    axis, berm = line((-100, 0), (100, 0)), line((-100, 25), (100, 25))
    return {
        "ROADS": layer(
            (axis, TRAFFIC | {"variante": "-Tempo 30; -Pflaster"}),
            (axis, TRAFFIC | {"variante": "tempo30", "v_pkw": 30, "v_lkw": 30}),
            (axis, TRAFFIC | {"variante": "Pflaster", "belag": "pflaster_eben"}),
        ),
        "BARRIERS": layer(
            (WALL, {"hoehe": 3, "variante": "Wand"}),
            (berm, {"hoehe": 10, "art": "wall", "variante": "Wall 10"}),
            (berm, {"hoehe": 5, "art": "wall", "variante": "Wall 5"}),
        ),
        "BUILDINGS": layer((box(-20, 30, 20, 40), {"hoehe": 9, "variante": "Haus"})),
        "REFLECTIONS": 0,
    }


def test_one_call_gives_what_a_run_for_each_variant_gives():
    inputs = model() | {"RECEIVERS": receivers((0, 60, 4), (30, 70, 2))}
    result = run("variant_levels", **inputs)
    assert [row["variante"] for row in result.rows()[::2]] == VARIANTS
    single = np.array([run("road_levels", **inputs, VARIANT=name).column() for name in VARIANTS])
    assert result.column() == pytest.approx(single.ravel())
    assert result.column("d_tag") == pytest.approx((single - single[0]).ravel())
    assert np.sign(result.column("d_nacht")[::2]).tolist() == [0, -1, 1, -1, -1, -1, -1]
    assert result.warnings.count("REFLECTIONS is 0") == 1
    assert "In Wall 5: " in result.warnings


def test_chosen_variants_count_from_the_first_and_go_into_a_file(tmp_path):
    inputs = model() | {"RECEIVERS": receivers((0, 60, 4)), "OUTPUT": str(tmp_path / "all.gpkg")}
    rows = run("variant_levels", **inputs, VARIANTS="wand, BESTAND").rows()
    assert [(row["variante"], np.sign(row["d_tag"])) for row in rows] == [
        ("Wand", 0),
        ("bestand", 1),
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"VARIANTS": "Wand; Wall 7"}, "'Wall 7' is in no layer. Known variants: Haus, Pflaster"),
        ({"ROADS": None}, "sources of no noise.*ROADS or CAR_PARKS"),
        ({"BARRIERS": lambda: layer((WALL, {"variante": "x"}))}, "Variant 'x': .* no height"),
        ({"HEIGHTS": "4; 0"}, "HEIGHTS is '4; 0'"),
    ],
)
def test_a_failure_names_its_cause_and_leaves_no_map(change, message, tmp_path):
    change = {key: value() if callable(value) else value for key, value in change.items()}
    with pytest.raises(QgsProcessingException, match=message):
        run("variant_maps", **model() | change, SPACING=100, OUTPUT=str(tmp_path))
    assert list(tmp_path.iterdir()) == []


def test_a_cancelled_run_leaves_no_map(tmp_path):
    log = Log()
    log.progressChanged.connect(lambda done: log.cancel() if done > 30 else None)
    assert run("variant_maps", log, **model(), SPACING=100, OUTPUT=str(tmp_path)).outputs == {}
    assert list(tmp_path.iterdir()) == []


def test_the_maps_of_all_variants_say_what_they_show(tmp_path):
    inputs = model() | {"EXTENT": extent(-30, 20, 30, 60), "SPACING": 10}
    made = run(
        "variant_maps",
        **inputs,
        VARIANTS="bestand;Wand;Haus",
        HEIGHTS="2,8; 5,6",
        OUTPUT=str(tmp_path),
    )
    maps = made.outputs["MAPS"]
    assert len(maps) == 12 and Path(maps[7]).name == "wand_5.6m_nacht.tif"
    single = run(
        "road_map", **inputs, VARIANT="wand", HEIGHT=5.6, OUTPUT_DAY=str(tmp_path / "one.tif")
    )
    assert cells(maps[6]) == pytest.approx(cells(single.outputs["OUTPUT_DAY"]))

    result = run(
        "area_statistics", INPUT=maps[::-1], AREA_TYPE="WA", SUMMARY="memory:", COMPARISON="memory:"
    )
    found = {(r["variante"], r["hoehe"], r["zeit"]): r for r in result.rows("SUMMARY")}
    reductions = [np.mean(cells(maps[k]) - cells(maps[k + 4])) for k in (0, 2)]
    assert found["Wand", 5.6, "tag"]["mind_mit"] == pytest.approx(reductions[1])
    assert (found["bestand", 2.8, "nacht"]["flaeche"], found["Haus", 2.8, "nacht"]["flaeche"]) == (
        2400,
        2000,
    )
    lines = {(row["groesse"], row["zeit"]): row for row in result.rows("COMPARISON")}
    mean = lines["Mittel der Höhen: mittlere Minderung [dB]", "tag"]
    assert (mean["bestand"], mean["wand"]) == (None, pytest.approx(np.mean(reductions)))

    doubled = run("combine_maps", INPUTS=[maps[6], maps[2]], OUTPUT=str(tmp_path / "sum.tif"))
    row = run("area_statistics", INPUT=doubled.outputs["OUTPUT"]).rows()[0]
    assert (row["variante"], row["hoehe"], row["zeit"]) == ("Wand", 5.6, "tag")


def test_receivers_are_compared_whatever_their_order_and_crs():
    before = with_levels((60, 50), (55, None), (40, 30))
    rows = [
        (point(10 * k, 0), {"name": f"R{k}", "lr_tag": 52.5 + k, "lr_nacht": 45}) for k in (2, 0, 1)
    ]
    result = run("compare_variants", BEFORE=before, AFTER=reprojected(layer(*rows), "EPSG:4326"))
    assert result.column("d_tag") == pytest.approx([14.5, -7.5, -1.5])
    assert result.column("d_nacht") == pytest.approx([15, -5, nan], nan_ok=True)
    assert result.column("vh_tag").tolist() == [40, 60, 55]
    assert "only one of the variants" in result.warnings and "R1" in result.warnings
    with pytest.raises(QgsProcessingException, match=r"R2.* no receiver of this place"):
        run("compare_variants", BEFORE=before, AFTER=with_levels((60, 50), (55, 45)))


@pytest.fixture
def tiny(tmp_path):
    """A map of 10 m cells; inf is no sound, and NaN no valid place."""

    def make(name, levels, band="lr_tag"):
        levels, path = np.array(levels, float), str(tmp_path / f"{name}.tif")
        bounds = (0, 0, 10 * levels.shape[1], 10 * levels.shape[0])
        plain = raster(
            path + "f", lambda x, y: np.where(np.isfinite(levels), levels, -9999), bounds, 10
        )
        dataset = gdal.Translate(path, plain, bandList=[1, 1], noData=-9999)
        dataset.GetRasterBand(1).SetDescription(band)
        dataset.GetRasterBand(2).WriteArray(2.0 * np.isnan(levels) + np.isinf(levels))
        return path

    return make


BASE = [[50, 55, 55.04, 55.06], [58, 59.04, 62, 70], [np.inf, nan, 65, 52]]
QUIETER = [[49, 52, 51.04, 48.06], [48, np.inf, 62, 71], [np.inf, 40, nan, 52]]


def test_a_difference_map_is_after_minus_before_in_diverging_colours(tiny, tmp_path):
    maps = {
        "BEFORE": tiny("a", BASE),
        "AFTER": tiny("b", QUIETER),
        "OUTPUT": str(tmp_path / "d.tif"),
    }
    result = run("difference_map", **maps)
    expected = [-1, -3, -4, -7, -10, nan, 0, 1, nan, nan, nan, 0]
    assert cells(result.outputs["OUTPUT"]).ravel() == pytest.approx(expected, nan_ok=True)
    shown = QgsRasterLayer(result.outputs["OUTPUT"])
    shader = shown.renderer().shader()
    (_, *quieter), (_, *louder) = shader.shade(-7), shader.shade(7)
    sip.delete(shown)  # else it outlives GDAL, and the interpreter crashes at its exit
    assert quieter[2] > quieter[0] and louder[0] > louder[2]
    with pytest.raises(QgsProcessingException, match="one period"):
        run("difference_map", **maps | {"AFTER": tiny("c", QUIETER, "lr_nacht")})


@pytest.mark.parametrize("thresholds", ["55;60", "60, 55", [55, 60]])
def test_shares_match_a_hand_count(thresholds, tiny):
    areas = layer((box(0, 0, 40, 30), {"name": "all"}), (box(0, 10, 21, 30), {"name": "corner"}))
    result = run(
        "area_statistics",
        INPUT=tiny("a", BASE),
        AREAS=reprojected(areas, "EPSG:4326"),
        THRESHOLDS=thresholds,
    )
    assert [(row["name"], row["von"], row["bis"], row["flaeche"]) for row in result.rows()] == [
        *(("all", None, 55, 400), ("all", 55, 60, 400), ("all", 60, None, 300)),
        *(("corner", None, 55, 200), ("corner", 55, 60, 200), ("corner", 60, None, 0)),
    ]
    assert result.column("anteil") == pytest.approx([400 / 11, 400 / 11, 300 / 11, 50, 50, 0])
    assert result.warnings == ""


def test_the_figures_match_a_hand_count(tiny):
    maps = [tiny("Wall 5 m", QUIETER), tiny("Bestand", BASE)]
    areas = layer((box(0, 0, 40, 30), {"gebiet": "WA"}))
    result = run(
        "area_statistics", INPUT=maps, AREAS=areas, SUMMARY="memory:", COMPARISON="memory:"
    )
    base, berm = result.rows("SUMMARY")
    expected = {"lr_min": 50, "lr_max": 70, "gw": 55, "ue_max": 15, "ant_gw": 500 / 11}
    expected |= {"igw": 59, "ue_igw": 11, "ant_igw": 800 / 11, "flaeche": 1100}
    # La is 3 dB more: silence, 53 and 55 are I; 58 to 58.06 II; 61 to 65 III; 68 IV; 73 V.
    expected |= {f"lpb_{k}": 100 * n / 11 for k, n in enumerate((3, 3, 3, 1, 1, 0, 0), 1)}
    assert {name: base[name] for name in expected} == pytest.approx(expected)
    # Ten cells have a place in both maps, and eight a level in both.
    expected = {"ant_3": 40, "ant_6": 30, "ant_9": 20, "mind_mit": 24 / 8, "mind_max": 10}
    expected |= {"ant_gw": 900 / 11, "gewinn": 400 / 11}
    assert {name: berm[name] for name in expected} == pytest.approx(expected)
    assert sum(berm[f"lpb_{k}"] for k in range(1, 8)) == pytest.approx(100)
    assert result.column("anteil").reshape(2, -1).sum(1) == pytest.approx([100, 100])
    lines = {row["groesse"]: (row["bestand"], row["wall_5_m"]) for row in result.rows("COMPARISON")}
    assert lines["höchster Pegel − ORW [dB]"] == (15, 16)


@pytest.mark.parametrize(("band", "ranges"), [("lr_nacht", [0, 50, 50]), ("la", [100, 0, 0])])
def test_the_night_counts_10_db_more_for_the_ranges(band, ranges, tiny):
    result = run("area_statistics", INPUT=tiny("a", [[47, 47.1]], band), SUMMARY="memory:")
    assert [result.rows("SUMMARY")[0][f"lpb_{k}"] for k in (1, 2, 3)] == ranges


def test_what_the_maps_do_not_cover_is_named(tiny):
    areas = layer((box(0, 0, 200, 30), {"name": "wide"}), (box(300, 0, 340, 30), {"name": "off"}))
    result = run("area_statistics", INPUT=tiny("a", BASE, ""), AREAS=areas, SUMMARY="memory:")
    for words in ("partly beyond the map", "no cell of 'a'", "Set PERIOD"):
        assert words in result.warnings
    assert result.column("flaeche", "SUMMARY").tolist() == [1100, 0]
    with pytest.raises(QgsProcessingException, match="No cell of 'a' lies in AREAS"):
        run("area_statistics", INPUT=tiny("a", BASE), AREAS=layer((box(300, 0, 340, 30), {})))
    with pytest.raises(QgsProcessingException, match="Known variants: a"):
        run("area_statistics", INPUT=tiny("a", BASE), BASE="b")


def test_any_variant_gives_a_field_name_of_its_own():
    variants = [
        "Lärmschutzwall 5 m",
        "Lärmschutzwall 6 m",
        "Lärmschutzwand 6 m",
        "5 m",
        "Name",
        "../",
    ]
    expected = ["laerms_5_m", "laerms_6_m", "laerms_6_2", "v5_m", "name_2", "variante"]
    assert column_names(variants, ["name"]) == expected


@pytest.mark.parametrize(
    ("loss", "fields"), [(0.5, {}), (3, {"verlust": 3}), (5, {"verlust_r": 5})]
)
def test_a_wall_raises_the_level_across_the_road_by_its_image(loss, fields):
    """One metre of road, 10 m before the wall and 20 m from a receiver 10 m high."""

    def level(distance):  # RLS-19, Eq. (12) and (13); so high up there is no ground attenuation
        s = math.hypot(distance, 9.5)
        assert 4.8 - 5.25 / s * (34 + 600 / s) < 0
        return 90 - 10 * math.log10(2 * math.pi * s * s) - s / 200

    wall = layer((line((-50, 10), (50, 10)), {"hoehe": 5, "variante": "wand"} | fields))
    result = run(
        "variant_levels",
        ROADS=road((-0.5, 0), (0.5, 0)),
        BARRIERS=wall,
        RECEIVERS=receivers((0, -20, 10)),
    )
    rise = 10 * math.log10(1 + 10 ** ((level(40) - loss - level(20)) / 10))
    assert result.column("vh_tag") == pytest.approx([level(20)] * 2, abs=0.01)
    assert result.column("d_tag") == pytest.approx([0, rise], abs=0.01)
