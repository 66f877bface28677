"""Warnings about the estimates. What stops a run is checked in SQL, for every door."""

from collections.abc import Sequence

from gistools.core.errors import AssumptionWarning, OptionError, listing
from gistools.core.workspace import Workspace
from gistools.inventory.estimate.question import Question

_CODES_WITHIN_A_STATE = ("COUNTYCD", "UNITCD")


def check_evaluations(workspace: Workspace, served: str, named: Sequence[int]) -> None:
    used = workspace.value(f"SELECT list(DISTINCT _evalid ORDER BY _evalid) FROM {served}")
    if unused := [evalid for evalid in named if evalid not in used]:
        others = workspace.value(
            f"SELECT list(DISTINCT _evalid ORDER BY _evalid) FROM {served} WHERE _year_is_named AND NOT _is_named"
        )
        instead = f" The run takes {listing(others)}, which FIA made for them in the same year." if others else ""
        workspace.warn(f"Evaluation {listing(unused)} is not used for these attributes.{instead}", AssumptionWarning)
    if workspace.value(f"SELECT max(_period) > 0 FROM {served}"):
        workspace.warn(
            "Evaluations of nearby years share most of their plots. Their estimates are not independent, so the "
            "sampling errors do not tell whether a change between them is real.",
            AssumptionWarning,
        )
    if workspace.value(f"SELECT min(_period) BETWEEN 1 AND 1999 FROM {served}"):
        workspace.warn(
            "Evaluations before 2000 are periodic inventories, with other plot designs and often other models. A "
            "difference from later evaluations may come from the methods alone.",
            AssumptionWarning,
        )


def check_estimates(workspace: Workspace, question: Question, served: str, rows: str, whole: str) -> None:
    """Both are rows of `fia_estimates`; `whole` has all groups together."""
    states = f"{whole} WHERE area_type = 'state'"
    if question.filters and not workspace.value(f"SELECT sum(n_plots + n_missing) FROM {states}"):
        raise OptionError(
            f"No plot adds to the attributes where {listing(question.filters)}. Check --where: its values are "
            "FIADB's codes and units, such as inches for DIA."
        )
    _check_local_codes(workspace, question, served)
    for area, evalid, names in workspace.rows(
        f"""SELECT area, evalid, list(attribute ORDER BY attribute) FROM {states} AND total IS NULL
        GROUP BY ALL ORDER BY ALL"""
    ):
        workspace.warn(
            f"Evaluation {evalid} of {area} has no estimate of {listing(names)}: a column that is needed is blank in "
            "every row."
        )
    gaps = workspace.rows(
        f"""SELECT attribute, sum(n_missing) FROM {states} AND total IS NOT NULL AND n_missing > 0
        GROUP BY ALL ORDER BY ALL"""
    )
    if gaps:
        workspace.warn(
            "Values of some trees or conditions are missing, and add nothing "
            f"({listing(f'{name}: {n:,}' for name, n in gaps)}). See n_missing, and check that the tables are whole."
        )
    [(n_periods, n_totals)] = workspace.rows(
        f"""SELECT (SELECT count(DISTINCT (_period, _attribute)) FROM {served}), count(*)
        FROM {whole} WHERE area_type = 'total'"""
    )
    if n_totals < n_periods:
        workspace.warn(
            "The total, and a region or zone of several states, is given only for the years in which each of its "
            "states has an evaluation.",
            AssumptionWarning,
        )
    [(n_few, n_all, fewest)] = workspace.rows(
        f"""SELECT count(*) FILTER (has_few_plots), count(*), _gistools.few_plots()
        FROM {rows} WHERE area_type NOT IN ('total', 'region')"""
    )
    if n_few:
        workspace.warn(
            f"{n_few:,} of the {n_all:,} estimates for states and smaller areas are based on fewer than {fewest} "
            "plots, so their sampling errors are rough too. The column has_few_plots marks them.",
            AssumptionWarning,
        )


def _check_local_codes(workspace: Workspace, question: Question, served: str) -> None:
    local = [field for field in _CODES_WITHIN_A_STATE if field in question.fields and "STATECD" not in question.fields]
    if local and workspace.value(f"SELECT count(DISTINCT _statecd) > 1 FROM {served}"):
        workspace.warn(
            f"Each state has its own codes of {listing(local)}, so the total joins unrelated places that have the "
            "same code. Add STATECD to --by or --where. The layer counties has every county by itself."
        )
