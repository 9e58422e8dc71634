"""The places that a report's tables name and that the user did not draw as receivers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ...styles import sheet_labels, sheet_symbols
from ..rows import ResultRow
from ..study import Study
from .contents import POINT_RESULTS
from .themes import DrawnShape, Theme, themes_of

_FEW_POINTS = 30  # so many are all labelled
_MOST_HOUSES = 40  # with names; in a town the site plan would be all text
_LEVEL_FIELDS = ("lr_", "ue_")  # by their beginnings


def edge_points(study: Study) -> list[Theme]:
    """The points along edges, with their numbers: of many only those that carry a maximum."""
    shapes = {}
    loudest = set()
    for result in study.of(*POINT_RESULTS):
        of_edge = defaultdict(list)
        for row, point in study.placed(result):
            if row["rand_nr"] is not None:
                number = f"P{row.point_number}"
                shapes[_key(row)] = DrawnShape(point, sheet_symbols.EDGE_POINT, number, rank=7)
                of_edge[row["rand"]].append(row)
        loudest |= {_key(row) for rows in of_edge.values() for row in _with_a_maximum(rows)}
    if len(shapes) > _FEW_POINTS:
        shapes |= {key: shapes[key]._replace(label=None) for key in shapes.keys() - loudest}
    return themes_of(study, "Randpunkte", shapes.values(), labels=sheet_labels.point_numbers)


def facade_points(study: Study) -> list[Theme]:
    """The points on facades with their numbers, if they are few. Many have a sheet of their own."""
    shapes = {
        (row["geb_id"], row.place_name): DrawnShape(
            point, sheet_symbols.FACADE_POINT, row.point_number, rank=7
        )
        for row, point in study.placed(*study.of(*POINT_RESULTS))
        if row["fassade"] and row.point_number
    }
    if len(shapes) > _FEW_POINTS or not study.outline.is_planned:
        return []
    return themes_of(study, "Fassadenpunkte", shapes.values(), labels=sheet_labels.point_numbers)


def house_names(study: Study) -> list[Theme]:
    """The names of the buildings that results refer to."""
    results = study.of(*POINT_RESULTS, "area_values")
    fields = ("gebaeude", "rand", "name")
    named = {row[field] for result in results for row in result.rows for field in fields}
    shapes = [
        DrawnShape(outline.pointOnSurface(), sheet_symbols.LABEL_ONLY, row["name"], rank=10)
        for row, outline in study.placed(*study.of("BUILDINGS"))
        if row["name"] and row["name"] in named
    ]
    if len(shapes) > _MOST_HOUSES:
        return []
    return themes_of(study, "Gebäudenamen", shapes, labels=sheet_labels.house_names, listed=False)


def _key(row: ResultRow) -> tuple[object, object]:
    return row["rand"], row["rand_nr"]


def _with_a_maximum(rows: list[ResultRow]) -> Iterator[ResultRow]:
    for field in (name for name in rows[0].values if name.startswith(_LEVEL_FIELDS)):
        known = [row for row in rows if isinstance(row[field], float)]
        if known:
            yield max(known, key=lambda row: row[field])
