"""The plan fixes one variant, and the report says of everything which one it is for."""

import re
from types import SimpleNamespace

import pytest
import sites
from reports import cells, drafted, joined, references, words
from scenes import Result, box, extent, layer, line, point, run

GRID = {"EXTENT": extent(-40, 20, 40, 70), "SPACING": 20, "ACCURACY": 0}
BERM = {"name": "Süd", "art": "wall", "hoehe": 7, "neigung": 1, "variante": "wall_7m"}


def ranges_of(maps, **settings):
    both = {"ROAD_DAY": maps["OUTPUT_DAY"], "ROAD_NIGHT": maps["OUTPUT_NIGHT"]}
    return run(
        "exterior_noise_map", **both, OUTPUT="TEMPORARY_OUTPUT", RANGES="memory:", **settings
    )


@pytest.fixture(scope="module")
def site():
    """Housing beside a motorway, in the base case and behind a berm."""
    roads = sites.main_road(dtv=40000, gattung="autobahn", v_pkw=130, v_lkw=80)
    berms = layer((line((-250, 12), (250, 12)), BERM), name="Schirme")
    model = {"ROADS": roads, "BARRIERS": berms}
    places = layer(*((point(0, 40), {"name": "IO-01", "gebiet": "WA", "hoehe": h}) for h in (3, 6)))
    found = SimpleNamespace(berms=berms, maps={}, ranges={}, levels={}, findings={})
    for variant in ("bestand", "wall_7m"):
        files = dict.fromkeys(("OUTPUT_DAY", "OUTPUT_NIGHT"), "TEMPORARY_OUTPUT")
        found.maps[variant] = Result(
            "road_map", model | GRID | files | {"VARIANT": variant}
        ).outputs
        found.ranges[variant] = ranges_of(found.maps[variant])
        found.levels[variant] = run(
            "road_levels", **model, RECEIVERS=places, VARIANT=variant, ACCURACY=0, PARTIAL="memory:"
        )
        found.findings[variant] = run("assess", INPUT=found.levels[variant].layer())
    found.results = [
        *(ranges.layer("RANGES") for ranges in found.ranges.values()),
        *found.findings.values(),
    ]
    return found


def names_in(ranges):
    return sorted({row["lpb"] for row in ranges.rows("RANGES")})


def fixed_ranges(draft):
    [table] = (one for one in draft.clauses if hasattr(one, "rows"))
    return sorted(row[0] for row in cells(table))


def test_without_a_fixed_variant_the_base_case_is_proposed_whatever_the_order(site):
    one, other = (drafted(*site.results[::step], BARRIERS=site.berms) for step in (1, -1))
    assert one.proposal == other.proposal and one.summary == other.summary
    assert names_in(site.ranges["bestand"]) != names_in(site.ranges["wall_7m"])
    assert fixed_ranges(one) == names_in(site.ranges["bestand"])
    assert "Lärmschutzwall" not in one.proposal
    for text in (one.proposal, one.summary):
        assert "Die Vorschläge gelten für den Bestand" in text
        assert "Variante ist nicht zur Festsetzung bestimmt" in text


def test_the_fixed_variants_berm_is_fixed_with_place_length_height_and_reference(site):
    draft = drafted(*site.results, BARRIERS=site.berms, FIXED_VARIANT="Wall 7m")
    assert fixed_ranges(draft) == names_in(site.ranges["wall_7m"])
    assert words(draft.clauses[0].text).startswith(
        "Auf der in der Planzeichnung festgesetzten Trasse ist der Lärmschutzwall „Süd“ "
        "herzustellen und dauerhaft zu erhalten. Er verläuft auf 500 m Länge vom Punkt "
        "Ostwert 499.750,0 m, "
        "Nordwert 5.700.012,0 m bis zum Punkt Ostwert 500.250,0 m, Nordwert 5.700.012,0 m"
    )
    assert "mindestens 7 m über dem Gelände" in joined(draft.clauses)
    assert "Festzusetzen: Lärmschutzwall „Süd“ (500 m lang" in draft.summary


