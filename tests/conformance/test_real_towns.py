"""A cut-down form of benchmarks/towns.py: the whole town as the model, few places to compute."""

import numpy as np
import pytest
import towns
from qgis.core import QgsVectorLayer
from scenes import cells, rows
from shared_files import shared


@pytest.mark.parametrize(
    ("town", "folder", "said"),
    [
        ("berlin", "place-berlin-tiergarten", "beyond the terrain"),
        ("lorient", "place-lorient", "30–130"),
    ],
)
def test_the_main_job_through_qgis_process(town, folder, said, tmp_path):
    shared("data", folder)
    results = towns.study(town, tmp_path, size=40, spacing=8)
    assert said in "".join(results["road_levels"]["warnings"])
    facades = rows(QgsVectorLayer(results["road_levels"]["OUTPUT"]))
    day, night = (
        np.array([row[field] for row in facades], float) for field in ("lr_tag", "lr_nacht")
    )
    # No inhabited street is as loud as 85 dB, no town as quiet as 30, and nights are quieter.
    assert len(day) >= 5
    assert ((day > 30) & (day < 85) & (night < day)).all()
    grid, status = cells(tmp_path / "day.tif"), cells(tmp_path / "day.tif", 2)
    assert set(status.ravel()) == {0, 2}
    assert (((grid > 30) & (grid < 85)) == (status == 0)).all()
    if town == "berlin":
        # Table 2 gives a municipal road the same shares by day and night: 10 lg (0.0575 / 0.01).
        assert day - night == pytest.approx(7.597, abs=0.001)
