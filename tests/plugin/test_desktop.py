"""The plugin in a real QGIS window. Set PEGELWERK_PICTURES to a folder to see it."""

import json
import os

import numpy as np
import pytest
from command_line import CHECKOUT, CommandLine
from documents import running_text
from shared_files import shared

SUPPORT = CHECKOUT / "tests" / "support"


@pytest.fixture
def desktop(tmp_path):
    line = CommandLine(tmp_path)
    (line.plugins / "pegelwerk").symlink_to(CHECKOUT)
    line.environment["PEGELWERK_PICTURES"] = os.environ.get("PEGELWERK_PICTURES", "")
    line.environment["PYTHONPATH"] = str(SUPPORT)
    return line


def seen_in_window(desktop, script):
    report = desktop.home / "seen.json"
    report.unlink(missing_ok=True)
    done = desktop.in_window(SUPPORT / script)
    assert report.exists(), done.stderr
    seen = json.loads(report.read_text())
    assert not seen["errors"], "\n".join(seen["errors"])
    assert seen["started"] and done.returncode == 0, done.stderr
    return seen


def test_the_tutorial_from_raw_files_to_the_report_and_on_the_next_day(desktop, tmp_path):
    desktop.environment["PEGELWERK_DATA"] = str(shared("data", "place-bayreuth-nord"))
    seen = seen_in_window(desktop, "tutorial_run.py")
    first, second = seen["first"], seen["second"]
    assert "No Pegelwerk project is open" in seen["without_project"]
    assert seen["dialogs"] == ["create_project", "add_data"] and seen["shows_the_plan"]
    assert "Errors: 0." in seen["check_message"]
    assert (
        first["groups"]["Schallquellen"] == ["Straßen"] and "Züge" in first["groups"]["Noch leer"]
    )
    assert "Ergebnisse: Am Hang" in first["groups"]

    assert seen["edited"] == "Ergebnisse: Am Hang (veraltet)"
    assert (second["layers"], second["groups"]) == (first["layers"], first["groups"])
    # The wall has come 15 m nearer to the northern building limit, and so screens it better.
    gains = [first["levels"][place] - level for place, level in second["levels"].items()]
    assert max(gains) > 1
    report = running_text(seen["opened"])
    assert f"{max(second['levels'].values()):.1f}".replace(".", ",") in report
    assert "Büro Leise" in report

    day_two = seen_in_window(desktop, "tutorial_run.py")
    assert seen["saved"] and "Steps computed: 0;" in day_two["message"]
    assert day_two["reopened"] == second == day_two["computed"] and second["missing"] == []


def test_the_main_job_twice_and_its_project_the_next_day(desktop, tmp_path):
    desktop.environment["PEGELWERK_DATA"] = str(shared("data", "place-bayreuth-nord"))
    day_one = seen_in_window(desktop, "main_job_run.py")
    first, second = day_one["first"], day_one["second"]
    results = ["Beurteilung", "Lärmpegelbereiche", "Flächen mit Vorkehrungen"]
    results += ["Straße tags", "Straße nachts"]
    assert first["tree"][:5] == results == second["tree"][:5]
    assert sum(name in results for name in second["tree"]) == 5
    assert "UTM zone 32N" in first["crs"] and second["crs"] == first["crs"]

    # Twice the traffic is 3 dB more, on the screen and in the report.
    assert np.subtract(second["receivers"], first["receivers"]) == pytest.approx(3.01, abs=0.02)
    assert second["cell"] - first["cell"] == pytest.approx(3.01, abs=0.02)
    loudest = [f"{max(run['receivers']):.1f}".replace(".", ",") for run in (first, second)]
    assert loudest[0] in running_text(tmp_path / "first.pdf")
    assert loudest[1] in running_text(tmp_path / "bericht.pdf")
    assert {"bericht.docx", "bericht.xlsx", "bericht_karten.pdf"} <= set(os.listdir(tmp_path))
    outdated = {f"veraltet: {name}" for name in first["layouts"]}
    assert set(second["layouts"]) == outdated | set(first["layouts"])

    day_two = seen_in_window(desktop, "main_job_run.py")
    reopened = day_two["reopened"]
    assert day_one["saved"] and reopened["missing"] == []
    assert (reopened["receivers"], reopened["cell"]) == (second["receivers"], second["cell"])
    assert len(day_two["drawn"]) > len(second["layouts"]) and all(day_two["drawn"].values())
    assert not list(tmp_path.glob(".pegelwerk-*"))


def test_data_is_added_to_a_project_that_is_open_and_being_edited(desktop):
    seen = seen_in_window(desktop, "add_data_run.py")
    first, second = seen["first"], seen["second"]
    loaded = ["Gebäude", "Baugrenzen", "Untersuchung", "Gelände", "strassen"]
    assert first["tree"] == second["tree"] and first["valid"] and second["valid"]
    assert all(first["tree"].count(name) == 1 for name in loaded)
    assert (first["roads"], first["terrain"], first["has_z"]) == ({"Weg": 9000}, 30, False)
    assert "unsaved edits, in" in seen["unsaved"] and seen["saved"]
    assert second["roads"] == {"Mein Weg": 11_000, "Rampe": 500} and seen["share"] == 12
    assert (second["terrain"], second["has_z"], second["tabs"][-1]) == (60, True, "Herkunft")
    assert second["in_edit_mode"] and seen["in_table"] == 3 and seen["saved_again"] == "danach"


def test_the_plugin_works_in_a_real_window(desktop, tmp_path):
    seen = seen_in_window(desktop, "desktop_run.py")
    assert seen["dialogs"] == seen["algorithms"] and "pegelwerk:plant_study" in seen["dialogs"]
    assert seen["cancelled"].startswith("Cancelled.") and not seen["can_start_twice"]
    assert "tags > 55 bis 60 dB(A)" in seen["legend"]
    assert seen["layouts"] == ["Karte 1: Pegel an den Immissionsorten"]
    assert sorted(file.name for file in tmp_path.glob("plan*")) == [
        "plan1.pdf",
        "plan1_karten.pdf",
        "plan1_karten_ebenen.gpkg",
    ]
    assert "IO-01" in seen["batch"]  # the first plan failed, and the batch went on
    assert "Karte 2: Geräuschkontingentierung" in seen["batch_layouts"]
    assert seen["menu"][:4] == ["New Project", "Add Data", "Check", "Compute"]
    assert seen["manual"] == "Pegelwerk" and {"ranges", "report"} <= set(seen["steps"])
    assert seen["left"] == [False, False]
