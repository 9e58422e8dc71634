"""The emission table of a plant, and the catalogue as a table to edit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from qgis.core import QgsProcessingParameterDefinition

from ....algorithms.calculation import OBSTACLES
from ....algorithms.commercial.catalogue import BUILT_IN
from ....algorithms.commercial.emission_table import COLUMNS, table_row
from ....algorithms.commercial.noise import EMISSION_PARAMETERS, plant_sources
from ....algorithms.core.errors import FeatureRef
from ....algorithms.paths.settings import Settings
from ....algorithms.schema import commercial, layers
from ....algorithms.schema.fields import Number
from ... import parameters
from ...io.model import Model
from ...io.outputs import Outputs
from ...propagation.dialog import dialog_parameters
from ...run import Run
from ..base import Algorithm


class CommercialEmission(Algorithm):
    """Add to each source of a plant what it radiates in all."""

    ID = "commercial_emission"
    TITLE = "Commercial emission"
    GROUP = "emission"
    HELP: tuple[str, ...] = (
        "Shows what each source of a plant radiates in all, in dB(A), whether its sound power is "
        "given or comes from the catalogue, from movements, a car park or a hall.",
        "lwg_… holds while it runs. lwr_… is rated over the day or the loudest night hour, with "
        "K_I and K_T; lwr_tag_kr also has the surcharge for rest periods. lwm_… is its peak.",
        "q_hoehe is its mean height above the ground. q_innen, q_rw and q_lw_1h are the indoor "
        "level, the insulation and the level of one movement that it was given or took from the "
        "catalogue.",
        "A wind turbine's lwr_… holds its surcharge for uncertainty, q_unsich. le_max is the level "
        "for its permit.",
        "The algorithms for levels and maps read the same fields themselves, so this step is for "
        "checking and for the report.",
    )

    def parameters(self) -> Iterator[QgsProcessingParameterDefinition]:
        help_text = "Points, lines or polygons."
        yield parameters.layer("SOURCES", commercial.SOURCES, help_text, optional=False)
        yield from dialog_parameters(EMISSION_PARAMETERS)
        yield from self.site_and_output()

    def site_and_output(self) -> Iterator[QgsProcessingParameterDefinition]:
        """The parameters for what gives the sources their size, and the table."""
        yield parameters.terrain()
        yield parameters.layer("BUILDINGS", layers.BUILDINGS, "For sources on facades and roofs.")
        yield parameters.layer("BARRIERS", layers.BARRIERS, "For sources and halls on berms.")
        yield parameters.variant()
        yield parameters.ignore_z()
        help_text = "The sources with their emission; empty for those of other variants."
        yield parameters.sink("OUTPUT", self.TITLE, "shape", help_text)

    def compute(self, run: Run, outputs: Outputs) -> None:
        run.facts["method"] = "TA Lärm"
        schemas = {"SOURCES": commercial.SOURCES, **OBSTACLES, "CATALOGUE": commercial.CATALOGUE}
        model = Model(run, schemas)
        site = model.site(model.extent("SOURCES"), 0.0)
        spacing = Settings().accuracy.hatch_spacing
        sources = plant_sources(model, site, spacing)
        self.write(outputs, model, COLUMNS, {own.feature.ref: table_row(own) for own in sources})

    def write(
        self,
        outputs: Outputs,
        model: Model,
        columns: dict[str, type],
        found: Mapping[FeatureRef, list[object]],
    ) -> None:
        """Write SOURCES with the values that were found; none for a source that has none."""
        empty = [None] * len(columns)
        rows = [found.get(feature.ref, empty) for feature in model.all_of("SOURCES")]
        outputs.extend("OUTPUT", model.layers["SOURCES"], columns, rows)


class CommercialCatalogue(Algorithm):
    """Write the built-in catalogue of sources as a table to edit."""

    ID = "commercial_catalogue"
    TITLE = "Catalogue of sources"
    GROUP = "emission"
    HELP = (
        "Writes the built-in catalogue of typical sources, building parts and spectra as a table.",
        "A source names entries in 'katalog' or 'spektrum'. Edit the table or add rows, and give "
        "it to a run as CATALOGUE.",
        "The values are suggestions, quoted second-hand; 'herkunft' says from where.",
    )

    def parameters(self) -> Iterator[QgsProcessingParameterDefinition]:
        yield parameters.sink("OUTPUT", "Catalogue of sources", "table", "A row for each entry.")

    def compute(self, run: Run, outputs: Outputs) -> None:
        columns = {
            field.name: float if isinstance(field, Number) else str
            for field in commercial.CATALOGUE.fields
        }
        table = outputs.table("OUTPUT", columns)
        for key, entry in BUILT_IN.items():
            values = {"katalog": key, **entry}
            table.add([values.get(name) for name in columns])
