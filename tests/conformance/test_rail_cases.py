import pytest
from rail_cases import CASES, TOLERANCE


@pytest.mark.parametrize("name", CASES)
def test_check_values(name):
    checks = CASES[name][1]()
    assert checks
    assert [check for check in checks if not abs(check.deviation) <= TOLERANCE] == []
