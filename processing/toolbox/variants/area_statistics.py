"""Figures of noise maps over areas, with all variants side by side."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsProcessingParameterDefinition

from ....algorithms.core.errors import InputError
from ....algorithms.core.notices import phrase
from ....algorithms.rules.options import (
    RULE_OPTIONS,
    SHARE_OPTIONS,
    chosen_area_type,
    chosen_rule,
    chosen_rule_for_shares,
    with_chosen_rounding,
)
from ....algorithms.schema import results
from ....algorithms.variants import side_by_side
from ....algorithms.variants.area_figures import (
    CLASS_FIELDS,
    EDGE_FIELDS,
    KEY_FIELDS,
    THRESHOLDS,
    AreaFigures,
    CountedArea,
    base_first,
)
from ... import parameters
from ...io.area_maps import area_cells, check_same_edition, variant_maps
from ...io.level_list import listed_levels
from ...io.level_raster import InputLevels
from ...io.outputs import Outputs
from ...noise_kinds import ALL_PERIODS, own_rating
from ...propagation.dialog import dialog_parameters
from ...run import Run
from ..base import Algorithm


class AreaStatistics(Algorithm):
    """Counts the cells of noise maps in each area, and sets the variants side by side."""

    ID = "area_statistics"
    TITLE = "Area statistics"
    GROUP = "variants"
    HELP = (
        "Counts the cells of noise maps in each area: the share per class of level, the span, the "
        "largest exceedance, the share that complies, the reduction against the base case and "
        "the share per Lärmpegelbereich.",
        "Give the maps of all variants, heights and periods at once; each says which it is. Cells "
        "without a valid place, as in buildings, do not count.",
    )

    def parameters(self) -> Iterator[QgsProcessingParameterDefinition]:
        help_text = "One or more maps. The name of another program's map is taken as its variant."
        yield parameters.several("INPUT", "Level rasters", "raster", help_text)
        help_text = "Each polygon is counted by itself. Without them the whole map is one area."
        yield parameters.layer("AREAS", results.ZONES, help_text, title="Areas")
        help_text = (
            "The limits of the classes, as in '49; 54; 59'. By default 35 to 80 in steps of 5."
        )
        yield parameters.text("THRESHOLDS", "Thresholds [dB]", None, help_text)
        help_text = "What reductions count from. By default 'bestand', or else the first map's."
        yield parameters.text("BASE", "Base variant", None, help_text)
        help_text = "Such as WA, for the areas without 'gebiet'."
        yield parameters.text("AREA_TYPE", "Area type", None, help_text)
        yield from dialog_parameters(RULE_OPTIONS)
        options = ("As the rasters say", "Day", "Night")
        help_text = "For another program's maps."
        yield parameters.advanced(parameters.choice("PERIOD", "Period", options, 0, help_text))
        yield from dialog_parameters(SHARE_OPTIONS)
        help_text = "A row for each area, map and class, with flaeche in m² and anteil in %."
        yield parameters.sink("OUTPUT", "Shares by class", "table", help_text)
        help_text = "A row for each area and map, with all figures."
        yield parameters.sink(
            "SUMMARY", "Figures", "table", help_text, optional=True, by_default=True
        )
        help_text = "The same figures with a column for each variant, and means over the heights."
        yield parameters.sink(
            "COMPARISON",
            "Variants side by side",
            "table",
            help_text,
            optional=True,
            by_default=True,
        )

    def compute(self, run: Run, outputs: Outputs) -> None:
        rasters = InputLevels.several(run, "INPUT")
        if not rasters:
            raise InputError("statistics.no_maps", "INPUT is empty.", "Give at least one map.")
        maps = variant_maps(run, rasters, list(run.inputs), own_rating)
        variants = base_first(maps, run.text("BASE"))
        run.facts["base"] = base = variants[0]
        if len(variants) > 1:
            run.inform(phrase("statistics.base", "Reductions count from '{base}'.", base=base))
        periods = [None, *ALL_PERIODS.values()]
        maps.sort(
            key=lambda one: (
                one.height or 0,
                periods.index(one.period),
                variants.index(one.variant),
            )
        )
        thresholds = sorted(set(listed_levels(run, "THRESHOLDS"))) or THRESHOLDS
        figures = None
        if run.given("SUMMARY") or run.given("COMPARISON"):
            own_rule = maps[0].own_rule
            rule = with_chosen_rounding(run, own_rule) if own_rule else chosen_rule(run)
            exterior_rule = chosen_rule_for_shares(run)
            check_same_edition(run, exterior_rule)
            figures = AreaFigures(maps, base, rule, exterior_rule, chosen_area_type(run), run.log)

        classes = outputs.table("OUTPUT", KEY_FIELDS | CLASS_FIELDS)
        rows = []
        for area in area_cells(run, rasters[0]):
            for noise_map in maps:
                run.progress.check()
                counted = CountedArea(area, noise_map, rasters[0].lattice.cell_area, run.log)
                for values in counted.class_rows(thresholds):
                    classes.add(values)
                if figures:
                    rows.append(figures.of(counted))
        if figures:
            side_by_side.add_gains(rows, base)
            _write_figures(run, outputs, rows, variants, figures.rule.symbol)


def _write_figures(
    run: Run, outputs: Outputs, rows: list[side_by_side.FigureRow], variants: list[str], symbol: str
) -> None:
    if run.given("SUMMARY"):
        fields = (*side_by_side.FIGURES, *EDGE_FIELDS)
        table = outputs.table("SUMMARY", KEY_FIELDS | dict.fromkeys(fields, float))
        for row in rows:
            table.add([*row.key, *(row.figures.get(name) for name in fields)])
    if run.given("COMPARISON"):
        names = side_by_side.column_names(variants, list(side_by_side.LABEL_FIELDS))
        run.facts["columns"] = dict(zip(names, variants))
        table = outputs.table("COMPARISON", side_by_side.LABEL_FIELDS | dict.fromkeys(names, float))
        for values in side_by_side.comparison(rows, variants, symbol):
            table.add(values)
