"""The importers' time and memory, and what their options do to levels.

Usage: importers.py [citygml|points|outlines|roofs]. The data is read from ../shared/data.
"""

from __future__ import annotations

import gzip
import re
import resource
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from headless import qgis, run
from osgeo import gdal, ogr
from towns import DATA

USUAL_TILE = 40  # copies of a village's tile: 1,480 buildings, as on a square kilometre of town


def timed(name: str, **parameters: Any) -> float:
    start = time.process_time()
    run(name, quiet=True, **parameters)
    return time.process_time() - start


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def table(*headings: str) -> None:
    print("\n| " + " | ".join(headings) + " |\n" + "| --- " * len(headings) + "|")


def citygml(folder: Path) -> None:
    text = gzip.decompress((DATA / "citygml/LoD2_32_325_5730_1_NW.gml.gz").read_bytes()).decode()
    start, end = text.index("<core:cityObjectMember>"), text.rindex("</core:CityModel>")
    path, output = folder / "tile.gml", str(folder / "buildings.gpkg")
    path.write_text(text)
    timed("import_buildings", INPUT=str(path), OUTPUT=output)
    before = peak_megabytes()
    table("CityGML", "Buildings", "CPU", "Added memory")
    for copies in (USUAL_TILE, 10 * USUAL_TILE):
        with path.open("w") as file:
            file.write(text[:start])
            for copy in range(copies):
                file.write(re.sub(r"\b325(?=\d{3}\.)", str(325 + copy), text[start:end]))
            file.write(text[end:])
        seconds = timed("import_buildings", INPUT=str(path), OUTPUT=output)
        size, added = path.stat().st_size / 1e6, peak_megabytes() - before
        print(f"| {size:.0f} MB | {37 * copies:,} | {seconds:.1f} s | {added:.0f} MB |", flush=True)


def points(folder: Path) -> None:
    table("XYZ", "Points", "CPU")
    random, path = np.random.default_rng(1), folder / "dgm.xyz"
    for side, scatter in ((1000, 0), (3163, 0), (100, 1), (316, 1)):
        with path.open("w") as file:
            for row in random.permutation(side):
                x, y = np.array([np.arange(side), np.full(side, row)]) + scatter * random.random(
                    (2, side)
                )
                found = np.column_stack([32.5e6 + x, 5.7e6 + y, 100 + 9 * np.sin(x / 99 + y / 77)])
                file.write("%.2f %.2f %.2f\n" * side % tuple(random.permutation(found).ravel()))
        seconds = timed("import_terrain", INPUT=str(path), OUTPUT=str(folder / "terrain.tif"))
        order = "scattered" if scatter else "on a grid"
        print(f"| {order} | {side**2:,} | {seconds:.1f} s |", flush=True)


def compare(folder: Path, files: tuple[Path, Path], centre: tuple[int, int], *options: Any) -> None:
    """Levels 4 m above flat ground in a square of 300 m, against those with the first options."""

    def square(half: int) -> str:
        x, y = centre
        return f"{x - half},{x + half},{y - half},{y + half} [EPSG:25833]"

    model = {name: str(folder / f"{name}.gpkg") for name in ("BUILDINGS", "ROADS")}
    rasters = {name: str(folder / f"{name}.tif") for name in ("OUTPUT_DAY", "OUTPUT_NIGHT")}
    around = {"EXTENT": square(250)}
    timed(
        "import_roads",
        INPUT=str(files[1]),
        **around,
        CLASSES=1,
        ESTIMATE=True,
        OUTPUT=model["ROADS"],
    )
    table("Option", "Walls", "CPU", "Cells", "Mean change", "95 % within", "Largest")
    maps = []
    for option in options:
        timed(
            "import_buildings", INPUT=str(files[0]), **around, **option, OUTPUT=model["BUILDINGS"]
        )
        seconds = timed("road_map", **model, **rasters, EXTENT=square(150), SPACING=15, THREADS=1)
        levels, status = gdal.Open(rasters["OUTPUT_DAY"]).ReadAsArray()
        maps.append(np.where(status == 0, levels, np.nan))
        change = (maps[-1] - maps[0])[np.isfinite(maps[-1] - maps[0])]
        most, largest = np.percentile(np.abs(change), [95, 100])
        print(
            f"| {option} | {walls_in(model['BUILDINGS']):,} | {seconds:.0f} s | {len(change)} | "
            f"{change.mean():+.2f} dB | {most:.2f} dB | {largest:.1f} dB |",
            flush=True,
        )


def walls_in(path: str) -> int:
    store = ogr.Open(path)
    shapes = (feature.GetGeometryRef().Clone() for feature in store.GetLayer())
    return sum(ring.GetPointCount() - 1 for shape in shapes for part in shape for ring in part)


def outlines(folder: Path) -> None:
    town = DATA / "place-berlin-tiergarten"
    files = town / "Berlin_buildings2023.shp", town / "moabit_roads.gpkg"
    compare(folder, files, (388_520, 5_820_400), *({"SIMPLIFY": m} for m in (0, 0.1, 0.25, 0.5, 1)))


def roofs(folder: Path) -> None:
    town = DATA / "place-bad-muskau"
    files = town, town / "Straßen.geojson"
    compare(folder, files, (480_200, 5_710_900), *({"ROOF": roof} for roof in range(3)))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (citygml, points, outlines, roofs)}
    with qgis(), tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))
