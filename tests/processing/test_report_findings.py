"""Places are counted and storeys listed; and the summary holds all that a table marks."""

import re

import pytest
import sites
from reports import cells, drafted, drafted_study, joined, references, words
from scenes import box, layer, line, point, run, with_levels
from study_sites import Site

from pegelwerk.processing.study import german

WA = {"gebiet": "WA"}


def stacked(*rows):
    """Rows are x, the name, the storey and the level by day."""
    points = (
        (point(x, 0), WA | {"name": name, "geschoss": storey, "lr_tag": level, "lr_nacht": 30})
        for x, name, storey, level in rows
    )
    return run("assess", INPUT=layer(*points))


def test_storeys_are_one_place_and_are_listed():
    draft = drafted(
        stacked(
            *((0, "Hof", storey, 54 + 2 * storey) for storey in range(3)),
            (20, "Mühle EG", 0, 50),
            (20.1, "Mühle 1.OG", 1, 57),
            (40, "Schule", 0, 50),
        )
    )
    assert "tags an 2 von 3 Immissionsorten um bis zu 3,0 dB (Hof, 2.OG)" in draft.summary
    assert "betreffen Hof (1.OG und 2.OG) und Mühle (1.OG)." in draft.summary
    assert [row[:3] for row in cells(draft.table("Beurteilung"))][2:5] == [
        ["Hof", "WA", "2.OG"],
        ["Mühle", "WA", "EG"],
        ["Mühle", "WA", "1.OG"],
    ]
    assert cells(draft.table("Immissionsorte"))[0][:4] == [
        *("Hof", "WA", "tags und nachts", "EG, 1.OG und 2.OG")
    ]


def test_a_health_threshold_that_is_just_reached_is_not_passed_over():
    summary = drafted(run("assess", INPUT=with_levels((66, 59.9, WA)))).summary
    assert (
        "von 60 dB(A) nachts wird aufgerundet erreicht, aber nicht überschritten (R0: 59,9"
        in summary
    )


def test_a_default_height_is_named_too():
    levels = run("road_levels", ROADS=sites.main_road(), RECEIVERS=layer((point(0, 30), WA)))
    assert cells(drafted(levels).table("Beurteilungspegel"))[0][:3] == ["Nr. 1", "WA", "4,0"]


def test_the_german_is_whole():
    unnamed = with_levels((50, 40, {"name": None}), (60, 50, {"name": None}))
    assert "Am höchsten ist er am Immissionsort Nr. 2." in drafted(unnamed).text
    assert german.metres_listed([3, 5.8, 7.6]).replace("\xa0", " ") == "3 m, 5,8 m und 7,6 m"
    gate = {"name": "Tor", "katalog": "schreinerei; oeffnung", "oberkante": 4}
    emission = run("commercial_emission", SOURCES=layer((line((0, 0), (5, 0)), gate)))
    assert "Schreinerei; Öffnung" in drafted(emission).text


def test_a_road_has_its_surface_and_direction_in_words_and_no_column_of_zeros():
    emission = run("road_emission", ROADS=sites.main_road(belag="SMA 11", richtung="rueck"))
    table = drafted(emission).table("Emission der Straßen")
    assert cells(table)[0][:3] == ["B 1", "nur nach Westen", "Splittmastixasphalt SMA 8 und SMA 11"]
    assert "g" not in [words(head.text) for head in table.heads]
    assert "Längsneigung" not in words(table.note)


@pytest.fixture(scope="module")
def on_facades():
    houses = layer(
        *((box(x, 20, x + 12, 30), WA | {"name": f"Weg {x}", "hoehe": 9}) for x in (10, 30))
    )
    points = run("facade_receivers", BUILDINGS=houses, SPACING=20)
    model = {"ROADS": sites.main_road(), "BUILDINGS": houses, "ACCURACY": 0, "METHOD": 1}
    return run("road_levels", **model, RECEIVERS=points.layer())


def test_facades_get_the_worst_rows_of_each_building_and_the_workbook_has_all(on_facades):
    draft = drafted(run("assess", INPUT=on_facades.layer()))
    rows = cells(draft.table("Beurteilung"))
    sides = {row[0].rpartition(", Punkt ")[0] for row in rows}
    assert sides == {"Weg 10, Südseite", "Weg 30, Südseite"} and len(rows) <= 4
    assert [len(table.rows) for table in draft.document.workbook_tables] == [24]
    assert re.search(r"an (allen|\d von) 8 Fassadenpunkten", draft.summary)


def test_a_new_road_names_every_claim_the_compensation_and_the_transition(on_facades):
    claims = run("substantial_change", AFTER=on_facades.layer(), WORKS=2)
    draft = drafted(claims)
    due = [row for row in claims.rows() if row["anspruch"]]
    assert len(draft.table("Ansprüche dem Grunde nach").rows) == len(due) > 2
    assert re.search(r"betreffen 2 Gebäude: Weg 10 \(Fassade [^;]*S[^;]*; EG, 1.OG", draft.summary)
    assert "Schwellenwert der Gesundheitsgefährdung von 70 dB(A) tags wird an" in draft.summary
    assert "Die Summe mit den übrigen Verkehrswegen ist zu berechnen" in draft.summary
    assert "§ 42 BImSchG" in draft.text and "Außenwohnbereiche sind nicht untersucht" in draft.text
    assert "Übergangsregel (§ 6) gilt nur für ein Straßenbauvorhaben" in draft.text
    assert "nur für ältere Straßenbauvorhaben" in draft.summary


