"""The load from an older plan whose IFSP spreads by ISO 9613-2 over terrain and obstacles."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..commercial.catalogue import Catalogue
from ..commercial.plant import Plant, sources_of
from ..engine import Engine
from ..findings import Findings, Progress
from ..iso9613.propagation import Conditions, Propagation
from ..model.feature import Feature
from ..model.places import receivers_of
from ..model.source_checks import check_placement
from ..paths.settings import ACCURACIES, Settings
from ..scene.site import Site
from ..schema.layers import PERIODS

FINE = Settings(accuracy=ACCURACIES[2])  # since a plan value is rounded from it


def screened_load(
    areas: Sequence[Feature],
    receivers: Sequence[Feature],
    variant: str,
    site: Site,
    findings: Findings,
    progress: Progress,
) -> Array:
    """Energy [receiver, period] at 500 Hz, with no surcharges and no C_met."""
    features = [
        Feature(
            area.origin,
            {"hoehe": area["hoehe"], **{f"lw_{p}": area[f"ifsp_{p}"] for p in PERIODS}},
            area.parts,
        )
        for area in areas
    ]
    catalogue, spacing = Catalogue((), findings), FINE.accuracy.hatch_spacing
    members = sources_of(features, catalogue, site, spacing, False, findings, progress)
    plant = Plant(members, site, False, findings)
    check_placement(plant.sources, site, findings)
    rows, places = receivers_of(receivers, variant, site, findings)
    for row in np.setdiff1d(np.arange(len(receivers)), rows):
        raise receivers[row].origin.error(
            "it lies in a building, off the terrain or in another variant, so the other plans' "
            "load is unknown there. Move it, or remove it."
        )
    standard = Propagation(site, plant.radiators, Conditions(), plant.columns)
    return Engine(site, plant.sources, standard, FINE, findings, progress).energies(
        places, progress
    )
