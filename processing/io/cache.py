"""The user's folder for large files that a run needs for a while."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QStandardPaths


def cache_folder() -> Path:
    """Unlike the temporary folder it survives a restart, and never lies in memory."""
    place = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericCacheLocation)
    folder = Path(place, "pegelwerk")
    folder.mkdir(0o700, parents=True, exist_ok=True)
    return folder
