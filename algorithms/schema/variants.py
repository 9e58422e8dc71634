"""The fields that the algorithms for variants and barriers read."""

from __future__ import annotations

from .fields import Layer
from .results import per_period

PLAIN_LEVELS = Layer("Levels", "point", per_period("lr", "Rating level", -9999))
