"""What was stored with the release of format 2 still opens whole, and gives the same levels."""

import json
import shutil
import zipfile

import pytest
import releases
from documents import german
from projects import rows_of
from qgis.core import QgsRasterLayer, QgsVectorLayer
from reports import drafted
from scenes import run
from shared_files import ROOT
from study_sites import Site

from pegelwerk.processing.study.finished import finished_studies

FIXTURES = ROOT / "tests" / "fixtures" / "format-2"
TABLES = json.loads((FIXTURES / "project.json").read_text(encoding="utf-8"))
RESULTS = "projekt_ergebnisse/am_hang/ergebnisse.gpkg"
OF_THE_ROADS = {
    *("untersuchung", "gebiete", "immissionsorte"),
    *("strassen", "knoten", "parkplaetze", "gebaeude", "schirme"),
}
DRAFT_ACCURACY = 1.0  # dB


@pytest.fixture
def stored(tmp_path):
    with zipfile.ZipFile(FIXTURES / "projekt.zip") as archive:
        archive.extractall(tmp_path / "stored")
    return tmp_path / "stored"


def test_the_project_is_a_valid_model_and_keeps_every_row_field_form_and_style(stored):
    assert run("check_model", PROJECT=str(stored / "projekt.gpkg")).outputs["ERRORS"] == 0
    layers = releases.project_layers(stored / "projekt.gpkg")
    assert all(table["rows"] for table in TABLES.values())
    assert {table: releases.describe_layer(layers[table]) for table in TABLES} == TABLES


def test_the_study_is_found_and_its_results_open_styled(stored):
    [study] = finished_studies(stored / "projekt.gpkg")
    assert study.entry.name == "Am Hang"
    ranges = QgsVectorLayer(f"{stored / RESULTS}|layername=laermpegelbereiche")
    assert ranges.featureCount() > 0 and ranges.renderer().type() == "RuleRenderer"
    rasters = [study.folder / layer.file for layer in study.layers if not layer.table]
    assert rasters and all(QgsRasterLayer(str(file)).isValid() for file in rasters)


def road_levels_in(results):
    rows = (row for row in rows_of(str(results), "pegel") if row["name"] == "IO-1")
    return {row["variante"]: row["lr_tag"] for row in rows if row["laermart"] == "strasse"}


def test_a_new_run_replaces_the_stored_results_and_gives_their_levels(stored, tmp_path):
    then = road_levels_in(stored / RESULTS)
    site = Site(stored, shutil.move(stored / "projekt.gpkg", tmp_path))
    for table in TABLES.keys() - OF_THE_ROADS:
        site.clear(table)  # for speed
    done = site.compute()
    assert done["RESULTS"] == str(stored / RESULTS) and len(then) == 2
    assert road_levels_in(stored / RESULTS) == pytest.approx(then, abs=DRAFT_ACCURACY)


def test_stored_results_print_with_the_templates_that_an_office_copied(stored):
    tables = ("emission_strassen", "laermpegelbereiche", "kontingente", "planwerte")
    layers = [f"{stored / RESULTS}|layername={table}" for table in tables]
    layers.append(str((stored / RESULTS).parent / "raster" / "pegel_verkehr_wand_4m_tag.tif"))
    draft = drafted(*layers, TEMPLATES=str(stored / "vorlagen"))
    [road] = rows_of(str(stored / RESULTS), "emission_strassen")
    for part in (german(road["lw_tag"]), "Lärmpegelbereich", "Kontingente", "im Rechengebiet"):
        assert part in draft.text
