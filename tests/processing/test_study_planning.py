"""What a study takes from its project, and what it says of the rest. Nothing is computed."""

import pytest
from scenes import EAST, NORTH, box, line, point
from study_sites import PLAN, Site

from pegelwerk.algorithms.core.errors import InputError
from pegelwerk.processing.study.planning.areas import typed_areas
from pegelwerk.processing.study.planning.brief import entries_in
from pegelwerk.processing.study.planning.points import map_heights

TRACK = line((-200, 90), (200, 90))
TRAINS = {"strecke": "T", "n_tag": 8, "n_nacht": 2, "v": 100, "fahrzeuge": "5-Z5_A10*1"}
ESTATE = box(100, 20, 140, 70)
WITH_ESTATE = box(-40, 20, 140, 70)


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path).road()


def steps(site, action):
    return [step for step in site.steps() if step.action == action]


def areas(site):
    found = typed_areas(site.planned().plan, "bestand").rows
    return [(row["gebiet"], round(row.shape.area())) for row in found]


def protected(site):
    [step] = steps(site, "quota_plan_values")
    return [row["name"] for row in step.given["PROTECTED"].rows]


def test_a_neighbours_area_that_grazes_the_plan_does_not_stand_for_it(site):
    site.study().add("gebiete", box(39, 20, 100, 70), gebiet="MI")
    assert areas(site) == [("MI", 61 * 50), ("WA", 79 * 50)]
    assert "assumed_area_type" in site.remarks()


def test_part_areas_and_building_limits_stand_in_for_areas(site):
    site.study(WITH_ESTATE).add("teilflaechen", ESTATE)
    site.add("baugrenzen", box(-30, 30, 30, 60), name="Baufeld", gebiet="WR")
    assert areas(site) == [("GE", 40 * 50), ("WR", 60 * 30)]
    assert protected(site) == ["Baufeld"]


def test_land_without_a_type_is_named(site):
    site.study().add("gebiete", box(-40, 20, 0, 70), gebiet="WA")
    assert site.remarks()["land_untyped"].startswith("50 % of the plan")
    site.add("baugrenzen", box(-30, 30, 30, 60), name="Baufeld")
    assert "Baufeld" in site.remarks()["building_lines_untyped"]


def test_the_quotas_protect_what_has_a_value_and_name_the_other_houses(site):
    site.study(ESTATE).add("teilflaechen", ESTATE, gebiet="GE")
    assert "quotas_without_neighbours" in site.remarks()
    site.add("gebiete", PLAN, name="Klinik", pl_tag=40, pl_nacht=30)
    site.add("gebaeude", box(200, 20, 210, 30), name="Hof", hoehe=6, gebiet="MD")
    site.add("gebaeude", box(160, 20, 170, 30), name="Villa", hoehe=6)
    site.add("gebaeude", box(180, 20, 190, 30), name="Scheune", hoehe=6, wohnen=False)
    assert protected(site) == ["Klinik", "Hof"]
    assert "(1). The nearest are: Villa." in site.remarks()["houses_unprotected"]


def test_part_areas_that_get_no_quota_or_another_one_are_named(site):
    site.study(WITH_ESTATE).add("gebiete", PLAN, gebiet="WA")
    site.add("teilflaechen", box(100, 20, 120, 70), name="TF 1", ek_tag=60, ek_nacht=45)
    site.add("teilflaechen", box(120, 20, 140, 70), name="TF 2")
    site.add("teilflaechen", box(80, 20, 100, 70), name="TF 3", variante="groß")
    site.add("teilflaechen", box(300, 20, 320, 70), name="TF 4")
    remarks = site.remarks()
    assert "TF 1." in remarks["quotas_replaced"]
    assert "TF 3." in remarks["part_areas_not_fixed"]
    assert "TF 4." in remarks["part_areas_outside"]


