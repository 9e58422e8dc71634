"""The matrix of partial levels by source and variant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....algorithms.core.arrays import FloatArray, to_energy, to_level
from ..records import variant_title
from ..results import Result
from ..study import Study
from .periods import fields_by_period
from .places import where

_SHOWN_SOURCES = 6  # the others are summed up


class MatrixColumn(NamedTuple):
    """The levels of one variant in one period."""

    field: str
    variant: str  # its title; empty if the study has no variants
    when: str


class PartialMatrix:
    """The partial levels of one kind of noise, with the variants side by side."""

    def __init__(self, study: Study, results: Sequence[Result]) -> None:
        self.case = results[0].case
        self.kinds = self.case.kinds
        self.title = results[0].noise_title
        rows = [row for result in results for row in result.rows]
        periods = fields_by_period(rows, "lr", results[0].periods)
        self.has_variants = len({result.case.variants for result in results}) > 1
        names_variants = any(result.variant_text for result in results)
        self.columns = [
            MatrixColumn(
                f"{field}_{number}",
                ", ".join(map(variant_title, result.case.variants)) if names_variants else "",
                when,
            )
            for number, result in enumerate(results)
            for field, when, _ in periods
        ]
        # The energies by receiver and source, in the order of the columns.
        self._energies: dict[tuple[int, str], dict[str, FloatArray]] = defaultdict(dict)
        for number, result in enumerate(results):
            own = slice(number * len(periods), (number + 1) * len(periods))
            for row in result.rows:
                sources = self._energies[row["io_id"], row["io"]]
                energies = sources.setdefault(row["quelle"], np.zeros(len(self.columns)))
                levels = np.array([row.number(one.field) for one in periods], float)
                energies[own] += to_energy(levels)
        receivers = (row for layer in study.of("RECEIVERS") for row in layer.rows)
        self._names = {(row.ref.id, row.label): where(row) for row in receivers}

    @property
    def receiver_count(self) -> int:
        """How many receivers it has."""
        return len(self._energies)

    @property
    def says_anything(self) -> bool:
        """Whether it has several sources. Else it would only repeat the levels."""
        return any(len(sources) > 1 for sources in self._energies.values())

    def rows(self, most_receivers: int) -> Iterator[dict[str, object]]:
        """For the loudest receivers their strongest sources, the rest as one, and the sum."""
        totals = {key: np.sum(list(own.values()), 0) for key, own in self._energies.items()}
        loudest = sorted(totals, key=lambda key: -totals[key].max(initial=0))[:most_receivers]
        for key in filter(loudest.__contains__, totals):
            total = totals[key]
            sources = self._energies[key]
            shares = {name: own / np.where(total > 0, total, 1) for name, own in sources.items()}
            names = sorted(sources, key=lambda name: -shares[name].max(initial=0))
            shown = names if len(names) <= _SHOWN_SOURCES + 1 else names[:_SHOWN_SOURCES]
            yield from (self._row(key, name, sources[name]) for name in shown)
            if rest := names[len(shown) :]:
                energies = np.sum([sources[name] for name in rest], 0)
                yield self._row(key, f"{len(rest)} weitere", energies)
            if len(names) > 1:
                yield self._row(key, "Summe", total) | {"summe": True}

    def _row(self, receiver: tuple[int, str], source: str, energy: FloatArray) -> dict[str, object]:
        levels = zip((column.field for column in self.columns), to_level(energy).tolist())
        return {"io": self._names.get(receiver, receiver[1]), "quelle": source, **dict(levels)}


def partial_matrices(study: Study, role: str) -> list[PartialMatrix]:
    """One for each kind of noise that has partial levels of this role."""
    order = {variant: place for place, variant in enumerate(study.outline.variants)}
    by_kind = defaultdict(list)
    for result in (*study.results, *study.details):
        if result.role == role and result.case.part == "noise" and result.rows:
            by_kind[result.case.kinds].append(result)
    matrices = (
        PartialMatrix(study, sorted(results, key=lambda one: order.get(one.case.variant, 0)))
        for results in by_kind.values()
    )
    return [matrix for matrix in matrices if matrix.says_anything]
