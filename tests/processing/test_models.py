import re
import subprocess

import pytest
import rail_scenes
import sites
from command_line import PROGRAM, CommandLine
from documents import german, running_text, table_lines
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsVectorFileWriter,
)
from scenes import Result, algorithm, box, extent, layer, reprojected, run, total
from shared_files import ROOT

from pegelwerk.processing.toolbox.models.studies import MODELS


def study(name, folder, **parameters):
    return Result(name, {"report:OUTPUT": str(folder / "b.pdf"), **parameters})


@pytest.mark.parametrize("kind", MODELS)
def test_a_model_survives_the_model_builders_file(kind, tmp_path):
    assert algorithm(kind.ID).editable().toFile(str(tmp_path / "m.model3"))
    copy = QgsProcessingModelAlgorithm()
    assert copy.fromFile(str(tmp_path / "m.model3")) and copy.validate() == (True, [])
    names = [{p.name() for p in one.parameterDefinitions()} for one in (copy, algorithm(kind.ID))]
    assert names[0] == names[1] and "report:OUTPUT" in names[0]


def test_the_traffic_model_gives_what_its_steps_give(tmp_path):
    plan, roads = reprojected(sites.plan_area(), "EPSG:4326"), sites.main_road()
    result = study("traffic_study", tmp_path, PLAN_AREA=plan, ROADS=roads, HEIGHT=6, **sites.QUICK)
    findings = result.rows("findings:OUTPUT")
    assert [row["name"] for row in findings] == [f"IO-0{k}" for k in range(1, 7)]  # 260 m by 50
    by_hand = run("road_levels", ROADS=roads, RECEIVERS=result.layer("findings:OUTPUT"), ACCURACY=0)
    assert result.column(name="findings:OUTPUT") == pytest.approx(by_hand.column())
    assert {(row["hoehe"], row["gw_tag"]) for row in findings} == {(6, 55)}
    text = running_text(tmp_path / "b.pdf")
    assert german(findings[0]["lr_nacht"]) in text and "Ständen" not in text
    assert "Immissionsorte Punkte auf der Gebietsgrenze" in text and "OUTPUT" not in text
    assert "Im Plangebiet treten die Lärmpegelbereiche" in text and "Konfliktkarte nachts" in text


def test_road_and_rail_are_summed(tmp_path):
    model = {"PLAN_AREA": sites.plan_area(), "ROADS": sites.main_road(), "GAP": 200, "MARGIN": 0}
    rail = {"TRACKS": rail_scenes.track((-500, 110), (500, 110)), "TRAINS": rail_scenes.trains()}
    result = study("road_rail_study", tmp_path, **model, **rail, ACCURACY=0, SPACING=40)
    places = {"RECEIVERS": result.layer("findings:OUTPUT"), "ACCURACY": 0}
    parts = [run(f"{kind}_levels", **model, **rail, **places).column() for kind in ("road", "rail")]
    assert result.column(name="findings:OUTPUT") == pytest.approx(list(map(total, zip(*parts))))
    text = running_text(tmp_path / "b.pdf")
    assert "Verkehrslärm (Straße und Schiene)" in text and "Schienenlärm geht um 5 dB" in text
    assert "7-Z5_A4" in text and "Ständen" not in text and "Wortlaut" not in text


def test_the_new_road_model_finds_the_claims(tmp_path):
    model = {"ROADS": sites.main_road(), "BUILDINGS": sites.two_houses()}
    result = study(
        "new_road_study", tmp_path, **model, **sites.QUICK, EXTENT=extent(-40, 0, 40, 60)
    )
    claims = {row["gebaeude"] for row in result.rows("findings:OUTPUT") if row["anspruch"]}
    assert claims == {"Talweg 1"}
    assert re.search(
        r"besteht dem Grunde nach an \d+ von \d+ Fassadenpunkten: Talweg 1 \(EG und 1\.OG\)\.",
        running_text(tmp_path / "b.pdf"),
    )


