"""The exterior levels and Lärmpegelbereiche of the variant that a plan fixes, and its rooms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ....algorithms.core.notices import hint, warning
from ....algorithms.core.periods import DAY_AND_NIGHT
from ..cases import Case
from ..steps.extracts import Extract
from ..steps.joining import cut_to
from ..steps.step import Made, Step, algorithm_of
from .areas import has_values, part_areas_of, typed_areas, within_plan
from .emitter import Emitter
from .noise import Noise
from .plan import Plan, names_of
from .points import PointSet, map_heights, point_sets

_PERIOD_PARAMETERS = dict(zip(DAY_AND_NIGHT, ("DAY", "NIGHT")))


def keep_insulation(plan: Plan, emitters: Sequence[Emitter]) -> None:
    """Keep what DIN 4109 derives from the noise of these emitters."""
    _keep_rooms(plan)
    variant = plan.fixed_variant
    sounding = [emitter for emitter in emitters if variant in emitter.variants]
    counted = [emitter for emitter in sounding if _is_counted(plan, emitter)]
    if not counted:
        no_noise = hint(
            "study.no_ranges",
            "There are no Lärmpegelbereiche, since '{variant}' has no noise that DIN 4109 counts.",
            variant=variant,
        )
        plan.leave_out(no_noise)
        return
    settings = {
        "AREAS": within_plan(plan, typed_areas(plan, variant)),
        "EDITION": plan.brief.option("din4109"),
        "RAIL_REDUCTION": plan.brief.value_or("bahnabzug", True),
        "GUIDE_VALUE": _takes_guide_value(plan, counted),
    }
    noises = {emitter.kind.key.upper(): Noise([emitter]) for emitter in counted}
    kinds = tuple(emitter.kind.key for emitter in counted)
    case = Case("noise", (variant,), kinds, without_planned=counted[0].without_planned)
    _keep_ranges(plan, noises, settings, case)
    for points in point_sets(plan, variant):
        _keep_exterior_levels(plan, noises, points, settings, case)


def _is_counted(plan: Plan, emitter: Emitter) -> bool:
    kind = emitter.kind
    if algorithm_of("exterior_noise").parameterDefinition(kind.key.upper()) is not None:
        return True
    not_counted = hint(
        "study.kind_not_in_ranges",
        "{kind:label} noise is not in the Lärmpegelbereiche: DIN 4109 has no rule for it.",
        kind=kind.title,
    )
    plan.leave_out(not_counted)
    return False


def _takes_guide_value(plan: Plan, emitters: Sequence[Emitter]) -> bool:
    if plan.brief["richtwert"] is not None:
        return plan.brief["richtwert"]
    has_plants = any(not emitter.kind.is_traffic for emitter in emitters)
    if not (has_plants or part_areas_of(plan) or plan.table("OTHER_PLANS")):
        return False
    guide_value = hint(
        "study.guide_value",
        "Plants exist or are allowed, so the Lärmpegelbereiche take at least the TA Lärm's value "
        "as commercial noise.",
        "Set the study's 'richtwert' to decide it.",
    )
    plan.assume(guide_value)
    return True


def _keep_ranges(
    plan: Plan, noises: Mapping[str, Noise], settings: Mapping[str, Any], case: Case
) -> None:
    heights = tuple(map_heights(plan))
    maps = {
        f"{parameter}_{ending}": [noise.maps[case.variant, height, period] for height in heights]
        for parameter, noise in noises.items()
        for period, ending in _PERIOD_PARAMETERS.items()
    }
    files = {"OUTPUT": "aussenlaermpegel.tif", "RANGES": "laermpegelbereiche.gpkg"}
    traffic = tuple(
        kind for noise in noises.values() if noise.kind.is_traffic for kind in noise.kinds
    )
    if traffic:
        files["PRECAUTIONS"] = "vorkehrungen.gpkg"
    step = Step("exterior_noise_map", {**maps, **settings}, files, case.variants)
    case = replace(case, heights=heights)
    # A plan stipulates nothing for its roads and verges, nor for the margin of its maps.
    ranges = cut_to(settings["AREAS"], step.output("RANGES"))
    plan.keep(ranges, case, "laermpegelbereiche", "Lärmpegelbereiche")
    if traffic:
        areas = cut_to(settings["AREAS"], step.output("PRECAUTIONS"))
        of_traffic = replace(case, kinds=traffic)
        plan.keep(areas, of_traffic, "vorkehrungen", "Flächen mit Vorkehrungen")
    detail = replace(case, is_detail=True)
    plan.keep(step.output(), detail, "aussenlaermpegel", "Außenlärmpegel", is_raster=True)


def _keep_exterior_levels(
    plan: Plan,
    noises: Mapping[str, Noise],
    points: PointSet,
    settings: Mapping[str, Any],
    case: Case,
) -> None:
    levels = {name: noise.levels(points, case.variant) for name, noise in noises.items()}
    areas = typed_areas(plan, case.variant)
    if isinstance(points.source, Extract):
        levels = _within_plan(plan, points.source, areas, levels)
    if not levels or not points.has_values:
        return
    files = {"OUTPUT": "aussenlaermpegel.gpkg"}
    arguments = {**levels, **settings, "AREAS": areas}
    step = Step("exterior_noise", arguments, files, case.variants)
    without_planned = case.without_planned and points.sort != "facades"
    # The plan stipulates the ranges. These single values serve the later proofs.
    case = replace(case, points=points.sort, without_planned=without_planned, is_detail=True)
    plan.keep(step.output(), case, "aussenlaermpegel", "Außenlärmpegel an den Punkten")


def _within_plan(
    plan: Plan, receivers: Extract, areas: Extract, levels: Mapping[str, Made]
) -> dict[str, Made]:
    """The levels at those of the user's receivers that the plan protects; nothing if at none."""
    inside = receivers.where(lambda row: plan.brief.shape.intersects(row.shape))
    ids = [str(row.id) for row in inside.rows if has_values(row, areas)]
    where = f"fid IN ({', '.join(ids)})"
    return {name: replace(made, where=where) for name, made in levels.items() if ids}


def _keep_rooms(plan: Plan) -> None:
    rooms = plan.table("ROOMS")
    without_level = rooms.where(lambda row: row["la"] is None and row["la_tag"] is None)
    if without_level:
        no_level = warning(
            "study.rooms_without_level",
            "Rooms without an exterior level ({count}) get no requirement: {names}.",
            "Copy 'la_tag' and 'la_nacht' from the results' table 'aussenlaermpegel'.",
            count=len(without_level),
            names=names_of(without_level),
        )
        plan.leave_out(no_level, "ROOMS")
    rooms = rooms.where(lambda row: row["la"] is not None or row["la_tag"] is not None)
    if rooms:
        arguments = {"INPUT": rooms, "EDITION": plan.brief.option("din4109")}
        step = Step("facade_insulation", arguments, {"OUTPUT": "raeume.gpkg"})
        case = Case("noise", (plan.fixed_variant,))
        plan.keep(step.output(), case, "raeume", "Schalldämmung der Räume")
