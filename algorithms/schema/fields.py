"""What a field is, and how its values are read as people type them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

UNREADABLE = "\ufffd"  # what is left of an umlaut that was read in the wrong encoding
WRONG_ENCODING = "Set the layer's encoding, or save the file as UTF-8."
_UMLAUTS = str.maketrans({"ä": "a", "ö": "o", "ü": "u"})
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[., '])\d{3}((?P=mark)\d{3})*(?P<rest>[.,]\d+)?")


def folded(text: str) -> str:
    """Text without case, umlauts and separators: 'Rück', 'rueck' and 'RUCK' become the same."""
    text = unicodedata.normalize("NFKC", text).casefold().translate(_UMLAUTS)
    return re.sub(r"[\W_]", "", re.sub("([aou])e", r"\1", text))


@dataclass(frozen=True)
class Field:
    """A text field, and the base of the other kinds."""

    name: str
    help: str
    aliases: Sequence[str] = ()

    def read(self, raw: Any) -> Any:
        """The value, or None where it is not given. Raises ValueError with what would be right."""
        if isinstance(raw, str):
            raw = raw.replace("\ufeff", "").replace("\u200b", "").strip()
        if raw is None or raw == "" or (isinstance(raw, float) and math.isnan(raw)):
            return None
        return self._convert(raw)

    def _convert(self, raw: Any) -> Any:
        return str(int(raw) if isinstance(raw, float) and raw.is_integer() else raw)

    @property
    def accepted(self) -> str:
        return "text"


@dataclass(frozen=True)
class Number(Field):
    unit: str = ""
    lowest: float = -math.inf
    highest: float = math.inf
    whole: bool = False

    @property
    def accepted(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        return f"{kind} from {self.lowest:g} to {self.highest:g} {self.unit}".strip()

    def _convert(self, raw: Any) -> float:
        is_number = isinstance(raw, (int, float)) and not isinstance(raw, bool)
        readings = {float(raw)} if is_number else self._readings(str(raw))
        possible = [v for v in readings if self.lowest <= v <= self.highest]
        if len(possible) > 1:
            raise ValueError(
                f"'{raw}' can mean {min(possible):g} or {max(possible):g}. "
                "Write it without a thousands mark, or with other than three decimals."
            )
        if not possible or (self.whole and not possible[0].is_integer()):
            raise ValueError(f"the value '{raw}' is not {self.accepted}. Correct it.")
        return possible[0]

    def _readings(self, text: str) -> set[float]:
        text = unicodedata.normalize("NFKC", text).lower().replace("\u2212", "-")
        unit = unicodedata.normalize("NFKC", self.unit).lower()
        text = text.replace("db(a)", "db").replace("\u2019", "'").removesuffix(unit).strip()
        readings = set()
        if _PLAIN.fullmatch(text):
            readings.add(float(text.replace(",", ".")))
        grouped = _GROUPED.fullmatch(text)
        if grouped and not (grouped["rest"] or "").startswith(grouped["mark"]):
            readings.add(float(text.replace(grouped["mark"], "").replace(",", ".")))
        return readings


@dataclass(frozen=True)
class Key(Field):
    """One of some keys, each with the other ways to spell it."""

    keys: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @property
    def accepted(self) -> str:
        return "one of " + ", ".join(self.keys)

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        return {folded(word): key for key, words in self.keys.items() for word in (key, *words)}

    def _convert(self, raw: Any) -> Any:
        key = self._by_spelling.get(folded(super()._convert(raw)))
        if UNREADABLE in str(raw):
            raise ValueError(f"the value '{raw}' is unreadable. {WRONG_ENCODING}")
        if key is None:
            raise ValueError(f"the value '{raw}' is unknown. Use {self.accepted}.")
        return key


@dataclass(frozen=True)
class Flag(Key):
    keys: Mapping[str, Sequence[str]] = field(
        default_factory=lambda: {
            "ja": ("j", "yes", "y", "true", "t", "wahr", "1", "x"),
            "nein": ("n", "no", "false", "f", "falsch", "0"),
        }
    )

    def _convert(self, raw: Any) -> bool:
        return super()._convert(raw) == "ja"


@dataclass(frozen=True)
class Layer:
    title: str
    geometry: str  # "point", "line" or "polygon"
    fields: Sequence[Field]

    def columns(self, names: Sequence[str]) -> list[tuple[Field, list[int]]]:
        """For each field the columns that may hold it: under its own name first, then aliases."""
        spelled = [folded(name) for name in names]
        found = []
        for wanted in self.fields:
            # Shapefiles cut names to ten characters.
            known = [
                folded(n) for name in (wanted.name, *wanted.aliases) for n in (name, name[:10])
            ]
            columns = [k for k, name in enumerate(spelled) if name in known]
            found.append((wanted, sorted(columns, key=lambda k: known.index(spelled[k]))))
        return found
