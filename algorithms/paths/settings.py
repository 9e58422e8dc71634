"""What a user chooses for the search for paths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Accuracy:
    name: str
    direct_rays: int  # of the first fan, without reflections
    rays: int  # with reflections
    corners: int  # how many of the nearest are looked at for shadow edges
    tolerance: float  # share of a receiver's energy that one wedge may leave uncertain
    rounds: int  # of splitting
    densest: int  # how many times denser the whole fan gets where sound comes from few directions
    part_ratio: float  # longest part of a source that runs along a ray, as a share of its distance
    mean_step: float  # between the samples for the mean ground height, as a share of the distance
    hatch_spacing: float  # m between the lines that fill an area


ACCURACIES = (
    Accuracy("draft", 90, 120, 40, 0.04, 2, 2, 0.3, 0.1, 4.0),
    Accuracy("standard", 180, 360, 300, 0.004, 4, 8, 0.15, 0.04, 2.0),
    Accuracy("fine", 720, 1440, 1500, 0.0006, 5, 8, 0.05, 0.01, 1.0),
)


@dataclass(frozen=True)
class Settings:
    reflections: int = 2
    accuracy: Accuracy = ACCURACIES[1]
    reflector_range: float = np.inf  # m in plan, from source or receiver to a reflector
    radius: float = np.inf  # m in plan, from receiver to source
    use_numba: bool = True
