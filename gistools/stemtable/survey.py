"""One pass over the stems that learns all that a run must know beforehand. Surveys of parts add up."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace

from gistools.core.quoting import literal
from gistools.core.workspace import Workspace
from gistools.stemtable.labels import Label
from gistools.stemtable.measures import Measure, faults

Bounds = tuple[float, float, float, float]
Code = str | None  # a status as written

# Saplings are too slender to say anything about units.
_SMALLEST_SHAPED_CM = 5
_CORNERS = (("min", "x"), ("min", "y"), ("max", "x"), ("max", "y"))


@dataclass(frozen=True)
class RowExpressions:
    """What the survey reads from each row, as SQL over the table's columns."""

    labels: Mapping[str, Label]  # status, plot and species
    dbh: Measure
    measures: Mapping[str, Measure]
    min_dbh_cm: float | None
    has_shapes: str | None  # the geometry is not a point

    @property
    def faults(self) -> dict[str, str]:
        return faults(self.dbh, self.measures, self.min_dbh_cm)


@dataclass
class Survey:
    """Everything is kept by status code, because what a code means is settled once all codes are known."""

    rows: Counter[tuple[Code, str | None]] = field(default_factory=Counter)  # by the fault that excludes them
    largest: dict[tuple[Code, str], float] = field(default_factory=dict)  # by role
    unclean: set[str] = field(default_factory=set)  # the labels and measures whose raw values will not do
    # The rest is of rows without a fault.
    stems: Counter[tuple[Code, str | None]] = field(default_factory=Counter)  # by name
    squares_cm2: dict[tuple[Code, str | None], float] = field(default_factory=dict)  # of the diameters, by name
    bounds: dict[tuple[Code, str | None], Bounds | None] = field(default_factory=dict)  # by plot
    sums: dict[tuple[Code, str], float] = field(default_factory=dict)  # each role's faulty values, and the like

    def __add__(self, other: "Survey") -> "Survey":
        return Survey(
            self.rows + other.rows,
            _merged(self.largest, other.largest, max),
            self.unclean | other.unclean,
            self.stems + other.stems,
            _merged(self.squares_cm2, other.squares_cm2, float.__add__),
            _merged(self.bounds, other.bounds, joined_bounds),
            _merged(self.sums, other.sums, float.__add__),
        )


def joined_bounds(one: Bounds | None, other: Bounds | None) -> Bounds | None:
    if one is None or other is None:
        return one or other
    return min(one[0], other[0]), min(one[1], other[1]), max(one[2], other[2]), max(one[3], other[3])


def first_that_applies(conditions: Mapping[str, str]) -> str:
    cases = " ".join(f"WHEN {condition} THEN {literal(reason)}" for reason, condition in conditions.items())
    return f"CASE {cases} END" if cases else "NULL::VARCHAR"


def take_survey(workspace: Workspace, relation: str, expressions: RowExpressions) -> Survey:
    relation, expressions = _computed_once(relation, expressions)
    marks, maxima = _marks(expressions), _maxima(expressions)
    groups = _group(workspace, relation, expressions, marks, maxima)
    marked = {key: f"_marks & {1 << bit} > 0" for bit, key in enumerate(marks)}
    sums = {key: f"sum(_n) FILTER ({test})" for key, test in marked.items() if key not in ("placed", "shaped")}
    sums["trees"] = "sum(_trees)"
    if "shaped" in marked:
        sums |= {f"shaped_{key}": f"sum(_{key}) FILTER ({marked['shaped']})" for key in ("height_m", "dbh_cm")}
    totals = [
        "sum(_n) AS _n",
        *(f"{sql} AS _sum_{key}" for key, sql in sums.items()),
        *(f"max(_max_{key}) AS _max_{key}" for key in maxima),
        *(f"bool_or(_unclean_{key}) AS _unclean_{key}" for key in expressions.labels),
    ]
    survey, reasons = Survey(), [None, *expressions.faults]
    for group in workspace.records(f"SELECT _status, _fault, {', '.join(totals)} FROM {groups} GROUP BY ALL"):
        code = group["_status"]
        survey.rows[code, reasons[group["_fault"]]] = group["_n"]
        largest = {(code, key): float(value) for key in maxima if (value := group[f"_max_{key}"]) is not None}
        survey.largest = _merged(survey.largest, largest, max)
        survey.unclean |= {key for key in expressions.labels if group[f"_unclean_{key}"]}
        survey.unclean |= {key for key in sums if group[f"_sum_{key}"]}
        if not group["_fault"]:
            survey.sums |= {(code, key): float(group[f"_sum_{key}"] or 0) for key in sums}
    for code, name, n_stems, squares_cm2 in workspace.rows(
        f"SELECT _status, _species, sum(_n), sum(_squares) FROM {groups} WHERE _fault = 0 GROUP BY ALL"
    ):
        survey.stems[code, name], survey.squares_cm2[code, name] = n_stems, squares_cm2
    corners = [f"{end}(_{end}_{axis}) FILTER (_fault = 0 AND {marked.get('placed')})" for end, axis in _CORNERS]
    box = f"[{', '.join(corners)}]" if "placed" in marked else "[NULL]"
    for code, plot, ends in workspace.rows(f"SELECT _status, _plot, {box} FROM {groups} GROUP BY _status, _plot"):
        survey.bounds[code, plot] = None if None in ends else tuple(ends)
    workspace.db.execute(f"DROP TABLE {groups}")
    return survey


