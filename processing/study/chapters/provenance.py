"""Where the results come from: their runs, with their inputs, settings and notices."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from ....algorithms.model.inputs import parameter_of
from ....algorithms.schema.project import PROJECT_LAYERS
from .. import german
from ..cases import TERRAIN_NAME
from ..records import InputEntry, Record, title_of
from ..results import Result
from ..study import Study
from . import states
from .run_notices import WordedNotice, notices_of, statement

# Runs that differ only in these share one table of settings.
_PER_RUN = ("EXTENT", "SPACING", "HEIGHT", "HEIGHTS", "METHOD", "VARIANT", "VARIANTS")
_MOST_NAMES = 8  # before one notice
_OF_THE_MACHINE = ("THREADS", "SCHEDULER")
_MORE_IN_THE_ANNEX = " Weitere solche Fälle nennen die Hinweise in der Anlage."
_ADD_DATA = "add_data"
# Those that the report is not given itself. Areas that a study makes up bear the table's name too.
_PROJECT_INPUTS = (
    TERRAIN_NAME,
    *(layer.table for key, layer in PROJECT_LAYERS.items() if key != "AREAS"),
)
# The notices of levels that may be wrong, and of what was not examined. For quotas see risks.py.
CAVEATS = frozenset(
    {
        "terrain.surface_model",
        "terrain.surface_model_by_name",
        "search.low_order",
        "search.no_lateral_paths",
        "search.radius",
        "search.reflector_range",
        "sample.beyond_bound",
        "road.canyon_missing",
        "road.implausible_gradient",
        "rest_periods.no_area_type",
        "turbine.no_uncertainty",
        "ta_laerm.no_peaks",
        "catalogue.suggestion",
        "sport.proposal",
        "exterior_map.bare_area",
        "exterior_map.one_period",
        "study.assumed_area_type",
        "study.assumed_route",
        "study.assumed_works",
        "study.building_lines_untyped",
        "study.buildings_beyond",
        "study.houses_unprotected",
        "study.maps_too_low",
        "study.not_assessed",
        "study.nothing_to_assess",
        "study.part_areas_not_fixed",
        "study.part_areas_outside",
        "study.plants_not_proved",
        "study.quotas_without_neighbours",
        "study.silent_variants",
        "study.table_empty",
        "study.usual_lorry_shares",
    }
)


class SharedSettings(NamedTuple):
    """A set of settings, the first run that had it, and the numbers of all that did."""

    run: Record
    settings: dict[str, Any]
    numbers: list[int]


class Provenance:
    """All runs behind a study, numbered from 1. Templates have it as `origin`.

    Loose results come in the order of their times. The steps of `run_study` have none, and keep
    the order of its plan.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        runs = (run for layer in study.layers for run in layer.record.runs())
        unique = {json.dumps(run.content, sort_keys=True): Record(run.content) for run in runs}
        self.runs = sorted(unique.values(), key=lambda run: run.content.get("time", ""))
        self.propagations = [run for run in self.runs if run.noise]
        self._notices = [notices_of(run, study.outline.is_planned) for run in self.runs]

    def number(self, run: Record) -> int:
        """The number by which the report names a run."""
        return self.runs.index(run) + 1

    def time(self, run: Record) -> str:
        """When a run was made, in local time; empty for a step of `run_study`."""
        if not run.content["time"]:
            return ""
        return f"{datetime.fromisoformat(run.content['time']).astimezone():%d.%m.%Y %H:%M}"

    def versions(self) -> list[str]:
        """The versions of Pegelwerk that made the runs."""
        return sorted({run.content["version"] for run in self.runs})

    def inputs(self) -> list[InputEntry]:
        """The data that came from outside or from an import, each state once, with its `kind`."""
        if self._study.outline.is_planned:
            return self._inputs_of_project()
        found: dict[tuple[str, str | None], InputEntry] = {}
        # `add_data` has read files of all kinds, of which only its product was computed with.
        for run in (run for run in self.runs if run.algorithm != _ADD_DATA):
            for key, entry in run.inputs.items():
                made_by = run.input(key)
                if made_by.algorithm not in ("", _ADD_DATA) and not _is_import(made_by):
                    continue
                kind = _kind_of_input(run, key)
                state = entry["name"] if kind == "TERRAIN" else entry.get("sha256")
                found.setdefault((kind, state), entry | {"kind": kind, "name": title_of(entry)})
        return list(found.values())

    def _inputs_of_project(self) -> list[InputEntry]:
        """Each table once, though each step has read only the rows and fields that it needs."""
        found = {layer.name: layer.entry | {"kind": layer.role} for layer in self._study.model}
        for run in self.runs:
            for key, entry in run.inputs.items():
                is_original = not run.input(key) or entry["name"] == TERRAIN_NAME
                if is_original and entry["name"] in _PROJECT_INPUTS:
                    found.setdefault(entry["name"], entry | {"kind": _kind_of_input(run, key)})
        return list(found.values())

    def input(self, key: str) -> InputEntry | None:
        """An input of the first propagation that had it."""
        return next((run.inputs[key] for run in self.propagations if key in run.inputs), None)

    def settings(self) -> list[SharedSettings]:
        """The different sets of settings with which levels were computed."""
        shared: dict[str, SharedSettings] = {}
        for run in self.propagations:
            own = {
                name: value
                for name, value in run.settings.items()
                if name not in (*_PER_RUN, *_OF_THE_MACHINE)
            }
            key = json.dumps([run.method, own], sort_keys=True)
            shared.setdefault(key, SharedSettings(run, own, [])).numbers.append(self.number(run))
        return list(shared.values())

    def warnings(self) -> dict[str, list[int]]:
        """What the runs noted, worded for the report's reader, each with the runs that did."""
        found = defaultdict(list)
        for number, notices in enumerate(self._notices, 1):
            for notice in notices:
                found[notice.text].append(number)
        return found

    def joined_warnings(self) -> list[str]:
        """The same for a study, whose steps have no numbers: like words for several names once."""
        notices = (notice for own in self._notices for notice in own)
        return list(dict.fromkeys(map(self._joined, notices)))

    def _joined(self, notice: WordedNotice) -> str:
        if not notice.names:
            return notice.text
        alike = (one for own in self._notices for one in own if one.words == notice.words)
        names = (f"„{name}“" for one in alike for name in one.names)
        return f"{german.listed(names, _MOST_NAMES)}: {notice.words}"

    def noticed(self, *ids: str) -> bool:
        """Whether any run gave a notice with one of these ids."""
        return any(notice.id in ids for notices in self._notices for notice in notices)

    def told_of(self, results: Iterable[Result], *ids: str) -> list[str]:
        """The notices with these ids of the runs behind some results, without their features."""
        runs = (run for result in results for run in result.record.runs())
        notices = (notice for run in runs for notice in self._notices[self.number(run) - 1])
        return list(dict.fromkeys(notice.words for notice in notices if notice.id in ids))

    def caveats(self) -> list[str]:
        """What a summary must not leave to the annex; of each kind the first."""
        outline = self._study.outline
        found = {}
        for notice in (*outline.assumptions, *outline.omissions):
            if notice.id in CAVEATS:
                found[notice.id] = statement(notice)
        of_kind = defaultdict(list)
        for worded in (one for notices in self._notices for one in notices if one.id in CAVEATS):
            of_kind[worded.id].append(worded)
        for kind, (first, *others) in of_kind.items():
            has_more = any(other.words != first.words for other in others)
            found.setdefault(kind, self._joined(first) + (_MORE_IN_THE_ANNEX if has_more else ""))
        return list(found.values())

    def divergences(self) -> list[states.Divergence]:
        """The inputs of which the runs, and the layers as they are now, had several states."""
        if self._study.outline.is_planned:
            return []
        return states.divergences(self._study, self.runs)

    def edited(self) -> list[str]:
        """The titles of the results that were changed after a later step had used them."""
        if self._study.outline.is_planned:
            return []
        return states.edited(self._study, self.runs)


def _is_import(run: Record) -> bool:
    return run.algorithm.startswith("import_")


def _kind_of_input(run: Record, key: str) -> str:
    """The input's parameter, unless that means different things in different algorithms."""
    if key == "INPUT" and _is_import(run):
        return run.algorithm
    if parameter_of(key) == "AREAS" and run.algorithm.startswith("quota_"):
        return "PART_AREAS"
    return parameter_of(key)
