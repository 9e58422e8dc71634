"""What a release and today's code are compared by. It uses QGIS alone, to run on both."""

import json
import sqlite3
from contextlib import closing

from qgis.core import (
    NULL,
    QgsApplication,
    QgsProcessingParameterDefinition,
    QgsRenderContext,
    QgsVectorLayer,
)

TABLES_OF_A_GEOPACKAGE = "SELECT table_name FROM gpkg_contents WHERE table_name != 'layer_styles'"


def plain(value):
    """As it comes back from a JSON file."""
    return json.loads(
        json.dumps(value, default=lambda other: None if other == NULL else str(other))
    )


def describe_parameter(parameter):
    is_optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
    found = {
        "type": parameter.type(),
        "optional": bool(is_optional),
        "default": plain(parameter.defaultValue()),
    }
    if parameter.type() == "enum":
        found |= {"options": parameter.options(), "multiple": parameter.allowMultiple()}
    if parameter.type() == "number":
        found["range"] = [parameter.minimum(), parameter.maximum()]
    if parameter.type() in ("source", "vector"):
        found["geometries"] = [int(kind) for kind in parameter.dataTypes()]
    return found


def describe_algorithm(algorithm):
    return {
        "parameters": {p.name(): describe_parameter(p) for p in algorithm.parameterDefinitions()},
        "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
    }


def project_layers(path):
    with closing(sqlite3.connect(path)) as database:
        tables = [name for (name,) in database.execute(TABLES_OF_A_GEOPACKAGE)]
    return {table: QgsVectorLayer(f"{path}|layername={table}", table) for table in tables}


def describe_layer(layer):
    """Its rows, its form and its symbols, as QGIS shows them."""
    rows = []
    for feature in layer.getFeatures():
        values = dict(zip(layer.fields().names(), plain(feature.attributes())))
        given = {name: value for name, value in values.items() if value is not None}
        rows.append(given | {"shape": feature.geometry().asWkt(2)})
    symbols = layer.renderer().symbols(QgsRenderContext()) if layer.isSpatial() else []
    return {
        "rows": rows,
        "fields": {
            field.name(): [field.typeName(), field.alias(), field.editorWidgetSetup().type()]
            for field in layer.fields()
            if field.name() != "fid"
        },
        "tabs": [tab.name() for tab in layer.editFormConfig().tabs()],
        "colours": [symbol.color().name() for symbol in symbols],
    }


def write_json(path, content, depth):
    """With a line for each entry at this depth, so that the file stays short and readable."""

    def text(value, level):
        if level == depth or not isinstance(value, dict) or not value:
            return json.dumps(value, ensure_ascii=False)
        lines = [f"{text(key, depth)}: {text(inner, level + 1)}" for key, inner in value.items()]
        indent = "\n" + " " * level
        return "{" + ",".join(f"{indent} {line}" for line in lines) + indent + "}"

    path.write_text(text(content, 0) + "\n", encoding="utf-8")


def write_promises(folder, project):
    """The lists of the algorithms that are loaded, and of what a project holds."""
    provider = QgsApplication.processingRegistry().providerById("pegelwerk")
    algorithms = {one.id(): describe_algorithm(one) for one in provider.algorithms()}
    write_json(folder / "algorithms.json", algorithms, 3)
    tables = {table: describe_layer(layer) for table, layer in project_layers(project).items()}
    write_json(folder / "project.json", tables, 2)
