import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException
from scenes import EAST, NORTH, box, cells, extent, layer, raster, reprojected, road, run, total

SQUARE = (0, 0, 100, 100)
nan = np.nan


@pytest.fixture
def made(tmp_path):
    """Makes a raster of the square from a function, or from rows of cells; inf is no sound."""

    def make(levels, cell=10, bounds=SQUARE, band="lr_tag"):
        path = str(tmp_path / f"{len(list(tmp_path.iterdir()))}.tif")
        plain = raster(
            path + "f", levels if callable(levels) else lambda x, y: np.array(levels), bounds, cell
        )
        values = cells(plain)
        dataset = gdal.Translate(path, plain, bandList=[1, 1], noData=-9999)
        dataset.GetRasterBand(1).SetDescription(band)
        dataset.GetRasterBand(1).WriteArray(np.where(np.isfinite(values), values, -9999))
        dataset.GetRasterBand(2).WriteArray(2.0 * np.isnan(values) + np.isinf(values))
        return path

    return make


def mapped(name, tmp_path, **parameters):
    return run(name, **parameters, OUTPUT=str(tmp_path / "result.tif"))


@pytest.mark.parametrize(
    ("operation", "levels", "status"),
    [
        (0, [total([50, 56]), 50, nan, nan], [0, 0, 1, 2]),
        (1, [-6, nan, nan, nan], [0, 1, 1, 2]),
        (2, [56, 50, nan, nan], [0, 0, 1, 2]),
    ],
)
def test_no_sound_adds_nothing_and_a_building_stays_nodata(
    operation, levels, status, made, tmp_path
):
    inputs = [made([[50, 50], [np.inf, 50]], 50), made([[56, np.inf], [np.inf, nan]], 50)]
    result = mapped("combine_maps", tmp_path, INPUTS=inputs, OPERATION=operation)
    assert cells(result.outputs["OUTPUT"]).ravel() == pytest.approx(levels, nan_ok=True)
    assert cells(result.outputs["OUTPUT"], 2).ravel().tolist() == status
    assert result.warnings == ""


@pytest.mark.parametrize("cell", [4, 25])
def test_another_grid_is_resampled_with_a_warning(cell, made, tmp_path):
    def slope(x, y):
        return 50 + 0.1 * x - 0.05 * y

    inputs = [made(slope), made(slope, cell, (-27, -27, 73, 173))]
    result = mapped("combine_maps", tmp_path, INPUTS=inputs, OPERATION=1)
    difference = cells(result.outputs["OUTPUT"])
    assert difference[:, :6] == pytest.approx(0, abs=1e-6)
    assert np.isnan(difference[:, 7:]).all()
    assert "was resampled to it; 30 cells beyond it" in result.warnings


def test_maps_that_cannot_be_combined(made, tmp_path):
    with pytest.raises(QgsProcessingException, match="needs two"):
        mapped("combine_maps", tmp_path, INPUTS=[made([[50]])], OPERATION=1)
    with pytest.raises(QgsProcessingException, match="does not overlap"):
        mapped(
            "combine_maps", tmp_path, INPUTS=[made([[50]]), made([[50]], 10, (500, 0, 600, 100))]
        )
    with pytest.raises(QgsProcessingException, match="'ue_tag', which is no rating level"):
        mapped("combine_maps", tmp_path, INPUTS=[made([[50]]), made([[3]], band="ue_tag")])
    mixed = mapped("combine_maps", tmp_path, INPUTS=[made([[50]]), made([[50]], band="lr_nacht")])
    assert "day and of the night" in mixed.warnings


def test_a_conflict_map_takes_each_cells_area_and_names_its_lines(made, tmp_path):
    areas = layer((box(0, 50, 100, 100), {"gebiet": "WA"}), (box(0, 20, 100, 50), {"gebiet": "MI"}))
    levels = made(lambda x, y: 52 + x / 5 + 0 * y)
    result = mapped(
        "conflict_map",
        tmp_path,
        INPUT=levels,
        AREAS=reprojected(areas, "EPSG:4326"),
        LINES="memory:",
    )
    assert cells(result.outputs["OUTPUT"])[[0, 6, 9], 2] == pytest.approx([2, -3, nan], nan_ok=True)
    assert "20 cells lie in no area" in result.warnings
    lines = {
        f["name"]: f.geometry().centroid().asPoint().x() - EAST
        for f in result.layer("LINES").getFeatures()
    }
    assert lines == pytest.approx(
        {
            "ORW WA tags 55 dB(A)": 15,
            "IGW WA tags 59 dB(A)": 35,
            "ORW MI tags 60 dB(A)": 40,
            "IGW MI tags 64 dB(A)": 60,
            "Schwelle tags 70 dB(A)": 90,
        },
        abs=1.5,
    )


def test_a_conflict_map_knows_its_period_and_rounds_by_the_rule(made, tmp_path):
    night = made([[49.04, 49.05], [nan, np.inf]], 50, band="lr_nacht")
    result = mapped("conflict_map", tmp_path, INPUT=night, AREA_TYPE="wa", RULES=2)
    assert cells(result.outputs["OUTPUT"]).ravel() == pytest.approx([0, 1, nan, nan], nan_ok=True)
    for parameters, said in (
        ({"INPUT": night, "AREA_TYPE": "WA", "PERIOD": 1}, "PERIOD is the other one"),
        ({"INPUT": made([[50]], band=""), "AREA_TYPE": "WA"}, "Set PERIOD"),
        ({"INPUT": night, "AREA_TYPE": "WX"}, "Use one of WR, WA"),
        ({"INPUT": night}, "No cell has an area type"),
    ):
        with pytest.raises(QgsProcessingException, match=said):
            mapped("conflict_map", tmp_path, **parameters)


