"""Where a plan asks for vents and screened balconies, and how loud an area's edge is."""

import math

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsGeometry
from reports import drafted, joined, references
from scenes import EAST, NORTH, box, layer, line, point, raster, run
from sheet_runs import colour_at, kept, layouts_of
from sites import TRAFFIC

from pegelwerk.processing.study.cases import Case, StudyOutline
from pegelwerk.processing.styles.findings import CONFLICT_CLASSES

SQUARE = (0, 0, 100, 100)
HOMES = box(10, 12, 90, 90)


@pytest.fixture
def falling(tmp_path):
    """Makes a map that has a level at y = 0, and 1 dB less every 5 m."""

    def make(level, period):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.tif"
        raster(path, lambda x, y: level - y / 5, SQUARE, 10)
        stored = gdal.Open(str(path), gdal.GA_Update)
        stored.GetRasterBand(1).SetDescription(f"lr_{period}")
        return str(path)

    return make


def outlined(areas, **maps):
    outputs = {"OUTPUT": "TEMPORARY_OUTPUT", "RANGES": "memory:", "PRECAUTIONS": "memory:"}
    return run("exterior_noise_map", AREAS=areas, **maps, **outputs)


def northern_edges(result, land=HOMES):
    inside = QgsGeometry.fromWkt(land)
    return {
        one["vorkehrung"]: one.geometry().intersection(inside).boundingBox().yMaximum() - NORTH
        for one in result.layer("PRECAUTIONS").getFeatures()
        if one.geometry().intersection(inside).area() > 0
    }


def test_the_areas_end_where_the_rounded_level_is_no_longer_above_its_limit(falling):
    maps = {"ROAD_DAY": falling(68, "tag"), "ROAD_NIGHT": falling(57, "nacht")}
    edges = northern_edges(outlined(layer((HOMES, {"gebiet": "WA"})), **maps))
    # 62.05 and 45.05 dB are the first levels that count.
    assert edges == pytest.approx({"aussenwohnbereich": 29.75, "lueftung": 59.75}, abs=0.05)


def test_rail_counts_in_full_the_loudest_height_decides_and_1989_has_a_night_too(falling):
    nights = [falling(50, "nacht"), falling(54, "nacht")]
    days = [falling(50, "tag"), falling(50, "tag")]
    maps = {"ROAD_DAY": days, "RAIL_DAY": days, "ROAD_NIGHT": nights, "RAIL_NIGHT": nights}
    for edition in (0, 2):
        result = outlined(layer((HOMES, {"gebiet": "WA"})), **maps, EDITION=edition)
        reach = 5 * (54 + 10 * math.log10(2) - 45.05)
        assert northern_edges(result) == pytest.approx({"lueftung": reach}, abs=0.05)


def test_an_area_in_which_nobody_sleeps_has_none_and_a_missing_period_is_named(falling):
    offices = layer((HOMES, {"gebiet": "GE", "nur_tag": True}))
    result = outlined(offices, ROAD_DAY=falling(75, "tag"))
    assert northern_edges(result) == {} and "PRECAUTIONS lacks 'lueftung'" in result.warnings


def test_the_report_proposes_what_is_outlined_without_any_receiver_and_shows_it(falling):
    plan = layer((HOMES, {"gebiet": "WA"}))
    maps = {"ROAD_DAY": falling(60, "tag"), "ROAD_NIGHT": falling(57, "nacht")}
    result = outlined(plan, **maps)
    draft = drafted(result.layer("RANGES"), result.layer("PRECAUTIONS"), PLAN_AREA=plan, MAPS=True)
    clauses = joined(draft.clauses)
    assert "schallgedämmte Lüftung" in clauses and "Balkone" not in clauses
    assert "nicht überwiegend zum Schlafen genutzt werden können, zählt dabei allein" in clauses
    assert "aus den Isophonen abgrenzen" not in draft.proposal
    named = references(draft.part("Vorschläge für Festsetzungen")) & set(draft.sheets)
    assert any(draft.sheets[one].title.startswith("Flächen mit Vorkehrungen") for one in named)


def test_an_exceedance_between_the_cells_and_the_edge_is_not_called_kept(falling):
    # The first cells in the area lie at y = 15, with 54.8 dB. Its edge at y = 12 has 55.4.
    areas = layer((HOMES, {"name": "Süd", "gebiet": "WA"}))
    figures = run("area_statistics", INPUT=[falling(57.8, "tag")], AREAS=areas, SUMMARY="memory:")
    [row] = figures.rows("SUMMARY")
    found = [row[name] for name in ("lr_max", "ue_max", "ant_gw", "lr_rand", "ue_rand")]
    assert found == pytest.approx([54.8, -0.2, 100, 55.4, 0.4], abs=1e-3)
    summary = drafted(figures.layer("SUMMARY")).summary
    assert "tags nur am Rand überschritten, um bis zu 0,4 dB" in summary


