"""The objects of the model on a sheet: those of the sheet's own variant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from qgis.core import QgsGeometry, QgsWkbTypes

from ....algorithms.core.errors import InputError
from ....algorithms.model.barriers import foot_width
from ....algorithms.schema.layers import BARRIERS
from ...noise_kinds import COMMERCIAL, SPORT
from ...styles import sheet_labels, sheet_symbols
from ...styles.sheet_labels import Labelling, kept_clear
from .. import german
from ..cases import Purpose
from ..roles import Role
from ..rows import ResultRow
from ..study import Study
from .themes import DrawnShape, Theme, themes_of

_KINDS = QgsWkbTypes.GeometryType
_SOURCES = (
    (_KINDS.PointGeometry, "Punktquelle", sheet_labels.point_source_names),
    (_KINDS.LineGeometry, "Linienquelle", sheet_labels.line_source_names),
    (_KINDS.PolygonGeometry, "Flächenquelle", sheet_labels.area_names),
)
# What the legend calls the plan area.
BORDERS: dict[Purpose | None, str] = {
    None: "Geltungsbereich",
    "bauleitplan": "Geltungsbereich",
    "neubau": "Bereich des Vorhabens",
    "anlage": "Grundstück der Anlage",
    "sport": "Grundstück der Anlage",
}
_FEW_ROADS = 6  # so many are named on every sheet
_REFERENCES = {
    "strasse": "über Fahrbahn",
    "schiene": "über Schienenoberkante",
    "unterlage": "über der Unterlage",
}


@dataclass(frozen=True)
class ObjectChoice:
    """Which of a study's objects a sheet shows."""

    variant: str | None  # None for the site plan, which shows those of all, with their names
    without_planned: bool = False
    noises: tuple[str, ...] | None = None  # the kinds whose own sources it shows; None for all
    names_areas: bool = False  # as the site plan does


SharedThemes = dict[Hashable, list[Theme]]  # by all that they are made of


class ModelObjects:
    """Makes the themes of chosen objects. What other choices have too is made only once."""

    def __init__(self, study: Study, choice: ObjectChoice, shared: SharedThemes) -> None:
        self._study = study
        self._choice = choice
        self._shared = shared

    def themes(self) -> Iterator[Theme]:
        """The objects from the top of the map down."""
        # Walls and sources often lie on the border, which would hide them.
        yield from self._themes("Wände", self._barriers("wand"), sheet_labels.route_names)
        yield from self._themes("Wälle", self._barriers("wall"), sheet_labels.route_names)
        yield from self._sources()
        yield from self._lines(BORDERS[self._study.outline.purpose], "PLAN_AREA")
        yield from self._lines("Baugrenze", "BUILDING_LINES", names=sheet_labels.route_names)
        yield from self._themes("Gebäude", self._buildings())
        yield from self._lines("Schienenweg", "TRACKS", "tracks", names=sheet_labels.route_names)
        yield from self._lines("Straße", "ROADS", "roads", names=sheet_labels.route_names)
        yield from self._areas("Parkplatz", "CAR_PARKS", "car_parks")
        if self._choice.variant is None:
            yield from self._areas("Teilfläche", "quotas")
        land_uses = (
            DrawnShape(area, "Gebiet", german.joined("\n", row["name"], row["gebiet"]), rank=3)
            for row, area in self._rows("AREAS", "area_values")
        )
        names = sheet_labels.area_names
        yield from self._themes(
            "Gebiete", land_uses, names, names if self._choice.names_areas else None
        )

    def _rows(self, *roles: Role) -> Iterator[tuple[ResultRow, QgsGeometry]]:
        for row, geometry in self._study.placed(*self._study.first_of(*roles)):
            if self._choice.variant is None or row.is_in(self._choice.variant):
                yield row, geometry

    def _themes(
        self,
        name: str,
        shapes: Iterable[DrawnShape],
        names: Labelling = kept_clear,
        unnamed: Labelling | None = kept_clear,
    ) -> list[Theme]:
        """The labels are `names` on the site plan, and `unnamed` on other sheets."""
        is_site_plan = self._choice.variant is None
        labels = names if is_site_plan else unnamed
        # On the site plan a road that variants only give other traffic is there several times.
        distinct = {(bytes(one.geometry.asWkb()), one.legend, one.label): one for one in shapes}
        key = (name, is_site_plan, labels, *distinct)
        if distinct and key not in self._shared:
            symbols = sheet_symbols.objects(filled=is_site_plan)
            made = themes_of(self._study, name, distinct.values(), symbols, labels=labels)
            self._shared[key] = made
        return self._shared.get(key, [])

    def _lines(self, legend: str, *roles: Role, names: Labelling = kept_clear) -> list[Theme]:
        rows = list(self._rows(*roles))
        lines = (
            DrawnShape(outline_of(geometry), legend, row["name"] or row.text("ref"))
            for row, geometry in rows
        )
        is_named = "ROADS" in roles and len({row["name"] for row, _ in rows}) <= _FEW_ROADS
        return self._themes(legend, lines, names, names if is_named else kept_clear)

    def _areas(self, legend: str, *roles: Role) -> list[Theme]:
        areas = (
            DrawnShape(area, legend, german.joined(", ", row["name"], row.area))
            for row, area in self._rows(*roles)
        )
        return self._themes(legend, areas, sheet_labels.area_names)

    def _buildings(self) -> Iterator[DrawnShape]:
        for row, outline in self._rows("BUILDINGS"):
            if not row.flag("geplant"):
                yield DrawnShape(outline, "Gebäude")
            elif not self._choice.without_planned:
                yield DrawnShape(outline, "Gebäude, geplant")

    def _barriers(self, kind: Literal["wand", "wall"]) -> Iterator[DrawnShape]:
        """Those that variants have on one line are drawn once, with all their heights."""
        on_line = defaultdict(list)
        for row, line in self._rows("BARRIERS"):
            if row.number("hoehe") != 0 and (_key(row, "art") or "wand") == kind:
                legend = f"Lärmschutz{kind}"
                if self._choice.variant is None and row["variante"]:
                    legend += " (Variante)"
                on_line[legend, line.asWkt(1)].append((row, line))
        for (legend, _), barriers in on_line.items():
            names = german.listed(row["name"] for row, _ in barriers if row["name"])
            heights = " / ".join(dict.fromkeys(_height_of(row) for row, _ in barriers))
            yield DrawnShape(barriers[0][1], legend, german.joined(", ", names, heights), rank=6)

    def _sources(self) -> Iterator[Theme]:
        rows = list(self._rows("SOURCES", "sources", "sport_sources"))
        if self._choice.noises is not None:
            own = [(row, shape) for row, shape in rows if _noise_of(row) in self._choice.noises]
            rows = own or (
                rows if SPORT.key in self._choice.noises else []
            )  # not all name their sport
        has_own = any(self._is_on_plants_site(shape) for _, shape in rows)
        for kind, name, labels in _SOURCES:
            shapes = (
                DrawnShape(shape, name + self._ending(row, shape, has_own), row["name"], rank=7)
                for row, shape in rows
                if shape.type() == kind
            )
            yield from self._themes(name, shapes, labels, unnamed=None)

    def _ending(self, source: ResultRow, shape: QgsGeometry, has_own: bool) -> str:
        """What a source's entry in the legend adds to its shape."""
        if _noise_of(source) == SPORT.key:
            return " (Sport)"
        return " (Vorbelastung)" if has_own and not self._is_on_plants_site(shape) else ""

    def _is_on_plants_site(self, shape: QgsGeometry) -> bool:
        site = self._study.plan_shape
        return self._study.outline.purpose == "anlage" and bool(site and site.intersects(shape))


