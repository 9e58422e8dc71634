"""Keeps compiled templates while QGIS runs, since compiling takes longer than a short report."""

from __future__ import annotations

from typing import Any

from jinja2 import BytecodeCache


class _InMemory(BytecodeCache):
    def __init__(self) -> None:
        self._kept: dict[str, tuple[str, Any]] = {}

    def load_bytecode(self, bucket: Any) -> None:
        checksum, code = self._kept.get(bucket.key, ("", None))
        bucket.code = code if checksum == bucket.checksum else None

    def dump_bytecode(self, bucket: Any) -> None:
        self._kept[bucket.key] = (bucket.checksum, bucket.code)


COMPILED = _InMemory()
