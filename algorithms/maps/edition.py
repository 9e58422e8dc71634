"""Tells whether two installations compute the same."""

from __future__ import annotations

import hashlib
from configparser import ConfigParser
from functools import lru_cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@lru_cache
def edition() -> str:
    """The version, and a checksum of the acoustics' code, which may change within a version."""
    metadata, checksum = ConfigParser(), hashlib.sha256()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    for file in sorted((ROOT / "algorithms").rglob("*.py"), key=Path.as_posix):
        checksum.update(file.read_text(encoding="utf-8").encode())  # whatever its line ends
    return f"{metadata['general']['version']} (code {checksum.hexdigest()[:12]})"
