"""What each variant changes against the base case, and what it brings in the areas."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ....algorithms.core.periods import RatedPeriods, period_fields
from ....algorithms.model.feature import BASE_VARIANT
from ....algorithms.schema.fields import folded_parts
from ....algorithms.variants.side_by_side import FIGURES
from .. import german
from ..results import Result
from ..roles import Role
from ..rows import ResultRow
from ..study import Study
from .selection import Rows

BUILDINGS = "Gebäude"
ROADS = "Straßen"
# What a variant may change beside walls and berms, with the roles of the layers that tell it.
_CHANGEABLE: Mapping[str, tuple[Role, ...]] = {
    ROADS: ("ROADS", "roads"),
    "Parkplätze": ("CAR_PARKS", "car_parks"),
    "Gleise": ("TRACKS", "tracks"),
    "Schallquellen": ("SOURCES", "sources", "sport_sources"),
    BUILDINGS: ("BUILDINGS",),
}
_BUILT = ("streifen", "breite", "belag", "lage", "hoehe", "z_abs")  # what works change of a road
NOTICEABLE = 1.0  # dB
_RANGE_SHARES = tuple(line for field, line in FIGURES.items() if field.startswith("lpb_"))


class Change(NamedTuple):
    """The names of the objects of one sort that differ from the base case."""

    sort: str
    added: list[str]
    altered: list[str]  # the base case has another object of this name
    removed: list[str]


def changes_in(study: Study, variant: str) -> list[Change]:
    """What a variant changes in the model, apart from walls and berms."""
    changes = []
    for sort, roles in _CHANGEABLE.items():
        rows = [row for layer in study.first_of(*roles) for row in layer.rows if row["variante"]]
        before = _only_in(rows, BASE_VARIANT, variant)
        after = _only_in(rows, variant, BASE_VARIANT)
        if before or after:
            added = [name for name in after if name not in before]
            altered = [
                name + _traffic(before[name], after[name]) for name in after if name in before
            ]
            removed = [name for name in before if name not in after]
            changes.append(Change(sort, added, altered, removed))
    return changes


def changes_only_traffic(study: Study, variant: str) -> bool:
    """Whether the variant's roads differ from the base case's, but no line and nothing else."""
    changes = changes_in(study, variant)
    if [change.sort for change in changes] != [ROADS]:
        return False
    barriers = (row for layer in study.of("BARRIERS") for row in layer.rows)
    if any(row.is_in(variant) != row.is_in(BASE_VARIANT) for row in barriers):
        return False
    rows = [row for layer in study.first_of(*_CHANGEABLE[ROADS]) for row in layer.rows]
    before, after = (
        {
            (row.geometry.asWkt(2), *(row[field] for field in _BUILT))
            for row in rows
            if row.is_in(one)
        }
        for one in (BASE_VARIANT, variant)
    )
    return before == after


def _only_in(rows: Rows, variant: str, other: str) -> dict[str, ResultRow]:
    own = (row for row in rows if row.is_in(variant) and not row.is_in(other))
    return {f"„{row.ref.name}“" if row.ref.name else row.place_name: row for row in own}


def _traffic(before: ResultRow, after: ResultRow) -> str:
    """How a road's traffic and speed change, to follow its name."""
    changes = [
        f"{title} von {german.number(old)} auf {german.number(new)}"
        for title, field in (("DTV", "dtv"), ("Geschwindigkeit", "v_pkw"))
        if (old := before.number(field)) and (new := after.number(field)) and old != new
    ]
    return f" ({', '.join(changes)})" if changes else ""


def with_change_size(rows: Rows, periods: RatedPeriods) -> list[ResultRow]:
    """The rows of a comparison, with the largest size of their change as `betrag`."""
    fields = period_fields("d", periods)
    sizes = (max(abs(row.number(field) or 0.0) for field in fields) for row in rows)
    return [replace(row, values=row.values | {"betrag": size}) for row, size in zip(rows, sizes)]


def changes_noticeably(comparison: Result) -> bool:
    """Whether any level of a comparison changes enough to be worth a table."""
    rows = with_change_size(comparison.rows, comparison.periods)
    return any(row["betrag"] >= NOTICEABLE for row in rows)


def by_area(figures: Result, variant: str) -> list[list[ResultRow]]:
    """The figures of one variant, area by area."""
    areas = defaultdict(list)
    for row in figures.rows:
        if folded_parts(row["variante"] or BASE_VARIANT) == folded_parts(variant):
            areas[row["name_id"], row["name"]].append(row)
    return list(areas.values())


def agreeing_rows(side_by_side: Result, ranges: Sequence[Result]) -> Iterator[ResultRow]:
    """Its rows, without shares of Lärmpegelbereiche that follow another rule than the plan's."""
    record = side_by_side.record
    method = record.content.get("range_method", "DIN 4109:2018")
    agrees = all(
        own.record.method == method
        and own.record.noises == record.noises
        and not own.record.settings.get("GUIDE_VALUE")
        for own in ranges
    )
    return (row for row in side_by_side.rows if agrees or row["groesse"] not in _RANGE_SHARES)
