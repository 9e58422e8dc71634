"""The village's 10 m map at standard accuracy, as a multiple of the brute-force baseline."""

from __future__ import annotations

import sys
import tempfile
import time
import tracemalloc
from contextlib import nullcontext
from unittest import mock

from headless import qgis, run
from osgeo import gdal
from yardstick import brute_force, scene

from pegelwerk.algorithms.paths import finder, tracers

EXTENT = "500000,501000,5700000,5701000 [EPSG:25832]"
TARGET = 3.0  # with numpy alone


def cells_per_cpu_second(folder: str, order: int, spacing: float = 10) -> float:
    day, night, start = f"{folder}/day.tif", f"{folder}/night.tif", time.process_time()
    grid = {"EXTENT": EXTENT, "SPACING": spacing, "OUTPUT_DAY": day, "OUTPUT_NIGHT": night}
    run("road_map", quiet=True, **scene("village"), **grid, REFLECTIONS=order, THREADS=1)
    seconds = time.process_time() - start
    return int((gdal.Open(day).ReadAsArray()[1] == 0).sum()) / seconds


def main() -> int:
    baseline, slowest = brute_force(), float("inf")
    print("| Order | Baseline, cells/s | numpy alone | with numba |\n| --- | --- | --- | --- |")
    with qgis(), tempfile.TemporaryDirectory() as folder:
        cells_per_cpu_second(folder, 2, spacing=500)  # compiles
        for order in range(3):
            # The baseline runs before and after, since a machine's speed drifts.
            rates, before = [], baseline.rate(order)
            for form in (
                mock.patch.object(finder, "fastest_tracer", return_value=tracers.NUMPY),
                nullcontext(),
            ):
                with form:
                    rates.append(cells_per_cpu_second(folder, order))
            base = (before + baseline.rate(order)) / 2
            slowest = min(slowest, rates[0] / base)
            figures = " | ".join(f"{rate:.0f} ({rate / base:.1f}×)" for rate in rates)
            print(f"| {order} | {base:.1f} | {figures} |", flush=True)
        for spacing in (20, 10, 4):
            tracemalloc.start()
            cells_per_cpu_second(folder, 0, spacing)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print(f"{(1000 // spacing) ** 2} cells: at most {peak:.0f} MB of arrays")
    return int(slowest < TARGET)


if __name__ == "__main__":
    sys.exit(main())
