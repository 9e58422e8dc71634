"""The part that a layer plays in a study, and how it is recognised. Templates name these roles."""

from __future__ import annotations

from collections.abc import Set
from typing import Literal, get_args

from ...algorithms.schema.fields import GeometryKind
from ..noise_kinds import NOISE_KINDS

_Emission = Literal["roads", "car_parks", "tracks", "trains", "spectra", "sources"]
_Levels = Literal["levels", "partial", "protocol", "map", "bands", "isolines"]
_Findings = Literal["assessment", "change", "plant_traffic", "conflicts", "limit_lines"]
_Insulation = Literal["exterior", "la", "ranges", "precaution_areas", "insulation"]
_Quotas = Literal["plan_values", "quotas", "headroom", "matrix", "quota_map", "proof"]
_Additions = Literal["sectors", "additions", "plan_proof", "area_values", "other_plans"]
_Variants = Literal["comparison", "difference", "shares", "figures", "side_by_side"]
_Measures = Literal["barrier", "shielded", "curve", "directions", "roses", "section"]
_Sport = Literal[
    "sport_levels", "sport_assessment", "sport_comparison", "sport_partial", "sport_sources"
]
# A layer that is no result goes by the name of its parameter.
_Plan = Literal["PLAN_AREA", "AREAS", "BUILDING_LINES", "RECEIVERS", "DETAILS"]
_Model = Literal["BUILDINGS", "BARRIERS", "ROADS", "JUNCTIONS", "CAR_PARKS", "TRACKS", "SOURCES"]
Role = Literal[
    _Emission,
    _Levels,
    _Findings,
    _Insulation,
    _Quotas,
    _Additions,
    _Variants,
    _Measures,
    _Sport,
    _Plan,
    _Model,
]
# What rests on a plan's quotas, or leads to them.
QUOTA_ROLES: tuple[Role, ...] = (*get_args(_Quotas), *get_args(_Additions))

_PROPAGATIONS = " ".join(kind.levels.id for kind in NOISE_KINDS)
# Each role with the algorithms that give it, its geometry (None for any) and its fields.
ROLES: tuple[tuple[Role, str, GeometryKind | None, str], ...] = (
    ("section", "section_map", "point", "schnitt station"),
    ("plan_proof", "quota_proof", "point", "ikz_tag resz_tag"),
    ("area_values", "quota_plan_values", "polygon", "pl_tag"),
    ("other_plans", "quota_plan_values", "polygon", "verfahren flaeche lw_tag"),
    ("sport_assessment", "assess_sport", "point", "gw_w_tag ue_w_tag"),
    ("sport_partial", "sport_levels", "table", "io quelle lr_w_tag"),
    ("sport_comparison", "compare_variants variant_levels", "point", "d_w_tag"),
    ("sport_levels", "sport_levels", "point", "lr_w_tag"),
    ("sport_sources", "sport_emission", None, "lwr_wt"),
    ("protocol", _PROPAGATIONS, "line", "io quelle ordnung"),
    ("partial", _PROPAGATIONS, "table", "io quelle lr_tag"),
    ("matrix", "quota_levels", "table", "io quelle delta_l"),
    ("sources", "commercial_emission", None, "lwg_tag lwr_tag"),
    ("shielded", "size_barrier", "point", "best_tag erfuellt"),
    ("insulation", "facade_insulation", None, "rw_ges"),
    ("proof", "quota_check", "point", "zul_tag erfuellt"),
    ("change", "substantial_change", "point", "wesentlich anspruch"),
    ("plant_traffic", "plant_traffic", "point", "massnahme d_tag"),
    ("exterior", "exterior_noise", "point", "la lpb"),
    ("comparison", "compare_variants variant_levels", "point", "d_tag"),
    ("assessment", "assess", "point", "gw_tag ue_tag"),
    ("additions", "quota_sectors", "point", "winkel zk_tag"),
    ("headroom", "quota_optimize quota_levels", "point", "ik_tag"),
    ("plan_values", "quota_plan_values", "point", "pl_tag"),
    ("levels", f"{_PROPAGATIONS} combine_levels", "point", "lr_tag"),
    ("sectors", "quota_sectors", "polygon", "von bis zk_tag"),
    ("quotas", "quota_optimize quota_proof", "polygon", "ek_tag"),
    ("ranges", "exterior_noise_map", "polygon", "lpb"),
    ("precaution_areas", "exterior_noise_map", "polygon", "vorkehrung pegel"),
    ("shares", "area_statistics", "table", "von bis anteil flaeche"),
    ("figures", "area_statistics", "table", "lr_min lr_max flaeche"),
    ("side_by_side", "area_statistics", "table", "groesse zeit"),
    ("trains", "rail_emission", "table", "gleis zug fahrzeuge"),
    ("spectra", "rail_emission", "table", "gleis zeit lwa"),
    ("bands", "isophones", "polygon", "von bis"),
    ("limit_lines", "conflict_map", "line", "wert pegel"),
    ("isolines", "isophones exterior_noise_map", "line", "pegel"),
    ("tracks", "rail_emission", "line", "lw0_tag"),
    ("roads", "road_emission", "line", "mf_tag"),
    ("car_parks", "parking_emission", "polygon", "d_p lw_tag"),
    ("barrier", "size_barrier", "line", "abschnitt hoehe"),
    ("curve", "size_barrier", "table", "mind_max n_ueber"),
    ("directions", "direction_diagram", "table", "io richtung lr_tag"),
    ("roses", "direction_diagram", "polygon", "l_mitte l_rand"),
)
# By the beginning of the first band's name.
RASTER_ROLES: dict[str, Role] = {
    "lr": "map",
    "ik": "quota_map",
    "ue": "conflicts",
    "d": "difference",
    "la": "la",
}


def vector_role(algorithm: str, geometry: GeometryKind, fields: Set[str]) -> Role | None:
    """The role of a layer or table; None if it is no result.

    Results keep their input's fields, so several roles may fit, and the algorithm decides. Only
    a layer without a record gets the first that fits.
    """
    fitting: list[Role] = []
    for role, algorithms, own_geometry, own_fields in ROLES:
        if own_geometry in (None, geometry) and set(own_fields.split()) <= fields:
            if algorithm in algorithms.split():
                return role
            fitting.append(role)
    return fitting[0] if fitting else None
