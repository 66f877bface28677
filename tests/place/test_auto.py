"""What auto and the default take, wherever the trees stand."""

import math

import pandas as pd
import pytest
from pytest import approx

import gistools

COLUMNS = ["plot", "lon", "lat", "species", "dbh_cm", "height_m", "form", "equation", "root_method"]
# The last two columns are what auto must take.
WORLD = pd.DataFrame(
    [
        ("virginia", -78.1, 38.9, "Quercus alba", 50, 25, None, "nsvb: Quercus alba", "jenkins2003"),
        ("virginia", -78.1, 38.9, "Quercus alba", 50, None, None, "chojnacky2014: Fagaceae, deciduous", "jenkins2003"),
        ("virginia", -78.1, 38.9, "Vitis", 10, None, "tree?!", "chojnacky2014", "jenkins2003"),
        ("virginia", -78.1, 38.9, "Vitis", 10, None, None, "schnitzer2006: lianas", "jenkins2003"),
        ("quebec", -72, 47, "Acer rubrum", 30, 20, None, "ung2008: Acer rubrum, on height", "jenkins2003"),
        ("finland", 25, 62, "Picea abies", 29.4, 18.1, None, "repola2009: Picea abies, on height", "repola2009"),
        ("germany", 10.4, 51.1, "Fagus sylvatica", 45, 30, None, "forrester2017: Fagus sylvatica", "forrester2017"),
        ("germany", 10.4, 51.1, "Betula pendula", 25, None, None, "forrester2017: all hardwoods", "forrester2017"),
        ("japan", 138, 36, "Fagus crenata", 30, None, None, "ishihara2015: all species", "ishihara2015"),
        ("darwin", 131.1, -12.5, "Eucalyptus miniata", 20, None, None, "paul2016: eucalypts", "paul2016"),
        ("turkey", 33, 39, "Pinus nigra", 30, None, None, "chojnacky2014: Pinus", "jenkins2003"),
        ("guiana", -52.7, 4.1, "Ceiba pentandra", 60, None, None, "chave2014: pantropical", "ipcc2019"),
        ("guiana", -52.7, 4.1, "Euterpe oleracea", 15, None, "Tree", "goodman2013: palms", "ipcc2019"),
        ("guiana", -52.7, 4.1, "Unknown", 10, None, "Lianas", "schnitzer2006: lianas", "ipcc2019"),
        ("guiana", -52.7, 4.1, "Rhizophora mangle", 20, None, None, "komiyama2005: mangroves", "komiyama2005"),
        ("guiana", -52.7, 4.1, "Cyathea", 12, 20, None, "tiepolo2002: tree ferns", "ipcc2019"),
        ("guiana", -52.7, 4.1, "Cyathea", 12, None, None, "chave2014: pantropical", "ipcc2019"),
        ("guiana", -52.7, 4.1, "Bambusa vulgaris", 10, 12, None, "chave2014: pantropical", "ipcc2019"),
    ],
    columns=COLUMNS,
)
STEMS = WORLD[COLUMNS[:-2]].rename(columns={"form": "growth_form"})
EUROPE = "species,dbh\nFagus sylvatica,45\nPicea abies,38\nQuercus robur,60\nAbies alba,52\nPinus sylvestris,33\n"


def stand(*species, dbh_cm=30, **columns):
    return pd.DataFrame({"species": species, "dbh_cm": dbh_cm, **columns})


def warned(result, words):
    return [warning for warning in result.warnings if words in warning]


@pytest.fixture(scope="module")
def world():
    return gistools.stem_carbon(STEMS, equations="auto", plot_area=400)


def test_each_plot_takes_the_sets_of_its_place(world):
    trees = world.trees
    assert [taken[: len(wanted)] for taken, wanted in zip(trees.equation, WORLD.equation, strict=True)] == [
        *WORLD.equation
    ]
    assert trees.root_method.tolist() == WORLD.root_method.tolist()
    assert (trees.c_total_kg > 0).all()
    assert world.species.woody_kg.sum() == approx(trees.woody_kg.sum())
    # The biome is the plot's own: temperate in Virginia, boreal in Finland, tropical in French Guiana.
    assert (trees.c_biome_kg / trees.woody_kg)[[0, 5, 11]].tolist() == approx([0.465, 0.500996, 0.462331])


def test_the_tropics_assume_a_stress_index_and_take_the_new_densities(world):
    ceiba = world.trees.iloc[11]
    height_m = math.exp(0.893 + 0.10 + 0.760 * math.log(60) - 0.0340 * math.log(60) ** 2)
    assert (ceiba.height_source, ceiba.height_m) == ("stress", approx(height_m))
    assert ceiba.wood_density_g_cm3 == 0.3089
    assert ceiba.woody_kg == approx(0.0673 * (0.3089 * 60**2 * height_m) ** 0.976)
    assert ceiba.root_kg == approx(0.221 * ceiba.woody_kg)
    assert warned(world, "assumed stress index, -0.1,")
    assert pd.isna(world.trees.height_m[1])