def test_receivers_in_the_strip_before_a_fixed_wall_are_named_as_unshielded():
    places = layer(
        *(
            (point(50, y), {"name": name, "gebiet": "WA", "lr_tag": 60, "lr_nacht": 50})
            for name, y in (("Davor", 12), ("Dahinter", 20))
        )
    )
    wall = layer((line((12, 14), (88, 14)), {"hoehe": 4}))
    model = {"PLAN_AREA": layer((HOMES, {})), "BARRIERS": wall}
    summary = drafted(run("assess", INPUT=places), **model).summary
    assert "deren Wirkung ist nicht beziffert" in summary
    assert "Zwischen Wand oder Wall und der Grenze des Plangebiets liegt Davor;" in summary


def test_a_studys_conflict_map_shows_the_class_at_an_areas_edge_and_nothing_beyond(
    falling, tmp_path
):
    # 58.6 dB at y = 0 are 55.6 in the first cells, at y = 15, and 56.2 at the edge, at y = 12.
    areas = layer((HOMES, {"gebiet": "WA", "vorg_tag": 53}))
    levels = falling(58.6, "tag")
    conflicts = run("conflict_map", INPUT=levels, AREAS=areas, OUTPUT="TEMPORARY_OUTPUT")
    case = Case("noise", ("bestand",), ("road",), (4,))
    outline = StudyOutline("bauleitplan", ("bestand",), "bestand", True, (case, case))
    results = [levels, conflicts.outputs["OUTPUT"]]
    project = kept(tmp_path, results, OUTLINE=outline, AREAS=areas, KINDS=[2])
    [sheet] = layouts_of(project)
    up_to_3, up_to_5 = (one.colour for one in CONFLICT_CLASSES[1:3])
    colours = [colour_at(sheet, 30, y) for y in (11, 12.45, 15)]
    assert colours == ["#FFFFFF", up_to_5, up_to_3]


@pytest.mark.parametrize(
    ("at_the_road", "sentence"),
    [
        # The neighbour's edge lies at y = 7, the plan's at y = 12, and its 8 rows from y = 15.
        (60.4, None),
        (61.0, "Schon dort erreicht der Verkehrslärm"),
        (61.8, "„Dorf“ nachts mit 60,4 dB(A)"),
        (62.8, "„Süd“ nachts am Rand (bis 60,4 dB(A))"),
        (66.0, "„Süd“ nachts an 25 % der Rasterpunkte (mit dem interpolierten Rand bis 63,6"),
        (78.0, "„Süd“ nachts überall"),
    ],
)
def test_a_map_above_the_threshold_of_health_is_a_reservation(at_the_road, sentence, tmp_path):
    road = layer((line((-200, 0), (300, 0)), TRAFFIC))
    extent = f"{EAST},{EAST + 100},{NORTH},{NORTH + 100}"
    night = str(tmp_path / "nacht.tif")
    run("road_map", ROADS=road, EXTENT=extent, SPACING=10, ACCURACY=0, OUTPUT_NIGHT=night)
    stored = gdal.Open(night, gdal.GA_Update)
    stored.GetRasterBand(1).WriteArray(at_the_road - np.mgrid[95:0:-10, 0:10][0] / 5)
    del stored
    village = (box(20, 7, 60, 10), {"name": "Dorf", "gebiet": "MD"})
    areas = layer((HOMES, {"name": "Süd", "gebiet": "WA"}), village)
    conflicts = run("conflict_map", INPUT=night, AREAS=areas, OUTPUT="TEMPORARY_OUTPUT")
    results = (night, conflicts.outputs["OUTPUT"])
    summary = drafted(*results, PLAN_AREA=layer((HOMES, {})), AREAS=areas).summary
    assert sentence in summary if sentence else "Gesundheitsgefährdung" not in summary


def test_the_clauses_leave_no_level_open_in_the_highest_range(falling):
    plan = layer((HOMES, {"gebiet": "WA"}))
    result = outlined(plan, ROAD_DAY=falling(85, "tag"), ROAD_NIGHT=falling(70, "nacht"))
    draft = drafted(result.layer("RANGES"), result.layer("PRECAUTIONS"), PLAN_AREA=plan)
    assert "Der Schienenverkehrslärm ist nicht berechnet" in draft.summary
    clauses = joined(draft.clauses)
    assert "für den Raum ermittelte Pegel, mindestens aber 81 dB(A)" in clauses
    assert "Wo die Norm die Anforderung dem Einzelfall überlässt, gilt auch dort" in clauses
