"""The published cases for DIN 45691, run through the Processing algorithms."""

import math

from road_cases import Check
from rule_cases import case
from scenes import CRS, EAST, NORTH, box, layer, point, run

SUBJECTS = {
    "plan-values": ("Plan values by the flat rule", "Merkwitz"),
    "area-sound-power": ("Total sound power of an area", "Merkwitz"),
    "additional-quotas": ("Additional quotas of sectors", "Merkwitz"),
    "computed-din45691": ("Plan values, ΔL, sectors and a project's proof", "by hand"),
}


def both(name, pair):
    return dict(zip((f"{name}_tag", f"{name}_nacht"), pair or (None, None)))


def _plan_value(total_value, reduction):
    receivers = layer((point(0, 0), both("gi", [total_value] * 2)))
    return run("quota_plan_values", RECEIVERS=receivers, RULE=1, MARGIN=reduction).column("pl_tag")[
        0
    ]


def _sound_power(area_m2, level_per_m2):
    areas = layer((box(0, 0, area_m2 / 100, 100), both("ek", [level_per_m2] * 2)))
    result = run(
        "quota_levels", AREAS=areas, RECEIVERS=layer((point(-99, 0), {})), PARTIAL="memory:"
    )
    return result.column("lw_tag", "PARTIAL")[0]


def _addition(receivers):
    """The report prints no geometry: each receiver gets its printed headroom in a made-up one."""
    level = 60 - 10 * math.log10(4 * math.pi * 1000**2)
    headrooms = (
        [pl - ik for pl, ik in zip(r["plan_value"], r["immission_quota"])] for r in receivers
    )
    points = layer(*((point(0, 1000), both("pl", [level + h for h in pair])) for pair in headrooms))
    areas = layer((box(-0.5, -0.5, 0.5, 0.5), both("ek", (60, 60))))
    return run("quota_sectors", AREAS=areas, RECEIVERS=points, SAME_VALUE=True).column("zk_tag")[0]


def _worked_example(given, expected):
    areas = layer(
        *((box(*a["rectangle"]), both("ek", a["quota"])) for a in given["areas"].values())
    )
    places = [
        (
            point(*r["xy"]),
            both("gi", r["total_value"]) | both("vor", r["existing_load"]) | both("lr", (0, 0)),
        )
        for r in given["receivers"].values()
    ]
    values = run("quota_plan_values", RECEIVERS=layer(*places))
    model, (x, y) = {"AREAS": areas, "RECEIVERS": values.layer()}, given["reference_point"]
    losses = iter(run("quota_levels", **model, PARTIAL="memory:").column("delta_l", "PARTIAL"))
    angles = ";".join(f"{start}-{end}" for start, end in given["sectors"])
    drawn = run(
        "quota_sectors",
        **model,
        ORIGIN=f"{EAST + x},{NORTH + y} [{CRS}]",
        ANGLES=angles,
        POINTS="memory:",
    )
    site = layer(*((box(*part), {}) for part in given["project_parts"].values()))
    proof = run("quota_check", AREAS=areas, SITE=site, SECTORS=drawn.layer(), LEVELS=values.layer())
    fields = {
        "plan_value": "pl",
        "immission_quota": "ik",
        "additional_quota": "zk",
        "project_allowed": "zul",
    }
    for (name, wanted), row, proved in zip(expected.items(), drawn.rows("POINTS"), proof.rows()):
        yield Check(f"{name} bearing", wanted["bearing"], row["winkel"])
        yield from (
            Check(f"{name} {area}", loss, next(losses)) for area, loss in wanted["delta_l"].items()
        )
        for key, field in fields.items():
            yield from (
                Check(f"{name} {k}", v, (proved | row)[k])
                for k, v in both(field, wanted[key]).items()
            )


def checks(name):
    if name == "computed-din45691":
        return list(_worked_example(case(name)["input"], case(name)["expected"]))
    compute = {
        "plan-values": _plan_value,
        "area-sound-power": _sound_power,
        "additional-quotas": _addition,
    }[name]
    return [
        Check(c["id"], *c["expected"].values(), compute(**c["input"])) for c in case(name)["cases"]
    ]
