"""The findings of a noise at receivers: assessed levels, changes, partial levels and protocols."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ....algorithms.core.notices import warning
from ..steps.step import Step
from .areas import typed_areas
from .noise import Noise
from .plan import Plan
from .points import PointSet, own_receivers, point_sets
from .snapshot import in_variant

FEW_RECEIVERS = 10

# Gives the step that assesses a noise's levels at some receivers in a variant.
Assessor = Callable[[Noise, PointSet, str], Step]


def assessor(rule: Mapping[str, Any]) -> Assessor:
    """Assesses by the kind's own algorithm, with these arguments."""

    def assess(noise: Noise, points: PointSet, variant: str) -> Step:
        arguments = {
            "INPUT": noise.levels(points, variant),
            "AREAS": typed_areas(noise.plan, variant),
            **rule,
        }
        files = {"OUTPUT": "beurteilung.gpkg"}
        return Step(noise.kind.assessment.levels, arguments, files, (variant,))

    return assess


def keep_levels(noise: Noise, assess: Assessor, assessed: Sequence[str] | None = None) -> None:
    """Keep its levels at all receivers in all its variants. `assessed` are by default all."""
    plan = noise.plan
    for variant in noise.variants:
        for points in point_sets(plan, variant):
            made = noise.levels(points, variant)
            if not points.has_values:
                _leave_out_assessment(plan, points)
            elif assessed is None or variant in assessed:
                made = assess(noise, points, variant).output()
            is_detail = points.sort == "facades" and variant != plan.fixed_variant
            plan.keep(made, noise.case(variant, points, is_detail=is_detail), "pegel", "Pegel")
            _keep_change(noise, points, variant)
            if len(noise.kinds) == 1 and points.sort == "receivers":
                [step] = noise.steps_at(points, variant)
                case = noise.case(variant, points)
                case = replace(case, is_detail=variant != plan.fixed_variant)
                plan.keep(step.output("PARTIAL"), case, "teilpegel", "Teilpegel")


def tell_if_nothing_is_assessed(plan: Plan) -> None:
    """For a study that is all about its neighbours, if none of these has an area type."""
    if not any(points.has_values for points in point_sets(plan, plan.fixed_variant)):
        unassessed = warning(
            "study.nothing_to_assess",
            "Nothing is assessed, since neither a receiver nor a building within {margin:g} m has "
            "an area type.",
            "Fill 'gebiet' there or in the study, draw areas in 'gebiete', or raise 'rand'.",
            margin=plan.margin,
        )
        plan.leave_out(unassessed)


def keep_details(noise: Noise) -> None:
    """Keep the protocols and the direction diagrams of the receivers that the study names."""
    plan = noise.plan
    variant = plan.fixed_variant
    if len(noise.kinds) > 1 or variant not in noise.variants:
        return
    [emitter] = noise.emitters
    points = _named_receivers(plan, "protokoll") or _few_neighbours(plan)
    if points is not None:
        step = emitter.levels(points, variant, with_protocol=True)
        case = replace(noise.case(variant, points), is_detail=False)
        plan.keep(step.output("PROTOCOL"), case, "protokoll", "Schallwege")
    points = _named_receivers(plan, "rosen")
    if points is not None:
        arguments = {**emitter.arguments_among_others(variant), "RECEIVERS": points.source}
        files = {"OUTPUT": "richtungen.gpkg", "ROSE": "rosen.gpkg"}
        step = Step(
            "direction_diagram", arguments, files, (variant,), emitter.seconds(points.count)
        )
        case = replace(noise.case(variant, points), is_detail=False)
        plan.keep(step.output(), case, "richtungen", "Pegel nach Richtungen")
        plan.keep(step.output("ROSE"), case, "rosen", "Richtungsdiagramme")


def _named_receivers(plan: Plan, field: str) -> PointSet | None:
    [named] = plan.brief.named_in(field, [plan.table("RECEIVERS")])
    receivers = in_variant(named, plan.fixed_variant)
    return PointSet("receivers", receivers, len(receivers), has_values=False) if receivers else None


def _few_neighbours(plan: Plan) -> PointSet | None:
    """A permit or a claim turns on single receivers, so the user's get a protocol unasked."""
    own = in_variant(plan.table("RECEIVERS"), plan.fixed_variant)
    if plan.brief.purpose == "bauleitplan" or not 0 < len(own) <= FEW_RECEIVERS:
        return None
    return own_receivers(plan, plan.fixed_variant)


def _keep_change(noise: Noise, points: PointSet, variant: str) -> None:
    """Against the first variant in which it sounds, at the receivers of this one."""
    reference = noise.variants[0]
    before = noise.levels(points, reference)
    after = noise.levels(points, variant)
    if noise.is_term or before.checksum == after.checksum:
        return
    files = {"OUTPUT": "vergleich.gpkg"}
    step = Step("compare_variants", {"BEFORE": before, "AFTER": after}, files, (variant,))
    case = noise.case(variant, points, reference=reference, is_detail=points.sort == "facades")
    noise.plan.keep(step.output(), case, "vergleich", "Pegeländerung")


def _leave_out_assessment(plan: Plan, points: PointSet) -> None:
    tables = {"receivers": "RECEIVERS", "building_lines": "BUILDING_LINES", "facades": "BUILDINGS"}
    untyped = warning(
        "study.not_assessed",
        "The levels at '{table}' are not assessed, since none of these has an area type.",
        "Fill 'gebiet' there, or draw areas in 'gebiete'.",
        table=plan.table(tables[points.sort]).name,
    )
    plan.leave_out(untyped)
