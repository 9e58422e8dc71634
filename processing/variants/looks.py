"""How the results of this group look."""

from __future__ import annotations

import math
from typing import Any

from ..finding_styles import dot, signed
from ..styles import by_rules, class_label, labels_of, show_labels

BLUE, RED = "#2166AC", "#B2182B"
_CHANGES = {-6: BLUE, -3: "#67A9CF", -1: "#D1E5F0", 1: "#F7F7F7", 3: "#F4A582", math.inf: RED}


def changes(layer: Any) -> None:
    rules = [
        (
            dot(colour, 2.8),
            f'"d_tag" > {max(lower, -999)} AND "d_tag" <= {min(upper, 999)}',
            f"Änderung tags {class_label(lower, upper, 'dB')}",
        )
        for lower, (upper, colour) in zip((-math.inf, *_CHANGES), _CHANGES.items())
    ]
    unknown = (dot("#969696", 1.6), '"d_tag" IS NULL', "kein Vergleich")
    by_rules(layer, [*rules, unknown], 'abs("d_tag")')
    labels = labels_of(f"""if(coalesce("d_tag", "d_nacht") IS NULL, '', {signed("d")})""")
    labels.dist = 1.5
    show_labels(layer, labels)
