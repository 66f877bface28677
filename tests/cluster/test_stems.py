import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from gistools import stem_carbon
from gistools.cluster.stems import StemCluster
from gistools.core.errors import InputError

_PARCELS = gpd.GeoDataFrame(geometry=[shapely.Polygon([(0, 0), (150, 0), (0, 120)]), shapely.box(100, 60, 150, 120)])
_SUMS = b"_gistools.summands("
_EQUATIONS = pd.DataFrame({"species": ["Acer saccharum"], "component": ["woody"], "a": [0.1], "b": [2.4]})


def _client_read_a_tile(result):
    return any(result._workspace.scratch.glob("*.arrow"))


@pytest.fixture(scope="module")
def alone(stems):
    """On one machine. A result does not depend on the format of its stems."""
    return stem_carbon(stems)


def test_parquet_tiles_with_a_worker_killed_while_it_sums(cluster, stems, tiles, assert_same, alone):
    folder = tiles(stems, "parquet", 5)
    shared = cluster.run_and_kill_a_worker(lambda: stem_carbon(folder, scheduler=cluster.address), _SUMS)
    assert_same(shared, alone, per_row=True)
    assert any(warning.startswith("1 duplicate tag in tag: 5.") for warning in shared.warnings)


def test_text_tiles_are_read_again_when_their_worker_is_killed(cluster, stems, tiles, assert_same, alone):
    folder = tiles(stems, "csv", 4)
    shared = cluster.run_and_kill_a_worker(lambda: stem_carbon(folder, scheduler=cluster.address), _SUMS)
    assert_same(shared, alone)
    assert not _client_read_a_tile(shared)
    assert_same(shared, alone, per_row=True)
    assert _client_read_a_tile(shared)


@pytest.mark.parametrize(
    "options",
    [
        {"heights": "fill", "roots": "li2003-stand", "uncertainty": True, "boundary": "hull", "dead": True},
        {"equations": [_EQUATIONS, "chave2014"], "stress": 0.3, "subplots": _PARCELS, "extent": (0, 0, 140, 120)},
        {"equations": "jones2016,ung2008", "sections": (0.3, 5.3), "crs": "EPSG:32617", "origin": (747e3, 4308e3)},
        {"location": (110, 1)},
    ],
    ids=["curves, stand roots, errors and hull", "mean densities and polygons", "logs", "auto in the tropics"],
)
def test_what_is_decided_from_all_the_stems(cluster, stems, tiles, assert_same, options):
    folder = tiles(stems, "csv", 2)
    shared = stem_carbon(folder, scheduler=cluster.client, **options)
    assert_same(shared, stem_carbon(folder, **options))
    assert not _client_read_a_tile(shared)
    assert cluster.client.status == "running"


def test_tiles_that_would_each_be_read_differently(cluster, tmp_path, assert_same):
    """Alone, the first would take y = -99 for missing and NA for no plot, and the last would stop at 1,250."""
    (tmp_path / "1.csv").write_text("plot,sp,dbh,x,y,area_m2\nNA,sugar maple,30,1,-99,\nNA,red oak,20,2,5,\n")
    (tmp_path / "2.csv").write_text("plot;sp;dbh;x;y\nNB;sugar maple;22,5;1;-120\nNB;red oak;?;2;-999\n")
    (tmp_path / "3.csv").write_text("plot,sp,dbh,x,y\n")
    (tmp_path / "4.csv").write_text("plot,sp,dbh,x,y\nNB,red oak,12.5,3,-60\nNB,red oak,broken,3,-50\n")
    shared = stem_carbon(tmp_path, scheduler=cluster.client)
    assert not _client_read_a_tile(shared)
    assert_same(shared, stem_carbon(tmp_path), per_row=True)
    assert shared.plots["plot"].tolist() == ["NA", "NB"]
    assert (shared.summary["n_trees"], shared.summary["n_unmapped"]) == (4, 0)


def test_a_cruise_whose_plots_span_tiles(cluster, stems, tiles, assert_same):
    cruise = stems.drop(columns=["x", "y"]).assign(
        plot=np.arange(len(stems)) % 70,
        distance=stems.y / 20,
        azimuth=stems.y * 3,
        plot_area=np.where(stems.dbh < 15, 150, 400),
    )
    folder = tiles(cruise, "csv", 2)
    shared = stem_carbon(folder, scheduler=cluster.client, uncertainty=True)
    assert not _client_read_a_tile(shared)
    assert_same(shared, stem_carbon(folder, uncertainty=True))


