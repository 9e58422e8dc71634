"""What a plan asks of dwellings beside their insulation, where traffic is loud."""

from __future__ import annotations

from typing import NamedTuple

from ..model.options import NumberOption
from ..tables.limits import OUTDOOR_LIVING_THRESHOLD, VENTILATION_THRESHOLD


class Precaution(NamedTuple):
    """It is due where the rating level of all traffic, in tenths of a dB, is above a limit."""

    key: str  # in the field `vorkehrung`
    german: str
    period: int  # its place in PERIODS
    limit: NumberOption


OUTDOOR_AREAS = Precaution(
    "aussenwohnbereich",
    "Schutz der Außenwohnbereiche",
    period=0,
    limit=NumberOption(
        "OUTDOOR_LIMIT",
        "Outdoor living areas [dB]",
        "Above it by day, balconies and terraces need a screen (awb_laut).",
        advanced=True,
        default=OUTDOOR_LIVING_THRESHOLD,
        highest=120.0,
    ),
)
VENTILATION = Precaution(
    "lueftung",
    "Lüftung der Schlafräume",
    period=1,
    limit=NumberOption(
        "VENTILATION_LIMIT",
        "Ventilation [dB]",
        "Above it at night, bedrooms need vents (lueftung).",
        advanced=True,
        default=VENTILATION_THRESHOLD,
        highest=120.0,
    ),
)
PRECAUTIONS = (OUTDOOR_AREAS, VENTILATION)
