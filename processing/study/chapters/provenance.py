"""Where the results come from: their runs, their inputs, and whether those agree."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ..records import Record, name_of
from ..study import Study
from .messages import in_german

# What must be the same for results to belong together. Receivers may well differ.
_SITE = ("BUILDINGS", "BARRIERS", "TERRAIN")
_MODEL = (*_SITE, "ROADS", "JUNCTIONS", "CAR_PARKS", "TRACKS", "TRAINS", "SOURCES")
_COMPARING = ("comparison", "difference", "change", "plant_traffic", "figures", "side_by_side")
_PER_RUN: tuple[str, ...] = (
    "EXTENT",
    "THREADS",
    "SCHEDULER",
    "SPACING",
    "HEIGHT",
    "HEIGHTS",
    "METHOD",
)
_PER_RUN += ("VARIANT", "VARIANTS")
NOW = 0  # in place of a run's number: the layer as the report was given it


@dataclass
class Divergence:
    key: str  # the input's parameter
    states: list[tuple[str, list[int]]]  # a checksum, or '' for none, and the runs that had it
    compared: bool  # whether the study compares these states, so that they are meant to differ


def _origin(key: str, entry: dict[str, Any]) -> dict[str, Any]:
    """An emission table stands for the layer that it was made from."""
    run = Record(entry.get("run"))
    is_table = run.algorithm.endswith("_emission") and key in run.inputs
    return _origin(key, run.inputs[key]) if is_table else entry


class Provenance:
    def __init__(self, study: Study) -> None:
        self._study = study
        runs = (run for result in (*study.results, *study.model) for run in result.record.runs())
        unique = {json.dumps(run.content, sort_keys=True): Record(run.content) for run in runs}
        self.runs = sorted(unique.values(), key=lambda run: run.content.get("time", ""))
        self.propagations = [run for run in self.runs if run.noise]

    def number(self, run: Record) -> int:
        return self.runs.index(run) + 1

    def time(self, run: Record) -> str:
        return f"{datetime.fromisoformat(run.content['time']).astimezone():%d.%m.%Y %H:%M}"

    def versions(self) -> list[str]:
        return sorted({run.content["version"] for run in self.runs})

    def inputs(self) -> list[dict[str, Any]]:
        """The data that came from outside, each state once."""
        found: dict[Any, dict[str, Any]] = {}
        for run in self.runs:
            for key, entry in run.inputs.items():
                earlier = Record(entry.get("run")).algorithm
                if not earlier or earlier.startswith("import_"):
                    is_file = run.algorithm.startswith("import_") and key == "INPUT"
                    kind = run.algorithm if is_file else key.split()[0]
                    kind = "PART_AREAS" if kind == "AREAS" and "quota" in run.algorithm else kind
                    same = entry["name"] if kind == "TERRAIN" else entry.get("sha256")
                    found.setdefault((kind, same), entry | {"kind": kind, "name": name_of(entry)})
        return list(found.values())

    def input(self, key: str) -> dict[str, Any] | None:
        return next((run.inputs[key] for run in self.propagations if key in run.inputs), None)

    def settings(self) -> list[tuple[Record, dict[str, Any], list[int]]]:
        """Each set of settings with the first run that had it, and the numbers of all."""
        groups: dict[str, Any] = {}
        for run in self.propagations:
            own = {name: value for name, value in run.settings.items() if name not in _PER_RUN}
            key = json.dumps([run.method, own], sort_keys=True)
            groups.setdefault(key, (run, own, []))[2].append(self.number(run))
        return list(groups.values())

    def warnings(self) -> dict[str, list[int]]:
        """In German, each with the runs that gave it."""
        found = defaultdict(list)
        for number, run in enumerate(self.runs, 1):
            for message in run.warnings():
                found[in_german(message)].append(number)
        return found

    def _states(self) -> Iterator[tuple[Any, str, int]]:
        """What is compared, its checksum, and who had it."""
        for number, run in enumerate(self.runs, 1):
            if run.noise or run.algorithm.endswith("_emission"):
                for key, entry in run.inputs.items():
                    yield from _state(key, entry, number)
            if run.noise:
                yield from (((key,), "", number) for key in _SITE if key not in run.inputs)
            if run.algorithm in ("quota_levels", "quota_sectors", "quota_check", "quota_map"):
                yield ("PART_AREAS",), run.inputs["AREAS"]["sha256"], number
        for layer in self._study.model:
            # A layer that no run had is only drawn.
            if any(key.split()[0] == layer.role for run in self.runs for key in run.inputs):
                yield from _state(layer.role, layer.entry, NOW)
        for areas in self._study.of("quotas")[:1]:
            yield ("PART_AREAS",), areas.entry["sha256"], NOW

    def divergences(self) -> list[Divergence]:
        states: dict[Any, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for subject, checksum, number in self._states():
            states[subject][checksum].append(number)
        for inputs in (run.inputs for run in self.runs):  # namesakes cannot be told apart
            names = Counter(e["name"] for key, e in inputs.items() if key.startswith("SOURCES"))
            for name in (name for name, count in names.items() if count > 1):
                states.pop(("SOURCES", name), None)
        pairs = [
            {self.number(run) for run in result.record.propagations()}
            for result in self._study.of(*_COMPARING)
        ]
        return [
            Divergence(
                subject[0],
                list(own.items()),
                any(all(pair & set(runs) for runs in own.values()) for pair in pairs),
            )
            for subject, own in states.items()
            if len(own) > 1
        ]

    def edited(self) -> list[str]:
        """The results that were changed after a later step had used them."""
        used = [(Record(e.get("run")), e) for run in self.runs for e in run.inputs.values()]
        known = {result.entry["sha256"] for result in self._study.results}
        return [
            result.title
            for result in self._study.results
            if result.record
            and any(
                record == result.record
                and entry["sha256"] not in known
                and all(entry.get(k) == result.entry.get(k) for k in ("name", "features", "band"))
                for record, entry in used
            )
        ]


def _state(key: str, entry: dict[str, Any], number: int) -> Iterator[tuple[Any, str, int]]:
    key = key.split()[0]
    entry = _origin(key, entry)
    if key == "TERRAIN":
        # Its checksum is that of the window which a run read, so else only its name can tell.
        yield (key, entry["name"], repr(entry.get("window"))), entry["sha256"], number
        yield (key,), name_of(entry), number
    elif key in _MODEL:
        # Several plants are several layers, so only a layer of the same name must agree.
        yield ((key, entry["name"]) if key == "SOURCES" else (key,)), entry["sha256"], number
