"""Tags that come twice in a plot, and the columns that would explain them."""

from gistools.core.errors import listing
from gistools.readers.table import Column
from gistools.stemtable.labels import Label
from gistools.stemtable.repeats import MANY_REPEATS, census_doubt_of, census_kind, one_tag_in, tagged_rows
from gistools.stemtable.unused import SAMPLE_ROWS, Unused
from gistools.stemtable.words import known, names_a, plain_words


def doubt_duplicates(unused: Unused, stems: str, tag: Label, *, may_be_censuses: bool) -> list[Column]:
    """Warn of tags that come twice in a plot. Gives the columns in each of whose values the tags start again."""
    workspace, one_in = unused.workspace, one_tag_in(unused)
    if not tag.columns:
        return []
    # A tag that is unique in the whole table needs no look at any other column.
    raw = ", ".join(column.sql for column in tag.columns)
    if one_in > 1:
        sampled = f"SELECT {raw} FROM {unused.table.relation} WHERE hash({tag.columns[0].sql}) % {one_in} = 0"
        twice = f"SELECT true FROM {workspace.stacked(sampled)} GROUP BY {raw} HAVING count(*) > 1 LIMIT 1"
        if not workspace.value(twice):
            return []
    counted = f"{tagged_rows(unused, stems, tag)} AND _reason IS NULL"
    repeated = workspace.rows(
        f"""SELECT _id, _plot, count(*) OVER () FROM {workspace.stacked(f"SELECT _id, _plot, _row FROM {counted}")}
        GROUP BY _id, _plot HAVING count(*) > 1 ORDER BY min(_row) LIMIT 5"""
    )
    if not repeated:
        return []
    restarts = []
    for column, is_same_tree in _separating(unused, counted).items():
        if is_same_tree and may_be_censuses:
            if doubt := census_doubt_of(unused, column):
                unused.doubt(doubt)
                unused.settle(column)
                return []
        elif not is_same_tree:
            restarts.append(column)
    n_tags = repeated[0][2] * one_in
    examples = listing(stem if plot is None else f"{stem} in plot {plot}" for stem, plot, _ in repeated)
    workspace.warn(
        f"{'About ' if one_in > 1 else ''}{n_tags:,} duplicate {'tag' if n_tags == 1 else 'tags'} in {tag.name}: "
        f"{examples}{', ...' if n_tags > 5 else ''}. "
        "Every row counts, so check that they are separate stems of one census."
    )
    return restarts


def _separating(unused: Unused, counted: str) -> dict[Column, bool]:
    """The columns that tell most rows of one tag apart, and whether those rows look like one tree measured again."""
    columns = [*unused.columns, *([unused.found["date"].column] if "date" in unused.found else [])]
    if not columns:
        return {}
    values = {name: name for name in ("_plot", "_id", "_species", "_dbh_cm", *(column.sql for column in columns))}
    rows = unused.workspace.table("tagged", f"FROM {unused.sample(values, counted)} LIMIT {SAMPLE_ROWS}")
    tags = f"""SELECT count(*) AS _n, count(DISTINCT _species) <= 1 AND max(_dbh_cm) < 1.25 * min(_dbh_cm) + 2 AS _alike
        FROM {rows} GROUP BY _plot, _id"""
    terms = {"n_rows": "sum(_n)", "n_tags": "count(*)", "repeats": "avg((_n > 1)::INTEGER)"}
    seen = unused.measure(terms | {"alike": "avg(_alike::INTEGER) FILTER (_n > 1)"}, f"({tags})")
    if seen["repeats"] < 3 * MANY_REPEATS:
        return {}
    few = unused.measure_each(columns, "count(DISTINCT _value) * 2 <= count(*)", rows)
    columns = [column for column in columns if few[column] or census_kind(column)]
    apart = unused.measure_each(columns, "count(DISTINCT (_plot, _id, _value))", rows)
    enough = seen["n_rows"] - 0.1 * (seen["n_rows"] - seen["n_tags"])
    is_of_stem = [column for column in columns if set(plain_words(column.name)) & known("a_stem")]
    is_of_place = [c for c in columns if names_a(c.name, "a_plot", "a_site", "a_block", "a_subplot")]
    return {
        column: column not in is_of_place and (seen["alike"] >= 0.7 or census_kind(column) is not None)
        for column in columns
        if apart[column] >= enough and column not in is_of_stem
    }
