import json
import shutil
import sqlite3
from contextlib import closing

import duckdb
import geopandas as gpd
import pandas as pd
import pytest
import shapely

from gistools import InputError
from gistools.core.database import open_database
from gistools.readers.formats import duckdb_file

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")

ROWS = [("007", 12.5), ("012", 30.0)]
POINTS = ["POINT (500000 4000000)", "POINT (500010 4000020)"]


def trees(crs="EPSG:26917"):
    points = shapely.force_3d(shapely.from_wkt(POINTS), 300)
    return gpd.GeoDataFrame(ROWS, columns=["tag", "dbh"], geometry=points, crs=crs)


def stands():
    return gpd.GeoDataFrame({"name": ["A"]}, geometry=[shapely.box(0, 0, 1, 1)], crs="EPSG:26917")


def save(frame, path):
    if path.suffix in (".parquet", ".feather"):
        getattr(frame, f"to_{path.suffix[1:]}")(path)
    else:
        options = {".gdb": {"driver": "OpenFileGDB"}, ".fgb": {"spatial_index": False}, ".sqlite": {"driver": "SQLite"}}
        frame.to_file(path, **options.get(path.suffix, {}))
    return path


@pytest.mark.parametrize("crs", ["EPSG:26917", None])
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "gdb", "sqlite", "parquet", "feather"])
def test_map_formats_keep_the_crs_or_its_absence_and_drop_z(read, tmp_path, suffix, crs):
    folder = tmp_path / "l'été [1]"
    folder.mkdir()
    found = read(save(trees(crs), folder / f"stems.{suffix}"))
    assert (found.names, found.rows, found.shapes, found.table.crs) == (["tag", "dbh"], ROWS, POINTS, crs)


def test_geoparquet_with_geoarrow_points(read, tmp_path):
    trees().to_parquet(tmp_path / "a.parquet", geometry_encoding="geoarrow")
    found = read(tmp_path / "a.parquet")
    assert (found.rows, found.shapes, found.table.crs) == (ROWS, POINTS, "EPSG:26917")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_that_states_no_encoding(read, tmp_path, encoding):
    trees().assign(tag="érable").to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").unlink()
    assert read(tmp_path / "a.shp").texts("tag") == ["érable"] * 2


@pytest.mark.parametrize("name", ["a!b.gpkg", "a;b?c=1.gpkg", "a#1.gpkg", "stems.csv"])
def test_the_name_of_a_map_file_is_only_text(read, tmp_path, name):
    assert read(save(trees(), tmp_path / "a.gpkg").rename(tmp_path / name)).rows == ROWS


def test_geojson_with_words_among_its_numbers(read_text):
    features = [{"type": "Feature", "properties": {"dbh": dbh}, "geometry": None} for dbh in (12.5, "NA", "30")]
    found = read_text(json.dumps({"type": "FeatureCollection", "features": features}), "stems.geojson")
    assert (found.numbers("dbh"), found.texts("dbh")[1]) == ([12.5, None, 30], None)


@pytest.mark.parametrize("damage", [{"type": "Featur"}, {}])
def test_geojson_loses_no_feature_quietly(read_text, damage):
    feature = {"properties": {"dbh": 12, "geometry": "forked"}, "geometry": None}
    sound = feature | {"type": "Feature"}
    assert len(read_text(json.dumps({"type": "FeatureCollection", "features": [sound] * 2}), "a.geojson").rows) == 2
    with pytest.raises(InputError, match='2 of its 3 features have the type "Feature"'):
        read_text(json.dumps({"type": "FeatureCollection", "features": [sound, feature | damage, sound]}), "b.geojson")


def test_geojson_in_degrees(read_text):
    feature = {"type": "Feature", "properties": {"dbh": 1}, "geometry": {"type": "Point", "coordinates": [-78, 38]}}
    found = read_text(json.dumps({"type": "FeatureCollection", "features": [feature]}), "stems.json")
    assert (found.table.crs, found.shapes) == ("EPSG:4326", ["POINT (-78 38)"])


