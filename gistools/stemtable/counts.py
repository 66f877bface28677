"""A column that says how many trees a row stands for, or that some trees lie outside the plot."""

from functools import cache

from gistools.core.errors import listing
from gistools.readers.notation import is_number
from gistools.readers.table import Column
from gistools.readers.values import is_numeric
from gistools.stemtable.doubts import assumed, cure, stop, warning
from gistools.stemtable.roles import Match
from gistools.stemtable.unused import Unused, ignoring, is_text, leaving_out
from gistools.stemtable.words import key_of, known, plain_words

_LARGEST_COUNT = 10_000
_EVIDENCE = {
    "n_rows": "count(_value)",
    "is_whole": "bool_and(_value = floor(_value))",
    "largest": "max(_value)",
    # A tree's own number rises from row to row, or at least never comes twice in a plot.
    "rising": "avg((_value - _previous BETWEEN 0 AND 1)::INTEGER)",
    "distinct_share": "count(DISTINCT (_plot, _value)) / count(*)",
    "is_of_plot": "count(DISTINCT (_plot, _value)) = count(DISTINCT row(_plot)) AND avg(_in_plot) >= 3",
    "is_plot_total": "avg((_value = _in_plot)::INTEGER) > 0.5",
    "is_tree_total": "bool_and(_value = _of_tag)",
    "in_classes": "bool_and(_dbh % 2.5 = 0) OR bool_and(_dbh % 2 = 0) OR bool_and(_dbh % 5 = 2)",
}


@cache
def _numbers_of(things: str) -> frozenset[str]:
    """Such as ntrees and treecount."""
    return frozenset(name for a in known(things) for b in known("number") for name in (a + b, b + a))


def _kind(column: Column) -> str | None:
    """What the name says is counted: trees, stems, or only a number."""
    key, words = key_of(column.name), plain_words(column.name)
    joined = "".join(words)
    if key in known("count") or joined in _numbers_of("trees"):
        return "trees"
    if key == "stemcount" or joined in known("stems") or joined in _numbers_of("stems"):
        return "stems"
    return "number" if joined in known("number", "trees") else None


def find_count(unused: Unused) -> Match | None:
    suspects = {column: kind for column in unused.columns if (kind := _kind(column))}
    for column in sorted(suspects, key=lambda c: (key_of(c.name) != "countedtrees", suspects[c] != "trees")):
        if _is_count(unused, column, suspects[column]):
            return Match(column, "count")
    return None


def _is_count(unused: Unused, column: Column, kind: str) -> bool:
    table, found, number = unused.table, unused.found, unused.table.number(column)
    odd = f"{number} <> 1" if kind == "trees" else f"{number} > 1"
    # In Spanish, nombre is a name.
    words = [code for code in unused.codes_of(column) if not is_number(code)] if is_text(column) else []
    if len(words) > 3 or not unused.workspace.has_rows(f"{table.relation} WHERE {odd}"):
        return False
    labels = {f"_{role}": found[role].column.sql if role in found else "NULL" for role in ("plot", "id")}
    sample = unused.sample({"_value": number, "_dbh": table.number(found["dbh"].column), **labels})
    windows = """lag(_value) OVER (PARTITION BY _plot ORDER BY _row) AS _previous,
        count(*) OVER (PARTITION BY _plot) AS _in_plot, count(*) OVER (PARTITION BY _plot, _id) AS _of_tag"""
    seen = unused.measure(_EVIDENCE, f"(SELECT *, {windows} FROM {sample}) WHERE _value IS NOT NULL")
    is_serial = seen["n_rows"] >= (5 if kind == "trees" else 2) and (seen["rising"] or 0) >= 0.7
    is_serial = (is_serial and seen["distinct_share"] > 0.6) or (seen["n_rows"] >= 30 and seen["distinct_share"] > 0.97)
    is_other_number = kind != "trees" and (not seen["is_whole"] or seen["largest"] > _LARGEST_COUNT)
    is_total = (seen["is_of_plot"] and seen["is_plot_total"]) or ("id" in found and seen["is_tree_total"])
    if (is_serial and (seen["is_whole"] or kind != "trees")) or is_other_number or is_total:
        return False
    as_count = cure("If a row represents that many trees", column={"count": column.name})
    as_one = cure("If each row is one stem", column={"count": "none"})
    finding = f"Column {column.name} is not used: each row is one stem. But it may count trees."
    if "expansion" in found:
        expansion = found["expansion"].column.name
        both = cure(f"If {expansion} is for each of them, not for all", column={"count": column.name})
        unused.doubt(warning(finding, both))
    elif seen["is_of_plot"] and kind == "trees":
        per_ha = cure("If it is trees per hectare", column={"expansion": column.name})
        unused.doubt(stop(finding, as_count, per_ha, as_one))
    elif kind == "trees" or (seen["in_classes"] and "id" not in found and not seen["is_of_plot"]):
        unused.doubt(assumed(f"Column {column.name} is taken as the number of trees that a row represents.", as_one))
        return True
    elif not seen["is_of_plot"]:
        unused.doubt((warning if "id" in found else stop)(finding, as_count, as_one))
    return False


