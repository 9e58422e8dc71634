"""How the kernels are compiled and cached."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit

# The kernels allocate nothing, so they can do without numba's costly reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def _edition() -> str:
    """Changes with any file that a kernel takes code or constants from."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for folder in ("paths", "scene", "geometry"):
        for file in sorted((root / folder).rglob("*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()[:10]


_EDITION = _edition()


def compiled(function: Callable[..., Any]) -> Any:
    """For a part of a kernel; it is cached within that."""
    return njit(forceinline=True, **_OPTIONS)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """For what Python calls. It is cached beside the plugin, or else in the user's cache."""
    # numba names its cache after the function, and notices changes of that one file alone.
    function.__qualname__ += _EDITION
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither place can be written to
        return compiled(function)
