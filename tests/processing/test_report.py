import re
import zipfile

import numpy as np
import pytest
from documents import (
    ODD_NAMES,
    german,
    pages,
    running_text,
    table_lines,
    word_paragraphs,
    worksheets,
)
from qgis.core import QgsProcessingException
from scenes import Log, box, houses, layer, line, point, raster, receivers, road, run, with_levels

WA = {"gebiet": "WA"}
TRAFFIC = {"dtv": 12000, "gattung": "bundesstrasse", "v_pkw": 70, "v_lkw": 70, "streifen": 1}


def report(folder, *results, log=None, **parameters):
    """Results are runs or layers."""
    files = {"OUTPUT": "b.pdf", "DOCUMENT": "b.docx", "TABLES": "b.xlsx"}
    files = {name: str(folder / file) for name, file in files.items()}
    layers = [one.layer() if hasattr(one, "outputs") else one for one in results]
    return run("report", log, RESULTS=layers, **{"MAPS": False} | files | parameters)


def assessed(*rows, **parameters):
    return run("assess", INPUT=with_levels(*rows), **parameters)


def test_the_numbers_equal_those_in_the_layers(tmp_path):
    roads = layer((line((-200, 0), (200, 0)), {"name": "Talstraße"} | TRAFFIC))
    places = layer(*((point(0, 17 * k), {"name": f"IO-{k}", "hoehe": 4} | WA) for k in range(1, 9)))
    emission = run("road_emission", ROADS=roads)
    levels = run("road_levels", ROADS=roads, RECEIVERS=places, PARTIAL="memory:")
    findings = run("assess", INPUT=levels.layer())
    result = report(tmp_path, emission, levels, levels.layer("PARTIAL"), findings)
    lines, (source,) = table_lines(tmp_path / "b.pdf"), emission.rows()
    # 12,000 vehicles a day are 690 an hour by day and 120 at night (RLS-19, table 2).
    assert ["Talstraße", "12.000", "690,0", "120,0", "3,0", "7,0", "7,0", "13,0"] in [
        words[:8] for words in lines
    ]
    assert [german(source["lw_tag"]), german(source["lw_nacht"])] in [w[-2:] for w in lines]
    sheet = next(
        rows for name, rows in worksheets(tmp_path / "b.xlsx").items() if "Beurteilung n" in name
    )
    words = "|".join(word_paragraphs(tmp_path / "b.docx"))
    for row in findings.rows():
        level = [german(row["lr_tag"]), german(row["lr_nacht"])]
        over = ["+" * (row[f] > 0) + german(row[f]) for f in ("ue_tag", "ue_nacht")]
        printed = [row["name"], "WA", "4,0", "55", "45", *level, *over]
        assert printed in lines and "|".join(printed) in words
        assert [row["name"], "Summe", *level] in lines
        stored = next(cells for cells in sheet if cells[0] == row["name"])
        assert list(map(float, stored[5:])) == [
            row[f"{n}_{p}"] for n in ("lrr", "ue") for p in ("tag", "nacht")
        ]
    assert result.warnings == "" and result.outputs["PAGES"] == len(pages(tmp_path / "b.pdf"))


def test_the_sentences_follow_from_the_numbers(tmp_path):
    report(tmp_path, assessed((67.3, 62.6, WA), (55.04, 45.05, WA), (50, 40, WA), (None, None, WA)))
    text = running_text(tmp_path / "b.pdf")
    for sentence in (  # the first receiver is the example of the Olpe report
        "liegt tags zwischen 50,0 und 67,3 dB(A) und nachts zwischen 40,0 und 62,6 dB(A).",
        "Der Orientierungswert wird tags an 1 von 3 Immissionsorten um 12,3 dB (R0) "
        "und nachts an 2 von 3 Immissionsorten um bis zu 17,6 dB (ebenda) überschritten.",
        "16. BImSchV wird tags an 1 von 3 Immissionsorten um 9 dB (R0)",
        "Gesundheitsgefährdung von 60 dB(A) nachts wird an 1 von 3 Immissionsorten um 3 dB",
        "1 Ort ist nicht beurteilt",
        "schallgedämmte Lüftung",
    ):
        assert sentence in text
    assert "1 Ort ist nicht beurteilt" in text.rpartition("Zusammenfassung")[2]
    report(tmp_path, assessed((54, 44, WA), (50, 40, WA)))
    text = running_text(tmp_path / "b.pdf")
    assert "wird tags und nachts an beiden Immissionsorten eingehalten." in text
    for absent in ("Festsetzungen", "kontingent", "Varianten", "Außenlärm", "RLS-19", "Karten"):
        assert absent not in text


