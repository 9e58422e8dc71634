"""A model that is put through the steps of a calculation, and goes on after each error."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from qgis.core import QgsRectangle

from ...algorithms.findings import FeatureError, Findings, InputError, Origin
from ...algorithms.model.feature import Feature
from ...algorithms.model.plausibility import corners_of
from ...algorithms.scene.terrain import Terrain
from ..io.frame import Footprint, Frame, distance_between
from ..io.model import LARGEST_MODEL, Model

FAR_APART = 1000.0  # m between a layer and all others
T = TypeVar("T")
Step = Callable[[Mapping[str, list[Feature]], Findings], T]


class CheckedModel(Model):
    """Its run's findings must be a `Checklist`."""

    lacks_terrain = False  # it was given, but is of no use

    def _frame(self, places: Sequence[Footprint | None], grid: Footprint | None) -> Frame:
        """Of the most layers that fit together. The others are reported, and left out."""
        given = [place for place in places if place]
        self.strays: dict[str, Footprint] = {}
        best: dict[str, InputError] | None = None
        findings, self._run.findings = self._run.findings, Findings()
        raster, self._raster = self._raster, None
        for first in given:
            kept: list[Footprint] = []
            errors = {}
            for place in (first, *(other for other in given if other is not first)):
                try:
                    super()._frame([*kept, place], grid)
                    kept.append(place)
                except InputError as error:
                    errors[place.name] = error
            best = errors if best is None or len(errors) < len(best) else best
            if not best:
                break
        self._run.findings, self._raster = findings, raster
        for name, misfit in (best or {}).items():
            findings.refuse(misfit)
            self.strays[name] = next(place for place in given if place.name == name)
        self.layers = {
            k: layer for k, layer in self.layers.items() if layer.name not in self.strays
        }
        given = [place for place in given if place.name not in self.strays]
        try:
            return super()._frame(given, grid)
        except InputError as error:
            findings.refuse(error)
            self._raster, self.lacks_terrain = None, True
            return super()._frame(given, grid)

    @cached_property
    def ground(self) -> Terrain:
        try:
            whole = self.frame.box(self._raster.footprint) if self._raster else None
            return super().terrain(self.extent() or whole)
        except InputError as error:
            self._run.findings.refuse(error)
            self._raster, self.lacks_terrain = None, True
            return Terrain.flat()

    def terrain(self, focus: QgsRectangle | None) -> Terrain:
        return self.ground

    @property
    def raster(self) -> Any:
        return self._raster

    @cached_property
    def present(self) -> dict[str, list[Feature]]:
        """By parameter, the features of the variant that are still in play."""
        found: dict[str, list[Feature]] = {}
        for key in self.layers:
            found.setdefault(key.split(" ")[0], []).extend(super().in_variant(key))
        return found

    def in_variant(self, name: str) -> list[Feature]:
        return self.present.get(name, [])

    def leave_out_stray_features(self) -> None:
        """Those that make the model wider than a calculation allows."""
        whole = self.extent()
        if whole is None or max(whole.width(), whole.height()) <= LARGEST_MODEL:
            return
        placed = [f for features in self.present.values() for f in features if f.parts]
        middle = np.median([corners_of(feature)[0] for feature in placed] or [(0, 0)], 0)
        for feature in placed:
            if np.abs(corners_of(feature) - middle).max() > LARGEST_MODEL / 2:
                problem = "it reaches far beyond the rest of the model. Move it, or delete it."
                self._run.findings.refuse(feature.origin.error(problem))
                self._drop(feature.origin)

    def check_layers_meet(self) -> None:
        boxes = {v.name: self.frame.box(v.footprint) for v in self.layers.values() if v.footprint}
        for name, box in boxes.items():
            gaps = [distance_between(box, other) for key, other in boxes.items() if key != name]
            if min(gaps, default=0.0) > FAR_APART:
                self._run.findings.warn(
                    f"Layer '{name}' overlaps no other layer; the nearest is "
                    f"{min(gaps) / 1000:.1f} km away. Check its CRS, and that it is for this site."
                )

    def passed(
        self,
        step: Step[T],
        names: Sequence[str],
        stand_in: Mapping[str, Any] | None = None,
    ) -> T | None:
        """What a step gives for the features of these layers that have no error.

        A faulty feature of the first layer stays with the values of `stand_in`, so that its place
        is still checked.
        """
        findings, sifted = self._run.findings, False
        while True:
            self._run.progress.check()
            try:
                return step({name: self.in_variant(name) for name in names}, findings)
            except FeatureError as error:
                findings.refuse(error)
                if not sifted:
                    self._sift(step, names, stand_in)
                elif not self._drop(error.origin):
                    return None
                sifted = True
            except InputError as error:
                if any(map(self.in_variant, names)) and not sifted:
                    findings.refuse(error)
                return None

    def _sift(self, step: Step[Any], names: Sequence[str], stand_in: Any) -> None:
        """Try each feature alone; all together would have to start anew after every error."""

        def error_of(name: str, feature: Feature) -> FeatureError | None:
            self._run.progress.check()
            try:
                step({key: [feature] * (key == name) for key in names}, Findings())
            except InputError as error:
                if isinstance(error, FeatureError) and error.origin == feature.origin:
                    return error
            return None

        for name in names:
            kept = []
            for feature in self.in_variant(name):
                error = error_of(name, feature)
                if error is not None:
                    self._run.findings.refuse(error)
                    if stand_in is None or name != names[0]:
                        continue
                    feature = _standing_in(feature, stand_in)
                if error is None or error_of(name, feature) is None:
                    kept.append(feature)
            self.present[name] = kept

    def _drop(self, origin: Origin) -> bool:
        before = sum(map(len, self.present.values()))
        for name, features in self.present.items():
            self.present[name] = [f for f in features if f.origin != origin]
        return sum(map(len, self.present.values())) < before


def _standing_in(feature: Feature, values: Mapping[str, Any]) -> Feature:
    def flat(points: Any) -> Any:
        return [*map(flat, points)] if isinstance(points, list) else points * (1, 1, np.nan)

    kept = {name: feature[name] for name in ("name", "variante", "lage", "richtung")}
    return replace(feature, values=kept | dict(values), parts=flat(feature.parts))
