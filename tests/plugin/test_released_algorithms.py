"""A script or model that was written for any release finds all that it names."""

import json

import pytest
import releases
from qgis.core import QgsApplication
from shared_files import ROOT

RELEASED = {
    (file.parent.name, algorithm_id): described
    for file in sorted((ROOT / "tests" / "fixtures").glob("format-*/algorithms.json"))
    for algorithm_id, described in json.loads(file.read_text(encoding="utf-8")).items()
}
# Defaults that gave wrong results, each with its correction. Correcting a result is no break.
CORRECTED_DEFAULTS = {
    # A flat roof at the ridge's height made levels behind a house 1.4 to 2.8 dB too low.
    ("pegelwerk:import_buildings", "ROOF"): 1,
}


@pytest.mark.parametrize(("release", "algorithm_id"), RELEASED)
def test_each_parameter_enum_number_and_output_is_still_there(release, algorithm_id):
    then = RELEASED[release, algorithm_id]
    algorithm = QgsApplication.processingRegistry().algorithmById(algorithm_id)
    assert algorithm is not None
    now = releases.describe_algorithm(algorithm)
    assert then["outputs"].items() <= now["outputs"].items()
    for name, old in then["parameters"].items():
        new = now["parameters"].pop(name)
        default = CORRECTED_DEFAULTS.get((algorithm_id, name), old["default"])
        assert (name, new["type"], new["default"]) == (name, old["type"], default)
        assert new["optional"] or not old["optional"], name
        if "options" in old:
            assert new["options"][: len(old["options"])] == old["options"]
            assert new["multiple"] == old["multiple"], name
        if "range" in old:
            assert new["range"][0] <= old["range"][0] and new["range"][1] >= old["range"][1], name
        if "geometries" in old:
            assert set(new["geometries"]) >= set(old["geometries"]), name
    for name, added in now["parameters"].items():
        assert added["optional"] or added["default"] is not None, f"no old script gives {name}"
