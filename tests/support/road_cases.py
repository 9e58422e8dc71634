"""The published road cases, run through the Processing algorithms."""

import math
from typing import NamedTuple

import numpy as np
from scenes import FINE, layer, line, point, polygon, raster, receivers, run
from shared_files import shared_json

EMISSION = [*(f"test20-E{k}" for k in range(1, 8)), "report-taucha", "report-brome"]
RLS90 = ["report-olpe", "report-hohenmoelsen", "report-finsterwalde"]
PROPAGATION = [*(f"test20-I{k}" for k in range(1, 10)), *(f"test20-K{k}" for k in range(1, 6))]
JUNCTIONS = {"signal": "ampel", "roundabout": "kreisverkehr", "other": "sonstige"}
SHARES = {"Pkw": None, "Lkw1": "p1_tag", "Lkw2": "p2_tag", "Krad": "pk_tag"}
POINT_LENGTH = 0.02  # m of line that stand for a point source


class Check(NamedTuple):
    name: str
    expected: float  # None where no value exists
    result: float

    @property
    def deviation(self):
        if None in (self.expected, self.result):
            return 0.0 if self.expected is self.result else math.inf
        return self.result - self.expected


def case(name):
    return shared_json("conformance", "road", f"{name}.json")


def _line_level(fields, given):
    """L_W′ of one source line under the given conditions, and the run's warnings."""
    fields = fields | {"richtung": "hin", "m_nacht": 0, "steigung": given.get("gradient", 0)}
    fields["belag"] = given.get("surface", "gussasphalt")
    junction, canyon = given.get("junction"), given.get("multiple_reflection")
    if not junction and not canyon:
        result = run("road_emission", ROADS=layer((line((0, 0), (100, 0)), fields)))
        return result.rows()[0]["lw_tag"], result.warnings
    # Those two terms show in the protocol. A silent arm leads from the junction to the source.
    at = max(junction["distance"], 0.001) if junction else 10
    fields |= {"h_beb": canyon["h_beb"], "w_beb": canyon["w"]} if canyon else {}
    arm = (line((0, 0), (at, 0)), {"richtung": "hin", "m_tag": 0, "m_nacht": 0})
    result = run(
        "road_levels",
        ROADS=layer(arm, (line((at, 0), (at + POINT_LENGTH, 0)), fields)),
        JUNCTIONS=junction and layer((point(0, 0), {"art": JUNCTIONS[junction["type"]]})),
        RECEIVERS=receivers((at, 30, 4)),
        PROTOCOL="memory:",
    )
    return result.column("lw_tag", "PROTOCOL").mean(), result.warnings


def _emission(quantity, given):
    if quantity == "LmE":
        fields = {
            "m_tag": given["M"],
            "m_nacht": 0,
            "p_tag": given["p"],
            "d_belag": given["D_StrO"],
        }
        fields |= {"v_pkw": given["v_pkw"], "v_lkw": given["v_lkw"], "steigung": given["gradient"]}
        roads = layer((line((0, 0), (100, 0)), fields))
        return run("road_emission", ROADS=roads, METHOD=1).rows()[0]["lme_tag"]
    if quantity == "LW_line":
        fields = {"m_tag": given["M"], "p1_tag": given["p1"], "p2_tag": given["p2"]}
        fields |= {"pk_tag": given["p_krad"], "v_pkw": given["v_pkw"], "v_lkw": given["v_lkw1"]}
        return _line_level(fields, given)[0]
    v, share = given.get("v", 50), SHARES[given.get("group", "Pkw")]
    vehicle = {"m_tag": 1, "p1_tag": 0, "p2_tag": 0, "v_pkw": v, "v_lkw": v}
    vehicle |= {share: 100} if share else {}
    conditions = {"D_K": {"junction": given}, "D_refl": {"multiple_reflection": given}}
    level, warnings = _line_level(vehicle, conditions.get(quantity, given))
    if quantity in ("LW0", "LW_vehicle"):
        return level + 30 + 10 * math.log10(max(v, 30))  # Eq. (4) backwards
    if quantity == "LW_line_single":
        return level
    correction = level - _line_level(vehicle, {})[0]
    return None if "has no value" in warnings and correction == 0 else correction


def emission_checks(name):
    return [
        Check(f"{c['quantity']} {c['input']}", c["expected"], _emission(c["quantity"], c["input"]))
        for c in case(name)["checks"]
    ]


def _terrain(terrain, path):
    if terrain["type"] == "flat":
        return raster(path, lambda x, y: terrain["z"], (-50, -50, 650, 550), 10)

    def height(x, y):
        if terrain["type"] == "profile_y":
            return np.interp(y, *zip(*terrain["points"]))
        lines = [np.array([each["start"], each["end"]], float).T for each in terrain["lines"]]
        columns = [[[np.interp(at, x_, v) for x_, *values in lines for v in values]] for at in x[0]]
        return np.column_stack([np.interp(y[:, 0], c[0][::2], c[0][1::2]) for c in columns])

    # Cell centres lie on the multiples of 0.1 m, as the kinks of the profiles do.
    return raster(path, height, (-5.05, 44.95, 255.05, 115.05), 0.1)


def _road(source):
    start, end, level = (
        np.array(source["start"], float),
        np.array(source["end"], float),
        source["LW_line"],
    )
    if source.get("single_piece"):
        length = np.linalg.norm(end - start)
        middle, half = (start + end) / 2, (end - start) / length * POINT_LENGTH / 2
        start, end, level = (
            middle - half,
            middle + half,
            level + 10 * math.log10(length / POINT_LENGTH),
        )
    canyon = source.get("multiple_reflection", {})
    fields = {
        "richtung": "hin",
        "lw_tag": level,
        "h_beb": canyon.get("h_beb"),
        "w_beb": canyon.get("w"),
    }
    return line(start, end), fields


def _wall(wall):
    (x0, y0), (x1, y1), towards = wall["start"], wall["end"], wall["reflects_towards"]
    fields = {"z_abs": wall["top_z"], "verlust": 99}
    if towards:
        side = "r" if np.dot(towards, (y1 - y0, x0 - x1)) > 0 else "l"
        fields[f"verlust_{side}"] = wall["reflection_loss_db"]
    return line(wall["start"], wall["end"]), fields


def propagation_checks(name, folder, accuracy=FINE):
    scene, checks = case(name)["scene"], case(name)["checks"]
    features = {
        "ROADS": [_road(source) for source in scene["source_lines"]],
        "BARRIERS": [_wall(wall) for wall in scene["walls"]],
        "BUILDINGS": [
            (polygon(b["footprint"]), {"z_abs": b["top_z"], "verlust": b["reflection_loss_db"]})
            for b in scene["buildings"]
        ],
        "JUNCTIONS": [
            (point(*np.mean(junction["points"], 0)), {"art": JUNCTIONS[junction["type"]]})
            for junction in scene["junctions"]
        ],
        "RECEIVERS": [(point(*check["input"]["receiver"]), {}) for check in checks],
    }
    result = run(
        "road_levels",
        **{parameter: layer(*rows) for parameter, rows in features.items() if rows},
        TERRAIN=_terrain(scene["terrain"], folder / f"{name}.tif"),
        ACCURACY=accuracy,
    )
    return [Check(c["name"], c["expected"], level) for c, level in zip(checks, result.column())]
