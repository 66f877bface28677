"""The paper's Table 1: baseline and adjusted root carbon by region and forest type, and whether they are equivalent."""

import math

from gistools.inventory.areas import PER_HA
from gistools.inventory.run import Run

MARGIN_SHARE = 0.25
LEVEL = 0.05


def two_one_sided_p(difference: float, standard_error: float, degrees: float, margin: float) -> float:
    """The larger p-value of the t-tests that the difference is above -margin and below +margin."""
    from scipy.special import stdtr

    if standard_error == 0:
        return float(abs(difference) >= margin)
    return float(stdtr(degrees, (abs(difference) - margin) / standard_error))


def equivalence(run: Run, key: str) -> str:
    """Plain means over the conditions, as in the paper, and both tests; by `_key`, which is the text `key`."""
    workspace = run.workspace
    means = workspace.table(
        "means",
        f"""SELECT {key} AS _key, count(_base) AS n_conditions, avg(_base) AS bgc_base_t_ha,
            avg(_clim_known {PER_HA}) AS bgc_clim_t_ha, avg(_adj) AS bgc_adj_t_ha, avg(_base - _adj) AS diff_t_ha,
            100 * avg(_base - _adj) / nullif(avg(_base), 0) AS diff_pct,
            sqrt(var_samp(_base - _adj) / count(_base)) AS diff_se_t_ha,
            var_samp(_base) / count(_base) AS _base_variance, var_samp(_adj) / count(_base) AS _adj_variance
        FROM (SELECT *, _base_t_acre {PER_HA} AS _base, _adj_t_acre {PER_HA} AS _adj FROM {run.adjusted}) GROUP BY 1""",
    )
    tests = []
    for group, n, base, difference, paired_se, base_variance, adj_variance in workspace.rows(
        f"""SELECT _key, n_conditions, bgc_base_t_ha, diff_t_ha, diff_se_t_ha, _base_variance, _adj_variance
        FROM {means} WHERE n_conditions > 1 AND bgc_base_t_ha > 0"""
    ):
        margin, variance = MARGIN_SHARE * base, base_variance + adj_variance
        welch_degrees = (n - 1) * variance**2 / (base_variance**2 + adj_variance**2) if variance else n - 1
        paired = two_one_sided_p(difference, paired_se, n - 1, margin)
        tests.append((group, paired, two_one_sided_p(difference, math.sqrt(variance), welch_degrees, margin)))
    p_values = workspace.table_of("tests", {"_key": "VARCHAR", "p_paired": "DOUBLE", "p_unpaired": "DOUBLE"}, tests)
    return workspace.view(
        "equivalence",
        f"""SELECT * EXCLUDE (_base_variance, _adj_variance), p_paired < {LEVEL} AS is_equivalent_paired,
            p_unpaired < {LEVEL} AS is_equivalent_unpaired
        FROM {means} LEFT JOIN {p_values} USING (_key)""",
    )


def factors_layer(run: Run, members: str) -> str:
    key = "_region_code || ':' || coalesce(_factor_group, 0)"
    return run.workspace.table(
        "factors",
        f"""SELECT _region_code AS region_code, _region AS region, _factor_group AS group_code, forest_type_group,
            states, is_partial, factor, factor_source, fitted_factor, published_factor, n_plots, forest_ha,
            bgc_base_tg, bgc_clim_tg, bgc_adj_tg, _tests.* EXCLUDE (_key)
        FROM (
            SELECT _region_code, _factor_group, {key} AS _key,
                any_value(if(_factor_group IS NULL, 'Minor types and nonstocked', _group_name)) AS forest_type_group,
                any_value(_factor) AS factor, any_value(_factor_source) AS factor_source,
                any_value(_fitted_factor) AS fitted_factor, any_value(_published_factor) AS published_factor
            FROM {run.adjusted} GROUP BY ALL
        )
        JOIN {members} USING (_region_code) JOIN {equivalence(run, key)} AS _tests USING (_key)
        JOIN {run.stocks(key)} ON _domain = _key ORDER BY _region, _factor_group NULLS LAST""",
    )


def totals_layer(run: Run, stocks: str) -> str:
    """The whole run in one row: the first row of the paper's Table 1 and the last of its Table 2."""
    tests = equivalence(run, "'all'")
    return run.workspace.view("totals", f"SELECT * EXCLUDE (_domain, _key) FROM {stocks}, {tests}")
