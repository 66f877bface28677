"""DuckDB's extensions load with their signature checked, and the spatial one only where it is needed."""

import shutil

import duckdb
import geopandas as gpd
import pandas as pd
import pytest

import gistools
from gistools.core import database, instances
from gistools.core.errors import GistoolsError
from gistools.core.options import MachineOptions
from gistools.core.resources import shipped_folder
from gistools.core.workspace import Workspace

STEMS = pd.DataFrame({"species": ["sugar maple"], "dbh_cm": [30.0]})


@pytest.fixture(autouse=True)
def as_in_a_new_process(monkeypatch):
    monkeypatch.setattr(instances, "idle", [])
    monkeypatch.setattr(duckdb, "connect", duckdb.connect.__wrapped__)


def has_spatial(db):
    return bool(db.execute("FROM duckdb_functions() WHERE function_name = 'ST_Point'").fetchall())


@pytest.fixture(scope="module")
def altered_extension(tmp_path_factory):
    """A copy that would still work: one bit of its signature, the last 256 bytes, is changed."""
    original = database._packaged_extension("spatial")
    if original is None:
        pytest.skip("needs the package duckdb-extension-spatial")
    copy = shutil.copyfile(original, tmp_path_factory.mktemp("altered") / original.name)
    with copy.open("rb+") as file:
        file.seek(-1, 2)
        last = file.read(1)[0]
        file.seek(-1, 2)
        file.write(bytes([last ^ 1]))
    return copy


@pytest.mark.parametrize("door", ["memory", "file", "query", "run"])
def test_an_altered_extension_is_refused(altered_extension, monkeypatch, workspace, tmp_path, door):
    monkeypatch.setattr(database, "_packaged_extension", lambda _: altered_extension)
    doors = {
        "memory": gistools.connect,
        "file": lambda: gistools.connect(tmp_path / "a.duckdb"),
        "query": lambda: gistools.run_sql("SELECT 1"),
        "run": lambda: workspace.rows("SELECT ST_Point(1, 2)"),
    }
    with pytest.raises(GistoolsError, match="signature. Reinstall the package duckdb-extension-spatial"):
        doors[door]()


def test_runs_without_geometry_do_not_load_it(monkeypatch, tmp_path):
    asked, find = [], database._packaged_extension
    monkeypatch.setattr(database, "_packaged_extension", lambda name: asked.append(name) or find(name))
    assert gistools.attach_carbon(STEMS, equations="lambert2005").woody_kg[0] == pytest.approx(492.9, abs=0.05)
    STEMS.to_csv(tmp_path / "stems.csv", index=False)
    gistools.attach_carbon(tmp_path / "stems.csv", equations="lambert2005")
    gistools.fit_equations(shipped_folder("sample_layers") / "simulated_felled_trees.csv").to_file(tmp_path / "fit.csv")
    assert asked == []
    gistools.run_sql("SELECT 1")
    assert "spatial" in asked


@pytest.mark.parametrize("method", ["execute", "sql"])
def test_the_first_spatial_function_loads_it_with_longitude_first(workspace, method):
    assert not has_spatial(workspace.db)
    query = "SELECT st_x (st_transform('POINT (-81 40)'::GEOMETRY, 'EPSG:4326', 'EPSG:26917'))"
    with workspace.db.cursor() as cursor:
        assert getattr(cursor, method)(query).fetchone()[0] == pytest.approx(500_000, abs=2)
    assert has_spatial(workspace.db)


def test_it_outlives_a_workers_transaction(workspace):
    workspace.db.execute("BEGIN")
    assert workspace.value("SELECT ST_X(ST_Point(1, 2))") == 1
    workspace.db.execute("ROLLBACK")
    assert workspace.rows("SELECT ST_Y(ST_Point(1, 2)), current_setting('geometry_always_xy')") == [(2, True)]


def test_a_files_crs_has_its_code_before_any_spatial_function(workspace, tmp_path):
    gpd.GeoDataFrame(geometry=gpd.points_from_xy([1], [2]), crs=26917).to_parquet(tmp_path / "a.parquet")
    assert workspace.columns(f"'{tmp_path}/a.parquet'") == {"geometry": "GEOMETRY('EPSG:26917')"}


def test_a_view_of_an_attached_database_may_be_spatial(workspace, tmp_path):
    with duckdb.connect(tmp_path / "a.duckdb") as db:
        database.load_spatial(db)
        db.execute("CREATE VIEW stems AS SELECT ST_X(ST_Point(1, 2)) AS x")
    workspace.db.execute(f"ATTACH '{tmp_path}/a.duckdb' AS a (TYPE duckdb, READ_ONLY)")
    assert workspace.value("FROM a.stems") == 1


def test_users_sql_always_has_it(shared_connection, tmp_path):
    assert has_spatial(shared_connection)
    gpd.GeoDataFrame({"n": [7]}, geometry=gpd.points_from_xy([1], [2]), crs=26917).to_file(tmp_path / "a.shp")
    assert gistools.run_sql(f"SELECT n FROM '{tmp_path}/a.shp'").result.n.tolist() == [7]


def test_the_next_run_finds_the_extension_and_nothing_else(tmp_path):
    state = "SELECT current_setting('threads'), current_setting('memory_limit'), current_database(), getvariable('v')"
    objects = "SELECT table_name FROM duckdb_tables() UNION ALL SELECT path FROM duckdb_databases() WHERE path != ''"
    objects += " UNION ALL SELECT view_name FROM duckdb_views() WHERE NOT internal"
    first = Workspace("test")
    clean = first.rows(state)
    first.close()
    second = Workspace("test", MachineOptions(threads=1))
    second.db.execute("SET memory_limit = '300MB'")
    second.db.execute(f"ATTACH '{tmp_path}/a.duckdb'; SET VARIABLE v = 1; CREATE TEMP TABLE t AS SELECT ST_Point(1, 2)")
    second.view("seen", f"FROM {second.table('kept', 'SELECT 1')}")
    second.close()
    third = Workspace("test")
    assert has_spatial(third.db)
    assert (third.rows(state), third.rows(objects)) == (clean, [])
    third.db.execute("SET GLOBAL default_order = 'DESC'")
    third.close()
    assert instances.idle == []
