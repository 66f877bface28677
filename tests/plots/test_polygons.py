import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import gistools
from gistools import InputError, OptionError
from gistools.plots.point_in_polygon import PolygonIndex

EAST, WEST = shapely.box(20, 0, 60, 20), shapely.box(0, 0, 20, 20)
POINTS = [(5, 5), (20, 10), (60, 20), (70, 5)]


def said(result, words):
    return any(words in warning for warning in result.warnings)


def on_the_map(geometries):
    return gpd.GeoSeries(geometries, crs=26917).translate(747000, 4308000)


@pytest.fixture
def trees(masses):
    return gpd.GeoDataFrame(
        {"dbh_cm": 20.0, "division": "angiosperm", **masses}, range(4), geometry=on_the_map(shapely.points(POINTS))
    )


def test_own_subplots_keep_their_columns_and_the_first_takes_a_shared_edge(laid_out):
    columns = {"name": ["east", "west"], "N_trees": [7, 8], "_id": [9, 9], 'it\'s "x"': [1, 2]}
    result = laid_out(POINTS, subplots=gpd.GeoDataFrame(columns, geometry=[EAST, WEST]))
    assert result.stems.subplot.tolist() == [2, 1, 1, 0]
    assert result.stems.reason[3] == "outside the subplots"
    assert result.subplots.iloc[0, :8].to_dict() == {
        "subplot_id": 1,
        "name": "east",
        "input_N_trees": 7,
        "_id": 9,
        'it\'s "x"': 1,
        "area_m2": 800,
        "coverage": 1,
        "n_trees": 2,
    }
    assert (result.summary["area_ha"], result.hectares.n_trees.tolist()) == (0.12, [3])


def test_own_subplots_are_clipped_to_the_extent(laid_out):
    result = laid_out([(5, 5), (30, 5), (30, 30), (50, 5)], subplots=gpd.GeoSeries([EAST, WEST]), extent=(0, 0, 40, 40))
    assert result.subplots.coverage.tolist() == [0.5, 1]
    assert result.stems.reason.tolist() == ["", "", "", "outside the boundary"]
    assert (result.summary["n_unmapped"], result.hectares.n_trees.tolist()) == (1, [3])


def test_own_subplots_of_several_plots(laid_out):
    points, plots = [(5, 5), (25, 5), (5, 5), (25, 5)], {"plot": ["a", "a", "b", "b"]}
    assert laid_out(points, plots, subplots=gpd.GeoSeries([EAST, WEST])).stems.subplot.tolist() == [2, 1, 4, 3]
    named = laid_out(points, plots, subplots=gpd.GeoDataFrame({"plot": ["b", "a"]}, geometry=[EAST, WEST]))
    assert named.stems.subplot.tolist() == [1, 0, 0, 2]
    assert named.subplots["plot"].tolist() == ["a", "b"]


def test_overlaps_are_reported_and_unequal_weights_refused(laid_out):
    assert said(laid_out(POINTS, subplots=gpd.GeoSeries([EAST, shapely.box(0, 0, 40, 20)])), "overlap, by 25%")
    with pytest.raises(OptionError, match="Leave out --subplots"):
        laid_out(POINTS, subplots=WEST, baf=2)


@pytest.mark.parametrize("n_points", [0, 200_000])
def test_the_index_agrees_with_testing_every_polygon(n_points):
    random = np.random.default_rng(3)
    triangles = shapely.polygons(random.integers(0, 40, (25, 3, 2)))
    ring = shapely.Point(20, 20).buffer(15).difference(shapely.Point(20, 20).buffer(9))
    polygons = np.array([shapely.Polygon(), *triangles[shapely.area(triangles) > 0], ring])
    points = np.concatenate([random.integers(-5, 45, (2000, 2)), random.uniform(-5, 45, (3000, 2)), [[1e12, -1e12]]])
    holds = shapely.dwithin(polygons[:, None], shapely.points(points), 1e-6)
    expected = np.where(holds.any(axis=0), holds.argmax(axis=0) + 1, 0)
    assert PolygonIndex(polygons, 1e-6, n_points).find(*points.T).tolist() == expected.tolist()