def barrier_label(row: ResultRow, line: QgsGeometry) -> str:
    """A barrier's name, and beneath it its height with its reference, its length and its foot."""
    length = f"l = {german.number(line.length(), 0)} m"
    width = _foot_width(row)
    foot = f"Fuß {german.number(width, 1)} m breit" if width else ""
    return german.joined(
        "\n", row["name"], german.joined(", ", _height_of(row, True), length, foot)
    )


def berm_foot(barrier: ResultRow, line: QgsGeometry) -> list[DrawnShape]:
    """The land that a berm takes on level ground; none for a wall, or an unknown height."""
    width = _foot_width(barrier)
    return [DrawnShape(line.buffer(width / 2, 8), sheet_symbols.BERM_FOOT)] if width else []


def _foot_width(barrier: ResultRow) -> float | None:
    height = barrier.number("hoehe")
    is_above_ground = _key(barrier, "h_bezug") in ("", "gelaende") and barrier["z_abs"] is None
    if _key(barrier, "art") != "wall" or not height or not is_above_ground:
        return None
    return foot_width(height, barrier.number("neigung"), barrier.number("krone"))


def _height_of(barrier: ResultRow, names_ground: bool = False) -> str:
    if (top := barrier.number("z_abs")) is not None:
        return f"Oberkante {german.number(top)} m absolut"
    if not (height := barrier.number("hoehe")):
        return ""
    reference = _REFERENCES.get(_key(barrier, "h_bezug"), "über Gelände" if names_ground else "")
    return german.joined(" ", f"h = {german.number(height)} m", reference)


def _key(barrier: ResultRow, name: str) -> str:
    """What a barrier's field says, however it is spelled; empty if it says nothing known."""
    [field] = (field for field in BARRIERS.fields if field.name == name)
    try:
        return field.read(barrier[name]) or ""
    except InputError:
        return ""


def _noise_of(source: ResultRow) -> str:
    return SPORT.key if "sportart" in source.values else COMMERCIAL.key


def outline_of(geometry: QgsGeometry) -> QgsGeometry:
    """An area's boundary, or the line itself."""
    is_area = geometry.type() == _KINDS.PolygonGeometry
    return QgsGeometry(geometry.constGet().boundary()) if is_area else geometry
