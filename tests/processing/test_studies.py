"""Whole studies on invented sites, each one project and one call. Five are like real reports."""

import math
import re

import numpy as np
import pytest
import sites
from documents import german, pages, running_text
from reports import cells, drafted_study, joined
from scenes import box, layer, line, point, polygon, raster, run, total
from study_sites import PLAN, STUDIES, Site, every_table

REPORT = ("bericht.pdf",)  # it holds the sheets too


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def column(rows, name):
    return np.array([row[name] for row in rows], float)


def alone(site, algorithm, tables, **parameters):
    """A single algorithm, wired by hand to whole tables of the project."""
    layers = {
        key: list(map(site.layer, names)) if isinstance(names, list) else site.layer(names)
        for key, names in {"RECEIVERS": "immissionsorte", **tables}.items()
    }
    return run(algorithm, **layers, ACCURACY=0, **parameters)


def test_a_commercial_plan_with_road_noise_quotas_and_exterior_levels(site):
    # The first lies on a corner of its area, where the study sets a point of its own too.
    done = STUDIES["commercial_plan"](site.receiver("Ecke", -25, 45)).compute(drawn=REPORT)
    quotas = done.rows("kontingente")
    values = {row["name"]: row for row in done.rows("planwerte_gebiete")}
    # A house in no area is protected too. The sawmill beside it uses up some of its 60 dB.
    farm = values["Waldhof"]
    assert farm["lva_tag"] > 50 and farm["pl_tag"] == round(
        10 * math.log10(10**6 - 10 ** (farm["lvor_tag"] / 10))
    )
    # The quotas keep the plan value before the WA, by a sum over squares of 4 m.
    east, north = np.meshgrid(np.arange(2, 80, 4), np.arange(-118, -40, 4))
    parts = [
        row["ek_nacht"]
        + 10 * np.log10(np.sum(16 / (4 * np.pi * ((east + left) ** 2 + (north - 45) ** 2))))
        for row, left in zip(quotas, (-80, 0))
    ]
    assert total(parts) <= values["Am Hang"]["pl_nacht"]
    assert all(row["erfuellt"] for row in done.rows("nachweis_plan"))
    assert [row["gebiet"] for row in done.rows("nachweis_vorhaben")] == ["WA", "WA", "MI", "WR"]
    # 65 dB of a GE and 3 dB are range IV before any traffic.
    assert {row["lpb"] for row in done.rows("laermpegelbereiche")} <= {"IV", "V"}
    text = running_text(done["REPORT"])
    for part in ("Vorprüfung", "Plan Nr. 31, TF A", "Nachweis für das Vorhaben", "Bezugspunkt"):
        assert part in text
    assert "Summe aller erfassten Betriebe" in text and "Die Zusatzbelastung bleibt" not in text
    assert quotas[0]["ek_tag"] == quotas[1]["ek_tag"] and "so nicht beschlussreif" in text
    assert "an den Immissionsorten außerhalb der Gewerbe- und Industriegebiete höchstens" in text
    assert "Zusammenfassung Die Kontingente sind so nicht beschlussreif" in text
    assert "Für Immissionsorte auf den Teilflächen selbst gelten die Kontingente nicht" in text


def test_housing_beside_a_road_with_a_wall_that_is_tried(site):
    done = STUDIES["housing_by_a_road"](site).compute()
    before, after = (done.rows("pegel", variante=name) for name in ("bestand", "Wand 3 m"))
    assert {row["hoehe"] for row in before} == {2.8, 5.6}
    change = column(after, "lr_tag") - column(before, "lr_tag")
    assert (change < 0).all() and column(done.rows("vergleich"), "d_tag") == pytest.approx(change)
    assert {row["variante"] for row in done.rows("laermpegelbereiche")} == {"bestand"}
    assert {file.name for file in done.folder.glob("raster/pegel_*_bestand_*_tag.tif")} == {
        "pegel_strasse_bestand_2m_tag.tif",
        "pegel_strasse_bestand_5,8m_tag.tif",
    }
    text = drafted_study(site, done).text
    [road] = done.rows("emission_strassen")
    for part in ("RLS-90", "Beiblatt 1:1987", "DIN 4109-1:2016-07", german(road["lme_tag"])):
        assert part in text