def test_a_berm_that_is_unknown_or_outside_the_plan_is_an_open_point(site):
    draft = drafted(*site.results, FIXED_VARIANT="wall_7m")
    assert "[Wand oder Wall mit Lage, Länge, Höhe und Bezugshöhe ergänzen]" in joined(draft.clauses)
    assert "deren Lage und Höhe dem Bericht nicht vorliegen" in draft.summary
    plan = layer((box(-40, 0, 40, 70), {}))
    draft = drafted(*site.results, FIXED_VARIANT="wall_7m", BARRIERS=site.berms, PLAN_AREA=plan)
    assert "liegt auf 420 m Länge außerhalb des Geltungsbereichs" in draft.summary


def test_a_speed_limit_that_the_levels_rest_on_is_an_open_point(site):
    roads = layer(
        *((line((0, 0), (99, 0)), {"name": "A 1", "variante": one}) for one in site.ranges)
    )
    draft = drafted(*site.results, FIXED_VARIANT="wall_7m", ROADS=roads, BARRIERS=site.berms)
    assert "anders gesichert werden müssen (Straßen: „A 1“)" in draft.summary


def test_ranges_of_another_variant_are_never_fixed(site):
    draft = drafted(site.ranges["wall_7m"].layer("RANGES"), site.findings["bestand"])
    assert "Für den Bestand liegen keine Lärmpegelbereiche vor" in draft.summary
    assert "Lärmpegelbereich" not in joined(draft.clauses)
    alone = drafted(site.ranges["wall_7m"].layer("RANGES"), BARRIERS=site.berms)
    assert "gelten für die Variante „Wall 7 m“" in alone.proposal and "„Süd“" in alone.proposal


def test_headings_captions_and_items_name_their_variant(site):
    draft = drafted(*site.results)
    captions = [words(table.caption.text) for table in draft.tables]
    items = [words(one.text) for one in draft.part("Zusammenfassung") if hasattr(one, "text")]
    for texts, beginning in (
        (draft.headings, ("Beurteilung:", "Lärmpegelbereiche")),
        (captions, ("Beurteilung nach", "Lärmpegelbereiche")),
        (items, ("Straßenverkehrslärm", "Baulicher Schallschutz")),
    ):
        own = [text for text in texts if text.startswith(beginning)]
        named = [re.search("Bestand|Variante „Wall 7 m“", text)[0] for text in own]
        assert named == ["Bestand", "Variante „Wall 7 m“"] * 2
    assert "wall_7m" not in draft.text


def test_the_binding_text_holds_for_all_storeys_and_can_be_pasted(site):
    draft = drafted(*site.results, INSPECTION="Rathaus")
    clauses = joined(draft.clauses)
    assert "Sie gelten für alle Geschosse" in clauses and not references(draft.clauses)
    assert "gekennzeichneten Flächen müssen Räume, die überwiegend zum Schlafen" in clauses
    assert (
        "überschreitet die Schwelle der Gesundheitsgefährdung tags an 1 Immissionsort"
        in draft.summary
    )
    assert not re.search(r"Tabelle|/\d+/|m Höhe|neuere Ausgabe|verfahren|Rathaus", clauses)
    notes = joined(draft.part("Hinweise (nicht Teil der Festsetzung)"))
    assert "DIN 4109-1:2018-01 und die DIN 4109-2:2018-01 können in dieser Ausgabe" in notes


def test_a_variant_is_told_with_what_it_is_what_it_brings_and_what_remains(site):
    before, after = (levels.layer() for levels in site.levels.values())
    change = run("compare_variants", BEFORE=before, AFTER=after)
    partial = [levels.layer("PARTIAL") for levels in site.levels.values()]
    draft = drafted(*site.results, change, *partial, BARRIERS=site.berms)
    assert re.search(
        "kommt hinzu: Lärmschutzwall „Süd“ .500 m lang, Oberkante 7 m über dem Gelände.*"
        "sinkt der Pegel um bis zu .* dB .IO-01, 3 m Höhe.*"
        "an den Immissionsorten Werte überschritten: Straßenverkehrslärm, ORW tags um bis zu",
        joined(draft.part("Variante „Wall 7 m“")),
    )


def test_a_receiver_without_a_name_has_one_number_in_all_variants(site):
    model = {"ROADS": sites.main_road(), "BARRIERS": site.berms, "ACCURACY": 0}
    levels = run("variant_levels", **model, RECEIVERS=layer((point(0, 40), {})))
    assert cells(drafted(levels).table("Variante „Wall 7 m“ gegenüber"))[0][0] == "Nr. 1"


