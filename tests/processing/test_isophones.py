import math

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException
from scenes import EAST, NORTH, cells, raster, run

SQUARE = (-100, -100, 100, 100)


def cone(x, y):
    return 71 - np.hypot(x, y) / 5


def shapes(result, name="OUTPUT"):
    return [feature.geometry() for feature in result.layer(name).getFeatures()]


def test_the_bands_of_a_cone_are_smooth_rings(tmp_path):
    result = run(
        "isophones", INPUT=raster(tmp_path / "cone.tif", cone, SQUARE, 10), LINES="memory:"
    )
    bands = dict(zip([(row["von"], row["bis"]) for row in result.rows()], shapes(result)))
    assert list(bands) == [(40, 45), (45, 50), (50, 55), (55, 60), (60, 65), (65, 70)]
    assert bands[55, 60].area() == pytest.approx(math.pi * (80**2 - 55**2), rel=0.005)
    (circle,) = [
        shape
        for row, shape in zip(result.rows("LINES"), shapes(result, "LINES"))
        if row["pegel"] == 60
    ]
    points = np.array([complex(p.x() - EAST, p.y() - NORTH) for p in circle.vertices()])
    assert np.abs(points) == pytest.approx(55, abs=0.3)
    assert np.degrees(np.abs(np.angle(np.diff(points)[1:] / np.diff(points)[:-1]))).max() < 12


@pytest.mark.parametrize("whole_numbers", [False, True])
def test_bands_tile_the_cells_and_hold_each_centre(whole_numbers, tmp_path):
    random = np.random.default_rng(5)
    values = random.uniform(48, 67, (10, 10)).round(0 if whole_numbers else 9)
    values[random.uniform(size=values.shape) < 0.15] = -9999
    path = raster(tmp_path / "noise.tif", lambda x, y: values, SQUARE, 20, -9999)
    result = run("isophones", INPUT=path)
    bands = shapes(result)
    assert all(band.isGeosValid() for band in bands)
    area = 400 * (values > 0).sum()
    assert (
        sum(band.area() for band in bands),
        QgsGeometry.unaryUnion(bands).area(),
    ) == pytest.approx((area, area))
    for (row, column), value in np.ndenumerate(cells(path)):
        centre = QgsGeometry.fromPointXY(QgsPointXY(EAST - 90 + 20 * column, NORTH + 90 - 20 * row))
        holding = [row["bis"] for row, band in zip(result.rows(), bands) if band.intersects(centre)]
        assert holding == ([] if np.isnan(value) else [5 * math.ceil(value / 5)])


@pytest.mark.parametrize("typed", ["59,5; 49", "49,59.5", "49 59,5", "49, 59.5"])
def test_given_levels_leave_the_outer_bands_open(typed, tmp_path):
    result = run("isophones", INPUT=raster(tmp_path / "cone.tif", cone, SQUARE, 10), LEVELS=typed)
    assert [(row["von"], row["bis"]) for row in result.rows()] == [
        (None, 49),
        (49, 59.5),
        (59.5, None),
    ]


def test_gaps_can_be_drawn_through(tmp_path):
    path = raster(
        tmp_path / "gap.tif",
        lambda x, y: np.where(np.hypot(x - 40, y) < 12, np.nan, cone(x, y)),
        SQUARE,
        10,
    )
    areas = [
        sum(s.area() for s in shapes(run("isophones", INPUT=path, CLOSE_GAPS=close)))
        for close in (False, True)
    ]
    assert areas == pytest.approx([39_600, 40_000])


def test_even_and_empty_rasters(tmp_path):
    even = run(
        "isophones",
        INPUT=raster(tmp_path / "even.tif", lambda x, y: 55, SQUARE, 50),
        LINES="memory:",
    )
    assert ([(row["von"], row["bis"]) for row in even.rows()], even.rows("LINES")) == (
        [(50, 55)],
        [],
    )
    empty = run("isophones", INPUT=raster(tmp_path / "empty.tif", lambda x, y: -1, SQUARE, 50, -1))
    assert empty.rows() == []
    assert "holds no level" in empty.warnings


def test_undeclared_nodata_and_bad_levels_are_refused(tmp_path):
    path = raster(tmp_path / "raw.tif", lambda x, y: np.where(x < 0, -9999, 50), SQUARE, 50)
    with pytest.raises(QgsProcessingException, match="-9999, which is no level"):
        run("isophones", INPUT=path)
    with pytest.raises(QgsProcessingException, match="LEVELS is 'laut'"):
        run("isophones", INPUT=path, LEVELS="laut")
