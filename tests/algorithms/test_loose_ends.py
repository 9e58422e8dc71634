"""A straight road that is seen under the angle α gives α / π of an endless one's energy.

Air and ground take more from the far parts, so the estimate stays below that.
"""

import numpy as np

from pegelwerk.algorithms.roads.loose_ends import RouteLine, too_short

PLACE = np.array([[0.0, 50.0]])
WALL = [np.array([[-40.0, 10.0], [40.0, 10.0]])]


def road(*xs, y=0.0, weight=1000.0):
    return RouteLine(np.array([(x, y) for x in xs], float), weight)


def test_a_road_that_ends_before_a_place_lacks_half_of_its_sound():
    assert too_short([road(-2000, 0)], PLACE, []) == [0]


def test_a_road_of_ten_times_the_distance_lacks_under_a_third_of_a_decibel():
    assert too_short([road(-500, 500)], PLACE, []) == []


def test_behind_a_wall_the_ends_count_sooner():
    # ±150 m are 143° of 180°, or 1 dB without air and ground; 5 dB less of them make it 2.6 dB.
    assert too_short([road(-150, 150)], PLACE, []) == []
    assert too_short([road(-150, 150)], PLACE, WALL) == [0]
    assert too_short([road(-150, 150)], PLACE * (1, -1), WALL) == []


def test_an_end_that_joins_another_line_is_not_loose():
    assert too_short([road(-2000, 0), road(0, 2000)], PLACE, []) == []


def test_only_what_matters_is_named():
    lane = road(-2000, 0, y=80.0, weight=10.0)
    assert too_short([road(-2000, 2000), lane], PLACE, []) == []
    assert too_short([lane, road(-2000, 0)], PLACE, []) == [1]


def test_a_dead_end_that_leads_to_the_place_and_a_ring_have_no_loose_end():
    dead_end = RouteLine(np.array([[0.0, -2000.0], [0.0, 30.0]]), 1.0)
    ring = RouteLine(np.array([[0.0, 0.0], [20.0, 0.0], [20.0, -20.0], [0.0, 0.0]]), 1.0)
    assert too_short([dead_end], PLACE, []) == too_short([ring], PLACE, []) == []
