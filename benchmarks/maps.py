"""Dense grids, growth with the cells, and threads, on the village at standard accuracy.

Usage: maps.py [dense] [error] [plant] [growth] [threads]; by default all.
"""

from __future__ import annotations

import json
import os
import sys
import tempfile
import time
import tracemalloc
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import plant as plants
from headless import qgis, run
from osgeo import gdal
from yardstick import scene

from pegelwerk.algorithms.maps import job

EAST, NORTH = 500_000, 5_700_000
MIDDLE = (250, 250, 500)  # west, south and side, in m
PIECE = (560, 290, 65)  # a junction and its houses
CHECKED = 3000  # cells of a dense map that are compared with fine accuracy


class Map(NamedTuple):
    levels: Any  # [period, row, column]
    record: dict[str, Any]
    cpu: float  # s
    wall: float


def mapped(folder: str, square: tuple[int, ...], spacing: float, **more: Any) -> Map:
    west, south, side = square
    extent = f"{EAST + west},{EAST + west + side},{NORTH + south},{NORTH + south + side}"
    files = {name: f"{folder}/{name}.tif" for name in ("OUTPUT_DAY", "OUTPUT_NIGHT")}
    given = scene("village") | {"EXTENT": extent, "SPACING": spacing, "THREADS": 1} | files | more
    cpu, wall = time.process_time(), time.perf_counter()
    run("commercial_map" if "SOURCES" in more else "road_map", quiet=True, **given)
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    levels = np.array([gdal.Open(file).ReadAsArray()[0] for file in files.values()])
    record = json.loads(gdal.Open(files["OUTPUT_DAY"]).GetMetadataItem("PEGELWERK_RUN"))
    return Map(np.where(levels < -999, np.nan, levels), record, cpu, wall)


def _figures(error: Any) -> str:
    return "99 % within {:.2f} dB, all within {:.2f}".format(
        *np.nanpercentile(abs(error), (99, 100))
    )


def _computed(one: Map) -> str:
    cells = one.record["cells"]
    return f"{1 - cells['interpolated'] / cells['valid']:.0%} of {cells['valid']} cells computed"


def _against_fine(folder: str, one: Map, square: tuple[int, ...], **more: Any) -> Any:
    """The error of random cells of a 1 m map; a mask picks them."""
    west, south, side = square
    row, column = np.random.RandomState(1).randint(side, size=(2, CHECKED))
    x, y = EAST + west + column, NORTH + south + side - 1 - row
    with open(f"{folder}/mask.csv", "w") as file:
        file.write("WKT,name\n")
        for a, b in set(zip(x, y)):
            file.write(f'"POLYGON (({a} {b},{a + 1} {b},{a + 1} {b + 1},{a} {b + 1},{a} {b}))",\n')
    return (
        one.levels - mapped(folder, square, 1, MASK=f"{folder}/mask.csv", ACCURACY=2, **more).levels
    )


def dense(folder: str) -> None:
    for order in (0, 2):
        wide, close = (mapped(folder, MIDDLE, spacing, REFLECTIONS=order) for spacing in (5, 1))
        error = _against_fine(folder, close, MIDDLE, REFLECTIONS=order)
        print(
            f"Order {order}: 5 m {wide.cpu:.1f} s, 1 m {close.cpu:.1f} s, "
            f"{close.cpu / wide.cpu:.1f} times; {_computed(close)}; against fine {_figures(error)}"
        )


def _interpolation(folder: str, title: str, **more: Any) -> None:
    one = mapped(folder, PIECE, 1, **more)
    with mock.patch.object(job, "INTERPOLATION", {}):
        plain = mapped(folder, PIECE, 1, **more)
    print(
        f"{title}: {_computed(one)} in {one.cpu / plain.cpu:.0%} of the time; against cell by "
        f"cell {_figures(one.levels - plain.levels)}"
    )


def error(folder: str) -> None:
    _interpolation(folder, "Roads")
    _interpolation(folder, "Roads, draft", ACCURACY=0)


def plant(folder: str) -> None:
    shapes = plants.sources(spectra=False)
    _interpolation(folder, "Plant", SOURCES=plants.saved(shapes, folder))
    _interpolation(folder, "Its routes and areas", SOURCES=plants.saved(shapes[50:], folder))


def growth(folder: str) -> None:
    for spacing in (10, 10 / 10**0.5):
        one = mapped(folder, (0, 0, 1000), spacing, REFLECTIONS=0)
        tracemalloc.start()
        mapped(folder, (0, 0, 1000), spacing, REFLECTIONS=0)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"{one.record['cells']['valid']} cells: {one.cpu:.1f} s, at most {peak:.0f} MB")


def threads(folder: str) -> None:
    """Wall time, so the machine must be idle."""
    for title, square, spacing, order in (
        ("10 m, order 0", (0, 0, 1000), 10, 0),
        ("10 m, order 2", (0, 0, 1000), 10, 2),
        ("1 m, order 2", (370, 370, 260), 1, 2),
    ):
        one, two = (mapped(folder, square, spacing, REFLECTIONS=order, THREADS=n) for n in (1, 2))
        same = np.array_equal(one.levels, two.levels, equal_nan=True)
        print(f"{title}: two threads {one.wall / two.wall:.2f} times one; identical: {same}")


if __name__ == "__main__":
    with qgis(), tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = scratch  # nothing is resumed
        mapped(scratch, MIDDLE, 250)  # compiles
        for part in (dense, error, plant, growth, threads):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(scratch)
