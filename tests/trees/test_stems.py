"""The main job, on stands small enough to work out on paper."""

import pandas as pd
import pytest
from pytest import approx

import gistools

EXTENT = (0, 0, 40, 20)


@pytest.fixture(scope="module")
def result(stand):
    others = pd.DataFrame(
        {"tag": ["07", "08", "09"], "species": "Acer", "dbh_cm": [None, 9, 9], "x": [5, 50, None], "y": 5}
    )
    return gistools.stem_carbon(pd.concat([stand, others]), extent=EXTENT, equations="lambert2005")


def test_every_row_is_accounted_for(result):
    assert result.trees.tag.tolist() == ["01", "02", "03", "04", "05", "06", "09"]
    assert result.excluded[["input_row", "reason", "tag"]].to_numpy().tolist() == [
        [7, "no diameter", "07"],
        [8, "outside the boundary", "08"],
    ]
    assert [result.summary[key] for key in ("n_trees", "n_excluded", "n_unmapped")] == [7, 2, 1]
    assert "1 of the stems is excluded: outside the boundary." in result.warnings


def test_the_layers_sum_to_one_total(result):
    total_kg = 1000 * result.summary["c_species_t"]
    for layer in ("trees", "plots", "species", "stand_table"):
        assert result[layer].c_species_kg.sum() == approx(total_kg)
    assert result.subplots.c_species_kg.sum() + result.trees.c_species_kg.iloc[-1] == approx(total_kg)
    assert result.stand_table.c_species_t_ha.sum() == approx(result.summary["c_species_t_ha"])
    assert result.species.carbon_share.sum() == approx(1)
    assert result.summary["co2e_t"] == approx(total_kg / 1000 * 44 / 12)


def test_a_tree(result):
    maple = result.trees.iloc[0]
    assert maple.woody_kg == approx(maple.wood_kg + maple.bark_kg + maple.branch_kg) == approx(492.93087)
    assert maple.diff_half_kg == approx(maple.c_species_kg - 492.93087 / 2)
    assert maple.c_total_kg == approx(
        (maple.woody_kg + maple.foliage_kg + maple.root_kg) * maple.c_species_kg / 492.93087
    )


def test_shares_of_the_fallbacks(result):
    trees = result.trees
    assert trees.equation_match.tolist() == ["species", "species", "genus", *["pooled"] * 4]
    for key, rows in [
        ("pooled_equation_share", trees.equation_match == "pooled"),
        ("genus_equation_share", trees.equation_match == "genus"),
        ("biome_fraction_share", trees.fraction_match == "biome"),
    ]:
        assert 0 < result.summary[key] == approx(trees.woody_kg[rows].sum() / trees.woody_kg.sum())


def test_stand_table_classes_include_their_lower_edge(result):
    [row] = result.stand_table.query("scientific_name == 'Acer saccharum'").itertuples()
    assert (row.from_dbh_cm, row.to_dbh_cm, row.n_trees, row.trees_ha) == (30, 40, 1, approx(12.5))
    assert row.basal_area_m2 == approx(0.0706858)


def test_the_run_layer_cites_what_was_used(result):
    run = dict(result.run.to_numpy())
    assert run["option.equations"] == "lambert2005"
    assert {key for key in run if key.startswith("citation.equations")} == {"citation.equations.lambert2005"}


@pytest.mark.parametrize(("species", "cure"), [("Nyssa sylvatica", "fit your own"), ("Ceiba pentandra", "chave2014")])
def test_a_warning_where_pooled_equations_prevail(species, cure):
    with pytest.warns(gistools.AssumptionWarning, match=f"100% of the biomass uses pooled equations.*{cure}"):
        gistools.stem_carbon(pd.DataFrame({"species": [species], "dbh": [30]}), equations="ung2008")


