import numpy as np
import pytest
import scenes
from qgis.core import QgsProcessingException, QgsRasterLayer
from scenes import EAST, NORTH, cells, extent, layer, line, point, raster
from shared_files import shared
from survey_files import ZONE, Drawing, bounds_of, heights_at, saved


def plane(x, y):
    return 100 + 0.1 * x + 0.05 * y


@pytest.fixture
def terrain(tmp_path):
    def run(source, **parameters):
        target = str(tmp_path / "out" / "terrain.tif")
        result = scenes.run("import_terrain", INPUT=str(source), OUTPUT=target, **parameters)
        result.path, result.cells = target, cells(target)
        result.crs = QgsRasterLayer(target).crs().authid()
        return result

    return run


def xyz(path, places, east=EAST, north=NORTH):
    path.write_text("".join(f"{east + x} {north + y} {plane(x, y):.3f}\n" for x, y in places))
    return path


def centres(left, right, top=10):
    return [(x + 0.5, y + 0.5) for x in range(left, right) for y in range(top)]


@pytest.mark.parametrize(
    ("name", "epsg", "box", "heights"),
    [
        ("place-berlin-tiergarten/Berlin_DEM2021.tif", 25833,
         (388041.5, 5818418.5, 390356.5, 5820683.5), (22.19, 43.65)),
        ("place-muenchen-sendling/DEM_5.tif", 25832, (688000, 5330000, 692000, 5334000),
         (509.46, 553.36)),
        ("terrain/690_5335.tif", 25832, (690000, 5335000, 691000, 5336000), (510.3, 523.4)),
        ("terrain/dgm1_32_398_5757_1_nw_2024.tif", 25832, (398000, 5757000, 399000, 5758000),
         (67.6, 78.9)),
        ("terrain/3dm_32_324_5729_1_nw_min.asc", 25832, (324000, 5729000, 325000, 5730000),
         (13.7, 19.2)),
        # The cells reach half their width beyond the outermost points.
        ("terrain/ElevationGrid.txt", 25832, (679173.5, 5403178.5, 679259.5, 5403225.5),
         (364.2, 367.3)),
        ("place-lorient/dem.geojson", 2154, (222972.5, 6756822.5, 225902.5, 6759377.5),
         (-1.79, 33.2)),
    ],
)  # fmt: skip
def test_real_terrains(terrain, name, epsg, box, heights):
    result = terrain(shared("data", name))
    assert (result.crs, bounds_of(result.path)) == (f"EPSG:{epsg}", pytest.approx(box, abs=1e-3))
    assert (np.nanmin(result.cells), np.nanmax(result.cells)) == pytest.approx(heights, abs=0.051)
    assert "surface model" not in result.warnings
    if "ElevationGrid" in name:
        assert np.isfinite(result.cells).sum() == 2040
        assert heights_at(result.path, (679217 - EAST, 5403179 - NORTH)) == pytest.approx(365.86)


