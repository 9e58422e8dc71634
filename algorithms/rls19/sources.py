"""All sources of a road noise run, as pieces for the path finder."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from shapely.geometry import Polygon

from ..arrays import Array, to_energy
from ..findings import Findings, InputError, Origin, Progress
from ..geometry import polylines
from ..model import heights, source_checks
from ..model.feature import Feature, with_geometry
from ..model.junctions import Junction, junctions_of
from ..model.obstacles import polygons_of
from ..model.roads import DEEPEST, Axis, axes_of
from ..scene.sources import SourcePieces, Sources, hatch, line_pieces
from ..scene.terrain import Terrain
from ..schema.layers import PERIODS
from . import car_parks, tables
from .emission import junction_correction
from .propagation import SOURCE_HEIGHT
from .roads import RoadEmission, emission_of

DECK_HEIGHTS = heights.Plausible(15.0, 60.0)


def road_emissions(
    roads: Sequence[Feature], axes: Sequence[Axis], findings: Findings, progress: Progress
) -> list[RoadEmission]:
    axes_by_road = defaultdict(list)
    for axis in axes:
        axes_by_road[axis.road.origin].append(axis)
    emissions = []
    for road in roads:
        progress.check()
        emissions.append(emission_of(road, axes_by_road[road.origin], findings))
    return emissions


def road_noise_sources(
    roads: Sequence[Feature],
    junctions: Sequence[Feature],
    parks: Sequence[Feature],
    terrain: Terrain,
    hatch_spacing: float,
    findings: Findings,
    progress: Progress,
) -> Sources:
    roads, junctions, parks = (with_geometry(f, findings) for f in (roads, junctions, parks))
    if not roads and not parks:
        raise InputError(
            "There is no source: give ROADS or CAR_PARKS with features in this variant."
        )
    pieces = [
        SourcePieces.none(len(PERIODS)),
        *_road_pieces(roads, junctions, terrain, findings, progress),
        *_car_park_pieces(parks, len(roads), terrain, hatch_spacing, findings),
    ]
    audible = SourcePieces.join(pieces)
    audible = audible.take(np.flatnonzero(audible.power.any((1, 2))))
    kinds = ["strasse"] * len(roads) + ["parkplatz"] * len(parks)
    return Sources([feature.origin for feature in (*roads, *parks)], kinds, audible)


def _road_pieces(
    roads: Sequence[Feature],
    junction_features: Sequence[Feature],
    terrain: Terrain,
    findings: Findings,
    progress: Progress,
) -> Iterator[SourcePieces]:
    axes = axes_of(roads, terrain, findings, progress)
    tunnels = [road.origin for road in roads if road["lage"] == "tunnel"]
    findings.add_all(tunnels, "in a tunnel, so it radiates nothing; neither do its portals.")
    number = {road.origin: row for row, road in enumerate(roads)}
    axes = [axis for axis in axes if axis.road["lage"] != "tunnel"]
    source_checks.check_overlapping_roads(axes, findings)
    open_roads = [road for road in roads if road["lage"] != "tunnel"]
    emissions = {e.road.origin: e for e in road_emissions(open_roads, axes, findings, progress)}

    lines, ways = [], []
    for row, axis in enumerate(axes):
        emission = emissions[axis.road.origin]
        for way in emission.ways:
            lines.append((row, axis.shifted(way * emission.offset(findings), terrain)))
            ways.append(way)
    junctions = junctions_of(junction_features, axes, lines, tables.JUNCTION_REACH, findings)

    for (row, surface), way in zip(lines, ways):
        progress.check()
        emission = emissions[axes[row].road.origin]
        own = [junction for junction in junctions if row in junction.axes]
        surcharge = _junction_surcharge(own, surface) + emission.canyon()
        power = emission.line_power(way * axes[row].gradient) * to_energy(surcharge)
        source = surface + np.array([0.0, 0.0, SOURCE_HEIGHT])
        yield line_pieces(source, power, terrain, number[emission.road.origin])


def _junction_surcharge(junctions: Sequence[Junction], points: Array) -> Array:
    """D_K [point, period]: the largest of the junctions in reach, never their sum."""
    surcharge = np.zeros((len(points), len(PERIODS)))
    for junction in junctions:
        kind = junction.feature["art"]
        working = (1, not (kind == "ampel" and junction.feature["nacht_aus"]))
        d_k = junction_correction(kind, junction.distance(points))
        surcharge = np.maximum(surcharge, np.outer(d_k, working))
    return surcharge


def _car_park_pieces(
    parks: Sequence[Feature], first: int, terrain: Terrain, spacing: float, findings: Findings
) -> Iterator[SourcePieces]:
    areas: list[tuple[Origin, Polygon]] = []
    for number, park in enumerate(parks, first):
        polygons = polygons_of(park, findings)
        if not polygons:
            continue
        values = car_parks.values_used(park, sum(p.area for p in polygons), findings)
        power = to_energy([values[f"lw_{period}"] for period in PERIODS])
        corners = np.vstack([part[0][:-1] for part in park.parts])
        corner_ground = terrain.height(corners[:, 0], corners[:, 1])
        _check_deck(park, corners, corner_ground, findings)
        for polygon in polygons:
            areas.append((park.origin, polygon))
            lines, width = hatch(polygon, spacing)
            for line in lines:
                points = polylines.densify(line, terrain.line_step)
                ground = terrain.height(*points.T)
                # The Z of the corners says how far the surface lies above the ground.
                height = heights.height_of(
                    park, ground + np.mean(corners[:, 2] - corner_ground), ground
                )
                z = ground if height is None else np.maximum(height.z, ground)
                source = np.column_stack([points, z + SOURCE_HEIGHT])
                yield line_pieces(source, np.tile(power, (len(z), 1)), terrain, number, width)
    source_checks.check_overlapping_areas(areas, findings)


def _check_deck(park: Feature, corners: Array, ground: Array, findings: Findings) -> None:
    height = heights.height_of(park, corners[:, 2], ground)
    if height is not None:
        above = float(np.median(height.z - ground))
        if above < -DEEPEST:
            raise heights.mixed_up(park, height.given_by, above, float(np.median(ground)))
        heights.check_not_too_high(park, height, ground, DECK_HEIGHTS, findings)
