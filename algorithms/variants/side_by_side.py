"""The figures of all variants in one table, as a study prints them."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..rules.exterior_level import RANGES
from .statistics import REDUCTIONS

Row = dict[str, Any]  # an area, a variant, a height and a period, with its figures
# Each field with its line in the table; {} is what the rule calls its values.
FIGURES = {
    "flaeche": "Fläche [m²]",
    "lr_min": "niedrigster Pegel [dB(A)]",
    "lr_max": "höchster Pegel [dB(A)]",
    "gw": "{} [dB(A)]",
    "ue_max": "höchster Pegel − {} [dB]",
    "ant_gw": "Anteil {} eingehalten [%]",
    "gewinn": "Gewinn an Anteil {} eingehalten [%-Punkte]",
    "igw": "IGW [dB(A)]",
    "ue_igw": "höchster Pegel − IGW [dB]",
    "ant_igw": "Anteil IGW eingehalten [%]",
    "mind_mit": "mittlere Minderung [dB]",
    "mind_max": "größte Minderung [dB]",
    **{f"ant_{least}": f"Anteil Minderung über {least} dB [%]" for least in REDUCTIONS},
    **{f"lpb_{k}": f"Anteil Lärmpegelbereich {name} [%]" for k, name in enumerate(RANGES, 1)},
}
_AVERAGED = ("ant_gw", "gewinn", "ant_igw", "mind_mit", *(f"ant_{least}" for least in REDUCTIONS))
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
LONGEST_NAME = 10


def add_gains(rows: Sequence[Row], base: str) -> None:
    """By how many percentage points more of its area complies than in the base case."""
    before = {_case(row): row.get("ant_gw", np.nan) for row in rows if row["variante"] == base}
    for row in rows:
        if row["variante"] != base:
            row["gewinn"] = row.get("ant_gw", np.nan) - before.get(_case(row), np.nan)


def side_by_side(rows: Sequence[Row], variants: Sequence[str], symbol: str) -> Iterator[list[Any]]:
    """The area's name and id, height, period and figure, then its value in each variant."""
    areas: dict[Any, dict[Any, dict[str, Row]]] = defaultdict(lambda: defaultdict(dict))
    for row in rows:
        areas[row["name"], row["name_id"]][row["hoehe"], row["zeit"]][row["variante"]] = row
    for area, cases in areas.items():
        lines = [(case, [case], list(FIGURES), "") for case in cases]
        periods = list(dict.fromkeys(period for _, period in cases))
        for period in periods:
            heights = [case for case in cases if case[1] == period]
            if len(heights) > 1:
                lines.append(((None, period), heights, list(_AVERAGED), "Mittel der Höhen: "))
        if len(periods) > 1:
            lines.append(((None, None), list(cases), list(_AVERAGED), "Gesamtmittel: "))
        for case, members, figures, prefix in lines:
            for figure in figures:
                values = [
                    np.mean([cases[key].get(variant, {}).get(figure, np.nan) for key in members])
                    for variant in variants
                ]
                if np.isfinite(values).any():
                    yield [*area, *case, prefix + FIGURES[figure].format(symbol), *values]


def plain_name(variant: str) -> str:
    """Letters, digits and '_' alone, as any file system and format takes them."""
    text = unicodedata.normalize("NFKC", variant).casefold().translate(_SPELLED_OUT)
    return re.sub("[^a-z0-9]+", "_", text).strip("_") or "variante"


def distinct(names: Sequence[str], taken: Sequence[str] = (), longest: int = 60) -> list[str]:
    """The names, shortened in their middle, and numbered where they would repeat."""
    found = list(taken)
    for name in names:
        short = name if len(name) <= longest else name[: longest - 4] + name[-4:]
        numbered = (f"{short[: longest - 1 - len(str(k))]}_{k}" for k in range(2, len(found) + 3))
        found.append(next(one for one in (short, *numbered) if one not in found))
    return found[len(taken) :]


def column_names(variants: Sequence[str], taken: Sequence[str]) -> list[str]:
    names = [re.sub(r"^(?=\d)", "v", plain_name(variant)) for variant in variants]
    return distinct(names, [*taken, "fid", "geom"], LONGEST_NAME)


def _case(row: Row) -> tuple[Any, ...]:
    return row["name_id"], row["hoehe"], row["zeit"]