def test_the_quota_model_prints_the_same_quotas_in_table_and_festsetzung(tmp_path):
    result = study("quota_study", tmp_path, AREAS=sites.part_areas(), RECEIVERS=sites.neighbours())
    lines = table_lines(tmp_path / "b.pdf")
    for row in result.rows("quotas:OUTPUT"):
        figures = ["6.400", german(row["ek_tag"], 0), german(row["ek_nacht"], 0)]
        assert [*row["name"].split(), *figures] in lines
        assert [*row["name"].split(), "GE", *figures] in [words[:6] for words in lines]
    assert "Die Planwerte sind an den Immissionsorten eingehalten" in running_text(
        tmp_path / "b.pdf"
    )


def test_the_quota_model_protects_whole_areas_and_proves_it(tmp_path):
    model = {"AREAS": sites.part_areas(), "RECEIVERS": sites.neighbours()}
    protected = layer((box(-400, -400, 400, -150), {"name": "Süd", "gebiet": "WR"}))
    result = study("quota_study", tmp_path, **model, PROTECTED=protected)
    rows = result.rows("proof:OUTPUT")
    assert all(row["erfuellt"] for row in rows)
    assert min(row["resz_nacht"] for row in rows if row["name"] == "Süd") < 1
    assert "Only the receivers" not in result.warnings
    text = running_text(tmp_path / "b.pdf")
    assert "nicht Teil der Festsetzung" in text and "unterschiedlichen Ständen" not in text


def test_the_plant_model_assesses_levels_and_peaks(tmp_path):
    model = {"SOURCES": sites.plant(), "RECEIVERS": sites.neighbours(vor_tag=50, vor_nacht=35)}
    result = study(
        "plant_study",
        tmp_path,
        **model,
        ACCURACY=0,
        SPACING=50,
        AREA_TYPE="MI",
        EXTENT=extent(-100, -150, 100, 100),
    )
    lines, text = table_lines(tmp_path / "b.pdf"), running_text(tmp_path / "b.pdf")
    # The fan runs all the time, with 3 dB for its tone.
    assert ["Lüfter", "Punkt", "Schallleistung", "5,0", "88,0", "88,0", "91,0", "91,0"] in [
        w[:8] for w in lines
    ]
    first = result.rows("findings:OUTPUT")[0]
    assert ["IO-01", "WA", "4,0", "85", "60", german(first["lmax_tag"])] in [w[:6] for w in lines]
    assert "An IO-03 steht das der Anlage nicht entgegen" in text
    assert "Ladehof" in text and "Gesamtbelastung: Gewerbelärm" in text and "Ständen" not in text


def test_an_output_that_a_batch_row_leaves_empty_is_skipped():
    empty = QgsProcessingOutputLayerDefinition("")
    result = run(
        "road_levels", ROADS=sites.main_road(), RECEIVERS=sites.neighbours(), PARTIAL=empty
    )
    assert list(result.outputs) == ["OUTPUT"]


def test_the_manuals_loop_goes_on_after_a_failing_plan(tmp_path):
    line, options = CommandLine.with_checkout(tmp_path), QgsVectorFileWriter.SaveVectorOptions()
    (tmp_path / "plaene").mkdir()
    layers = {"strassen": sites.main_road(), "plaene/a": sites.plan_area(gebiet="Wald")}
    for name, content in (layers | {"plaene/b": sites.plan_area()}).items():
        QgsVectorFileWriter.writeAsVectorFormatV3(
            content, str(tmp_path / f"{name}.gpkg"), QgsCoordinateTransformContext(), options
        )
    manual = (ROOT / "docs" / "study.md").read_text(encoding="utf-8")
    loop = re.search(r"(?s)```sh\n(.*?)```", manual)[1].replace("qgis_process", PROGRAM)
    loop = loop.replace("SPACING=5", "SPACING=40 ACCURACY=0 MARGIN=0 GAP=200")
    done = subprocess.run(
        ["bash", "-c", loop], cwd=tmp_path, env=line.environment, capture_output=True, text=True
    )
    assert done.stdout.split() == ["failed:", "a"]
    assert "the value 'Wald' is unknown" in (tmp_path / "a.log").read_text()
    assert sorted(file.name for file in tmp_path.glob("berichte/*")) == ["b.docx", "b.pdf"]
