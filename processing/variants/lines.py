"""New lines that keep the fields of the barrier or route that they stem from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsLineString, QgsWkbTypes

from ...algorithms.arrays import Array
from ...algorithms.findings import Origin
from ...algorithms.schema.layers import BARRIERS
from ..io.finish import Style
from ..io.model import Model
from ..io.outputs import Outputs
from ..io.tables import Columns


def write_lines(
    outputs: Outputs,
    model: Model,
    source: str,
    lines: Sequence[tuple[Origin, Array, Sequence[Any]]],
    columns: Columns,
    outdated: Sequence[str],
    style: Style | None,
) -> None:
    """Each line has its origin, points and new values. The `outdated` fields are emptied."""
    layer, frame = model.layers[source], model.frame
    rows, transform = {row.id(): row for row in layer.rows}, frame.transform(frame.crs, layer.crs)
    layer.rows = [QgsFeature(rows[origin.id]) for origin, _, _ in lines]
    for row, (_, points, _) in zip(layer.rows, lines):
        row.setGeometry(frame.placed(QgsGeometry(QgsLineString(*points.T.tolist())), transform))
    has_z = any(points.shape[1] > 2 for _, points, _ in lines)
    layer.wkb_type = QgsWkbTypes.Type.LineStringZ if has_z else QgsWkbTypes.Type.LineString
    names = layer.fields.names()
    for field, places in BARRIERS.columns(names):
        layer.empty([names[place] for place in places if field.name in outdated])
    outputs.extend("OUTPUT", layer, columns, (values for _, _, values in lines), style)
