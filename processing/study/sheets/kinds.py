"""The kinds of sheet, and which sheets of each a study has."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product

from ....algorithms.core.periods import DAY_AND_NIGHT
from ....algorithms.rules.exterior_level import ExteriorRule
from ....algorithms.schema.results import AREA_TYPE
from ...noise_kinds import KINDS_BY_KEY
from ...styles.findings import CHANGE_CLASSES
from .. import german
from ..results import Result
from ..roles import Role
from ..study import Study
from . import measures, points, rasters, scales
from .conflicts import conflict_bands
from .contents import MARGIN, Composer, Content
from .decisive import DecisiveMaps
from .quota_sheets import quota_sheets
from .sections import sections
from .site_plans import site_plans
from .themes import Theme
from .views import view_of

_FEW_PLACES = 12
_WORST_STOREY = "ungünstigstes Geschoss"
_CAUSES = {
    "strasse": "Straße",
    "schiene": "Schiene",
    "gewerbe": "Gewerbe",
    "richtwert": "Richtwert der TA\xa0Lärm",
}


def _located(study: Study, *roles: Role) -> list[Result]:
    """The results of these roles that have anything to draw."""
    return [result for result in study.of(*roles) if result.footprint]


def _rule_fact(result: Result) -> str:
    return f"Beurteilung: {result.rule_name}" if result.rule_name else ""


def _maps_of(
    study: Study, role: Role, decisive: Callable[[DecisiveMaps], list[Result]]
) -> list[Result]:
    """A study's decisive maps of a role; of loose results all."""
    if not study.outline.is_planned:
        return _located(study, role)
    return [result for noise in DecisiveMaps.of_each_noise(study) for result in decisive(noise)]


def _isophones(study: Study, composer: Composer) -> Iterator[Content]:
    drawn = [(raster.record, raster.rated_period) for raster in study.of("map", "quota_map")]
    bands = [
        result
        for result in _located(study, "bands")
        if (result.record.input("INPUT"), result.rated_period) not in drawn
    ]
    for result in (*_maps_of(study, "map", DecisiveMaps.levels), *bands):
        yield composer.of_level_map(result, "Isophonenkarte", "Beurteilungspegel")


def _conflicts(study: Study, composer: Composer) -> Iterator[Content]:
    for result in _maps_of(study, "conflicts", DecisiveMaps.conflicts):
        facts = [_rule_fact(result)]
        if assumed := AREA_TYPE.read(result.record.settings.get("AREA_TYPE")):
            where = "Außerhalb der Gebiete" if "AREAS" in result.record.inputs else "Überall"
            facts.append(f"{where} gilt {german.short_area_name(assumed)}.")
        facts.append("Weiße Flächen sind nicht beurteilt.")
        bands = conflict_bands(study, result)
        yield composer.of_map(result, "Konfliktkarte", bands, *facts, names_areas=True)


def _differences(study: Study, composer: Composer) -> Iterator[Content]:
    for result in _maps_of(study, "difference", DecisiveMaps.differences):
        bands = rasters.bands(study, result, CHANGE_CLASSES, "Pegeldifferenz")
        content = composer.of_map(result, "Differenzlärmkarte", bands)
        if len(result.record.compared()) == 2:
            sign = f"Differenz: {content.view.variant}"
            content.wordings[:0] = [f"{sign}\n{wording}" for wording in content.wordings]
        yield content


def _receivers(study: Study, composer: Composer) -> Iterator[Content]:
    assessed = [finding.record.input("INPUT") for finding in study.of("assessment")]
    for result in _located(study, "levels", *points.VERDICTS):
        if not _is_worth_a_sheet(composer, result):
            continue
        if result.role != "levels":
            title = "Beurteilung der " + ("Fassaden" if result.at_facades else "Immissionsorte")
            numbers = f"Zahlen: Pegel minus {result.symbol} in dB, tags / nachts"
            if result.at_facades:
                numbers += ", je Gebäude am ungünstigsten Punkt"
            if result.role == "sport_assessment":
                numbers += ", im ungünstigsten Zeitraum"
            themes = points.findings(study, result)
            content = composer.of_points(result, title, themes, _rule_fact(result), numbers)
        elif not result.at_facades and not (result.record and result.record in assessed):
            title = "Pegel an den Immissionsorten"
            numbers = "Zahlen: Beurteilungspegel tags / nachts in dB(A)"
            content = composer.of_points(
                result, title, points.receiver_levels(study, result), numbers
            )
        else:
            continue
        content.view = content.view._replace(height=_WORST_STOREY)
        yield content


