"""A road's emission along each direction of travel, from its traffic or from a given level."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.advice import FILL_FIELD, advised
from ..core.arrays import FloatArray, IntArray, to_energy, to_level
from ..core.errors import InputError
from ..core.notices import hint, phrase, warning
from ..core.periods import PERIODS
from ..core.progress import Progress
from ..core.run_log import RunLog
from ..model.feature import Feature
from ..model.lanes import LANE_WIDTH
from ..model.roads import Axis
from .method import RoadMethod, TrafficFlow
from .traffic import Volumes, volumes_of

SAME_LEVEL = 0.1  # dB between a given level and that of the traffic beside it
# Gradients in % above which the heights are more likely wrong than the road so steep.
STEEPEST_MOTORWAY = 8.0
STEEPEST_ROAD = 20.0


@dataclass
class EmittingRoad:
    """A road with the traffic that a guideline reads from its fields."""

    method: RoadMethod
    road: Feature
    axes: Sequence[Axis]
    volumes: Volumes  # None for a period whose level is given or unknown
    flows: Sequence[TrafficFlow | None]  # None for a period without vehicles

    @property
    def directions(self) -> tuple[int, ...]:
        """The directions of travel: 1 as digitised, -1 against it."""
        return {"hin": (1,), "rueck": (-1,)}.get(self.road["richtung"], (1, -1))

    @property
    def forecast_factor(self) -> float:
        """The factor on the road's traffic, though not on a given level."""
        return self.road.value_or("faktor", 1.0)

    def given_power(self, period: int) -> float:
        """The power per metre by its given level; 0 if it has none, or has traffic."""
        given = self.road[self.method.level_fields[period]]
        if given is None or self.volumes[period] is not None:
            return 0.0
        return float(to_energy(given + self.method.level_shift))

    def levels(self, *, with_gradient: bool = True) -> FloatArray:
        """The method's level of the whole road per period, as the energy mean over its length."""
        gradient, share = self.gradients()
        if not with_gradient:
            gradient = np.zeros_like(gradient)
        power = share @ sum(line_powers([self], [gradient]))
        return to_level(power) - self.method.level_shift

    def gradients(self) -> tuple[FloatArray, FloatArray]:
        """The gradient in % of each short stretch, and its share of the road's length."""
        if not self.axes:
            return np.array([self.road.value_or("steigung", 0.0)]), np.ones(1)
        gradients = [(axis.gradient[1:] + axis.gradient[:-1]) / 2 for axis in self.axes]
        steps = np.vstack([np.diff(axis.points[:, :2], axis=0) for axis in self.axes])
        length = np.hypot(*steps.T)
        return np.concatenate(gradients), length / length.sum()

    def offset(self, log: RunLog) -> float:
        """The distance of each source line from the axis, in m."""
        road = self.road
        if len(self.directions) == 1:
            return 0.0
        if road["abstand"] is not None:
            return road["abstand"] / 2
        if road["streifen"] is None:
            default = hint(
                "road.default_lanes",
                "no 'streifen' or 'abstand': one lane per direction was taken.",
            )
            log.note(advised(default, FILL_FIELD), road.ref)
        lanes = road.value_or("streifen", 1)
        lane_width = road.value_or("b_streifen", LANE_WIDTH)
        return float(self.method.line_offset(lanes, lane_width, road.value_or("b_mitte", 0.0)))

    def canyon(self) -> float:
        """The surcharge D_refl for the fronts on both sides, in dB."""
        height = self.road["h_beb"]
        width = self.road["w_beb"]
        if height == 0 or (height is None and not width):
            return 0.0
        if height is None or not width:
            raise InputError(
                "road.half_a_canyon",
                "a street canyon needs 'h_beb' and 'w_beb'.",
                "Fill both, or neither.",
            ).at(self.road.ref, "h_beb" if height is None else "w_beb")
        fronts = self.road.value_or("art_beb", "reflektierend")
        return float(self.method.canyon(height, width, fronts))


def line_powers(roads: Sequence[EmittingRoad], gradients: Sequence[FloatArray]) -> list[FloatArray]:
    """Power per metre [point, period] of each direction of each road, in this order.

    `gradients` are those at each road's points as digitised, in %. The terms for junctions and
    canyons are still missing. All points are computed at once, which is many times faster.
    """
    lines = [road for road in roads for _ in road.directions]
    as_driven = [way * own for road, own in zip(roads, gradients) for way in road.directions]
    point_counts = np.array([len(gradient) for gradient in as_driven])
    gradient = np.concatenate(as_driven)
    given = [[road.given_power(period) for period in range(len(PERIODS))] for road in lines]
    power = np.repeat(given, point_counts, axis=0)
    factor = np.repeat([road.forecast_factor for road in lines], point_counts)
    for period in range(len(PERIODS)):
        flows = [road.flows[period] for road in lines]
        has_flow = np.array([flow is not None for flow in flows])
        if has_flow.any():
            flow = _at_each_point(list(filter(None, flows)), point_counts[has_flow])
            points = np.repeat(has_flow, point_counts)
            power[points, period] = factor[points] * flow.power(gradient[points])
    power /= np.repeat([len(road.directions) for road in lines], point_counts)[:, None]
    return np.split(power, point_counts.cumsum()[:-1])


