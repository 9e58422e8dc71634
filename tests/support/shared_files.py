"""The published cases and real data in ../shared, which a plain clone does not have."""

import json
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def shared(*parts):
    path = SHARED.joinpath(*parts)
    if not path.exists():
        import pytest

        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{path} is missing")
    return path


def shared_json(*parts):
    return json.loads(shared(*parts).read_text(encoding="utf-8"))
