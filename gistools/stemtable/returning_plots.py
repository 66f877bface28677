"""Plot numbers that come back further down the table, with a column of an unknown name that changes there."""

from gistools.readers.table import Column
from gistools.stemtable.doubts import cure, stop, warning
from gistools.stemtable.labels import Label
from gistools.stemtable.repeats import census_doubt_of
from gistools.stemtable.unused import Unused, ignoring, long_rows


def doubt_returning_plots(unused: Unused, stems: str, plot: Label, *, restarts: list[Column]) -> None:
    """Such a column is a site or a census. `restarts` are the columns in each of whose values the tags start again."""
    columns = unused.columns
    if not (plot.columns and columns):
        return
    values = {name: name for name in ("_plot", "_species", "_dbh_cm", *(column.sql for column in columns))}
    rows = unused.sample(values, f"{stems} WHERE _reason IS NULL")
    n_rows, n_plots, n_blocks = _blocks(unused, rows, "_plot")
    if n_blocks < 1.5 * n_plots or n_rows < 3 * n_blocks or n_plots < 2:
        return
    rows = unused.workspace.table("sample", f"FROM {rows}")
    for column in _in_few_runs(unused, rows, columns, n_blocks):
        if _blocks(unused, rows, f"_plot, {column.sql}")[1:] == (n_blocks,) * 2:
            _doubt(unused, rows, plot, column, has_own_tags=column in restarts)
            return


def _in_few_runs(unused: Unused, rows: str, columns: list[Column], n_blocks: int) -> list[Column]:
    """The columns with several values, but fewer than `n_blocks`, of which each fills one run of rows."""
    numbered = f"(SELECT *, row_number() OVER (ORDER BY _row) AS _place FROM {rows})"
    values = f"""SELECT _index, max(_place) - min(_place) + 1 = count(*) AS _is_run
        FROM {long_rows(columns, numbered)} GROUP BY _index, _value"""
    fits = f"bool_and(_is_run) AND count(*) BETWEEN 2 AND {n_blocks - 1}"
    query = f"SELECT _index FROM ({values}) GROUP BY _index HAVING {fits} ORDER BY _index"
    return [columns[index] for (index,) in unused.workspace.rows(query)]


def _blocks(unused: Unused, rows: str, keys: str) -> tuple[int, int, int]:
    """The number of rows, of distinct keys, and of runs of rows with the same keys."""
    is_new = f"row({keys}) IS DISTINCT FROM lag(row({keys})) OVER (ORDER BY _row)"
    marked = f"SELECT *, {is_new} AS _is_new FROM {rows}"
    query = f"SELECT count(*), count(DISTINCT row({keys})), count_if(_is_new) FROM ({marked})"
    [(n_rows, n_keys, n_runs)] = unused.workspace.rows(query)
    return n_rows, n_keys, n_runs or 0


def _doubt(unused: Unused, rows: str, plot: Label, column: Column, *, has_own_tags: bool) -> None:
    parts = f"SELECT avg(_dbh_cm) AS _mean, list(DISTINCT _species) AS _names FROM {rows} GROUP BY {column.sql}"
    is_own_class = "max(_mean) > 1.6 * min(_mean) OR sum(len(_names)) = len(list_distinct(flatten(list(_names))))"
    places = f"SELECT *, row_number() OVER (PARTITION BY _plot, {column.sql} ORDER BY _row) AS _place FROM {rows}"
    alike = f"""SELECT count(DISTINCT _species) <= 1 AND max(_dbh_cm) < 1.2 * min(_dbh_cm) + 1 AS _alike
        FROM ({places}) WHERE _place <= 5 GROUP BY _plot, _place HAVING count(*) > 1"""
    if unused.workspace.value(f"SELECT avg(_alike::INTEGER) >= 0.7 FROM ({alike})"):
        unused.doubt(census_doubt_of(unused, column))
    # Saplings, or another species, may be listed after the trees of all plots.
    elif not unused.workspace.value(f"SELECT {is_own_class} FROM ({parts})"):
        key = "+".join(part.name for part in (column, *plot.columns))
        finding = f"The values of {plot.name} start again in each {column.name}, and each is taken as one plot."
        cures = (
            cure("If they are different plots", column={"plot": key}),
            cure("If they are censuses", column={"census": column.name}, census="latest"),
            ignoring(column, "If they are parts of the same plots"),
        )
        unused.doubt((stop if has_own_tags else warning)(finding, *cures))
    unused.settle(column)
