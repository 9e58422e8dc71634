"""All sources of the facilities that are rated together."""

from __future__ import annotations

from collections.abc import Sequence

from ..commercial.catalogue import Catalogue
from ..commercial.sources import Source, placed_sources
from ..core.arrays import to_level
from ..core.clock import HOUR
from ..core.notices import warning
from ..core.periods import columns_of, period_fields
from ..core.progress import Progress
from ..core.run_log import RunLog
from ..model.feature import Feature, with_geometry
from ..scene.site import Site
from ..tables.sport import PERIODS
from .emission import emitting
from .periods_of_use import rated_times, with_times
from .rating import sport_rating_of
from .rules import SportRule

# Of the emission table.
COLUMNS: dict[str, type] = {
    "q_art": str,
    "q_ansatz": str,
    **dict.fromkeys(("q_groesse", "lwg_tag", "lwg_nacht", "q_k_i"), float),
    **dict.fromkeys(period_fields("lwr", PERIODS), float),
    **dict.fromkeys(("lwm_tag", "lwm_nacht", "q_hoehe"), float),
}


class Facility:
    """Sources with the times over which their use is rated.

    The use of `others` counts for those times too, although they are not among the sources.
    """

    def __init__(
        self,
        features: Sequence[Feature],
        rule: SportRule,
        log: RunLog,
        others: Sequence[Feature] = (),
    ) -> None:
        self._rule = rule
        self._log = log
        self._features = [with_times(one, rule, log) for one in with_geometry(features, log)]
        unlogged = [with_times(one, rule, RunLog()) for one in others if one.parts]
        self._times = rated_times([*self._features, *unlogged], rule, log)

    @property
    def rated_hours(self) -> dict[str, float]:
        """T_r of each period in hours; 0 for one that is not rated."""
        return {key: time.length / HOUR for key, time in self._times.items()}

    def sources(
        self, catalogue: Catalogue, site: Site, spacing: float, progress: Progress
    ) -> list[Source]:
        """Those that have a size. `spacing` is the most between an area's lines, in m."""
        rule = self._rule
        log = self._log
        completed = map(catalogue.completed, self._features)
        powers = (emitting(feature, catalogue, rule, log) for feature in completed)
        return [
            Source(**vars(placed), rating=sport_rating_of(placed, self._times, rule, log))
            for placed in placed_sources(powers, site, spacing, log, progress)
        ]

    def is_old(self) -> bool:
        """Whether it gets the margin for old facilities, which all its sources must be."""
        are_old = [bool(feature["altanlage"]) for feature in self._features]
        if any(are_old) and not self._rule.has_reliefs:
            self._log.note(
                warning(
                    "sport.old_without_relief",
                    "'altanlage' was ignored, since only the 18. BImSchV spares old facilities.",
                )
            )
        elif any(are_old) and not all(are_old):
            self._log.note(
                warning(
                    "sport.partly_old",
                    "Only some sources have 'altanlage', so there is no margin for old facilities.",
                    "Set it for all if the facility has not been changed substantially.",
                )
            )
        return self._rule.has_reliefs and all(are_old)


def table_row(source: Source) -> list[object]:
    """A source's values of COLUMNS: its levels while it is used, rated, and of its peaks."""
    emission = source.emission
    rating = source.rating
    running = to_level([emission.by_day * source.units, emission.at_night * source.units])
    rated = to_level(rating.power * source.units)
    peaks = to_level([rating.peak[columns_of(PERIODS, night)].max() for night in (False, True)])
    numbers = [source.size, *running, rating.surcharges["k_i"], *rated, *peaks, source.height]
    return [source.shape.kind, emission.basis, *map(float, numbers)]
