"""Levels at receivers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...algorithms.arrays import Array, to_level
from ...algorithms.breakdown import energy_by_source
from ...algorithms.engine import Chunk
from ...algorithms.model.places import receivers_of
from ...algorithms.model.source_checks import too_near
from ...algorithms.schema import layers
from .. import parameters, styles
from ..base import Algorithm
from ..io.model import Model
from ..io.outputs import Outputs
from ..io.receivers import derived_fields
from ..run import Run
from .breakdown import LEVELS, Partials, Protocol, check_protocol_size
from .common import OBSTACLES, Calculation, NoiseKind, search_parameters, site_parameters


class Levels(Algorithm):
    GROUP = "propagation"
    KIND: NoiseKind

    def parameters(self) -> Iterator[Any]:
        help_text = "Points with 'hoehe' above the ground (default 4 m) or an absolute 'z_abs'."
        yield parameters.layer("RECEIVERS", layers.RECEIVERS, help_text, optional=False)
        yield from self.KIND.parameters()
        yield from site_parameters()
        yield from search_parameters()
        help_text = "The receivers with lr_tag and lr_nacht in dB(A), unrounded."
        yield parameters.sink("OUTPUT", "Levels", "point", help_text)
        help_text = "A row for each receiver and source, loudest first. They sum to the level."
        yield parameters.sink("PARTIAL", "Partial levels", "table", help_text, optional=True)
        help_text = "Each path as a 3D line with all its terms: thousands for each receiver."
        yield parameters.sink("PROTOCOL", "Protocol", "line", help_text, optional=True)

    def compute(self, run: Run, outputs: Outputs) -> None:
        model = Model(run, {**self.KIND.layers, "RECEIVERS": layers.RECEIVERS, **OBSTACLES})
        layer, features = model.layers["RECEIVERS"], model.all_of("RECEIVERS")
        if derived_fields(layer):
            stale = ", ".join(derived_fields(layer))
            run.findings.warn(
                f"Layer '{layer.name}': {stale} still belong to its earlier levels. Assess it anew."
            )
        if run.given("PROTOCOL"):
            check_protocol_size(layer)
        calculation = Calculation(run, self.KIND, model, model.extent("RECEIVERS"))
        engine, sources = calculation.engine, calculation.sources
        rows, receivers = receivers_of(features, model.variant, calculation.site, run.findings)
        origins = [features[row].origin for row in rows]
        run.findings.add_all(
            (origins[row] for row in too_near(sources, calculation.site, receivers.position)),
            "it is less than 1 m from a source, where the method gives no meaningful level.",
        )
        partials = Partials(outputs, sources, len(rows)) if run.given("PARTIAL") else None
        protocol = None
        if run.given("PROTOCOL"):
            protocol = Protocol(run, outputs, calculation, model.frame, layer.crs)
        run.show_warnings()

        def digest(chunk: Chunk) -> tuple[Chunk, Array]:
            count = len(sources.origins)
            return chunk, energy_by_source(engine, chunk, count, run.progress) if partials else None

        energy = np.zeros((len(features), engine.columns))
        for chunk, by_source in engine.run(
            receivers, digest, run.stage(0.03, 0.98), calculation.threads
        ):
            energy[rows[chunk.rows]] = chunk.energy
            if partials:
                partials.add(origins[chunk.rows], by_source)
            if protocol:
                protocol.add(origins[chunk.rows], chunk)
        outputs.extend("OUTPUT", layer, LEVELS, to_level(energy).tolist(), styles.receiver_levels)
