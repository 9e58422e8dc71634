"""What the record of a run tells about a result and about the runs before it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ...algorithms.model.feature import BASE_VARIANT, folded_variant
from ...algorithms.rules import limits
from ..language import phrasebook
from . import german

RULES = {
    rule.name: rule
    for rule in (
        *limits.DIN_18005_TRAFFIC,
        *limits.DIN_18005_COMMERCIAL,
        limits.BIMSCHV_16,
        limits.TA_LAERM,
        *limits.REMEDIATION,
        limits.HEALTH,
    )
}

_UNNAMED = re.compile(r"(\w*_)?OUTPUT(_\w+)?|output")  # temporary files and layers


def name_of(entry: dict[str, Any]) -> str:
    """What a study calls an input. QGIS names a temporary result after its output, in English."""
    name = entry["name"]
    if "run" not in entry:
        return name
    return "Zwischenergebnis" if _UNNAMED.fullmatch(name) else phrasebook.german().label(name)


class Record:
    """Empty for a layer that has none."""

    def __init__(self, content: dict[str, Any] | None, only_variant: str = "") -> None:
        """`only_variant` is for the rows of one variant, out of a result for several."""
        self.content, self._only_variant = content or {}, only_variant
        self.algorithm: str = self.content.get("algorithm", "")
        self.method: str = self.content.get("method", "")
        self.settings: dict[str, Any] = self.content.get("settings", {})
        self.inputs: dict[str, dict[str, Any]] = self.content.get("inputs", {})

    def __bool__(self) -> bool:
        return bool(self.content)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self.content == other.content

    def input(self, name: str) -> Record:
        return Record(self.inputs.get(name, {}).get("run"))

    def earlier(self) -> list[Record]:
        return [run for run in map(self.input, self.inputs) if run]

    def runs(self) -> Iterator[Record]:
        """All that led to the result, and its own last."""
        for run in self.earlier():
            yield from run.runs()
        if self:
            yield self

    def warnings(self) -> Iterator[str]:
        """In English, but with the inputs named as the study names them."""
        for message in self.content.get("warnings", ()):
            for key, entry in self.inputs.items():
                for end in ("'", f" [{key}]'"):
                    message = message.replace(f"'{entry['name']}{end}", f"'{name_of(entry)}{end}")
            yield message

    @property
    def noise(self) -> str | None:
        """The kind of noise, if this very run computed its propagation."""
        if "ACCURACY" not in self.settings:
            return None
        given = {key.split()[0] for key in self.inputs}
        return "rail" if "TRACKS" in given else "commercial" if "SOURCES" in given else "road"

    def propagations(self) -> list[Record]:
        """The runs that computed its levels; not those that merely supplied their receivers."""
        if self.noise:
            return [self]
        return [found for run in self.earlier() for found in run.propagations()]

    @property
    def noises(self) -> list[str]:
        found = {run.noise for run in self.propagations()}
        return [kind for kind in german.NOISES if kind in found]

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(run.method for run in self.propagations() if run.method))

    @property
    def variants(self) -> list[str]:
        if self._only_variant:
            return [self._only_variant]
        names = (
            name
            for run in self.propagations()
            for name in run.content.get("variants") or [run.settings.get("VARIANT") or BASE_VARIANT]
        )
        return list({folded_variant(name): name for name in names}.values())

    @property
    def variant(self) -> str:
        """The one whose objects a map shows: of a comparison, the changed state."""
        variants = self.input("AFTER").variants or self.variants
        return next((name for name in variants if not is_base(name)), BASE_VARIANT)

    @property
    def without_planned(self) -> bool:
        return any(run.settings.get("WITHOUT_PLANNED") for run in self.propagations())

    def compared(self) -> list[str]:
        """What a difference is made of: the first minus the second."""
        if "variants" in self.content:
            return list(map(variant_name, (*self.variants[:1], self.content["variants"][0])))
        keys = ["AFTER", "BEFORE"] if "BEFORE" in self.inputs else list(self.inputs)
        names = [german.listed(map(variant_name, self.input(key).variants)) for key in keys]
        if len(set(names)) < 2 or not all(names):
            names = [f"„{name_of(self.inputs[key])}“" for key in keys]
        if len(names) == 2 and names[0] == names[1]:
            return ["Nachher", "Vorher"] if "BEFORE" in keys else ["Erste Karte", "zweite Karte"]
        return names

    def values_of(self, setting: str) -> list[Any]:
        runs = self.propagations() or self.runs()
        return sorted({run.settings[setting] for run in runs if setting in run.settings})


def is_base(variant: str) -> bool:
    return folded_variant(variant) == folded_variant(BASE_VARIANT)


def variant_name(variant: str) -> str:
    return "Bestand" if is_base(variant) else f"Variante „{variant}“"
