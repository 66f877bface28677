import hashlib

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from gistools import InputError
from gistools.readers import list_parts


def tile(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    frame = pd.DataFrame(columns)
    (frame.to_parquet if path.suffix == ".parquet" else frame.to_csv)(path, index=False)
    return path


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_a_folder_a_glob_and_a_list_are_one_input(read, tmp_path, suffix):
    folder = tmp_path / "scan [2019]"
    paths = [tile(folder / f"tile_{n}.{suffix}", dbh=[n + 0.25, n + 0.5]) for n in (1, 2, 10)]
    for name in ("_SUCCESS", "README.txt", f"._tile_1.{suffix}"):
        (folder / name).write_text("no data")
    for source in (folder, f"{folder}/*.{suffix}", f"{tmp_path}/**/tile_*", paths):
        found = read(source)
        assert list_parts(source) == paths
        assert (found.numbers("dbh"), found.row_numbers) == ([1.25, 1.5, 2.25, 2.5, 10.25, 10.5], [1, 2, 3, 4, 5, 6])


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_a_path_that_exists_is_no_pattern(read, tmp_path, suffix):
    tile(tmp_path / f"a1.{suffix}", dbh=[1], n=[0])
    for name in ("a[1]", "a*", "a?", 'it\'s "é"#1'):
        assert read(str(tile(tmp_path / f"{name}.{suffix}", dbh=[2], n=[0]))).numbers("dbh") == [2]


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_columns_are_matched_by_name(read, tmp_path, suffix):
    tile(tmp_path / f"a.{suffix}", tag=[7.0], dbh=[1], height=[9.5])
    tile(tmp_path / f"b.{suffix}", DBH=[2.5], tag=["007"])
    tile(tmp_path / f"c.{suffix}", dbh=[], tag=[])
    found = read(tmp_path)
    assert found.rows == [("7", 1.0, 9.5), ("007", 2.5, None)]
    assert f"height is not in b.{suffix}" in found.warnings[0]


def test_each_file_has_its_own_decimal_mark_but_all_one_unit(read, tmp_path):
    (tmp_path / "a.csv").write_text("dbh;x\n12,5;1,234\n")
    (tmp_path / "b.csv").write_text("dbh,x\ncm,m\n13.5,2.345\n")
    assert read(tmp_path).rows == [(12.5, 1.234), (13.5, 2.345)]
    (tmp_path / "c.csv").write_text("dbh,x\nmm,m\n135,2\n")
    with pytest.raises(InputError, match="dbh is in cm in b.csv, mm in c.csv"):
        read(tmp_path)


def test_partitioned_parquet(read, tmp_path):
    tile(tmp_path / "plot=007" / "year=2019" / "part-0.parquet", dbh=[1.0, 2.0])
    last = tile(tmp_path / "plot=B%202" / "year=2020" / "part-0.parquet", dbh=[3.0])
    assert read(tmp_path).rows == [(1, "007", 2019), (2, "007", 2019), (3, "B 2", 2020)]
    assert read(last).rows == [(3, "B 2", 2020)]


def test_parquet_is_not_copied(read, tmp_path):
    found = read(tile(tmp_path / "a.parquet", dbh=[1.0, 2.0], file_row_number=[7, 7]))
    assert found.row_numbers == [1, 2]
    tile(tmp_path / "a.parquet", dbh=[3.0, 4.0], file_row_number=[7, 7])
    assert found.numbers("dbh") == [3, 4]


def test_different_crss_are_reconciled_or_refused(read, tmp_path):
    point = gpd.GeoDataFrame({"dbh": [1]}, geometry=[shapely.Point(500_000, 4_000_000)], crs="EPSG:32617")
    point.to_parquet(tmp_path / "a.parquet")
    point.to_crs("EPSG:4326").to_parquet(tmp_path / "b.parquet")
    found = read(tmp_path)
    assert found.table.crs == "EPSG:32617"
    assert shapely.distance(*shapely.from_wkt(found.shapes)) < 1e-6
    point.set_crs(None, allow_override=True).to_parquet(tmp_path / "c.parquet")
    with pytest.raises(InputError, match="c.parquet has no CRS, but .* has one"):
        read(tmp_path)


def test_what_is_not_one_input(read, tmp_path):
    with pytest.raises(InputError, match="a.csv does not exist"):
        read(tmp_path / "a.csv")
    with pytest.raises(InputError, match="matches no file"):
        read(tmp_path / "*.csv")
    with pytest.raises(InputError, match="holds no table"):
        read(tmp_path)
    tile(tmp_path / "a.csv", dbh=[1], x=[1])
    tile(tmp_path / "b.csv", code=["a"], name=["b"])
    with pytest.raises(InputError, match="no column in common"):
        read(tmp_path)
    tile(tmp_path / "c.parquet", dbh=[1])
    with pytest.raises(InputError, match=r"several kinds \(a.csv, c.parquet\)"):
        read(tmp_path)


def test_the_input_is_recorded(read, tmp_path):
    path = tile(tmp_path / "a.csv", dbh=[1], x=[1])
    workspace = read(path, purpose="boundary").workspace
    record = workspace.run_record()
    assert record["input.boundary"] == str(path)
    assert record["input.boundary.sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert path in workspace.input_paths
