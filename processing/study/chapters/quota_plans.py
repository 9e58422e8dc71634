"""A study's quotas, proved from their layers as they are now, and their Festsetzung."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np

from ....algorithms.core.errors import InputError
from ....algorithms.core.notices import warning
from ....algorithms.core.periods import PERIODS
from ....algorithms.core.progress import UNWATCHED
from ....algorithms.core.run_log import LogEntry, RunLog
from ....algorithms.model.feature import BASE_VARIANT, Feature
from ....algorithms.quotas import risks, wording
from ....algorithms.quotas.neighbours import Neighbours
from ....algorithms.quotas.part_areas import FixedArea, PartAreas
from ....algorithms.quotas.plan_proof import PlanProof, ProofVerdict, prove_plan
from ....algorithms.quotas.proof_wording import MOST_ROWS, verdict_sentences
from ....algorithms.quotas.provisions import Provisions
from ....algorithms.quotas.stipulation import stipulation_of
from ....algorithms.schema import layers, quotas
from .. import german
from ..records import Record
from ..results import Result
from ..roles import Role
from ..rows import ResultRow
from ..study import Study
from .plan_values import area_title
from .run_notices import ReportGerman

_WITH_PLAN_VALUES: tuple[Role, ...] = ("plan_values", "headroom", "additions", "plan_proof")
_NO_SUBDIVISION = ("case_law.uniform_quota", "case_law.gi_restricted")


class QuotaPlan:
    """One layer of quotas with its sectors. Whatever an earlier run found, all is recomputed."""

    def __init__(self, study: Study, areas: Result) -> None:
        self.areas = areas
        self.sectors = sectors_of(study, areas)
        self.proof: PlanProof | None = None
        self.stipulation: wording.Stipulation | None = None
        self._study = study
        self._german = ReportGerman(Record({"inputs": study.run.inputs}))
        self._log = RunLog()
        self._fixed_areas: Sequence[FixedArea] = ()
        self._problem = ""
        try:
            self._prove()
        except InputError as error:
            self._problem = self._german.text(error.notice)
            unusable = warning(
                "report.no_stipulation",
                "No Festsetzung of quotas is proposed: {problem}",
                problem=error,
            )
            study.run.log.note(unusable)
        for entry in self._log.entries():
            if entry.notice.id == "plan_proof.failed":
                study.run.log.adopt(entry)

    def _prove(self) -> None:
        study = self._study
        log = self._log
        part_areas = PartAreas(self._in_variant(study.features(self.areas, quotas.PART_AREAS)), log)
        self._fixed_areas = part_areas.fixed(part_areas.quotas())
        neighbours = Neighbours(part_areas, self._receivers(), self._protected(), log, UNWATCHED)
        checks = [check.record.settings for check in study.of("proof")]
        provisions = Provisions(
            sectors=study.features(self.sectors, quotas.SECTORS) if self.sectors else (),
            summation=all(settings.get("SUMMATION", True) for settings in checks),
            relevance_limit=all(settings.get("RELEVANCE", True) for settings in checks),
        )
        border = [
            part for layer in study.of("PLAN_AREA") for part in study.features(layer, layers.AREAS)
        ]
        self.proof = prove_plan(neighbours, provisions, border, log)
        self.stipulation = stipulation_of(
            neighbours,
            provisions,
            log,
            reference_point=reference_point(study, self.sectors),
            outer_area=self._outer_area(),
            inspection=study.run.text("INSPECTION"),
        )

    def _in_variant(self, features: Sequence[Feature]) -> list[Feature]:
        """A run has written only those of its own variant."""
        variant = self._study.outline.fixed_variant
        return [feature for feature in features if self.areas.record or feature.is_in(variant)]

    def _receivers(self) -> list[Feature]:
        different = {}
        for result in self._own(self._study.first_of(*_WITH_PLAN_VALUES)):
            features = self._study.features(result, quotas.LINKED_RECEIVERS)
            for row, receiver in zip(result.rows, features):
                # An area's tightest place was that of the earlier quotas.
                if result.role != "plan_proof" or row["art"] != "gebiet":
                    different[_identity(row)] = receiver
        return list(different.values())

    def _protected(self) -> list[Feature]:
        different = {}
        for result in self._own(self._study.of("area_values")):
            for row, area in zip(result.rows, self._study.features(result, quotas.PROTECTED_AREAS)):
                different[_identity(row)] = area
        return list(different.values())

    def _own(self, results: list[Result]) -> list[Result]:
        """Beside other quotas, only the plan values that these were found with."""
        earlier = self.areas.record.earlier()
        linked = [result for result in results if result.record in earlier]
        return linked if linked and len(self._study.of("quotas")) > 1 else results

    def _outer_area(self) -> str:
        results = (self.areas, *self._study.of("headroom"))
        named = (result.record.settings.get("OUTER_AREA") for result in results)
        return self._study.run.text("OUTER_AREA") or next(filter(None, named), "")

    @property
    def is_kept(self) -> bool:
        """Whether the Festsetzung is proved for all places of the protected areas."""
        return not self.has_failed and self._verdict is ProofVerdict.KEPT

    @property
    def has_failed(self) -> bool:
        """Whether a plan value is exceeded, or the Festsetzung is not even proved at receivers."""
        kept = (ProofVerdict.KEPT, ProofVerdict.KEPT_AT_RECEIVERS)
        return bool(self._problem or self._failed_earlier) or self._verdict not in kept

    @property
    def lacks_subdivision(self) -> bool:
        """Whether the courts have struck out quotas like these."""
        return bool(self.subdivision_faults)

    @property
    def subdivision_faults(self) -> list[str]:
        """The ids of the notices that say why."""
        ids = [entry.notice.id for entry in self._log.entries()]
        return [fault for fault in _NO_SUBDIVISION if fault in ids]

    @property
    def _failed_earlier(self) -> list[str]:
        """The areas in which a given proof failed, if they cannot be proved anew."""
        if self._study.of("area_values"):
            return []
        rows = (row for result in self._study.of("plan_proof") for row in result.rows)
        failed = (row for row in rows if row["art"] == "gebiet" and row.flag("erfuellt") is False)
        return [f"„{row.label}“" for row in failed]

    @property
    def _verdict(self) -> ProofVerdict | None:
        return self.proof.verdict if self.proof else None

    @property
    def verdict(self) -> str:
        """What the proof found, and why there is no Festsetzung if there is none."""
        found = " ".join(verdict_sentences(self.proof)) if self.proof else ""
        if self._failed_earlier:
            areas = german.listed(self._failed_earlier)
            found = (
                f"Nach dem beigefügten Nachweis sind die Planwerte nicht eingehalten in: {areas}. "
                f"Diese Gebiete liegen dem Bericht nicht vor; neu gerechnet gilt nur: {found}"
            )
        if not self._problem:
            return found
        lacking = "" if self.proof else "Die Einhaltung der Planwerte ist nicht nachgewiesen. "
        refusal = f"{lacking}Eine Festsetzung wird nicht vorgeschlagen: {self._problem}"
        return german.joined(" ", refusal, found)

    @property
    def cautions(self) -> list[str]:
        """What could void the plan, or leave a neighbour unprotected, whatever the verdict."""
        values = self._own(self._study.of("plan_values", "area_values"))
        stored = (notice for one in values for notice in one.record.content.get("notices", ()))
        entries = [*self._log.entries(), *map(LogEntry.from_json, stored)]
        return list(dict.fromkeys(map(self._german.brief_entry, risks.cautions(entries))))

    @property
    def area_rows(self) -> list[ResultRow]:
        """The part areas with the sizes and sound powers that their shapes and quotas give."""
        rows = [
            ResultRow.of(
                {"name": area.name, "gebiet": area.area_type, "flaeche": area.size}
                | _by_period("ek", (area.day, area.night))
                | _by_period("lw", area.powers.tolist())
            )
            for area in self._fixed_areas
        ]
        return rows or self.areas.rows

    @property
    def proof_rows(self) -> list[ResultRow]:
        """The tightest places of the proof, and every one that fails."""
        return [
            ResultRow.of(
                {
                    "name": area_title(self._study, row.name) if row.is_area else row.name,
                    "gebiet": row.area_type,
                    "sektor": row.sector,
                }
                | _by_period("pl", row.plan_values.tolist())
                | _by_period("ik", row.levels.tolist())
                | _by_period("zk", row.additions.tolist())
                | _by_period("ikz", row.levels_with_additions.tolist())
                | _by_period("ue", np.negative(row.headroom).tolist())
            )
            for row in (self.proof.shortlist(MOST_ROWS) if self.proof else ())
        ]

    @property
    def clauses(self) -> list[str]:
        """The binding text, as HTML."""
        return list(wording.clauses(self.stipulation)) if self.stipulation else []

    @property
    def notes(self) -> list[str]:
        """The Hinweise, as HTML."""
        return list(wording.notes(self.stipulation)) if self.stipulation else []


def _identity(row: ResultRow) -> tuple[object, ...]:
    return (row.label, row.geometry.asWkt(), *row.pair("pl"))


def _by_period(name: str, values: Sequence[float]) -> dict[str, object]:
    return {f"{name}_{period}": float(value) for period, value in zip(PERIODS, values)}


def quota_plans_of(study: Study) -> list[QuotaPlan]:
    """Those of the fixed variant, or else those that were found without a variant; each once."""
    in_base_case = [one for one in study.of("quotas") if BASE_VARIANT in one.case.variants]
    different: dict[object, Result] = {}
    for areas in study.fixed("quotas") or in_base_case:
        content = tuple((row.geometry.asWkt(), *row.pair("ek")) for row in areas.rows)
        if content not in different or areas.record.algorithm == "quota_optimize":
            different[content] = areas
    return [QuotaPlan(study, areas) for areas in different.values()]


def plants_on_part_areas(study: Study) -> tuple[list[str], list[str]]:
    """The part areas that hold sources of plants, with their sizes; and those sources."""
    variant = study.outline.fixed_variant
    sources = [pair for pair in study.placed(*study.of("sources")) if pair[0].is_in(variant)]
    areas = []
    names: list[str] = []
    for area, shape in study.placed(*study.of("quotas")):
        own = [row.place_name for row, place in sources if shape.intersects(place)]
        if own:
            areas.append(f"{area.label} ({german.number(shape.area(), 0)}\xa0m²)")
            names += own
    return areas, names


def sectors_of(study: Study, areas: Result) -> Result | None:
    """The sectors that were made from these quotas; else any that no other quotas claim."""
    given = study.of("sectors")
    records = [one.record for one in study.of("quotas")]
    fitting = [sectors for sectors in given if sectors.record.input("AREAS") == areas.record]
    unclaimed = [sectors for sectors in given if sectors.record.input("AREAS") not in records]
    return next(iter(fitting + unclaimed), None)


def reference_point(study: Study, sectors: Result | None) -> wording.ReferencePoint | None:
    """The easting, northing and CRS of the point at which the sectors' polygons start."""
    for _, sector in study.placed(sectors) if sectors else ():
        apex = sector.vertexAt(0)
        return wording.ReferencePoint(apex.x(), apex.y(), german.crs_title(study.local_crs.crs))
    return None


def quota_clauses(study: Study, areas: Result) -> list[str]:
    """For templates of the first release: a doubtful verdict, the clauses and the Hinweise."""
    plan = QuotaPlan(study, areas)
    verdict = f"<b>Vorbemerkung, nicht Teil der Festsetzung: {escape(plan.verdict)}</b>"
    notes = [f"Hinweis, nicht Teil der Festsetzung: {note}" for note in plan.notes]
    return [*([] if plan.is_kept else [verdict]), *plan.clauses, *notes]
