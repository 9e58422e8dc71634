"""Runs the studies on invented sites, for those who want to read their reports.

PYTHONPATH=scripts .venv/bin/python tests/support/render_studies.py FOLDER [STUDY ...]

With KEEP_STEPS=1 only sheets and report are made anew, whatever has changed in the code.
"""

import os
import shutil
import sys
import time
from pathlib import Path

from headless import qgis
from study_sites import STUDIES, Site

from pegelwerk.processing.study.steps import step


def keep_calculations(folder):
    step.plugin_checksum = str
    for document in list(folder.glob("*/*/.schritte/*/*.pdf")):
        shutil.rmtree(document.parent)


def render(folder, name):
    project = folder / name / "projekt.gpkg"
    project.unlink(missing_ok=True)
    if os.environ.get("KEEP_STEPS"):
        keep_calculations(project.parent)
    start = time.perf_counter()
    site = STUDIES[name](Site(project.parent))
    done = site.change("untersuchung", genau="standard", raster=10).run()  # tests are coarser
    (project.parent / "log.txt").write_text(done.log.text, encoding="utf-8")
    print(f"{done['REPORT']}: {done['COMPUTED']} steps in {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    with qgis():
        for name in sys.argv[2:] or STUDIES:
            render(Path(sys.argv[1]).resolve(), name)
