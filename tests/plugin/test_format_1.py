"""The two promises: what was written for the first release, or stored with it, still works."""

import json
import shutil
import zipfile

import pytest
import releases
from documents import german, paper_sizes, running_text, word_paragraphs
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsRasterLayer,
    QgsVectorLayer,
)
from scenes import Log, rows, run
from shared_files import ROOT

from pegelwerk.algorithms.schema.project import PROJECT_LAYERS

FIXTURES = ROOT / "tests" / "fixtures" / "format-1"
TABLES, RESULTS = (
    json.loads((FIXTURES / f"{name}.json").read_text(encoding="utf-8"))
    for name in ("project", "results")
)
ROAD_TABLES = {"ROADS": "strassen", "JUNCTIONS": "knoten", "CAR_PARKS": "parkplaetze"}
SITE_TABLES = {"BUILDINGS": "gebaeude", "BARRIERS": "schirme", "RECEIVERS": "immissionsorte"}
STANDARD_ACCURACY = 0.2  # dB


@pytest.fixture
def stored(tmp_path):
    """A copy of the files, since even opening a GeoPackage can change it."""
    folder = shutil.copytree(FIXTURES, tmp_path / "stored")
    with zipfile.ZipFile(folder / "studie.zip") as archive:
        archive.extractall(folder)
    return folder


def tables(stored, **names):
    return {key: f"{stored / 'projekt.gpkg'}|layername={table}" for key, table in names.items()}


def results(stored):
    return [str(stored / "results" / name) for name in RESULTS]


def whole_study(stored):
    return [*results(stored), *map(str, sorted((stored / "studie").iterdir()))]


def report(stored, **parameters):
    """Its text, and the warnings of its run."""
    files = {"OUTPUT": str(stored / "bericht.pdf"), "DOCUMENT": str(stored / "bericht.docx")}
    done = run("report", **{"MAPS": False} | files | parameters)
    return " ".join(" ".join(word_paragraphs(files["DOCUMENT"])).split()), done.warnings


def run_model(file, **parameters):
    model, context, log = QgsProcessingModelAlgorithm(), QgsProcessingContext(), Log()
    assert model.fromFile(str(file))
    assert model.canExecute()[0]
    model.run(parameters, context, log, {}, False)


def test_the_project_is_a_valid_model_and_keeps_every_row_field_form_and_style(stored):
    checked = run("check_model", PROJECT=str(stored / "projekt.gpkg"), HINTS=True)
    assert checked.outputs["ERRORS"] == 0
    assert "Hauptstraße" in [finding["objekt"] for finding in checked.rows()]
    layers = releases.project_layers(stored / "projekt.gpkg")
    assert len(TABLES) == 19 and all(table["rows"] for table in TABLES.values())
    assert {table: releases.describe_layer(layers[table]) for table in TABLES} == TABLES


def test_every_field_of_the_project_and_every_entry_of_its_drop_downs_is_understood(stored):
    schemas = {layer.table: layer.schema for layer in PROJECT_LAYERS.values()}
    entries = 0
    for table, layer in releases.project_layers(stored / "projekt.gpkg").items():
        known = {field.name: field for field in schemas[table].fields}
        assert set(TABLES[table]["fields"]) <= set(known)
        for column in layer.fields():
            for entry in column.editorWidgetSetup().config().get("map", [])[1:]:  # after NULL
                (key,) = entry.values()
                assert known[column.name()].read(key) is not None
                entries += 1
    assert entries > 200


@pytest.mark.parametrize(
    ("file", "algorithm", "sources", "variant"),
    [
        ("pegel.gpkg", "road_levels", ROAD_TABLES, "bestand"),
        ("pegel_wall.geojson", "road_levels", ROAD_TABLES, "wall"),
        ("pegel_bahn.shp", "rail_levels", {"TRACKS": "gleise", "TRAINS": "zuege"}, "bestand"),
    ],
)
def test_the_project_gives_the_levels_that_it_gave(file, algorithm, sources, variant, stored):
    computed = run(algorithm, **tables(stored, **sources, **SITE_TABLES), VARIANT=variant).rows()
    for row, levels in zip(computed, RESULTS[file]["levels"]):
        assert [row["lr_tag"], row["lr_nacht"]] == pytest.approx(levels, abs=STANDARD_ACCURACY)
    assert len(computed) == 2


def test_the_projects_plant_gives_the_levels_that_it_gave(stored):
    others = {"CATALOGUE": "katalog", "GROUND": "boden", "FOLIAGE": "bewuchs", **SITE_TABLES}
    sources = tables(stored, a="punktquellen", b="linienquellen", c="flaechenquellen")
    computed = run("commercial_levels", SOURCES=list(sources.values()), **tables(stored, **others))
    then = rows(QgsVectorLayer(str(stored / "studie" / "gewerbe.gpkg")))
    for field in ("lr_tag", "lr_nacht"):
        levels = [row[field] for row in then]
        assert computed.column(field) == pytest.approx(levels, abs=STANDARD_ACCURACY)


