"""The algorithms that take several result layers."""

import pytest
from qgis.core import QgsProcessingException
from scenes import box, layer, point, reprojected, road, run, with_levels

CONSTRUCTION, LANE, NEW_ROUTE, NONE = range(4)


def states(before, after, area="WA", **fields):
    before, after = (v if isinstance(v, tuple) else (v, 30) for v in (before, after))
    return {
        "BEFORE": with_levels(before),
        "AFTER": with_levels((*after, {"gebiet": area, **fields})),
    }


@pytest.mark.parametrize(
    ("before", "after", "area", "works", "case", "claim"),
    [
        (58.2, 60.3, "WA", CONSTRUCTION, "b", True),
        (58.2, 60.2, "WA", CONSTRUCTION, None, False),
        (62.0, 64.0, "WA", CONSTRUCTION, None, False),
        (68.8, 69.3, "WA", CONSTRUCTION, "c", True),
        (68.8, 69.04, "WA", CONSTRUCTION, None, False),
        (50.0, 55.0, "WA", CONSTRUCTION, "b", False),
        (71.0, 71.1, "MI", CONSTRUCTION, "d", True),
        (71.0, 71.04, "MI", CONSTRUCTION, None, False),
        (71.0, 71.5, "GE", CONSTRUCTION, None, False),
        (68.8, 69.3, "GE", CONSTRUCTION, "c", True),
        (60.0, 75.0, "GI", CONSTRUCTION, "b", False),
        (62.0, 61.0, "WA", LANE, "a", True),
        (58.2, 70.0, "WA", NONE, None, False),
        (62.0, 62.0, "WA", NEW_ROUTE, None, True),
        (None, 60.0, "WA", CONSTRUCTION, "b", True),
    ],
)
def test_the_cases_of_a_substantial_change(before, after, area, works, case, claim):
    row = run("substantial_change", **states(before, after, area), WORKS=works).rows()[0]
    assert (row["fall_tag"], row["wesentlich"], row["anspruch"]) == (case, case is not None, claim)
    assert row["d_tag"] == (before and pytest.approx(after - before))


@pytest.mark.parametrize("by_day_only", [False, True])
def test_the_night_has_its_own_threshold(by_day_only):
    row = run("substantial_change", **states((65, 58.9), (65.3, 59.2), nur_tag=by_day_only)).rows()[
        0
    ]
    assert (row["fall_nacht"], row["anspruch"]) == ((None, False) if by_day_only else ("c", True))


def test_only_a_new_route_needs_no_state_before():
    after = with_levels((59.05, 40, {"gebiet": "WA"}))
    assert run("substantial_change", AFTER=after, WORKS=NEW_ROUTE).rows()[0]["anspruch"] is True
    with pytest.raises(QgsProcessingException, match="BEFORE is missing"):
        run("substantial_change", AFTER=after)


@pytest.mark.parametrize(
    ("before", "after", "fields", "distance", "due"),
    [
        (58.2, 60.3, {}, 499, True),
        (58.2, 60.2, {}, 499, False),
        (55.0, 59.0, {}, 499, False),
        (58.2, 60.3, {}, 501, False),
        (58.2, 60.3, {"vermischt": True}, 10, False),
        (68.0, 72.0, {"area": "GE"}, 10, False),
    ],
)
def test_plant_traffic_on_public_roads(before, after, fields, distance, due):
    site = layer((box(distance, -9, distance + 50, 9), {}))
    assert (
        run("plant_traffic", **states(before, after, **fields), SITE=site).rows()[0]["massnahme"]
        is due
    )


def receivers(*rows):
    """Rows are name, x, height and day level."""
    return layer(
        *(
            (point(x, 0), {"name": n, "hoehe": h, "lr_tag": v, "lr_nacht": None})
            for n, x, h, v in rows
        )
    )


def test_levels_are_summed_by_identity_and_not_by_row():
    first = receivers(("", 0, 2.8, 50), ("", 0, 5.6, 60), ("", 9, 2.8, None))
    second = reprojected(
        receivers(("", 9, 2.8, 41), ("", 0, 5.6, 60), ("", 0, 2.8, 40)), "EPSG:4326"
    )
    result = run("combine_levels", INPUTS=[first, second])
    assert result.column() == pytest.approx([50.414, 63.010, 41], abs=0.001)
    assert [row["lr_nacht"] for row in result.rows()] == [None] * 3
    assert "no level in either period" in result.warnings


@pytest.mark.parametrize(
    ("others", "said"),
    [
        ([("A", 0, 4, 50)], "feature 2 .'B'.: .* has no receiver"),
        (
            [("A", 0, 4, 50), ("B", 9, 4, 50), ("C", 20, 4, 50)],
            "feature 3 .'C'.: .* has no receiver",
        ),
        ([("A", 0, 4, 50), ("B", 9, 7, 50)], "has no receiver"),
        ([("A", 0, 4, 50), ("B", 10, 4, 50)], "has no receiver"),
        ([("B", 0, 4, 50), ("A", 9, 4, 50)], "has no receiver"),
        ([("A", 0, 4, 50), ("B", 9, 4, 50), ("B", 9, 4, 50)], "has 2 receivers"),
    ],
    ids=["missing", "extra", "other height", "moved", "renamed", "duplicate"],
)
@pytest.mark.parametrize("name", ["combine_levels", "substantial_change", "exterior_noise"])
def test_a_mismatch_is_an_error(name, others, said):
    first, second = receivers(("A", 0, 4, 50), ("B", 9, 4, 50)), receivers(*others)
    with pytest.raises(QgsProcessingException, match=said):
        run(name, INPUTS=[first, second], AFTER=first, BEFORE=second, ROAD=first, RAIL=second)


def test_a_sum_keeps_the_highest_peak_and_empties_an_old_assessment():
    assessed = run("assess", INPUT=with_levels((50, 40, {"gebiet": "WA", "lmax_tag": 70})))
    result = run(
        "combine_levels", INPUTS=[assessed.layer(), with_levels((60, 50, {"lmax_tag": 66}))]
    )
    row = result.rows()[0]
    assert (row["lmax_tag"], row["ue_tag"], row["befund"], row["gebiet"]) == (70, None, None, "WA")
    assert "were emptied" in result.warnings


def test_a_layer_that_does_not_open_is_not_skipped():
    with pytest.raises(QgsProcessingException, match="'absent' is no layer"):
        run("combine_levels", INPUTS=[with_levels((50, 40)), "absent"])


def test_new_levels_beside_an_old_assessment_get_a_warning():
    assessed = run("assess", INPUT=with_levels((50, 40, {"gebiet": "WA"})))
    result = run("road_levels", ROADS=road((-9, 9), (9, 9)), RECEIVERS=assessed.layer())
    assert "befund, awb_laut, lueftung still belong to its earlier levels" in result.warnings
