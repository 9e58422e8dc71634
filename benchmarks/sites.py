"""What a cell costs on terrain, in a larger town and in real ones, as multiples of the village's.

The cells are a seeded sample of each site's 10 m map, at standard accuracy and second order.
"""

from __future__ import annotations

import json
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import towns
from headless import qgis, run
from osgeo import gdal, osr
from shapely.affinity import translate
from shapely.geometry import box, mapping, shape
from yardstick import scene

EAST, NORTH = 500_000, 5_700_000
Site = tuple[dict[str, Any], tuple[float, float, float, float], int]  # model, extent, EPSG


def _saved(file: Path, features: list[tuple[Any, dict[str, Any]]], epsg: int = 25832) -> str:
    crs = {"type": "name", "properties": {"name": f"EPSG:{epsg}"}}
    rows = [{"type": "Feature", "geometry": place, "properties": own} for place, own in features]
    file.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": rows}))
    return str(file)


def village(folder: Path) -> Site:
    model = {name: scene("village")[name] for name in ("ROADS", "BUILDINGS")}
    return model, (EAST, NORTH, EAST + 1000, NORTH + 1000), 25832


def terrain(folder: Path) -> Site:
    """The village on rolling ground with slopes of up to 7 %, in cells of 1 m."""
    x, y = np.meshgrid(np.arange(1200), np.arange(1200))
    raster = gdal.GetDriverByName("GTiff").Create(
        f"{folder}/a.tif", 1200, 1200, 1, gdal.GDT_Float32
    )
    raster.SetGeoTransform((EAST - 100, 1, 0, NORTH + 1100, 0, -1))
    raster.SetProjection(osr.GetUserInputAsWKT("EPSG:25832"))
    raster.WriteArray(100 + 4 * np.sin(x / 90) * np.cos(y / 70) + 0.02 * y)
    model, extent, epsg = village(folder)
    return model | {"TERRAIN": f"{folder}/a.tif"}, extent, epsg


def tenfold(folder: Path) -> Site:
    """The village repeated over 10 km²."""
    town, model = box(EAST, NORTH, EAST + 3162, NORTH + 3162), {}
    for name, file in village(folder)[0].items():
        parts = [
            (translate(shape(own["geometry"]), 1000 * i, 1000 * j) & town, own["properties"])
            for own in json.loads(Path(file).read_text())["features"]
            for i, j in np.ndindex(4, 4)
        ]
        kept = [(mapping(part), own) for part, own in parts if part.length > 1]
        model[name] = _saved(folder / f"{name}.geojson", kept)
    return model, town.bounds, 25832


def _real(name: str, half: float) -> Callable[[Path], Site]:
    def site(folder: Path) -> Site:
        model = towns.imported(name, lambda step, **given: run(step, quiet=True, **given), folder)
        x, y = towns.TOWNS[name].centre
        return model, (x - half, y - half, x + half, y + half), towns.TOWNS[name].epsg

    return site


SITES = {
    "village": (village, 400),
    "terrain": (terrain, 400),
    "tenfold": (tenfold, 300),
    "lorient": (_real("lorient", 900), 120),
    "moabit": (_real("berlin", 300), 150),
}


def seconds_per_cell(site: Site, count: int, folder: Path) -> float:
    """In CPU time, less that of a run for two cells."""
    (model, extent, epsg), runs = site, []
    places = np.random.default_rng(0).uniform(extent[:2], extent[2:], (count, 2)) // 10 * 10 + 5
    for some in (places[:2], places[:2], places):  # the first run loads the kernels
        points = [
            ({"type": "Point", "coordinates": place}, {"hoehe": 4}) for place in some.tolist()
        ]
        files = {"RECEIVERS": _saved(folder / "cells.geojson", points, epsg)}
        files["OUTPUT"], start = str(folder / "levels.geojson"), time.process_time()
        run("road_levels", quiet=True, **model, **files, THREADS=1)
        seconds = time.process_time() - start
        rows = json.loads(Path(files["OUTPUT"]).read_text())["features"]
        runs.append((seconds, sum(row["properties"]["lr_tag"] is not None for row in rows)))
    return float(np.divide(*np.subtract(runs[2], runs[1])))


if __name__ == "__main__":
    with qgis(), tempfile.TemporaryDirectory() as scratch:
        for title in sys.argv[1:] or list(SITES)[1:]:
            own = Path(scratch, title)
            own.mkdir()
            # A machine's speed drifts, so the village is measured beside each site.
            base, cost = (
                seconds_per_cell(build(own), count, own)
                for build, count in (SITES["village"], SITES[title])
            )
            print(f"{title}: {1000 * cost:.1f} ms, {cost / base:.1f} village cells", flush=True)