def test_housing_near_a_motorway_with_berms_of_three_heights(site):
    STUDIES["housing_by_a_motorway"](site).change("untersuchung", raster=40, hoehen="2,8; 8,4")
    done = site.compute()
    at_receiver = done.rows("pegel", name="IO-01")
    assert [row["variante"] for row in at_receiver] == ["bestand", *(f"Wall {h} m" for h in "567")]
    assert (np.diff(column(at_receiver, "lr_tag")) < 0).all()
    sectors = column(done.rows("richtungen"), "lr_tag")
    assert total(sectors[np.isfinite(sectors)]) == pytest.approx(at_receiver[-1]["lr_tag"], abs=0.3)
    assert {row["variante"] for row in done.rows("laermpegelbereiche")} == {"Wall 7 m"}
    draft = drafted_study(site, done)
    assert "„Wall 7 m“" in draft.proposal and "DIN 4109:1989-11" in draft.proposal
    titles = " ".join(sheet.title for sheet in draft.sheets.values())
    assert len(draft.sheets) <= 13
    assert "Im Modell enden diese Verkehrswege nahe am Plangebiet: A 4." in draft.summary
    assert "deren Decke mehr als 8,4 m über dem bisherigen Gelände" in joined(draft.clauses)
    assert "Im Baugebiet „Wohngebiet“ dürfen schutzbedürftige Nutzungen erst" in draft.proposal
    assert "Das Raster von 40 m löst den Pegelsprung dort nicht auf" in draft.summary
    loud = (row for row in done.rows("schnitte", variante="Wall 7 m") if row["lr_nacht"] > 60.05)
    [height] = re.findall(r"innerhalb der Baugrenzen nachts in (\d+) m Höhe", draft.summary)
    assert int(height) > 8.4 and int(height) in {round(row["hoehe"]) for row in loud}
    assert "Fußbreite in ebenem Gelände 22 m" in joined(draft.clauses)  # 1 + 2 · 1.5 · 7
    overview = cells(draft.table("Varianten im Überblick"))
    for row, variant in zip(overview, ("bestand", "Wall 5 m", "Wall 6 m", "Wall 7 m")):
        assert row[2] == german(column(done.rows("pegel", variante=variant), "lr_nacht").max())
    assert len(overview) == 4 and overview[-1][0].endswith("(Grundlage der Vorschläge)")
    assert "lueftung" in {row["vorkehrung"] for row in done.rows("vorkehrungen")}
    assert "Konfliktkarte nachts" in titles and "Schnittlärmkarte nachts" in titles


def test_a_new_road_with_an_outdoor_area_and_a_protocol(site):
    done = STUDIES["new_road"](site).compute(drawn=REPORT)
    house, terrace, far = done.rows("pegel", punkte="Immissionsorte")
    assert [row["anspruch"] for row in (house, terrace, far)] == [True, True, False]
    assert (terrace["gw_tag"], terrace["gw_nacht"]) == (59, None)
    # The street that is there already does not count.
    site.delete("strassen", 2)
    tables = {"ROADS": "strassen", "BUILDINGS": "gebaeude"}
    by_hand = alone(site, "road_levels", tables, METHOD=1, VARIANT="Planfall").column()
    assert column((house, terrace, far), "lr_tag") == pytest.approx(by_hand)
    text = running_text(done["REPORT"])
    assert "dem Grunde nach" in text and german(house["lr_nacht"]) in text
    assert "Vorschläge für Festsetzungen" not in text
    # Two houses of four sides and the terrace; IO-01 and IO-02 lie at points on facades.
    assert "von 9 Immissionsorten" in text


def test_an_addendum_on_an_access_road_to_shops(site):
    done = STUDIES["access_road"](site).compute()
    claims = done.rows("pegel", variante="Markt")
    assert column(claims, "d_tag") == pytest.approx(10 * math.log10(2.5), abs=0.1)
    assert all(row["wesentlich"] for row in claims)
    text = drafted_study(site, done).text
    assert "steigt der Pegel überall um 4,0 dB" in text and "Tags wird er erstmals" in text
    assert "beruht im Modell allein auf dem geänderten Verkehr" in text
    assert "Anspruch auf Lärmschutz bestünde dann" in text


def test_a_plant_has_its_neighbour_as_the_existing_load_and_its_traffic_tested(site):
    done = STUDIES["plant_with_neighbours"](site).change("untersuchung", fassaden=False).compute()
    [own], [load] = (done.rows(name, variante="Betrieb") for name in ("pegel", "vorbelastung"))
    both = alone(
        site,
        "commercial_levels",
        {"SOURCES": ["punktquellen", "flaechenquellen"], "BUILDINGS": "gebaeude"},
    )
    assert total([own["lr_tag"], load["lr_tag"]]) == pytest.approx(both.column()[0], abs=0.05)
    assert "only the usual lorry shares" in site.remarks()["usual_lorry_shares"]
    [traffic] = done.rows("anlagenverkehr")
    assert traffic["d_tag"] == pytest.approx(10 * math.log10(1.2), abs=0.1)
    summary = drafted_study(site, done).summary
    assert "Fahrwege und Parkplätze auf dem Grundstück sind nicht angesetzt" in summary
    assert {row["io"] for row in done.rows("protokoll")} == {"IO-01"}
    assert "nötig sind, ist offen" in summary and "kein Fahrweg und kein Parkplatz" in summary
    assert "war er dort schon vorher überschritten" in summary and "alle Varianten" not in summary


