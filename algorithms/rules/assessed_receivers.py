"""The whole assessment of receivers by one rule, for the toolbox and for Python alike."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import FloatArray, IntArray, best_of_each
from ..core.errors import InputError
from ..core.notices import Notice, phrase
from ..core.run_log import RunLog
from ..model.feature import Feature
from ..model.inputs import VARIANT, Inputs
from ..model.matching import levels_of, stacks_of
from ..model.options import FlagOption, LayerParameter
from ..schema import results
from ..tables.limits import OUTDOOR_LIVING_THRESHOLD, VENTILATION_THRESHOLD
from . import rounding, ta_laerm
from .assessment import Excesses, compare, excess, verdict
from .level_layers import LevelLayer, matched_levels
from .limits import TA_LAERM, Rule
from .options import AREAS, RULE_OPTIONS, chosen_rule
from .precautions import OUTDOOR_AREAS, VENTILATION
from .protection import inherited_fields, protection_of
from .result_fields import ResultFields, flag_field, of_rows, text_field

WORST_STOREY = FlagOption(
    "WORST_STOREY",
    "Only the worst storey",
    "Of the receivers above each other, keeps the one that exceeds its values most.",
)
ASSESSMENT_PARAMETERS = (
    LayerParameter("INPUT", results.LEVELS, "Points with lr_tag and lr_nacht.", optional=False),
    AREAS,
    *RULE_OPTIONS,
    WORST_STOREY,
    LayerParameter(
        "EXISTING",
        replace(results.LEVELS, title="Existing load"),
        "TA Lärm: the levels of other plants at the same receivers, in place of 'vor_…'.",
    ),
    FlagOption(
        "RARE_EVENT",
        "Rare event",
        "TA Lärm no. 6.3: 70/55 dB, for at most ten days or nights a year.",
        advanced=True,
    ),
    OUTDOOR_AREAS.limit,
    VENTILATION.limit,
    VARIANT,
)
_LEAST = -999.0  # dB; ranks what is missing below all that is known


@dataclass(frozen=True)
class AssessedReceivers:
    """What an assessment found."""

    rows: IntArray  # of the receivers that it keeps
    fields: ResultFields  # of those receivers
    summary: Notice  # how many of all exceed a value


def assess_inputs(inputs: Inputs, layers: Mapping[str, LevelLayer]) -> AssessedReceivers:
    """The assessment that `ASSESSMENT_PARAMETERS` ask for; `layers` holds INPUT and EXISTING."""
    request = inputs.request
    rule = chosen_rule(request)
    assessed = assess(
        layers["INPUT"],
        inputs.areas(),
        rule,
        request.log,
        existing=layers.get("EXISTING"),
        rare_event=request.flag("RARE_EVENT"),
        outdoor_limit=request.number("OUTDOOR_LIMIT"),
        ventilation_limit=request.number("VENTILATION_LIMIT"),
        worst_storey=request.flag("WORST_STOREY"),
    )
    request.inform(assessed.summary)
    return assessed


def assess(
    layer: LevelLayer,
    areas: Sequence[Feature],
    rule: Rule,
    log: RunLog,
    *,
    existing: LevelLayer | None = None,
    rare_event: bool = False,
    outdoor_limit: float = OUTDOOR_LIVING_THRESHOLD,
    ventilation_limit: float = VENTILATION_THRESHOLD,
    worst_storey: bool = False,
) -> AssessedReceivers:
    """Compare each receiver's levels with the values of its area type.

    `areas` supply what the receivers leave open. `existing` holds the levels of other plants, in
    place of the fields `vor_…`. The two limits are in dB(A), by day and at night.
    """
    by_ta_laerm = rule.name == TA_LAERM.name
    if not by_ta_laerm and (rare_event or existing):
        raise InputError(
            "assessment.only_ta_laerm",
            "EXISTING and RARE_EVENT belong to the TA Lärm.",
            "Choose it, or clear them.",
        )
    receivers = layer.receivers
    if existing:
        levels, existing_load = matched_levels([layer, existing], log)
    else:
        [levels] = matched_levels([layer], log)
        existing_load = levels_of(receivers, "vor")
    protection = protection_of(receivers, areas, rule, log)

    if by_ta_laerm:
        guide_values = ta_laerm.guide_values(protection, rare_event)
        values = guide_values.rating
        further_fields, excesses = ta_laerm.further_tests(
            receivers, levels, existing_load, guide_values, rule.rounding, log
        )
    else:
        values = protection.values
        further_fields = {}
        excesses = {rule.symbol: excess(levels, values, rule.rounding)}

    has_level = np.isfinite(levels).any(1)
    day, night = rounding.to_tenth(levels).T
    by_day, at_night = protection.periods.T
    fields = {
        "gebiet": text_field(protection.area_types),
        **inherited_fields(receivers, protection.places),
        **compare(levels, values, rule.rounding),
        **further_fields,
        "awb_laut": flag_field(day > outdoor_limit, has_level & by_day),
        "lueftung": flag_field(night > ventilation_limit, has_level & at_night),
        **verdict(levels, values, excesses),
        "regel": text_field(rule.name for _ in receivers),
    }
    return kept_receivers(receivers, levels, fields, excesses, worst_storey)


def kept_receivers(
    receivers: Sequence[Feature],
    levels: FloatArray,
    fields: ResultFields,
    excesses: Excesses,
    worst_storey: bool,
) -> AssessedReceivers:
    """The findings at all receivers, or at the worst storey of each stack of them."""
    summary = phrase(
        "assessment.summary",
        "{exceeded} of {count} receivers exceed a value.",
        exceeded=fields["ueberschr"].values.tolist().count(True),
        count=len(receivers),
    )
    rows = (
        _worst_storeys(receivers, levels, excesses) if worst_storey else np.arange(len(receivers))
    )
    return AssessedReceivers(rows, of_rows(fields, rows), summary)


def _worst_storeys(
    receivers: Sequence[Feature], levels: FloatArray, excesses: Excesses
) -> IntArray:
    """Of each stack of receivers the row that exceeds its values most, or is nearest to them."""
    worst_excess = np.nan_to_num(np.hstack(list(excesses.values())), nan=_LEAST).max(1)
    loudness = np.nan_to_num(levels, nan=_LEAST).sum(1)
    return np.sort(best_of_each(stacks_of(receivers), -worst_excess, -loudness))
