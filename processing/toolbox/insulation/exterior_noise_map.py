"""The exterior level of DIN 4109 as a map, with its Lärmpegelbereiche."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsProcessingParameterDefinition

from ....algorithms.maps.exterior_grid import ExteriorGrids, in_whole_decibels
from ....algorithms.rules.exterior_cells import ExteriorCells
from ....algorithms.rules.exterior_places import area_rule
from ....algorithms.rules.options import AREA_TYPE, EXTERIOR_PARAMETERS, chosen_exterior_rule
from ....algorithms.rules.precautions import PRECAUTIONS
from ....algorithms.rules.protection import NO_AREA
from ... import parameters
from ...io.cell_values import CellAreas
from ...io.exterior_maps import maps_by_height
from ...io.exterior_ranges import draw_ranges
from ...io.outputs import Outputs
from ...propagation.dialog import dialog_parameters
from ...run import Run
from ...styles import findings
from ..base import Algorithm

MAPS = {
    "ROAD_DAY": "Road noise by day",
    "ROAD_NIGHT": "Road noise at night",
    "RAIL_DAY": "Rail noise by day",
    "RAIL_NIGHT": "Rail noise at night",
    "COMMERCIAL_DAY": "Commercial noise by day",
    "COMMERCIAL_NIGHT": "Commercial noise at night",
}


class ExteriorNoiseMap(Algorithm):
    """Maps the maßgeblicher Außenlärmpegel, and draws its ranges for a plan."""

    ID = "exterior_noise_map"
    TITLE = "Lärmpegelbereiche (DIN 4109)"
    GROUP = "insulation"
    HELP = (
        "Sums maps of road, rail and commercial noise to the maßgeblicher Außenlärmpegel, and "
        "draws the ranges I to VII for the plan.",
        "For the worst of several heights, give one map per height, in the same order "
        "everywhere. For a plan, compute the maps without the planned buildings (WITHOUT_PLANNED).",
        "Give the plan's areas as AREAS: the ranges then cover them up to their outlines, also "
        "where cells are coarse or lie in buildings.",
    )

    def parameters(self) -> Iterator[QgsProcessingParameterDefinition]:
        help_text = "A raster of rating levels, or one for each height."
        for name, title in MAPS.items():
            yield parameters.several(name, title, "raster", help_text, optional=True)
        yield from dialog_parameters([*EXTERIOR_PARAMETERS, AREA_TYPE])
        yield parameters.variant()
        help_text = (
            "Continues the ranges through cells without a valid place: enclosed ones, and in AREAS."
        )
        yield parameters.advanced(
            parameters.flag("CLOSE_GAPS", "Draw through buildings", help_text, default=True)
        )
        help_text = (
            "A smaller patch joins a neighbouring range: a higher one wherever there is one."
        )
        yield parameters.advanced(
            parameters.number("MIN_AREA", "Smallest patch [m²]", 20.0, 0.0, 1e6, help_text)
        )
        yield from dialog_parameters([precaution.limit for precaution in PRECAUTIONS])
        yield parameters.raster_output(
            "OUTPUT", "Exterior level", "La in whole dB: the higher of day and night."
        )
        help_text = (
            "A feature for each range: lpb, its first and last whole dB, and its main cause."
        )
        yield parameters.sink(
            "RANGES", "Lärmpegelbereiche", "polygon", help_text, optional=True, by_default=True
        )
        help_text = "A line where each whole dB ends, with pegel."
        yield parameters.sink("LINES", "1 dB lines", "line", help_text, optional=True)
        help_text = "Where traffic noise calls for vents in bedrooms, or for screened balconies."
        yield parameters.sink(
            "PRECAUTIONS", "Areas of precautions", "polygon", help_text, optional=True
        )

    def compute(self, run: Run, outputs: Outputs) -> None:
        rule = chosen_exterior_rule(run)
        heights = maps_by_height(run, rule)
        first = next(iter(heights[0].values()))  # the result has its cells
        guide_value = run.flag("GUIDE_VALUE")
        areas = CellAreas(run, first, area_rule(guide_value))
        cells = ExteriorCells(
            areas.area_map.areas, areas.on_map, areas.rows, areas.area_type, guide_value, run.log
        )
        grids = ExteriorGrids(
            rule, [{key: raster.on(first) for key, raster in maps.items()} for maps in heights]
        )
        result = grids.at(cells.places).without(cells.untyped)
        run.facts["causes"] = result.causes_in(areas.rows != NO_AREA)
        output = outputs.level_raster("OUTPUT", first.lattice, "la", style=findings.exterior_raster)
        output.write(in_whole_decibels(result.grid))
        draw_ranges(run, outputs, grids, result, areas, cells)
