"""Chooses between the two forms of the tracer."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..findings import Findings
from ..scene.site import Receivers
from . import tracer_numpy
from .space import Space
from .table import Paths, Wedges


class Tracer(NamedTuple):
    name: str
    trace: Callable[[Space, Receivers, Wedges], Iterator[Paths]]


NUMPY = Tracer("numpy", tracer_numpy.trace)


def fastest_tracer(space: Space, findings: Findings) -> Tracer:
    """The numba form if it imports and compiles, which takes some seconds on first use."""
    try:
        from . import tracer_numba

        one_ray = Wedges(np.zeros(1, np.intp), np.zeros(1), np.full(1, 0.01))
        list(tracer_numba.trace(space, Receivers.free(np.zeros((1, 3))), one_ray))
    except ModuleNotFoundError:
        return NUMPY
    except Exception as failure:  # old numba versions fail in many ways
        findings.warn(
            f"numba is installed but does not work ({type(failure).__name__}). The run uses "
            "numpy alone: the levels are the same, but it takes longer."
        )
        return NUMPY
    return Tracer("numba", tracer_numba.trace)
