"""Receivers as places. The storeys above each other are one place, which is counted once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence

from .. import german
from ..rows import ResultRow
from .selection import Rows, highest

BEFORE_FACADE = 1.0  # m; a receiver no farther from a house belongs to it
_SHORT_TABLE = 12  # rows; one of no more is never condensed
_MOST_LISTED_STOREYS = 3


def by_place(rows: Rows) -> list[list[ResultRow]]:
    """The rows of each place: those of one name or at one spot, at different heights."""
    stack_of: dict[Hashable, int] = {}
    seen = Counter[tuple[int, "str | None"]]()
    places = defaultdict(list)
    for number, row in enumerate(rows):
        marks = list(_marks_of(row))
        stack = next((stack_of[mark] for mark in marks if mark in stack_of), number)
        stack_of.update(dict.fromkeys(marks, stack))
        seen[stack, row.storey_or_height] += 1
        places[stack, seen[stack, row.storey_or_height]].append(row)
    return list(places.values())


def _marks_of(row: ResultRow) -> Iterable[Hashable]:
    if row.geometry is not None and not row.geometry.isEmpty():
        point = row.geometry.vertexAt(0)
        yield point.x(), point.y()
    if row.ref.name:
        yield row["geb_id"], row.place_name


def place_count(rows: Rows) -> int:
    """How many places the rows are of. A user's receiver at a facade point is none of its own."""
    firsts = [place[0] for place in by_place(rows)]
    located = [row for row in firsts if row.geometry is not None and not row.geometry.isEmpty()]
    on_facades = [row.geometry for row in located if row["fassade"]]
    twins = sum(
        any(row.geometry.distance(point) <= BEFORE_FACADE for point in on_facades)
        for row in located
        if not group_name(row) and not row["fassade"] and not row.flag("awb")
    )
    return len(firsts) - twins


def where(row: ResultRow) -> str:
    """One receiver with its storey or height, as 'IO-01, 1.OG' or 'IO-02, 4 m Höhe'."""
    height = row.storey_or_height and f"{row.storey_or_height}\xa0Höhe"
    return german.joined(", ", row.place_name, row.storey or height)


def group_name(row: ResultRow) -> str | None:
    """The building or the edge along which a receiver was set; None for one of the user's."""
    building = row.text("gebaeude")
    if building and building.isdigit():
        return f"Gebäude Nr.\xa0{building}"
    return building or row.text("rand")


def by_group(rows: Rows) -> list[list[ResultRow]]:
    """The rows of each building or edge, and of each other place."""
    groups: dict[Hashable, list[ResultRow]] = defaultdict(list)
    for number, place in enumerate(by_place(rows)):
        name = group_name(place[0])
        groups[(place[0]["geb_id"], name) if name else number] += place
    return list(groups.values())


def storeys_of(rows: Rows) -> str:
    """The storeys or heights of some rows from the lowest up, as 'EG und 1.OG'."""
    known = (row for row in rows if row.storey_or_height)
    rising = sorted(known, key=lambda row: row.number("geschoss") or row.number("hoehe") or 0)
    rising.sort(key=lambda row: row.number("geschoss") or 0)
    names = list(dict.fromkeys(row.storey_or_height for row in rising))
    if len(names) > _MOST_LISTED_STOREYS and all(row.storey for row in rising):
        numbers = {row.number("geschoss") or 0 for row in rising}
        if max(numbers) - min(numbers) + 1 == len(names):
            return f"{names[0]} bis {names[-1]}"
    return german.listed(names)


def places_among(some: Rows, every: Rows, most: int = 8) -> str:
    """Some receivers by their buildings, edges or names; with their storeys where they have any."""
    stacked = {id(row) for place in by_place(every) if len(place) > 1 for row in place}
    names = []
    for group in by_group(some):
        first = group[0]
        name = group_name(first) or first.place_name
        has_storeys = first.storey is not None or id(first) in stacked
        names.append(f"{name} ({storeys_of(group)})" if has_storeys else name)
    return german.listed(names, most)


def _by_storey_of_edge(group: list[ResultRow]) -> list[list[ResultRow]]:
    storeys = defaultdict(list)
    for row in group:
        storeys[row["rand"] and row.storey_or_height].append(row)
    return list(storeys.values())


def condensed(rows: Rows, fields: Sequence[str], each_storey: bool = False) -> Rows:
    """The user's receivers, and of each building or edge those with the highest of these fields.

    With `each_storey`, an edge keeps those of each of its heights.
    """
    if len(rows) <= _SHORT_TABLE:
        return rows
    named = (highest(rows, field) for field in fields)  # which the sentences name
    kept = {id(row) for row in named}
    groups = by_group(rows)
    if each_storey:
        groups = [storey for group in groups for storey in _by_storey_of_edge(group)]
    for group in groups:
        if not group_name(group[0]):
            kept.update(map(id, group))
            continue
        for field in fields:
            shown = [row for row in group if id(row) in kept]
            top = highest([*shown, *group], field) or (shown or group)[0]
            kept.add(id(top))
    return [row for row in rows if id(row) in kept]
