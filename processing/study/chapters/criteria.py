"""What the rules say for a study's receivers and ranges, as rows for the report's tables."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ....algorithms.core.periods import PERIODS, period_fields
from ....algorithms.rules import limits
from ....algorithms.rules.assessment import excess
from ....algorithms.rules.exterior_level import RANGE_SPANS
from ....algorithms.rules.insulation import range_requirement
from ....algorithms.rules.rounding import Rounding
from ....algorithms.tables import din4109, sport
from ....algorithms.tables.limits import AREA_TYPES
from .. import german
from ..results import Result
from ..rows import ResultRow
from .selection import Rows, above, denied, having

PlainRow = dict[str, "str | float | None"]

# The rules by which a plan weighs an exceedance, by the prefix of the fields that they give.
_FURTHER_RULES = {"uei": limits.BIMSCHV_16, "ues": limits.HEALTH}


def with_further_limits(result: Result) -> list[ResultRow]:
    """A plan's rows with each assessed level's excess over the IGW and the health threshold."""
    return [replace(row, values=row.values | dict(_further_excesses(row))) for row in result.rows]


def _further_excesses(row: ResultRow) -> Iterator[tuple[str, float]]:
    for prefix, rule in _FURTHER_RULES.items():
        for period, limit in zip(PERIODS, rule.values_of(row.area_type)):
            level = row.number(f"lr_{period}")
            is_assessed = row.number(f"gw_{period}") is not None
            if level is not None and is_assessed and math.isfinite(limit):
                yield f"{prefix}_{period}", float(excess(level, limit, rule.rounding))


def with_earlier_excesses(rows: Rows) -> list[ResultRow]:
    """The rows of a change, with the excess of the level before it over the IGW as `uev_…`."""
    rounded = limits.BIMSCHV_16.rounding
    return [replace(row, values=row.values | _excesses(row, "vh", "uev", rounded)) for row in rows]


def with_open_measures(rows: Rows) -> list[ResultRow]:
    """The rows of a plant's traffic, with `offen` where only too small a rise spares measures."""
    spared = {id(row) for row in denied(above(rows, "ue_tag", "ue_nacht"), "massnahme")}
    return [
        replace(row, values=row.values | {"offen": "offen"}) if id(row) in spared else row
        for row in rows
    ]


def with_load_excesses(rows: Rows) -> list[ResultRow]:
    """A plant's rows with the excess of the existing load alone over the value, as `vue_…`."""
    rounded = limits.TA_LAERM.rounding
    return [replace(row, values=row.values | _excesses(row, "vor", "vue", rounded)) for row in rows]


def _excesses(row: ResultRow, name: str, new_name: str, rounded: Rounding) -> dict[str, float]:
    """Of one pair of levels over the row's values."""
    return {
        f"{new_name}_{period}": float(excess(level, value, rounded))
        for period, level, value in zip(PERIODS, row.pair(name), row.pair("gw"))
        if level is not None and value is not None
    }


def sport_values(results: Sequence[Result]) -> tuple[list[str], list[PlainRow]]:
    """The area types in use, and for each period of sport its hours and their values."""
    fields = period_fields("gw", sport.PERIODS)
    rows = [row for result in results for row in having(result.rows, *fields)]
    different = list({(row.area_type, *map(row.number, fields)): row for row in rows}.values())
    names = [
        german.joined(", ", row.area, "Vorgabe" if having([row], "vorg_tag", "vorg_nacht") else "")
        for row in different
    ]
    runs = [run for result in results for run in result.record.propagations()]
    table: list[PlainRow] = []
    for field, period in zip(fields, sport.PERIODS.values()):
        hours = {run.content.get("rated_hours", {}).get(period.key) for run in runs}
        line: PlainRow = {
            "name": period.german,
            "stunden": period.hours.replace(" h", " Uhr"),
            "dauer": (hours.pop() or None) if len(hours) == 1 else None,
        }
        table.append(line | {f"wert{k}": row.number(field) for k, row in enumerate(different)})
    return names, table


def values_in_use(results: Sequence[Result]) -> list[PlainRow]:
    """Each area type with the values that its receivers got, and with its IGW."""
    rows = [row for result in results for row in having(result.rows, "gw_tag", "gw_nacht")]
    different = {(row.area_type, *row.pair("gw")): row for row in rows}.values()
    order = {area_type: place for place, area_type in enumerate(AREA_TYPES)}
    ordered = sorted(different, key=lambda row: order.get(row.area_type or "", len(order)))
    return list(map(_values_of, ordered))


def _values_of(row: ResultRow) -> PlainRow:
    area_type = row.area_type or ""
    name = german.AREA_NAMES.get(area_type, area_type) or "ohne Gebietsart"
    if area_type.isupper():
        name += f" ({area_type})"
    if having([row], "vorg_tag", "vorg_nacht"):
        name += ", eigene Vorgabe"
    day, night = row.pair("gw")
    if day is None or night is None:
        name += ", nur nachts" if day is None else ", nur tags"
    day_limit, night_limit = limits.BIMSCHV_16.values_of(area_type)
    return {
        "name": name,
        "gw_tag": day,
        "gw_nacht": night,
        "igw_tag": None if day is None else day_limit,
        "igw_nacht": None if night is None else night_limit,
    }


def range_rows(shares: Mapping[str, float | None], edition: int) -> Iterator[PlainRow]:
    """Each Lärmpegelbereich that occurs, with its share and each kind of room's requirement."""
    for number, (name, span) in enumerate(zip(din4109.RANGES, RANGE_SPANS)):
        if name not in shares:
            continue
        row: PlainRow = {"lpb": name, "la": span, "anteil": shares[name]}
        for room in din4109.REQUIREMENTS_BY_RANGE:
            needed = range_requirement(room, number, edition)
            row[room] = "Einzelfall" if needed == din4109.CASE_BY_CASE else german.number(needed)
        yield row