@pytest.mark.parametrize(
    ("name", "size", "heights"),
    [
        ("terrain/mrbiko.tif", (0.0445 * 70_400, 0.0442 * 111_240), (204, 412)),
        ("place-bayreuth-nord", (0.19 * 71_670, 0.13 * 111_230), (296, 554)),
    ],
)
def test_real_terrains_in_degrees_come_out_in_metres_without_a_seam(terrain, name, size, heights):
    result = terrain(shared("data", name))
    (left, bottom, right, top), (rows, columns) = bounds_of(result.path), result.cells.shape
    assert (result.crs, (right - left, top - bottom)) == ("EPSG:25832", pytest.approx(size, 0.05))
    assert (np.nanmin(result.cells), np.nanmax(result.cells)) == pytest.approx(heights, abs=1)
    assert np.isfinite(result.cells[rows // 10 : -rows // 10, columns // 10 : -columns // 10]).all()


def test_tiles_of_three_kinds_make_one_mosaic(terrain, tmp_path):
    raster(tmp_path / "a.tif", plane, (0, 0, 10, 10), 1)
    xyz(tmp_path / "b.xyz", centres(10, 20), ZONE + EAST)
    values = "\n".join(
        " ".join(str(plane(x + 0.5, y + 0.5)) for x in range(20, 30)) for y in range(9, -1, -1)
    )
    header = f"ncols 10\nnrows 10\nxllcenter {EAST + 20.5}\nyllcenter {NORTH + 0.5}\ncellsize 1\n"
    (tmp_path / "dgm1_32_500_5700.asc").write_text(header + values + "\n", "utf-8-sig")
    result = terrain(tmp_path / "a.tif", WHOLE_FOLDER=True)
    assert bounds_of(result.path) == (EAST, NORTH, EAST + 30, NORTH + 10)
    places = centres(0, 30)
    assert heights_at(result.path, *places) == pytest.approx([plane(*p) for p in places], abs=1e-3)
    assert "zone in front" in result.warnings


def test_the_extent_clips_and_a_cell_size_resamples(terrain, tmp_path):
    source = raster(tmp_path / "a.tif", plane, (0, 0, 100, 100), 1)
    result = terrain(source, EXTENT=extent(20, 30, 40, 500))
    assert bounds_of(result.path) == (EAST + 20, NORTH + 30, EAST + 40, NORTH + 100)
    assert heights_at(result.path, (20.5, 30.5)) == pytest.approx(plane(20.5, 30.5))
    assert heights_at(terrain(source, CELL_SIZE=5).path, (51, 51)) == pytest.approx(
        plane(52.5, 52.5)
    )
    with pytest.raises(QgsProcessingException, match=r"a\.tif.*in EXTENT"):
        terrain(source, EXTENT=extent(500, 500, 600, 600))


def test_a_finer_tile_lies_on_top_and_its_gaps_show_the_other(terrain, tmp_path):
    raster(
        tmp_path / "a.tif", lambda x, y: np.where(x < 15, 50, -1) + 0 * y, (10, 10, 20, 20), 1, -1
    )
    raster(tmp_path / "b.tif", lambda x, y: 40, (0, 0, 50, 50), 5)
    assert list(heights_at(terrain(tmp_path).path, (12, 12), (18, 12), (40, 40))) == [50, 40, 40]


def test_gaps_and_markers_are_never_heights(terrain, tmp_path):
    path = xyz(tmp_path / "dgm_32_500_5700.xyz", centres(0, 4) + centres(6, 12))
    path.write_text(path.read_text().replace("100.075", "-9999").replace("100.125", "0.000"))
    result = terrain(path)
    assert np.isnan(heights_at(result.path, (0.5, 0.5), (0.5, 1.5), (4.5, 5), (5.5, 5))).all()
    assert np.isfinite(result.cells).sum() == 98


@pytest.mark.parametrize(
    ("name", "east", "north", "given", "epsg"),
    [
        ("dgm1_33400_5700_2_sn.xyz", 400_000, NORTH, None, 25833),
        ("dgm.xyz", 33_400_000, NORTH, None, 25833),
        ("dgm.xyz", 4_468_000, 5_333_000, None, 31468),
        ("dgm.xyz", 690_000, 5_335_000, None, 25832),
        ("dgm.xyz", 400_000, NORTH, "EPSG:25833", 25833),
        ("dgm.xyz", 3_400_000, NORTH, "EPSG:25833", 25833),  # as Brandenburg wrote it
    ],
)
def test_a_missing_crs_is_inferred_or_given(terrain, tmp_path, name, east, north, given, epsg):
    result = terrain(xyz(tmp_path / name, centres(0, 10), east, north), CRS=given)
    left = east if epsg > 30_000 else east % 1e6
    assert (result.crs, bounds_of(result.path)[0]) == (f"EPSG:{epsg}", left)
    assert bool(given) != ("without a CRS" in result.warnings)


@pytest.mark.parametrize(("east", "north"), [(400_000, NORTH), (0, 0)])
def test_a_crs_that_nothing_settles_is_asked_for(terrain, tmp_path, east, north):
    with pytest.raises(QgsProcessingException, match=r"dgm\.xyz.*Set CRS"):
        terrain(xyz(tmp_path / "dgm.xyz", centres(0, 10), east, north))


def test_another_zone_is_transformed(terrain, tmp_path):
    # 12° E lies as far east of zone 32's meridian as west of zone 33's: the northing stays.
    source = xyz(tmp_path / "a.xyz", centres(-20, 20, 40), 32_710_490, 5_654_109)
    result = terrain(source, CRS="EPSG:25833")
    assert heights_at(result.path, (289_510 - EAST, 5_654_129 - NORTH)) == pytest.approx(
        plane(0, 20), abs=0.4
    )


def test_roofs_are_noticed_and_a_dam_is_not(terrain, tmp_path):
    def houses(x, y):
        return plane(x, y) + 8 * ((x % 50 < 12) & (y % 60 < 10) & (x > 20) & (y > 20))

    def dam(x, y):
        return plane(x, y) + 8 * (np.abs(x - 100) < 10)

    for surface in (houses, dam):
        result = terrain(raster(tmp_path / "a.tif", surface, (0, 0, 200, 200), 1))
        assert ("surface model" in result.warnings) == (surface is houses)


@pytest.mark.parametrize("marks", [True, False])
def test_a_surveyors_drawing(terrain, tmp_path, marks):
    drawing, scatter = Drawing(marks), np.random.default_rng(1).uniform(0, 100, (200, 2))
    for x, y in [(0, 0), (100, 0), (0, 100), (100, 100), *scatter]:
        drawing.point("Höhenpunkte", x, y, plane(x, y))
        drawing.text("Höhenpunkte", f"{plane(x, y):.2f}", x + 1, y + 1, plane(x, y))
    drawing.block("Höhenpunkte", "HP", 110, 50, plane(110, 50))
    drawing.point("Bäume", 30, 30, plane(30, 30) + 1.5)
    drawing.point("Höhenpunkte", 40, 60, plane(40, 60) + 14)
    drawing.block("Höhenpunkte", "Laubbaum", 60, 30, plane(60, 30) + 1.5)
    drawing.block("Bestand", "S17", 70, 70, plane(70, 70) + 1.5)
    drawing.circle("Bestand", 5, 20, 80, plane(20, 80))
    drawing.line("Grenze", (0, 50, 0), (100, 50, 0))
    drawing.origin = (0, 0, 0)
    drawing.line("0", (0, 0, 1), (420, 0, 1), (420, 297, 1))
    drawing.text("0", "Lageplan 1:500", 300, 20, 0)
    result = terrain(drawing.save(tmp_path / "plan.dxf"))
    assert result.crs == "EPSG:25832"
    assert bounds_of(result.path) == pytest.approx((EAST, NORTH, EAST + 110, NORTH + 100), abs=0.5)
    places = [(x, y) for x in range(101) for y in range(101)] + [(109, 50)]
    assert heights_at(result.path, *places) == pytest.approx([plane(*p) for p in places], abs=1e-3)
    for said in ("title block", "tree tops", "'Bäume'", "at height 0", "not named as height"):
        assert said in result.warnings


def test_heights_that_exist_only_as_text_are_read_on_request(terrain, tmp_path):
    drawing, places = Drawing(), [(x, y) for x in range(0, 41, 10) for y in range(0, 41, 10)]
    for number, (x, y) in enumerate(places):
        height = f"{plane(x, y):.2f}"
        if x == 40:
            drawing.block("Koten", "S1", x, y, 0, NR=f"1.{number}", HÖHE=height.replace(".", ","))
        else:
            drawing.point("Punkte", x, y, 0)
            drawing.text("Koten", f"+{height} m" if x else height, x + 1.5, y + 1, 0)
        drawing.text("Koten", str(number), x + 1, y - 1, 0)
        drawing.text("Maße", "10.00", x + 5, y, 0)
    drawing.text("Koten", f"{plane(25, 25):.2f}", 25, 25, 0)
    drawing.text("Koten", "KD 99.10", 15, 15, 0)
    path = drawing.save(tmp_path / "plan.dxf")
    with pytest.raises(QgsProcessingException, match=r"51 numbers.*'Koten', 'Maße'.*TEXT_LAYERS"):
        terrain(path)
    result = terrain(path, TEXT_LAYERS="koten")
    places = [(x, y) for x in range(41) for y in range(41)]
    assert heights_at(result.path, *places) == pytest.approx([plane(*p) for p in places], abs=1e-3)
    assert "26 heights were read from text. 1 have no point" in result.warnings
    drawing.line("Kante", (0, 0, 100), (40, 0, 104), (40, 40, 106))
    assert "exist only as text" in terrain(drawing.save(tmp_path / "b.dxf")).warnings


@pytest.mark.parametrize("order", ["{z:.2f} 11", "11 {z:.2f}"])
def test_a_points_code_is_not_its_height(terrain, tmp_path, order):
    lines = (f"7 {EAST + x} {NORTH + y} {order.format(z=plane(x, y))}" for x, y in centres(0, 9))
    (tmp_path / "utm32.txt").write_text("\n".join(lines) + "\n")
    result = terrain(tmp_path / "utm32.txt")
    assert heights_at(result.path, (4.5, 4.5)) == pytest.approx(plane(4.5, 4.5), abs=0.01)
    assert "guessed to be the height" in result.warnings


def test_break_lines_contours_and_faces(terrain, tmp_path):
    drawing = Drawing()
    # Between the bare points, a triangle would run across the ridge and cut it down.
    drawing.line("Bruchkante", (0, 10, 105), (100, 10, 105))
    for x, y in [(0, 0), (50, 0), (100, 0), (0, 20), (50, 20), (100, 20)]:
        drawing.point("Punkte", x, y, 100)
    for height, r in ((100, 40), (104, 20)):
        drawing.contour("Linien", height, (200 - r, -r), (200 + r, -r), (200 + r, r), (200 - r, r))
    drawing.face("TIN", (300, 0, 100), (340, 0, 104), (340, 40, 104), (300, 40, 100))
    drawing.face("TIN", (340, 0, 104), (380, 0, 100), (340, 40, 104))
    path = drawing.save(tmp_path / "plan.dxf")
    found = heights_at(
        terrain(path).path, (50, 10), (50, 5), (200, 30), (200, 0), (320, 30), (350, 10)
    )
    assert found == pytest.approx([105, 102.5, 102, 104, 102, 103], abs=0.01)
    faces = terrain(path, LAYERS="t*").path
    assert bounds_of(faces)[0] == pytest.approx(EAST + 300, abs=0.5)
    assert np.isnan(heights_at(faces, (375, 35)))


def test_heights_from_a_field(terrain, tmp_path):
    contours = [
        (line((0, y), (50, y)), {"ELEV": f"{100 + y / 10} m", "nr": 7}) for y in (0, 20, 40)
    ]
    path = saved(layer(*contours), tmp_path / "linien.shp")
    assert heights_at(terrain(path).path, (25, 30)) == pytest.approx(103)
    assert heights_at(terrain(path, HEIGHT_FIELD="NR").path, (25, 30)) == pytest.approx(7)


def test_points_in_a_row_are_no_surface(terrain, tmp_path):
    path = saved(layer(*((point(k, k, 100), {}) for k in range(5))), tmp_path / "achse.gpkg")
    with pytest.raises(QgsProcessingException, match=r"achse\.gpkg.*span an area"):
        terrain(path)