def test_the_partial_levels_stand_side_by_side_by_variant():
    roads = layer(
        (line((-99, 0), (99, 0)), {"name": "Nord", "lw_tag": 80, "lw_nacht": 70}),
        (line((-99, 80), (99, 80)), {"name": "Neu", "lw_tag": 70, "lw_nacht": 60, "variante": "B"}),
    )
    model = {"ROADS": roads, "RECEIVERS": layer((point(0, 40), {"name": "IO"})), "ACCURACY": 0}
    runs = [run("road_levels", **model, VARIANT=one, PARTIAL="memory:") for one in ("B", "bestand")]
    draft = drafted(*(levels.layer("PARTIAL") for levels in runs), *runs)
    north, new, whole = (row[2:] for row in cells(draft.table("Teilpegel der Quellen")))
    assert north[:2] == north[2:] == whole[:2] and new[:2] == ["–", "–"]
    day = [float(row[2].replace(",", ".")) for row in (north, new, whole)]
    assert day == pytest.approx([day[0], day[0] - 10, day[0] + 0.4], abs=0.11)


def test_ranges_of_the_guide_value_are_not_called_road_noise(site):
    ranges = ranges_of(site.maps["wall_7m"], GUIDE_VALUE=True, AREA_TYPE="GI")
    chapter = joined(drafted(ranges.layer("RANGES")).part("Außenlärmpegel und"))
    assert "gebildet aus: Richtwert der TA Lärm sowie Straßenverkehrslärm" in chapter
    assert "% der Rasterpunkte der Richtwert der TA Lärm" in chapter


def test_a_buildable_strip_without_a_range_is_an_open_point(site):
    ranges = site.ranges["bestand"].layer("RANGES")
    for right, is_bare in ((30, False), (90, True)):
        draft = drafted(ranges, BUILDING_LINES=layer((box(-30, 30, right, 60), {})))
        assert ("liegt in keinem Lärmpegelbereich" in draft.summary) is is_bare
    far_strip = drafted(ranges, BUILDING_LINES=layer((box(-30, 68, 30, 70), {})))
    assert f"liegt nur der Bereich {names_in(site.ranges['bestand'])[0]}." in far_strip.summary


def test_ranges_without_the_plant_beside_them_say_so(site):
    plant = run(
        "commercial_levels", SOURCES=sites.plant(), RECEIVERS=sites.neighbours(), ACCURACY=0
    )
    draft = drafted(site.ranges["bestand"].layer("RANGES"), plant)
    assert "Gewerbelärm ist nicht angesetzt" not in draft.text
    assert "Die Außenlärmpegel enthalten keinen Gewerbelärm" in draft.summary


def test_shares_of_ranges_are_printed_only_by_the_edition_of_the_plan(site):
    maps = site.maps["bestand"]
    shares = run(
        "area_statistics",
        INPUT=[maps["OUTPUT_DAY"], maps["OUTPUT_NIGHT"]],
        AREAS=sites.plan_area(),
        COMPARISON="memory:",
    )
    for edition, agrees in ((0, True), (2, False)):
        ranges = ranges_of(maps, EDITION=edition)
        draft = drafted(shares.layer("COMPARISON"), ranges.layer("RANGES"))
        assert ("Anteil Lärmpegelbereich" in draft.text) is agrees


def test_a_conflict_map_names_period_height_and_the_area_type_that_it_assumes(site):
    night = site.maps["bestand"]["OUTPUT_NIGHT"]
    conflicts = run("conflict_map", INPUT=night, AREA_TYPE="MD", OUTPUT="TEMPORARY_OUTPUT")
    summary = drafted(conflicts.outputs["OUTPUT"]).summary
    assert "Nachts in 4 m Höhe wird der Orientierungswert auf 100 %" in summary
    assert "Überall ist dabei MD angenommen" in summary


def test_a_table_of_directions_has_the_period_of_its_sheet():
    model = {"ROADS": sites.main_road(), "RECEIVERS": layer((point(0, 40), {})), "ACCURACY": 0}
    directions = run("direction_diagram", **model, PERIOD=1, ROSE="memory:")
    draft = drafted(directions, directions.layer("ROSE"), MAPS=True)
    [sheet] = references(draft.part("Richtungen des")) & set(draft.sheets)
    assert "nachts" in draft.sheets[sheet].title and draft.table("Pegel nachts nach")
