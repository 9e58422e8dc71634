"""Levels on a grid."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import (
    QgsProcessingParameterExtent,
    QgsRectangle,
)

from ...algorithms.findings import InputError
from ...algorithms.geometry.polygons import PolygonSet
from ...algorithms.level_grids import LevelGrid
from ...algorithms.model.obstacles import polygons_of
from ...algorithms.model.places import Grid, cell_receivers
from ...algorithms.schema import layers
from .. import parameters, styles
from ..about import tr
from ..base import Algorithm
from ..io.frame import FARTHEST_LAYER, bounds, crs_name, described, distance_between
from ..io.level_raster import Lattice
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
        yield parameters.explained(
            QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
            "The grid starts at its upper left corner. By default the mask's, else all layers'.",
        )
        yield parameters.number(
            "SPACING", "Grid spacing [m]", 10.0, 0.01, 10_000.0, "The size of a cell."
        )
        help_text = "Of the points of the grid, above the ground."
        yield parameters.number("HEIGHT", "Height [m]", 4.0, 0.1, 300.0, help_text)
        help_text = "Only the cells whose centres lie in these polygons are computed."
        yield parameters.layer("MASK", layers.AREAS, help_text, title="Mask")
        yield from search_parameters()
        for name, title, optional in (
            ("OUTPUT_DAY", "Level by day", False),
            ("OUTPUT_NIGHT", "Level at night", True),
        ):
            yield parameters.raster_output(
                name,
                title,
                "A GeoTIFF in dB(A). Its second band is 0 for a level, 1 for no sound and 2 for no "
                "valid place: in a building, off the terrain or outside the mask.",
                optional,
            )

    def compute(self, run: Run, outputs: Outputs) -> None:
        model = Model(run, {**self.KIND.layers, **OBSTACLES, "MASK": layers.AREAS})
        extent, frame, height = _extent(run, model), model.frame, run.number("HEIGHT")
        grid = Grid.over(bounds(extent), run.number("SPACING"))
        _check_near_model(extent, model)
        run.settings["EXTENT"] = list(bounds(extent))
        corner = (grid.left, grid.spacing, 0.0, grid.top, 0.0, -grid.spacing)
        lattice = Lattice((grid.rows, grid.columns), corner, frame.crs)
        rasters = {
            period: outputs.level_raster(name, lattice, band, styles.level_raster)
            for period, (name, band) in enumerate(
                (("OUTPUT_DAY", "lr_tag"), ("OUTPUT_NIGHT", "lr_nacht"))
            )
            if period == 0 or run.given(name)
        }
        calculation, mask = Calculation(run, self.KIND, model, extent), _mask(run, model)
        run.inform(f"The grid has {grid.columns} × {grid.rows} cells.")
        run.show_warnings()

        site, engine = calculation.site, calculation.engine
        local = replace(grid, left=grid.left - frame.origin[0], top=grid.top - frame.origin[1])
        done = computed = off_terrain = 0
        for first_row, centres in local.stripes():
            run.progress.check()
            rows, receivers = cell_receivers(centres, height, site, mask)
            stage = run.stage(
                *(0.03 + 0.96 * cells / len(grid) for cells in (done, done + len(centres)))
            )
            energy = np.full((len(centres), engine.periods), np.nan)
            energy[rows] = engine.energies(receivers, stage, calculation.threads)
            for period, raster in rasters.items():
                raster.write(
                    LevelGrid.of_energy(energy[:, period].reshape(-1, grid.columns)), first_row
                )
            done, computed = done + len(centres), computed + len(rows)
            off_terrain += int((~site.terrain.covers(*centres.T)).sum())
        if off_terrain:
            run.findings.warn(
                f"{off_terrain} of {len(grid)} cells lie off the terrain and have no level."
            )
        if not computed:
            run.findings.warn("No cell has a valid place. Check EXTENT, MASK and SPACING.")


def _extent(run: Run, model: Model) -> QgsRectangle:
    if run.given("EXTENT"):
        return run.algorithm.parameterAsExtent(
            run.parameters, "EXTENT", run.context, model.frame.crs
        )
    extent = model.extent("MASK") or model.extent()
    if extent is None:
        raise InputError("No layer has a feature. Give the sources and an EXTENT.")
    return extent if extent.area() > 0 else extent.buffered(100.0)


def _check_near_model(extent: QgsRectangle, model: Model) -> None:
    frame = model.frame
    if model.extent() is not None and distance_between(extent, frame.site) > FARTHEST_LAYER:
        raise InputError(
            f"EXTENT ({described(extent)}) lies far from the sources ({described(frame.site)}; "
            f"both in {crs_name(frame.crs)}). Add its CRS, as in '… [EPSG:25832]'."
        )


def _mask(run: Run, model: Model) -> PolygonSet | None:
    if "MASK" not in model.layers:
        return None
    return PolygonSet(
        [p for area in model.in_variant("MASK") for p in polygons_of(area, run.findings)]
    )
