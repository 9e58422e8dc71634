"""How the kernels are compiled and cached."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit, typeof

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
        dispatcher = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither place can be written to
        dispatcher = compiled(function)
    entries: dict[Any, Any] = {}

    def call(*arguments: Any) -> Any:
        # numba's own look-up fails for so many arguments, and then takes milliseconds each time.
        kinds = _kind(arguments)
        if kinds not in entries:
            entries[kinds] = dispatcher.compile(tuple(map(typeof, arguments)))
        return entries[kinds](*arguments)

    return call


def _kind(value: Any) -> Any:
    """All that numba's type of a value depends on."""
    if isinstance(value, tuple):
        return type(value), *map(_kind, value)
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    return type(value)
