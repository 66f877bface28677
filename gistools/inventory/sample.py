"""A state's sample: the strata, plots and conditions of its chosen evaluations."""

from collections.abc import Mapping
from dataclasses import dataclass

import duckdb

from gistools.core.quoting import literal
from gistools.core.workspace import Workspace
from gistools.inventory.columns import Wanted
from gistools.inventory.sources import Dataset, File
from gistools.inventory.tables import Tables, open_tables


@dataclass(frozen=True)
class StateSample:
    """Tables of the workspace: those of the macros in `sql/inventory`, and the copies of PLOT and COND."""

    strata: str
    plots: str
    forest: str
    plot_copy: str
    cond_copy: str
    on_its_plots: str  # SQL that picks the sample's rows from a table with PLT_CN


def call(workspace: Workspace, macro: str, *arguments: object) -> str:
    """The result of a private table macro, as a table."""
    return workspace.table(macro, f"FROM _gistools.{macro}({', '.join(map(literal, arguments))})")


def read_sample(
    workspace: Workspace, tables: Tables, columns: Mapping[str, Wanted], chosen: str, state: str
) -> StateSample:
    """`chosen` has a row for each of the state's evaluations."""
    [(statecd, evalids)] = workspace.rows(f"SELECT _statecd, list(_evalid) FROM {chosen} GROUP BY _statecd")

    def copy(table: str, where: str) -> str:
        return tables.copy(table, columns[table], where, statecd)

    is_chosen = f"list_contains({literal(evalids)}, _gistools.fia_code(EVALID, 'EVALID'))"
    assigned = call(workspace, "fia_assignments", chosen, copy("POP_PLOT_STRATUM_ASSGN", is_chosen))
    stratum, unit = copy("POP_STRATUM", is_chosen), copy("POP_ESTN_UNIT", is_chosen)
    strata = call(workspace, "fia_strata", chosen, assigned, stratum, unit)
    in_sample = f"IN (SELECT _plot FROM {assigned})"
    plot = copy("PLOT", f"_gistools.fia_key(CN) {in_sample}")
    plots = call(workspace, "fia_plots", chosen, assigned, plot)
    on_its_plots = f"_gistools.fia_key(PLT_CN) {in_sample}"
    cond = copy("COND", on_its_plots)
    forest = call(workspace, "fia_forest", plots, strata, cond)
    if workspace.value(f"SELECT bool_or(_adjust_macr > 0 AND _adjust_macr <> _adjust_subp) FROM {strata}"):
        _check_macroplots(workspace, plot, cond, state)
    return StateSample(strata, plots, forest, plot, cond, on_its_plots)


def _check_macroplots(workspace: Workspace, plot: str, cond: str, state: str) -> None:
    absent = {"MACRO_BREAKPOINT_DIA", "PROP_BASIS"} - {*workspace.columns(plot), *workspace.columns(cond)}
    if "PROP_BASIS" not in absent and not workspace.value(f"SELECT count(_gistools.fia_text(PROP_BASIS)) FROM {cond}"):
        absent.add("PROP_BASIS")
    if absent:
        workspace.warn(
            f"{state} has adjustment factors for macroplots but no column {' or '.join(sorted(absent))} with values, "
            "so the subplot's factor is used instead. Use the tables as published."
        )


def narrow(workspace: Workspace, dataset: Dataset, columns: Mapping[str, Wanted]) -> Dataset:
    """The wanted columns of a CSV or SQLite input as Parquet, which is quick to read again for each state."""
    with open_tables(workspace, dataset) as tables:
        if tables.is_columnar:
            return dataset
        workspace.step(f"Reading {dataset.label}")
        files = {table: File(tables.export(table, wanted)) for table, wanted in columns.items()}
    return Dataset(dataset.label, dataset.origin, files)


def append(workspace: Workspace, names: dict[str, str], name: str, rows: duckdb.DuckDBPyRelation) -> None:
    """To the table that `names` has for `name`. The first state makes it."""
    if name in names:
        rows.insert_into(names[name])
    else:
        names[name] = workspace.name(name)
        rows.to_table(names[name])


def own_tables(workspace: Workspace) -> set[str]:
    """Those that the run has made so far."""
    query = "SELECT table_name FROM duckdb_tables() WHERE database_name = current_database() AND schema_name = 'main'"
    return {name for (name,) in workspace.rows(query)}
