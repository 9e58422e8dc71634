"""What walls and berms share in being read from their features, and the berms themselves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..core.advice import CHECK_HEIGHT, FILL_FIELD, advised
from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.notices import hint, warning
from ..core.run_log import RunLog
from ..geometry import polylines
from ..scene.barriers import Berm, Earthworks
from ..scene.terrain import Terrain
from ..schema.layers import NO_REFLECTION
from . import heights
from .feature import Feature, with_geometry
from .obstacles import OFF_TERRAIN, check_is_above_ground
from .surfaces import LINE_KINDS, Surfaces

BARRIER_HEIGHTS = heights.Plausible(usual=20.0, possible=100.0)
BERM_SLOPE = 1.5  # n of 1:n
BERM_CROWN = 1.0  # m
# Keys of 'h_bezug'.
GROUND = "gelaende"
SUPPORT = "unterlage"


def is_berm(barrier: Feature) -> bool:
    """Whether a barrier is an earth bank, and no wall."""
    return barrier["art"] == "wall"  # German for a berm


def berms_of(
    barriers: Sequence[Feature], terrain: Terrain, surfaces: Surfaces, log: RunLog
) -> list[Berm]:
    """A berm for each line of those barriers that are berms. One may stand on the others."""
    features = with_geometry(list(filter(is_berm, barriers)), log)
    references = [reference_of(feature, log) for feature in features]
    berms: list[Berm] = []
    for is_upper in (False, True):
        beneath = Earthworks(list(berms), terrain)
        for feature, reference in zip(features, references):
            if (reference == SUPPORT) != is_upper:
                continue
            for line in dense_lines(feature, terrain, log):
                if is_upper:
                    line[:, 2] = beneath.ground(line[:, :2]) + feature["hoehe"]
                else:
                    line[:, 2] = top_of(feature, line, reference, terrain, surfaces, log)
                if stands_up(feature, line, reference, terrain, log):
                    check_top(feature, line, terrain.height(*line.T[:2]), log)
                    berms.append(_berm(feature, line, log))
    return berms


def check_heights_are_relative(barriers: Sequence[Feature], terrain: Terrain, log: RunLog) -> None:
    """Warn if every 'hoehe' of a layer of barriers would also make sense as an absolute one."""
    features = [feature for feature in barriers if feature.parts]
    starts = np.array([feature.parts[0][0] for feature in features]).reshape(-1, 3)
    heights.check_layer_is_relative(features, terrain.height(starts[:, 0], starts[:, 1]), log)


def reference_of(barrier: Feature, log: RunLog) -> str | None:
    """The key of 'h_bezug' that its 'hoehe' counts from; None if its top is absolute."""
    reference = barrier.value_or("h_bezug", GROUND)
    if barrier["h_strasse"] and reference not in LINE_KINDS:
        raise InputError(
            "barrier.no_reference",
            "'h_strasse' is filled.",
            "Set this to 'strasse' or 'schiene'.",
        ).at(barrier.ref, "h_bezug")
    if barrier["hoehe"] is not None and barrier["z_abs"] is None:
        return reference
    if reference != GROUND:
        notice = warning(
            "barrier.reference_ignored", "'h_bezug' was ignored, since the top is given absolutely."
        )
        log.note(notice, barrier.ref)
    return None


def dense_lines(barrier: Feature, terrain: Terrain, log: RunLog) -> Iterator[FloatArray]:
    """Its lines with enough points to follow the terrain; none if it has the height 0."""
    if barrier["hoehe"] == 0 and barrier["z_abs"] is None:
        log.note(warning("barrier.zero_height", "left out, since 'hoehe' is 0."), barrier.ref)
        return
    for line in barrier.parts:
        mended = heights.without_holes(barrier, line, terrain, log)
        yield polylines.densify(mended, terrain.line_step)


def top_of(
    barrier: Feature,
    line: FloatArray,
    reference: str | None,
    terrain: Terrain,
    surfaces: Surfaces,
    log: RunLog,
) -> FloatArray:
    """The absolute top along a dense line, for a barrier that does not count from a support."""
    if reference in LINE_KINDS:
        base = surfaces.beside(barrier, line, log)
    else:
        base = terrain.height(line[:, 0], line[:, 1])
    height = heights.height_of(barrier, line[:, 2], base)
    if height is None:
        raise InputError(
            "barrier.no_height", "the barrier has no height.", "Fill 'hoehe' or 'z_abs'."
        ).at(barrier.ref, "hoehe")
    return height.z


def stands_up(
    barrier: Feature, top: FloatArray, reference: str | None, terrain: Terrain, log: RunLog
) -> bool:
    """Whether a top rises above the terrain anywhere. One that is given absolutely must."""
    x, y, z = top.T
    ground = terrain.height(x, y)
    if reference in LINE_KINDS and (z <= ground + 0.01).all():
        notice = warning(
            "barrier.buried", "left out, since 'h_bezug' puts its top below the ground."
        )
        log.note(notice, barrier.ref)
        return False
    check_is_above_ground(barrier, _as_height(barrier, top), ground)
    if not terrain.covers(x, y).all():
        log.note(OFF_TERRAIN, barrier.ref)
    if (z < ground - 0.1).any():
        notice = advised(
            warning("barrier.below_terrain", "the top is partly below the terrain."), CHECK_HEIGHT
        )
        log.note(notice, barrier.ref)
    return True


def check_top(barrier: Feature, top: FloatArray, foot: FloatArray, log: RunLog) -> None:
    """Refuse a top that lies impossibly far above the barrier's foot, or warn of it."""
    heights.check_not_too_high(barrier, _as_height(barrier, top), foot, BARRIER_HEIGHTS, log)


def _as_height(barrier: Feature, top: FloatArray) -> heights.Height:
    return heights.Height(top[:, 2], heights.field_that_counts(barrier))


def _berm(feature: Feature, top: FloatArray, log: RunLog) -> Berm:
    if feature["neigung"] is None:
        notice = advised(
            hint(
                "berm.default_slope",
                "no 'neigung': the berm's slope is 1:{slope:g}.",
                slope=BERM_SLOPE,
            ),
            FILL_FIELD,
        )
        log.note(notice, feature.ref)
    if feature["krone"] is None:
        notice = advised(
            hint(
                "berm.default_crown",
                "no 'krone': the berm's crown is {width:g} m wide.",
                width=BERM_CROWN,
            ),
            FILL_FIELD,
        )
        log.note(notice, feature.ref)
    losses = [
        feature.value_or(name, NO_REFLECTION) for name in ("verlust", "verlust_l", "verlust_r")
    ]
    if min(losses) < NO_REFLECTION:
        notice = warning("berm.loss_ignored", "a berm does not reflect; its 'verlust' was ignored.")
        log.note(notice, feature.ref)
    if feature["z_unten"] is not None:
        notice = warning(
            "berm.lower_edge_ignored", "a berm lies on the ground; its 'z_unten' was ignored."
        )
        log.note(notice, feature.ref)
    slope = feature.value_or("neigung", BERM_SLOPE)
    return Berm(feature.ref, top, slope, crown=feature.value_or("krone", BERM_CROWN))


def foot_width(height: float, slope: float | None, crown: float | None) -> float:
    """How wide a berm is on level ground, in m. What is not given has its default."""
    slopes = 2 * height * (BERM_SLOPE if slope is None else slope)
    return slopes + (BERM_CROWN if crown is None else crown)
