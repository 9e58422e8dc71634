"""The model's walls and berms, as a report describes them and a plan fixes them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsGeometry

from ....algorithms.core.periods import BANDS
from ....algorithms.model.barriers import BERM_CROWN, BERM_SLOPE, GROUND, SUPPORT, foot_width
from ....algorithms.model.feature import BASE_VARIANT, Feature
from ....algorithms.quotas.plan_proof import SLIVER
from ....algorithms.schema import layers
from .. import german
from ..records import variant_title
from ..rows import ResultRow
from ..study import Study

_REFERENCES = {
    GROUND: "dem Gelände",
    "strasse": "der Fahrbahn",
    "schiene": "der Schienenoberkante",
    SUPPORT: "der Unterlage (Wallkrone, Dach oder Brücke)",
}
_NOTABLE_DETOUR = 0.1  # m


@dataclass(frozen=True)
class Barrier:
    """A wall or a berm. Lengths are in m, and its ends in the study's CRS."""

    feature: Feature
    shape: QgsGeometry
    variants: tuple[str, ...]  # those of the study that have it
    length_outside: float | None  # of the plan area; None without one
    height_system: str

    @property
    def is_berm(self) -> bool:
        """Whether it is of earth."""
        return self.feature["art"] == "wall"

    @property
    def title(self) -> str:
        """As 'Lärmschutzwall „Süd“'."""
        ref = self.feature.ref
        kind = "Lärmschutzwall" if self.is_berm else "Lärmschutzwand"
        if not ref.name:
            return f"{kind} Nr.\xa0{ref.id}"
        return ref.name if ref.name.startswith(kind) else f"{kind} „{ref.name}“"

    @property
    def is_new(self) -> bool:
        """Whether the base case lacks it."""
        return not self.feature.is_in(BASE_VARIANT)

    @property
    def length(self) -> float:
        """Along its axis."""
        return self.shape.length()

    @property
    def touches_plan(self) -> bool:
        """Whether any of it lies in the plan area."""
        return self.length_outside is not None and self.length_outside < self.length - SLIVER

    @property
    def ends(self) -> list[tuple[float, float]]:
        """The easting and northing of its start and its end."""
        first, *_, last = self.shape.vertices()
        return [(first.x(), first.y()), (last.x(), last.y())]

    @property
    def is_bent(self) -> bool:
        """Whether its ends alone do not tell its course."""
        return self.length - math.dist(*self.ends) >= _NOTABLE_DETOUR

    @property
    def top(self) -> str:
        """Its height with what that counts from, as '4 m über dem Gelände'."""
        feature = self.feature
        if feature["z_abs"] is None and feature["hoehe"] is not None:
            return f"{german.metres_listed([feature['hoehe']])} über {height_reference(feature)}"
        drawn = np.vstack(feature.parts)[:, 2]
        heights = drawn if feature["z_abs"] is None else np.array([feature["z_abs"]])
        span = dict.fromkeys(german.number(height) for height in (heights.min(), heights.max()))
        return f"{' bis '.join(span)}\xa0m über Normalhöhennull ({self.height_system})"

    @property
    def is_above_ground(self) -> bool:
        """Whether its height counts from the ground, which works may change."""
        feature = self.feature
        is_relative = feature["z_abs"] is None and feature["hoehe"] is not None
        return is_relative and feature.value_or("h_bezug", GROUND) == GROUND

    @property
    def build(self) -> str:
        """A berm's slope and crown, or what a wall absorbs; empty for one that reflects."""
        feature = self.feature
        if self.is_berm:
            slope = german.number(feature.value_or("neigung", BERM_SLOPE))
            crown = german.metres_listed([feature.value_or("krone", BERM_CROWN)])
            build = f"Böschungsneigung 1:{slope}, Kronenbreite {crown}"
            if not self.is_above_ground:
                return build
            foot = foot_width(feature["hoehe"], feature["neigung"], feature["krone"])
            return f"{build}, Fußbreite in ebenem Gelände {german.metres_listed([foot])}"
        sides = (("verlust", ""), ("verlust_l", " links"), ("verlust_r", " rechts"))
        losses = [
            f"Reflexionsverlust{side} {german.number(feature[name])}\xa0dB"
            for name, side in sides
            if feature[name] is not None
        ]
        return ", ".join(losses)

    @property
    def reflects(self) -> bool:
        """Whether it is a wall for which no absorption is given."""
        has_bands = any(self.feature[f"alpha_{band}"] is not None for band in BANDS)
        return not (self.is_berm or self.build or has_bands)

    @property
    def row(self) -> ResultRow:
        """Its row of a table."""
        start, end = (" / ".join(german.number(value, 0) for value in end) for end in self.ends)
        is_in_all = not self.feature["variante"]
        cells = {
            "name": self.title,
            "varianten": None if is_in_all else ", ".join(map(variant_title, self.variants)),
            "anfang": start,
            "ende": end,
            "laenge": self.length,
            "oberkante": self.top,
            "bauart": "reflektierend" if self.reflects else self.build or None,
        }
        return ResultRow.of(cells)


def height_reference(barrier: Feature) -> str:
    """What a barrier's height counts from, after 'über'."""
    [field] = (field for field in layers.BARRIERS.fields if field.name == "h_bezug")
    key = field.read(barrier["h_bezug"]) or GROUND
    if barrier["h_strasse"] and key not in (GROUND, SUPPORT):
        return f"{_REFERENCES[key]} von „{barrier['h_strasse']}“"
    return _REFERENCES[key]


def _has_top(barrier: Feature) -> bool:
    """Whether a calculation can have counted it."""
    if not barrier.parts:
        return False
    if barrier["z_abs"] is None and barrier["hoehe"] is not None:
        return barrier["hoehe"] > 0
    return barrier["z_abs"] is not None or bool(np.isfinite(np.vstack(barrier.parts)[:, 2]).all())


def barriers_of(study: Study) -> list[Barrier]:
    """Those of the layer BARRIERS that any variant of the study has."""
    plan = None if study.plan_shape is None else study.plan_shape.buffer(SLIVER, 2)
    height_system = study.run.text("HEIGHT_SYSTEM") or "DHHN2016"
    barriers = []
    for layer in study.of("BARRIERS"):
        shapes = {row.ref: shape for row, shape in study.placed(layer)}
        for feature in study.features(layer, layers.BARRIERS):
            variants = tuple(filter(feature.is_in, study.outline.variants))
            if variants and _has_top(feature):
                shape = shapes[feature.ref]
                outside = None if plan is None else max(shape.difference(plan).length(), 0.0)
                barriers.append(Barrier(feature, shape, variants, outside, height_system))
    return barriers
