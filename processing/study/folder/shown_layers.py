"""The names of a study's files, and the layers that show them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsExpression, QgsMapLayer, QgsRasterLayer, QgsVectorLayer

from ....algorithms.variants.side_by_side import distinct, plain_name
from ...io.finish import quiet_gdal
from ...styles.quantities import raster_style
from .. import german
from ..planning.noise import noise_key
from ..planning.plan import Plan, StudyFinding
from ..records import variant_name

RESULTS_FILE = "ergebnisse.gpkg"
RASTER_FOLDER = "raster"
_LONGEST_VARIANT = 24  # in a file's name; Windows allows no long paths
# The quantity in each kind of raster, from the top of the map down.
_RASTERS = {"differenz": "d", "konflikt": "ue", "aussenlaermpegel": "la", "pegel": "lr"}
# The tables that have geometries, from the top of the map down: points, lines, polygons.
_TABLES = (
    *("pruefung", "nachweis_plan", "nachweis_vorhaben", "anlagenverkehr", "pegel", "vergleich"),
    *("aussenlaermpegel", "vorpruefung", "vorbelastung", "planwerte"),
    *("rosen", "kontingente", "sektoren", "vorkehrungen", "laermpegelbereiche"),
)
_BY_CASE = ("pegel", "vergleich")  # these get a layer for each noise and variant


@dataclass(frozen=True)
class ShownLayer:
    """A layer of a study's results."""

    title: str  # in German
    file: str  # within the study's folder
    table: str = ""  # none for a raster
    subset: str = ""
    quantity: str = ""  # of a raster
    is_visible: bool = False

    def source(self, file: Path) -> str:
        """Its address, if its file lies there."""
        table = f"|layername={self.table}" if self.table else ""
        subset = f"|subset={self.subset}" if self.subset else ""
        return f"{file}{table}{subset}"

    def open(self, file: Path) -> QgsMapLayer:
        """A new layer with its title and its style, if its file lies there."""
        if self.table:
            return QgsVectorLayer(self.source(file), self.title)
        with quiet_gdal():
            layer = QgsRasterLayer(self.source(file), self.title)
        if layer.isValid():
            raster_style(self.quantity)(layer)
        return layer


def raster_files(plan: Plan) -> dict[str, StudyFinding]:
    """The study's rasters, by their paths within its folder."""
    names = distinct(list(map(plain_name, plan.variants)), longest=_LONGEST_VARIANT)
    plain_variants = dict(zip(plan.variants, names))
    files = {}
    for finding in filter(lambda finding: finding.is_raster, plan.findings):
        case = finding.case
        parts = [finding.name, plain_variants[case.variant]]
        if finding.period is not None:
            height = f"{case.heights[0]:g}m".replace(".", ",")
            parts = [finding.name, noise_key(case.kinds), parts[1], height, finding.period.key]
        files[f"{RASTER_FOLDER}/{'_'.join(parts)}.tif"] = finding
    return files


def shown_layers(plan: Plan) -> list[ShownLayer]:
    """The layers of a study, from the top of the map down. One map is visible, with its points."""
    rasters = raster_files(plan)
    maps = [one for one in rasters.values() if one.name == "pegel" and not one.case.is_detail]
    first_map = next((one for one in maps if plan.fixed_variant in one.case.variants), None)
    layers = [layer for table in _TABLES for layer in _of_table(plan, table, first_map)]
    for name, quantity in _RASTERS.items():
        for file, finding in rasters.items():
            if finding.name == name:
                title = _title(plan, finding)
                is_visible = finding is first_map
                layers.append(ShownLayer(title, file, quantity=quantity, is_visible=is_visible))
    return layers


def _of_table(plan: Plan, table: str, first_map: StudyFinding | None) -> Iterator[ShownLayer]:
    findings = [one for one in plan.findings if one.name == table and not one.is_raster]
    if not findings:
        return
    if table not in _BY_CASE:
        yield ShownLayer(findings[0].title, RESULTS_FILE, table, is_visible=table == "kontingente")
        return
    cases = {(one.case.kinds, variant) for one in findings for variant in one.case.variants}
    for kinds in dict.fromkeys(one.case.kinds for one in findings):
        for variant in (variant for variant in plan.variants if (kinds, variant) in cases):
            words = [german.noise_name(kinds), _variants_in_words(plan, [variant])]
            title = f"{findings[0].title}: {german.joined(', ', *words)}"
            equals = QgsExpression.createFieldEqualityExpression
            subset = f"{equals('laermart', noise_key(kinds))} AND {equals('variante', variant)}"
            of_map = first_map is not None and first_map.case.kinds == kinds
            is_visible = table == "pegel" and of_map and variant == plan.fixed_variant
            yield ShownLayer(title, RESULTS_FILE, table, subset, is_visible=is_visible)


def _title(plan: Plan, finding: StudyFinding) -> str:
    case = finding.case
    variants = _variants_in_words(plan, case.variants)
    if finding.period is None:
        return german.joined(": ", finding.title, variants)
    height = f"{german.number(case.heights[0])} m"
    subject = german.joined(", ", german.noise_name(case.kinds), variants, height)
    return f"{finding.title} {finding.period.german}: {subject}"


def _variants_in_words(plan: Plan, variants: Sequence[str]) -> str:
    """Nothing for what holds in all."""
    return "" if len(variants) == len(plan.variants) else german.listed(map(variant_name, variants))
