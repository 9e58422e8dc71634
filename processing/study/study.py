"""What the sheets and the report are both made from: results, the model's layers and titles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path

from qgis.core import QgsGeometry, QgsProcessingParameterDefinition, QgsProcessingParameterFile
from qgis.PyQt.QtGui import QImage

from ...algorithms.core.errors import InputError
from ...algorithms.model.feature import BASE_VARIANT, Feature
from ...algorithms.schema.fields import GeometryKind, LayerSchema
from .. import parameters
from ..io.layers import InputLayer
from ..io.local_crs import LocalCrs
from ..language.translation import tr
from ..run import Run
from .cases import OUTLINE, Case, StudyOutline, outline_of
from .reading import read_results, read_vector, schema_of
from .results import Result
from .roles import QUOTA_ROLES, Role
from .rows import ResultRow

# Title, geometry and help. They are named as in the calculations, so one set of values serves both.
MODEL_LAYERS: dict[Role, tuple[str, GeometryKind, str]] = {
    "PLAN_AREA": ("Plan area", "polygon", "The Geltungsbereich, or the plant's grounds."),
    "BUILDINGS": ("Buildings", "polygon", "Those with 'geplant' are drawn as planned."),
    "ROADS": ("Roads", "line", "By default those of an emission table among the results."),
    "TRACKS": ("Tracks", "line", "By default those of an emission table among the results."),
    "BARRIERS": ("Barriers", "line", "Each sheet shows those of its own variant."),
    "CAR_PARKS": ("Car parks", "polygon", "Public car parks."),
    "RECEIVERS": ("Receivers", "point", "By default those of the results."),
    "AREAS": ("Areas", "polygon", "Their 'gebiet' selects the limit lines."),
    "BUILDING_LINES": ("Building lines", "shape", "Baugrenzen, as lines or polygons."),
    "JUNCTIONS": ("Junctions", "point", "The report names them with the roads."),
}
TITLES = {
    "PROJECT_NAME": ("Project", "As in 'Bebauungsplan Nr. 12 „Am Hang“'."),
    "PLACE": ("Place", "The municipality or the address."),
    "CLIENT": ("Client", "Name and address; ' | ' starts a new line."),
    "OFFICE": ("Office", "Name and address; ' | ' starts a new line."),
    "AUTHOR": ("Author", "Who did the study."),
    "NUMBER": ("Project number", "The office's own."),
    "VERSION": ("Version", "By default 1.0."),
    "DATE": ("Date", "As it is to be printed; by default today's."),
}


def study_parameters() -> Iterator[QgsProcessingParameterDefinition]:
    """The parameters that a `Study` is read from."""
    help_text = (
        "Any of Pegelwerk's results: rasters, layers and tables. Each is recognised by the record "
        "of its run; those of one kind appear in this order."
    )
    yield parameters.several("RESULTS", "Results", "any", help_text)
    for name, (title, help_text) in TITLES.items():
        yield parameters.text(name, title, None, help_text)
    yield file_parameter("LOGO", "Logo", "A PNG, JPEG or SVG file.")
    for role, (title, geometry, help_text) in MODEL_LAYERS.items():
        yield parameters.layer(role, schema_of(title, geometry), help_text)
    help_text = "Points, lines and polygons."
    yield parameters.several("SOURCES", "Commercial sources", "shape", help_text, optional=True)


def fixed_variant_parameter() -> QgsProcessingParameterDefinition:
    """The parameter FIXED_VARIANT, which a `Study` reads where its algorithm has it."""
    help_text = "The variant that the Festsetzungen are proposed for. By default the base case."
    return parameters.advanced(parameters.text("FIXED_VARIANT", "Fixed variant", None, help_text))


def file_parameter(
    name: str, title: str, help_text: str, folder: bool = False
) -> QgsProcessingParameterDefinition:
    """An optional parameter for a file or a folder to read."""
    kinds = QgsProcessingParameterFile.Behavior
    file = QgsProcessingParameterFile(
        name, tr(title), kinds.Folder if folder else kinds.File, optional=True
    )
    return parameters.explained(file, help_text)


def given_path(run: Run, name: str) -> Path | None:
    """The existing file or folder that a parameter names; None if it is not given."""
    if not run.given(name):
        return None
    path = Path(run.algorithm.parameterAsFile(run.parameters, name, run.context)).absolute()
    if not path.exists():
        raise InputError(
            "study.missing_file",
            "{parameter}: '{path}' does not exist.",
            "Check the name.",
            parameter=name,
            path=path,
        )
    run.input_files.add(str(path))
    return path


@dataclass(frozen=True)
class Titles:
    """What the cover and the title blocks say. Templates have it as `titles`."""

    project: str
    place: str
    client: str
    office: str
    author: str
    number: str
    version: str
    date: str
    logo: Path | None

    @classmethod
    def of(cls, run: Run) -> Titles:
        """The titles in a run's parameters."""
        texts = {name: run.text(name).replace(" | ", "\n") for name in TITLES}
        logo = given_path(run, "LOGO")
        if logo and QImage(str(logo)).isNull():
            raise InputError(
                "study.logo_no_picture",
                "LOGO: '{path}' is no picture.",
                "Give a PNG, JPEG or SVG file.",
                path=logo,
            )
        return cls(
            project=texts["PROJECT_NAME"],
            place=texts["PLACE"],
            client=texts["CLIENT"],
            office=texts["OFFICE"],
            author=texts["AUTHOR"],
            number=texts["NUMBER"],
            version=texts["VERSION"] or "1.0",
            date=texts["DATE"] or f"{date.today():%d.%m.%Y}",
            logo=logo,
        )


