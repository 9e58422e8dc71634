"""The lines along which a map reaches the values of the study's rules."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from qgis.core import QgsGeometry

from ....algorithms.core.errors import InputError
from ....algorithms.core.notices import warning
from ....algorithms.core.periods import RatedPeriod
from ....algorithms.rules import limits
from ....algorithms.schema.results import AREA_TYPE
from ....algorithms.tables.limits import AREA_TYPES
from ...noise_kinds import own_rating
from ...styles import sheet_labels, sheet_symbols
from .. import german
from ..results import Result
from ..roles import Role
from ..rows import ResultRow
from ..study import Study
from .rasters import traced
from .themes import DrawnShape, Theme, themes_of

_MOST_AREA_TYPES = 2  # with lines of their own, in a study
# Without AREA_TYPES, the first of these groups that has area types gives them.
_AREA_TYPE_SOURCES: tuple[tuple[Role, ...], ...] = (
    ("PLAN_AREA",),
    ("AREAS",),
    ("assessment", "sport_assessment", "change", "RECEIVERS", "levels", "plan_values"),
)


class _Limit(NamedTuple):
    """A value of a rule, as the legend lists it."""

    level: float
    symbol: str  # as 'ORW'
    name: str  # as 'ORW WA tags 55 dB(A)'
    areas: str  # as 'WA, WS'; empty if it holds everywhere


def limit_lines(study: Study, result: Result) -> list[Theme]:
    """The lines of a map's conflict map, or else those for the study's rules and area types."""
    period = result.rated_period
    alike = [
        lines
        for lines in study.of("limit_lines")
        if lines.rated_period == period and lines.record.noises == result.record.noises
    ]
    given = [lines for lines in alike if _drawn_from(lines, result)]
    lines_of: dict[_Limit, list[QgsGeometry]] = defaultdict(list)
    for row, line in study.placed(*given):
        lines_of[_limit_in(row)].append(line)
    # A value keeps its symbol on the maps of all variants, also where one lacks another value.
    wanted = [_limit_in(row) for lines in alike for row in lines.rows]
    if not given and result.raster and period is not None:
        wanted = list(_limits(study, result, period, _area_types(study)))
        levels = sorted({limit.level for limit in wanted})
        for number, line in traced(study, result, levels, "lines"):
            lines_of[next(one for one in wanted if one.level == levels[number])].append(line)
    if study.outline.is_planned:
        wanted = _uncluttered(_of_the_plan(study, result, wanted))

    kinds = {}
    shapes = []
    for level in sorted({limit.level for limit in wanted}):
        sharing = list(dict.fromkeys(one for one in wanted if one.level == level))  # get one line
        legend = "\n".join(limit.name for limit in sharing)
        kinds[legend] = sharing[0].symbol
        label = " / ".join(german.joined(" ", one.symbol, one.areas) for one in sharing)
        label += f" {german.number(level)}"
        lines = next(filter(None, map(lines_of.get, sharing)), [])
        shapes += [DrawnShape(line, legend, label, rank=4) for line in lines]
    heading = "Linien der Beurteilungswerte"
    symbols = sheet_symbols.limit_lines(kinds)
    labels = sheet_labels.limit_values
    themes = themes_of(study, heading, shapes, symbols, labels=labels, heading=heading)
    return [replace(theme, marks=True) for theme in themes]


def values_without_a_line(study: Study, result: Result) -> str:
    """The fact that names the plan's values which all its maps of this period exceed everywhere."""
    period = result.rated_period
    area_types = _area_types_of_plan(study, result)
    if period is None or not area_types:
        return ""
    grids = (
        other.raster.grid
        for other in study.of("map")
        if other.raster and (other.case.kinds, other.rated_period) == (result.case.kinds, period)
    )
    levels = np.concatenate([[np.inf], *(grid.levels[grid.valid] for grid in grids)])
    lowest = levels.min()  # NaN if any cell is silent
    own = _limits(study, result, period, area_types)
    names = german.listed(limit.name for limit in own if limit.level < lowest < np.inf)
    return names and f"Überall überschritten, daher ohne Linie: {names}"


