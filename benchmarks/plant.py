"""A plant among the houses of the village: 50 point sources, 5 routes and 3 areas."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
from shapely.affinity import rotate, translate
from shapely.geometry import LineString, Point, box, mapping, shape
from shapely.ops import unary_union
from yardstick import scene

Shapes = list[tuple[Any, dict[str, Any]]]


def sources(spectra: bool) -> Shapes:
    """Spread over the whole village, clear of its houses."""
    features = json.loads(Path(scene("village")["BUILDINGS"]).read_text())["features"]
    houses = unary_union([shape(feature["geometry"]) for feature in features])
    random, found = np.random.default_rng(3), Shapes()
    kinds = (
        (50, Point(0, 0), 88.0, 3.0),
        (5, LineString([(-60, 0), (0, 0), (50, 30)]), 66.0, 1.0),
        (3, box(-25, -15, 25, 15), 63.0, 1.0),
    )
    for count, outline, level, height in kinds:
        wanted = len(found) + count
        while len(found) < wanted:
            x, y, angle, louder = random.uniform((150, 150, 0, -5), (850, 850, 360, 5))
            placed = translate(rotate(outline, angle), 500_000 + x, 5_700_000 + y)
            fields = {"lw_tag": level + louder, "lw_nacht": level - louder - 8, "hoehe": height}
            if placed.distance(houses) > 2:
                found.append((placed, fields | ({"spektrum": "motoren"} if spectra else {})))
    return found


def as_points(shapes: Shapes, step: float) -> Shapes:
    """The lines cut every `step` metres, the areas into squares of twice that."""
    found, random = Shapes(), np.random.default_rng(0)
    for whole, fields in shapes:
        points, size = [whole], whole.area or whole.length or 1.0
        if whole.area:
            corner, a, _, b = np.array(whole.exterior.coords[:4])
            counts = [round(np.hypot(*(side - corner)) / (2 * step)) for side in (a, b)]
            cells = np.indices(counts).reshape(2, -1).T
            # Each point lies anywhere in its square, so that no rows line up with a gap.
            s, t = ((cells + random.random(cells.shape)) / counts).T
            points = [Point(p) for p in corner + np.outer(s, a - corner) + np.outer(t, b - corner)]
        elif whole.length:
            count = round(whole.length / step)
            points = [whole.interpolate((k + 0.5) / count, normalized=True) for k in range(count)]
        each = 10 * np.log10(size / len(points))
        levels = {name: fields[name] + each for name in ("lw_tag", "lw_nacht")}
        found += [(point, fields | levels) for point in points]
    return found


def saved(shapes: Shapes, folder: str) -> list[str]:
    """A file for each kind of shape."""
    files, crs = [], {"type": "name", "properties": {"name": "EPSG:25832"}}
    for kind in sorted({whole.geom_type for whole, _ in shapes}):
        features = [
            {"type": "Feature", "geometry": mapping(whole), "properties": fields}
            for whole, fields in shapes
            if whole.geom_type == kind
        ]
        files.append(f"{folder}/{kind}.geojson")
        text = json.dumps({"type": "FeatureCollection", "crs": crs, "features": features})
        Path(files[-1]).write_text(text)
    return files