@pytest.mark.parametrize("file", RESULTS)
def test_a_result_opens_styled_and_the_report_prints_its_levels_and_warnings(file, stored):
    path, then = str(stored / "results" / file), RESULTS[file]
    layer = QgsRasterLayer(path) if file.endswith(".tif") else QgsVectorLayer(path)
    assert layer.renderer().type() == then["style"]
    text, warnings = report(stored, RESULTS=[path])
    assert warnings == "" and "kein Rechenlauf überliefert" not in text
    for day, night in then.get("levels", []):
        assert f"{german(day)} {german(night)}" in text
    for in_stored_words, in_german in then["warnings"].items():
        assert in_german in text or in_stored_words in text
    if "bahn" not in file:
        assert "beruhen auf geschätzten Verkehrsmengen" in text


@pytest.mark.parametrize("kept", ["nothing", "chapters", "all"])
def test_a_whole_study_prints_with_the_templates_that_an_office_copied(kept, stored):
    """An office may copy all, or only chapters, which then call today's macros."""
    folder = stored / "vorlagen"
    if kept == "chapters":
        for shared in ("common.html", "findings.html", "terms.html", "report.html"):
            (folder / shared).unlink()
    own = {} if kept == "nothing" else {"TEMPLATES": str(folder)}
    text, warnings = report(stored, RESULTS=whole_study(stored), **own)
    assert warnings == "" and "unterschiedlichen Ständen" not in text
    for chapter in (
        "Emissionen",
        "Immissionen und Beurteilung",
        "Varianten und Maßnahmen",
        "Geräuschkontingentierung",
        "Außenlärmpegel",
        "Festsetzungen",
        "Teilpegel",
    ):
        assert chapter in text
    for name in ("Hauptstraße", "P+R", "Gleis 1", "Lüfter", "TF 2", "Schlafen", "IO 2"):
        assert name in text


def test_an_offices_own_wording_and_layout_print(stored):
    text, warnings = report(
        stored,
        RESULTS=[*results(stored), str(stored / "studie" / "din_18005.gpkg")],
        TEMPLATES=str(stored / "office"),
        CLIENT="Die Stadt",
        OFFICE="uns",
        CHECKER="AB",
    )
    assert warnings == ""
    for sentence in (
        "Die Stadt hat uns mit",
        "geprüft von AB",
        "bis 62,4 dB(A) an IO 1, mindestens 59,3 dB(A)",
        "Überschritten an 2, tags an 2 Orten.",  # 55 dB(A) in a WA
        "Pegel nach Art des Büros",
        "Schreibweisen: 1.234,5; 3 dB; 25 %; 2,5 m",
        "Das Büro rät zu einer Zählung.",
        "nur ungekürzt weitergegeben",
    ):
        assert sentence in text

    sheet = stored / "karte.pdf"
    own = {"LAYOUT": str(stored / "blatt.qpt"), "CLIENT": "Die Stadt", "OUTPUT": str(sheet)}
    run("map_sheets", RESULTS=[str(stored / "results" / "raster_tag.tif")], **own)
    assert paper_sizes(sheet) == [(220, 320)]
    for words in ("Briefkopf des Büros", "Isophonenkarte tags", "Die Stadt"):
        assert words in running_text(sheet)


def test_a_model_that_a_user_wired_runs_with_the_same_options(stored):
    file = stored / "beurteilung.gpkg"
    inputs = tables(stored, strassen="strassen", orte="immissionsorte")
    run_model(stored / "models" / "wired.model3", **inputs, **{"assess:Beurteilung": str(file)})
    layer = QgsVectorLayer(str(file))
    assert [(row["gw_tag"], row["gw_nacht"]) for row in rows(layer)] == [(59, 49)] * 2
    record = json.loads(layer.metadata().history()[0])
    assert record["inputs"]["INPUT"]["run"]["method"] == "RLS-90"


def test_a_saved_copy_of_a_ready_made_model_runs(stored):
    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(stored / "models" / "traffic_study.model3"))
    as_its_dialog_opens = {
        parameter.name(): "TEMPORARY_OUTPUT"
        if parameter.isDestination()
        else parameter.defaultValue()
        for parameter in model.parameterDefinitions()
    }
    quick = {"SPACING": 40, "MARGIN": 0, "GAP": 200, "ACCURACY": 0, "KEEP": False}
    files = {"report:OUTPUT": str(stored / "bericht.pdf"), "report:DOCUMENT": None}
    inputs = tables(stored, PLAN_AREA="gebiete", ROADS="strassen")
    run_model(
        stored / "models" / "traffic_study.model3", **as_its_dialog_opens | quick | files | inputs
    )
    text = running_text(stored / "bericht.pdf")
    assert "Hauptstraße" in text and "IO-01" in text and "Lärmpegelbereich" in text