def doubt_tally(unused: Unused, stems: str) -> None:
    """One row for each class of diameter is a tally, whatever its column of counts is called."""
    columns = [column for column in unused.columns if is_numeric(column.type) and not _kind(column)]
    if not columns:
        return
    values = {"_plot": "_plot", "_species": "_species", "_dbh": unused.table.number(unused.found["dbh"].column)}
    rows = unused.sample(values | {column.sql: column.sql for column in columns}, f"{stems} WHERE _reason IS NULL")
    once = "count(*) = count(DISTINCT (_plot, _species, _dbh)) AND count(*) >= greatest(12, 2 * count(DISTINCT _dbh))"
    if not unused.workspace.value(f"SELECT ({_EVIDENCE['in_classes']}) AND {once} FROM {rows}"):
        return
    # The correlation of an infinite value would be an error.
    is_count = """bool_and(_value = floor(_value)) AND min(_value) BETWEEN 0 AND 3
        AND corr(_value, _dbh) FILTER (abs(_value) < 1e100) < 0.3
        AND count(DISTINCT (_plot, _value)) > count(DISTINCT row(_plot)) AND count(DISTINCT _value) < count(*)"""
    for column, may_count in unused.measure_each(columns, is_count, rows, "DOUBLE").items():
        if may_count:
            finding = f"Each diameter class has one row, as in a tally, and column {column.name} may count its trees."
            as_count = cure("If it does", column={"count": column.name})
            unused.doubt(stop(finding, as_count, cure("If each row is one stem", column={"count": "none"})))
            return


def may_be_expansion(column: Column) -> bool:
    """By its name, as N/ha."""
    key, things = key_of(column.name), known("number", "trees", "stems", "count")
    endings = ("ha", "ha1", "perha", "parha", "porha", "proha", "hectare", "ac", "acre", "peracre")
    return key in known("weight") or any(key.removesuffix(end) in things for end in endings if key.endswith(end))


def doubt_trees_outside(unused: Unused) -> None:
    sampled_codes = unused.sampled_codes
    for column in unused.columns:
        key = "".join(word for word in plain_words(column.name) if word not in known("a_tree"))
        is_named = key in known("inside", "outside") or key == "inout"
        codes = unused.codes_of(column) if is_named else sampled_codes.get(column, [])
        keys = {key_of(code) for code in codes}
        marks = known("no") if key in known("inside") else known("yes") if key in known("outside") else frozenset()
        out = [code for code in codes if key_of(code) in known("outside") | marks or (key, code) == ("inout", "O")]
        if out and (keys <= known("yes", "no") or keys <= known("inside", "outside") | {"i", "o"}):
            finding = f"Column {column.name} seems to mark trees outside the plot, as {listing(out)}, and they count."
            left_out = leaving_out(column, out)
            unused.doubt(stop(finding, left_out, ignoring(column, "If they belong to the plot")))
