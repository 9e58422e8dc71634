"""What the algorithms for levels and for maps share, whatever the kind of noise."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Protocol

import numpy as np
from qgis.core import QgsRectangle

from ...algorithms.engine import Engine, Standard
from ...algorithms.model.source_checks import check_placement
from ...algorithms.paths.settings import ACCURACIES, Settings
from ...algorithms.scene.faces import Faces
from ...algorithms.scene.site import Site
from ...algorithms.scene.sources import Sources
from ...algorithms.schema import layers
from ...algorithms.schema.fields import Layer
from .. import parameters
from ..io.model import Model
from ..run import Run

OBSTACLES = {"BUILDINGS": layers.BUILDINGS, "BARRIERS": layers.BARRIERS}


class Method(Protocol):
    """The guideline of a run."""

    @property
    def name(self) -> str: ...

    @property
    def reflections(self) -> int: ...

    @property
    def reflection_loss(self) -> float:
        """Of a facade or a reflecting wall, in dB."""

    @property
    def propagation(self) -> Callable[[Faces], Standard]: ...


class NoiseKind(Protocol):
    """Road, rail or commercial noise: its own inputs and its methods."""

    layers: Mapping[str, Layer]

    def parameters(self) -> Iterator[Any]: ...

    def method(self, run: Run) -> Method: ...

    def sources(self, run: Run, model: Model, site: Site, settings: Settings) -> Sources: ...


def site_parameters() -> Iterator[Any]:
    yield parameters.terrain()
    yield parameters.layer(
        "BUILDINGS", layers.BUILDINGS, "Footprints, each with 'hoehe', 'z_abs' or 'geschosse'."
    )
    yield parameters.layer(
        "BARRIERS", layers.BARRIERS, "Walls and berms, each with its top as 'hoehe', 'z_abs' or Z."
    )


def search_parameters() -> Iterator[Any]:
    help_text = "Most reflections on one path. Leave it unset for the method's own order."
    yield parameters.number("REFLECTIONS", "Order of reflections", None, 0, 3, help_text)
    yield parameters.choice(
        "ACCURACY",
        "Accuracy",
        ["Draft", "Standard", "Fine"],
        1,
        "Against fully converged levels. Draft: 95 % within 1 dB. Standard: 99 % within 0.2 dB "
        "and all within 0.5 dB. Fine: all within 0.1 dB.",
    )
    yield parameters.variant()
    help_text = (
        "Leaves out the buildings with 'geplant', as the Lärmpegelbereiche of a plan require."
    )
    yield parameters.flag("WITHOUT_PLANNED", "Without planned buildings", help_text)
    for name, title, help_text in (
        (
            "REFLECTOR_RANGE",
            "Range of reflectors [m]",
            "A reflector counts only this near to the source or the receiver; 0 is no limit. "
            "Among houses a limit makes levels several dB too low.",
        ),
        (
            "RADIUS",
            "Range of sources [m]",
            "A source counts only this near to the receiver; 0 is no limit.",
        ),
    ):
        yield parameters.advanced(parameters.number(name, title, 0.0, 0.0, 1e6, help_text))
    help_text = "How many cores work on it; 0 is all. The levels do not depend on it."
    yield parameters.advanced(parameters.number("THREADS", "Threads", 0, 0, 1024, help_text))
    yield parameters.ignore_z()


class Calculation:
    """The scene of a run, ready for receivers. `focus` is where those lie."""

    def __init__(self, run: Run, kind: NoiseKind, model: Model, focus: QgsRectangle | None) -> None:
        method = kind.method(run)
        settings, self.threads = _settings(run, method), int(run.number("THREADS"))
        self.site = model.site(focus, method.reflection_loss)
        self.sources = kind.sources(run, model, self.site, settings)
        check_placement(self.sources, self.site, run.findings)
        standard = method.propagation(self.site.faces)
        self.engine = Engine(
            self.site, self.sources, standard, settings, run.findings, run.progress
        )
        run.facts["tracer"] = self.engine.finder.tracer.name
        run.inform(
            f"{method.name} in {run.facts['crs']}, variant '{model.variant}': "
            f"{len(self.sources.origins)} sources, {len(self.site.outlines)} faces, reflections up "
            f"to order {settings.reflections}, {settings.accuracy.name} accuracy, "
            f"computed with {run.facts['tracer']}."
        )


def _settings(run: Run, method: Method) -> Settings:
    order = run.number("REFLECTIONS")
    order = run.settings["REFLECTIONS"] = method.reflections if order is None else int(order)
    if order != method.reflections:
        run.findings.warn(
            f"REFLECTIONS is {order}, while {method.name} prescribes {method.reflections}."
        )
    limits = {name: run.number(name) for name in ("REFLECTOR_RANGE", "RADIUS")}
    for name, limit in limits.items():
        if limit:
            run.findings.warn(
                f"{name} leaves out what lies beyond {limit:g} m: levels may be too low."
            )
    accuracy = ACCURACIES[run.choice("ACCURACY")]
    return Settings(
        order, accuracy, limits["REFLECTOR_RANGE"] or np.inf, limits["RADIUS"] or np.inf
    )
