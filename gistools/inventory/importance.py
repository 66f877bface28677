"""The paper's Table 3: which stand and site variables predict adjusted root carbon, by random forests."""

from typing import Any

from gistools.core.errors import AssumptionWarning, InputError, listing
from gistools.core.workspace import Workspace

# Their columns in `inventory_plots`. Stem biomass is the paper's above-ground biomass, which has no foliage.
VARIABLES = {
    "stem_t_ha": "Above-ground biomass",
    "stand_age_yr": "Stand age",
    "is_natural": "Stand origin",
    "lat": "Latitude",
    "lon": "Longitude",
    "elevation_ft": "Elevation",
    "hopkins_index": "Hopkins index",
}
# As R's randomForest, which the paper used: a third of the variables at a split, and no split of five rows or fewer.
_N_TREES = 500
_SMALLEST_SPLIT = 6
# Bounds the forest's memory and time in a national run.
_MOST_ROWS_A_TREE = 10_000
_FEWEST_CONDITIONS = 10
_SEED = 2015
_COLUMNS = {
    "model": "VARCHAR",
    "variable": "VARCHAR",
    "label": "VARCHAR",
    "rank": "INTEGER",
    "inc_mse_pct": "DOUBLE",
    "inc_mse_z": "DOUBLE",
    "oob_r2": "DOUBLE",
    "oob_rmse_t_ha": "DOUBLE",
    "n_conditions": "INTEGER",
}


def importance_layer(workspace: Workspace, plots: str, threads: int | None) -> str:
    import numpy as np

    workspace.step("Growing random forests")
    n_all, *counts = workspace.rows(f"SELECT count(*), {', '.join(f'count({v})' for v in VARIABLES)} FROM {plots}")[0]
    variables = [name for name, count in zip(VARIABLES, counts, strict=True) if count >= n_all / 2]
    if absent := [name for name in VARIABLES if name not in variables]:
        workspace.warn(f"The random forests go without {listing(absent)}, which most plots lack.", AssumptionWarning)
    # Rounded, because the last digits of a sum depend on the threads, and could turn a tie between two splits.
    values = [f"round({name}::DOUBLE, 6)" for name in ["bgc_adj_t_ha", *variables]]
    rows = np.array(workspace.rows(f"SELECT {', '.join(values)} FROM {plots} WHERE {' + '.join(values)} IS NOT NULL"))
    if len(rows) < _FEWEST_CONDITIONS or np.ptp(rows[:, 0]) == 0:
        raise InputError(f"--importance needs at least {_FEWEST_CONDITIONS} complete, differing forested conditions.")
    if len(rows) < n_all:
        workspace.warn(f"The random forests leave out {n_all - len(rows):,} of {n_all:,} conditions that lack a value.")
    table = []
    for model, first in (("with_biomass", 0), ("without_biomass", 1)):
        increase_pct, z_scores, r2, rmse = _grow(rows[:, 1 + first :].astype(np.float32), rows[:, 0], threads)
        for rank, place in enumerate(np.argsort(-increase_pct, kind="stable"), 1):
            name = variables[first + place]
            table.append(
                (model, name, VARIABLES[name], rank, increase_pct[place], z_scores[place], r2, rmse, len(rows))
            )
    return workspace.table_of("importance", _COLUMNS, table)


def _grow(features: Any, target: Any, threads: int | None) -> tuple[Any, Any, float, float]:
    """Breiman's importance: a tree's error on the rows that it never saw, before and after one variable is shuffled.

    scikit-learn's own permutation importance would score the rows that the trees were grown on.
    """
    import numpy as np
    from sklearn.ensemble import RandomForestRegressor

    n_rows, n_variables = features.shape
    forest = RandomForestRegressor(
        _N_TREES,
        max_features=max(n_variables // 3, 1),
        min_samples_split=_SMALLEST_SPLIT,
        max_samples=min(n_rows, _MOST_ROWS_A_TREE),
        oob_score=True,
        random_state=_SEED,
        n_jobs=threads or -1,
    ).fit(features, target)
    random = np.random.default_rng(_SEED)
    errors = []
    for tree, seen in zip(forest.estimators_, forest.estimators_samples_, strict=True):
        unseen = random.permutation(np.flatnonzero(np.bincount(seen, minlength=n_rows) == 0))[:_MOST_ROWS_A_TREE]
        if len(unseen) == 0:
            continue
        trials = np.repeat(features[np.newaxis, unseen], n_variables + 1, axis=0)
        for place in range(n_variables):
            trials[place + 1, :, place] = random.permutation(trials[0, :, place])
        predicted = tree.predict(trials.reshape(-1, n_variables), check_input=False).reshape(n_variables + 1, -1)
        errors.append(((predicted - target[unseen]) ** 2).mean(axis=1))
    by_tree = np.array(errors)
    increase = by_tree[:, 1:] - by_tree[:, :1]
    standard_error = increase.std(axis=0) / np.sqrt(len(increase))
    mean, has_error = increase.mean(axis=0), standard_error > 0
    z_scores = np.divide(mean, standard_error, out=np.zeros(n_variables), where=has_error)
    rmse = float(np.sqrt(np.mean((forest.oob_prediction_ - target) ** 2)))
    return 100 * mean / by_tree[:, 0].mean(), z_scores, float(forest.oob_score_), rmse
