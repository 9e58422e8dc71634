"""The study of a Bauleitplan: all noise on the plan area, its quotas and its Lärmpegelbereiche."""

from __future__ import annotations

from typing import Any

from ....algorithms.core.errors import InputError
from ....algorithms.core.notices import hint, warning
from ....algorithms.model.feature import BASE_VARIANT
from ...noise_kinds import NOISE_KINDS
from .areas import leave_out_untyped_land, part_areas_of
from .at_receivers import assessor, keep_details, keep_levels
from .emission import keep_emission
from .emitter import Emitter
from .insulation import keep_insulation
from .noise import Noise
from .on_maps import keep_maps, keep_shares
from .plan import Plan
from .quotas import keep_quotas
from .route_ends import tell_of_short_routes
from .sections import keep_sections


def plan_development(plan: Plan) -> None:
    """A plan cannot rely on houses that it only allows, so these count for the facades alone."""
    every_kind = (Emitter(plan, kind, without_planned=True) for kind in NOISE_KINDS)
    emitters = [emitter for emitter in every_kind if emitter.variants]
    if not emitters and not part_areas_of(plan):
        raise InputError(
            "study.no_sources",
            "The project has no source of noise, and the study no part area.",
            "Add roads, tracks or other sources, or draw part areas within the study.",
        )
    _tell_of_choices(plan, emitters)
    leave_out_untyped_land(plan)

    traffic = [emitter for emitter in emitters if emitter.kind.is_traffic]
    others = ([emitter] for emitter in emitters if not emitter.kind.is_traffic)
    for emitter in traffic:
        tell_of_short_routes(emitter)
    for emitter in emitters:
        keep_emission(emitter)
    for group in filter(None, (traffic, *others)):
        for noise in Noise(group).with_terms():
            rule = usual_rule(noise)
            keep_maps(noise, rule)
            keep_levels(noise, assessor(rule))
            keep_details(noise)
            if not noise.is_term:
                keep_shares(noise, rule)
    keep_sections(plan, emitters)
    keep_quotas(plan)
    keep_insulation(plan, emitters)


def usual_rule(noise: Noise) -> dict[str, Any]:
    """The arguments that choose the rule by which a kind of noise is usually assessed."""
    chosen = noise.emitters[0].options.get("RULES")
    if chosen is not None:
        return {"RULES": chosen}
    rule = {"RULES": noise.kind.assessment.rules}
    if noise.kind.is_traffic:
        rule["EDITION"] = noise.plan.brief.option("din18005")
    return rule


def _tell_of_choices(plan: Plan, emitters: list[Emitter]) -> None:
    if any(emitter.without_planned for emitter in emitters):
        free_field = hint(
            "study.without_planned",
            "The buildings with 'geplant' ({count}) count only for the levels on facades. All else "
            "is computed without them.",
            count=len(plan.table("BUILDINGS").where(lambda row: row["geplant"])),
        )
        plan.assume(free_field)
    if len(plan.variants) > 1 and not plan.brief["festvar"]:
        nothing_fixed = warning(
            "study.no_fixed_variant",
            "The plan fixes no variant, so what it stipulates rests on '{base}'.",
            "Put one of {variants} into the study's 'festvar'.",
            base=BASE_VARIANT,
            variants=plan.variants,
        )
        plan.assume(nothing_fixed)
