"""What a plan fixes under § 9 (1) no. 24 BauGB in its variant, and what that leaves open."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from qgis.core import QgsGeometry

from ....algorithms.quotas.case_law import COMMERCIAL_TYPES
from ....algorithms.rules.precautions import OUTDOOR_AREAS, VENTILATION, Precaution
from ....algorithms.rules.protection import ON_BORDER
from ....algorithms.tables.din4109 import RANGES
from ..cells import FINE_CELLS
from ..results import Result
from ..roles import Role
from ..rows import ResultRow
from ..sheets.objects import outline_of
from ..study import Study
from .barriers import Barrier
from .findings import is_exceeded
from .plan_area import PlanArea
from .selection import flagged, having
from .variants import BUILDINGS, NOTICEABLE, by_area, changes_in

_EXTERIOR: tuple[Role, ...] = ("ranges", "la", "exterior")  # the first that a study has counts
_NEGLIGIBLE = 1.0  # m² of an area, or m of a line
_STRIP = 10.0  # m


class Precautions:
    """The templates' `precautions`. Nothing here depends on the order of the results."""

    def __init__(self, study: Study, plan: PlanArea, barriers: Sequence[Barrier]) -> None:
        self._study = study
        self._plan = plan
        fixed_variant = study.outline.fixed_variant
        standing = [barrier for barrier in barriers if fixed_variant in barrier.variants]
        self.barriers = [one for one in standing if one.is_new or one.touches_plan]
        self.presumed_barriers = [one for one in standing if one not in self.barriers]
        self.ranges = next(filter(None, map(study.fixed, _EXTERIOR)), [])
        self.editions = sorted({result.edition for result in self.ranges}, reverse=True)

    @property
    def lacks_barriers(self) -> bool:
        """Whether the levels rest on walls or berms that the report was not given."""
        results = self._study.fixed(*_EXTERIOR, "assessment", "map", "levels")
        runs = (run for result in results for run in result.record.propagations())
        has_any = any(run.inputs.get("BARRIERS", {}).get("features") for run in runs)
        return has_any and not self._study.of("BARRIERS")

    @property
    def presumed_changes(self) -> list[tuple[str, list[str]]]:
        """What else the variant changes that may lower the levels: the sorts with their names."""
        counts_buildings = not all(result.case.without_planned for result in self.ranges)
        found = []
        for change in changes_in(self._study, self._study.outline.fixed_variant):
            if change.sort == BUILDINGS:
                names = change.added + change.altered if counts_buildings else []
            else:
                names = change.altered + change.removed
            if names:
                found.append((change.sort, names))
        return found

    @cached_property
    def _areas(self) -> list[ResultRow]:
        """Those in the plan that have an area type."""
        study = self._study
        plan = study.plan_shape
        return [
            row
            for row, shape in study.placed(*study.first_of("AREAS", "PLAN_AREA"))
            if row["gebiet"] and row.is_in(study.outline.fixed_variant)
            if plan is None or shape.makeValid().intersection(plan).area() > _NEGLIGIBLE
        ]

    @property
    def day_only_areas(self) -> list[str]:
        """The names of the plan's areas in which the night is not assessed."""
        return [f"„{row.place_name}“" for row in flagged(self._areas, "nur_tag")]

    @property
    def estates_without_homes(self) -> list[ResultRow]:
        """Those of them in which a clause can shut out dwellings, which are exceptions there."""
        return [row for row in flagged(self._areas, "nur_tag") if row.area_type in COMMERCIAL_TYPES]

    @property
    def other_day_only_areas(self) -> list[str]:
        """The names of the rest of them."""
        estates = [f"„{row.place_name}“" for row in self.estates_without_homes]
        return [name for name in self.day_only_areas if name not in estates]

    @property
    def is_day_only(self) -> bool:
        """Whether that holds for all of them."""
        return bool(self._areas) and len(self.day_only_areas) == len(self._areas)

    @property
    def shielded_areas(self) -> list[str]:
        """The names of the plan's areas that its variant makes quieter, if a study tells that."""
        study = self._study
        drawn = {row.ref.name for row in self._areas}
        rows = (
            row
            for figures in study.of("figures")
            for area in by_area(figures, study.outline.fixed_variant)
            for row in area
            if (row.number("mind_max") or 0) >= NOTICEABLE
        )
        names = list(dict.fromkeys(row.label for row in rows))
        is_known = study.outline.is_planned and drawn.issuperset(names)
        return [f"„{name}“" for name in names] if is_known else []

    @cached_property
    def coarsely_mapped(self) -> list[Barrier]:
        """The barriers so near to the drawn ranges that the maps' cells blur their two sides."""
        spacing = self.spacing
        drawn = [shape for _, shape in self._study.placed(*self._study.fixed("ranges"))]
        plan = self._study.plan_shape
        drawn = drawn if plan is None else [shape.makeValid().intersection(plan) for shape in drawn]
        return [
            barrier
            for barrier in (*self.barriers, *self.presumed_barriers)
            if spacing > FINE_CELLS
            if any(0 <= barrier.shape.distance(shape) < spacing for shape in drawn)
        ]

    @property
    def spacing(self) -> float:
        """The size in m of the coarsest cells behind the ranges; 0 without any."""
        sizes = (size for result in self.ranges for size in result.record.values_of("SPACING"))
        return max(sizes, default=0.0)

    def unshielded(self, result: Result) -> list[ResultRow]:
        """The plan's receivers that lie in the strip between its border and a fixed barrier."""
        plan = self._study.plan_shape
        if plan is None or not self._study.outline.is_fixed(result.case):
            return []
        middle = plan.pointOnSurface()
        return [
            row
            for row, point in self._study.placed(self._plan.only_inside(result))
            if any(point.shortestLine(middle).crosses(one.shape) for one in self._on_the_edge)
        ]

    @cached_property
    def _on_the_edge(self) -> list[Barrier]:
        """Those along the plan's border, beyond which only a strip is left."""
        border = outline_of(self._study.plan_shape)
        return [one for one in self.barriers if border.buffer(_STRIP, 2).contains(one.shape)]

    @property
    def lacks_ranges(self) -> bool:
        """Whether only other variants have Lärmpegelbereiche."""
        return not self.ranges and bool(self._study.of(*_EXTERIOR))

    @cached_property
    def range_names(self) -> list[str]:
        """The Lärmpegelbereiche within the building limits; without those, all that occur."""
        reached = [self._plan.ranges_on_building_land(result) for result in self.ranges]
        found = reached if all(reached) else list(map(self._plan.range_shares, self.ranges))
        return [name for name in RANGES if any(name in own for own in found)]

    @property
    def leaves_out_ranges(self) -> bool:
        """Whether further ones lie outside the building limits."""
        shares = map(self._plan.range_shares, self.ranges)
        return any(name not in self.range_names for own in shares for name in own)

    @property
    def heights(self) -> list[float]:
        """Those of the maps behind the ranges, in m."""
        return sorted({height for result in self.ranges for height in result.case.heights})

    @property
    def leaves_out_plants(self) -> bool:
        """Whether the study knows of plants or quotas, which its ranges do not count."""
        study = self._study
        has_plants = any("commercial" in result.case.kinds for result in study.results)
        without = (
            "commercial" not in result.record.noises
            and not result.record.settings.get("GUIDE_VALUE")
            for result in self.ranges
            if result.record
        )
        return (has_plants or bool(study.of("quotas", "sources"))) and any(without)

    @cached_property
    def has_bare_land(self) -> bool:
        """Whether some land that may be built on lies in none of the drawn ranges."""
        study = self._study
        drawn = [shape.makeValid() for _, shape in study.placed(*study.fixed("ranges"))]
        if not drawn:
            return False
        covered = QgsGeometry.unaryUnion(drawn).buffer(ON_BORDER, 2)
        for row, shape in study.placed(*study.first_of("BUILDING_LINES", "AREAS", "PLAN_AREA")):
            land = shape.makeValid()
            if study.plan_shape is not None:
                land = land.intersection(study.plan_shape)
            bare = land.difference(covered)
            size = bare.area() if shape.area() > 0 else bare.length()
            if row.is_in(study.outline.fixed_variant) and size > _NEGLIGIBLE:
                return True
        return False

    @cached_property
    def ventilation_limit(self) -> float | None:
        """The level at night above which bedrooms need vents, if the plan area has such a place."""
        return self._drawn_limit(VENTILATION) or self._lowest_limit(
            VENTILATION, "gw_nacht", "lueftung"
        )

    @cached_property
    def outdoor_limit(self) -> float | None:
        """The level by day above which balconies need a screen, if it has such a place."""
        return self._drawn_limit(OUTDOOR_AREAS) or self._lowest_limit(
            OUTDOOR_AREAS, "gw_tag", "awb_laut"
        )

    @property
    def has_undrawn_areas(self) -> bool:
        """Whether vents or screens are due on land that no result outlines."""
        due = ((VENTILATION, self.ventilation_limit), (OUTDOOR_AREAS, self.outdoor_limit))
        return any(limit and not self._drawn_limit(precaution) for precaution, limit in due)

    @property
    def traffic_methods(self) -> list[str]:
        """The standards by which the traffic noise was computed."""
        results = (*self._traffic(), *self._study.fixed("precaution_areas"))
        runs = (run for result in results for run in result.record.propagations())
        return sorted({run.method for run in runs if run.has_traffic_noise})

    @property
    def unsolved(self) -> list[Result]:
        """The assessments of plants and sport that are exceeded, which windows cannot mend."""
        results = self._study.fixed("assessment", "sport_assessment")
        return [
            result
            for result in results
            if result.case.part == "noise"
            and result.record.has_plant_noise
            and is_exceeded(self._plan, result)
        ]

    def _traffic(self) -> list[Result]:
        return [
            one for one in self._study.fixed("assessment") if one.record and one.is_traffic_plan
        ]

    def _drawn_limit(self, precaution: Precaution) -> float | None:
        study = self._study
        plan = study.plan_shape
        limits = (
            row["pegel"]
            for row, area in study.placed(*study.fixed("precaution_areas"))
            if row["vorkehrung"] == precaution.key
            if (area if plan is None else area.makeValid().intersection(plan)).area() > _NEGLIGIBLE
        )
        return min(limits, default=None)

    def _lowest_limit(self, precaution: Precaution, value: str, flag: str) -> float | None:
        limits = []
        for result in self._traffic():
            loud = flagged(having(self._plan.only_inside(result).rows, value), flag)
            if any(row["gw_nacht"] is not None or row.flag("awb") for row in loud):
                limits.append(result.record.settings[precaution.limit.name])
        return min(limits, default=None)