class Study:
    """The results and the model's layers that a run is given, and the CRS to show them in."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.titles = Titles.of(run)
        outline: StudyOutline | None = run.parameters.get(OUTLINE)
        given = list(read_results(run, outline))
        self.results = [result for result in given if not result.case.is_detail]
        self.details = [result for result in given if result.case.is_detail]
        if not self.results:
            raise InputError(
                "study.no_results",
                "RESULTS holds no result of Pegelwerk.",
                "Give levels, maps, assessments or quotas.",
            )
        cases = [result.case for result in given]
        fixed_variant = run.text("FIXED_VARIANT") if run.has("FIXED_VARIANT") else ""
        self.outline = outline or outline_of(cases, fixed_variant)
        for result in given:
            result.study_variants = self.outline.variants
            result.is_of_a_plants_study = self.outline.purpose == "anlage"
        self.model = list(_model_layers(run))
        if not self.outline.is_planned:
            self.results += _entered_quotas(self.results, self.model)
        self.layers = [*self.results, *self.model]
        rasters_first = sorted(self.layers, key=lambda layer: layer.raster is None)
        footprints = [layer.footprint for layer in rasters_first if layer.footprint]
        self.local_crs = LocalCrs(run, None, footprints)

    def of(self, *roles: Role) -> list[Result]:
        """The results and layers that have one of these roles."""
        return [layer for layer in self.layers if layer.role in roles]

    def fixed(self, *roles: Role) -> list[Result]:
        """The results of these roles that hold in the variant which the plan fixes."""
        return [result for result in self.of(*roles) if self.outline.is_fixed(result.case)]

    def first_of(self, *roles: Role) -> list[Result]:
        """The results or layers of the first of these roles that has any."""
        return next(filter(None, map(self.of, roles)), [])

    def placed(self, *results: Result) -> Iterator[tuple[ResultRow, QgsGeometry]]:
        """The rows that have a geometry, each with it in plan and in the study's CRS."""
        for result in results:
            if result.footprint is None:
                continue
            transform = self.local_crs.transform(result.footprint.crs, self.local_crs.crs)
            for row in result.rows:
                if row.geometry.isEmpty():
                    continue
                geometry = QgsGeometry(row.geometry.constGet().segmentize())
                geometry.get().dropZValue()
                geometry.get().dropMValue()
                if transform is not None:
                    geometry.transform(transform)
                yield row, geometry

    def features(self, result: Result, schema: LayerSchema) -> list[Feature]:
        """A layer's rows as a calculation reads them, in the study's local metres."""
        if result.layer is None:
            return []
        return result.layer.with_schema(schema).features(self.local_crs, ignore_z=False)

    @cached_property
    def has_base_map(self) -> bool:
        """Whether the sheets are drawn over a base map."""
        return bool(self.run.layer_list("BASE_MAP"))

    @cached_property
    def plan_shape(self) -> QgsGeometry | None:
        """All polygons of the plan area as one; None without any."""
        shapes = [shape.makeValid() for _, shape in self.placed(*self.of("PLAN_AREA"))]
        return QgsGeometry.unaryUnion(shapes) if shapes else None


def _entered_quotas(results: list[Result], model: list[Result]) -> list[Result]:
    """The model's first layer with quotas, if the results rest on quotas and do not hold them."""
    roles = {result.role for result in results}
    if "quotas" in roles or roles.isdisjoint(QUOTA_ROLES):
        return []
    case = Case("quotas", (BASE_VARIANT,), is_known=False)
    entered = (layer for layer in model if layer.any("ek_tag"))
    return [replace(layer, role="quotas", case=case) for layer in entered][:1]


def _model_layers(run: Run) -> Iterator[Result]:
    for role, (title, geometry, _) in MODEL_LAYERS.items():
        if run.given(role):
            layer = InputLayer.of_parameter(run, role, schema_of(title, geometry))
            yield read_vector(run, role, role, layer)
    for key, source in run.layer_list("SOURCES").items():
        layer = InputLayer.of_layer(run, key, schema_of(key, "shape"), source)
        yield read_vector(run, key, "SOURCES", layer)
