import math

import pandas as pd
import pytest
import shapely
from pyproj import Geod

from gistools import InputError, OptionError, stem_carbon
from gistools.plots.options import PlotOptions
from gistools.stems.options import CompareOptions


def said(result, words):
    return any(words in warning for warning in result.warnings)


def test_neither_coordinates_nor_area(laid_out):
    result = laid_out(columns={"dbh": [10, 20]})
    assert [result.summary[key] for key in ("woody_t", "area_ha", "c_species_t_ha")] == [0.2, None, None]
    assert result.layers == ["stems", "summary", "run"]
    assert said(result, "Give plot_area")


def test_an_area_from_the_option_or_the_column(laid_out):
    columns = {"plot": ["a", "a", "b"], "plot_area": [400, None, 100]}
    own = laid_out(columns=columns)
    assert own.plots.woody_t_ha.tolist() == pytest.approx([5, 10])
    assert (own.summary["woody_t_ha"], own.summary["mean_woody_t_ha"]) == pytest.approx((6, 7.5))
    given = laid_out(columns=columns, plot_area=1000)
    assert given.plots.woody_t_ha.tolist() == pytest.approx([2, 1])
    assert said(given, "plot_area is used in place of plot_area")
    with pytest.raises(InputError, match="no area for plot b"):
        laid_out(columns=columns | {"plot_area": [400, 400, None]})


@pytest.mark.parametrize(
    ("columns", "options", "trees_ha"),
    [
        ({}, {"plot_radius": "5,10@20"}, [1e4 / math.pi / 25, 1e4 / math.pi / 100]),
        ({}, {"baf": 2}, [2 / math.pi / 0.05**2, 2 / math.pi / 0.1**2]),
        ({"expansion": [50, 10]}, {}, [50, 10]),
        ({"plot_area": [100, 400]}, {}, [100, 25]),
    ],
)
def test_unequal_weights_serve_per_hectare_values_only(laid_out, columns, options, trees_ha):
    columns = columns | {"dbh": [10, 20], "species": ["Pinus", "Acer"]}
    result = laid_out([(-3, 1), (2, 2)], columns, **options)
    assert result.stems.trees_ha.tolist() == pytest.approx(trees_ha)
    plot = result.plots.iloc[0]
    assert (plot.woody_kg, plot.woody_t_ha) == pytest.approx((200, sum(trees_ha) / 10))
    assert plot.gymnosperm_share == pytest.approx(trees_ha[0] / sum(trees_ha))
    assert result.summary["c_species_t_ha"] == pytest.approx(0.048 * sum(trees_ha))
    assert "subplots" not in result.layers
    assert said(result, "trees represent different areas")


def test_nested_radii_exclude_stems_beyond_their_circle(laid_out):
    columns = {"dbh": [19.9, 19.9, 20, 20, 4], "distance": [13, 13.1, 20, 20.1, 1], "azimuth": [10, 10, 33, 90, 0]}
    result = laid_out(columns=columns, plot_radius="13@5,20@20")
    outside = "outside the plot radius"
    assert result.stems.reason.tolist() == ["", outside, "", outside, "below the plot's smallest diameter"]


def test_one_radius_gives_cells_clipped_to_the_circle(laid_out):
    result = laid_out(columns={"distance": [20, 20, 0, 20], "azimuth": [0, 90, None, 225]}, plot_radius=20)
    assert result.stems.subplot.tolist() == [4, 4, 4, 1]
    assert result.subplots.area_m2.tolist() == pytest.approx([100 * math.pi] * 4, rel=1e-4)
    assert result.plots.area_m2[0] == pytest.approx(400 * math.pi)


def test_an_area_without_an_outline_gives_no_cells(laid_out):
    result = laid_out([(3, 4)], plot_area=500)
    assert "subplots" not in result.layers
    assert said(result, "outlines are unknown")
    with pytest.raises(OptionError, match="--subplots needs coordinates"):
        laid_out(columns={"dbh": [10]}, subplots=shapely.box(0, 0, 9, 9))


def test_centres_place_stems_by_distance_and_azimuth(laid_out):
    plots = pd.DataFrame({"plot": ["a", "b", "c"], "lon": [-72.18, -70.0, -71.0], "lat": [42.53, 46.0, 44.0]})
    result = laid_out(
        columns={"plot": ["a", "b"], "distance": [10, 5], "azimuth": [70, 200]}, plots=plots, plot_radius=10
    )
    lon, lat, _ = Geod(ellps="WGS84").fwd(plots.lon[:2], plots.lat[:2], [70, 200], [10, 5])
    assert [*result.stems.geometry.x, *result.stems.geometry.y] == pytest.approx([*lon, *lat], abs=2e-8)
    assert result.plots.n_trees.tolist() == [1, 1, 0]
    assert result.plots.geometry[2].centroid.coords[0] == pytest.approx((-71, 44))


