import numpy as np
import pytest

from gistools.fitting.regression import design, fit_additively, fit_separately, is_determined
from sample_layers.simulate_measurements import ALLOMETRY, felled_trees

PARTS = ["wood", "bark", "branch", "foliage"]


def spruces(seed, n_trees):
    trees = felled_trees(seed, n_trees).head(n_trees)
    return design(trees.dbh_cm.to_numpy(), trees.height_m.to_numpy()), np.log(trees[[f"{p}_kg" for p in PARTS]].values)


def test_a_separate_fit_agrees_with_statsmodels():
    from statsmodels.regression.linear_model import OLS

    x, ln_masses = spruces(0, 12)
    fit, reference = fit_separately(x, ln_masses[:, 2]), OLS(ln_masses[:, 2], x).fit()
    assert fit.coefficients == pytest.approx(reference.params)
    assert fit.standard_errors == pytest.approx(reference.bse)
    assert (fit.see, fit.adj_r2) == pytest.approx((reference.scale**0.5, reference.rsquared_adj))
    assert fit.studentised == pytest.approx(reference.get_influence().resid_studentized_external)


def test_leaving_a_tree_out_equals_fitting_without_it():
    x, ln_masses = spruces(0, 12)
    separate, additive = fit_separately(x, ln_masses[:, 0]), fit_additively(x, ln_masses)[0]
    for tree in range(12):
        rest = np.arange(12) != tree
        without = fit_separately(x[rest], ln_masses[rest, 0])
        assert separate.left_out[tree] == pytest.approx(x[tree] @ without.coefficients)
        assert separate.left_out_see[tree] == pytest.approx(without.see)
        refitted = fit_additively(x[rest], ln_masses[rest])[0]
        assert additive.left_out[tree] == pytest.approx(x[tree] @ refitted.coefficients, abs=0.01)


def test_the_additive_fit_is_nearer_the_sum_and_its_standard_errors_are_true():
    truth, scores = np.array([ALLOMETRY["Picea glauca"][part][:3] for part in PARTS]), []
    for seed in range(25):
        x, ln_masses = spruces(seed, 30)
        together, apart = fit_additively(x, ln_masses), [fit_separately(x, part) for part in ln_masses.T]
        misses = [
            np.square(np.log(sum(np.exp(fit.fitted) for fit in fits) / np.exp(ln_masses).sum(axis=1))).sum()
            for fits in (together, apart)
        ]
        assert misses[0] < misses[1]
        scores += [(fit.coefficients - true) / fit.standard_errors for fit, true in zip(together, truth, strict=True)]
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.2)


def test_masses_on_the_curve_have_no_outliers():
    x = design(np.array([10.0, 20, 30, 40, 50]))
    ln_masses = x @ np.array([[-2, -3], [2.4, 2.1]])
    for fit in (fit_separately(x, ln_masses[:, 0]), fit_additively(x, ln_masses)[0]):
        assert fit.coefficients == pytest.approx([-2, 2.4])
        assert np.abs(fit.studentised).max() < 0.01


def test_one_tree_must_not_decide_the_slope():
    assert not is_determined(design(np.array([10.0, 10, 10, 20])))
    assert is_determined(design(np.array([10.0, 10, 20, 20])))