def test_one_geoparquet_file_is_cut_up(cluster, stems, tmp_path, assert_same):
    points = gpd.points_from_xy(stems.x.fillna(0) + 747_000, stems.y + 4_308_000, crs=32617)
    file = tmp_path / "stems.parquet"
    gpd.GeoDataFrame(stems.drop(columns=["x", "y"]), geometry=points).to_parquet(file, row_group_size=200)
    log = cluster.client.get_task_stream()
    shared = stem_carbon(file, scheduler=cluster.client)
    assert len({task["worker"] for task in cluster.client.get_task_stream()[len(log) :]}) == 2
    assert_same(shared, stem_carbon(file), per_row=True)


def test_a_data_frame_stays_here(cluster, stems):
    result = stem_carbon(stems, scheduler=cluster.client)
    assert (
        "scheduler cannot split the stems DataFrame, so this machine does all the work. "
        "Save the stems as Parquet, or as several tiles."
    ) in result.warnings
    assert result.summary["n_trees"] == ((stems.status == "alive") & (stems.dbh > 0)).sum()


def test_the_command_writes_every_layer_from_a_relative_path(cluster, stems, tiles, cli, tmp_path, monkeypatch):
    tiles(stems, "csv", 2)
    monkeypatch.chdir(tmp_path)
    outcome = cli("stems", "csv", "--scheduler", cluster.address, "-o", "out.gpkg", "--json")
    for layer in ("trees", "excluded"):
        assert pyogrio.read_info("out.gpkg", layer)["features"] == outcome.json[f"n_{layer}"] > 0
    assert all(line.startswith(("warning: ", "progress: ")) for line in outcome.err.splitlines())
    clients = cluster.client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.clients))
    assert not [name for name in clients if "gistools" in name]


def test_the_workers_make_no_pass_for_a_layer_that_is_not_written(cluster, stems, tiles, cli, tmp_path, monkeypatch):
    queries, stacked = [], StemCluster.stacked
    monkeypatch.setattr(StemCluster, "stacked", lambda *given: queries.append(given[1]) or stacked(*given))
    options = ["--scheduler", cluster.address, "--write", "species", "-o", tmp_path / "out.csv"]
    assert cli("stems", tiles(stems[["species", "dbh"]][:9], "parquet", 1), *options).code == 0
    assert any("AS largest" in query for query in queries)
    assert not any("GROUP BY scientific_name, _class" in query for query in queries)


def test_a_fault_in_a_tile_is_the_usual_error(cluster, stems, tiles, cli, tmp_path):
    folder = tiles(stems, "csv")
    with (folder / "tile_1.csv").open("a") as file:
        file.write("1,Acer rubrum,10,9,alive,1,1,one,more\n")
    alone = cli("stems", folder, "-o", tmp_path / "out.gpkg")
    shared = cli("stems", folder, "--scheduler", cluster.address, "-o", tmp_path / "out.gpkg")
    assert shared.code == 2
    assert shared.err.splitlines()[-1] == alone.err.splitlines()[-1]
    assert f"error: Line 302 of {folder / 'tile_1.csv'} has 9 fields" in shared.err


def test_a_unit_that_only_one_tile_gives_away(cluster, stems, tiles):
    folder = tiles(stems.assign(dbh=stems.dbh.mask(stems.index == 700, 2500)), "parquet")
    with pytest.raises(InputError, match="reaches 2,500, and no tree is that many cm thick"):
        stem_carbon(folder, scheduler=cluster.client)


def test_tiles_of_a_known_layout_with_a_joined_table(cluster, tmp_path, assert_same):
    header = "Stand_ID,Plot_ID,History,Species,DBH\n"
    (tmp_path / "1.csv").write_text(header + "A,1,1,DF,12\nB,1,8,DF,20\n")
    (tmp_path / "2.csv").write_text(header + "A,2,1,PP,14\nB,1,1,DF,3\n")
    stands = pd.DataFrame({"Stand_ID": ["A", "B"], "Variant": "CR", "Basal_Area_Factor": 20, "Num_Plots": 3})
    shared = stem_carbon(tmp_path, join=stands, scheduler=cluster.client)
    assert_same(shared, stem_carbon(tmp_path, join=stands))
    assert shared.summary["n_plots"] == 6
