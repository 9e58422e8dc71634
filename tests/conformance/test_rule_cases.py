import pytest
import rule_cases


@pytest.mark.parametrize("name", rule_cases.CASES)
def test_rules(name):
    tolerance = rule_cases.case(name)["tolerance_db"] + 1e-9
    assert [c for c in rule_cases.checks(name) if not abs(c.deviation) <= tolerance] == []