def test_aggregate_keeps_the_polygons_rows_index_columns_and_crs(trees):
    stands = gpd.GeoDataFrame({"woody_kg": [1, 2, 3], 7: list("abc")}, geometry=on_the_map([EAST, WEST, None]))
    stands = stands.set_axis(["b", "b", "a"]).rename_geometry("outline")
    trees.loc[0, "c_species_kg"] = None
    with pytest.warns(gistools.DataWarning) as caught:
        summed = gistools.aggregate(trees, stands)
    assert "Trees left out: 1 outside the polygons, 1 without carbon." in [str(w.message) for w in caught]
    pd.testing.assert_frame_equal(summed.iloc[:, :3], stands.rename(columns={"woody_kg": "input_woody_kg"}))
    assert (summed.crs, summed.geometry.name) == (stands.crs, "outline")
    assert (summed.n_trees.tolist(), summed.area_m2.tolist()) == ([2, 0, 0], [800, 400, 0])
    assert summed.woody_t_ha.tolist() == pytest.approx([2.5, 0, np.nan], nan_ok=True)


@pytest.mark.parametrize("name", ["dbh_cm", "woody_kg"])
def test_aggregate_warns_of_a_summed_tree_that_lacks_a_number(trees, name):
    trees[name] = ["20 cm", "20", "20", None]
    with pytest.warns(gistools.GistoolsWarning, match=f"{name} is not a number for 1 of the trees with carbon"):
        gistools.aggregate(trees, on_the_map([EAST, WEST]))


def test_aggregate_gives_only_the_columns_that_the_trees_support(trees):
    summed = gistools.aggregate(trees[["c_species_kg", "geometry"]], on_the_map([WEST]))
    assert list(summed)[1:] == [
        "area_m2",
        "coverage",
        "n_trees",
        "trees_ha",
        "c_species_kg",
        "c_species_t_ha",
        "co2e_t_ha",
    ]
    with pytest.raises(InputError, match="no column c_species_kg"):
        gistools.aggregate(trees[["dbh_cm", "geometry"]], on_the_map([WEST]))
    with pytest.raises(InputError, match="holds no polygon"):
        gistools.aggregate(trees, trees)


def load(db, name, frame):
    db.register("_frame", frame.to_wkb())
    geom = "ST_GeomFromWKB(geometry)" if frame.crs is None else f"ST_SetCRS(ST_GeomFromWKB(geometry), '{frame.crs}')"
    db.execute(f"CREATE OR REPLACE TABLE {name} AS SELECT * EXCLUDE (geometry), {geom} AS geom FROM _frame")
    db.unregister("_frame")


@pytest.mark.parametrize(("trees_crs", "crs"), [(26917, 4269), (26917, 3857), (26917, 2283), (4269, 4269)])
def test_sql_and_python_agree_on_true_areas_in_any_crs(db, trees, trees_crs, crs):
    stands = gpd.GeoDataFrame(geometry=on_the_map([EAST, WEST]))
    true_m2 = [abs(Geod(ellps="GRS80").geometry_area_perimeter(shape)[0]) for shape in stands.to_crs(4269).geometry]
    trees, stands = trees.drop(index=1 if trees_crs == 4269 else []).to_crs(trees_crs), stands.to_crs(crs)
    summed = gistools.aggregate(trees, stands)
    assert summed.area_m2.tolist() == pytest.approx(true_m2, rel=2e-4)
    assert summed.n_trees.tolist() == [len(trees) - 2, 1]
    load(db, "trees", trees)
    load(db, "stands", stands)
    in_sql = db.sql("SELECT * EXCLUDE (geom) FROM carbon_by_polygon('trees', 'stands')").df()
    pd.testing.assert_frame_equal(in_sql, pd.DataFrame(summed.drop(columns="geometry")))