def _is_worth_a_sheet(composer: Composer, result: Result) -> bool:
    """A few dots say less than their table, once a map of that noise shows where they are."""
    study = composer.study
    is_few = points.count_of_places(study, result) <= _FEW_PLACES
    if not study.outline.is_planned:
        has_map = any(one.record.noises == result.record.noises for one in study.of("map", "bands"))
        return composer.shows_all or result.at_facades or not (is_few and has_map)
    case = result.case
    if is_few or case.part != "noise" or not study.outline.is_fixed(case):
        return False
    verdict = points.VERDICTS.get(result.role)
    if verdict is None or case.points not in ("facades", "receivers"):
        return False
    has_trouble = any(row.flag(verdict.field) == verdict.trouble for row in result.rows)
    return has_trouble or result.role == "change"


def _facades(study: Study, composer: Composer) -> Iterator[Content]:
    """Not in a study, whose sheet of the findings shows the worst storey."""
    drawn = [levels.record for levels in study.of("levels")]
    for result in [] if study.outline.is_planned else _located(study, "levels", "assessment"):
        adds_nothing = result.record.input("INPUT") in drawn or result.worst_only
        if not result.at_facades or (result.role == "assessment" and adds_nothing):
            continue
        for period, storey in product(DAY_AND_NIGHT.values(), points.storeys(result)):
            title = f"Fassadenpegel {period.german}, {german.storey(storey)}"
            themes = points.facade_levels(study, result, storey, period.key)
            hours = f"Zeitraum: {view_of(result, period).period}"
            numbers = "Zahlen: höchster Beurteilungspegel je Fassade in dB(A)"
            yield composer.of_points(result, title, themes, hours, numbers)


def _ranges(study: Study, composer: Composer) -> Iterator[Content]:
    drawn = [ranges.record for ranges in study.of("ranges")]
    for result in _located(study, "ranges", "la", "exterior"):
        record = result.record
        facts = [f"Nach {record.method or 'DIN 4109'}"]
        if record:
            rule = ExteriorRule(result.edition, day_only=bool(record.settings.get("DAY_ONLY")))
            facts[0] += f", {_periods_that_count(study, rule)}"
            facts += _causes(result)
        if result.role == "exterior":
            if _is_worth_a_sheet(composer, result):
                facts.append(f"Zahlen: La in dB(A), {_WORST_STOREY}")
                themes = points.exterior_levels(study, result)
                yield composer.of_points(result, "Maßgebliche Außenlärmpegel", themes, *facts)
        elif result.role == "ranges" or record not in drawn:
            yield _range_map(study, composer, result, facts)
    for result in _located(study, "precaution_areas"):
        if themes := measures.precaution_areas(study, result):
            yield _precaution_map(study, composer, result, themes)


def _periods_that_count(study: Study, rule: ExteriorRule) -> str:
    plan = study.plan_shape
    by_day_only = [
        bool(row.flag("nur_tag"))
        for row, area in study.placed(*study.of("AREAS"))
        if plan is None or plan.intersects(area.pointOnSurface())
    ]
    if not rule.counts_night:
        return "tags"
    if not any(by_day_only):
        return "höherer Wert aus Tag und Nacht"
    if all(by_day_only):
        return "tags (keine Schlafräume)"
    return "höherer Wert aus Tag und Nacht; wo niemand schläft, der des Tages"


