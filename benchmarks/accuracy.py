"""What each ACCURACY achieves against brute force, also with sources that are hard for a fan."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from headless import qgis, run
from yardstick import brute_force, scene

SHORT_SOURCES = {"100 m of road": (450, 338, 550, 327), "5 cm of road": (500, 334, 500.05, 334)}


def _column(path: str, field: str) -> Any:
    features = json.loads(Path(path).read_text())["features"]
    return np.array([feature["properties"][field] for feature in features])


def _report(title: str, model: dict[str, Any], order: int, converged: Any, folder: str) -> None:
    figures = []
    for accuracy, share in enumerate((95, 99, 100)):
        result = f"{folder}/levels.geojson"
        run("road_levels", quiet=True, **model, REFLECTIONS=order, ACCURACY=accuracy, OUTPUT=result)
        error = np.abs(_column(result, "lr_tag") - converged)
        figures += [np.percentile(error, share)] + [error.max()] * (accuracy == 1)
    print(f"| {title} | {order} | " + " | ".join(f"{v:.2f}" for v in figures) + " |", flush=True)


def main() -> None:
    reference = brute_force()
    print("| Scene | Order | Draft, 95 % | Standard, 99 % | Standard, all | Fine, all |")
    print("| --- " * 6 + "|")
    with qgis(), tempfile.TemporaryDirectory() as folder:
        for name, order in (("village", 0), ("village", 1), ("village", 2), ("hills", 0)):
            converged = _column(scene(name)["RECEIVERS"], f"soll_{order}")
            _report(name, scene(name), order, converged, folder)
        receivers, _, faces = reference.village(300)
        for title, (x0, y0, x1, y1) in SHORT_SOURCES.items():
            roads = json.loads(Path(scene("village")["ROADS"]).read_text())
            road = roads["features"][0]
            road["geometry"]["coordinates"] = [[5e5 + x0, 57e5 + y0], [5e5 + x1, 57e5 + y1]]
            Path(folder, "short.geojson").write_text(json.dumps(roads | {"features": [road]}))
            line = [x0, y0, 0.5, x1, y1, 0.5, road["properties"]["lw_tag"]]
            converged = reference.levels(
                receivers, [line], faces, steps=[max((x1 - x0) / 2000, 0.0005)] * 3
            )
            model = scene("village") | {"ROADS": f"{folder}/short.geojson"}
            _report(f"village, {title}", model, 2, converged, folder)


if __name__ == "__main__":
    main()
