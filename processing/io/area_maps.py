"""The maps that statistics are made of, and their cells in each area."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Optional

import numpy as np
from shapely.geometry import Polygon

from ...algorithms.core.arrays import FloatArray
from ...algorithms.core.errors import FeatureRef, InputError
from ...algorithms.core.notices import warning
from ...algorithms.core.periods import DAY_AND_NIGHT, RatedPeriod
from ...algorithms.geometry.polygons import PolygonSet, rings_of
from ...algorithms.geometry.polylines import densify
from ...algorithms.model.feature import BASE_VARIANT, Feature, with_geometry
from ...algorithms.model.obstacles import polygons_of
from ...algorithms.rules.exterior_level import KINDS, ExteriorRule
from ...algorithms.rules.limits import Rule
from ...algorithms.schema import results
from ...algorithms.schema.fields import folded_parts
from ...algorithms.variants.area_figures import AreaOnMap, VariantMap, is_base
from ..run import Run
from .cell_values import centres_in_stripes, period_of
from .drawing import in_cells
from .level_raster import InputLevels, Lattice
from .model import Model

_OUTLINE_STEP = 0.25  # cells
WHOLE_MAP = "gesamt"  # the name of the one area that a run without AREAS has
_Record = Mapping[str, Any]  # of a run, as its result stores it in JSON
# From a raster's period and the RULES of its run: that period and its rule, if it has its own.
OwnRating = Callable[[Optional[str], int], Optional[tuple[RatedPeriod, Rule]]]


def variant_maps(
    run: Run, rasters: list[InputLevels], keys: list[str], own_rating: OwnRating
) -> list[VariantMap]:
    """The rasters with what the records of their runs say; without one, a name is the variant.

    `keys` are those of the rasters in the run's inputs.
    """
    maps = []
    spellings: dict[tuple[str, ...], str] = {}
    for raster, key in zip(rasters, keys):
        records = map_records(run.inputs[key].get("run", {}))
        variant = _variant_of(records) or raster.name
        heights = {record["settings"]["HEIGHT"] for record in records}
        rules = records[0]["settings"].get("RULES", 0) if records else 0
        period, own_rule = own_rating(raster.period_key, rules) or (
            _day_or_night(run, raster),
            None,
        )
        noise_map = VariantMap(
            name=raster.name,
            variant=spellings.setdefault(folded_parts(variant), variant),
            height=heights.pop() if len(heights) == 1 else None,
            period=period,
            quantity=raster.band_name.partition("_")[0] or "lr",
            kind=_kind_of(records),
            grid=raster.on(rasters[0]),
            own_rule=own_rule,
        )
        maps.append(noise_map)
    if len({one.own_rule and one.own_rule.name for one in maps}) > 1:
        raise InputError(
            "statistics.mixed_rules",
            "INPUT has maps that are rated by different rules.",
            "Count each kind of noise by itself.",
        )
    if _has_repeats(maps):
        named_by_layer = warning(
            "statistics.variants_by_name",
            "Some maps are of the same variant, height and period, so the layers' names were "
            "taken as the variants.",
        )
        run.log.note(named_by_layer)
        for noise_map in maps:
            noise_map.variant = noise_map.name
    if _has_repeats(maps):
        raise InputError(
            "statistics.repeated_map",
            "INPUT has two maps of one name, height and period.",
            "Rename or remove one.",
        )
    return maps


def _day_or_night(run: Run, raster: InputLevels) -> RatedPeriod | None:
    period = period_of(run, raster)
    return None if period is None else list(DAY_AND_NIGHT.values())[period]


def map_records(record: _Record) -> list[_Record]:
    """The calculations behind a raster, through any sums of maps."""
    if "HEIGHT" in record.get("settings", {}):
        return [record]
    inputs = record.get("inputs", {}).values()
    return [found for source in inputs for found in map_records(source.get("run", {}))]


def _kind_of(records: list[_Record]) -> str:
    """A sum of several kinds, and a map of another program, count as road noise."""
    algorithms = {record["algorithm"] for record in records}
    return next((kind for kind in KINDS if algorithms == {f"{kind}_map"}), "road")


def _variant_of(records: list[_Record]) -> str:
    variants = [record["settings"].get("VARIANT") or BASE_VARIANT for record in records]
    # In a sum of kinds of noise, one that has no variants stays in the base case.
    named = [variant for variant in variants if not is_base(variant)]
    return " + ".join(dict.fromkeys(named or variants[:1]))


def _has_repeats(maps: list[VariantMap]) -> bool:
    return len({(one.variant, one.height, one.period) for one in maps}) < len(maps)


def check_same_edition(run: Run, rule: ExteriorRule) -> None:
    """Warn of maps of exterior levels among the inputs that follow another edition than `rule`."""
    for source in run.inputs.values():
        method = source.get("run", {}).get("method", rule.name)
        if source.get("band") == "la" and method != rule.name:
            other_edition = warning(
                "statistics.other_edition",
                "Raster '{raster}' follows {own}, but the shares of noise maps follow {chosen}.",
                "Set RANGE_EDITION.",
                raster=source["name"],
                own=method,
                chosen=rule.name,
            )
            run.log.note(other_edition)


def area_cells(run: Run, raster: InputLevels) -> list[AreaOnMap]:
    """Each area with the cells whose centres lie in it; without AREAS, the whole raster."""
    if raster.lattice.crs.isGeographic():
        raise InputError(
            "statistics.in_degrees",
            "Raster '{raster}' is in degrees.",
            "Reproject it to metres.",
            raster=raster.name,
        )
    if not run.given("AREAS"):
        whole_map = Feature(FeatureRef("AREA_TYPE", 0, WHOLE_MAP), {})
        return [AreaOnMap(whole_map, np.arange(raster.grid.levels.size), np.empty((0, 2)))]
    model = Model(run, {"AREAS": results.ZONES}, raster.footprint)
    areas = with_geometry(model.all_of("AREAS"), run.log)
    polygons = [polygons_of(area, run.log) for area in areas]
    all_polygons = PolygonSet([polygon for own in polygons for polygon in own])
    area_of_polygon = np.array([row for row, own in enumerate(polygons) for _ in own], int)
    pairs = []
    for first_cell, centres in centres_in_stripes(run, raster, model):
        cell, polygon = all_polygons.containing(centres)
        pairs.append(np.stack([area_of_polygon[polygon], first_cell + cell]))
    area_row, cell = np.hstack(pairs)
    if not len(cell):
        raise InputError(
            "statistics.areas_off_map",
            "No cell of '{raster}' lies in AREAS.",
            "Check their place and CRS.",
            raster=raster.name,
        )
    counts = np.bincount(area_row, minlength=len(areas))
    cell_area = raster.lattice.cell_area
    partly_outside = warning(
        "statistics.partly_off_map", "partly beyond the map; its figures are those of the rest."
    )
    for area, own, count in zip(areas, polygons, counts):
        missing = sum(polygon.area for polygon in own) - count * cell_area
        # Along the outline, cells and polygon differ by themselves.
        tolerance = sum(polygon.length for polygon in own) * np.sqrt(cell_area) / 2
        if count and missing > tolerance:
            run.log.note(partly_outside, area.ref)
    by_area = cell[np.argsort(area_row, kind="stable")]
    cells = np.split(by_area, np.cumsum(counts)[:-1])
    outlines = (outline_in_cells(own, raster.lattice, model.local_crs.origin) for own in polygons)
    return list(map(AreaOnMap, areas, cells, outlines))


def outline_in_cells(
    polygons: Sequence[Polygon], lattice: Lattice, origin: FloatArray
) -> FloatArray:
    """Places along the rings of some polygons, counted in cells."""
    rings = (ring for one in polygons for ring in rings_of(in_cells(one, lattice, origin)))
    return np.vstack([np.empty((0, 2)), *(densify(ring, _OUTLINE_STEP) for ring in rings)])
