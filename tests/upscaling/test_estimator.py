"""The estimator, apart from any file."""

import numpy as np
import pytest
import shapely
import statsmodels.api as sm
from rasterio.windows import Window
from scipy.ndimage import gaussian_filter

from gistools.upscaling.coverage import covered_sums
from gistools.upscaling.model import Model
from gistools.upscaling.outline_sums import sums_under


@pytest.fixture(scope="module")
def plots():
    random = np.random.default_rng(1)
    predictors = random.normal((20, 3000), (5, 0.5), (30, 2))
    return predictors, 4 * predictors[:, 0] + random.normal(0, predictors[:, 0])


def test_it_agrees_with_statsmodels(plots):
    predictors, observed = plots
    model, theirs = Model(predictors, observed), sm.OLS(observed, sm.add_constant(predictors)).fit(cov_type="HC0")
    assert np.array(model.coefficients()) == pytest.approx(np.array([theirs.params, theirs.bse]), rel=1e-5)
    left_out = observed - theirs.get_influence().resid_press
    assert model.cross_validate(np.arange(30)) == pytest.approx(left_out)


def test_cross_validation_sees_nothing_of_the_plot(plots):
    predictors, observed = plots
    groups = np.arange(30) // 3
    spoiled = observed + 1000 * (np.arange(30) == 0)
    before, after = (Model(predictors, values).cross_validate(groups) for values in (observed, spoiled))
    assert np.isclose(before, after).tolist() == (groups == 0).tolist()


def test_a_zone_uses_its_own_plots_from_five_on(plots):
    model, means = Model(*plots), np.array([22, 3000.0])
    whole, four, five = (model.estimate(means, own) for own in (None, np.arange(30) < 4, np.arange(30) < 5))
    assert four == whole
    assert five.mean == pytest.approx(whole.mean + model.residuals[:5].mean())
    assert (five.se**2, five.degrees_of_freedom) == (pytest.approx(model.residuals[:5].var(ddof=1) / 5), 4)


def test_the_interval_holds_the_true_total_of_a_simulated_forest():
    """Carbon is curved in height, and scatters more where it is high, so the model is wrong as real ones are."""
    random = np.random.RandomState(3)
    waves = gaussian_filter(random.normal(size=(100, 100)), 4).ravel()
    height_m = np.clip(18 + 6 * waves / waves.std(), 0, None)
    carbon = 0.9 * height_m**1.5 * random.lognormal(0, 0.2, height_m.size)
    holds = []
    for chosen in random.randint(height_m.size, size=(2000, 40)):
        estimate = Model(height_m[chosen, None], carbon[chosen]).estimate(height_m.mean(keepdims=True))
        holds.append(abs(estimate.mean - carbon.mean()) <= estimate.margin(95))
    assert 0.92 <= np.mean(holds) <= 0.98


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_sums_along_outlines_equal_exactextracts(dtype):
    random = np.random.default_rng(3)
    layers = [(3000 + random.normal(0, 300, (300, 400))).astype(dtype), (random.random((300, 400)) < 0.3).astype(dtype)]
    ragged = [shapely.concave_hull(shapely.multipoints(random.uniform(0, (400, 300), (60, 2))), 0.2) for _ in range(6)]
    with_holes = shapely.box(0, 0, 400, 300) - shapely.box(10, 10, 20.5, 30) - shapely.Point(200, 200).buffer(50)
    small = [shapely.box(399.5, 299.25, 400, 300), shapely.Polygon([(7, 7), (9, 9), (7, 9)])]
    shapes = np.array([*ragged, ragged[0] ^ ragged[1], with_holes, with_holes.reverse(), *small])
    expected = covered_sums(layers, shapes, Window(0, 0, 400, 300))
    assert sums_under(layers, shapes) == pytest.approx(expected, rel=1e-6, abs=1e-6)
    assert sums_under(layers, np.array([shapely.Polygon()])).tolist() == [[0, 0]]
    assert sums_under(layers, np.array([], dtype=object)).shape == (0, 2)