def test_the_contents_name_the_true_pages(tmp_path):
    report(tmp_path, assessed(*[(60, 50, WA)] * 120), MAPS=True)
    sheets = [" ".join(page.split()) for page in pages(tmp_path / "b.pdf", layout=True)]
    entries = re.findall(r"((?:Anlage |Tabelle |Karte )?[\d.]+) (\w+)[^.]*?\.{5,} (\d+)", sheets[1])
    assert len(entries) > 15 and f"{len(sheets)} Seiten, davon 2 Karten" in sheets[0]
    for label, word, page in entries:
        assert label in sheets[int(page) - 1] and word in sheets[int(page) - 1]


def test_names_are_printed_as_typed(tmp_path):
    names = (*ODD_NAMES, "_x0041_ @A1")
    result = assessed(*((70, 60, WA | {"name": name}) for name in (*names, "Klingel\x07")))
    report(tmp_path, result, **dict(zip(("PROJECT_NAME", "CLIENT", "OFFICE", "AUTHOR"), names)))
    cover, text = pages(tmp_path / "b.pdf")[0], running_text(tmp_path / "b.pdf")
    paragraphs = word_paragraphs(tmp_path / "b.docx")
    cells = {row[0] for rows in worksheets(tmp_path / "b.xlsx").values() for row in rows}
    assert all(name in cover and name in cells for name in ODD_NAMES)
    assert all(f"{name} WA" in text and paragraphs.count(name) >= 2 for name in names)
    assert f"um bis zu 15,0 dB ({names[0]}) und nachts" in text and "Klingel WA" in text


def test_two_thousand_receivers_are_all_printed_under_repeated_heads(tmp_path):
    levels = np.random.default_rng(1).uniform(35, 75, (2000, 2)).tolist()
    report(tmp_path, assessed(*((*pair, WA) for pair in levels)))
    found = {w[0]: w[4:6] for w in table_lines(tmp_path / "b.pdf") if w[1:2] == ["WA"]}
    assert found == {f"R{k}": list(map(german, pair)) for k, pair in enumerate(levels)}
    continued = [page for page in pages(tmp_path / "b.pdf") if re.search(r"(?m)^R\d+ WA", page)]
    assert len(continued) > 40 and all("Immissionsort" in page for page in continued)
    assert max(map(len, worksheets(tmp_path / "b.xlsx").values())) > 2000
    assert b"<w:tblHeader/>" in zipfile.ZipFile(tmp_path / "b.docx").read("word/document.xml")


