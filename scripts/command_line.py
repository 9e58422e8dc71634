"""Runs algorithms through `qgis_process`, in a profile of its own."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[1]
# Debian 12's wrapper passes an option that its own program rejects.
PROGRAM = shutil.which("qgis_process.bin") or "qgis_process"


class CommandLine:
    def __init__(self, home: Path) -> None:
        self.home = home
        self.plugins = home / "profiles" / "default" / "python" / "plugins"
        self.plugins.mkdir(parents=True, exist_ok=True)
        self.environment = {
            "PATH": "/usr/bin:/bin",  # QGIS must find the system's Python, not another one
            "HOME": str(home),
            "LANG": "C.UTF-8",
            "XDG_RUNTIME_DIR": str(home),
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": str(home),
        }
        self.environment |= {k: v for k, v in os.environ.items() if k.startswith("OPENBLAS")}

    @classmethod
    def with_checkout(cls, home: Path) -> CommandLine:
        line = cls(home)
        if not (line.plugins / "pegelwerk").exists():
            (line.plugins / "pegelwerk").symlink_to(CHECKOUT)
        line.call("plugins", "enable", "pegelwerk")
        return line

    def call(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [PROGRAM, *arguments],
            env=self.environment,
            cwd=self.home,
            capture_output=True,
            text=True,
        )

    def run(self, algorithm: str, **parameters: Any) -> dict[str, Any]:
        """The results, with the log's warnings under 'warnings'."""
        done = self.call(
            "run", algorithm, "--json", "--", *(f"{k}={v}" for k, v in parameters.items())
        )
        if done.returncode:
            raise RuntimeError(f"{algorithm} failed:\n{done.stdout}\n{done.stderr}")
        answer = json.loads(done.stdout[done.stdout.index("{") :])
        return answer["results"] | {"warnings": answer.get("log", {}).get("warning", [])}
