"""Finds out which Python packages are missing, and says how to get them."""

from __future__ import annotations

import sys
from importlib import import_module

REQUIRED = ("numpy", "shapely", "pyproj")


def missing_packages() -> list[str]:
    missing = []
    for name in REQUIRED:
        try:
            import_module(name)
        except (ImportError, OSError):  # OSError: the package's native library is broken
            missing.append(name)
    return missing


def advice(missing: list[str], platform: str = sys.platform) -> str:
    plain, prefixed = " ".join(missing), " ".join(f"python3-{name}" for name in missing)
    if platform == "win32":
        how = (
            f"In OSGeo4W Setup choose 'Advanced Install' and select {prefixed}, "
            f"or run in the OSGeo4W Shell: python -m pip install {plain}"
        )
    elif platform == "darwin":
        how = f"Run in a terminal: /Applications/QGIS.app/Contents/MacOS/bin/pip3 install {plain}"
    else:
        how = f"On Debian or Ubuntu run: sudo apt install {prefixed}"
    return f"Pegelwerk cannot import {', '.join(missing)}. {how} – then restart QGIS."
