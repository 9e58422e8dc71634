"""Levels on a grid."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...algorithms.schema import layers
from .. import parameters
from ..base import Algorithm
from ..io.map_grid import MapGrid, grid_parameters, raster_outputs
from ..io.model import Model
from ..io.outputs import Outputs
from ..run import Run
from .common import OBSTACLES, Calculation, NoiseKind, search_parameters, site_parameters


class Map(Algorithm):
    GROUP = "propagation"
    KIND: NoiseKind

    def parameters(self) -> Iterator[Any]:
        yield from self.KIND.parameters()
        yield from site_parameters()
        yield from grid_parameters()
        help_text = "Of the points of the grid, above the ground."
        yield parameters.number("HEIGHT", "Height [m]", 4.0, 0.1, 300.0, help_text)
        yield from search_parameters()
        yield from raster_outputs()

    def compute(self, run: Run, outputs: Outputs) -> None:
        model = Model(run, {**self.KIND.layers, **OBSTACLES, "MASK": layers.AREAS})
        grid, height = MapGrid(run, model, outputs, "lr"), run.number("HEIGHT")
        calculation, off_terrain = Calculation(run, self.KIND, model, grid.extent), 0
        site, engine = calculation.site, calculation.engine
        run.show_warnings()
        for first_row, centres, wanted, stage in grid.stripes():
            covered = site.terrain.covers(*centres.T)
            off_terrain += int((wanted & ~covered).sum())
            rows, receivers = calculation.cells(centres, wanted & covered, height)
            energy = np.full((len(centres), engine.columns), np.nan)
            energy[rows] = engine.energies(receivers, stage, calculation.threads)
            grid.write(first_row, energy)
        if off_terrain:
            run.findings.warn(f"{off_terrain} cells lie off the terrain and have no level.")
