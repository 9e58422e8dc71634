"""Lists what the German catalogues lack, as lines to paste, and what is wrong or stale in them."""

from __future__ import annotations

import json
import re
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any
from unittest.mock import patch

import source_texts
from headless import qgis

from pegelwerk.processing import about
from pegelwerk.processing.language import phrasebook
from pegelwerk.processing.provider import ALGORITHMS, MODELS

_NAMES = re.compile(r"\b[A-Z]+(?:_[A-Z]+)+\b|\b[a-z0-9]+_[a-z0-9_]+")  # of parameters and fields


class _Listener:
    def __init__(self) -> None:
        self.heard: dict[str, None] = {}

    def translate(self, text: str) -> str:
        self.heard[text] = None
        return text


def labels() -> list[str]:
    """All that the toolbox and the dialogs ask to have translated."""
    listener = _Listener()
    kinds: list[Any] = [*ALGORITHMS, *MODELS]
    with patch.multiple(about, german=lambda: listener, speaks_german=lambda: True):
        for kind in kinds:
            algorithm = kind()
            algorithm.initAlgorithm()
            algorithm.displayName(), algorithm.group(), algorithm.shortHelpString()
    return list(listener.heard)


def missing(catalogue: Mapping[str, Any]) -> dict[str, str]:
    """Each text without German, and where it is from."""
    places = {text.template: text.place for text in source_texts.texts()}
    wanted = {t.template: t.place for t in source_texts.texts() if t.is_wanted}
    found = {text: place for text, place in wanted.items() if text not in catalogue}
    book = phrasebook.Phrasebook(phrasebook.entries(catalogue))
    for label in labels():
        if not book.knows(label) and "(*." not in label:
            found.setdefault(label, places.get(label, "a dialog"))
    return found


def stale(catalogue: Mapping[str, Any]) -> list[str]:
    present = {text.template for text in source_texts.texts()}
    return [english for english in catalogue if english not in present]


def faults(catalogue: Mapping[str, Any]) -> Iterator[str]:
    for english, german in phrasebook.entries(catalogue).items():
        inserts = sorted(int(number) for number, _ in phrasebook.INSERT.findall(german))
        gaps = list(range(len(phrasebook.GAP.findall(english))))
        if not german.strip():
            yield f"Empty: {english}"
        elif inserts != gaps or re.search("[{}]", phrasebook.INSERT.sub("", german)):
            yield f"Placeholders differ: {english}"
        elif set(_NAMES.findall(english)) - set(_NAMES.findall(german)):
            yield f"A field or parameter is lost: {english}"


def repeated() -> list[str]:
    keys: Counter[str] = Counter()
    for file in phrasebook.FOLDER.glob("*.json"):
        keys.update(key for key, _ in json.loads(file.read_text("utf-8"), object_pairs_hook=list))
    return [key for key, count in keys.items() if count > 1]


def problems() -> list[str]:
    catalogue = phrasebook.catalogue()
    return [
        *(
            f'{place}\n {json.dumps(text, ensure_ascii=False)}: "",'
            for text, place in missing(catalogue).items()
        ),
        *(f"Stale: {english}" for english in stale(catalogue)),
        *(f"Twice: {english}" for english in repeated()),
        *faults(catalogue),
    ]


if __name__ == "__main__":
    with qgis():
        listed = problems()
    print("\n".join(listed) or "The German is complete.")
    sys.exit(bool(listed))
