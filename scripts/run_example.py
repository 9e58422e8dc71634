"""Computes the example village: levels, rasters, findings, a QGIS project, sheets and report."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from headless import qgis, run
from qgis.core import (
    QgsFeatureRequest,
    QgsLayoutExporter,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from pegelwerk.algorithms.example import LAYERS
from pegelwerk.algorithms.schema.project import PROJECT_LAYERS
from pegelwerk.processing.about import ICON
from pegelwerk.processing.io.project_file import layer_uri

TITLES = {
    "PROJECT_NAME": "Bebauungsplan Nr. 12 „Am Hang“",
    "PLACE": "Gemeinde Pegelheim (erfundenes Beispiel)",
    "CLIENT": "Gemeinde Pegelheim | Bauamt",
    "OFFICE": "Pegelwerk | Beispielprojekt",
    "NUMBER": "B-12",
    "LOGO": ICON,
    "INSPECTION": "Rathaus Pegelheim, zu den Dienstzeiten",
}
PLANT = ("POINT_SOURCES", "LINE_SOURCES", "AREA_SOURCES")
Layers = list[tuple[str, str, bool]]  # from bottom to top: source, title, and whether it is shown


def compute(folder: Path) -> tuple[Layers, dict[str, Any]]:
    """The project's layers, and the parameters of the sheets and the report."""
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
    parking = run("parking_emission", **model, OUTPUT=file("emission_parkplatz.gpkg"))["OUTPUT"]
    levels = run("road_levels", **model, OUTPUT=file("pegel.gpkg"), PARTIAL=file("teilpegel.gpkg"))
    site: dict[str, Any] = {n: model[n] for n in ("RECEIVERS", "TERRAIN", "BUILDINGS", "BARRIERS")}
    of_roads = site | {name: model[name] for name in ("ROADS", "JUNCTIONS", "CAR_PARKS")}
    railway: dict[str, Any] = {name: model[name] for name in ("TRACKS", "TRAINS")}
    tracks = run(
        "rail_emission", **railway, OUTPUT=file("emission_bahn.gpkg"), BY_TRAIN=file("zuege.gpkg")
    )
    by_rail = run("rail_levels", **site, **railway, OUTPUT=file("pegel_bahn.gpkg"))["OUTPUT"]
    both = [levels["OUTPUT"], by_rail]
    traffic = run("combine_levels", INPUTS=both, OUTPUT=file("pegel_verkehr.gpkg"))["OUTPUT"]
    rated = run("assess", INPUT=traffic, OUTPUT=file("beurteilung_orte.gpkg"))["OUTPUT"]
    berm = run("variant_levels", **of_roads, OUTPUT=file("varianten.gpkg"))["OUTPUT"]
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
    # The ranges are wanted in the plan area alone, which spares most of the slower rail map.
    grid: dict[str, Any] = {"EXTENT": terrain, "SPACING": 5, "MASK": widened(inputs["AREAS"], 5)}
    grid |= {"OUTPUT_DAY": file("bahn_tag.tif"), "OUTPUT_NIGHT": file("bahn_nacht.tif")}
    rail = run("rail_map", **site, **railway, **grid)
    maps = {"RAIL_DAY": rail["OUTPUT_DAY"], "RAIL_NIGHT": rail["OUTPUT_NIGHT"]}
    run("exterior_noise_map", ROAD_DAY=day, ROAD_NIGHT=night, **maps, **exterior)
    values = run(
        "quota_plan_values", RECEIVERS=inputs["RECEIVERS"], RULE=1, OUTPUT=file("planwerte.gpkg")
    )
    shared: dict[str, Any] = {"RECEIVERS": values["OUTPUT"], "AREAS": inputs["PART_AREAS"]}
    quotas = run(
        "quota_optimize", **shared, OUTPUT=file("kontingente.gpkg"), HEADROOM=file("reserve.gpkg")
    )
    shared["AREAS"] = quotas["OUTPUT"]
    sectors = run("quota_sectors", **shared, OUTPUT=file("sektoren.gpkg"))["OUTPUT"]
    run(
        "quota_text",
        quiet=True,
        **shared,
        SECTORS=sectors,
        INSPECTION=TITLES["INSPECTION"],
        OUTPUT=file("festsetzung.html"),
    )
    # Quietly, since the report lists what these runs take from the catalogue.
    plant: dict[str, Any] = {"SOURCES": [inputs[name] for name in PLANT]}
    powers = [
        run(
            "commercial_emission",
            True,
            **site,
            SOURCES=source,
            OUTPUT=file(f"emission_{table}.gpkg"),
        )
        for source, table in zip(plant["SOURCES"], (PROJECT_LAYERS[name].table for name in PLANT))
    ]
    noise = run("commercial_levels", True, **site, **plant, OUTPUT=file("pegel_gewerbe.gpkg"))[
        "OUTPUT"
    ]
    permit = run("assess", INPUT=noise, RULES=3, OUTPUT=file("beurteilung_gewerbe.gpkg"))["OUTPUT"]
    study = [roads, parking, day, night, conflicts["OUTPUT"], rated, levels["PARTIAL"], berm]
    study += [tracks["OUTPUT"], tracks["BY_TRAIN"], *both]
    study += [facades["OUTPUT"], findings["OUTPUT"], exterior["RANGES"]]
    study += [*(power["OUTPUT"] for power in powers), permit]
    study += [values["OUTPUT"], quotas["OUTPUT"], quotas["HEADROOM"], sectors]
    drawn = model | plant | {"PLAN_AREA": inputs["AREAS"], "AREAS": None}
    layers = [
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
        (tracks["OUTPUT"], "Emission der Bahn", False),
        (rated, "Straße und Bahn zusammen (DIN 18005)", False),
        (levels["PARTIAL"], "Teilpegel", False),
        (facades["OUTPUT"], "Fassadenpegel", False),
        (conflicts["LINES"], "Orientierungs- und Grenzwerte tags", False),
        (findings["OUTPUT"], "Beurteilung (DIN 18005)", False),
        (permit, "Beurteilung des Betriebs (TA Lärm)", False),
        (levels["OUTPUT"], "Pegel tags / nachts", True),
    ]
    return layers, {"RESULTS": study, **drawn, **TITLES}


