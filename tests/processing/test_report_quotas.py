"""The report proves the quotas that it prints, and tells their story in order."""

import re

import numpy as np
import pytest
import sites
from dense_quotas import PLAN_VALUES, dense_points, in_sector, levels, random_plan
from reports import cells, drafted, joined, references, words
from scenes import CRS, EAST, NORTH, box, layer, point, run

KEPT = "Die Planwerte sind eingehalten, an den Immissionsorten und an jeder Stelle"
FAILED = "Emissionskontingente: Die Planwerte sind nicht eingehalten."
# 100 m² at 100 m are 31.0 dB less than their quota: 10 lg(4π · 100² / 100).
SMALL_AREA = box(-5, -5, 5, 5)


def entered(day=86, night=71, **fields):
    return layer((SMALL_AREA, {"name": "TF 1", "ek_tag": day, "ek_nacht": night} | fields))


def plan_values(margin=None, **fields):
    place = layer((point(0, 100), {"name": "IO-01", "gebiet": "WA"} | fields))
    rule = {} if margin is None else {"RULE": 1, "MARGIN": margin}
    return run("quota_plan_values", RECEIVERS=place, **rule)


def edit(source, id, **values):
    changes = {source.fields().indexOf(name): value for name, value in values.items()}
    assert source.dataProvider().changeAttributeValues({id: changes})


def test_an_exceeded_plan_value_is_marked_and_said_first_in_summary_and_proposal():
    draft = drafted(plan_values(), entered(day=90, night=70))
    proof = draft.table("Nachweis der Planwerte")
    assert cells(proof) == [["IO-01", "WA", "55", "40", "59,0", "39,0", "+4,0", "−1,0"]]
    assert [cell.exceeded for cell in proof.rows[0][-2:]] == [True, False]
    for text in (draft.summary, draft.proposal):
        assert text.startswith(FAILED) and "tags um 4,0 dB überschritten" in text
    assert proof.caption.anchor in references(draft.part("Zusammenfassung"))
    assert "Festsetzungen, so nicht beschlussreif" in draft.headings
    assert "The proof fails" in draft.warnings


def test_entered_quotas_keep_their_table_and_their_festsetzung():
    values = plan_values()
    areas = entered(day=85, night=70, gebiet="GE")
    headroom = run("quota_levels", AREAS=areas, RECEIVERS=values.layer())
    for draft in (drafted(headroom, areas), drafted(headroom, AREAS=areas)):
        row = ["TF 1", "GE", "100", "85", "70", "105,0", "90,0"]
        assert cells(draft.table("Emissionskontingente")) == [row]
        assert "TF 1 100 85 70" in joined(draft.clauses)
        assert "Die schutzbedürftigen Gebiete sind nicht geprüft" in draft.summary
    without = drafted(headroom)
    for text in (without.summary, without.proposal):
        assert text.startswith(
            "Die Teilflächen mit ihren Kontingenten liegen dem Bericht nicht vor"
        )


def test_quotas_without_plan_values_are_not_called_proved():
    draft = drafted(entered())
    assert draft.summary.startswith("Emissionskontingente: Ob die Planwerte überall eingehalten")


def test_quotas_that_a_plan_cannot_fix_get_no_festsetzung():
    draft = drafted(plan_values(), entered(day=80.5, night=60))
    assert "Eine Festsetzung wird nicht vorgeschlagen" in draft.summary and not draft.clauses
    assert "No Festsetzung of quotas" in draft.warnings


def test_additions_that_were_typed_in_are_proved_and_no_old_ones_are_printed():
    values, areas = plan_values(), entered(day=82, night=67)
    both = {"AREAS": areas, "RECEIVERS": values.layer()}
    sectors = run("quota_sectors", **both, ANGLES="270;90", POINTS="memory:")
    results = (values, areas, sectors, sectors.layer("POINTS"))
    assert sectors.rows()[0]["zk_tag"] == 3 and not drafted(*results).summary.startswith(FAILED)
    edit(sectors.layer(), 1, zk_tag=9)
    draft = drafted(*results)
    assert draft.summary.startswith(FAILED) and "tags um 5,0 dB überschritten" in draft.summary
    assert cells(draft.table("Nachweis der Planwerte"))[0][6:11] == ["A", "9", "3", "60,0", "39,0"]
    assert cells(draft.table("Richtungssektoren"))[0] == ["A", "270", "90", "9", "3"]
    assert "A 270 90 9 3" in joined(draft.clauses)
    assert sum("Zusatzkontingente" in words(one.caption.text) for one in draft.tables) == 1


