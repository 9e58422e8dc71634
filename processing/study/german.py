"""Numbers and terms as a German report prints them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from ...algorithms.rules.limits import AREA_TYPES

NONE = "–"
HOURS = ("tags (6–22 Uhr)", "nachts (22–6 Uhr)")
NOISES = {
    "road": "Straßenverkehrslärm",
    "rail": "Schienenverkehrslärm",
    "commercial": "Gewerbelärm",
}
AREA_NAMES = {key: words[0][0].upper() + words[0][1:] for key, words in AREA_TYPES.items() if words}
AREA_NAMES |= {"krankenhaus": "Krankenhaus, Kurgebiet", "schule": "Schule", "friedhof": "Friedhof"}


def rounded(value: float, digits: int) -> float:
    """Halves go up, as in the assessment, so that a printed level agrees with its finding."""
    return math.floor(value * 10**digits + 0.5 + 1e-7) / 10**digits + 0.0


def places(value: float, most: int = 2) -> int:
    """The decimals that a value needs."""
    return next(k for k in range(most + 1) if rounded(value, k) == rounded(value, most))


def number(value: float | None, digits: int | None = None, signed: bool = False) -> str:
    """As '11.500' or '−2,7'; without `digits`, with the decimals that it needs."""
    if value is None or not math.isfinite(value):
        return NONE
    digits = places(value) if digits is None else digits
    value = rounded(value, digits)
    sign = "−" if value < 0 else "+" * (signed and value > 0)
    return sign + f"{abs(value):,.{digits}f}".translate(str.maketrans(",.", ".,"))


def listed(words: Iterable[Any], most: int = 0) -> str:
    """As 'a, b und c'; beyond `most` words the rest is counted."""
    items = list(dict.fromkeys(map(str, words)))
    if most and len(items) > most + 1:
        items[most:] = [f"{number(len(items) - most)} weitere"]
    return " und ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def storey(level: float) -> str:
    return "EG" if level == 0 else f"{abs(level):g}.{'OG' if level > 0 else 'UG'}"


def noise_name(kinds: Iterable[str]) -> str:
    present = [kind for kind in NOISES if kind in set(kinds)]
    if present == ["road", "rail"]:
        return "Verkehrslärm (Straße und Schiene)"
    return listed(NOISES[kind] for kind in present)


def area_key(key: str) -> str:
    """An area type in short."""
    return key if key.isupper() else AREA_NAMES.get(key, key)


def crs_title(crs: Any) -> str:
    if not crs.isValid():
        return "örtliches System"
    name = crs.description().replace("zone", "Zone").replace("3-degree Gauss-Kruger", "Gauß-Krüger")
    return f"{name}, {crs.authid()}" if crs.authid() else name or "eigenes System"