def test_growth_forms_take_their_own_equations_or_a_warning(world):
    trees = world.trees
    assert trees.woody_kg[[3, 13]].round().tolist() == [103, 103]
    assert trees.woody_kg[15] == approx(65.9, abs=0.05)  # as at 12 m
    assert trees.growth_form[[2, 12, 14, 17]].tolist() == ["tree", "palm", "mangrove", "bamboo"]
    assert world.summary["bamboo_as_tree_share"] == approx(trees.woody_kg[17] / trees.woody_kg.sum())
    assert [warning.split(",")[0] for warning in warned(world, "equation for trees")] == ["Tree ferns", "Bamboos"]
    assert warned(world, "No built-in set is from this part of the world")


def test_the_default_is_canadian_only_in_north_america_and_needs_no_plots(world):
    trees = gistools.attach_carbon(STEMS.drop(columns="plot"))
    is_american = WORLD["plot"].isin(["virginia", "quebec"])
    assert set(trees.equation[is_american]) == {
        f"ung2008: {n}" for n in ("Quercus alba", "Acer rubrum", "all hardwoods")
    }
    assert trees.equation[~is_american].tolist() == world.trees.equation[~is_american].tolist()


def test_in_the_united_states_a_warning_gives_the_total_of_auto(world):
    result = gistools.stem_carbon(STEMS[:4], plot_area=400)
    assert result.trees.woody_kg[3] == approx(29.2, abs=0.05)
    assert warned(result, f"{world.trees.c_species_kg[:4].sum() / 1000:.3f} t")
    assert warned(result, "Lianas, with 1.3% of the biomass")
    assert "ung2008 (Canada)" in result.summary["equations_reason"]
    assert "The heights in height_m are not used" in result.summary["equations_reason"]


def test_european_species_of_unknown_place_take_european_equations(cli, tmp_path):
    (tmp_path / "europe.csv").write_text(EUROPE)
    outcome = cli("stems", tmp_path / "europe.csv", "--plot-area", 400, "-o", tmp_path / "trees.csv", "--json")
    assert (outcome.json["equations"], outcome.json["roots"]) == ("forrester2017", "forrester2017")
    assert "By default, gistools chose forrester2017 (Europe)" in outcome.err
    assert outcome.json["woody_t"] == approx(8.766, abs=5e-4)


def test_trees_beyond_the_range_are_flagged():
    species = ["Betula papyrifera"] * 2 + ["Picea mariana"] * 2 + ["Acer rubrum"]
    result = gistools.stem_carbon(stand(*species, dbh_cm=[25, 150, 18, 120, 30]))
    assert result.trees.outside_range.tolist() == [False, True, False, True, False]
    assert warned(result, "2 trees, with 9")


def test_an_unidentified_stand_does_not_stop_and_an_unknown_range_is_no_zero():
    result = gistools.stem_carbon(stand("Unknown"), location="138,36")
    assert (result.summary["country"], result.trees.wood_density_g_cm3[0]) == ("Japan", 0.6)
    assert (result.summary["outside_range_share"], result.summary["unknown_range_share"]) == (None, 1)
    assert warned(result, "the mean of the world's species")


def test_centres_place_a_cruise_and_a_stand_s_mass_selects_its_root_ratio():
    stems = stand("Milicia excelsa", "Milicia excelsa", dbh_cm=[20, 120], plot=["light", "heavy"])
    plots = pd.DataFrame({"plot": ["light", "heavy"], "lon": [24.5, 24.6], "lat": 0.8})
    trees = gistools.stem_carbon(stems, plots=plots, plot_area=400).trees
    assert (trees.root_kg / trees.woody_kg).tolist() == approx([0.825, 0.532])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"location": "51.1,10.4,3"}, "2 numbers"),
        ({"location": "38.9,-178.1"}, "a longitude and then a latitude"),
        ({"location": "-30,40"}, "open sea. Give the longitude first"),
        ({"roots": "ipcc2019", "location": "25,62"}, "only for the tropics and subtropics"),
        (
            {"equations": "repola2009"},
            r"needs heights, which these trees lack: Picea abies \(1\). It has no equation for",
        ),
    ],
)
def test_what_cannot_be_done_is_said(options, message):
    with pytest.raises(gistools.GistoolsError, match=message):
        gistools.attach_carbon(stand("Picea abies", "Quercus robur"), **options)