def test_different_states_of_the_model_are_pointed_out(tmp_path):
    street, ground = (
        road((-99, 0), (99, 0)),
        raster(tmp_path / "g.tif", lambda x, y: 0 * x, (-900, -900, 900, 900), 10),
    )

    def levels(height, place):
        model = {"BUILDINGS": houses((0, 9, 9, 19, height)), "TERRAIN": ground, "ACCURACY": 0}
        return run("road_levels", ROADS=street, RECEIVERS=receivers(place), **model)

    first, elsewhere, raised = levels(6, (0, 30, 4)), levels(6, (0, 700, 4)), levels(9, (0, 30, 4))
    emission = run("road_emission", ROADS=street)
    assert report(tmp_path, first, elsewhere, emission, ROADS=street).warnings == ""
    assert "Stände" not in running_text(tmp_path / "b.pdf")
    assert "different states of BUILDINGS" in report(tmp_path, first, raised).warnings
    assert "Gebäude: Die Ergebnisse beruhen auf 2 Ständen" in running_text(tmp_path / "b.pdf")
    moved = road((-99, 1), (99, 1))
    assert (
        "ROADS (road_levels against the layer now)" in report(tmp_path, first, ROADS=moved).warnings
    )
    compared = run("compare_variants", BEFORE=first.layer(), AFTER=raised.layer())
    assert report(tmp_path, compared).warnings == ""
    assert "Nachher gegenüber Vorher, Straßenverkehrslärm:" in running_text(tmp_path / "b.pdf")


def test_a_result_that_was_edited_after_its_use_is_pointed_out(tmp_path):
    places = layer((point(0, 30), {"hoehe": 4} | WA))
    levels = run("road_levels", ROADS=road((-99, 0), (99, 0)), RECEIVERS=places)
    findings, edited = run("assess", INPUT=levels.layer()), levels.layer()
    edited.dataProvider().changeAttributeValues({1: {edited.fields().indexOf("lr_tag"): 50.0}})
    assert "was changed after a later step" in report(tmp_path, edited, findings).warnings


def test_estimated_traffic_is_marked(tmp_path):
    roads = layer(
        (line((0, 0), (99, 0)), TRAFFIC | {"name": "Gezählt", "geschaetzt": False}),
        (line((0, 9), (99, 9)), TRAFFIC | {"name": "Geraten", "geschaetzt": True}),
    )
    report(tmp_path, run("road_emission", ROADS=roads))
    assert "Verkehrsmengen sind geschätzt, und zwar auf 1 Abschnitt (Geraten)." in running_text(
        tmp_path / "b.pdf"
    )
    report(tmp_path, run("road_levels", ROADS=roads, RECEIVERS=receivers((0, 40, 4))))
    assert "beruhen auf geschätzten Verkehrsmengen" in running_text(tmp_path / "b.pdf")


def test_a_layer_without_a_record_goes_by_its_fields(tmp_path):
    typed = layer((point(0, 0), {"Bezeichnung": "Hof", "LR_TAG": "58,25", "Lr_Nacht": None}))
    quotas = layer((box(0, 9, 50, 109), {"name": "GE 1", "ek_tag": 62, "ek_nacht": 47}))
    assert "no record of its run" in report(tmp_path, typed, quotas).warnings
    lines = table_lines(tmp_path / "b.pdf")
    assert ["Hof", "58,3", "–"] in lines and ["GE", "1", "5.000", "62", "47"] in lines
    with pytest.raises(QgsProcessingException, match=r"feature 1, field 'lr_tag'.*'laut'"):
        report(tmp_path, layer((point(0, 0), {"lr_tag": "laut"})))


def test_an_office_puts_in_its_own_wording(tmp_path):
    own = "<h1>Unser Anlass</h1><p>Grüße an {{ titles.client }}.</p>"
    (tmp_path / "task.html").write_text(own, encoding="utf-8-sig")
    unused = ("model (2).html", "cover.html.txt", "messages.txt", "levels.htm")
    for name in (*unused, "summary.html"):
        (tmp_path / name).touch()
    result = report(tmp_path, assessed((54, 44, WA)), TEMPLATES=str(tmp_path), CLIENT="<i>Stadt")
    assert re.findall("'(.*)' was not used", result.warnings) == sorted(unused)
    assert "'summary.html' is empty" in result.warnings
    text = running_text(tmp_path / "b.pdf")
    assert "1 Unser Anlass Grüße an <i>Stadt." in text and "Aufgabenstellung" not in text


