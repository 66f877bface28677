"""`estimate` on published FIADB extracts."""

import pytest

import gistools

HA_AN_ACRE = 0.40468564224


def approx(expected):
    return pytest.approx(expected, rel=1e-4)


def totals(result):
    return result.estimates.query("area_type == 'total'").set_index("attribute")


@pytest.fixture(scope="module")
def rhode_island(real_data):
    names = "c_total,c_live_ag,c_live_bg,c_dead_wood,c_litter,c_soil,c_tree_ag,volume,trees,basal_area"
    changes = "mortality_volume,removals_volume,growth_volume"
    return gistools.estimate_inventory(real_data / "fia" / "RI_nsvb_2025", attributes=[names, changes], evalid=441801)


@pytest.mark.parametrize(
    ("attribute", "total", "error_pct"),
    [
        ("c_total", 43_045_807, 3.7697),
        ("c_live_ag", 12_420_221, 4.9527),
        ("c_live_bg", 2_282_062, 5.2032),
        ("c_dead_wood", 2_604_031, 5.9555),
        ("c_litter", 2_341_324, 4.0340),
        ("c_soil", 23_398_170, 3.7415),
        ("volume", 25_662_421, 5.8820),
        ("mortality_volume", 178_989, 22.6455),
        ("removals_volume", 70_225, 37.1769),
        # pyfia 1.7.0 with tree_type="al5", which is trees of 5 inches and over.
        ("growth_volume", 386_432.23, 23.1045),
    ],
)
def test_totals_and_their_errors(rhode_island, attribute, total, error_pct):
    found = totals(rhode_island).loc[attribute]
    assert [found.total, found.total_se_pct] == approx([total, error_pct])
    assert rhode_island.estimates.query("area_type == 'county' and attribute == @attribute").total.sum() == approx(
        total
    )


def test_a_value_per_hectare(rhode_island):
    assert list(totals(rhode_island).loc["c_tree_ag", ["per_ha", "per_ha_se_pct"]]) == approx([82.030, 3.9012])


def test_the_figures_of_rfias_readme(rhode_island):
    found = totals(rhode_island).loc[["trees", "basal_area"]]
    assert list((found.per_ha * HA_AN_ACRE / [1, 0.3048**2]).round()) == [427, 122]
    assert list(found.per_ha_se_pct.round(2)) == [6.63, 3.06]


def test_private_land_in_every_year(real_data):
    fiadb = real_data / "fia" / "RI_nsvb_2025"
    found = totals(gistools.estimate_inventory(fiadb, attributes="c_tree_ag", by="owner", evalid="all"))
    private = found.query("owner == 'Private'")
    assert list(private.end_year) == list(range(2013, 2019))
    assert [private.total.iloc[-1], private.total_se_pct.iloc[-1]] == approx([8_383_684, 6.5549])


def test_evalidators_own_figures(real_data):
    fiadb = real_data / "fia" / "RI_datamart_2025_noTREE"
    forest = totals(gistools.estimate_inventory(fiadb, attributes="forest_area,c_litter,c_soil", evalid=442401))
    assert (forest.total["forest_area"] / HA_AN_ACRE, forest.n_plots["forest_area"]) == (approx(377_491.6), 132)
    assert list(forest.per_ha[["c_litter", "c_soil"]] * HA_AN_ACRE) == approx([6.389466, 63.56611])
    timberland = gistools.estimate_inventory(fiadb, attributes="forest_area", evalid=442401, land="timberland")
    assert timberland.summary["forest_area_ha"] / HA_AN_ACRE == approx(357_475.5)