def test_a_substitute_lends_its_equation_but_not_its_fraction():
    table = pd.DataFrame(
        {"code": ["x"], "scientific_name": ["Nyssa sylvatica"], "equation_species": ["Acer saccharum"]}
    )
    [tree] = gistools.attach_carbon(pd.DataFrame({"sp": ["x"], "dbh": [30]}), species_table=table).itertuples()
    assert (tree.scientific_name, tree.equation_match, tree.fraction_match) == (
        "Nyssa sylvatica",
        "substitute",
        "biome",
    )
    assert tree.woody_kg == approx(492.93087)


def test_the_printed_summary(cli, write, tmp_path):
    stems = write('it\'s "my" plot.csv', "sp,dbh,status\nsugar maple,30,A\nO'Hara's tree,1,A\nsugar maple,30,D\n")
    outcome = cli("stems", stems, "--set-fraction", "ipcc=0.467", "--min-dbh", "2", "-o", tmp_path / "out.duckdb")
    lines = [" ".join(line.split()) for line in outcome.out.splitlines()]
    assert "Excluded 2 (below the minimum diameter: 1; not alive: 1)" in lines
    assert "ipcc 0.230 - +0.008 +3.33" in lines
    assert "a general equation for many species 0.0%" in lines


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (None, [], "stems.csv"),
        ("", [], "empty"),
        ("species,size\nAcer,30\n", [], "--column dbh="),
        (
            "species,dbh\nAcer,30\n",
            ["--equations", "nope"],
            "Unknown equation set nope. Give --equations one of ung2008",
        ),
        ("species,dbh\nAcer,30\n", ["--set-fraction", "ipcc=46.7"], "between 0 and 1"),
        ("species,dbh\nAcer,30\n", ["--set-fraction", "tier=0.4"], "a level of species, biome"),
        ("species,dbh\nAcer,30\n", ["--write", "leaves"], "no layer leaves. Choose from trees"),
        ("species,dbh\nAcer,30\n", ["--heights", "measured"], "--column height="),
        ("species,dbh\nAcer,30\n", ["--roots", "reich2014"], "--mat"),
        ("species,dbh\nAcer,30\n", ["--roots", "li2003-stand"], "--plot-area"),
        ("species,dbh\nAcer,30\n", ["--sections", "0,5"], "needs a bole model"),
        ("species,dbh\nAcer,30\n", ["--sections", "5,0"], "from the lowest up"),
        ("species,dbh\nAcer,1300\n", [], "--dbh-unit"),
        ("species,dbh\nAcer,900\n", ["--plot-area", "400"], "--dbh-unit"),
        ("species,dbh,status\nAcer,30,D\n", [], "not alive: 1"),
        ("species,dbh,x,y\nAcer,30,50,50\n", ["--extent", "0,0,20,20"], "outside the boundary: 1"),
        ("species,dbh,x,y\nAcer,30,1,1\nAcer,30,2,2\nAcer,30,425000,4400000\n", [], "425000"),
    ],
)
def test_bad_input(cli, write, tmp_path, text, flags, message):
    stems = tmp_path / "stems.csv" if text is None else write("stems.csv", text)
    outcome = cli("stems", stems, *flags, "-o", tmp_path / "out.gpkg")
    [error] = [line for line in outcome.err.splitlines() if line.startswith("error: ")]
    assert outcome.code == 2
    assert message in error
    assert {path.name for path in tmp_path.iterdir()} <= {"stems.csv"}


def test_an_unknown_keyword_gets_a_suggestion(stand):
    with pytest.raises(gistools.OptionError, match="no option equation. Did you mean equations"):
        gistools.stem_carbon(stand, equation="ung2008")


def test_a_large_input_streams_to_the_same_result(stand, result, monkeypatch):
    monkeypatch.setattr("gistools.plots.census._MOST_ROWS_TO_KEEP", 0)
    streamed = gistools.stem_carbon(stand, extent=EXTENT, equations="lambert2005")
    assert streamed.trees.sort_values("input_row").c_total_kg.tolist() == approx(result.trees.c_total_kg[:6].tolist())
    assert streamed.subplots.c_total_kg.tolist() == approx(result.subplots.c_total_kg.tolist())
