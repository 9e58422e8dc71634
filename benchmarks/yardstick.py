"""The benchmark scenes in ../shared, and the brute-force program that goes with them."""

from __future__ import annotations

import atexit
import importlib
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "benchmark"


def scene(name: str) -> dict[str, Any]:
    files = {
        key: FOLDER / name / f"{key.lower()}.geojson" for key in ("ROADS", "BUILDINGS", "RECEIVERS")
    }
    files["TERRAIN"] = FOLDER / name / "terrain.tif"
    return {key: str(file) for key, file in files.items() if file.exists()}


def brute_force() -> Any:
    # It keeps compiled code beside itself, so it runs from a copy.
    scratch = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    shutil.copyfile(FOLDER / "reference.py", scratch / "reference.py")
    (scratch / "village").symlink_to(FOLDER / "village")
    sys.path.append(str(scratch))
    return importlib.import_module("reference")
