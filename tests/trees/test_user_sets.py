"""Users' equation and fraction files."""

from math import exp

import duckdb
import pandas as pd
import pytest
from pytest import approx

import gistools

HEAD = "species,component,a,b,c\n"
MAPLES = pd.DataFrame({"species": ["Acer saccharum", "Acer rubrum", "Tsuga canadensis"], "dbh_cm": 10.0})


def test_species_then_genus_then_pooled(write):
    local = write(
        "local.csv", HEAD + "sugar maple,stem,2,2,\nsugar maple,branches,1,2,\nAcer,woody,5,2,\nall,woody,7,2,\n"
    )
    alone = gistools.attach_carbon(MAPLES, equations=local)
    assert alone.woody_kg.tolist() == approx([300, 500, 700])
    assert alone.equation_match.tolist() == ["species", "genus", "pooled"]
    assert alone.from_ratios.tolist() == ["wood,bark,foliage", *["wood,bark,branch,foliage"] * 2]
    assert alone.foliage_kg[0] / (300 + alone.foliage_kg[0]) == approx(exp(-4.0813 + 0.58816))
    assert (alone.wood_kg + alone.bark_kg + alone.branch_kg).tolist() == approx([300, 500, 700])
    listed = gistools.attach_carbon(MAPLES, equations=f"{local},ung2008")
    assert listed.equation.tolist() == ["local: Acer saccharum", "ung2008: Acer rubrum", "ung2008: Tsuga canadensis"]


def test_heights_are_used_on_request_or_for_want_of_others(write):
    local = write("local.csv", HEAD + "Acer saccharum,woody,1,2,\nAcer saccharum,woody,1,2,1\nall,woody,2,2,1\n")
    stems = MAPLES.assign(height_m=5.0)
    assert gistools.attach_carbon(stems, equations=local).woody_kg.tolist() == approx([100, 1000, 1000])
    assert gistools.attach_carbon(stems, equations=local, heights="measured").woody_kg[0] == approx(500)
    with pytest.raises(gistools.InputError, match=r"needs heights, which these trees lack: Acer rubrum \(1\).*fill"):
        gistools.attach_carbon(MAPLES, equations=local)


def test_fitted_range_and_own_roots(write):
    text = "species,component,a,b,min_dbh_cm,max_dbh_cm\nAcer,woody,1,2,12,40\nAcer,root,0.25,2,12,40\n"
    local = write("my 'local' set.csv", text)
    stems = pd.DataFrame({"species": ["Acer", "Acer", "Tsuga"], "dbh_cm": [10, 20, 20]})
    with pytest.warns(gistools.AssumptionWarning, match="1 trees.*thinner or thicker than"):
        trees = gistools.attach_carbon(stems, equations=[local, "ung2008"], roots=[local, "ipcc"])
    assert trees.outside_range.tolist() == [True, False, False]
    assert trees.root_kg.tolist() == approx([25, 100, 0.239 * (trees.woody_kg[2] + trees.foliage_kg[2])])
    with pytest.raises(gistools.InputError, match=r"no root equation for these trees: Tsuga \(1\).*,jenkins2003"):
        gistools.attach_carbon(stems, roots=local)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "Acer,woody,1,2,\n", r"no equation for these trees: Tsuga canadensis \(1\).*bad.csv,ung2008"),
        (HEAD + "all,stem,1,2,\n", "all has stem but no branch equation"),
        (HEAD + "all,foliage,1,2,\n", "all has foliage but no woody"),
        (HEAD + "all,root,1,2,\n", "no equation for the tree above ground"),
        (HEAD + "all,twig,1,2,\n", "Row 1 of .* has the component 'twig'"),
        (HEAD + "all,woody,-2.1,2,\n", r"Row 1 .* give exp\(a\)"),
        (HEAD + "all,woody,1,2,\nAcer,woody,1,two,\n", "Row 2 .* 'two' in column b"),
        (HEAD + "all,woody,1,2,\nall,woody,2,2,\n", "Row 2 .* second woody equation"),
        (HEAD + "Zzz x,woody,1,2,\n", "species 'Zzz x', which is not known"),
        ("species,component,a\nall,woody,1\n", "has no column b"),
    ],
)
def test_bad_equation_files(write, text, message):
    with pytest.raises(gistools.InputError, match=message):
        gistools.attach_carbon(MAPLES, equations=write("bad.csv", text))


def test_fractions_in_percent_fall_back_per_species(write):
    text = "species;tissue;carbon_fraction\nsugar maple;stem;60\nAcer;wood;40\nAcer;bark;50\n"
    trees = gistools.attach_carbon(MAPLES, fractions=write("lab.csv", text))
    red = trees.iloc[1]
    assert trees.c_species_kg[0] == approx(0.6 * trees.woody_kg[0])
    assert red.c_species_kg == approx(red.woody_kg * (0.4 * red.wood_kg + 0.5 * red.bark_kg) / red.stem_kg)
    assert trees.fraction_set.tolist() == ["lab", "lab", "glowcad"]
    assert trees.fraction_match.tolist() == ["species", "genus", "species"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Acer,stem,0.48\nTsuga,stem,0.5\nAbies,stem,50\n", "Row 3 .* carbon_fraction of 50"),
        ("Acer,bark,0.48\n", "no fraction of stem"),
        ("Acer,pith,0.48\n", "tissue 'pith'"),
    ],
)
def test_bad_fraction_files(write, rows, message):
    with pytest.raises(gistools.InputError, match=message):
        gistools.attach_carbon(MAPLES, fractions=write("bad.csv", "species,tissue,carbon_fraction\n" + rows))


def test_a_database_keeps_files_through_a_second_init(write, tmp_path):
    local = write("Local.csv", HEAD + "Acer,woody,1,2,\nAcer,root,0.25,2,\n")
    lab = write("lab.csv", "species,tissue,carbon_fraction\nAcer,stem,0.4\n")
    gistools.init_database(tmp_path / "plots.duckdb", equations=[local], fractions=[lab])
    gistools.init_database(tmp_path / "plots.duckdb")
    with duckdb.connect(tmp_path / "plots.duckdb") as bare:
        query = (
            "SELECT tree_carbon('red maple', 10, equations := 'local.csv', fractions := 'lab'), "
            "root_biomass('red maple', 10, method := 'local')"
        )
        assert bare.execute(query).fetchone() == approx((40, 25))


def test_a_misspelt_species_is_named(write):
    local = write("local.csv", HEAD + "Acer sacharum,woody,1,2,\nAcer negundo,woody,1,2,\nall,woody,2,2,\n")
    lab = write("lab.csv", "species,tissue,carbon_fraction\nAcer rubrum,stem,0.4\nTsuga canadiensis,stem,0.4\n")
    warnings = " ".join(gistools.stem_carbon(MAPLES, equations=local, fractions=lab).warnings)
    assert "local has rows for Acer sacharum, which no" in warnings
    assert "lab has rows for Tsuga canadiensis, which no" in warnings
    assert "implausible" not in warnings


def test_an_equation_in_grams_is_named(write):
    with pytest.warns(gistools.DataWarning, match=r"implausible mass: all \(woody, 4e\+04 kg\)"):
        gistools.attach_carbon(MAPLES, equations=write("grams.csv", HEAD + "all,woody,100,2,\n"))


def test_chave_behind_a_file_asks_for_the_biome(write):
    sets = [write("local.csv", HEAD + "Acer,woody,1,2,\n"), "chave2014"]
    with pytest.warns(gistools.AssumptionWarning, match="biome tropical"):
        gistools.attach_carbon(MAPLES, equations=sets, stress=0)
