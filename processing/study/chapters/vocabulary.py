"""The filters and names that the report's templates use. Offices write their own, so all stay."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

from markupsafe import Markup
from qgis.core import QgsApplication

from ....algorithms.core.periods import PERIODS
from ....algorithms.core.version import VERSION
from ....algorithms.quotas.case_law import TYPICAL_QUOTA
from ....algorithms.rules.assessment import WHEN
from ....algorithms.tables import din4109, limits, plants, sport, ta_laerm
from ...language.german import GERMAN
from ...noise_kinds import KINDS_BY_KEY
from .. import german
from ..records import TABLE_TITLES, Record, variant_name
from ..results import Result
from ..sheets.objects import BORDERS
from ..study import Study
from . import (
    barriers,
    breakdowns,
    criteria,
    findings,
    health,
    periods,
    places,
    plan_values,
    protocol,
    quota_plans,
    selection,
    source_words,
    story,
    tables,
    variants,
)
from . import sheet_references as references
from .partial_levels import partial_matrices
from .plan_area import PlanArea
from .precautions import Precautions
from .receivers import claimants_of, receiver_rows
from .run_notices import statement

# The legal figures that sentences quote, from the tables that the findings are computed with.
_LEGAL = {
    "health": limits.HEALTH_THRESHOLDS,
    "irrelevance": limits.IRRELEVANCE_MARGIN,
    "influence": limits.INFLUENCE_MARGIN,
    "peaks": limits.PEAK_MARGINS,
    "rise": limits.SUBSTANTIAL_RISE,
    "near_plant": limits.NEAR_PLANT,
    "barrier_mass": limits.LEAST_BARRIER_MASS,
    "rest_surcharge": ta_laerm.REST_SURCHARGE,
    "hall_diffusivity": plants.HALL_DIFFUSIVITY,
    "hall_diffusivity_in_bands": plants.HALL_DIFFUSIVITY_IN_BANDS,
    "facade_surcharge": din4109.FACADE_SURCHARGE,
    "night_surcharge": din4109.NIGHT_SURCHARGE,
    "typical_quota": TYPICAL_QUOTA,
    "last_range_limit": din4109.RANGE_LIMITS[-1],
    "rail_reduction": din4109.RAIL_REDUCTION,
    "sport_peaks": sport.PEAK_MARGINS,
    "rare_sport_peaks": sport.RARE_EVENT_PEAK_MARGINS,
    "old_facility": sport.OLD_FACILITY_MARGIN,
}


def _with_unit(unit: str, usual_digits: int | None = None) -> Callable[..., str]:
    """A filter that prints a number, or a text that holds one, in German."""

    def printed(
        value: float | str | None, digits: int | None = usual_digits, signed: bool = False
    ) -> str:
        number = None if value is None else float(str(value).replace(",", "."))
        return german.joined("\xa0", german.number(number, digits, signed), unit)

    return printed


def _share(percent: float) -> str:
    """In whole %, but never 0 or 100 unless it is."""
    whole = german.rounded(percent, 0)
    if whole in (0, 100) and not math.isclose(percent, whole, abs_tol=1e-6):
        return "unter 1" if whole == 0 else "über 99"
    return german.number(whole)


FILTERS: dict[str, Callable[..., object]] = {
    # Numbers and words
    "number": _with_unit(""),
    "level": _with_unit("dB(A)", usual_digits=1),
    "db": _with_unit("dB"),
    "percent": _with_unit("%", usual_digits=0),
    "share": _share,
    "metres": _with_unit("m"),
    "metres_listed": german.metres_listed,
    "listed": german.listed,
    "lines": lambda text: Markup("<br>").join(text.split("\n")),
    "variant": variant_name,
    "noise": lambda key: KINDS_BY_KEY[key].german,
    # Results
    "input": Record.input,
    "values_of": Record.values_of,
    "edition_of": lambda result: result.edition,
    "by_subject": story.by_subject,
    "changes_noticeably": variants.changes_noticeably,
    "by_area": variants.by_area,
    "agreeing_rows": variants.agreeing_rows,
    "with_further_limits": criteria.with_further_limits,
    "values_in_use": criteria.values_in_use,
    "sport_values": criteria.sport_values,
    "range_rows": criteria.range_rows,
    "source_rows": source_words.source_rows,
    "by_receiver": breakdowns.by_receiver,
    "strongest": breakdowns.strongest,
    "by_compass": breakdowns.by_compass,
    "used_terms": protocol.used_terms,
    # Rows
    "having": selection.having,
    "lacking": selection.lacking,
    "above": selection.above,
    "reaching": selection.reaching,
    "differing": selection.differing,
    "flagged": selection.flagged,
    "denied": selection.denied,
    "highest": selection.highest,
    "lowest": selection.lowest,
    "distinct": selection.distinct,
    "excerpt": selection.excerpt,
    "digest": selection.excerpt,  # its name in the first release
    "fields_by_period": periods.fields_by_period,
    "with_decisive_peaks": periods.with_decisive_peaks,
    "with_excesses": plan_values.with_excesses,
    "with_load_excesses": criteria.with_load_excesses,
    "with_earlier_excesses": criteria.with_earlier_excesses,
    "with_open_measures": criteria.with_open_measures,
    "vehicle_words": source_words.vehicle_words,
    "with_change_size": variants.with_change_size,
    "with_road_words": source_words.with_road_words,
    # Places
    "places": selection.places,
    "places_among": places.places_among,
    "place_count": places.place_count,
    "where": places.where,
    "group_name": places.group_name,
    "by_group": places.by_group,
    "condensed": places.condensed,
}


def names_of_study(study: Study, quotas: Sequence[quota_plans.QuotaPlan]) -> dict[str, object]:
    """What a study holds, and what follows from that."""
    plan = PlanArea(study)
    told = story.Story(study, plan)
    walls = barriers.barriers_of(study)
    return {
        "of": study.of,
        "fixed": study.fixed,
        "told": told.told,
        "before_quotas": told.before_quotas,
        "results": study.results,
        "details": study.details,
        "outline": study.outline,
        "key": partial(_key, study),
        "titles": study.titles,
        "crs": german.crs_title(study.local_crs.crs),
        "plan": plan,
        "all_findings": findings.findings_of(study, told, plan),
        "is_tabled": partial(findings.is_tabled, study, plan),
        "leading_noise": partial(findings.leading_noise, study),
        "barriers": walls,
        "precautions": Precautions(study, plan, walls),
        "health_on_maps": health.Health(study, plan, told.told("figures")),
        "border_title": BORDERS[study.outline.purpose],
        "changes_in": partial(variants.changes_in, study),
        "changes_only_traffic": partial(variants.changes_only_traffic, study),
        "with_lengths": partial(source_words.with_lengths, study),
        "junction_words": partial(source_words.junction_words, study),
        "receiver_rows": partial(receiver_rows, study),
        "partial_matrices": partial(partial_matrices, study),
        "protocol_of": partial(protocol.Protocol, study),
        "quota_plans": quotas,
        "plants_on_part_areas": partial(quota_plans.plants_on_part_areas, study),
        "plan_value_rows": partial(plan_values.plan_value_rows, study),
        "claimants_of": partial(claimants_of, study),
        "sectors_of": partial(quota_plans.sectors_of, study),
        "reference_point": partial(quota_plans.reference_point, study),
        "quota_clauses": partial(quota_plans.quota_clauses, study),
    }


def _key(study: Study, result: Result) -> str:
    """What the ids of a result's tables begin with."""
    first = result.parts[0] if result.parts else result
    return f"r{[*study.layers, *study.details].index(first)}"


