"""A result's features as sheets, tables and templates read them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from qgis.core import QgsGeometry

from ...algorithms.core.errors import FeatureRef, InputError
from ...algorithms.core.periods import PERIODS
from ...algorithms.model.facade_points import COMPASS
from ...algorithms.model.feature import Feature
from ...algorithms.schema.fields import Field, Flag, Number
from ...algorithms.schema.results import AREA_TYPE
from ..noise_kinds import ALL_PERIODS
from . import german
from .records import variant_title

_TEXT = Field("", "")
_NUMBER = Number("", "")
_FLAG = Flag("", "")
_SIDES = dict(
    zip(COMPASS, ("Nord", "Nordost", "Ost", "Südost", "Süd", "Südwest", "West", "Nordwest"))
)
# How `facade_receivers` and `area_receivers` end their points' names, and users theirs.
_FACADE_POINT = re.compile(rf" (?P<side>{'|'.join(COMPASS)}) (?P<number>\d+) (EG|\d+\.OG)")
_STOREY_ENDING = re.compile(r"(?<=\S)(,? (EG|\d+\. ?OG)| \([\d,]+ m\))$")


@dataclass
class ResultRow(Feature):
    """A feature with all its fields, by their names in lower case.

    Offices' templates use its public names, so they stay. A new one would hide a field from them.
    """

    # The properties that a table's column may name in place of a field.
    NAMED: ClassVar = (
        *("label", "serial", "storey", "area", "when", "variant"),
        *("place_name", "storey_or_height"),
    )
    geometry: QgsGeometry = None

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> ResultRow:
        """A row that stems from no layer. NaN counts as not given."""
        known = {
            name: value
            for name, value in values.items()
            if not (isinstance(value, float) and math.isnan(value))
        }
        return cls(FeatureRef("", 0, known.get("name")), known)

    @property
    def label(self) -> str:
        """The feature's name, or else its id."""
        return self.ref.label

    @cached_property
    def place_name(self) -> str:
        """A receiver's name without its storey or height, in words if it is a facade point's."""
        if not self.ref.name:
            return f"Nr.\xa0{self.ref.id}"
        if point := self._facade_point():
            building = self.text("gebaeude") or ""
            house = f"Gebäude Nr.\xa0{building}" if building.isdigit() else building
            return f"{house}, {_SIDES[point['side']]}seite, Punkt\xa0{point['number']}"
        return _STOREY_ENDING.sub("", self.label) if self.storey_or_height else self.label

    @property
    def point_number(self) -> str | None:
        """Which point it is along its edge or round its building, as the tables count them."""
        if point := self._facade_point():
            return point["number"]
        return None if self["rand_nr"] is None else str(self["rand_nr"])

    def _facade_point(self) -> re.Match[str] | None:
        building = self.text("gebaeude")
        return _FACADE_POINT.fullmatch(self.label.removeprefix(building)) if building else None

    @cached_property
    def storey_or_height(self) -> str | None:
        """A receiver's storey as '1.OG', or else its height as '4 m'."""
        height = self.number("hoehe")
        return self.storey or (None if height is None else german.metres_listed([height]))

    @property
    def serial(self) -> str:
        """The feature's id, by which warnings name it."""
        return str(self.ref.id)

    @property
    def storey(self) -> str | None:
        """The field 'geschoss' as 'EG' or '1.OG'."""
        level = self.number("geschoss")
        return None if level is None else german.storey(level)

    @property
    def area_type(self) -> str | None:
        """The key in the field 'gebiet', or what was typed there if it is no key."""
        try:
            return AREA_TYPE.read(self["gebiet"])
        except InputError:
            return self["gebiet"]

    @property
    def area(self) -> str | None:
        """The area type as a table prints it."""
        return self.area_type and german.short_area_name(self.area_type)

    @property
    def when(self) -> str | None:
        """The field 'zeit' as 'tags' or 'nachts'."""
        return ALL_PERIODS[self["zeit"]].german if self["zeit"] in ALL_PERIODS else None

    @property
    def variant(self) -> str | None:
        """The field 'variante' in words, as 'Bestand' or 'nicht Wall 5 m'."""
        only, never = self.named_variants()
        names = [*map(variant_title, only), *(f"nicht {variant_title(name)}" for name in never)]
        return ", ".join(names) or None

    def number(self, name: str) -> float | None:
        """A field as a number, also if it was typed as text."""
        value = self[name]
        return value if type(value) is float and math.isfinite(value) else self._read(_NUMBER, name)

    def pair(self, name: str) -> list[float | None]:
        """The numbers in the fields `name`_tag and `name`_nacht."""
        return [self.number(f"{name}_{period}") for period in PERIODS]

    def flag(self, name: str) -> bool | None:
        """A field as yes or no."""
        return self._read(_FLAG, name)

    def text(self, name: str) -> str | None:
        """A field as text."""
        return self._read(_TEXT, name)

    def _read(self, kind: Field, name: str) -> Any:
        try:
            return kind.read(self[name])
        except InputError as error:
            raise error.at(self.ref, name) from None
