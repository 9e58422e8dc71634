"""The plant in the village: what each ACCURACY achieves, and its time against road noise."""

from __future__ import annotations

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import plant
from headless import qgis, run
from speed import EXTENT
from yardstick import scene

STEP = 0.25  # m between the points that stand for a line; twice that for an area
RECEIVERS = 100


def _levels(folder: str, shapes: plant.Shapes, order: int, accuracy: int) -> Any:
    receivers = json.loads(Path(scene("village")["RECEIVERS"]).read_text())
    receivers["features"] = receivers["features"][:RECEIVERS]
    Path(folder, "some.geojson").write_text(json.dumps(receivers))
    model = {"BUILDINGS": scene("village")["BUILDINGS"], "RECEIVERS": f"{folder}/some.geojson"}
    settings = {"REFLECTIONS": order, "ACCURACY": accuracy, "OUTPUT": f"{folder}/levels.geojson"}
    run("commercial_levels", quiet=True, SOURCES=plant.saved(shapes, folder), **model, **settings)
    features = json.loads(Path(folder, "levels.geojson").read_text())["features"]
    return np.array([[f["properties"][name] for name in ("lr_tag", "lr_nacht")] for f in features])


def accuracy(folder: str) -> None:
    """Point sources are exact, so only the routes and areas are compared."""
    print("| Sources | Order | Draft, 95 % | Standard, 99 % | Standard, all | Fine, all |")
    print("| --- " * 6 + "|")
    whole = plant.sources(spectra=True)
    for title, shapes, order in (
        ("5 routes", whole[50:55], 2),
        ("1 route", whole[50:51], 3),
        ("1 area", whole[55:56], 0),
        ("1 area", whole[55:56], 2),
    ):
        converged, figures = _levels(folder, plant.as_points(shapes, STEP), order, 1), []
        for level, share in enumerate((95, 99, 100)):
            error = np.abs(_levels(folder, shapes, order, level) - converged)
            figures += [np.percentile(error, share)] + [error.max()] * (level == 1)
        print(
            f"| {title} | {order} | " + " | ".join(f"{v:.2f}" for v in figures) + " |", flush=True
        )


def speed(folder: str) -> None:
    def seconds(name: str, spacing: float = 20, **sources: Any) -> float:
        grid = {"EXTENT": EXTENT, "SPACING": spacing, "OUTPUT_DAY": f"{folder}/day.tif"}
        start = time.process_time()
        run(name, quiet=True, BUILDINGS=scene("village")["BUILDINGS"], THREADS=1, **sources, **grid)
        return time.process_time() - start

    seconds("road_map", 500, ROADS=scene("village")["ROADS"])  # compiles
    road = seconds("road_map", ROADS=scene("village")["ROADS"])
    for title, spectra in (("single figures", False), ("octave bands", True)):
        own = seconds("commercial_map", SOURCES=plant.saved(plant.sources(spectra), folder))
        print(f"{title}: {own:.1f} s, {own / road:.1f} times the roads' {road:.1f} s", flush=True)


if __name__ == "__main__":
    with qgis(), tempfile.TemporaryDirectory() as scratch:
        for part in (speed, accuracy):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(scratch)
