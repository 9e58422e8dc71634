"""The keys in the sources' fields, in the words of the emission tables."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from qgis.core import QgsPointXY

from ....algorithms.core.errors import InputError
from ....algorithms.schema import layers, sport
from ....algorithms.schema.fields import Key, LayerSchema, folded
from ....algorithms.schema.german import key_label
from ....algorithms.tables.schall03_vehicles import CATEGORIES
from .. import german
from ..results import Result
from ..rows import ResultRow
from ..study import Study
from .selection import Rows, having

_HEADINGS = (
    "Norden",
    "Nordosten",
    "Osten",
    "Südosten",
    "Süden",
    "Südwesten",
    "Westen",
    "Nordwesten",
)

_JUNCTIONS = {"ampel": "Lichtsignalanlage", "kreisverkehr": "Kreisverkehr"}
_CATEGORY = re.compile(r"(?:^|;| )(\d+)(?=[-_*])")  # as the 7 in '7-Z5_A4*1'

# The catalogue's entries whose keys do not read as German words.
_ENTRIES = {
    "lkw": "Lkw",
    "lkw_klein": "Lkw unter 105 kW",
    "lkw_rangieren": "Lkw, Rangieren",
    "lkw_halt": "Lkw, Halt",
    "lkw_leerlauf": "Lkw, Leerlauf",
    "lkw_kuehlaggregat": "Lkw, Kühlaggregat",
    "rueckfahrwarner": "Rückfahrwarner",
    "hubwagen_bordwand": "Hubwagen über Ladebordwand",
    "hubwagen_bruecke": "Hubwagen über Überladebrücke",
    "hubwagen_innenrampe": "Hubwagen an Innenrampe",
    "rollcontainer_bordwand": "Rollcontainer über Ladebordwand",
    "rollcontainer_innenrampe": "Rollcontainer an Innenrampe",
    "kleinstapler_bruecke": "Kleinstapler über Überladebrücke",
    "kleinstapler_innenrampe": "Kleinstapler an Innenrampe",
    "rollen_wagenboden": "Rollgeräusch auf dem Wagenboden",
    "einkaufswagen_metall": "Einkaufswagen aus Metall",
    "einkaufswagen_kunststoff": "Einkaufswagen aus Kunststoff",
    "waermepumpe": "Wärmepumpe",
    "muellpresse": "Müllpresse",
    "sprechen_gehoben": "Gehobenes Sprechen",
    "sandwich": "Sandwichelement",
    "stahl_gedaemmt": "Gedämmtes Stahlblech",
    "fenster_gekippt": "Gekipptes Fenster",
    "oeffnung": "Öffnung",
    "kfz_werkstatt": "Kfz-Werkstatt",
    "arbeit": "Spektrum Arbeitsgeräusche",
    "motoren": "Spektrum Motoren",
    "rosa": "Rosa Rauschen",
}
_ENTRIES_BY_FOLDED_KEY = {folded(key): words for key, words in _ENTRIES.items()}


def with_road_words(rows: Rows) -> list[ResultRow]:
    """Roads with their surface, direction and class in fields of their own."""
    return [
        _with(
            row,
            deckschicht=_surface(row),
            fahrtrichtung=_direction(row),
            klasse_text=row["gattung"] and _label(layers.ROADS, "gattung", row["gattung"]),
        )
        for row in rows
    ]


def with_lengths(study: Study, routes: Result) -> list[ResultRow]:
    """Roads or tracks with their length in plan as `laenge`, in m."""
    lengths = {id(row): line.length() for row, line in study.placed(routes)}
    return [
        replace(row, values=row.values | {"laenge": lengths.get(id(row))}) for row in routes.rows
    ]


def junction_words(study: Study) -> list[str]:
    """Each junction with its kind and its place."""
    words = []
    for row, point in study.placed(*study.of("JUNCTIONS")):
        place = point.vertexAt(0)
        kind = _JUNCTIONS.get(_key(layers.JUNCTIONS, "art").read(row["art"]), "ohne Zuschlag")
        facts = (
            kind,
            "nachts aus" if row.flag("nacht_aus") else "",
            row.variant,
            f"bei {german.number(place.x(), 0)} / {german.number(place.y(), 0)}",
        )
        words.append(f"{row.place_name} ({german.joined(', ', *facts)})")
    return words


def vehicle_words(trains: Rows) -> list[str]:
    """The categories of the Schall 03 in these trains, as '7: E-Lok'."""
    codes = " ".join(row.text("fahrzeuge") or "" for row in trains)
    used = set(map(int, _CATEGORY.findall(codes)))
    return [f"{number}: {sheet.name}" for number, sheet in CATEGORIES.items() if number in used]


def _surface(row: ResultRow) -> str | None:
    if having([row], "d_belag", "d_pkw", "d_lkw"):
        return "vorgegebene Korrektur"
    if not having([row], "mf_tag", "mf_nacht"):  # its emission is given
        return None
    return _label(layers.ROADS, "belag", row["belag"] or "gussasphalt").removeprefix("RLS-90: ")


def _direction(row: ResultRow) -> str:
    key = _key(layers.ROADS, "richtung").read(row["richtung"])
    if key in (None, "beide"):
        return "beide"
    if row.geometry.isEmpty():
        return "eine"
    first, *_, last = map(QgsPointXY, row.geometry.vertices())
    bearing = first.azimuth(last) if key == "hin" else last.azimuth(first)
    return f"nur nach {_HEADINGS[round(bearing / 45) % len(_HEADINGS)]}"


def source_rows(results: Sequence[Result]) -> list[ResultRow]:
    """Each source once, with its entries of the catalogue and its sport as `eintrag`."""
    rows = (row for result in results for row in having(result.rows, "q_art"))
    different = {(repr(row.values), row.geometry.asWkt()): row for row in rows}
    return [_with(row, eintrag=_entries(row), **_times(row)) for row in different.values()]


def _times(row: ResultRow) -> dict[str, str | None]:
    """Its clock times with dashes; and no power at night for a plant's source that rests then."""
    fields = ("zeit_werk", "zeit_sonn", "zeit_schul")
    typed: dict[str, str | None] = {
        name: text.replace("-", "–") for name in fields if (text := row.text(name))
    }
    return typed | ({"lwg_nacht": None} if row["lwr_nacht"] is None else {})


def _entries(row: ResultRow) -> str | None:
    keys = filter(None, map(str.strip, re.split("[,;]", row.text("katalog") or "")))
    words = [_ENTRIES_BY_FOLDED_KEY.get(folded(key)) or _spelled_out(key) for key in keys]
    if row["sportart"]:
        words.insert(0, _label(sport.SOURCES, "sportart", row["sportart"]))
    return "; ".join(words) or None


def _spelled_out(key: str) -> str:
    return key[0].upper() + key[1:].replace("_", " ")


def _key(schema: LayerSchema, name: str) -> Key:
    return next(field for field in schema.fields if field.name == name and isinstance(field, Key))


def _label(schema: LayerSchema, name: str, typed: str) -> str:
    field = _key(schema, name)
    try:
        return key_label(field, field.read(typed))
    except InputError:
        return typed


def _with(row: ResultRow, **values: str | None) -> ResultRow:
    return replace(row, values=row.values | values)
