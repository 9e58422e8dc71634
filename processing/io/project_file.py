"""A project GeoPackage: input layers with all fields of the schema, forms and styles."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from osgeo import gdal, ogr, osr
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsEditorWidgetSetup,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

from ...algorithms.schema import layers, quotas
from ...algorithms.schema.fields import Field, Flag, Key, Layer, Number
from ..about import FORMAT_VERSION
from .rasters import checked

FORMAT_KEY = "PEGELWERK_FORMAT"
_KINDS = {
    "point": (ogr.wkbPoint, QgsMarkerSymbol),
    "line": (ogr.wkbLineString, QgsLineSymbol),
    "polygon": (ogr.wkbPolygon, QgsFillSymbol),
}


class ProjectLayer(NamedTuple):
    table: str
    title: str
    schema: Layer
    symbol: dict[str, str]


# By the parameter that takes each; from the bottom of the map to its top.
PROJECT_LAYERS = {
    "AREAS": ProjectLayer(
        "gebiete",
        "Gebiete",
        layers.AREAS,
        {"style": "no", "outline_style": "dash", "outline_color": "black", "outline_width": "0.6"},
    ),
    "PART_AREAS": ProjectLayer(
        "teilflaechen",
        "Gewerbeflächen",
        quotas.PART_AREAS,
        {"style": "no", "outline_color": "#5A5A5A", "outline_width": "0.7"},
    ),
    "CAR_PARKS": ProjectLayer(
        "parkplaetze",
        "Parkplätze",
        layers.CAR_PARKS,
        {"style": "b_diagonal", "color": "black", "outline_color": "black"},
    ),
    "ROADS": ProjectLayer(
        "strassen", "Straßen", layers.ROADS, {"color": "#222222", "width": "0.8"}
    ),
    "BUILDINGS": ProjectLayer(
        "gebaeude", "Gebäude", layers.BUILDINGS, {"color": "#D9D9D9", "outline_color": "#222222"}
    ),
    "BARRIERS": ProjectLayer(
        "schirme", "Wände und Wälle", layers.BARRIERS, {"color": "#00C8D7", "width": "0.9"}
    ),
    "JUNCTIONS": ProjectLayer(
        "knoten",
        "Knotenpunkte",
        layers.JUNCTIONS,
        {"name": "diamond", "color": "white", "size": "3.5"},
    ),
    "RECEIVERS": ProjectLayer(
        "immissionsorte", "Immissionsorte", layers.RECEIVERS, {"color": "white", "size": "2.6"}
    ),
}


def layer_uri(path: str, layer: ProjectLayer) -> str:
    return f"{path}|layername={layer.table}"


def write_project(
    path: str, epsg: int, content: Mapping[str, Iterable[tuple[bytes, dict[str, Any]]]]
) -> None:
    """`content` holds each layer's features, as WKB and fields."""
    failure = "The GeoPackage could not be written"
    store = checked(failure, gdal.GetDriverByName("GPKG").Create, path, 0, 0, 0, gdal.GDT_Unknown)
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(epsg)
    store.StartTransaction()
    for name, layer in PROJECT_LAYERS.items():
        table = store.CreateLayer(layer.table, crs, _KINDS[layer.schema.geometry][0])
        # On each table, so that it goes along when one is copied into another file.
        table.SetMetadataItem(FORMAT_KEY, str(FORMAT_VERSION))
        for field in layer.schema.fields:
            table.CreateField(_column(field))
        for wkb, values in content.get(name, ()):
            feature = ogr.Feature(table.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkb(wkb))
            for column, value in values.items():
                feature.SetField(column, int(value) if isinstance(value, bool) else value)
            checked(failure, table.CreateFeature, feature)
    checked(failure, store.CommitTransaction)
    del table, store
    for layer in PROJECT_LAYERS.values():
        _save_form_and_style(QgsVectorLayer(layer_uri(path, layer)), layer)


def _column(field: Field) -> Any:
    kind = {Number: ogr.OFTReal, Flag: ogr.OFTInteger}.get(type(field), ogr.OFTString)
    column = ogr.FieldDefn(field.name, kind)
    if isinstance(field, Flag):
        column.SetSubType(ogr.OFSTBoolean)
    return column


def _save_form_and_style(opened: Any, layer: ProjectLayer) -> None:
    for field in layer.schema.fields:
        place = opened.fields().indexOf(field.name)
        if type(field) is Key:
            not_given = {"": "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"}  # QGIS's mark for NULL
            options = [not_given, *({key: key} for key in field.keys)]
            opened.setEditorWidgetSetup(place, QgsEditorWidgetSetup("ValueMap", {"map": options}))
        elif isinstance(field, Number) and field.unit:
            opened.setFieldAlias(place, f"{field.name} [{field.unit}]")
    symbol = _KINDS[layer.schema.geometry][1].createSimple(layer.symbol)
    renderer = QgsSingleSymbolRenderer(symbol)
    if layer.schema is layers.BARRIERS:
        planned = QgsLineSymbol.createSimple(layer.symbol | {"line_style": "dot"})
        in_all = QgsRendererCategory("immer", symbol.clone(), "in allen Varianten")
        categories = [in_all, QgsRendererCategory("teils", planned, "nur in Varianten")]
        which = """if(coalesce("variante", '') = '', 'immer', 'teils')"""
        renderer = QgsCategorizedSymbolRenderer(which, categories)
    opened.setRenderer(renderer)
    opened.saveStyleToDatabase(layer.table, "Pegelwerk", True, "")
