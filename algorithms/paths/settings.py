"""What a user chooses for the search for paths."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class Sampling:
    """How a receiver's fan is laid and refined. Shares are of the receiver's whole energy."""

    rays: int  # of the first fan
    corners: int  # at how many of the nearest shadow edges it is cut
    exposure: float  # share that one unscreened degree must be able to bring for a closer look
    aimed_clusters: int  # how many such sources get their images searched
    aimed_faces: int  # among how many faces
    densest: int  # how many times denser a fan may get as a whole
    tolerance: float  # share that one wedge may leave uncertain
    rounds: int  # of splitting such wedges


@dataclass(frozen=True)
class Accuracy:
    """`benchmarks/accuracy.py` shows what these values achieve."""

    name: str
    direct: Sampling  # for runs without reflections
    reflected: Sampling
    part_ratio: float  # longest part of a source that runs along a ray, as a share of its distance
    mean_step: float  # between the samples for the mean ground height, as a share of the distance
    hatch_spacing: float  # m between the lines that fill an area

    def for_side_paths(self) -> Accuracy:
        """With them, and behind a wall close to its source, levels change fast by direction."""
        rays = max(self.direct.rays, 3 * self.reflected.rays // 4)
        return replace(self, direct=replace(self.direct, rays=rays))


ACCURACIES = (
    Accuracy(
        "draft",
        Sampling(48, 60, 1.0, 4, 1, 1, 0.08, 3),
        Sampling(120, 40, 0.4, 4, 800, 3, 0.02, 3),
        part_ratio=0.3,
        mean_step=0.1,
        hatch_spacing=4.0,
    ),
    Accuracy(
        "standard",
        Sampling(72, 210, 0.4, 12, 1, 1, 0.03, 5),
        Sampling(480, 160, 0.1, 12, 1500, 6, 0.004, 5),
        part_ratio=0.15,
        mean_step=0.06,
        hatch_spacing=2.0,
    ),
    Accuracy(
        "fine",
        Sampling(720, 1500, 0.08, 24, 1, 1, 0.001, 6),
        Sampling(1800, 800, 0.08, 24, 2500, 6, 0.0006, 6),
        part_ratio=0.05,
        mean_step=0.01,
        hatch_spacing=1.0,
    ),
)


@dataclass(frozen=True)
class Settings:
    reflections: int = 2
    accuracy: Accuracy = ACCURACIES[1]
    reflector_range: float = np.inf  # m in plan, from source or receiver to a reflector
    radius: float = np.inf  # m in plan, from receiver to source
    use_numba: bool = True
    keep_tops: bool = False  # whether the standard will ask for the edges of the paths
