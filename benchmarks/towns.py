"""The main job on two real towns, through qgis_process: facade levels and a map of a quarter.

Usage: towns.py FOLDER [berlin|lorient]. The data is read from ../shared/data.
"""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path
from typing import Any

from command_line import CHECKOUT, CommandLine

DATA = CHECKOUT.parent / "shared" / "data"
# The centre of each quarter, and its CRS.
QUARTERS = {"berlin": (388_520, 5_820_400, 25833), "lorient": (224_150, 6_757_900, 2154)}


def _fields(line: CommandLine, layer: Any, target: Path, **formulas: str) -> str:
    """The field calculator, once for each new field."""
    for number, (name, formula) in enumerate(formulas.items()):
        layer = line.run(
            "native:fieldcalculator",
            INPUT=layer,
            FIELD_NAME=name,
            FIELD_TYPE=2 if name in ("gattung", "lage") else 0,
            FORMULA=formula,
            OUTPUT=target
            if number == len(formulas) - 1
            else target.with_name(f"step{number}.gpkg"),
        )["OUTPUT"]
    return layer


def berlin(line: CommandLine, data: Path, folder: Path) -> dict[str, Any]:
    """The main roads' traffic is assumed, by their OpenStreetMap class."""
    main_roads = line.run(
        "native:extractbyexpression",
        INPUT=data / "moabit_roads.gpkg",
        EXPRESSION="fclass IN ('primary', 'secondary', 'tertiary')",
        OUTPUT=folder / "main_roads.gpkg",
    )["OUTPUT"]
    roads = _fields(
        line,
        main_roads,
        folder / "roads.gpkg",
        dtv="map('primary', 15000, 'secondary', 10000, 'tertiary', 5000)[fclass]",
        gattung="'gemeindestrasse'",
        v_pkw="if(maxspeed > 0, maxspeed, 50)",
        lage="CASE WHEN tunnel = 'T' THEN 'tunnel' WHEN bridge = 'T' THEN 'bruecke' END",
    )
    buildings = _fields(
        line, data / "Berlin_buildings2023.shp", folder / "buildings.gpkg", hoehe="hoehe_mod"
    )
    return {"ROADS": roads, "BUILDINGS": buildings, "TERRAIN": data / "Berlin_DEM2021.tif"}


def lorient(line: CommandLine, data: Path, folder: Path) -> dict[str, Any]:
    """The German day is the French day of 12 hours and the evening of 4."""
    roads = _fields(
        line,
        data / "ROADS2.shp",
        folder / "roads.gpkg",
        m_tag="(12 * TV_D + 4 * TV_E) / 16",
        p_tag="100 * (3 * HV_D + HV_E) / (3 * TV_D + TV_E)",
        m_nacht="TV_N",
        p_nacht="if(TV_N > 0, 100 * HV_N / TV_N, 0)",
        v_pkw="LV_SPD_D",
    )
    terrain = line.run(
        "qgis:tininterpolation",
        INTERPOLATION_DATA=f"{data / 'dem.geojson'}::~::1::~::-1::~::0",
        METHOD=0,
        EXTENT="222975,225900,6756825,6759375 [EPSG:2154]",
        PIXEL_SIZE=10,
        OUTPUT=folder / "terrain.tif",
    )["OUTPUT"]
    # The roads' Z is a height above the ground.
    return {
        "ROADS": roads,
        "BUILDINGS": data / "buildings.shp",
        "TERRAIN": terrain,
        "IGNORE_Z": "true",
    }


def study(town: str, folder: Path, size: float, spacing: float) -> dict[str, Any]:
    """Levels on the facades and on a grid in a square of this size; the whole town is the model."""
    folder.mkdir(parents=True, exist_ok=True)
    line = CommandLine.with_checkout(folder / "profile")
    # GDAL writes files beside its input.
    source = next(DATA.glob(f"place-{town}*"))
    data = Path(
        shutil.copytree(source, folder / "data", copy_function=shutil.copyfile, dirs_exist_ok=True)
    )
    data.chmod(0o755)
    model = {"berlin": berlin, "lorient": lorient}[town](line, data, folder)
    x, y, epsg = QUARTERS[town]
    extent = f"{x - size / 2},{x + size / 2},{y - size / 2},{y + size / 2} [EPSG:{epsg}]"
    results: dict[str, Any] = {}

    def timed(algorithm: str, **parameters: Any) -> dict[str, Any]:
        start = os.times()
        results[algorithm] = line.run(f"pegelwerk:{algorithm}", **parameters)
        end = os.times()
        results[algorithm]["seconds"] = end.elapsed - start.elapsed
        results[algorithm]["cpu"] = sum(end[2:4]) - sum(start[2:4])
        return results[algorithm]

    obstacles = {name: model[name] for name in ("BUILDINGS", "TERRAIN")}
    points = timed("facade_receivers", **obstacles, SPACING=15, OUTPUT=folder / "points.gpkg")
    quarter = line.run(
        "native:extractbyextent",
        INPUT=points["OUTPUT"],
        EXTENT=extent,
        CLIP="false",
        OUTPUT=folder / "quarter.gpkg",
    )
    timed("road_levels", **model, RECEIVERS=quarter["OUTPUT"], OUTPUT=folder / "levels.gpkg")
    rasters = {"OUTPUT_DAY": folder / "day.tif", "OUTPUT_NIGHT": folder / "night.tif"}
    timed("road_map", **model, EXTENT=extent, SPACING=spacing, **rasters)
    timed("isophones", INPUT=rasters["OUTPUT_DAY"], OUTPUT=folder / "bands.gpkg")
    return results


if __name__ == "__main__":
    for name in sys.argv[2:] or QUARTERS:
        for step, outcome in study(name, Path(sys.argv[1]).resolve() / name, 300, 5).items():
            times = f"{outcome['seconds']:.0f} s, {outcome['cpu']:.0f} s of CPU"
            print(f"{name}: {step} took {times}", *outcome["warnings"], sep="\n  ", flush=True)
