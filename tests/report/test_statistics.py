"""The streamed statistics against pandas, SciPy and statsmodels on the same rows."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import gistools
from gistools.report import statistics
from gistools.report.pages.scales import read_scale
from gistools.report.source import Source


@pytest.fixture(scope="module")
def page(stem_map, read_page, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "a.html"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gistools.report.html.as_png", lambda panel: (b"", 1, 1))
        patch.setattr(statistics, "_BATCH_ROWS", 100)
        return read_page(path, gistools.write_report(stem_map, path, area=1000))


@pytest.fixture(scope="module")
def tables(page):
    return page.tables


@pytest.fixture(scope="module")
def frames(stem_map):
    """Each scale's rows in its unit: partial subplots at full area, and only complete hectares."""

    def scaled(frame, factor):
        masses = frame.filter(regex="_kg$").mul(factor, axis=0)
        return frame.drop(columns=masses.columns).join(masses)

    subplots, hectares = stem_map.subplots, stem_map.hectares.query("coverage == 1")
    assert (subplots.coverage.min(), len(hectares), subplots.n_trees.min()) == (approx(0.5), 9, 0)
    return {
        "tree": stem_map.trees,
        "subplot": scaled(subplots, 1 / subplots.coverage),
        "hectare": scaled(hectares, 1e-3),
    }


def test_a_full_stem_map_leaves_nothing_out(page):
    assert page.tables.summary["left_out"] == ""
    for words in (
        "nearly always significant",
        "Judge by the size",
        "The site term is the largest",
        "A rough extrapolation",
    ):
        assert words in page.text
    assert len(page.alts) == page.tags.count("img") > 20


@pytest.mark.parametrize("scale", ["tree", "subplot", "hectare"])
def test_distributions_and_paired_tests(tables, frames, scale):
    frame = frames[scale]
    for quantity, column in (("carbon", "c_ipcc_kg"), ("difference", "diff_ipcc_kg")):
        [row] = tables.distributions.query(
            f"scale == @scale and level == 'ipcc' and quantity == '{quantity}'"
        ).itertuples()
        values = frame[column]
        assert (row.n, row.mean, row.sd, row.max) == approx((len(values), values.mean(), values.std(), values.max()))
        assert [row.q05, row.q10, row.median, row.q90, row.q95] == approx(
            list(values.quantile([0.05, 0.1, 0.5, 0.9, 0.95]))
        )
        assert row.iqr == approx(stats.iqr(values))
    treed = frame[frame.c_species_kg > 0]
    expected = stats.ttest_rel(np.log10(treed.c_species_kg), np.log10(treed.c_half_kg))
    [row] = tables.paired_tests.query("scale == @scale and level == 'half'").itertuples()
    assert (row.n, row.t, row.p) == approx((len(treed), expected.statistic, expected.pvalue), rel=1e-6, abs=0)
    assert row.mean_ratio_pct == approx(100 * (stats.gmean(treed.c_species_kg / treed.c_half_kg) - 1))


@pytest.mark.parametrize("scale", ["tree", "subplot", "hectare"])
def test_models(tables, frames, scale):
    from statsmodels.regression.linear_model import OLS

    frame = frames[scale]
    if scale == "tree":
        g, d = (frame.division == "gymnosperm").astype(float), frame.dbh_cm
        terms = [g, d, d**2, g * d, g * d**2]
    else:
        frame = frame[frame.n_trees > 0]
        terms = [frame.large_kg, frame.large_kg**2, frame.small_kg, frame.small_kg**2, frame.gymnosperm_share]
    design = np.column_stack([np.ones(len(frame)), *terms])
    expected = OLS(frame.diff_division_kg.to_numpy(), design).fit()
    [model] = tables.models.query("scale == @scale and level == 'division'").itertuples()
    assert (model.n, model.r2, model.adj_r2) == approx((len(frame), expected.rsquared, expected.rsquared_adj))
    assert (model.f, model.p) == approx((expected.fvalue, expected.f_pvalue), rel=1e-5, abs=0)
    found = tables.model_terms.query("scale == @scale and level == 'division'")
    np.testing.assert_allclose(
        found[["estimate", "se", "t"]].T, [expected.params, expected.bse, expected.tvalues], 1e-5
    )
    without_last = OLS(frame.diff_division_kg.to_numpy(), design[:, :-1]).fit()
    assert found.partial_r2.iloc[-1] == approx(1 - expected.ssr / without_last.ssr)


def test_the_extrapolation_takes_complete_hectares(tables, frames):
    assert tables.extrapolation.set_index("level").diff_t["half"] == approx(
        1000 * frames["hectare"].diff_half_kg.mean()
    )


def test_the_species_without_its_own_values_comes_first(tables, stem_map):
    [row] = tables.priorities.head(1).itertuples()
    poplars = stem_map.trees.query("scientific_name == 'Liriodendron tulipifera'")
    assert row.scientific_name == "Liriodendron tulipifera"
    assert row.equation_stake_t == approx(0.2 * poplars.c_species_kg.sum() / 1000)
    assert row.fraction_stake_t == approx(0.029 * poplars.woody_kg.sum() / 1000)


def test_the_error_terms_make_up_the_variance(tables, stem_map):
    assert tables.error_terms.variance_pct.sum() == approx(100)
    ratios = tables.differences_and_error.set_index("level").diff_over_se
    assert ratios["half"] == approx(abs(stem_map.summary["diff_half_t"]) / stem_map.summary["c_species_se_t"])


def test_a_curves_band(stem_map, frames):
    from statsmodels.regression.linear_model import OLS

    large, at = frames["hectare"].large_kg.to_numpy(), np.array([30.0, 45.0])
    expected = (
        OLS(frames["hectare"].diff_half_kg.to_numpy(), np.vander(large, 3)).fit().get_prediction(np.vander(at, 3))
    )
    source = Source(stem_map)
    terms = {"x": "large", "x^2": "large * large"}
    squares = statistics.LeastSquares(source, read_scale(source, "hectare").rows, terms, ["diff_half"], "hectare")
    mean, half_width = squares.curve("diff_half", {"x": at, "x^2": at**2})
    np.testing.assert_allclose(np.column_stack([mean - half_width, mean + half_width]), expected.conf_int(), 1e-6)
