"""The German text of the Festsetzung and of its Hinweise, as HTML.

It is meant for pasting into a plan, so it points to nothing but the Planzeichnung and the law.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

from ..tables.limits import RELEVANCE_MARGIN
from .case_law import SPECIAL_TYPE, supplemented_types
from .markup import grouped, html_table
from .part_areas import STANDARD, FixedArea

_ADDITION_HEADS = ("L<sub>EK,zus</sub> tags in dB", "L<sub>EK,zus</sub> nachts in dB")
_TA_LAERM = (
    "TA Lärm vom 26. August 1998 (GMBl S. 503) in der Fassung vom 1. Juni 2017 (BAnz AT "
    "08.06.2017 B5)"
)
_TYPE_NAMES = {"GE": "Gewerbegebiet", "GI": "Industriegebiet"}


class FixedSector(NamedTuple):
    """A direction sector with its angles in degrees and its additions in dB."""

    name: str
    start: float
    end: float
    day: float
    night: float


class FixedPlace(NamedTuple):
    """A receiver or an affected area with its additions in dB."""

    name: str
    day: float
    night: float


class ReferencePoint(NamedTuple):
    """Where the sectors start, in the coordinates of a named CRS."""

    east: float
    north: float
    crs: str


@dataclass(frozen=True)
class Stipulation:
    """All that the Festsetzung of quotas states."""

    areas: Sequence[FixedArea]
    sectors: Sequence[FixedSector]
    reference_point: ReferencePoint | None
    places: Sequence[FixedPlace]
    places_are_areas: bool
    relevance_limit: bool
    summation: bool
    outer_area: str
    inspection: str  # where the standard can be read


def clauses(plan: Stipulation) -> Iterator[str]:
    """The numbered, binding paragraphs, each with its table."""
    yield from _quota_clauses(plan.areas)
    if plan.outer_area:
        yield from _outer_area_clauses(plan.outer_area, supplemented_types(plan.areas))
    if plan.reference_point:
        yield _sector_clause(plan.reference_point, plan.sectors)
    if plan.places:
        yield _place_clause(plan.places, plan.places_are_areas)
    yield from _compliance_clauses(plan)


def notes(plan: Stipulation) -> Iterator[str]:
    """The Hinweise, which bind nobody."""
    where = escape(plan.inspection) or "<mark>[Stelle und Zeiten ergänzen]</mark>"
    yield (
        f"Die {STANDARD} „Geräuschkontingentierung“ kann in dieser Ausgabe hier eingesehen "
        f"werden: {where}."
    )
    # A plan has no power to demand this: VGH München 4.8.2015, 15 N 12.2124.
    yield (
        "Es wird empfohlen, die Einhaltung des Kontingents schon mit dem Bauantrag durch eine "
        "schalltechnische Untersuchung zu belegen. Welche Unterlagen vorzulegen sind, richtet "
        "sich nach den Vorschriften des jeweiligen Verfahrens."
    )
    yield "Die Anforderungen der TA Lärm gelten neben den Kontingenten, auch für Geräuschspitzen."


def _quota_clauses(areas: Sequence[FixedArea]) -> Iterator[str]:
    head = (
        "Teilfläche",
        "Größe in m²",
        "L<sub>EK</sub> tags in dB(A)/m²",
        "L<sub>EK</sub> nachts in dB(A)/m²",
    )
    limited = [area for area in areas if not area.is_free]
    rows = [(area.name, grouped(area.size), area.day, area.night) for area in limited]
    yield (
        f"{_legal_basis(limited)} In den folgenden Teilflächen sind nur Betriebe und Anlagen "
        "zulässig, deren Geräusche tags (6 bis 22 Uhr) und nachts (22 bis 6 Uhr) innerhalb des "
        f"Emissionskontingents L<sub>EK</sub> nach {STANDARD} bleiben. Maßgebend sind die in der "
        "Planzeichnung umgrenzten Teilflächen. Für Immissionsorte auf den Teilflächen selbst "
        "gelten die Kontingente nicht."
    ) + html_table(head, rows)
    free = [escape(area.name) for area in areas if area.is_free]
    if free:
        yield f"Kein Emissionskontingent wird festgesetzt für: {', '.join(free)}."


def _legal_basis(areas: Sequence[FixedArea]) -> str:
    special = [escape(area.name) for area in areas if area.area_type == SPECIAL_TYPE]
    types = {area.area_type or "" for area in areas} - {SPECIAL_TYPE}
    by_properties = "nach den besonderen Eigenschaften der Betriebe und Anlagen"
    sentences = []
    if types:
        names = sorted({_TYPE_NAMES.get(key, "Baugebiet der Teilflächen") for key in types})
        subject = f"Das {' und das '.join(names)} {'wird' if len(names) == 1 else 'werden'}"
        sentences.append(f"{subject} gemäß § 1 Abs. 4 BauNVO {by_properties} gegliedert.")
    if special:
        sentences.append(
            f"Im Sondergebiet ({', '.join(special)}) wird die Art der Nutzung gemäß § 11 Abs. 2 "
            "BauNVO durch Emissionskontingente bestimmt."
        )
    return " ".join(sentences)


def _outer_area_clauses(outer_area: str, area_types: Sequence[str]) -> Iterator[str]:
    basis = "gemäß § 1 Abs. 4 Satz 2 BauNVO im Verhältnis zu"
    if len(area_types) == 1:
        name = _TYPE_NAMES[area_types[0]]
        yield (
            f"Das {name} wird {basis} folgendem {name} der Gemeinde gegliedert: "
            f"{escape(outer_area)}."
        )
    elif area_types:
        yield (
            f"Das Gewerbegebiet und das Industriegebiet werden {basis} folgenden Gebieten der "
            f"Gemeinde gegliedert, jedes zu dem seiner Art: {escape(outer_area)}."
        )


def _sector_clause(reference_point: ReferencePoint, sectors: Sequence[FixedSector]) -> str:
    east, north, crs = reference_point
    return (
        "Für Immissionsorte in den folgenden Richtungssektoren liegt das Kontingent aller "
        "Teilflächen um das Zusatzkontingent L<sub>EK,zus</sub> höher. Die Sektoren gehen vom "
        f"Bezugspunkt mit dem Ostwert {grouped(east, 2)} m und dem Nordwert "
        f"{grouped(north, 2)} m ({escape(crs)}) aus. Die Winkel zählen von Gitternord (0°) "
        "im Uhrzeigersinn; der Anfang gehört zum Sektor, das Ende nicht. Außerhalb der "
        "Sektoren gibt es kein Zusatzkontingent."
    ) + html_table(("Sektor", "Anfang in °", "Ende in °", *_ADDITION_HEADS), sectors)


def _place_clause(places: Sequence[FixedPlace], are_areas: bool) -> str:
    head = "Gebiet" if are_areas else "Immissionsort"
    which = (
        "Immissionsorte in den folgenden Gebieten" if are_areas else "die folgenden Immissionsorte"
    )
    return (
        f"Für {which}, wie sie die Planzeichnung ausweist, liegt das Kontingent aller "
        "Teilflächen um das Zusatzkontingent L<sub>EK,zus</sub> höher."
    ) + html_table((head, *_ADDITION_HEADS), places)


def _compliance_clauses(plan: Stipulation) -> Iterator[str]:
    proof = f"Die Einhaltung der Kontingente wird nach Abschnitt 5 der {STANDARD} geprüft."
    if plan.reference_point or plan.places:
        proof += (
            " In den Gleichungen (6) und (7) tritt dabei die Summe L<sub>EK</sub> + "
            "L<sub>EK,zus</sub> an die Stelle von L<sub>EK</sub>."
        )
    yield proof
    yield (
        "Liegt ein Vorhaben in mehreren Teilflächen, werden deren Immissionskontingente summiert."
        if plan.summation
        else "Die Immissionskontingente mehrerer Teilflächen dürfen nicht summiert werden."
    )
    yield (
        "Das Kontingent gilt an einem Immissionsort auch als eingehalten, wenn der "
        f"Beurteilungspegel des Vorhabens dort mindestens {RELEVANCE_MARGIN} dB unter dem "
        f"Immissionsrichtwert der {_TA_LAERM} bleibt (Relevanzgrenze)."
        if plan.relevance_limit
        else f"Die Relevanzgrenze nach Abschnitt 5 der {STANDARD} ist nicht anzuwenden."
    )
