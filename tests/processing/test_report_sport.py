"""The report's chapter on sport, and the methods that it names."""

import pytest
import sites
from documents import german
from reports import cells, drafted, joined, references, words
from scenes import box, layer, point, run

PITCH = {"name": "Platz", "sportart": "fussball", "zuschauer": 150}
TIMES = {"zeit_werk": "17-22", "zeit_sonn": "13-16"}
HOUSES = (("Nah", 60), ("Fern", 900))


@pytest.fixture(scope="module")
def ground():
    sources = layer((box(-50, -34, 50, 34), PITCH | TIMES))
    places = layer(
        *((point(0, y), {"name": name, "gebiet": "WA", "hoehe": 4}) for name, y in HOUSES)
    )
    levels = run("sport_levels", SOURCES=[sources], RECEIVERS=places, ACCURACY=0, EDITION=1)
    return run("sport_emission", SOURCES=sources), levels, run("assess_sport", INPUT=levels.layer())


def test_each_used_period_is_assessed_and_its_exceedance_is_in_the_summary(ground):
    draft = drafted(*ground)
    near, far = ground[2].rows()
    table = draft.table("Beurteilung nach 18. BImSchV")
    groups = list(dict.fromkeys(words(head.group) for head in table.heads))
    assert groups == ["", "werktags tags", "werktags abends", "sonntags tags"]
    levels = [german(near[field]) for field in ("lr_w_tag", "lr_w_abend", "lr_s_tag")]
    assert cells(table)[0][3:] == [figure for level in levels for figure in ("55", level)]
    assert table.rows[0][6].exceeded and not any(cell.exceeded for cell in table.rows[1])
    excess = german(near["lrr_w_abend" if "lrr_w_abend" in near else "lrr_wa"] - 55)
    sentence = f"werktags abends an 1 von 2 Immissionsorten um {excess} dB ("
    assert "dB (Nah, 4 m Höhe), werktags abends" in draft.summary
    assert sentence in draft.summary and far["ueberschr"] is False
    assert table.caption.anchor in references(draft.part("Zusammenfassung"))
    assert cells(draft.table("Geräuschspitzen"))[0][4] == "85"


def test_the_criteria_give_the_hours_as_they_were_rated(ground):
    draft = drafted(*ground)
    rows = {row[0]: row[1:] for row in cells(draft.table("Beurteilungszeiten"))}
    assert rows["werktags morgens"] == ["6–8 Uhr", "2", "50"]
    assert rows["sonntags tags"][1:] == ["4", "55"] and rows["sonntags mittags"][1] == "–"
    assert "zusammenhängend weniger als 4 Stunden" in joined(draft.part("Sport- und Freizeitlärm"))
    left_out = joined(draft.part("Aufgabenstellung")).partition("Nicht untersucht")[2]
    assert "Fluglärm. Vom Sport- und Freizeitlärm ist nur der Sportlärm beurteilt" in left_out


def test_unchecked_proposals_are_called_so(ground):
    draft = drafted(*ground)
    assert "ungeprüfter Vorschlag" in cells(draft.table("Nutzung und Schallleistung"))[0]
    assert "nicht am Text der VDI 3770 geprüft" in draft.summary


def test_levels_without_an_assessment_are_printed(ground):
    level = german(ground[1].rows()[0]["lr_w_abend"])
    assert level in cells(drafted(ground[1]).table("Beurteilungspegel"))[0]


def test_the_method_and_its_edition_are_those_of_the_records(ground):
    text = drafted(ground[1]).text
    assert "nach ISO 9613-2:2024 (18. BImSchV)" in text and "9613-2:199" not in text
    turbine = layer((point(0, -500), {"lw_tag": 105, "hoehe": 120, "verfahren": "interim"}))
    draft = drafted(run("commercial_levels", SOURCES=[turbine], RECEIVERS=sites.neighbours()))
    sources = joined(draft.part("Vorschriften und Normen"))
    assert "ISO 9613-2:1996" in sources and "Interimsverfahren" in sources and "2024" not in sources
    assert "Zuschlag für die Unsicherheit" in draft.summary
