"""A cruise summed to stands that are polygons. The plots are simulated."""

import warnings

import geopandas as gpd
import pandas as pd
import pytest
from shapely import box

import gistools
from gistools.core.errors import GistoolsError

X, Y = 686_000, 5_018_000
TREES = pd.DataFrame({"plot": [1, 2, 3, 5], "species": "Acer rubrum", "dbh_cm": [20, 30, 25, 40]})
# Plot 2 is on the edge of two stands, plot 4 is treeless, and plot 5 is in no stand.
PLOTS = pd.DataFrame(
    {"plot": [1, 2, 3, 4, 5], "easting": [X + x for x in (50, 100, 150, 350, 900)], "northing": Y + 50}
)


def stands(*strips):
    """Each is 100 m tall, so 100 m of width is a hectare."""
    polygons = [box(X + west, Y, X + east, Y + 100) for _, west, east in strips]
    return gpd.GeoDataFrame({"Stand": [name for name, *_ in strips]}, geometry=polygons, crs=26917)


STANDS = stands(("a", 0, 100), ("b", 100, 200), ("b", 200, 400), ("bare", 350, 600))


def run(trees=TREES, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = gistools.stem_carbon(trees, **{"baf": 2, "stands": STANDS} | options)
    return result, " ".join(str(warning.message) for warning in caught)


@pytest.fixture(scope="module")
def by_place():
    return run(plots=PLOTS, crs=26917)


def test_each_stand_has_its_area_and_the_mean_of_its_plots(by_place):
    result, _ = by_place
    one, two, three, treeless, _outside = result.plots.c_species_t_ha
    strata = result.strata
    assert (strata.stratum.tolist(), strata.n_plots.tolist()) == (["a", "b", "bare"], [2, 2, 0])
    assert strata.area_ha.tolist() == (strata.area / 1e4).tolist() == pytest.approx([1, 3, 2])
    assert strata.c_species_t.tolist() == pytest.approx([(one + two) / 2, 3 * three / 2, float("nan")], nan_ok=True)
    assert (treeless, strata.crs, result.summary["strata_area_ha"]) == (0, 26917, pytest.approx(4))
    assert result.summary["stratified_c_species_t"] == pytest.approx(strata.c_species_t.sum())
    errors = abs(one - two) / 2, 3 * three / 2
    assert result.summary["stratified_c_species_se_t"] == pytest.approx((errors[0] ** 2 + errors[1] ** 2) ** 0.5)


def test_what_counts_nowhere_or_once_is_named(by_place):
    for words in ("Plot 5 lies in no polygon", "Stand bare of", "overlap, by 7.7%", "are named b"):
        assert words in by_place[1]


def test_stands_in_degrees_hold_the_plots_of_mapped_trees(by_place):
    trees = TREES.assign(x=[X + 50, X + 60, X + 150, X + 900], y=Y + 50)
    strata = run(trees, crs=26917, stands=STANDS.to_crs(4326))[0].strata
    assert (strata.n_plots.tolist(), strata.crs) == ([2, 1, 0], 4326)
    assert strata.c_species_t[0] == pytest.approx(by_place[0].strata.c_species_t[0], rel=1e-3)


def test_plots_without_a_place_are_matched_by_name(by_place):
    result, warned = run(plots=pd.DataFrame({"plot": [1, 2, 3, 4, 5], "stratum": ["A", "A", "b", "b", "bare"]}))
    assert result.strata.c_species_t[:2].tolist() == pytest.approx(by_place[0].strata.c_species_t[:2].tolist())
    assert "stratum_area_ha" not in warned
    assert "Stratum bare has fewer than two plots" in warned


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "no position for plot 1"),
        ({"trees": TREES.assign(distance=3, azimuth=9), "baf": None, "plot_radius": 9}, "no position for plot 1"),
        ({"plots": PLOTS}, "the plots are not on the map"),
        ({"plots": PLOTS, "crs": 26918}, "No plot lies in a polygon"),
        ({"trees": TREES.assign(unit="z"), "column": {"stratum": "unit"}}, "Stand z has plots but is not in"),
        ({"trees": TREES.assign(plot=1)}, "needs several sample plots"),
        ({"baf": None}, "needs the plots' area"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(GistoolsError, match=message):
        run(**options)
