"""An office may have copied any one template of the first release, and none of the others."""

import shutil
import zipfile

import pytest
from reports import drafted
from scenes import box, layer, point, run
from shared_files import ROOT


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    """Its templates, and its results of a whole study beside today's of a sports ground."""
    folder = tmp_path_factory.mktemp("first")
    with zipfile.ZipFile(ROOT / "tests" / "fixtures" / "format-1" / "studie.zip") as archive:
        archive.extractall(folder)
    shutil.copytree(ROOT / "tests" / "fixtures" / "format-1", folder, dirs_exist_ok=True)
    pitch = layer((box(-50, -34, 50, 34), {"sportart": "fussball", "zeit_werk": "17-22"}))
    house = layer((point(0, 45), {"name": "Nah", "gebiet": "WR"}))
    levels = run("sport_levels", SOURCES=[pitch], RECEIVERS=house, ACCURACY=0)
    sport = run("assess_sport", INPUT=levels.layer())
    return folder / "vorlagen", [*map(str, sorted((folder / "studie").iterdir())), sport]


@pytest.mark.parametrize("names", ["common sources", "findings terms", "stipulations quotas"])
def test_old_templates_work_beside_todays(first_release, names, tmp_path):
    templates, results = first_release
    for name in names.split():
        shutil.copy(templates / f"{name}.html", tmp_path)
    draft = drafted(*results, TEMPLATES=str(tmp_path))
    assert "TEMPLATES" not in draft.warnings and "Emissionskontingents" in draft.proposal
    assert "werktags abends um" in draft.summary


def test_an_old_summary_that_knows_no_sport_gets_a_warning(first_release, tmp_path):
    templates, results = first_release
    shutil.copy(templates / "summary.html", tmp_path)
    warnings = drafted(results[-1], TEMPLATES=str(tmp_path)).warnings
    assert "'summary.html' says nothing of sports noise" in warnings


def test_an_old_summary_that_hides_a_failed_proof_gets_a_warning(first_release, tmp_path):
    shutil.copy(first_release[0] / "summary.html", tmp_path)
    values = run("quota_plan_values", RECEIVERS=layer((point(0, 100), {"gebiet": "WA"})))
    # 100 m² at 100 m are 31 dB less than their quota, against a plan value of 55 dB.
    for quota, has_failed in ((90, True), (80, False)):
        areas = layer((box(-5, -5, 5, 5), {"name": "TF", "ek_tag": quota, "ek_nacht": 60}))
        warnings = drafted(values, areas, TEMPLATES=str(tmp_path)).warnings
        assert ("does not say that the quotas have failed" in warnings) is has_failed
