"""Projects of an earlier format get today's tables and fields, and lose nothing."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
import releases
from file_systems import room_for
from osgeo import gdal, ogr
from projects import FORMAT_1, a_run, dump, feature_for, loaded, of_format_1, query, table, tabs_of
from qgis.core import QgsEditorWidgetSetup, QgsProcessingException, QgsProject
from scenes import box, run

from pegelwerk.algorithms.core.errors import InputError
from pegelwerk.algorithms.schema import layers, study
from pegelwerk.algorithms.schema.fields import Number
from pegelwerk.algorithms.schema.project import PROJECT_LAYERS
from pegelwerk.processing.io.project import draft
from pegelwerk.processing.io.project.stored import read_project_file
from pegelwerk.processing.io.project.upgrade import upgraded

THEN = json.loads((FORMAT_1 / "project.json").read_text(encoding="utf-8"))


@pytest.fixture
def old(tmp_path):
    yield of_format_1(tmp_path)
    QgsProject.instance().clear()


@pytest.fixture
def later_schema(monkeypatch):
    """Roads get a field, and their `lage` a key."""
    roads = PROJECT_LAYERS["ROADS"]
    location = replace(layers.LOCATION, keys={**layers.LOCATION.keys, "trog": ()})
    fields = (*roads.schema.fields_without("lage"), location, Number("radius", "", "", "m", 0, 9))
    schema = replace(roads.schema, fields=fields)
    monkeypatch.setitem(PROJECT_LAYERS, "ROADS", roads._replace(schema=schema))


def upgrade(path):
    return upgraded(read_project_file(path), a_run())


def offered(layer, field):
    entries = layer.editorWidgetSetup(layer.fields().indexOf(field)).config()["map"]
    return [key for entry in entries[1:] for key in entry.values()]


def change_form(roads):
    roads.setFieldAlias(roads.fields().indexOf("dtv"), "Unser DTV")
    few = QgsEditorWidgetSetup("ValueMap", {"map": [{"": "leer"}, {"Hoch": "bruecke"}]})
    roads.setEditorWidgetSetup(roads.fields().indexOf("lage"), few)
    roads.editFormConfig().tabs()[0].setName("Unser Reiter")
    roads.renderer().symbol().setWidth(3.0)


def check_form_is_kept_and_extended(roads):
    assert roads.fields().field("dtv").alias() == "Unser DTV"
    assert roads.renderer().symbol().width() == 3.0
    assert offered(roads, "lage") == ["bruecke", "trog"]
    assert next(iter(tabs_of(roads))) == "Unser Reiter" and tabs_of(roads)["Lage"][-1] == "radius"
    radius = roads.fields().field("radius")
    assert radius.alias() == "Bogenradius (leer: gerade) [m]"
    assert radius.editorWidgetSetup().config()["Max"] == 9
    assert "<= 9" in radius.constraints().constraintExpression()


def test_it_keeps_every_row_field_form_and_style_and_gets_all_that_is_new(old):
    project = upgrade(old)
    assert {own.format for own in project.tables.values()} == {2}
    assert project.crs.authid() == "EPSG:25832" and len(project.filled) == len(THEN)
    now = releases.project_layers(old)
    for name, then in THEN.items():
        described = releases.describe_layer(now[name])
        assert (described["rows"], described["colours"]) == (then["rows"], then["colours"])
        assert described["fields"].items() >= then["fields"].items()
        assert described["tabs"][: len(then["tabs"])] == then["tabs"]
    for layer in PROJECT_LAYERS.values():
        on_tabs = [name for names in tabs_of(now[layer.table]).values() for name in names]
        assert sorted(on_tabs) == sorted(field.name for field in layer.schema.fields)
    assert offered(now["untersuchung"], "zweck") == ["bauleitplan", "neubau", "anlage", "sport"]
    assert run("check_model", PROJECT=str(old)).outputs["ERRORS"] == 0

    del now
    once = old.read_bytes()
    upgrade(old)
    assert old.read_bytes() == once and [file.name for file in old.parent.iterdir()] == [old.name]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_users_form_stays_in_the_file_and_in_a_layer_that_is_in_edit_mode(old, later_schema):
    roads = loaded(old, "strassen")
    change_form(roads)
    roads.saveStyleToDatabase("mein Stil", "", True, "")
    roads.setSubsetString("fid > 0")
    roads.startEditing()
    upgrade(old)
    check_form_is_kept_and_extended(roads)
    check_form_is_kept_and_extended(table(old, "strassen"))
    assert roads.isEditable() and roads.subsetString() == "fid > 0"
    assert roads.changeAttributeValue(1, roads.fields().indexOf("radius"), 5.0)
    assert roads.commitChanges()
    assert query(old, "SELECT radius FROM strassen WHERE fid = 1") == [(5.0,)]
    assert table(old, "untersuchung").isValid()


def test_unsaved_edits_are_refused_and_kept(old):
    areas = loaded(old, "gebiete")
    areas.startEditing()
    areas.addFeature(feature_for(areas, box(0, 0, 9, 9)))
    before = dump(old)
    with pytest.raises(InputError, match="unsaved edits, in gebiete"):
        upgrade(old)
    assert dump(old) == before and areas.isModified()


def test_what_is_only_in_the_write_ahead_log_is_kept(old):
    with closing(sqlite3.connect(old, isolation_level=None)) as other_program:
        other_program.execute("PRAGMA journal_mode = WAL")
        other_program.execute("UPDATE zuege SET name = 'im Log'")
        upgrade(old)
        assert other_program.execute("SELECT DISTINCT name FROM zuege").fetchall() == [("im Log",)]
        assert other_program.execute("SELECT count(*) FROM untersuchung").fetchone() == (0,)


def test_what_is_saved_meanwhile_is_never_overwritten(old):
    with draft.draft_of(old, a_run()) as copy:
        query(old, "UPDATE zuege SET name = 'später'")
        with pytest.raises(InputError, match="changed during this run"):
            copy.commit()
    assert query(old, "SELECT DISTINCT name FROM zuege") == [("später",)]


def test_what_qgis_writes_in_closing_a_layer_is_no_change(old):
    with draft.draft_of(old, a_run()) as copy:
        query(old, "PRAGMA journal_mode = WAL")
        query(old, "UPDATE gpkg_ogr_contents SET feature_count = 1")
        copy.commit()
    assert copy.is_committed


@pytest.mark.parametrize("lock", ["BEGIN IMMEDIATE", "BEGIN"])
def test_a_project_that_another_program_holds_is_left_alone(old, lock, monkeypatch):
    monkeypatch.setattr(draft, "PATIENCE", 0.2)
    before = old.read_bytes()
    with closing(sqlite3.connect(old, isolation_level=None)) as other_program:
        other_program.execute(lock)
        other_program.execute("SELECT * FROM zuege").fetchall()
        with pytest.raises(InputError, match=r"is as it was \(database is locked"):
            upgrade(old)
    assert old.read_bytes() == before


@pytest.mark.parametrize("growth", [-500_000, 0, 40_000])
def test_a_full_disk_leaves_it_as_it_was(old, growth):
    before = old.read_bytes()
    with room_for(len(before) + growth), pytest.raises(InputError):
        upgrade(old)
    assert old.read_bytes() == before and [file.name for file in old.parent.iterdir()] == [old.name]


@pytest.mark.parametrize("kind", [ogr.wkbPolygon, ogr.wkbPoint])
def test_a_users_table_of_a_new_name_is_taken_over_if_it_fits(old, kind):
    store = gdal.OpenEx(str(old), gdal.OF_UPDATE)
    own = store.CreateLayer("Baugrenzen", store.GetLayer("gebiete").GetSpatialRef(), kind)
    own.CreateField(ogr.FieldDefn("Name", ogr.OFTString))
    del own, store
    if kind == ogr.wkbPoint:
        with pytest.raises(InputError, match="needs the name of its table 'Baugrenzen'"):
            upgrade(old)
    else:
        columns = upgrade(old).tables["BUILDING_LINES"].columns
        assert columns == [field.name for field in study.BUILDING_LINES.fields]


def test_a_later_format_and_a_read_only_project_are_refused(old):
    old.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        upgrade(old)
    old.chmod(0o644)
    query(old, "UPDATE gpkg_metadata SET metadata = replace(metadata, '>1<', '>3<')")
    with pytest.raises(QgsProcessingException, match=r"format 3, from a later Pegelwerk.*Update"):
        run("check_model", PROJECT=str(old))


def test_a_project_knows_its_terrain_wherever_it_is_moved(tmp_path):
    run("example_project", OUTPUT=str(tmp_path / "hier" / "dorf.gpkg"))
    there = shutil.move(tmp_path / "hier", tmp_path / "dort")
    renamed = (there / "dorf.gpkg").rename(there / "Plan Süd.gpkg")
    assert read_project_file(renamed).terrain == there / "dorf_dgm.tif"
    checked = run("check_model", PROJECT=str(renamed))
    record = json.loads(checked.layer().metadata().history()[0])
    assert (record["inputs"]["TERRAIN"]["name"], record["format"]) == ("dorf_dgm", 1)
    (there / "dorf_dgm.tif").unlink()
    with pytest.raises(QgsProcessingException, match=r"terrain 'dorf_dgm.tif' .* is missing"):
        run("check_model", PROJECT=str(renamed))


def test_the_example_of_the_first_release_has_the_terrain_beside_it(old):
    assert read_project_file(old).terrain is None
    old.with_name("projekt_dgm.tif").touch()
    assert read_project_file(old).terrain.name == "projekt_dgm.tif"


def test_heights_are_read_as_people_type_them():
    heights = study.HeightList("hoehen", "")
    assert heights.read("5,8; 2 m;8.6;") == (2.0, 5.8, 8.6) and heights.read(4) == (4.0,)
    with pytest.raises(InputError, match="'2, 5, 8' is not a number"):
        heights.read("2, 5, 8")
