import sys
from contextlib import nullcontext

import pytest
import run_example
from osgeo import ogr
from projects import rows_of
from qgis.core import QgsProcessingException, QgsVectorLayer
from scenes import run
from study_sites import Site, without_drawing

from pegelwerk.processing.io.project.stored import read_project_file


def test_the_example_is_a_clean_model_whose_berm_helps(tmp_path):
    model = run("example_project", OUTPUT=str(tmp_path / "Dörfchen 1.gpkg")).outputs
    del model["OUTPUT"]
    before, after = (run("road_levels", **model, VARIANT=name) for name in ("bestand", "wall"))
    assert before.warnings == after.warnings == ""
    assert (after.column() < before.column())[:4].all()
    roads = QgsVectorLayer(model["ROADS"])
    assert roads.editorWidgetSetup(roads.fields().indexOf("belag")).type() == "ValueMap"


def test_the_examples_plant_meets_the_ta_laerm(tmp_path):
    model = run("example_project", OUTPUT=str(tmp_path / "a.gpkg")).outputs
    site = {name: model[name] for name in ("TERRAIN", "BUILDINGS", "BARRIERS", "RECEIVERS")}
    sources = [model[f"{kind}_SOURCES"] for kind in ("POINT", "LINE", "AREA")]
    levels = run("commercial_levels", SOURCES=sources, **site, ACCURACY=0)
    assert "inside a building" not in levels.warnings
    findings = run("assess", INPUT=levels.layer(), RULES=3)
    assert all((findings.column(name) < 0).all() for name in ("ue_tag", "ue_nacht", "uem_tag"))


def test_the_examples_railway_is_clean_and_too_loud_at_night(tmp_path):
    model = run("example_project", OUTPUT=str(tmp_path / "a.gpkg")).outputs
    names = ("TRACKS", "TRAINS", "TERRAIN", "BUILDINGS", "BARRIERS", "RECEIVERS")
    levels = run("rail_levels", **{name: model[name] for name in names}, ACCURACY=0)
    assert levels.warnings == ""
    findings = run("assess", INPUT=levels.layer(), RULES=0)
    assert (findings.column("ue_tag") < 0).all() and (findings.column("ue_nacht")[:4] > 0).all()


def test_format_and_terrain_are_in_the_project_itself_whatever_lies_beside_it(tmp_path):
    """Later GDAL copies a GeoPackage's metadata into a sidecar, which then goes stale."""
    path = run("example_project", OUTPUT=str(tmp_path / "a.gpkg")).outputs["OUTPUT"]
    stale = '<MDI key="PEGELWERK_TERRAIN">["old.tif", null]</MDI>'
    sidecar = tmp_path / "a.gpkg.aux.xml"
    sidecar.write_text(f"<PAMDataset><Metadata>{stale}</Metadata></PAMDataset>")
    project = ogr.Open(path)
    assert project.GetLayer("strassen").GetMetadataItem("PEGELWERK_FORMAT") == "2"
    assert read_project_file(tmp_path / "a.gpkg").terrain == tmp_path / "a_dgm.tif"


def test_the_example_replaces_no_file(tmp_path):
    (tmp_path / "mine.gpkg").write_text("precious")
    with pytest.raises(QgsProcessingException, match="exists already"):
        run("example_project", OUTPUT=str(tmp_path / "mine.gpkg"))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


def test_the_main_command_keeps_the_users_edits_and_its_plan_could_be_adopted(
    tmp_path, monkeypatch
):
    project = run("example_project", OUTPUT=str(tmp_path / "pegelheim.gpkg")).outputs["OUTPUT"]
    coarser = "raster = 80, genau = 'entwurf', io_abstand = 500, schnitte = 0"
    store = ogr.Open(project, 1)
    store.ExecuteSQL(f"UPDATE untersuchung SET {coarser}")
    # The plan's own figures rest on none of these, and other tests have them.
    for table in ("gebaeude", "gleise", "linienquellen", "flaechenquellen"):
        store.ExecuteSQL(f"DELETE FROM {table}")
    store.ExecuteSQL("UPDATE schirme SET variante = NULL")
    store.ExecuteSQL("UPDATE untersuchung SET festvar = NULL")
    store.ExecuteSQL("DELETE FROM punktquellen WHERE auf_dach")
    del store
    monkeypatch.setattr(run_example, "qgis", nullcontext)
    monkeypatch.setattr(sys, "argv", ["run_example.py", str(tmp_path)])
    with without_drawing():
        run_example.main()

    [results] = tmp_path.glob("pegelheim_ergebnisse/bebauungsplan_nr_12_am_hang/ergebnisse.gpkg")
    proof = rows_of(results, "nachweis_plan")
    assert all(row["erfuellt"] for row in proof)
    protected = {row["name"] for row in rows_of(project, "gebiete") if row["gebiet"] != "GE"}
    assert protected <= {row["name"] for row in proof}
    [plan] = rows_of(project, "untersuchung")
    assert all(plan["shape"].contains(row["shape"]) for row in rows_of(results, "kontingente"))
    sport = [row for row in rows_of(results, "pegel") if row["laermart"] == "sport"]
    assert sport and not any(row["ueberschr"] for row in sport)


def test_the_examples_plan_fixes_its_berm_and_leaves_nothing_out(tmp_path):
    project = run("example_project", OUTPUT=str(tmp_path / "a.gpkg")).outputs
    site = Site(tmp_path, project["OUTPUT"])
    plan = site.planned().plan
    [berm] = (row for row in plan.table("BARRIERS").rows if not row.is_in("bestand"))
    assert berm.is_in(plan.fixed_variant) and plan.brief.shape.contains(berm.shape.buffer(7, 4))
    assert set(site.remarks()) == {
        "guide_value",
        "working_day",
        "kind_not_in_ranges",
        "estates_not_mapped",
        "land_untyped",  # the road and the berm
    }
    wanted = {"schnitte", "laermpegelbereiche", "vorpruefung", "sektoren", "nachweis_vorhaben"}
    assert wanted <= {finding.name for finding in plan.findings}
