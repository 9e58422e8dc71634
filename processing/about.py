"""The plugin's own name, version, icon and language."""

from __future__ import annotations

import os
from configparser import ConfigParser
from pathlib import Path

from qgis.core import QgsApplication

from .language.phrasebook import german

ROOT = Path(__file__).resolve().parents[1]
ICON = str(ROOT / "icons" / "pegelwerk.svg")
FORMAT_VERSION = 1  # of project files and of the results' metadata

_metadata = ConfigParser()
_metadata.read(ROOT / "metadata.txt", encoding="utf-8")
VERSION = _metadata["general"]["version"]


def speaks_german() -> bool:
    return (os.environ.get("PEGELWERK_LANGUAGE") or QgsApplication.locale()).startswith("de")


def tr(text: str) -> str:
    """A label or a finished message in the user's language. Not for what is stored."""
    return german().translate(text) if speaks_german() else text
