"""Cells and plots of published stem maps, against an independent calculation."""

import math

import geopandas as gpd
import pandas as pd
import pytest

import gistools


@pytest.fixture(scope="module")
def scbi(real_data):
    return gistools.stem_carbon(
        real_data / "scbi/scbi.stem2.rdata",
        species_table=real_data / "scbi/scbi.spptable.csv",
        dbh_unit="mm",
        equations="lambert2005",
        extent=(0, 0, 400, 640),
        crs="EPSG:26917",
        origin=(747386.56, 4308505.53),
        azimuth=-1.42,
    )


def test_scbi_subplots_and_hectares(scbi):
    first = scbi.subplots.iloc[0]
    assert (len(scbi.subplots), first.n_trees) == (640, 65)
    assert (round(first.woody_kg, 3), round(first.c_species_kg, 3)) == (8955.417, 4217.048)
    assert (len(scbi.hectares), (scbi.hectares.coverage == 1).sum()) == (28, 24)
    assert round(scbi.hectares.c_species_kg[0] / 1000, 3) == 90.629


def test_scbi_subplots_lie_on_the_surveyed_quadrats(scbi, real_data):
    quadrats = gpd.read_file(real_data / "scbi/20m_grid.shp")
    shared = scbi.subplots[["subplot_id", "geometry"]].overlay(quadrats[["geometry"]], keep_geom_type=True)
    shares = (shared.area / 400).groupby(shared.subplot_id)
    assert shares.sum().mean() > 0.99
    # The origin is that of the plot's outline. The quadrats start 1.4 m from it, at an azimuth of -1.33.
    assert round(shares.max().mean(), 3) == 0.942


def test_scbi_trees_summed_to_its_hectares_again(scbi):
    # North-east first, so that a stem on a shared edge goes where the grid puts it.
    summed = gistools.aggregate(scbi, scbi.hectares[["geometry"]][::-1])[::-1]
    assert summed.n_trees.tolist() == scbi.hectares.n_trees.tolist()
    assert summed.c_species_t_ha.tolist() == pytest.approx(scbi.hectares.c_species_t_ha.tolist())


def test_fraser_has_a_grid_for_each_plot(real_data):
    [file] = (real_data / "fraser").glob("*.csv")
    result = gistools.stem_carbon(file, column={"dbh": "DBH_18"}, crs="EPSG:26913")
    assert result.summary["n_trees"] == 2044
    for layer in (result.plots, result.subplots, result.hectares):
        assert (layer.groupby("plot").woody_kg.sum() / 1000).round(3).to_dict() == {
            "B2": 65.765,
            "C3": 68.990,
            "D2": 42.427,
        }


def test_fraser_in_2004(real_data):
    [file] = (real_data / "fraser").glob("*.csv")
    trees = gistools.attach_carbon(file, column={"dbh": "DBH_04"}, equations="ung2008")
    assert round(trees.c_species_kg.sum() / 1000, 1) == 383.0


def test_boreas_takes_its_window(real_data):
    result = gistools.stem_carbon(real_data / "boreas/boreasSA.rda", species="Populus tremuloides")
    assert (result.summary["n_trees"], result.summary["area_ha"]) == (294, 0.3)
    assert round(result.subplots.woody_kg.sum(), 2) == 52533.76


def test_harvard_forest_in_feet(real_data):
    file = real_data / "lyford/hf032-01-tree.csv"
    result = gistools.stem_carbon(file, column={"dbh": "dbh11", "status": "cond11"}, xy_unit="ft", boundary="hull")
    assert result.subplots.n_trees.sum() == result.summary["n_trees"] == 2406
    assert result.trees.geometry.x.tolist() == pytest.approx((result.trees.xsite * 0.3048).tolist())
    # The tract has 2.88 ha, and is not convex.
    assert 2.88 < result.summary["area_ha"] < 3.6


def test_lyford_nested_plots(real_data):
    centres = pd.DataFrame(
        {"plot": ["LF1", "LF2", "LF3"], "lat": [42.53065, 42.53128, 42.53008], "lon": [-72.18346, -72.18271, -72.18246]}
    )
    result = gistools.stem_carbon(real_data / "lyford/LyfordAllPlots.csv", plot_radius="13,20@20", plots=centres)
    trees, plots = result.trees.to_crs(32618), result.plots.set_index("plot").to_crs(32618)
    assert (len(trees), len(plots)) == (135, 3)
    from_centre = trees.distance(plots.centroid[trees.Site], align=False)
    assert from_centre.tolist() == pytest.approx(trees.Distance.tolist(), abs=0.01)
    area_m2 = math.pi * (trees.dbh_cm >= 20).map({True: 20, False: 13}) ** 2
    expected = (trees.c_species_kg * 10 / area_m2).groupby(trees.Site).sum()
    assert plots.c_species_t_ha.to_dict() == pytest.approx(expected.to_dict())
    assert result.summary["mean_c_species_t_ha"] == pytest.approx(expected.mean())
