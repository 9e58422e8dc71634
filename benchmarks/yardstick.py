"""The benchmark scenes in ../shared, and the brute-force program that goes with them."""

from __future__ import annotations

import importlib
import os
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
    # Its folder may be read-only.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(tempfile.gettempdir()) / "pegelwerk-numba"))
    sys.dont_write_bytecode = True
    sys.path.append(str(FOLDER))
    return importlib.import_module("reference")
