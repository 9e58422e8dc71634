"""The emission table of roads."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...algorithms.model.roads import axes_of
from ...algorithms.rls19 import roads
from ...algorithms.rls19.sources import road_emissions
from ...algorithms.schema import layers
from .. import parameters, styles
from ..base import Algorithm
from ..io.model import Model
from ..io.outputs import Outputs
from ..run import Run


class RoadEmission(Algorithm):
    ID, TITLE, GROUP = "road_emission", "Road emission (RLS-19)", "emission"
    HELP = (
        "Adds the sound power per metre of each road, both directions together: lw_tag and "
        "lw_nacht in dB(A), with the traffic, speeds and surface corrections that were used.",
        "Traffic is 'dtv' with 'gattung', or 'm_tag' and 'm_nacht' with the shares 'p1_…' and "
        "'p2_…'. Speeds are 'v_pkw' and 'v_lkw'; the surface is 'belag'.",
        "The gradient term is included, as the energy mean along the road. The terms for "
        "junctions and street canyons are added when levels are computed.",
    )

    def parameters(self) -> Iterator[Any]:
        yield parameters.layer(
            "ROADS", layers.ROADS, "Road axes with their traffic.", optional=False
        )
        yield parameters.road_method()
        yield parameters.terrain()
        yield parameters.ignore_z()
        yield parameters.sink("OUTPUT", "Road emission", "line", "The roads with their emission.")

    def compute(self, run: Run, outputs: Outputs) -> None:
        run.choice("METHOD")
        run.facts["method"] = "RLS-19"
        model = Model(run, {"ROADS": layers.ROADS})
        features, terrain = model.all_of("ROADS"), model.terrain(model.extent())
        # Without a terrain, heights give gradients but cannot be compared with any ground.
        axes = axes_of(features, terrain, run.findings, run.progress, terrain.bounded)
        run.findings.add_all(
            (a.road.origin for a in axes if not terrain.covers(*a.points.T[:2]).all()),
            "beyond the terrain, whose edge height was continued for the gradient.",
        )
        run.findings.add_all(
            (road.origin for road in features if not road.parts),
            "it has no geometry, so only 'steigung' can give it a gradient.",
        )
        rows = map(roads.values_used, road_emissions(features, axes, run.findings, run.progress))
        outputs.extend(
            "OUTPUT",
            model.layers["ROADS"],
            dict.fromkeys(roads.EMISSION_FIELDS, float),
            ([row[name] for name in roads.EMISSION_FIELDS] for row in rows),
            styles.road_emission,
        )