@pytest.mark.parametrize("name", ["stems.shp", "stems.gdb"])
def test_zipped_layers(read, tmp_path, name):
    (tmp_path / "in" / "deep").mkdir(parents=True)
    save(trees(), tmp_path / "in" / "deep" / name)
    (tmp_path / "in" / "README.txt").write_text("About these data")
    found = read(shutil.make_archive(tmp_path / "stems", "zip", tmp_path / "in"))
    assert (found.rows, found.table.crs) == (ROWS, "EPSG:26917")


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "parquet", "feather"])
def test_a_file_cut_short_is_refused(read, tmp_path, suffix):
    path = save(pd.concat([trees()] * 200, ignore_index=True), tmp_path / f"stems.{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(InputError, match="damaged or cut short"):
        read(path)


def test_a_shapefile_needs_its_other_files(read, tmp_path):
    path = save(trees(), tmp_path / "stems.shp")
    path.with_suffix(".dbf").write_bytes(path.with_suffix(".dbf").read_bytes()[:-30])
    with pytest.raises(InputError, match="its .dbf file lacks rows"):
        read(path)
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match="lacks its .shx file"):
        read(path)


def save_layers(layers, path):
    if path.suffix == ".gpkg":
        for name, frame in {**layers, "layer_styles": trees()}.items():
            frame.to_file(path, layer=name)
        return
    folder = path.with_suffix("")
    folder.mkdir()
    for name, frame in layers.items():
        frame.to_parquet(folder / f"{name}.parquet")
    if path.suffix == ".zip":
        shutil.make_archive(folder, "zip", folder)
    if path.suffix == ".duckdb":
        with open_database(path) as db:
            db.execute("CREATE SCHEMA _gistools; CREATE TABLE _gistools.taxa AS SELECT 1 AS dbh")
            for name in layers:
                db.execute(f"CREATE TABLE {name} AS FROM '{folder / name}.parquet'")


@pytest.mark.parametrize("name", ["result.gpkg", "result.duckdb", "result", "result.zip"])
def test_a_result_is_read_as_layers(read, tmp_path, name):
    path = tmp_path / name
    save_layers({"trees": trees(), "excluded": trees()[:1], "subplots": stands(), "run": trees()[["geometry"]]}, path)
    assert read(path, prefer=lambda names, _: "dbh" in names).rows == ROWS
    assert read(path, prefer=lambda _, shape: shape == "Polygon").rows == read(f"{path}#subplots").rows == [("A",)]
    with pytest.raises(InputError, match="and none looks like the stems: .*subplots"):
        read(path, prefer=lambda *_: False)


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("POINT (1 2)", None),
        ("point z (1 2 3)", None),
        ("SRID=26917;POINT(1 2)", "EPSG:26917"),
        (shapely.Point(1, 2).wkb_hex, None),
        (shapely.to_wkb(shapely.set_srid(shapely.Point(1, 2, 3), 26917), hex=True, include_srid=True), "EPSG:26917"),
    ],
)
def test_geometry_as_text(read_text, text, crs):
    found = read_text(f"dbh,WKT\n1,NA\n2,{text}\n")
    assert (found.names, found.shapes, found.table.crs) == (["dbh"], [None, "POINT (1 2)"], crs)


@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_the_commas_of_a_polygon_are_no_delimiters(read_text, delimiter):
    outline = "POLYGON ((0 0, 1 0, 2 0, 2 1, 2 2, 0 2, 0 0))"
    found = read_text(f"stand;WKT\nA;{outline}\nB;{outline}\n".replace(";", delimiter))
    assert (found.names, found.shapes) == (["stand"], [outline] * 2)


def test_what_is_no_geometry(read_text):
    assert read_text("dbh,shape\n1,round\n").names == ["dbh", "shape"]
    with pytest.raises(InputError, match=r"geom of data row 2 cannot be read as a point.*: POINT \(1"):
        read_text("dbh,geom\n1,POINT (1 2)\n2,POINT (1\n")


def test_frames_are_numbered_in_order_and_an_unnamed_index_is_no_column(read):
    frame = trees().rename_geometry("where").set_axis(pd.Index([9, 3]))
    found = read(frame)
    assert (found.rows, found.row_numbers, found.shapes, found.table.crs) == (ROWS, [1, 2], POINTS, "EPSG:26917")
    assert read(duckdb.sql("SELECT '007' AS tag, 12.5::DOUBLE AS dbh")).rows == ROWS[:1]
    with pytest.raises(InputError, match="The stems cannot be a int"):
        read(3)


def test_awkward_frames(read):
    frame = pd.DataFrame([[1.5, "oak", None, 1, 2], ["n/a", "ash", None, 3, 4]], columns=["dbh", "sp", 7, "_row", "SP"])
    found = read(frame.astype({"sp": "category"}))
    assert found.names == ["dbh", "sp", "7", "_row", "SP_2"]
    assert (found.numbers("dbh"), found.texts("sp"), found.texts("7")) == ([1.5, None], ["oak", "ash"], [None, None])


