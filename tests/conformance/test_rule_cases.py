import pytest
import quota_cases
import rule_cases


@pytest.mark.parametrize(
    ("cases", "name"),
    [(cases, name) for cases in (rule_cases, quota_cases) for name in cases.SUBJECTS],
)
def test_rules(cases, name):
    tolerance = rule_cases.case(name)["tolerance_db"] + 1e-9
    assert [c for c in cases.checks(name) if not abs(c.deviation) <= tolerance] == []
