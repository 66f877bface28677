import numpy as np
import pandas as pd
import pytest

import gistools
from gistools.fitting.equations import Fitter
from gistools.fitting.options import COMPONENTS, FitOptions
from sample_layers import simulate_measurements as simulated


@pytest.fixture(scope="module")
def fitted(samples):
    return gistools.fit_equations(samples / "simulated_felled_trees.csv")


def fitter(**options):
    trees = simulated.felled_trees().rename(columns=lambda name: name.removesuffix("_kg"))
    trees["wood_class"] = np.where(trees.species == "Picea glauca", "softwood", "hardwood")
    trees["stem"] = trees.wood + trees.bark
    trees = trees.reindex(columns=[*dict.fromkeys([*trees.columns, *COMPONENTS])])
    return Fitter(options.pop("change", lambda trees: trees)(trees), FitOptions(**options), ())


def test_the_samples_are_what_their_script_writes(samples, tmp_path):
    simulated.write_samples(tmp_path)
    assert len(list(tmp_path.iterdir())) == 8
    for file in tmp_path.iterdir():
        assert file.read_text() == (samples / file.name).read_text()


def test_known_parameters_are_recovered(fitted):
    equations = fitted.equations.query("model == 'dbh_height'").set_index(["species", "component"])
    assert fitted.summary["n_equations"] == 2 * 7 * 2
    truth = {(name, part): row[:3] for name, parts in simulated.ALLOMETRY.items() for part, row in parts.items()}
    rows = equations.loc[list(truth)]
    scores = (rows[["ln_a", "b", "c"]].values - list(truth.values())) / rows[["se_ln_a", "se_b", "se_c"]].values
    assert np.sqrt(np.square(scores).mean()) == pytest.approx(1, abs=0.4)


def test_the_file_goes_straight_into_stems(fitted, tmp_path):
    fitted.to_file(tmp_path / "local.csv")
    spruce = pd.read_csv(tmp_path / "local.csv").query("species == 'Picea glauca' and c.isna()").set_index("component")
    kg = spruce.a * 25**spruce.b
    stems = pd.DataFrame({"species": ["white spruce"], "dbh_cm": [25]})
    trees = gistools.attach_carbon(stems, equations=tmp_path / "local.csv", roots=tmp_path / "local.csv")
    assert (trees.woody_kg[0], trees.root_kg[0]) == pytest.approx((kg.wood + kg.bark + kg.branch, kg.root))


def test_the_local_judgement_sums_the_left_out_parts(fitted):
    parts = fitted.felled_trees.query("model == 'dbh' and component in ('wood', 'bark', 'branch')")
    trees = parts.groupby("input_row")[["loo_kg", "observed_kg"]].sum()
    errors = trees.loo_kg - trees.observed_kg
    row = fitted.judgement.query("species == 'all species' and component == 'woody' and model == 'dbh'").iloc[0]
    assert (row.equations, row.n) == ("local", 60)
    assert (row.bias_kg, row.rmse_kg) == pytest.approx((errors.mean(), np.sqrt(np.square(errors).mean())))
    assert fitted.summary["woody_loo_bias_pct"] == pytest.approx(100 * errors.sum() / trees.observed_kg.sum())


def test_built_in_sets_are_judged_on_the_same_trees(fitted):
    spruces = simulated.felled_trees().head(30)
    judgement = fitted.judgement.query("model == 'dbh'").set_index(["species", "component", "equations"])
    xing_kg = np.exp(-3.827) * spruces.dbh_cm**2.419
    row = judgement.loc["Picea glauca", "root", "xing2019"]
    assert row.bias_kg == pytest.approx((xing_kg - spruces.root_kg).mean())
    assert row.local_bias_pct == pytest.approx(judgement.bias_pct["Picea glauca", "root", "local"])
    assert judgement.loc[("all species", "woody", "nsvb"), ["n", "n_not_covered"]].tolist() == [0, 60]


def test_the_bias_correction_multiplies_by_half_the_variance():
    plain, corrected = fitter().equations[0], fitter(bias_correction=True).equations[0]
    ratios = corrected.predict_kg(plain.trees) / plain.predict_kg(plain.trees)
    assert ratios == pytest.approx(np.exp(plain.fit.see**2 / 2))


def test_pooled_rows_come_on_request_and_all_needs_both_classes():
    def pools(**options):
        return {equation.species for equation in fitter(**options).equations} - set(simulated.ALLOMETRY)

    assert pools() == set()
    assert pools(pooled=True) == {"hardwood", "softwood", "all"}
    assert pools(pooled=True, change=lambda trees: trees.head(30)) == {"softwood"}


def test_the_additive_fit_takes_whole_trees_and_leaves_scarce_roots_apart():
    def with_gaps(trees):
        return trees.head(30).assign(root=trees.root.head(10), foliage=trees.foliage[2:])

    equations = fitter(additive=True, change=with_gaps).equations
    assert {e.component: (e.method, len(e.trees)) for e in equations if e.model == "dbh"} == {
        **dict.fromkeys(["wood", "bark", "branch", "foliage"], ("additive", 28)),
        "root": ("separate", 10),
    }


def test_the_fit_goes_on_without_a_species_and_says_so(cli, csv, tmp_path):
    file = csv(
        "species,dbh,stem_kg",
        *(f"Acer rubrum,{d},{100 * d**2.5}" for d in (10, 20, 30, 40)),
        *(f"Picea glauca,20,{kg}" for kg in (90, 95, 100, 105)),
        "Quercus alba,30,400",
    )
    outcome = cli("fit", file, "-o", tmp_path / "local.gpkg")
    assert "Picea glauca has no equation (all its trees have one diameter, 20 cm)" in outcome.err
    assert "Quercus alba has no equation (too few trees: 1 of the 4 needed)" in outcome.err
    assert "Acer rubrum has only stem equations, so --equations will refuse" in outcome.err
    assert "Check --mass-unit" in outcome.err
    assert "Rows left out: 5 (in no equation that was fitted)." in outcome.out
    result = gistools.open_result(tmp_path / "local.gpkg")
    assert result.equations[["a", "b"]].values.tolist() == [pytest.approx([100, 2.5])]
    assert result.excluded.input_row.tolist() == [5, 6, 7, 8, 9]


def test_nothing_to_fit_is_an_error(cli, csv):
    outcome = cli("fit", csv("species,dbh,woody_kg", "Acer rubrum,10,30", "Acer rubrum,20,150"))
    assert outcome.code == 2
    assert "Acer rubrum (too few trees: 2 of the 4 needed)" in outcome.err
