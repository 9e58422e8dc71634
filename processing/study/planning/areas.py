"""The areas whose types decide on the values that a study's levels are compared with."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from qgis.core import QgsGeometry

from ....algorithms.core.notices import hint, warning
from ....algorithms.quotas.protected import OWN_TYPES
from ....algorithms.rules.protection import ON_BORDER, says_protection
from ....algorithms.schema import commercial, results
from ..steps.extracts import Extract, ExtractRow, only_polygons, stack
from .brief import flat_shape
from .plan import Plan, names_of, once_per_variant
from .snapshot import in_variant

USUAL_AREA_TYPE = "WA"  # of a plan that names none
USUAL_ZONE = "GE"  # of a part area that names none
_GRAZED = 0.05  # areas that cover less of a plan are its neighbours', drawn a little too wide
_SLIVER = 1.0  # m²; what is smaller stems from drawing, and is no area


def part_areas_of(plan: Plan) -> Extract:
    """The part areas that lie in the study's shape, in all variants."""
    return plan.table("PART_AREAS").where(lambda row: overlaps(row, plan.brief.shape))


def overlaps(row: ExtractRow, shape: QgsGeometry) -> bool:
    """Whether a polygon has more in common with a shape than an edge."""
    return row.shape.intersects(shape) and flat_shape(row).intersection(shape).area() > _SLIVER


def union_of(table: Extract) -> QgsGeometry:
    """All polygons of a table as one."""
    return QgsGeometry.unaryUnion([flat_shape(row) for row in table.rows])


@once_per_variant
def typed_areas(plan: Plan, variant: str) -> Extract:
    """The project's areas, and what stands in for them where they leave the study open."""
    areas = in_variant(plan.table("AREAS"), variant).narrowed(commercial.AREAS)
    return with_further(areas, stand_in_areas(plan, variant))


def with_further(areas: Extract, *further: Extract) -> Extract:
    """The project's areas, followed by the rows of other tables."""
    if not any(further):
        return areas
    both = stack(areas.name, [areas, *filter(len, further)], keeps_ids=True)
    return replace(both, origin=areas.origin)


@once_per_variant
def stand_in_areas(plan: Plan, variant: str) -> Extract:
    """Part areas, building limits and the study's own shape, as far as no area covers them."""
    areas = in_variant(plan.table("AREAS"), variant)
    typed = areas.where(lambda row: says_protection(row.feature))
    reach = plan.surroundings.boundingBox()
    covered = union_of(typed.where(lambda row: row.shape.boundingBox().intersects(reach)))
    rows = []
    for name, area_type, shape in _stand_ins(plan, variant, covered):
        rest = _uncovered(shape, covered)
        if rest.area() > _SLIVER:
            rows.append(({"name": name, "gebiet": area_type}, rest))
            covered = shape if covered.isEmpty() else covered.combine(shape)
    return plan.new_table(areas.name, rows)


def _uncovered(shape: QgsGeometry, covered: QgsGeometry) -> QgsGeometry:
    return only_polygons(shape if covered.isEmpty() else shape.difference(covered))


def _stand_ins(
    plan: Plan, variant: str, covered: QgsGeometry
) -> list[tuple[str, str, QgsGeometry]]:
    """The name, type and shape of what serves as an area where the project has none."""
    brief = plan.brief
    if brief.purpose != "bauleitplan":
        whole_map = QgsGeometry.fromRect(plan.surroundings.boundingBox())
        return [("Umgebung", brief["gebiet"], whole_map)] if brief["gebiet"] else []

    zone = brief["gebiet"] if brief["gebiet"] in OWN_TYPES else USUAL_ZONE
    rows = [
        *in_variant(part_areas_of(plan), variant).rows,
        *_building_lines_in(plan, variant).where(lambda row: row["gebiet"]).rows,
    ]
    found = [(row.feature.ref.label, row["gebiet"] or zone, flat_shape(row)) for row in rows]
    if brief["gebiet"]:
        return [*found, ("Plangebiet", brief["gebiet"], brief.shape)]
    open_share = _uncovered(brief.shape, covered).area() / brief.shape.area()
    if found or open_share < 1 - _GRAZED:
        return found
    plan.assume(
        warning(
            "study.assumed_area_type",
            "The plan has no area type, so it is assessed as {area_type}.",
            "Draw its areas in 'gebiete', or fill the study's 'gebiet'.",
            area_type=USUAL_AREA_TYPE,
        )
    )
    return [("Plangebiet", USUAL_AREA_TYPE, brief.shape)]


def _building_lines_in(plan: Plan, variant: str) -> Extract:
    lines = in_variant(plan.table("BUILDING_LINES"), variant)
    return lines.where(lambda row: overlaps(row, plan.brief.shape))


def leave_out_untyped_land(plan: Plan) -> None:
    """Name the land of a plan that may be built on, and lies in no area."""
    variant = plan.fixed_variant
    covered = union_of(within_plan(plan, typed_areas(plan, variant)))
    open_land = _uncovered(plan.brief.shape, covered)
    lines = _building_lines_in(plan, variant)
    untyped = lines.where(lambda row: overlaps(row, open_land))
    share = 100 * open_land.area() / plan.brief.shape.area()
    if untyped:
        open_lines = warning(
            "study.building_lines_untyped",
            "These building limits reach beyond all areas with a type: {names}. There nothing is "
            "assessed, and no Lärmpegelbereich is fixed.",
            "Fill their 'gebiet', or widen the areas in 'gebiete'.",
            names=names_of(untyped),
        )
        plan.leave_out(open_lines)
    elif share >= 1:
        open_plan = hint(
            "study.land_untyped",
            "{share:.0f} % of the plan lie in no area with a type, and are not assessed.",
            "If that land may be built on, draw it in 'gebiete'.",
            share=share,
        )
        plan.leave_out(open_plan)


def within_plan(plan: Plan, areas: Extract) -> Extract:
    """The parts of the areas that lie in the study's shape, and have values."""
    shape = plan.brief.shape
    inside = areas.where(lambda row: says_protection(row.feature) and overlaps(row, shape))
    cut = reshaped(plan, inside, lambda row: flat_shape(row).intersection(shape))
    return cut.narrowed(results.ZONES)


def reshaped(plan: Plan, areas: Extract, shape_of: Callable[[ExtractRow], QgsGeometry]) -> Extract:
    """The areas with other shapes in the project's CRS, but for those of which nothing is left."""
    shapes = ((row, only_polygons(shape_of(row))) for row in areas.rows)
    rows = (replace(row, geometry=new, shape=new) for row, new in shapes if not new.isEmpty())
    polygons = plan.plan_area.geometry_type
    return replace(areas, rows=tuple(rows), geometry_type=polygons, crs=plan.snapshot.crs)


def has_values(row: ExtractRow, areas: Extract) -> bool:
    """Whether a receiver, a building or a building limit has an area type: its own or an area's."""
    typed = (area for area in areas.rows if says_protection(area.feature))
    in_area = (0 <= area.shape.distance(row.shape) <= ON_BORDER for area in typed)
    return says_protection(row.feature) or any(in_area)
