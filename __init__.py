"""Pegelwerk: noise assessment for German planning, as a QGIS plugin."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """Entry point of QGIS. The import is late, so that `algorithms` works without QGIS."""
    from .plugin.shell import Plugin

    return Plugin(iface)
