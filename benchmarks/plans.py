"""CPU seconds for counts, a plan and the check of a model, at one size and at ten times that."""

from __future__ import annotations

import json
import tempfile
import time
from pathlib import Path
from typing import Any

from headless import qgis, run

SIZES = (500, 5000)
_SPACES = 'xmlns="http://www.xplanung.de/xplangml/6/0" xmlns:gml="http://www.opengis.net/gml/3.2"'


def _square(x: float, y: float, side: float) -> list[tuple[float, float]]:
    return [(x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)]


def _layer(path: Path, kind: str, features: list[tuple[Any, dict[str, Any]]]) -> str:
    rows = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": shape}, "properties": fields}
        for shape, fields in features
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:25832"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": rows}))
    return str(path)


def _member(kind: str, number: int, ring: list[tuple[float, float]], place: str) -> str:
    corners = " ".join(f"{x} {y}" for x, y in ring)
    return (
        f'<gml:featureMember><{kind} gml:id="{kind}{number}"><{place}>'
        '<gml:Polygon srsName="EPSG:25832"><gml:exterior><gml:LinearRing>'
        f"<gml:posList>{corners}</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>"
        f"</{place}></{kind}></gml:featureMember>"
    )


def jobs(folder: Path, count: int) -> dict[str, dict[str, Any]]:
    """Blocks with a road, a house, an area and a plot each. A tenth of the roads is counted."""
    blocks = [(500_000.0 + 100 * (k % 50), 5_700_000.0 + 100 * (k // 50)) for k in range(count)]
    roads = _layer(
        folder / "roads.geojson",
        "LineString",
        [([(x, y), (x + 100, y)], {"name": f"Weg {y:.0f}", "v_pkw": 50}) for x, y in blocks],
    )
    houses = [([_square(x + 20, y + 20, 10)], {"hoehe": 9}) for x, y in blocks]
    counts = "".join(f"{x + 50};{y};5000\n" for x, y in blocks[::10])
    (folder / "counts.csv").write_text(f"x;y;dtv\n{counts}")
    members = [_member("BP_Plan", 0, _square(*blocks[0], 10_000), "raeumlicherGeltungsbereich")]
    for kind, inset in (
        ("BP_BaugebietsTeilFlaeche", 5),
        ("BP_UeberbaubareGrundstuecksFlaeche", 20),
    ):
        rings = (_square(x + inset, y + inset, 100 - 2 * inset) for x, y in blocks)
        members += [_member(kind, k, ring, "position") for k, ring in enumerate(rings)]
    (folder / "plan.gml").write_text(f"<XPlanAuszug {_SPACES}>{''.join(members)}</XPlanAuszug>")
    return {
        "import_traffic": {
            "INPUT": str(folder / "counts.csv"),
            "ROADS": roads,
            "CRS": "EPSG:25832",
        },
        "import_xplanung": {"INPUT": str(folder / "plan.gml")},
        "check_model": {
            "ROADS": roads,
            "BUILDINGS": _layer(folder / "h.geojson", "Polygon", houses),
        },
    }


if __name__ == "__main__":
    with qgis(), tempfile.TemporaryDirectory() as scratch:
        for size in SIZES:
            for name, parameters in jobs(Path(scratch), size).items():
                start = time.process_time()
                run(name, quiet=True, **parameters, OUTPUT=f"{scratch}/{name}.gpkg")
                print(
                    f"| {name} | {size} blocks | {time.process_time() - start:.1f} s |", flush=True
                )
