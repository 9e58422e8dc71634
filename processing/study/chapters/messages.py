"""The warnings of the runs in German. Their records hold them in English."""

from __future__ import annotations

import re
from collections import Counter
from functools import cache
from pathlib import Path

from ...language.phrasebook import german

CATALOGUE = Path(__file__).parents[1] / "templates" / "messages.txt"
_IN_VARIANTS = re.compile(r"(?s)In ([^:']+): (.*)")
_COUNTED = re.compile(r"(?s)Layer '(.*?)', (\d+) features?: (.*) Concerned: (.*)\.")
_NAMED = re.compile(r"(\d+) \('(.*?)'\)(?=, |$)")
_PARAMETER = re.compile(r" \[[A-Z_]+( \d+)?\]$")


def entries() -> list[list[str]]:
    lines = CATALOGUE.read_text(encoding="utf-8").splitlines()
    return [line.split(" | ") for line in lines if line and not line.startswith("#")]


@cache
def _patterns() -> list[tuple[re.Pattern[str], str]]:
    # A full stop after a gap ends the message, and is no decimal point.
    escaped = ((re.escape(english).replace(r"\{\}", "(.+?)"), text) for english, text in entries())
    return [(re.compile(p + "$" * p.endswith(r")\."), re.S), text) for p, text in escaped]


def _part(text: str) -> str:
    if re.fullmatch(r"[\d,.]+", text):
        return text.translate(str.maketrans(",.", ".,"))
    return _PARAMETER.sub("", text)


def in_german(message: str) -> str:
    for_variants, counted = _IN_VARIANTS.fullmatch(message), _COUNTED.fullmatch(message)
    if for_variants:
        return f"Variante {for_variants[1]}: {in_german(for_variants[2])}"
    if counted:
        layer, count, text, named = counted.groups()
        names = Counter(name for _, name in _NAMED.findall(named))
        named = _NAMED.sub(lambda one: one[2] + f" (Nr. {one[1]})" * (names[one[2]] > 1), named)
        objects = "Objekt" if count == "1" else f"{count} Objekte:"
        return f"„{_part(layer)}“, {objects} {named}. {in_german(text)}".replace("…. ", "… ")
    for pattern, text in _patterns():
        if found := pattern.match(message):
            return text.format(*map(_part, found.groups()))
    as_in_the_log = german().translate(message)
    return f"Meldung im Wortlaut: {message}" if as_in_the_log == message else as_in_the_log