def test_an_addition_from_an_areas_far_edge_fails_at_its_near_edge():
    receiver = layer((point(0, 200), {"name": "Fern", "gebiet": "WA"}))
    area = layer((box(-50, 100, 50, 200), {"name": "Hang", "gebiet": "WA"}))
    values = run(
        "quota_plan_values", RECEIVERS=receiver, PROTECTED=area, OUTPUT_PROTECTED="memory:"
    )
    areas = entered(day=85, night=70)
    sectors = run("quota_sectors", AREAS=areas, RECEIVERS=values.layer(), ANGLES="270;90")
    assert sectors.rows()[0]["zk_tag"] == 7
    draft = drafted(values, values.layer("OUTPUT_PROTECTED"), areas, sectors)
    assert "Im Gebiet „Hang“ (Sektor A) wird der Planwert tags um 6,0 dB" in draft.summary

    both = {"RECEIVERS": values.layer(), "PROTECTED": values.layer("OUTPUT_PROTECTED")}
    proof = run("quota_proof", AREAS=areas, SECTORS=sectors.layer(), **both)
    without_the_area = drafted(values, areas, sectors, proof).summary
    assert re.match("Emissionskontingente: .* nicht eingehalten in: „Hang“", without_the_area)


@pytest.mark.parametrize("seed", range(4))
def test_what_the_report_calls_kept_is_kept_in_a_dense_sum(seed):
    plan = random_plan(seed)
    values = run("quota_plan_values", PROTECTED=plan.protected_areas(), OUTPUT_PROTECTED="memory:")
    protected = values.layer("OUTPUT_PROTECTED")
    quotas = run("quota_optimize", AREAS=plan.part_areas(), PROTECTED=protected, OBJECTIVE=2)
    east, north = np.add(plan.reference_point, (EAST, NORTH))
    origin = {"ORIGIN": f"{east},{north} [{CRS}]", "ANGLES": "0;120;240"}
    sectors = run("quota_sectors", AREAS=quotas.layer(), PROTECTED=protected, **origin)
    if seed % 2:
        edit(quotas.layer(), 1, ek_nacht=quotas.rows()[0]["ek_nacht"] + 6)
    draft = drafted(protected, quotas, sectors)

    fixed = [(row["ek_tag"], row["ek_nacht"]) for row in quotas.rows()]
    worst = -np.inf
    for area_type, rings in plan.protected:
        points = dense_points(rings, plan.reference_point, [0, 120, 240])
        found = levels(plan.rectangles, fixed, points)
        for sector in sectors.rows():
            inside = in_sector(points, plan.reference_point, sector)
            found[inside] += (sector["zk_tag"], sector["zk_nacht"])
        worst = max(worst, (found - PLAN_VALUES[area_type]).max())
    assert (worst > 0) == bool(seed % 2)
    assert (KEPT in draft.summary) == (worst <= 0) != draft.summary.startswith(FAILED)


def test_what_could_void_the_plan_is_in_summary_and_proposal():
    border = layer((box(0, -50, 50, 50), {}))
    draft = drafted(plan_values(), entered(day=58, night=43, gebiet="GE"), PLAN_AREA=border)
    for text in (draft.summary, draft.proposal):
        assert "einheitliches Kontingent" in text and "4 BN 21.10" in text
        assert "50 m² der Teilfläche „TF 1“ liegen außerhalb des Geltungsbereichs" in text
    assert "Festsetzungen, so nicht beschlussreif" in draft.headings
    assert "jeden dort zulässigen" not in draft.text and "gebietstypische Betriebe" in draft.text