@pytest.mark.parametrize(
    ("storeys", "heights"),
    [(1, [4]), (2, [2.8, 5.6]), (4, [2.8, 5.6, 8.4, 11.2]), (10, [2.8, 11.2, 19.6, 28])],
)
def test_the_maps_cover_the_storeys(site, storeys, heights):
    site.study().add("baugrenzen", box(-30, 30, 30, 60), geschosse=storeys)
    assert list(map_heights(site.planned().plan)) == heights
    assert ("some_storeys" in site.remarks()) == (storeys == 10)


def test_a_section_cuts_the_wall_before_the_plan_and_shows_the_noise_behind_it(site):
    site.study().add("gleise", TRACK, strecke="T").add("zuege", None, **TRAINS)
    site.add("schirme", line((-100, 85), (900, 85)), hoehe=3, variante="wand")
    base, with_wall = steps(site, "section_map")
    assert (base.variants, with_wall.variants) == (("bestand",), ("wand",))
    assert "TRACKS" in with_wall.given and "ROADS" not in with_wall.given
    [cut] = with_wall.given["LINE"].rows
    middle = cut.shape.centroid().asPoint()
    assert (middle.x() - EAST, middle.y() - NORTH) == pytest.approx((0, 85))


def test_a_new_roads_wall_on_a_track_gets_its_top_from_the_track(site):
    site.study(zweck="neubau", gebiet="WA").receiver("IO-1", 0, 30)
    site.add("gleise", TRACK, strecke="T", hoehe=5).add("zuege", None, **TRAINS)
    site.add("schirme", line((-100, 85), (100, 85)), hoehe=2, h_bezug="schiene")
    levels, protocol = steps(site, "road_levels")
    assert {one.given["BARRIERS"].step.action for one in (levels, protocol)} == {"barrier_tops"}


def test_what_a_study_does_not_compute_is_said(site):
    site.study(trasse="B 1").change("strassen", variante="-gesperrt")
    site.add("boden", PLAN, g=0.5).add("gleise", TRACK, strecke="T")
    remarks = site.remarks()
    assert "gesperrt" in remarks["silent_variants"]
    assert "'boden'" in remarks["table_unread"]
    assert "Rail noise is left out" in remarks["table_empty"]
    assert {"not_a_route", "no_fixed_variant", "no_terrain"} <= set(remarks)


def test_a_plants_own_estate_has_no_conflicts_with_it(site):
    site.study(WITH_ESTATE).add("gebiete", PLAN, name="Wohnen", gebiet="WA")
    site.add("gebiete", ESTATE, name="Gewerbe", gebiet="GE")
    site.add("punktquellen", point(120, 40), lw_tag=100)
    of_roads, of_plants = (step.given["AREAS"].rows for step in steps(site, "area_statistics"))
    assert (len(of_roads), [row["name"] for row in of_plants]) == (2, ["Wohnen"])
    assert "Gewerbe." in site.remarks()["estates_not_mapped"]


def test_a_plant_says_that_sundays_are_not_rated(site):
    site.study(zweck="anlage").add("punktquellen", point(0, 40), lw_tag=90)
    assert "working_day" in site.remarks()
    assert "working_day" not in site.change("untersuchung", tagart="sonntag").remarks()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"festvar": "wnad"}, "'festvar'.*'wnad' is in no layer"),
        ({"hoehen": "hoch"}, "'hoehen'"),
        ({"name": None}, "'name'.*Give the study a title"),
        ({"zweck": "sport"}, "'zweck'.*no source for this purpose"),
        ({"protokoll": "IO-9"}, "'protokoll'.*'IO-9'"),
    ],
)
def test_a_faulty_study_names_its_field(site, values, message):
    with pytest.raises(InputError, match=message):
        site.study(**values).planned()


def test_each_study_has_a_folder_that_windows_allows(site):
    for name in ("../..", 'B-Plan 3/4: "Süd"?', "CON", "Nord", "NORD", "nord.", "***", "x" * 300):
        site.study(name=name)
    folders = [entry.folder_name for entry in entries_in(site.snapshot().tables["STUDIES"])]
    assert len(set(map(str.casefold, folders))) == 8 and "con" not in folders
    assert all(name.replace("_", "").isalnum() and len(name) < 60 for name in folders)
