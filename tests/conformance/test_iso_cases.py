import iso_cases
import pytest


@pytest.mark.parametrize("placement", [(0, 0j), (127.3, 3456.78 - 912.3j)], ids=["plain", "turned"])
@pytest.mark.parametrize("name", iso_cases.NAMES)
def test_each_band_and_the_total(name, placement, tmp_path):
    assert iso_cases.computed(name, tmp_path, *placement) == pytest.approx(
        iso_cases.expected(name), abs=iso_cases.case(name)["tolerance_db"]
    )
