import json
import os
import subprocess

from command_line import CHECKOUT, CommandLine


def test_the_plugin_works_in_a_real_window(tmp_path):
    line = CommandLine(tmp_path)
    (line.plugins / "pegelwerk").symlink_to(CHECKOUT)
    environment = line.environment | {"QT_QPA_PLATFORM": "xcb"}
    environment["PEGELWERK_PICTURES"] = os.environ.get("PEGELWERK_PICTURES", "")
    settings = tmp_path / "profiles" / "default" / "QGIS"
    settings.mkdir()
    (settings / "QGIS3.ini").write_text("[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n")
    qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", tmp_path]
    script = CHECKOUT / "tests" / "support" / "desktop_run.py"
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1600x1100x24",
        "timeout",
        "400",
        *qgis,
        "--code",
        script,
    ]
    done = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)
    assert (tmp_path / "seen.json").exists(), done.stderr
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert seen["errors"] == [] and seen["started"] and done.returncode == 0
    assert seen["dialogs"] == seen["algorithms"] and "pegelwerk:plant_study" in seen["dialogs"]
    assert "tags > 55 bis 60 dB(A)" in seen["legend"]
    assert seen["layouts"] == ["Karte 1: Pegel an den Immissionsorten"]
    assert [file.name for file in tmp_path.glob("plan*")] == ["plan1.pdf"]
    assert "IO-01" in seen["batch"]  # the first plan failed, and the batch went on
    assert "Karte 2: Geräuschkontingentierung" in seen["batch_layouts"]
    assert seen["menu"][:2] == ["New Project…", "Example Project…"]
    assert seen["manual"] == "Pegelwerk" and {"ranges", "report"} <= set(seen["steps"])
    assert seen["left"] == [False, False]