@pytest.mark.parametrize(
    ("template", "message"),
    [
        (b"<p>\n{{ titles.kunde }}", "'task.html', line 2.*kunde"),
        (b"{% if %}", "'task.html', line 1"),
        (b"<p>{{ titles.__class__.__mro__ }}", "unsafe"),
        (b"<img>", "the tag <img>"),
        (b'<p><a href="#nichts"></a>', "#nichts"),
        ("Grüße".encode("cp1252"), "UTF-8"),
        ("Grüße".encode("utf-16"), "UTF-8"),
        (b'<p>{{ "laut"|level }}', "'task.html', line 1"),
        (b"<p>{{ 1 / of('map')|length }}", "'task.html', line 1"),
        (b"<table><tr><td>verloren", "'task.html' does not close a <table>"),
        (b"<p><B>fett", "does not close a <b>"),
        (b"<!-- alt <p>neu", "does not close a <!--"),
    ],
)
def test_a_faulty_template_is_named_and_harms_no_file(tmp_path, template, message):
    (tmp_path / "task.html").write_bytes(template)
    (tmp_path / "b.pdf").write_text("precious")
    with pytest.raises(QgsProcessingException, match=message):
        report(tmp_path, assessed((54, 44, WA)), TEMPLATES=str(tmp_path))
    assert sorted(file.name for file in tmp_path.iterdir()) == ["b.pdf", "task.html"]
    assert (tmp_path / "b.pdf").read_text() == "precious"


def test_a_cancelled_report_leaves_nothing(tmp_path):
    log = Log()
    log.progressChanged.connect(lambda share: share > 50 and log.cancel())
    assert report(tmp_path, assessed((54, 44, WA)), log=log).outputs == {}
    assert list(tmp_path.iterdir()) == []


def test_warnings_are_printed_in_german(tmp_path):
    roads = layer((line((0, 0), (99, 0)), TRAFFIC | {"name": "B 1"}), name="Netz")
    berm = layer((line((0, 20), (99, 20)), {"art": "wall", "hoehe": 3}), name="Schirme")
    report(
        tmp_path, run("road_levels", ROADS=roads, BARRIERS=berm, RECEIVERS=receivers((0, 40, 4)))
    )
    text = running_text(tmp_path / "b.pdf")
    assert "„Netz“, Objekt B 1. Ohne Angabe zur Deckschicht" in text
    assert "„Schirme“, Objekt 1. Die Böschung des Walls ist mit 1:1,5 angenommen." in text
    assert "Wortlaut" not in text


def test_the_terrains_import_and_no_english_name_reach_the_report(tmp_path):
    tile = raster(tmp_path / "dom1.tif", lambda x, y: 0 * x + 50, (-200, -200, 200, 200), 5)
    ground = run("import_terrain", INPUT=tile, OUTPUT="TEMPORARY_OUTPUT").outputs["OUTPUT"]
    streets = layer(*((line((0, y), (99, y)), TRAFFIC | {"name": "Ring"}) for y in (0, 9)))
    emission = run("road_emission", ROADS=streets)
    places = layer((point(0, 40), WA), (point(0, 900), WA), name="Levels")
    model = {"ROADS": emission.layer(), "RECEIVERS": places, "TERRAIN": ground, "ACCURACY": 0}
    levels = run("road_levels", **model)
    levels.layer().setName("Levels")  # as the toolbox loads it
    report(tmp_path, emission, run("assess", INPUT=levels.layer()))
    text, lines = running_text(tmp_path / "b.pdf"), table_lines(tmp_path / "b.pdf")
    assert "Geländedaten dom1.tif" in text and "wohl aus einem Oberflächenmodell" in text
    assert "OUTPUT" not in text and emission.layer().name() not in text
    # The user's layer keeps its name; the result that QGIS calls the same does not.
    assert "„Levels“, Objekt 2. Ohne Pegel, weil" in text and "„Pegel“, Objekt 2." in text
    assert "Ring (Nr. 1), Ring (Nr. 2)" in text and ["2", "Ring", "12.000"] in [
        w[:3] for w in lines
    ]