def exterior(tmp_path, **parameters):
    return mapped("exterior_noise_map", tmp_path, RANGES="memory:", **parameters)


def shapes(result):
    return {feature["lpb"]: feature.geometry() for feature in result.layer("RANGES").getFeatures()}


@pytest.mark.parametrize(
    ("parameters", "la", "lpb"),
    [({}, 73, "V"), ({"DAY_ONLY": True}, 69, "IV"), ({"EDITION": 2}, 70, "IV")],
)
def test_the_worked_example_as_a_map(parameters, la, lpb, made, tmp_path):
    maps = {"ROAD_DAY": made([[64]]), "ROAD_NIGHT": made([[57]], band="lr_nacht")}
    maps |= {"RAIL_DAY": made([[62]]), "RAIL_NIGHT": made([[61]], band="lr_nacht")}
    result = exterior(tmp_path, **maps, GUIDE_VALUE=True, AREA_TYPE="WA", **parameters)
    assert (cells(result.outputs["OUTPUT"]) == la).all()
    assert list(shapes(result)) == [lpb]


def test_ranges_tile_the_map_and_end_where_the_rounding_does(made, tmp_path):
    def levels(x, y):
        return np.where(np.hypot(x - 50, y - 50) < 9, nan, 49.05 + x / 5)

    result = exterior(tmp_path, ROAD_DAY=made(levels, 5), DAY_ONLY=True, LINES="memory:")
    ranges = shapes(result)
    assert {name: shape.area() for name, shape in ranges.items()} == pytest.approx(
        {"I": 1500, "II": 2500, "III": 2500, "IV": 2500, "V": 1000}, abs=0.5
    )
    assert QgsGeometry.unaryUnion(list(ranges.values())).area() == pytest.approx(10_000)
    assert all(
        shape.isGeosValid() and shape.constGet().partCount() == 1 for shape in ranges.values()
    )
    assert [(row["von"], row["bis"]) for row in result.rows("RANGES")][:2] == [(None, 55), (56, 60)]
    assert result.column("pegel", "LINES").tolist() == list(range(53, 72))
    assert np.isnan(cells(result.outputs["OUTPUT"])[10, 10])


def test_slivers_join_a_neighbour_and_rather_the_louder(made, tmp_path):
    noise = np.random.default_rng(1).normal(0, 0.25, (100, 100))
    path = made(lambda x, y: 54 + x / 15 + noise, 1)
    raw, clean = (
        exterior(tmp_path, ROAD_DAY=path, DAY_ONLY=True, MIN_AREA=area) for area in (0, 20)
    )
    assert shapes(raw)["III"].constGet().partCount() > 10
    assert [shape.constGet().partCount() for shape in shapes(clean).values()] == [1, 1]
    assert sum(shape.area() for shape in shapes(clean).values()) == pytest.approx(10_000)
    assert "joined to a lower range" in clean.warnings


def test_the_worst_of_several_heights_is_summed_per_height(made, tmp_path):
    roads, plants = (
        [made([[60, nan]], 50), made([[50, 50]], 50)],
        [made([[50, nan]], 50), made([[60, np.inf]], 50)],
    )
    result = exterior(tmp_path, ROAD_DAY=roads, COMMERCIAL_DAY=plants, DAY_ONLY=True)
    assert cells(result.outputs["OUTPUT"])[0].tolist() == [64, 53]
    assert shapes(result)["I"].intersects(
        QgsGeometry.fromPointXY(QgsPointXY(EAST + 75, NORTH + 25))
    )
    with pytest.raises(QgsProcessingException, match="one for every height"):
        exterior(tmp_path, ROAD_DAY=roads, COMMERCIAL_DAY=plants[0], DAY_ONLY=True)


def test_a_missing_or_swapped_night_does_not_pass_silently(made, tmp_path):
    assert "ROAD_NIGHT is not given" in exterior(tmp_path, ROAD_DAY=made([[60]])).warnings
    with pytest.raises(QgsProcessingException, match=r"ROAD_NIGHT: raster .* holds 'lr_tag'"):
        exterior(tmp_path, ROAD_DAY=made([[60]]), ROAD_NIGHT=made([[60]]))


def test_a_map_can_leave_planned_buildings_out(tmp_path):
    old, planned = (
        (box(0, 60, 30, 70), {"hoehe": 8}),
        (box(0, 10, 90, 30), {"hoehe": 9, "geplant": "ja"}),
    )

    def day(buildings, **parameters):
        model = {
            "ROADS": road((-99, 0), (199, 0)),
            "BUILDINGS": layer(*buildings),
            "EXTENT": extent(*SQUARE),
        }
        return cells(
            run(
                "road_map", **model, **parameters, SPACING=20, OUTPUT_DAY=str(tmp_path / "day.tif")
            ).outputs["OUTPUT_DAY"]
        )

    assert day([old, planned], WITHOUT_PLANNED=True) == pytest.approx(day([old]), nan_ok=True)
    assert day([old, planned])[2, 2] < day([old])[2, 2] - 3
