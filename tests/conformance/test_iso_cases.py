import iso_cases
import pytest


@pytest.mark.parametrize("placement", iso_cases.PLACEMENTS)
@pytest.mark.parametrize("name", iso_cases.NAMES)
def test_each_band_and_the_total(name, placement, tmp_path):
    assert iso_cases.computed(name, tmp_path, *iso_cases.PLACEMENTS[placement]) == pytest.approx(
        iso_cases.expected(name), abs=iso_cases.case(name)["tolerance_db"]
    )
