"""The example village as files."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFileDestination,
)
from shapely.affinity import translate

from ....algorithms import example
from ....algorithms.core.notices import phrase
from ....algorithms.schema.project import PROJECT_LAYERS
from ... import parameters
from ...io.finish import save_raster_style
from ...io.gdal_calls import checked_value
from ...io.local_crs import wkt_of
from ...io.outputs import Outputs
from ...io.project.tables import check_is_new, layer_uri, write_project
from ...io.project.terrain_file import usual_terrain_path
from ...io.rasters import in_memory
from ...language.translation import tr
from ...run import Run
from ...styles.levels import relief
from ..base import Algorithm


class ExampleProject(Algorithm):
    """Writes the example village as a project with its terrain."""

    ID = "example_project"
    TITLE = "Example project"
    GROUP = "model"
    HELP = (
        "Writes Pegelheim, a small invented village with hills, roads, a railway, houses, a wall, "
        "a commercial and a housing area: a GeoPackage with every input layer, and beside it the "
        "terrain as a GeoTIFF.",
        "Its study is a plan that fixes the variant 'wall', a berm before the houses. 'Run the "
        "study' computes it. Existing files are never replaced.",
    )

    def parameters(self) -> Iterator[QgsProcessingParameterDefinition]:
        yield parameters.explained(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Project"), "GeoPackage (*.gpkg)"),
            "The GeoPackage. The terrain gets its name with _dgm.tif at the end.",
        )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(config)
        self.addOutput(QgsProcessingOutputRasterLayer("TERRAIN", tr("Terrain")))
        for name, layer in PROJECT_LAYERS.items():
            self.addOutput(QgsProcessingOutputVectorLayer(name, tr(layer.schema.title)))

    def compute(self, run: Run, outputs: Outputs) -> None:
        project = Path(outputs.file_target("OUTPUT"))
        terrain = usual_terrain_path(project)
        for path in (project, terrain):
            check_is_new(path)
        content = {
            name: [(translate(shape, *example.CORNER).wkb, fields) for shape, fields in features]
            for name, features in example.LAYERS.items()
        }
        write_project(outputs.staging.stage(str(project)), example.EPSG, content, terrain.name)
        _write_terrain(outputs.staging.stage(str(terrain)))

        outputs.results["OUTPUT"] = str(project)
        outputs.load("TERRAIN", str(terrain), "Gelände")
        for name, layer in PROJECT_LAYERS.items():
            outputs.results[name] = layer_uri(str(project), layer)
            if name in content:
                outputs.load(name, outputs.results[name], layer.title)


def _write_terrain(path: str) -> None:
    x, y = example.CORNER
    transform = (x + example.WEST, example.CELL, 0.0, y + example.NORTH, 0.0, -example.CELL)
    crs = QgsCoordinateReferenceSystem(f"EPSG:{example.EPSG}")
    heights = in_memory(example.terrain().round(2), transform, wkt_of(crs))
    failure = phrase("example.terrain_failed", "The terrain could not be written")
    checked_value(failure, gdal.Translate, path, heights, creationOptions=["COMPRESS=DEFLATE"])
    save_raster_style(path, relief)