def _at_each_point(flows: Sequence[TrafficFlow], point_counts: IntArray) -> TrafficFlow:
    """One flow whose figures are arrays, in which each of these counts so many times."""
    figures = {
        name: np.repeat([getattr(flow, name) for flow in flows], point_counts)
        for name in vars(flows[0])
    }
    return type(flows[0])(**figures)


def emitting_roads(
    method: RoadMethod,
    roads: Sequence[Feature],
    axes: Sequence[Axis],
    log: RunLog,
    progress: Progress,
) -> list[EmittingRoad]:
    """Each of these roads with its traffic, which is checked against any level that it is given."""
    axes_by_road = defaultdict(list)
    for axis in axes:
        axes_by_road[axis.road.ref].append(axis)
    found = []
    for road in roads:
        progress.check()
        if road["geschaetzt"]:
            log.note(
                warning(
                    "road.estimated_traffic",
                    "the traffic is an estimate, not a count ('geschaetzt'), and so are the levels "
                    "from it.",
                    "Enter counted or forecast traffic, and clear that field.",
                ),
                road.ref,
            )
        volumes = volumes_of(road, method.road_classes, log)
        flows = [
            method.flow(road, period, volumes, log) if vehicles else None
            for period, vehicles in enumerate(volumes)
        ]
        emitting = EmittingRoad(method, road, axes_by_road[road.ref], volumes, flows)
        _check_has_emission(emitting, log)
        _check_gradient(emitting, log)
        for period, vehicles in enumerate(volumes):
            check = _check_without_traffic if vehicles is None else _check_beside_traffic
            check(emitting, period, log)
        found.append(emitting)
    return found


def _check_gradient(emitting: EmittingRoad, log: RunLog) -> None:
    """A terrain that holds trees, a bridge's valley or a bank makes a road several dB too loud."""
    road = emitting.road
    if road["steigung"] is not None or not emitting.axes or not any(emitting.flows):
        return
    gradient, _ = emitting.gradients()
    plausible = STEEPEST_MOTORWAY if road["gattung"] == "autobahn" else STEEPEST_ROAD
    if np.abs(gradient).max() > plausible:
        too_steep = warning(
            "road.implausible_gradient",
            "its heights give a gradient of over {limit:g} %, which such a road hardly has. That "
            "raises its level.",
            "Check the terrain and 'lage', or fill 'steigung'.",
            limit=plausible,
        )
        log.note(too_steep, road.ref)


def _check_has_emission(emitting: EmittingRoad, log: RunLog) -> None:
    road = emitting.road
    fields = emitting.method.level_fields
    if all(value is None for value in (*emitting.volumes, *(road[field] for field in fields))):
        raise InputError(
            "road.no_traffic",
            "no traffic is given.",
            "Fill 'dtv' and 'gattung', 'm_tag' and 'm_nacht', or for {method} '{field}'.",
            method=emitting.method.name,
            field=fields[0],
        ).at(road.ref, "dtv")
    for field in ("lw_tag", "lme_tag"):
        if field not in fields and road[field] is not None:
            log.note(
                warning(
                    "road.level_of_other_method",
                    "'{field}' belongs to the other guideline and was ignored. If its emission "
                    "table filled the traffic fields, they hold that guideline's defaults.",
                    field=field,
                ),
                road.ref,
            )


def _check_without_traffic(emitting: EmittingRoad, period: int, log: RunLog) -> None:
    road = emitting.road
    field = emitting.method.level_fields[period]
    if road[field] is None:
        log.note(
            warning(
                "road.silent_period",
                "neither 'm_{period}' nor '{field}' is given, so it is silent in that period.",
                "Enter the traffic, or 0 in 'm_{period}' if that is meant.",
                period=PERIODS[period],
                field=field,
            ),
            road.ref,
        )
    elif emitting.forecast_factor != 1:
        unused = warning(
            "road.factor_not_applied",
            "'faktor' was not applied to the given '{field}'.",
            field=field,
        )
        log.note(unused, road.ref)


def _check_beside_traffic(emitting: EmittingRoad, period: int, log: RunLog) -> None:
    """A road may have a level beside its traffic, as in an emission table, if the two agree."""
    road = emitting.road
    field = emitting.method.level_fields[period]
    given = road[field]
    if given is None or is_same_level(given, emitting.levels()[period]):
        return
    if not is_same_level(given, emitting.levels(with_gradient=False)[period]):
        raise contradiction(given, emitting.levels()[period]).at(road.ref, field)
    log.note(
        warning(
            "road.level_lacks_gradient",
            "'{field}' lacks the gradient term; the traffic was used.",
            field=field,
        ),
        road.ref,
    )


def is_same_level(given: float, computed: float) -> bool:
    """Whether a given level is the computed one as a report prints it; never if that is NaN."""
    return abs(given - computed) <= SAME_LEVEL


def contradiction(given: float, computed: float) -> InputError:
    """The error for a given level that the traffic beside it does not bear out."""
    if np.isnan(computed):
        result = phrase("road.no_sound", "no sound")
    else:
        result = phrase("road.decibels", "{level:.1f} dB", level=computed)
    return InputError(
        "road.level_contradicts_traffic",
        "{given:.1f} dB is given, but the traffic beside it gives {result}.",
        "Clear one of them.",
        given=given,
        result=result,
    )
