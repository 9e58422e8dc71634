"""The emission table of a plant: what each of its sources radiates in all."""

from __future__ import annotations

import numpy as np

from ..core.arrays import to_level
from .sources import Source
from .wind_turbines import permit_margin_of

COLUMNS: dict[str, type] = {
    "q_art": str,
    "q_ansatz": str,
    "q_groesse": float,
    "lwg_tag": float,
    "lwg_nacht": float,
    "lwr_tag": float,
    "lwr_tag_kr": float,
    "lwr_nacht": float,
    "lwm_tag": float,
    "lwm_nacht": float,
    "q_unsich": float,
    "le_max": float,
    "q_hoehe": float,
    "q_innen": float,
    "q_rw": float,
    "q_lw_1h": float,
}
_TAKEN = ("l_innen", "rw_bauteil", "lw_1h")  # for the last columns: given, or the catalogue's


def table_row(source: Source) -> list[object]:
    """A source's values of COLUMNS: its levels while it runs, rated, and of its peaks."""
    running = to_level(source.rating.running * source.units).tolist()
    day, night = to_level(source.rating.power * source.units).tolist()
    rated = [day, day + source.rating.rest_surcharge, night]
    peaks = to_level(source.rating.peak).tolist()
    uncertainty = source.rating.surcharges.get("k_unsich", np.nan)
    permitted = running[0] + permit_margin_of(source.feature)
    origin = [source.shape.kind, source.emission.basis]
    taken = [source.height, *(source.feature[name] for name in _TAKEN)]
    return [*origin, source.size, *running, *rated, *peaks, uncertainty, permitted, *taken]