def test_only_bedrooms_in_the_plan_call_for_ventilation():
    levels = with_levels((60, 55), (60, 55))
    business = (box(-5, -5, 5, 5), {"gebiet": "GE", "nur_tag": True})
    findings = run("assess", INPUT=levels, AREAS=layer(business, (box(6, -5, 15, 5), WA)))
    by_day = drafted(findings, PLAN_AREA=layer(business))
    assert "Lüftung" not in by_day.text
    assert "Wohnungen nach § 8 Abs. 3 Nr. 1 BauNVO nicht Bestandteil" in joined(by_day.clauses)
    mixed = drafted(findings, PLAN_AREA=layer((business[0], {"gebiet": "MI", "nur_tag": True})))
    assert "Schlafräumen ausschließt; die Vorschläge tun das nicht" in mixed.summary
    assert "Lüftung" in drafted(findings, PLAN_AREA=layer((box(-5, -5, 15, 5), {}))).proposal


def test_an_existing_load_above_the_guide_value_gets_a_sentence():
    levels = with_levels((45, 30, WA | {"vor_tag": 58, "vor_nacht": 30}))
    summary = drafted(run("assess", INPUT=levels, RULES=3)).summary
    assert "schon von der Vorbelastung allein tags um 3 dB überschritten" in summary


@pytest.fixture(scope="module")
def whole_study(tmp_path_factory):
    """The report of a plan with a road, a plant and a berm, in which much is exceeded."""
    site = Site(tmp_path_factory.mktemp("study"))
    site.study(box(-40, 8, 40, 70), gebiet="WA", festvar="Wall", raster=40).road()
    site.add("schirme", line((-35, 14), (35, 14)), art="wall", hoehe=3, variante="Wall")
    site.add("punktquellen", point(60, 60), name="Lüfter", lw_tag=95, lw_nacht=95, lw_max=120)
    site.receiver("IO-01", 30, 40, gebiet="WA")
    return drafted_study(site)


def test_the_summary_names_every_table_that_marks_an_exceedance(whole_study):
    marked = {table.caption.anchor for table in whole_study.marked_tables}
    assert len(marked) >= 6 and marked <= references(whole_study.part("Zusammenfassung"))
    assert "stehen außerdem" not in whole_study.summary
    for table in whole_study.marked_tables:
        heads = [words(head.group or head.text) for head in table.heads]
        for column, head in enumerate(heads):
            excesses = [row[column].value for row in table.rows if row[column].exceeded]
            if " − " in head and excesses:
                worst = german.number(max(excesses), table.rows[0][column].digits)
                assert f"{worst} dB" in whole_study.summary
    assert (
        "Die Überschreitungen durch Gewerbelärm lösen die Vorschläge nicht" in whole_study.summary
    )


def test_each_reference_leads_to_the_same_noise_and_variant(whole_study):
    captions = {table.caption.anchor: words(table.caption.text) for table in whole_study.tables}
    checked = 0
    for item in whole_study.part("Zusammenfassung"):
        subject = joined([item]).partition(":")[0].removesuffix(", Flächenanteile")
        for anchor in references([item]):
            assert subject in captions[anchor]
            checked += 1
    assert checked >= 6

    shown = {page.label: results for page, results in whole_study.shown_sheets}
    rows = [row for row in cells(whole_study.table("Beurteilungspegel im")) if row[-1] != "–"]
    for subject, when, height, *_, sheet in rows:
        drawn = [
            (one.subject, one.when, german.number(one.case.heights[0], 1)) for one in shown[sheet]
        ]
        assert (subject, when, height) in drawn
    assert len(rows) >= 4


def test_a_variant_that_exceeds_only_on_a_facade_is_not_called_kept(tmp_path):
    site = Site(tmp_path).study(box(-9, -9, 9, 9), zweck="anlage", raster=50, rand=40)
    site.add("gebaeude", box(20, -5, 30, 5), name="Weg 1", hoehe=3.5, gebiet="WA")
    site.receiver("Fern", 0, 900, gebiet="WA")
    site.add("punktquellen", point(0, 0), name="Lüfter", lw_tag=60, lw_nacht=50)
    site.add("punktquellen", point(5, 0), name="Säge", lw_tag=95, lw_nacht=50, variante="Ausbau")
    draft = drafted_study(site)
    assert re.search("„Ausbau“: Der Immissionsrichtwert wird [^.]*Weg 1, Westseite", draft.summary)
    assert "Immissionsorten Werte überschritten" in joined(draft.part("Variante „Ausbau“"))