@pytest.mark.parametrize("extent", [None, (-3, 0, 55, 20)])
def test_carbon_grid_gives_the_subplots_of_the_job(db, laid_out, masses, extent):
    points = [*POINTS, (-0.5, 20.5), (5, 5)]
    hostile = dict.fromkeys(
        ["extent", "size_m", "trees", "_x", "_id", "_all", "_crs", "_point", "n_trees", "area_m2"], 1
    )
    columns = {"dbh_cm": 20.0, "division": "angiosperm", **masses, **hostile, "c_species_kg": [48] * 5 + [None]}
    load(db, "trees", gpd.GeoDataFrame(columns, geometry=shapely.points(points)))
    in_sql = db.sql(
        f"SELECT * EXCLUDE (geom) FROM carbon_grid('trees', 20, extent := {list(extent) if extent else 'NULL'})"
    )
    subplots = laid_out(points[:5], extent=extent).subplots
    pd.testing.assert_frame_equal(in_sql.df(), pd.DataFrame(subplots.drop(columns="geometry")))


def test_carbon_by_polygon_keeps_hostile_columns(db, trees):
    load(db, "trees", trees)
    columns = {"_id": [5, 5], "_input": [1, 2], "polygons": [0, 0], "area_m2": [1, 2], "c_total_t_ha": [3, 4]}
    load(db, "stands", gpd.GeoDataFrame(columns, geometry=on_the_map([WEST, EAST])))
    rows = db.sql(
        "SELECT _input, input_area_m2, input_c_total_t_ha, area_m2, n_trees FROM carbon_by_polygon('trees', 'stands')"
    )
    assert rows.fetchall() == [(1, 1, 3, 400, 2), (2, 2, 4, 800, 1)]


@pytest.mark.parametrize(
    ("change", "call", "message"),
    [
        (lambda trees: trees.to_crs(4326), "", "needs true metres"),
        (lambda trees: trees.to_crs(3857), "", "needs true metres"),
        (lambda trees: trees.to_crs(2283), "", "needs true metres"),
        (lambda trees: trees.to_crs(4326).set_crs(None, allow_override=True), "", "look like degrees"),
        (lambda trees: trees, ", 0.001", "over the limit of 5000000"),
        (lambda trees: trees, ", 0", "above zero"),
        (lambda trees: trees, ", extent := [0, 0, 5]", "must be .xmin, ymin, xmax, ymax"),
    ],
)
def test_carbon_grid_refuses_what_it_cannot_get_right(db, trees, change, call, message):
    load(db, "trees", change(trees))
    with pytest.raises(Exception, match=message):
        db.sql(f"FROM carbon_grid('trees'{call})").fetchall()


def test_the_command(cli, tmp_path, trees):
    trees.to_file(tmp_path / "both.gpkg", layer="trees")
    gpd.GeoDataFrame({"name": ["e", "w"]}, geometry=on_the_map([EAST, WEST])).to_file(
        tmp_path / "both.gpkg", layer="stands"
    )
    summary = cli("aggregate", *[tmp_path / "both.gpkg"] * 2, "-o", tmp_path / "out.gpkg", "--json").json
    assert [summary[key] for key in ("n_trees", "n_outside", "area_ha", "woody_t")] == [3, 1, 0.12, 0.3]
    written = gpd.read_file(tmp_path / "out.gpkg", layer="polygons")
    assert (written.name.tolist(), written.n_trees.tolist(), written.crs) == (["e", "w"], [2, 1], "EPSG:26917")


def test_enough_trees_for_the_raster(masses):
    x, y = np.random.default_rng(1).integers(0, 700, (2, 200_000)) / 10
    summed = gistools.aggregate(pd.DataFrame({"x": x, "y": y, **masses}), gpd.GeoSeries([EAST, WEST]))
    assert summed.n_trees.tolist() == [((x >= 20) & (x <= 60) & (y <= 20)).sum(), ((x < 20) & (y <= 20)).sum()]


def test_aggregate_refuses_local_trees_for_polygons_on_the_map():
    local = pd.DataFrame({"x": [1.0], "y": [1.0], "c_species_kg": [48.0]})
    with pytest.raises(InputError, match=r"No tree of .* and the trees DataFrame has no CRS"):
        gistools.aggregate(local, on_the_map([WEST]))
