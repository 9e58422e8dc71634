"""A road's traffic from its fields, with RLS-19's defaults for what they leave open."""

from __future__ import annotations

from ..findings import Findings
from ..model.feature import Feature
from ..schema.layers import PERIODS
from . import tables
from .emission import Flow, speed_used, surface_correction

HOURS = (16, 8)
SHARE_TOLERANCE = 0.11  # %; shares printed to one decimal may miss their sum by this


def flows_of(road: Feature, findings: Findings) -> list[Flow | None]:
    """The flow by day and by night, before the forecast factor; None where nothing is given."""
    volumes = _volumes(road, findings)
    flows: list[Flow | None] = []
    for period, vehicles in enumerate(volumes):
        if not vehicles:
            flows.append(None if vehicles is None else Flow(0.0))
            continue
        p1, p2, p_krad = _shares(road, period, volumes, findings)
        v_pkw, v_lkw = _speeds(road, period, p1 + p2 > 0, findings)
        d_pkw = _surface(road, "Pkw", v_pkw, findings)
        d_lkw = _surface(road, "Lkw1", v_lkw, findings if p1 + p2 > 0 else Findings())
        flows.append(Flow(vehicles, p1, p2, p_krad, v_pkw, v_lkw, d_pkw, d_lkw))
    return flows


def _volumes(road: Feature, findings: Findings) -> list[float | None]:
    given, dtv = [road[f"m_{period}"] for period in PERIODS], road["dtv"]
    if None not in given:
        total = HOURS[0] * given[0] + HOURS[1] * given[1]
        if dtv is not None and abs(total - dtv) > 0.1 * dtv + 12:
            findings.add(
                road.origin, "'m_tag' and 'm_nacht' were used, but do not add up to 'dtv'."
            )
        return given
    if dtv == 0:
        return [vehicles or 0.0 for vehicles in given]
    if road["gattung"] is None:
        if dtv is not None:
            known = ", ".join(tables.ROAD_CLASSES)
            raise road.origin.error(f"'dtv' needs a road class. Use one of {known}.", "gattung")
        return given
    shares = tables.ROAD_CLASSES[road["gattung"]].hourly_share
    if dtv is None:
        known_period = [vehicles / s for vehicles, s in zip(given, shares) if vehicles is not None]
        if not known_period:
            return given
        dtv = known_period[0]
        findings.add(
            road.origin, "one period's traffic was derived from the other's by road class."
        )
    return [dtv * s if vehicles is None else vehicles for vehicles, s in zip(given, shares)]


def _shares(
    road: Feature, period: int, volumes: list[float | None], findings: Findings
) -> tuple[float, float, float]:
    name = PERIODS[period]
    p1, p2, heavy = road[f"p1_{name}"], road[f"p2_{name}"], road[f"p_{name}"]
    if heavy is not None and (p1, p2) != (None, None):
        p1 = max(heavy - p2, 0.0) if p1 is None else p1
        p2 = max(heavy - p1, 0.0) if p2 is None else p2
        if abs(p1 + p2 - heavy) > SHARE_TOLERANCE:
            problem = (
                f"{heavy:g} % is not the sum of 'p1_{name}' and 'p2_{name}'. Correct or clear it."
            )
            raise road.origin.error(problem, f"p_{name}")
    elif None in (p1, p2):
        kind = tables.ROAD_CLASSES[road["gattung"] or "gemeindestrasse"]
        if heavy is not None:
            scale = heavy / (kind.p1[period] + kind.p2[period])
        elif road["p_24h"] is not None:
            counts = [hours * (vehicles or 0) for hours, vehicles in zip(HOURS, volumes)]
            lorries = sum(count * (a + b) for count, a, b in zip(counts, kind.p1, kind.p2))
            scale = road["p_24h"] * sum(counts) / lorries
        else:
            scale = 1.0
        if scale and road["gattung"] is None:
            findings.add(road.origin, "no 'gattung': the lorry shares follow 'gemeindestrasse'.")
        elif scale:
            findings.add(road.origin, "lorry shares were completed from the road class (table 2).")
        p1 = scale * kind.p1[period] if p1 is None else p1
        p2 = scale * kind.p2[period] if p2 is None else p2
    p_krad = road[f"pk_{name}"] or 0.0
    if p1 + p2 + p_krad > 100 + SHARE_TOLERANCE:
        raise road.origin.error(
            f"the shares 'p1_{name}' {p1:g}, 'p2_{name}' {p2:g} and 'pk_{name}' {p_krad:g} "
            "exceed 100 % together. Give them as percentages of all vehicles.",
            f"p1_{name}",
        )
    return p1, p2, p_krad


def _speeds(road: Feature, period: int, lorries: bool, findings: Findings) -> tuple[float, float]:
    car_field, lorry_field = (
        f"{name}_n" if period and road[f"{name}_n"] is not None else name
        for name in ("v_pkw", "v_lkw")
    )
    cars, trucks, kind = road[car_field], road[lorry_field], road["gattung"]
    if cars == 0 or (trucks == 0 and lorries):
        problem = "the speed is 0 on a road with traffic. Enter the speed limit in km/h."
        raise road.origin.error(problem, lorry_field if cars else car_field)
    if cars is None:
        if kind is None:
            raise road.origin.error("no speed is given. Enter the speed limit in km/h.", "v_pkw")
        cars = tables.ROAD_CLASSES[kind].speeds[0]
        findings.add(road.origin, f"no 'v_pkw': {cars:g} km/h was taken for '{kind}'.")
    if trucks is None:
        motorway = kind == "autobahn" or (kind is None and cars > 100)
        trucks = min(
            cars, tables.ROAD_CLASSES["autobahn" if motorway else "bundesstrasse"].speeds[1]
        )
        if lorries:
            findings.add(
                road.origin,
                "no 'v_lkw': lorries take the cars' speed, up to 80 km/h (motorway: 90).",
            )
    elif car_field == "v_pkw_n" and lorry_field == "v_lkw":
        trucks = min(trucks, cars)  # a lower limit at night binds lorries too
    used = speed_used("Pkw", cars), speed_used("Lkw1", trucks)
    if used[0] != cars or (used[1] != trucks and lorries):
        findings.add(
            road.origin,
            "a speed was set to the limit of its range: 'v_pkw' 30–130, 'v_lkw' 30–90 km/h.",
        )
    return used


def _surface(road: Feature, group: str, v: float, findings: Findings) -> float:
    for name in ("d_pkw" if group == "Pkw" else "d_lkw", "d_belag"):
        if road[name] is not None:
            if road["belag"] is not None:
                findings.add(road.origin, f"'{name}' was used in place of 'belag'.")
            return road[name]
    if road["belag"] is None:
        findings.add(road.origin, "no 'belag': the reference surface (0 dB) was taken.")
        return 0.0
    correction = surface_correction(road["belag"], group, v)
    if correction is None:
        findings.add(
            road.origin,
            f"RLS-19 has no value for the 'belag' {road['belag']} at this speed; 0 dB was taken.",
        )
    return correction or 0.0
