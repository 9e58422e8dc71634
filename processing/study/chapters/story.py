"""A study's results in the order and in the portions in which the report tells of them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace

from ....algorithms.rules.assessment import excess
from ....algorithms.rules.limits import BIMSCHV_16
from ...noise_kinds import ALL_PERIODS, KINDS_BY_KEY
from ..records import variant_title
from ..results import Result
from ..roles import QUOTA_ROLES, Role
from ..rows import ResultRow
from ..study import Study
from .plan_area import PlanArea
from .variants import NOTICEABLE

# A study's results of these roles share one table if they differ only in their receivers.
_JOINED: tuple[Role, ...] = (
    *("assessment", "levels", "comparison", "change", "plant_traffic"),
    *("sport_assessment", "sport_levels", "sport_comparison"),
)


class Story:
    """The results by kind of noise and variant, whatever order they were given in."""

    def __init__(self, study: Study, plan: PlanArea) -> None:
        self._study = study
        portions: dict[Hashable, list[Result]] = defaultdict(list)
        for result in (*study.results, *_other_facades(study), *_hidden_conflicts(study, plan)):
            if not _is_meaningless(study, result):
                portions[_portion_of(result)].append(result)
        joined = (_with_edges(_joined(own)) for own in portions.values())
        results = (_without_idle_figures(study, result) for result in joined)
        self._results = sorted(results, key=self._place_of)

    def told(self, *roles: Role) -> list[Result]:
        """The results of these roles, but for those that `before_quotas` gives."""
        results = (result for result in self._results if result.role in roles)
        return [result for result in results if not self._leads_to_quotas(result)]

    def before_quotas(self, *roles: Role) -> list[Result]:
        """Those of a pre-check, which the chapter on quotas begins with."""
        results = (result for result in self._results if result.role in roles)
        return list(filter(self._leads_to_quotas, results))

    def _leads_to_quotas(self, result: Result) -> bool:
        return result.case.part == "pre_check" and bool(self._study.of(*QUOTA_ROLES))

    def _place_of(self, result: Result) -> tuple[object, ...]:
        case = result.case
        variants = self._study.outline.variants
        is_side_issue = self._study.outline.purpose == "anlage" and "commercial" not in case.kinds
        return (
            is_side_issue,
            min(map(list(KINDS_BY_KEY).index, case.kinds), default=0),
            -len(case.kinds),  # a sum before its terms
            variants.index(case.variant) if case.variant in variants else 0,
            result.at_facades,
            case.heights,
            list(ALL_PERIODS.values()).index(result.rated_period) if result.rated_period else 0,
        )


def _is_meaningless(study: Study, result: Result) -> bool:
    """Whether it is a conflict map whose share of exceeded land would mislead.

    That holds for the land round some houses, under the 16. BImSchV, and on a plant's own plot.
    """
    purpose = study.outline.purpose
    if result.role != "conflicts" or purpose is None:
        return False
    if purpose == "bauleitplan":
        return "commercial" in result.case.kinds and bool(study.of("quotas"))
    return purpose == "neubau" or "AREAS" not in result.record.inputs


def _with_edges(result: Result) -> Result:
    """Figures whose highest level and excess are those of the cells or of the area's edge."""
    if result.role != "figures":
        return result
    return replace(result, rows=list(map(_with_edge, result.rows)), parts=(result,))


def _with_edge(row: ResultRow) -> ResultRow:
    at_edge = row.number("lr_rand")
    if at_edge is None or at_edge <= (row.number("lr_max") or -math.inf):
        return row
    values = row.values | {"lr_max": at_edge, "ue_max": row["ue_rand"]}
    if row["igw"] is not None:
        values["ue_igw"] = float(excess(at_edge, row["igw"], BIMSCHV_16.rounding))
    for share, largest in (("ant_gw", "ue_max"), ("ant_igw", "ue_igw")):
        if row[share] == 100 and (values.get(largest) or 0) > 0:
            values[f"{share}_text"] = "< 100"
    return replace(row, values=values)


def _without_idle_figures(study: Study, result: Result) -> Result:
    """A study's figures without the plants' own part areas, and variants where they do nothing."""
    if result.role != "figures" or not study.outline.is_planned:
        return result
    rows = result.rows
    if "commercial" in result.case.kinds:
        own = {row.label for areas in study.of("quotas") for row in areas.rows}
        rows = [row for row in rows if row.label not in own]
    changed = {row.label for row in rows if abs(row.number("mind_max") or 0) >= NOTICEABLE}
    fixed = variant_title(study.outline.fixed_variant)
    if any(row.variant == fixed for row in rows):
        rows = [row for row in rows if row.label in changed or row.variant == fixed]
    return replace(result, rows=rows)


def _other_facades(study: Study) -> list[Result]:
    """The facades in variants that are not fixed. Without them a variant could seem to comply."""
    whole = {one.case.kinds for one in study.results if one.role in _JOINED}  # no terms of a sum
    return [
        one
        for one in study.details
        if one.role in _JOINED
        and (one.case.part, one.case.points) == ("noise", "facades")
        and one.case.kinds in whole
    ]


def _hidden_conflicts(study: Study, plan: PlanArea) -> list[Result]:
    """Sport's many conflict maps are details, but not those that show an exceedance."""
    fixed = (one for one in study.details if study.outline.is_fixed(one.case))
    return [one for one in fixed if one.role == "conflicts" and (plan.span(one)["max"] or 0) > 0]


def _portion_of(result: Result) -> Hashable:
    case = result.case
    if result.role in _JOINED and case.points is not None:
        return result.role, replace(case, points=None, is_detail=False)
    return result


def _joined(results: list[Result]) -> Result:
    if len(results) == 1:
        return results[0]
    return replace(
        results[0],
        rows=[row for result in results for row in result.rows],
        fields=frozenset().union(*(result.fields for result in results)),
        parts=tuple(results),
    )


def by_subject(results: Iterable[Result]) -> list[tuple[str, list[Result]]]:
    """Results that differ only in period and height, under their subject."""
    subjects = defaultdict(list)
    for result in results:
        subjects[result.subject].append(result)
    return list(subjects.items())
