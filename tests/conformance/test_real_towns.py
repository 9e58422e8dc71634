"""A cut-down form of benchmarks/towns.py: from the raw files, with few places to compute."""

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
        ("bayreuth", "place-bayreuth-nord", "height is only assumed"),
        ("lorient", "place-lorient", "30–130"),
    ],
)
def test_the_main_job_through_qgis_process(town, folder, said, tmp_path):
    shared("data", folder)
    results = towns.study(town, tmp_path, size=40, spacing=8, REFLECTIONS=1, ACCURACY=0)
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
    if town != "lorient":
        assert "the traffic is an estimate" in "".join(results["road_map"]["warnings"])
    if town == "bayreuth":
        # Station 9001 counts 3,490 vehicles an hour by day, on two carriageways.
        roads = rows(QgsVectorLayer(results["import_traffic"]["OUTPUT"]))
        counted = {
            (r["ref"], r["m_tag"], bool(r["geschaetzt"])) for r in roads if r["zst"] == "9001"
        }
        assert counted == {("A 9", 3490 / 2, False)}