def test_sqlite_with_words_among_its_numbers(read, tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as db, db:
        db.execute('CREATE TABLE "the ""trees""" (tag TEXT, dbh REAL, geom BLOB)')
        rows = [("007", 0.1 + 0.2, shapely.Point(1, 2).wkb), ("012", "NA", None)]
        db.executemany('INSERT INTO "the ""trees""" VALUES (?, ?, ?)', rows)
        db.execute("CREATE TABLE notes (note)")
    found = read(tmp_path / "a.db", prefer=lambda _, shape: shape == "Point")
    assert (found.rows, found.shapes) == ([("007", 0.1 + 0.2), ("012", None)], ["POINT (1 2)", None])
    with pytest.raises(InputError, match="a.db#notes has column names but no rows"):
        read(tmp_path / "a.db", layer="notes")


@pytest.mark.parametrize("most_rows_to_copy", [0, 100])
def test_duckdb_tables_and_views(read, tmp_path, monkeypatch, most_rows_to_copy):
    monkeypatch.setattr(duckdb_file, "_MOST_ROWS_TO_COPY", most_rows_to_copy)
    with open_database(tmp_path / "a.duckdb") as db:
        db.execute(
            "CREATE SCHEMA field; CREATE TABLE field.whole AS "
            "SELECT range AS dbh, ST_SetCRS(ST_Point(range, 0), 'EPSG:26917') AS location FROM range(3); "
            "CREATE TABLE thinned AS FROM field.whole; DELETE FROM thinned WHERE dbh = 1; "
            "CREATE VIEW large AS FROM field.whole WHERE dbh > 0"
        )
    for layer, diameters in {"whole": [0, 1, 2], "main.thinned": [0, 2], "large": [1, 2]}.items():
        found = read(tmp_path / "a.duckdb", layer=layer)
        assert (found.numbers("dbh"), found.table.crs) == (diameters, "EPSG:26917")
        assert found.row_numbers == list(range(1, len(diameters) + 1))


def test_kml(read, tmp_path):
    places = gpd.GeoDataFrame({"dbh": [12.5]}, geometry=[shapely.Point(-72.5, 42.25)], crs=4326)
    places.to_file(tmp_path / "stems.kml", driver="KML")
    reading = read(tmp_path / "stems.kml")
    assert (reading.numbers("dbh"), reading.shapes, reading.table.crs) == ([12.5], ["POINT (-72.5 42.25)"], "EPSG:4326")


def test_a_dbase_table_without_its_shapefile(read, tmp_path):
    trees().to_file(tmp_path / "stems.shp")
    assert read((tmp_path / "stems.dbf").rename(tmp_path / "alone.dbf")).rows == ROWS


@pytest.mark.parametrize("read_only", [False, True])
def test_a_duckdb_file_that_this_process_has_open(read, tmp_path, read_only):
    path = tmp_path / "open.duckdb"
    with duckdb.connect(path, config={"storage_compatibility_version": "v1.5.0"}) as db:
        db.execute("CREATE TABLE notes AS SELECT 1 AS n")
        db.execute(f"CREATE TABLE stems AS SELECT 12.5 AS dbh, '{POINTS[0]}'::GEOMETRY('OGC:CRS84') AS geom")
    with duckdb.connect(path, read_only=read_only) as db:
        reading = read(path, prefer=lambda names, _: "dbh" in names)
        assert (reading.numbers("dbh"), reading.shapes, reading.table.crs) == ([12.5], POINTS[:1], "EPSG:4326")
        assert db.sql("FROM notes").fetchall() == [(1,)]


def test_any_csv_takes_the_crs_of_its_prj(read_text, tmp_path):
    (tmp_path / "outline.prj").write_text(trees().crs.to_wkt("WKT1_GDAL"))
    assert read_text(f"id,WKT\n1,{POINTS[0]}\n", "outline.csv", purpose="boundary").table.crs == "EPSG:26917"


def test_a_file_goes_by_its_name_unless_another_input_has_it(read, tmp_path):
    paths = [tmp_path / year / "census of two years.csv" for year in ("2019", "2024")]
    for path in paths:
        path.parent.mkdir()
        path.write_text("tag,dbh\n1,12\n")
    assert [read(path).table.label for path in paths] == ["census of two years.csv", str(paths[1])]