def test_the_binding_text_points_to_nothing_in_the_report_and_demands_no_filing():
    draft = drafted(plan_values(), entered(day=80, night=65, gebiet="SO"), INSPECTION="Rathaus")
    clauses = joined(draft.clauses)
    assert "§ 11 Abs. 2 BauNVO" in clauses and "§ 1 Abs. 4" not in draft.text
    assert not references(draft.clauses) and not re.search("Bauantrag|Rathaus|Hinweis", clauses)
    assert "Bauantrag" in joined(draft.part("Hinweise (nicht Teil der Festsetzung)"))


def test_an_existing_load_above_the_value_and_the_margins_basis_are_stated():
    draft = drafted(plan_values(margin=6, vor_tag=57.2, vor_nacht=30), entered(day=70, night=55))
    sentence = (
        "Tags überschreitet schon die Vorbelastung den Gesamt-Immissionswert um 2,2 dB: IO-01"
    )
    chapter = joined(draft.part("Vorbelastung und Planwerte"))
    assert sentence in chapter and sentence in draft.summary
    assert "um 6 dB unter dem Gesamt-Immissionswert" in chapter and "Nr. 3.2.1" in chapter
    assert draft.table("Vorbelastung und Planwerte") in draft.marked_tables


def test_a_receivers_own_value_counts_for_its_plan_value():
    draft = drafted(plan_values(vorg_nacht=50), entered(day=70, night=55))
    assert cells(draft.table("Nachweis der Planwerte"))[0][2:4] == ["55", "50"]


def test_the_story_begins_with_a_pre_check_that_is_not_the_plans_result():
    areas, places = sites.part_areas(), sites.neighbours()
    unlimited = run("commercial_levels", SOURCES=[areas], RECEIVERS=places, ACCURACY=0)
    pre_check = run("assess", INPUT=unlimited.layer(), RULES=1)
    fields = {"name": "Alt", "ifsp_tag": 55, "ifsp_nacht": 40, "verfahren": "halbkugel"}
    older = layer((box(150, -250, 250, -150), fields))
    values = run("quota_plan_values", RECEIVERS=places, OTHER_PLANS=older, OUTPUT_PLANS="memory:")
    quotas = run("quota_optimize", AREAS=areas, RECEIVERS=values.layer())
    sectors = run("quota_sectors", AREAS=quotas.layer(), RECEIVERS=values.layer())
    draft = drafted(sectors, quotas, values.layer("OUTPUT_PLANS"), values, pre_check)
    start = draft.headings.index("Geräuschkontingentierung")
    assert draft.headings[start + 1 : start + 6] == [
        "Vorprüfung ohne Kontingente",
        "Vorbelastung und Planwerte",
        "Emissionskontingente",
        "Zusatzkontingente",
        "Nachweis der Planwerte",
    ]
    text = joined(draft.part("Vorprüfung"))
    assert "nicht das Ergebnis des Plans" in text and "60 dB(A) je m²" in text
    assert "Ruhezeiten (an Werktagen 6–7 und 20–22 Uhr) den Zuschlag von 6 dB" in text
    assert "Vorprüfung ohne Kontingente: Dies ist nicht das Ergebnis des Plans" in draft.summary
    assert not any(heading.startswith("Immissionen") for heading in draft.headings)
    other_plan = ["Alt", "10.000", "55", "40", "95,0", "80,0", "nur Abstand, Halbkugel"]
    assert cells(draft.table("Flächen anderer Pläne")) == [other_plan]


def test_a_neighbour_without_an_existing_load_is_an_open_point_beside_one_that_has_it():
    places = layer(
        (point(0, 100), {"name": "Belastet", "gebiet": "WA", "vor_tag": 50, "vor_nacht": 35}),
        (point(100, 0), {"name": "Offen", "gebiet": "WA"}),
    )
    summary = drafted(run("quota_plan_values", RECEIVERS=places), entered(80, 65)).summary
    assert "Für Offen ist keine Vorbelastung durch andere Betriebe angesetzt" in summary