def test_a_sports_ground_among_houses_without_an_area_type_still_gets_its_levels(site):
    STUDIES["sports_ground"](site).change("untersuchung", raster=60, fassaden=False)
    done = site.change("gebaeude", gebiet=None).change("immissionsorte", gebiet=None).compute()
    assert "Nothing is assessed" in done.log.text and "no conflict maps" in done.log.text
    assert len(list(done.folder.glob("raster/pegel_sport_*"))) == 9
    [row] = site.change("immissionsorte", gebiet="WR").compute().rows("pegel")
    assert (row["gw_s_mitt"], row["ueberschr"]) == (50, row["lr_s_mitt"] > 50.5)


def test_every_table_counts_as_it_does_in_the_single_algorithms(site):
    every_table(site).clear("baugrenzen").clear("teilflaechen").change("schirme", variante=None)
    done = site.change("untersuchung", festvar=None, c0=2, iso9613="2024").compute()
    obstacles = {"BUILDINGS": "gebaeude", "BARRIERS": "schirme"}
    iso_tables = {"CATALOGUE": "katalog", "GROUND": "boden", "FOLIAGE": "bewuchs"}
    iso = {"GROUND_METHOD": 1, "C0": 2, "EDITION": 1}
    plants = ["punktquellen", "linienquellen", "flaechenquellen"]
    pitches = ["sportflaechen", "sportlinien", "sportpunkte"]
    levels = {}
    for kind, algorithm, tables, options in (
        (
            "strasse",
            "road",
            {"ROADS": "strassen", "JUNCTIONS": "knoten", "CAR_PARKS": "parkplaetze"},
            {},
        ),
        ("schiene", "rail", {"TRACKS": "gleise", "TRAINS": "zuege", "WATER": "gewaesser"}, {}),
        ("gewerbe", "commercial", {"SOURCES": plants, "AREAS": "gebiete", **iso_tables}, iso),
        ("sport", "sport", {"SOURCES": pitches, **iso_tables}, iso),
    ):
        field = "lr_w_abend" if kind == "sport" else "lr_tag"
        [levels[kind]] = alone(site, f"{algorithm}_levels", tables | obstacles, **options).column(
            field
        )
        assert done.rows("pegel", laermart=kind)[0][field] == pytest.approx(levels[kind]), kind
    [traffic] = done.rows("pegel", laermart="verkehr")
    assert traffic["lr_tag"] == pytest.approx(total([levels["strasse"], levels["schiene"]]))


def test_a_new_road_gets_its_embankment_and_its_street_canyon(site, tmp_path):
    terrain = raster(tmp_path / "dgm.tif", lambda x, y: 100 + 0 * x, (-150, -60, 150, 80), 2)
    site.study(box(-20, -5, 20, 5), zweck="neubau", gebiet="WA", fassaden=False, rand=20)
    site.road(line((-100, 0), (100, 0)), hoehe=2).receiver("IO-1", 0, 11)
    for bottom in (-22, 12):
        site.add("gebaeude", box(-40, bottom, 40, bottom + 10), hoehe=14)
    done = site.compute(TERRAIN=terrain)
    roads = site.layer("strassen")
    shaped = run("shape_terrain", TERRAIN=terrain, ROADS=roads, OUTPUT=str(tmp_path / "damm.tif"))
    scene = {"TERRAIN": shaped.outputs["OUTPUT"], "BUILDINGS": site.layer("gebaeude")}
    canyons = run("street_canyons", ROADS=roads, **scene)
    assert len(canyons.rows()) == 3
    by_hand = alone(site, "road_levels", {}, ROADS=canyons.layer(), **scene)
    assert done.rows("pegel")[0]["lr_tag"] == pytest.approx(by_hand.column()[0])
    assert not done.rows("pruefung")
    [no_surface] = (warning for warning in done.log.warnings if "'belag'" in warning)
    assert "1 feature" in no_surface and no_surface.endswith("Concerned: 1 ('B 1').")


