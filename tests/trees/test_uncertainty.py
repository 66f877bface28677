from math import hypot, sqrt

import pandas as pd
from pytest import approx

import gistools

STEMS = pd.DataFrame(
    {
        "species": ["Acer saccharum", "Acer saccharum", "Nyssa sylvatica", "Morus alba"],
        "dbh_cm": [30, 20, 25, 15],
        "x": [5, 5, 25, 25],
        "y": 5,
    }
)


def test_the_three_terms(db):
    result = gistools.stem_carbon(STEMS, extent=(0, 0, 60, 20), uncertainty=True)
    trees, summary = result.trees, result.summary
    c, woody, fraction_se = trees.c_species_kg, trees.woody_kg, trees.fraction_se
    assert trees.site_sd.tolist() == [0.085, 0.085, 0.2, 0.2]
    assert fraction_se[2] == 0.029
    assert trees.c_species_se_kg[0] == approx(hypot(0.2 * c[0], 0.085 * c[0], fraction_se[0] * woody[0]))
    # The two species on the pooled equation share a site's error, but each has its own fraction's.
    terms = [
        0.2 * sqrt((c**2).sum()),
        hypot(0.085 * c[:2].sum(), 0.2 * c[2:].sum()),
        hypot(fraction_se[0] * woody[:2].sum(), *(fraction_se * woody)[2:]),
    ]
    assert [1000 * summary[f"c_{name}_term_t"] for name in ("tree", "site", "fraction")] == approx(terms)
    assert 1000 * summary["c_species_se_t"] == approx(hypot(*terms)) == approx(result.plots.c_species_se_kg[0])
    assert summary["c_species_high_t"] - summary["c_species_t"] == approx(1.96 * summary["c_species_se_t"], rel=1e-4)
    assert summary["c_half_se_t"] == approx(summary["woody_se_t"] / 2)

    subplots = result.subplots
    maples = hypot(0.2 * woody[0], 0.2 * woody[1], 0.085 * woody[:2].sum())
    assert subplots.woody_se_kg[[0, 2]].tolist() == approx([maples, 0])
    assert subplots.woody_se_t_ha[0] == approx(maples / 40)

    db.register("stems", STEMS)
    db.execute("CREATE TABLE trees AS FROM attach_carbon('stems')")
    db.unregister("stems")
    in_sql = db.sql("FROM carbon_uncertainty('trees', per := x)").df()
    assert in_sql.c_species_se_kg.tolist() == approx(subplots.c_species_se_kg[:2].tolist())


def test_a_prism_weights_each_trees_error():
    result = gistools.stem_carbon(STEMS[:2].drop(columns=["x", "y"]), baf=2, uncertainty=True)
    t_ha = result.trees.woody_kg * 2 / (3.14159265 * (result.trees.dbh_cm / 200) ** 2) / 1000
    assert result.plots.woody_se_t_ha[0] == approx(hypot(*(0.2 * t_ha), 0.085 * t_ha.sum()))


def test_a_stand_of_dead_trees_has_no_live_error():
    snags = pd.DataFrame({"species": ["Acer rubrum"], "dbh_cm": 30, "status": "dead"})
    result = gistools.stem_carbon(snags, dead=True, uncertainty=True, plot_area=400)
    assert (result.summary["c_species_se_t"], result.summary["n_dead"]) == (0, 1)
    assert result.plots.c_species_se_kg.tolist() == [0]