def widened(source: str, metres: float) -> Any:
    layer = QgsVectorLayer(source).materialize(QgsFeatureRequest())
    shapes = {area.id(): area.geometry().buffer(metres, 2) for area in layer.getFeatures()}
    layer.dataProvider().changeGeometryValues(shapes)
    return layer


def fill_project(project: Any, sources: Layers) -> None:
    for source, title, visible in sources:
        layer = (QgsRasterLayer if source.endswith(".tif") else QgsVectorLayer)(source, title)
        project.addMapLayer(layer, False)
        node = project.layerTreeRoot().insertLayer(0, layer)
        node.setItemVisibilityChecked(visible)
        node.setExpanded(title == "Beurteilungspegel tags")
        if title == "Gelände":
            project.setCrs(layer.crs())
            view = QgsReferencedRectangle(layer.extent(), layer.crs())
            project.viewSettings().setDefaultViewExtent(view)


def hand_in(folder: Path, project: Any, study: dict[str, Any]) -> None:
    """The sheets, which stay in the project as layouts, and the report."""
    print("Drawing karten.pdf", flush=True)
    (folder / "karten_ebenen.gpkg").unlink(missing_ok=True)  # of the project that is replaced
    run("map_sheets", project=project, **study, OUTPUT=str(folder / "karten.pdf"))
    by_day = project.layoutManager().layoutByName("Karte 2: Isophonenkarte tags")
    picture = QgsLayoutExporter(by_day).renderPageToImage(0, dpi=130)
    if not (
        picture.save(str(folder / "karte.png")) and project.write(str(folder / "pegelheim.qgz"))
    ):
        sys.exit(f"The picture or the project could not be written to {folder}.")
    project.clear()
    print("Writing bericht.pdf", flush=True)
    files = {"OUTPUT": "bericht.pdf", "DOCUMENT": "bericht.docx", "TABLES": "tabellen.xlsx"}
    outputs: dict[str, Any] = {name: str(folder / file) for name, file in files.items()}
    run("report", **study, **outputs)


def main() -> None:
    folder = Path(sys.argv[1]).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    with qgis():
        layers, study = compute(folder)
        fill_project(QgsProject.instance(), layers)
        hand_in(folder, QgsProject.instance(), study)
    print(f"Done. Read {folder / 'bericht.pdf'}, or open {folder / 'pegelheim.qgz'} in QGIS.")


if __name__ == "__main__":
    main()
