"""Computes the example village: levels, rasters, findings, a QGIS project and a picture."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from headless import qgis, run
from qgis.core import (
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF

from pegelwerk.algorithms.example import LAYERS
from pegelwerk.algorithms.schema.project import PROJECT_LAYERS
from pegelwerk.processing.io.project_file import layer_uri

TITLE = "Pegelheim: Straßenverkehrslärm nach RLS-19, tags (6–22 h), 4 m über Gelände"


def compute(folder: Path) -> list[tuple[str, str, bool]]:
    """The project's layers from bottom to top: source, title, and whether it is shown."""
    project, terrain = str(folder / "pegelheim.gpkg"), str(folder / "pegelheim_dgm.tif")
    if not Path(project).exists():  # a second run keeps the user's edits
        Path(terrain).unlink(missing_ok=True)
        run("example_project", OUTPUT=project)
    inputs = {name: layer_uri(project, layer) for name, layer in PROJECT_LAYERS.items()}
    model: dict[str, Any] = {"TERRAIN": terrain, **inputs}

    def file(name: str) -> str:
        print(f"Computing {name}", flush=True)
        return str(folder / name)

    roads = run("road_emission", **model, OUTPUT=file("emission.gpkg"))["OUTPUT"]
    levels = run("road_levels", **model, OUTPUT=file("pegel.gpkg"), PARTIAL=file("teilpegel.gpkg"))
    points = run("facade_receivers", **model, SPACING=10, OUTPUT=file("fassadenpunkte.gpkg"))[
        "OUTPUT"
    ]
    facades = run("road_levels", **model | {"RECEIVERS": points}, OUTPUT=file("fassadenpegel.gpkg"))
    day, night = file("raster_tag.tif"), file("raster_nacht.tif")
    run("road_map", **model, EXTENT=terrain, SPACING=5, OUTPUT_DAY=day, OUTPUT_NIGHT=night)
    bands = [
        run("isophones", INPUT=raster, CLOSE_GAPS=True, OUTPUT=file(f"isophonen_{period}.gpkg"))[
            "OUTPUT"
        ]
        for raster, period in ((night, "nacht"), (day, "tag"))
    ]
    findings = run(
        "assess", INPUT=facades["OUTPUT"], WORST_STOREY=True, OUTPUT=file("beurteilung.gpkg")
    )
    plan: dict[str, Any] = {"AREAS": inputs["AREAS"], "AREA_TYPE": "MD"}
    conflicts = run(
        "conflict_map",
        INPUT=day,
        **plan,
        OUTPUT=file("konflikt_tag.tif"),
        LINES=file("wertlinien.gpkg"),
    )
    exterior: dict[str, Any] = {
        "OUTPUT": file("aussenlaermpegel.tif"),
        "RANGES": file("laermpegelbereiche.gpkg"),
    }
    run("exterior_noise_map", ROAD_DAY=day, ROAD_NIGHT=night, **exterior)
    values = run(
        "quota_plan_values", RECEIVERS=inputs["RECEIVERS"], RULE=1, OUTPUT=file("planwerte.gpkg")
    )
    shared: dict[str, Any] = {"RECEIVERS": values["OUTPUT"], "AREAS": inputs["PART_AREAS"]}
    shared["AREAS"] = run("quota_optimize", **shared, OUTPUT=file("kontingente.gpkg"))["OUTPUT"]
    sectors = run("quota_sectors", **shared, OUTPUT=file("sektoren.gpkg"))["OUTPUT"]
    office = "Rathaus Pegelheim, zu den Dienstzeiten"
    run(
        "quota_text",
        quiet=True,
        **shared,
        SECTORS=sectors,
        INSPECTION=office,
        OUTPUT=file("festsetzung.html"),
    )
    return [
        (terrain, "Gelände", False),
        (night, "Raster nachts", False),
        (day, "Raster tags", False),
        (conflicts["OUTPUT"], "Konflikte tags (DIN 18005)", False),
        (exterior["RANGES"], "Lärmpegelbereiche", False),
        (bands[0], "Beurteilungspegel nachts", False),
        (bands[1], "Beurteilungspegel tags", True),
        *(
            (inputs[name], v.title, name != "RECEIVERS")
            for name, v in PROJECT_LAYERS.items()
            if name in LAYERS
        ),
        (shared["AREAS"], "Emissionskontingente", False),
        (sectors, "Richtungssektoren", False),
        (roads, "Emission", False),
        (levels["PARTIAL"], "Teilpegel", False),
        (facades["OUTPUT"], "Fassadenpegel", False),
        (conflicts["LINES"], "Orientierungs- und Grenzwerte tags", False),
        (findings["OUTPUT"], "Beurteilung (DIN 18005)", False),
        (levels["OUTPUT"], "Pegel tags / nachts", True),
    ]


def save_project(folder: Path, sources: list[tuple[str, str, bool]]) -> None:
    project = QgsProject.instance()
    shown: list[Any] = []
    for source, title, visible in sources:
        layer = (QgsRasterLayer if source.endswith(".tif") else QgsVectorLayer)(source, title)
        project.addMapLayer(layer, False)
        node = project.layerTreeRoot().insertLayer(0, layer)
        node.setItemVisibilityChecked(visible)
        node.setExpanded(title == "Beurteilungspegel tags")
        if title == "Gelände":
            project.setCrs(layer.crs())
            extent = layer.extent()
        if visible:
            shown.insert(0, layer)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, project.crs()))
    layout = _layout(project, shown, extent)
    picture = QgsLayoutExporter(layout).renderPageToImage(0, dpi=130)
    project.layoutManager().addLayout(layout)
    if not (
        picture.save(str(folder / "karte.png")) and project.write(str(folder / "pegelheim.qgz"))
    ):
        sys.exit(f"The picture or the project could not be written to {folder}.")
    project.clear()


def _layout(project: Any, layers: list[Any], extent: Any) -> Any:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("Lärmkarte tags")
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(297, 182))
    title, chart = QgsLayoutItemLabel(layout), QgsLayoutItemMap(layout)
    legend, bar = QgsLayoutItemLegend(layout), QgsLayoutItemScaleBar(layout)
    for item, place in (
        (title, (6, 6, 280, 9)),
        (chart, (6, 16, 232, 159.5)),
        (legend, (240, 14, 52, 130)),
        (bar, (241, 163, 48, 12)),
    ):
        layout.addLayoutItem(item)
        item.attemptSetSceneRect(QRectF(*place))
    title.setText(TITLE)
    font = title.font()
    font.setPointSize(14)
    title.setFont(font)
    chart.setLayers(layers)
    chart.zoomToExtent(extent)
    chart.setFrameEnabled(True)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.clear()
    for layer in layers[1:]:
        root.addLayer(layer)
    QgsLegendRenderer.setNodeLegendStyle(root.children()[-1], QgsLegendStyle.Style.Subgroup)
    font.setPointSize(9)
    for style in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        legend.setStyleFont(style, font)
    bar.setLinkedMap(chart)
    bar.setUnitLabel("m")
    bar.setUnitsPerSegment(50)
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.setHeight(1.5)
    return layout


def main() -> None:
    folder = Path(sys.argv[1]).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    with qgis():
        save_project(folder, compute(folder))
    print(f"Done. Open {folder / 'pegelheim.qgz'} in QGIS, or look at {folder / 'karte.png'}.")


if __name__ == "__main__":
    main()
