"""What one map shows, and the parts that all kinds of sheet are composed of."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from qgis.core import QgsRectangle

from ...noise_kinds import COMMERCIAL
from ...styles.levels import LEVEL_CLASSES
from .. import german
from ..cells import FINE_CELLS
from ..results import Result
from ..roles import Role
from ..study import Study
from . import points, rasters, scales
from .limit_lines import limit_lines, values_without_a_line
from .objects import ModelObjects, ObjectChoice, SharedThemes
from .themes import Theme
from .views import View, state_of, topic_of, view_of

MARGIN = 0.07  # around objects, for their labels; a share of the longer side
QUOTA_POINTS: tuple[Role, ...] = ("additions", "headroom", "plan_values")
POINT_RESULTS: tuple[Role, ...] = (
    *points.VERDICTS,
    "levels",
    "sport_levels",
    "exterior",
    "comparison",
    *QUOTA_POINTS,
)


@dataclass
class Content:
    """What a sheet, or one of its panels, says and draws, before it has a scale and a number."""

    title: str
    topic: str
    facts: list[str]
    themes: list[Theme]  # from the top of the map down
    extent: QgsRectangle
    results: list[Result] = field(default_factory=list)  # none on the site plan
    view: View = field(default_factory=View)
    state: str = ""  # of the planned buildings
    # Wordings of one more fact, the fullest first. A sheet takes the first that its panels share.
    wordings: list[str] = field(default_factory=list)
    series: Hashable = None  # contents of one series may share a sheet
    picture: bytes | None = None  # a PNG in the map's place, which then only shows where it lies


class Composer:
    """Puts results together with the model's objects. Sheets share the layers of those."""

    def __init__(self, study: Study, shows_all: bool) -> None:
        """`shows_all` if the user has asked for a kind of sheet, and so wants each of them."""
        self.study = study
        self.shows_all = shows_all
        self._objects: dict[ObjectChoice, list[Theme]] = {}
        self._shared: SharedThemes = {}

    def objects(self, choice: ObjectChoice) -> list[Theme]:
        """The themes of some of the model's objects."""
        if choice not in self._objects:
            self._objects[choice] = list(ModelObjects(self.study, choice, self._shared).themes())
        return self._objects[choice]

    def objects_of(self, result: Result, names_areas: bool = False) -> list[Theme]:
        """The objects that a result was computed with."""
        record = result.record
        noises = tuple(record.noises) if record else None
        return self.objects(
            ObjectChoice(result.case.variant, record.without_planned, noises, names_areas)
        )

    @cached_property
    def receivers(self) -> list[Theme]:
        """The receivers of the model, or else of all results that the user gave."""
        study = self.study
        of_results = [] if study.outline.is_planned else study.of(*POINT_RESULTS)
        return points.receivers(study, study.of("RECEIVERS") or of_results)

    def extent(self, results: Iterable[Result], margin: float = MARGIN) -> QgsRectangle | None:
        """The box around results; None if none of them has a place."""
        boxes = [self.study.local_crs.box(one.footprint) for one in results if one.footprint]
        return scales.around(boxes, margin) if boxes else None

    def _blurs_barriers(self, result: Result) -> bool:
        """It looks at all variants, so that their maps can share a sheet."""
        has_barriers = any(layer.rows for layer in self.study.of("BARRIERS"))
        is_coarse = any(size > FINE_CELLS for size in result.record.values_of("SPACING"))
        return has_barriers and is_coarse and result.role != "quota_map"

    def of_map(
        self,
        result: Result,
        title: str,
        themes: list[Theme],
        *facts: str,
        names_areas: bool = False,
    ) -> Content:
        """The content of a result that covers an area. Its themes lie beneath the objects."""
        record = result.record
        spacing = german.metres_listed(record.values_of("SPACING"))
        height = german.metres_listed(result.case.heights)
        grid = spacing and f"Raster {spacing}"
        if self._blurs_barriers(result):
            facts = (*facts, "An Wand und Wall löst das Raster den Pegelsprung nicht auf.")
        content = self._of(result, title, [*self.objects_of(result, names_areas), *themes], facts)
        content.extent = self.extent([result], margin=0)
        content.wordings = [german.joined(", ", grid, height and f"{height} über Gelände"), grid]
        place = content.extent.toString(0)
        content.series = (title, content.topic, content.state, grid, place, *content.facts)
        if result.raster and np.isnan(result.raster.grid.levels).all():
            content.facts.insert(0, "Das Raster enthält keinen Pegel.")
            content.series = None
        return content

    def of_level_map(self, result: Result, title: str, heading: str) -> Content:
        """The content of a level raster or its isophones, with limit lines and receivers."""
        study = self.study
        if result.raster:
            bands = rasters.bands(study, result, LEVEL_CLASSES, heading)
        else:
            bands = rasters.given_bands(study, result, heading)
        lines = [*limit_lines(study, result), *rasters.fine_lines(study, result)]
        content = self.of_map(result, title, lines + bands)
        content.themes = self.receivers + content.themes
        content.facts.append(values_without_a_line(study, result))
        if COMMERCIAL.key in result.record.noises and result.when == "tags":
            content.facts.append(_rest_period_fact(result))
        return content

    def of_points(self, result: Result, title: str, themes: list[Theme], *facts: str) -> Content:
        """The content of a result at receivers. Its themes lie above the objects."""
        shown = [result]
        if not result.at_facades:
            shown += self.study.of("PLAN_AREA")
            if result.record.has_plant_noise:
                shown += self.study.of("SOURCES", "sources")
        content = self._of(result, title, [*themes, *self.objects_of(result)], facts)
        content.extent = self.extent(shown)
        return content

    def _of(self, result: Result, title: str, themes: list[Theme], facts: Iterable[str]) -> Content:
        methods = german.listed(result.record.methods)
        return Content(
            title=title,
            topic=topic_of(result, self.study.outline.purpose),
            facts=list(filter(None, (*facts, methods and f"Berechnung: {methods}"))),
            themes=themes,
            extent=QgsRectangle(),
            results=[result],
            view=view_of(result),
            state=state_of(result),
        )


def _rest_period_fact(result: Result) -> str:
    """A limit line of a residential area is too favourable where the cells lack its surcharge."""
    if any(result.record.values_of("AREA_TYPE")):
        return "Tags mit Ruhezeitenzuschlag je nach Gebietsart"
    if any("AREAS" in run.inputs for run in result.record.propagations()):
        return "Ruhezeitenzuschlag nur innerhalb der Gebiete, die ihn haben"
    return "Ohne Ruhezeitenzuschlag; in Wohngebieten kann der Pegel tags höher sein"