def test_planned_houses_count_only_on_their_facades(site):
    corner = polygon([(-40, 20), (80, 20), (80, 45), (-15, 45), (-15, 140), (-40, 140)])
    site.study(corner, gebiet="WA", raster=40, hoehen="5,6").road().receiver("Garten", -25, 42)
    site.add("gebaeude", box(-35, 25, -15, 35), name="Haus A", hoehe=6, geplant=True)
    site.add("baugrenzen", box(20, 25, 40, 40), name="Ost", geschosse=1)
    done = site.add("baugrenzen", box(-35, 60, -20, 80), name="Nord", geschosse=2).compute()
    [garden] = done.rows("pegel", name="Garten")
    assert garden["lr_tag"] == pytest.approx(
        alone(site, "road_levels", {"ROADS": "strassen"}).column()[0]
    )
    facades = column(done.rows("pegel", punkte="Fassaden"), "lr_tag")
    assert facades.min() < garden["lr_tag"] - 8  # behind the house
    heights = [row["hoehe"] for row in done.rows("pegel", punkte="Baugrenzen")]
    assert (heights.count(2.8), heights.count(5.6)) == (8, 4)


def test_entered_quotas_are_proved_as_they_are_and_so_is_a_plant_on_them(site):
    estate = box(40, 20, 100, 70)
    site.study(box(-40, 20, 100, 70), raster=40, zusatzkont=False, pl_art="pauschal")
    site.add("gebiete", PLAN, name="Nebenan", gebiet="WA").receiver("IO-1", 0, 30)
    site.add("teilflaechen", estate, name="TF 1", gebiet="GI", ek_tag=70, ek_nacht=55)
    site.add("punktquellen", point(70, 40), lw_tag=85, lw_nacht=70, hoehe=2)
    site.add("punktquellen", point(-90, 40), lw_tag=80, lw_nacht=70, hoehe=2)
    plan = site.compute()
    assert [row["ek_tag"] for row in plan.rows("kontingente")] == [70]
    assert not any(row["erfuellt"] for row in plan.rows("nachweis_plan"))
    assert "Planwert" in drafted_study(site, plan).summary
    plant = site.change("untersuchung", wkt=estate, zweck="anlage", rand=0).compute()
    [of_plan], [of_plant] = (done.rows("nachweis_vorhaben") for done in (plan, plant))
    assert of_plant["gebiet"] == "WA" and of_plant["erfuellt"]
    assert of_plant["ue_tag"] == of_plan["ue_tag"]


def test_a_new_railway_with_a_wall_that_counts_from_a_road(site):
    site.study(box(-50, -45, 50, -35), zweck="neubau", trasse="Gleis 1", gebiet="WA", raster=50)
    site.add("gleise", line((-200, -40), (200, -40)), name="Gleis 1", strecke="T")
    site.add("zuege", None, strecke="T", n_tag=60, n_nacht=20, v=100, fahrzeuge="10-Z5*30")
    site.road(hoehe=2).receiver("IO-1", 0, 30)
    site.add("schirme", line((-100, 9), (100, 9)), hoehe=3, h_bezug="strasse")
    [row] = site.compute().rows("pegel")
    site.change("schirme", hoehe=5, h_bezug=None)
    tables = {"TRACKS": "gleise", "TRAINS": "zuege", "BARRIERS": "schirme"}
    assert row["lr_tag"] == pytest.approx(alone(site, "rail_levels", tables).column()[0], abs=0.01)
    assert (row["laermart"], row["gw_nacht"]) == ("schiene", 49)


def test_loose_results_still_make_a_report_with_zoom_sheets(tmp_path):
    model = {"ROADS": sites.main_road(), "BUILDINGS": sites.two_houses()}
    places = layer((point(-25, 19.5), {"name": "IO-01", "gebiet": "WA", "hoehe": 2.8}))
    files = {name: str(tmp_path / f"{name}.gpkg") for name in ("OUTPUT", "PROTOCOL", "claims")}
    claims = files.pop("claims")
    levels = run("road_levels", **model, RECEIVERS=places, ACCURACY=0, **files)
    run("substantial_change", AFTER=files["OUTPUT"], WORKS=2, OUTPUT=claims)
    zoom = layer((box(-40, 0, 10, 40), {"name": "Talweg"}))
    pdf = tmp_path / "bericht.pdf"
    results = [claims, files["PROTOCOL"]]
    run("report", RESULTS=results, **model, DETAILS=zoom, KINDS=[4], OUTPUT=str(pdf))
    text = running_text(pdf)
    assert "dem Grunde nach" in text and german(levels.column("lr_nacht")[0]) in text
    assert "Ausschnitt Talweg" in " ".join(pages(pdf)[-1].split())
