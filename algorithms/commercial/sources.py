"""The single sources of a plant, each with its sound power, its rating and its shape."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import BoolArray, IntArray
from ..core.errors import InputError
from ..core.notices import phrase, warning
from ..core.progress import Progress
from ..core.run_log import RunLog
from ..model.feature import Feature, with_geometry
from ..scene.site import Site
from ..scene.sources import SourceLine, SourcePieces, line_pieces
from ..scene.terrain import Terrain
from .catalogue import Catalogue
from .checks import check_source
from .emission import sound_power_of
from .operating_times import with_clock_minutes
from .placement import SourcePlacer
from .rating import SourceRating, rating_of
from .shapes import SourceShape, Stroke, geometry_of
from .sound_power import PowerUnit, SoundPower

_GEOMETRY_NAMES = {
    "point": phrase("source.point", "point"),
    "line": phrase("source.line", "line"),
    "polygon": phrase("source.polygon", "polygon"),
}


@dataclass
class PlacedSource:
    """One feature of a plant, with all that follows from its fields and its place."""

    feature: Feature  # with the catalogue's values
    emission: SoundPower
    shape: SourceShape
    pieces: SourcePieces  # with a power of 1
    on_facade: BoolArray  # of each piece
    part: IntArray  # of each piece, among those of the shape
    units: float  # how many of the emission's units the whole source has

    @property
    def size(self) -> float:
        """Its length in m, its area in m², or the number of its points."""
        return float(self.pieces.size.sum())

    @property
    def height(self) -> float:
        """Its mean height above the ground, in m."""
        return float(np.average(self.pieces.clearance.mean(axis=1), weights=self.pieces.size))

    @property
    def units_per_size(self) -> float:
        """The factor from its emission to the power of one m, one m² or one point."""
        return self.units / self.size

    @property
    def is_hall_wall(self) -> bool:
        """Whether it is an upright part of a hall."""
        return self.emission.basis == "halle" and self.shape.kind == "wand"


@dataclass
class Source(PlacedSource):
    """A source in its place, with its power as a rule rates it."""

    rating: SourceRating


def sources_of(
    features: Sequence[Feature],
    catalogue: Catalogue,
    site: Site,
    spacing: float,
    sunday: bool,
    log: RunLog,
    progress: Progress,
) -> list[Source]:
    """The features that have a size, as sources. `spacing` is the most between an area's lines."""
    completed = map(with_clock_minutes, map(catalogue.completed, with_geometry(features, log)))
    emitting = ((feature, sound_power_of(feature, catalogue, log)) for feature in completed)
    return [
        Source(**vars(placed), rating=rating_of(placed.feature, placed.emission, sunday, log))
        for placed in placed_sources(emitting, site, spacing, log, progress)
    ]


def placed_sources(
    emitting: Iterable[tuple[Feature, SoundPower]],
    site: Site,
    spacing: float,
    log: RunLog,
    progress: Progress,
) -> list[PlacedSource]:
    """Those of the features that have a size, each with its sound power, laid into the site."""
    found: list[PlacedSource] = []
    for feature, emission in emitting:
        progress.check()
        shape = SourcePlacer(feature, emission.height, site, spacing, log).shape()
        if not shape.strokes:
            continue
        pieces = _pieces(shape.strokes, site.terrain)
        stroke_of_piece = pieces.source
        pieces.source = np.full(len(pieces), len(found))
        units = _units(feature, emission.unit, shape, float(pieces.size.sum()), log)
        check_source(feature, emission, shape, log)
        stroke_on_facade = [stroke.on_facade for stroke in shape.strokes]
        stroke_part = [number for number, part in enumerate(shape.parts) for _ in part]
        source = PlacedSource(
            feature=feature,
            emission=emission,
            shape=shape,
            pieces=pieces,
            on_facade=np.take(stroke_on_facade, stroke_of_piece),
            part=np.take(stroke_part, stroke_of_piece),
            units=units,
        )
        found.append(source)
    return found


def _pieces(strokes: Sequence[Stroke], terrain: Terrain) -> SourcePieces:
    """The pieces of some strokes in their order, each with its stroke's number as its source."""
    lines = []
    parts = []
    for number, stroke in enumerate(strokes):
        if len(stroke.points) > 1:
            even_power = np.ones((len(stroke.points), 1))
            lines.append(
                SourceLine(stroke.points, even_power, number, stroke.weight, stroke.hatched)
            )
        else:
            parts.append(_point_piece(stroke, terrain, number))
    if lines:
        parts.append(line_pieces(lines, terrain))
    pieces = SourcePieces.join(parts)
    return pieces.take(np.argsort(pieces.source, kind="stable"))


def _point_piece(stroke: Stroke, terrain: Terrain, source: int) -> SourcePieces:
    x, y, z = stroke.points.T
    return SourcePieces(
        plan=np.column_stack([x, y, x, y]),
        clearance=np.tile(z - terrain.height(x, y), (1, 2)),
        size=np.full(1, stroke.weight),
        power=np.ones((1, 2, 1)),
        source=np.full(1, source),
        hatched=np.zeros(1, bool),
    )


def _units(
    feature: Feature, unit: PowerUnit | None, shape: SourceShape, size: float, log: RunLog
) -> float:
    """How many of the units that its sound power is given for a source of this size has."""
    if unit == "gesamt":
        return 1.0
    if shape.kind == "punkt" and size > 1:
        log.note(
            warning(
                "source.several_points",
                "each of its points has the sound power. 'bezug' gesamt shares it.",
            ),
            feature.ref,
        )
    if unit in (None, shape.unit):
        return size
    if shape.kind == "wand" and unit == "m":
        return shape.length
    if shape.kind == "punkt" and unit == "m2":
        if feature["s_bauteil"] is None:
            raise InputError(
                "source.point_without_area",
                "a point that radiates per m² needs its area.",
                "Fill it.",
            ).at(feature.ref, "s_bauteil")
        return size * feature["s_bauteil"]
    raise InputError(
        "source.unit_does_not_fit",
        "its level is per {unit}, which does not fit a {geometry}.",
        "Use another 'bezug' or 'katalog', or another shape.",
        unit=unit,
        geometry=_GEOMETRY_NAMES[geometry_of(feature)],
    ).at(feature.ref, "bezug")
