"""Changes of a scene that must not change its levels."""

import math

import numpy as np
import pytest
from osgeo import gdal, osr
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorFileWriter, QgsVectorLayer
from scenes import CRS, layer, line, point, polygon, raster, reprojected, ring, run

BOUND = 0.2  # dB, of standard accuracy
TRAFFIC = {"m_tag": 500, "m_nacht": 60, "p_tag": 6, "p_nacht": 9, "v_pkw": 70}
ROADS = [[(-120, -8), (-20, 2), (130, -5)], [(15, -110), (20, 120)]]
HOUSES = [
    (ring(-60, 14, -40, 26), 9),
    (ring(-40, 14, -18, 24), 6),
    (ring(-70, -40, -10, -26), 12),
    ([(35, 20), (70, 25), (68, 38), (48, 35), (46, 55), (33, 53)], 8),
    (ring(-30, 55, -5, 66), 10),
]
WALL = [(30, -16), (110, -19)]
PLACES = [
    (-50, 13.95, 2.8),
    (-35, 40, 4),
    (58, 45, 2),
    (70, -40, 5),
    (-45, -55, 4),
    (-39.95, 20, 8),
]


def hills(x, y):
    return 30 + 0.04 * x + 5 * np.exp(-((x - 70) ** 2 + (y - 70) ** 2) / 2500)


def model(folder, angle=0.0, shift=(0, 0), lift=0, dense=False, step=1, extra=(), traffic=TRAFFIC):
    turn = complex(math.cos(angle), math.sin(angle))

    def moved(points, closed=False):
        points = [complex(*p[:2]) for p in points]
        if dense:
            ends = [*points, points[0]] if closed else points
            points = [
                a + t * (b - a) for a, b in zip(ends, ends[1:]) for t in (0, 0.3, 0.55)
            ] + ends[-1:] * (not closed)
        return [((p * turn).real + shift[0], (p * turn).imag + shift[1]) for p in points]

    def ground(x, y):
        back = ((x - shift[0]) + 1j * (y - shift[1])) / turn
        return hills(back.real, back.imag) + lift

    bounds = (shift[0] - 200, shift[1] - 200, shift[0] + 200, shift[1] + 200)
    blocks = [*HOUSES, *extra][::step]
    return {
        "ROADS": layer(*((line(*moved(points)[::step]), traffic) for points in ROADS[::step])),
        "BUILDINGS": layer(*((polygon(moved(r, True)[::step]), {"hoehe": h}) for r, h in blocks)),
        "BARRIERS": layer(*[(line(*moved(WALL)[::step]), {"hoehe": 3})] * (1 + bool(extra))),
        "RECEIVERS": layer(*((point(*moved([p])[0]), {"hoehe": p[2]}) for p in PLACES)),
        "TERRAIN": raster(folder / "terrain.tif", ground, bounds, 2),
    }


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return run("road_levels", **model(tmp_path_factory.mktemp("plain"))).column()


@pytest.mark.parametrize(
    ("change", "bound"),
    [
        ({"shift": (12_345.6, -98_765.4)}, 0.001),
        ({"lift": 500}, 0.001),
        ({"step": -1}, 0.02),
        ({"dense": True}, 0.05),
        ({"extra": [HOUSES[2], (ring(-65, -36, -50, -30), 7)]}, 0.05),
        ({"angle": 0.6}, BOUND),
        ({"angle": math.pi / 2}, BOUND),
    ],
    ids=[
        "shifted",
        "raised",
        "reordered",
        "extra vertices",
        "duplicates",
        "rotated",
        "quarter turn",
    ],
)
def test_levels_stay(plain, change, bound, tmp_path):
    assert run("road_levels", **model(tmp_path, **change)).column() == pytest.approx(
        plain, abs=bound
    )


def test_double_traffic_gives_3_db(plain, tmp_path):
    doubled = run("road_levels", **model(tmp_path, traffic=TRAFFIC | {"m_tag": 1000}))
    assert doubled.column() - plain == pytest.approx(3.0103, abs=1e-4)


@pytest.mark.parametrize("terrain_too", [False, True])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:31467", "EPSG:25833", "EPSG:4647"])
def test_layers_in_another_crs(plain, crs, terrain_too, tmp_path):
    inputs = model(tmp_path)
    terrain = inputs.pop("TERRAIN")
    if terrain_too:
        gdal.Warp(
            str(tmp_path / "warped.tif"),
            terrain,
            dstSRS=crs,
            resampleAlg="cubic",
            dstNodata=-9999,
            errorThreshold=0,
        )
        terrain = str(tmp_path / "warped.tif")
    result = run(
        "road_levels", **{name: reprojected(v, crs) for name, v in inputs.items()}, TERRAIN=terrain
    )
    assert result.column() == pytest.approx(plain, abs=BOUND)
    assert result.layer().crs().authid() == crs


@pytest.mark.parametrize("crs", [CRS, "EPSG:31467"])
def test_a_shapefile_with_an_esri_prj(plain, crs, tmp_path):
    inputs, path = model(tmp_path), tmp_path / "Straßen 1.shp"
    QgsVectorFileWriter.writeAsVectorFormatV3(
        reprojected(inputs["ROADS"], crs),
        str(path),
        inputs["ROADS"].transformContext(),
        _shapefile(),
    )
    esri = osr.SpatialReference()
    esri.SetFromUserInput(crs)
    path.with_suffix(".prj").write_text(esri.ExportToWkt(["FORMAT=WKT1_ESRI"]))
    result = run("road_levels", **inputs | {"ROADS": QgsVectorLayer(str(path))})
    assert result.column() == pytest.approx(plain, abs=0.05)


def _shapefile():
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "ESRI Shapefile"
    return options


def test_a_layer_without_crs_is_taken_to_be_in_the_calculations(plain, tmp_path):
    inputs = model(tmp_path)
    inputs["BUILDINGS"].setCrs(QgsCoordinateReferenceSystem())
    result = run("road_levels", **inputs)
    assert result.column() == pytest.approx(plain)
    assert "has no CRS; it was taken to be in EPSG:25832" in result.warnings