def test_centres_of_stems_that_are_on_the_map(laid_out):
    plots = pd.DataFrame({"plot": ["a", "b"], "easting": [747000, 748000], "northing": [4308000, 4308000]})
    points = [(747003, 4308004), (748006, 4308009)]
    result = laid_out(points, {"plot": ["a", "b"]}, plots=plots, plot_radius=10, crs=26917)
    assert result.stems.reason.tolist() == ["", "outside the plot radius"]
    assert result.stems.geometry[0].coords[0] == points[0]


STRATA = pd.DataFrame({"plot": list("abcde"), "stratum": list("xxxyy"), "stratum_area_ha": [10, 10, 10, 30, 30]})
CRUISE = {"plot": list("aabbbbdeee")}


def test_the_mean_and_the_stratified_total(laid_out):
    # The plots hold 2, 4, 0, 1 and 3 t/ha. Student's t is 2.776445 on 4 degrees of freedom and 3.182446 on 3.
    result = laid_out(columns=CRUISE, plots=STRATA, plot_area=1000)
    error = math.sqrt(10**2 * 4 / 3 + 30**2 * 2 / 2)
    expected = {
        "n_plots": 5,
        "mean_woody_t_ha": 2,
        "mean_woody_high_t_ha": 2 + 2.776445 * math.sqrt(2.5 / 5),
        "stratified_woody_t": 80,
        "stratified_woody_se_t": error,
        "stratified_woody_high_t": 80 + 3.182446 * error,
        "stratified_c_species_t_ha": 0.96,
    }
    assert {key: result.summary[key] for key in expected} == pytest.approx(expected)
    assert result.strata[["stratum", "n_plots", "area_ha", "woody_t"]].values.tolist() == [
        ["x", 3, 10, pytest.approx(20)],
        ["y", 2, 30, pytest.approx(60)],
    ]


def test_a_stratum_of_one_plot_gives_no_interval(laid_out):
    result = laid_out(columns={"plot": list("aad")}, plots=STRATA[:4], baf=2)
    assert result.summary["stratified_woody_t"] > 0
    assert result.summary["stratified_woody_low_t"] is None
    assert said(result, "Stratum y has fewer than two plots")


@pytest.mark.parametrize(
    ("plots", "message"),
    [
        (STRATA[1:], "Plot a has stems but is not in"),
        (pd.concat([STRATA, STRATA[:1]]), "lists plot a more than once"),
        (STRATA.assign(stratum_area_ha=[10, 11, 10, 30, 30]), "gives 10 and 11 as the area of stratum x"),
        (STRATA.drop(columns="plot"), "has no column plot"),
        (STRATA.assign(lon=[1, 2, None, 4, 5], lat=5), "Row 3 .* has no readable x of the centre"),
    ],
)
def test_a_bad_list_of_plots_is_refused(laid_out, plots, message):
    with pytest.raises(InputError, match=message):
        laid_out(columns=CRUISE, plots=plots, plot_area=1000)


def test_a_plot_list_may_keep_the_zeros_that_the_stems_lost(laid_out):
    plots = pd.DataFrame({"plot": ["01", "02", "03"]})
    result = laid_out(columns={"plot": [1, 2, 2]}, plots=plots, plot_area=400)
    assert result.plots.n_trees.tolist() == [1, 2, 0]


def test_two_spellings_of_a_stratum_do_not_double_its_area():
    stems = pd.DataFrame({"plot": ["a", "b"], "species": "Acer", "dbh": 30})
    plots = pd.DataFrame({"plot": ["a", "b"], "stratum": ["forêt", "Foret"], "stratum_area_ha": 120})
    with pytest.raises(InputError, match="strata forêt and Foret, with the same area"):
        stem_carbon(stems, plots=plots, plot_area=400)


@pytest.mark.parametrize(
    ("group", "name", "typed"),
    [(PlotOptions, "plot_radius", "13.0,20.0@20.0"), (CompareOptions, "against", "xing2019+ung2008,nsvb")],
)
def test_the_record_spells_a_nested_option_as_it_is_typed(workspace, group, name, typed):
    workspace.record_options(group.pick({name: typed}))
    assert workspace.run_record()[f"option.{name}"] == typed