def _causes(result: Result) -> list[str]:
    """The line that says which noise makes how much of the ranges, if several do."""
    causes = result.record.content.get("causes", {})
    shares = [f"{_CAUSES[key]} {german.number(share, 0)}\xa0%" for key, share in causes.items()]
    return [f"Maßgebend an den Rasterpunkten: {', '.join(shares)}"] if len(shares) > 1 else []


def _range_map(study: Study, composer: Composer, result: Result, facts: list[str]) -> Content:
    """A plan stipulates ranges only within its border, and the report lists only those."""
    title = "Lärmpegelbereiche"
    inside = [] if study.plan_shape is None else rasters.ranges(study, result, study.plan_shape)
    if inside:
        where = (
            "in den Gebieten des Plans" if "AREAS" in result.record.inputs else "im Geltungsbereich"
        )
        content = composer.of_map(result, title, inside, *facts, f"Dargestellt {where}")
        content.extent = composer.extent(study.of("PLAN_AREA"))
    else:
        content = composer.of_map(result, title, rasters.ranges(study, result), *facts)
    return _for_the_plan_drawing(content, result)


def _precaution_map(
    study: Study, composer: Composer, result: Result, themes: list[Theme]
) -> Content:
    title = "Flächen mit Vorkehrungen"
    fact = "Beurteilungspegel des Verkehrs, ohne Zuschläge und Minderungen der DIN 4109"
    traffic = [key for key in result.record.noises if KINDS_BY_KEY[key].is_traffic]
    content = composer.of_map(result, title, themes, names_areas=True)
    content.topic = german.noise_name(traffic)
    content.facts = [fact]
    content.extent = composer.extent(study.of("PLAN_AREA") or [result])
    return _for_the_plan_drawing(content, result)


def _for_the_plan_drawing(content: Content, result: Result) -> Content:
    if len(result.case.heights) > 1:
        content.view = content.view._replace(height=f"höchster Wert aus {content.view.height}")
    content.wordings = content.wordings[-1:]  # the heading has the heights
    content.series = None  # a plan takes them over, so they get the whole sheet
    return content


def _walls_and_roses(study: Study, composer: Composer) -> Iterator[Content]:
    for result in _located(study, "barrier", "roses"):
        shielded = [levels for levels in study.of("shielded") if levels.record == result.record]
        receivers = points.receivers(study, shielded) or composer.receivers
        if result.role == "barrier":
            title = "Bemessene Lärmschutzwand"
            fact = "Zahlen: Höhe des Abschnitts in m"
            own = measures.wall(study, result)
        else:
            first = result.rows[0]
            title = f"Richtungsdiagramme {first.when}"
            centre, rim = (german.number(first.number(field)) for field in ("l_mitte", "l_rand"))
            fact = f"Pegel je Grad: {centre} dB(A) in der Mitte, bis {rim} dB(A) außen"
            own = measures.roses(study, result)
        content = composer.of_points(result, title, receivers + own, fact)
        shown = composer.extent([result, *shielded, *study.of("PLAN_AREA")], margin=0)
        content.extent = scales.around([shown, *(one.layer.extent() for one in own)], MARGIN)
        yield content


# The options of the parameter KINDS. Models store their positions, so new ones go at the end.
KINDS = {
    "Site plan": site_plans,
    "Isophone maps": _isophones,
    "Conflict maps": _conflicts,
    "Difference maps": _differences,
    "Levels and findings at receivers": _receivers,
    "Facade levels by storey": _facades,
    "Quotas": quota_sheets,
    "Lärmpegelbereiche": _ranges,
    "Sized walls and direction diagrams": _walls_and_roses,
    "Sections": sections,
}


def contents_of(study: Study, kinds: list[int]) -> Iterator[Content]:
    """What a study's sheets of the kinds with these numbers show; with no numbers, of all kinds."""
    composer = Composer(study, shows_all=bool(kinds))
    for number, contents in enumerate(KINDS.values()):
        if number in kinds or not kinds:
            yield from contents(study, composer)
