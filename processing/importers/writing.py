"""Imported features into a layer that has the schema's fields and those that they bring along."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsGeometry

from ...algorithms.schema.fields import Flag, Layer, Number
from ..io.outputs import Outputs
from ..io.tables import Columns
from ..run import Run

Imported = tuple[QgsGeometry, Mapping[str, Any]]
_RESERVED = ("fid", "geom", "geometry")  # a GeoPackage's own columns


def columns_of(schema: Layer, *names: str) -> dict[str, type]:
    """Of the named fields, or of all."""
    return {
        field.name: bool if isinstance(field, Flag) else float if isinstance(field, Number) else str
        for field in schema.fields
        if field.name in names or not names
    }


def write(
    run: Run,
    outputs: Outputs,
    name: str,
    layout: tuple[Columns, Any, Any],
    features: Sequence[Imported],
) -> None:
    """`layout` is the columns that the layer always has, its geometry type and its CRS."""
    columns, geometry_type, crs = layout
    found: dict[str, set[type]] = {}
    for _, values in features:
        for field, value in values.items():
            if value is not None:
                found.setdefault(field, set()).add(type(value))
    columns, taken = dict(columns), {*_RESERVED, *columns}
    for field, kinds in found.items():
        if field.lower() not in taken:
            taken.add(field.lower())
            fitting = (kind for kind in (bool, int) if kinds == {kind})
            columns[field] = next(fitting, float if kinds <= {int, float} else str)
    table = outputs.table(name, columns, geometry_type, crs)
    for geometry, values in features:
        run.progress.check()
        cells = zip(map(values.get, columns), columns.values())
        table.add([None if value is None else kind(value) for value, kind in cells], geometry)
