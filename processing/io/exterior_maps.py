"""The noise maps that an exterior level is summed from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...algorithms.core.errors import InputError
from ...algorithms.core.notices import warning
from ...algorithms.rules.exterior_level import ExteriorRule
from ..run import Run
from .level_raster import InputLevels

MAP_PARAMETERS = {
    "road": ("ROAD_DAY", "ROAD_NIGHT"),
    "rail": ("RAIL_DAY", "RAIL_NIGHT"),
    "commercial": ("COMMERCIAL_DAY", "COMMERCIAL_NIGHT"),
}


def maps_by_height(run: Run, rule: ExteriorRule) -> list[dict[tuple[str, int], InputLevels]]:
    """For each height its maps, by the kind of noise and the period."""
    rasters = {}
    for kind, both_periods in MAP_PARAMETERS.items():
        names = both_periods if rule.counts_night else both_periods[:1]
        given = [InputLevels.several(run, name) for name in names]
        for period, (name, maps) in enumerate(zip(names, given)):
            for raster in maps:
                _check_map(raster, name, period)
            if maps:
                rasters[kind, period] = maps
            elif any(given):
                one_period = warning(
                    "exterior_map.one_period",
                    "{parameter} is not given, so that period counts as silent. La may be too low.",
                    parameter=name,
                )
                run.log.note(one_period)
    if not rasters:
        raise InputError(
            "exterior_map.no_levels",
            "There are no levels: give at least ROAD_DAY, RAIL_DAY or COMMERCIAL_DAY.",
        )
    _check_heights(rasters.values())
    return [dict(zip(rasters, of_one_height)) for of_one_height in zip(*rasters.values())]


def traffic_by_height(run: Run, period: int) -> list[tuple[InputLevels, ...]]:
    """For each height the maps of road and rail in one period, whichever edition counts it."""
    given = []
    for name in (MAP_PARAMETERS[kind][period] for kind in ("road", "rail")):
        maps = InputLevels.several(run, name)
        for raster in maps:
            _check_map(raster, name, period)
        if maps:
            given.append(maps)
    _check_heights(given)
    return list(zip(*given))


def _check_heights(inputs: Iterable[Sequence[InputLevels]]) -> None:
    counts = sorted({len(maps) for maps in inputs})
    if len(counts) > 1:
        raise InputError(
            "exterior_map.other_heights",
            "The inputs have {counts:and} maps.",
            "Give each one for every height.",
            counts=counts,
        )


def _check_map(raster: InputLevels, parameter: str, period: int) -> None:
    raster.check_is_rating_level()
    if raster.period not in (None, period):
        raise InputError(
            "exterior_map.other_period",
            "{parameter}: raster '{raster}' holds '{band}'.",
            "Give the other period's.",
            parameter=parameter,
            raster=raster.name,
            band=raster.band_name,
        )