def _computed_once(relation: str, expressions: RowExpressions) -> tuple[str, RowExpressions]:
    """Give each value a column. DuckDB would compute it again in every CASE that names it."""
    given = {"dbh": expressions.dbh, **expressions.measures}
    values = ", ".join(f"{measure.value} AS _value_{role}" for role, measure in given.items())
    named = {role: replace(measure, value=f"_value_{role}") for role, measure in given.items()}
    return f"(SELECT *, {values} FROM {relation})", replace(expressions, dbh=named.pop("dbh"), measures=named)


def _marks(expressions: RowExpressions) -> dict[str, str]:
    """What is true or false of a row. Grouping by these as bits is quicker than an aggregate for each."""
    measures = expressions.measures
    marks = {role: measure.is_faulty for role, measure in measures.items()}
    if "x" in measures:
        marks["placed"] = f"{measures['x'].is_possible} AND {measures['y'].is_possible}"
    if "height" in measures:
        marks["shaped"] = f"_value_height BETWEEN 1 AND 500 AND _value_dbh >= {_SMALLEST_SHAPED_CM}"
    if "cull" in measures:
        marks["cull_decimals"] = "_value_cull <> floor(_value_cull)"
    if expressions.has_shapes:
        marks["shapes"] = expressions.has_shapes
    return marks


def _maxima(expressions: RowExpressions) -> dict[str, str]:
    """Of the roles whose unit their largest value can tell."""
    roles = expressions.measures.keys() & {"plot_area", "crown_ratio", "cull", "heartwood_share"}
    return {"dbh": "_value_dbh"} | {role: expressions.measures[role].checked for role in sorted(roles)}


def _group(
    workspace: Workspace,
    relation: str,
    expressions: RowExpressions,
    marks: Mapping[str, str],
    maxima: Mapping[str, str],
) -> str:
    """Group by the labels' raw values, and clean only the distinct ones."""
    raw = dict.fromkeys(column.sql for label in expressions.labels.values() for column in label.columns)
    cases = " ".join(f"WHEN {condition} THEN {n}" for n, condition in enumerate(expressions.faults.values(), 1))
    has_other_faults = expressions.min_dbh_cm or expressions.measures.keys() & {"expansion", "count"}
    is_usable = "false" if has_other_faults else expressions.dbh.is_possible
    bit = {key: f"if({mark}, {1 << n}, 0)" for n, (key, mark) in enumerate(marks.items())}
    if "placed" in marks:
        # Nearly every row is placed, and then needs no look at each coordinate.
        placed = 1 << list(marks).index("placed")
        bit["placed"] = f"if({marks['placed']}, {placed}, {bit.pop('x')} | {bit.pop('y')})"
    bits = " | ".join(bit.values()) or "0"
    count = "_value_count" if "count" in expressions.measures else None
    aggregates = ["count(*) AS _n", f"sum(_value_dbh * _value_dbh{f' * {count}' if count else ''}) AS _squares"]
    aggregates.append(f"sum({count}) AS _trees" if count else "count(*) AS _trees")
    aggregates += [f"max({sql}) AS _max_{key}" for key, sql in maxima.items()]
    if "placed" in marks:
        aggregates += [f"{end}(_value_{axis}) AS _{end}_{axis}" for end, axis in _CORNERS]
    if "shaped" in marks:
        aggregates += ["sum(_value_height) AS _height_m", "sum(_value_dbh) AS _dbh_cm"]
    labels = ", ".join(
        f"{label.sql} AS _{key}, ({label.sql}) IS DISTINCT FROM ({label.raw}) AS _unclean_{key}"
        for key, label in expressions.labels.items()
    )
    keys = ", ".join([*raw, "_fault", "_marks"])
    rows = f"SELECT *, CASE WHEN {is_usable} THEN 0 {cases} ELSE 0 END AS _fault, {bits} AS _marks FROM {relation}"
    groups = f"SELECT {keys}, {', '.join(aggregates)} FROM ({rows}) GROUP BY {keys}"
    return workspace.table("survey", f"SELECT *, {labels} FROM {workspace.stacked(groups)}")


def _merged[Key: Hashable, Value](
    one: Mapping[Key, Value], other: Mapping[Key, Value], join: Callable[[Value, Value], Value]
) -> dict[Key, Value]:
    return {**one, **{key: join(one[key], value) if key in one else value for key, value in other.items()}}