def _area_types_of_plan(study: Study, result: Result) -> list[str]:
    """Those that a study assesses this map of traffic by; none for any other map."""
    plan = study.plan_shape
    if study.outline.purpose != "bauleitplan" or plan is None or result.record.has_plant_noise:
        return []
    is_night = result.rated_period is not None and result.rated_period.is_night
    return [
        str(row.area_type)
        for row, area in study.placed(*study.of("AREAS"))
        if row.area_type in AREA_TYPES and plan.intersects(area.pointOnSurface())
        if not (is_night and row.flag("nur_tag"))
    ]


def _of_the_plan(study: Study, result: Result, wanted: list[_Limit]) -> list[_Limit]:
    """A neighbour's higher value, drawn across the plan's houses, would read as theirs."""
    area_types = _area_types_of_plan(study, result)
    period = result.rated_period
    if not area_types or period is None:
        return wanted
    own = {(one.level, one.symbol) for one in _limits(study, result, period, area_types)}
    return [limit for limit in wanted if (limit.level, limit.symbol) in own]


def _uncluttered(wanted: list[_Limit]) -> list[_Limit]:
    """Of many area types only the strictest, since their lines would cover a panel."""
    levels_of = defaultdict(set)
    for limit in wanted:
        levels_of[limit.symbol].add(limit.level)
    if all(len(levels) <= _MOST_AREA_TYPES for levels in levels_of.values()):
        return wanted
    return [limit for limit in wanted if limit.level == min(levels_of[limit.symbol])]


def _limit_in(row: ResultRow) -> _Limit:
    texts = (row.text(field) or "" for field in ("wert", "name", "gebiet"))
    return _Limit(row.number("pegel") or 0, *texts)


def _drawn_from(lines: Result, result: Result) -> bool:
    """Whether a conflict map's lines were drawn from this raster, or from that of these bands."""
    if result.case.is_known:  # one run makes the maps of all heights, and they share its record
        same_height = lines.case.heights == result.case.heights
        return same_height and result.case.variant in lines.case.variants
    source = result.record.input("INPUT") if result.role == "bands" else result.record
    return bool(source) and source == lines.record.input("INPUT")


def _limits(
    study: Study, result: Result, period: RatedPeriod, area_types: list[str]
) -> Iterator[_Limit]:
    if not area_types:
        no_lines = warning(
            "sheets.no_limit_lines",
            "The isophone maps have no limit lines, since no area type is known.",
            "Give AREA_TYPES, or AREAS with 'gebiet'.",
        )
        study.run.log.note(no_lines)
    areas_of: dict[tuple[float, str], list[str]] = defaultdict(list)
    for rule in _rules(study, result, period):
        for area_type in area_types:
            values = rule.adjusted(area_type, np.array(rule.values_of(area_type), float))
            level = float(values[int(period.is_night)])
            if math.isfinite(level):
                area = "" if rule.everywhere else german.short_area_name(area_type)
                areas_of[level, rule.symbol].append(area)
    for (level, symbol), areas in areas_of.items():
        where = ", ".join(dict.fromkeys(areas))
        name = german.joined(" ", symbol, where, period.german, f"{level:g} dB(A)")
        yield _Limit(level, symbol, name, where)


def _rules(study: Study, result: Result, period: RatedPeriod) -> list[limits.Rule]:
    """The study's rules for a map's kind of noise, or the usual one, and their bounds."""
    choice = next(iter(result.record.values_of("RULES")), 0)
    if own := own_rating(period.key, choice):
        return [own[1]]
    of_plants = result.role == "quota_map" or result.record.has_plant_noise
    rules = [
        finding.rule
        for finding in study.of("assessment", "change", "conflicts")
        if finding.rule_name in limits.RULES_BY_NAME
        and finding.rule
        and finding.record.has_plant_noise == of_plants
    ]
    rules = rules or [limits.rule_of("ta_laerm" if of_plants else "din18005_traffic")]
    return rules + [bound for rule in rules for bound in rule.upper_bounds]


def _area_types(study: Study) -> list[str]:
    typed = study.run.text("AREA_TYPES").replace(",", ";").split(";")
    try:
        keys = list(filter(None, map(AREA_TYPE.read, typed)))
    except InputError as error:
        raise InputError("sheets.area_types", "AREA_TYPES: {problem}", problem=error) from None
    for roles in _AREA_TYPE_SOURCES:
        rows = (row for result in study.of(*roles) for row in result.rows)
        keys = keys or [row.area_type for row in rows if row.area_type in AREA_TYPES]
    return [key for key in AREA_TYPES if key in keys]
