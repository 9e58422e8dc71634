"""A layer that a study is made from, with what its record says about it."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...algorithms.core.periods import DAY_AND_NIGHT, PERIODS, RatedPeriod, RatedPeriods
from ...algorithms.rules import limits
from ...algorithms.sport.rules import SPORT_RULES
from ...algorithms.tables import sport
from ...algorithms.tables.din4109 import EDITIONS
from ..io.layers import InputLayer
from ..io.level_raster import InputLevels
from ..io.local_crs import Footprint
from ..noise_kinds import ALL_PERIODS
from . import german
from .cases import Case
from .records import InputEntry, Record, is_base, title_of, variant_name
from .roles import Role
from .rows import ResultRow

MODEL_CASE = Case("model")
_PARTS = {"pre_check": "Vorprüfung ohne Kontingente", "existing_load": "Vorbelastung"}
_EXTERIOR: tuple[Role, ...] = ("ranges", "la", "exterior")
_GUIDE_VALUE = "Richtwert der TA\xa0Lärm"


@dataclass(eq=False)
class Result:
    """A result, or a layer of the model. Offices' templates use its public names, so they stay."""

    role: Role
    entry: InputEntry  # as a record describes it as an input
    record: Record
    footprint: Footprint | None  # None if it has no geometry
    rows: list[ResultRow] = field(default_factory=list)
    fields: frozenset[str] = frozenset()
    raster: InputLevels | None = None
    case: Case = MODEL_CASE
    layer: InputLayer | None = None  # to read its rows by a calculation's schema
    parts: tuple[Result, ...] = ()  # if the report has joined it from several
    study_variants: tuple[str, ...] = ()  # all that its study has
    # Its base case lacks the plant's traffic, so 'alle Varianten' would say that it has the plant.
    is_of_a_plants_study: bool = False

    def any(self, name: str) -> bool:
        """Whether some row fills a field."""
        return name in self.fields and any(row[name] not in (None, "") for row in self.rows)

    @property
    def name(self) -> str:
        """What QGIS calls the layer."""
        return self.entry["name"]

    @property
    def title(self) -> str:
        """What sheets and report call the layer."""
        return title_of(self.entry)

    @property
    def subject(self) -> str:
        """The kind of noise, or else the title, and the state that it was computed for."""
        words = [self.noise_title, _PARTS.get(self.case.part, ""), self.variant_text]
        if self.record.values_of("DAY_TYPE") == [1]:
            words.append("sonntags")
        if self.record.without_planned:
            words.append("ohne geplante Gebäude")
        return german.joined(", ", *words)

    @property
    def noise_title(self) -> str:
        """The kinds of noise in it, or else its title."""
        noises = german.noise_name(self.record.noises)
        if self.role not in _EXTERIOR or not self.record.settings.get("GUIDE_VALUE"):
            return noises or self.title
        leading = next(iter(self.record.content.get("causes", ())), None)
        if leading == "richtwert":
            return german.joined(" sowie ", _GUIDE_VALUE, noises)
        return german.joined(" sowie ", noises, _GUIDE_VALUE)

    @property
    def variant_text(self) -> str:
        """The variants for which it holds; empty if the study has none, or they are unknown."""
        variants = self.case.variants
        is_known = self.case.is_known or bool(self.record.propagations())
        if not is_known or (len(self.study_variants) < 2 and all(map(is_base, variants))):
            return ""
        if len(variants) > 1 and set(variants) == set(self.study_variants):
            return "" if self.is_of_a_plants_study else "alle Varianten"
        return german.listed(map(variant_name, variants))

    @property
    def height_text(self) -> str:
        """The heights of the maps behind it, as '2,8 m und 5,6 m Höhe'; empty for receivers."""
        heights = self.case.heights or self.record.values_of("HEIGHT")
        return f"{german.metres_listed(heights)}\xa0Höhe" if heights else ""

    @property
    def at_facades(self) -> bool:
        """Whether its receivers are facade points."""
        return all(part.any("fassade") and part.any("geschoss") for part in self.parts or [self])

    @property
    def on_sunday(self) -> bool:
        """Whether its own run was for a Sunday or holiday."""
        return bool(self.record.settings.get("DAY_TYPE"))

    @property
    def worst_only(self) -> bool:
        """Whether it holds only the worst storey of each place."""
        return bool(self.record.settings.get("WORST_STOREY"))

    @property
    def is_of_sport(self) -> bool:
        """Whether it is rated in the periods of sport."""
        period = self.rated_period
        return self.role.startswith("sport_") or (period is not None and period.key not in PERIODS)

    @property
    def periods(self) -> RatedPeriods:
        """The periods of its kind of noise."""
        return sport.PERIODS if self.is_of_sport else DAY_AND_NIGHT

    @property
    def rated_period(self) -> RatedPeriod | None:
        """The period of a raster, or of what was drawn from one."""
        if self.raster:
            return ALL_PERIODS.get(self.raster.period_key or "")
        band = self.record.inputs.get("INPUT", {}).get("band", "")
        return ALL_PERIODS.get(band.partition("_")[2]) or ALL_PERIODS.get(band.rpartition("_")[2])

    @property
    def period(self) -> int | None:
        """The place of that period in PERIODS; None for one of sport."""
        period = self.rated_period
        return PERIODS.index(period.key) if period and period.key in PERIODS else None

    @property
    def when(self) -> str:
        """That period as 'nachts' or 'sonntags mittags'; empty if it has none."""
        return self.rated_period.german if self.rated_period else ""

    @property
    def edition(self) -> int:
        """The year of the DIN 4109 that its method names; else that of the newest."""
        return next((year for year in EDITIONS if str(year) in self.record.method), EDITIONS[0])

    @property
    def rule_name(self) -> str:
        """The method in its record, or else the rule in its field 'regel'."""
        named = (row.text("regel") for row in self.rows if "regel" in self.fields)
        return self.record.method or next(filter(None, named), "")

    @property
    def rule(self) -> limits.Rule | None:
        """The rule that it was assessed by, if any; one for sport as it holds in its period."""
        for rule in SPORT_RULES:
            if rule.name == self.rule_name:
                return rule.in_period(self.rated_period or sport.PERIODS["w_tag"])
        return limits.RULES_BY_NAME.get(self.rule_name)

    @property
    def is_traffic_plan(self) -> bool:
        """Whether it was assessed by the values that DIN 18005 has for traffic noise."""
        return self.rule in limits.RULES["din18005_traffic"].values()

    @property
    def symbol(self) -> str:
        """What its rule calls the values, such as 'ORW'."""
        return self.rule.symbol if self.rule else "Wert"

    @property
    def to_tenths(self) -> bool:
        """Whether it compares levels at 0.1 dB, and not in whole dB."""
        if stored := self.record.content.get("rounding"):
            return stored == "To 0.1 dB"  # the key that records hold, whatever the language
        if self.role == "plant_traffic":
            return False
        return self.role in ("proof", "sport_assessment") or self.symbol in ("ORW", "Wert")