def names_of_sheets(sheets: Sequence[references.ShownSheet]) -> dict[str, object]:
    """The report's sheets, and the ways to find one."""
    return {
        "sheets": [page for page, _ in sheets],
        "sheets_of": partial(references.sheets_of, sheets),
        "sheets_like": partial(references.sheets_like, sheets),
        "site_plan": references.site_plan(sheets),
        "variant_plan": references.variant_plan(sheets),
    }


def names_of_tables(store: tables.BlockStore) -> dict[str, object]:
    """What makes tables and pictures."""
    return {
        "table": store.table,
        "marked_tables": store.marked_tables,
        "picture": store.picture,
        "place": store.place,
        "text": tables.text,
        "flag": tables.flag,
        "number": tables.number,
        "pair": tables.pair,
        "place_columns": tables.place_columns,
        "full_tables": [],  # which the chapters leave for the annex
    }


def _step_title(algorithm_id: str) -> str:
    algorithm = QgsApplication.processingRegistry().algorithmById(f"pegelwerk:{algorithm_id}")
    return GERMAN.label(getattr(algorithm, "TITLE", algorithm_id))


COMMON_NAMES: dict[str, object] = {
    "version": VERSION,
    "legal": _LEGAL,
    "periods": list(zip(PERIODS, WHEN)),
    "working_day_periods": list(sport.WORKING_DAY),
    "sport_field": periods.sport_field,
    "noise_kinds": list(KINDS_BY_KEY),
    "noise_name": german.noise_name,
    "height_reference": barriers.height_reference,
    "table_titles": TABLE_TITLES,
    "step_title": _step_title,
    "worded": statement,
}
