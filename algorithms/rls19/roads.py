"""Roads as sources: the emission along each direction of travel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, to_energy, to_level
from ..findings import Findings
from ..model.feature import Feature
from ..model.roads import Axis
from ..schema.layers import PERIODS
from .emission import Flow, canyon_correction, source_line_offset
from .traffic import flows_of

LANE_WIDTH = 3.5  # m
SAME_LEVEL = 0.1  # dB between a given sound power and that of the traffic beside it


@dataclass
class RoadEmission:
    road: Feature
    axes: Sequence[Axis]
    flows: list[Flow | None]  # per period; None where the level is given or unknown

    @property
    def ways(self) -> tuple[int, ...]:
        """The directions of travel: 1 as digitised, -1 against it."""
        return {"hin": (1,), "rueck": (-1,)}.get(self.road["richtung"], (1, -1))

    def line_power(self, gradient: Array) -> Array:
        """Power per metre [point, period] of one source line, without D_K and D_refl."""
        factor, columns = self.road.value_or("faktor", 1.0), []
        for flow, period in zip(self.flows, PERIODS):
            given = np.full(len(gradient), to_energy(self.road.value_or(f"lw_{period}", np.nan)))
            columns.append(given if flow is None else factor * flow.power(gradient))
        return np.column_stack(columns) / len(self.ways)

    def levels(self, level_road: bool = False) -> Array:
        """L_W′ of the whole road per period, as the energy mean over its length."""
        gradient, weight = self._gradients()
        power = sum(self.line_power(way * gradient * (not level_road)) for way in self.ways)
        return to_level(weight @ power)

    def steepest(self) -> float:
        return float(np.abs(self._gradients()[0]).max())

    def offset(self, findings: Findings) -> float:
        """Of each source line from the axis."""
        road = self.road
        if len(self.ways) == 1:
            return 0.0
        if road["abstand"] is not None:
            return road["abstand"] / 2
        if road["streifen"] is None:
            findings.add(
                road.origin, "no 'streifen' or 'abstand': one lane per direction was taken."
            )
        return source_line_offset(
            road.value_or("streifen", 1),
            road.value_or("b_streifen", LANE_WIDTH),
            road.value_or("b_mitte", 0.0),
        )

    def canyon(self) -> float:
        """D_refl in dB."""
        height, width = self.road["h_beb"], self.road["w_beb"]
        if height == 0 or (height is None and not width):
            return 0.0
        if height is None or not width:
            problem = "a street canyon needs 'h_beb' and 'w_beb'. Fill both, or neither."
            raise self.road.origin.error(problem, "h_beb" if height is None else "w_beb")
        return canyon_correction(height, width)

    def _gradients(self) -> tuple[Array, Array]:
        """The gradient of each short stretch, and its share of the road's length."""
        if not self.axes:
            return np.array([self.road.value_or("steigung", 0.0)]), np.ones(1)
        gradient = np.concatenate([(a.gradient[1:] + a.gradient[:-1]) / 2 for a in self.axes])
        length = np.concatenate([np.hypot(*np.diff(a.points[:, :2], axis=0).T) for a in self.axes])
        return gradient, length / length.sum()


def emission_of(road: Feature, axes: Sequence[Axis], findings: Findings) -> RoadEmission:
    emission = RoadEmission(road, axes, flows_of(road, findings))
    given = [road[f"lw_{period}"] for period in PERIODS]
    if emission.flows == [None, None] and given == [None, None]:
        problem = (
            "no traffic is given. Fill 'dtv' and 'gattung', 'm_tag' and 'm_nacht', or 'lw_tag'."
        )
        raise road.origin.error(problem, "dtv")
    for row, (period, flow, level) in enumerate(zip(PERIODS, emission.flows, given)):
        if flow is None and level is None:
            findings.add(
                road.origin,
                f"neither 'm_{period}' nor 'lw_{period}' is given, so it is silent in that period. "
                f"Enter the traffic, or 0 in 'm_{period}' if that is meant.",
            )
        elif flow is None and road.value_or("faktor", 1) != 1:
            findings.add(road.origin, f"'faktor' was not applied to the given 'lw_{period}'.")
        elif flow is not None and level is not None:
            computed = emission.levels()[row]
            if abs(computed - level) <= SAME_LEVEL:
                continue
            if not abs(emission.levels(level_road=True)[row] - level) <= SAME_LEVEL:
                raise road.origin.error(contradiction(level, computed), f"lw_{period}")
            findings.add(
                road.origin, f"'lw_{period}' lacks the gradient term; the traffic was used."
            )
    return emission


def contradiction(given: float, computed: float) -> str:
    gives = "no sound" if np.isnan(computed) else f"{computed:.1f} dB"
    return f"{given:.1f} dB is given, but the traffic beside it gives {gives}. Clear one of them."


def values_used(emission: RoadEmission) -> dict[str, float | None]:
    """The emission table's row. Fed back in as a road's fields, it gives the same levels."""
    row: dict[str, float | None] = {}
    factor = emission.road.value_or("faktor", 1.0)
    for period, night, flow, level in zip(PERIODS, ("", "_n"), emission.flows, emission.levels()):
        row[f"lw_{period}"] = level
        row[f"m_{period}"] = flow.vehicles if flow else None
        row[f"mf_{period}"] = flow.vehicles * factor if flow else None
        names = {f"p1_{period}": "p1", f"p2_{period}": "p2", f"pk_{period}": "p_krad"}
        names |= {f"v_pkw{night}": "v_pkw", f"v_lkw{night}": "v_lkw"}
        names |= {f"dsd_pkw{night}": "d_pkw", f"dsd_lkw{night}": "d_lkw"}
        for name, attribute in names.items():
            row[name] = getattr(flow, attribute) if flow and flow.vehicles else emission.road[name]
    return row | {"g_max": emission.steepest()}


EMISSION_FIELDS = (
    *(f"{name}_{period}" for name in ("lw", "m", "mf", "p1", "p2", "pk") for period in PERIODS),
    *(
        f"{name}{night}"
        for name in ("v_pkw", "v_lkw", "dsd_pkw", "dsd_lkw")
        for night in ("", "_n")
    ),
    "g_max",
)
