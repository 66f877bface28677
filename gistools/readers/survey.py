"""One pass over the stems that learns all that a run must know beforehand. Surveys of parts add up."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from gistools.quoting import literal
from gistools.readers.labels import Label
from gistools.readers.measures import Measure
from gistools.workspace import Workspace

Bounds = tuple[float, float, float, float]
Code = str | None  # a status as written
_Key = TypeVar("_Key", bound=Hashable)
_Value = TypeVar("_Value")

# Saplings are too slender to say anything about units.
_SMALLEST_SHAPED_CM = 5


@dataclass(frozen=True)
class Questions:
    """What to ask of the rows, as SQL over the table's columns."""

    labels: Mapping[str, Label]  # status, plot and species
    dbh_cm: str
    faults: Mapping[str, str]
    measures: Mapping[str, Measure]
    has_shapes: str = "false"  # the geometry is not a point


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
    sums: dict[tuple[Code, str], float] = field(default_factory=dict)  # by role, its faulty values; and see `_sums`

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


def take_survey(workspace: Workspace, relation: str, questions: Questions) -> Survey:
    sums, largest = _sums(questions), _largest(questions)
    groups = _group(workspace, relation, questions, sums, largest)
    reasons = [None, *questions.faults]
    survey = Survey()
    for group in workspace.records(
        f"SELECT _status, _fault, sum(_n) AS _n, {', '.join(f'sum(_sum_{key}) AS _sum_{key}' for key in sums)}, "
        f"{', '.join(f'max(_max_{key}) AS _max_{key}' for key in largest)}, "
        f"{', '.join(f'bool_or(_unclean_{key}) AS _unclean_{key}' for key in questions.labels)} "
        f"FROM {groups} GROUP BY _status, _fault"
    ):
        code = group["_status"]
        survey.rows[code, reasons[group["_fault"]]] = group["_n"]
        maxima = {(code, key): float(value) for key in largest if (value := group[f"_max_{key}"]) is not None}
        survey.largest = _merged(survey.largest, maxima, max)
        survey.unclean |= {key for key in questions.labels if group[f"_unclean_{key}"]}
        survey.unclean |= {key for key in sums if group[f"_sum_{key}"]}
        if not group["_fault"]:
            survey.sums |= {(code, key): float(group[f"_sum_{key}"] or 0) for key in sums}
    for code, name, n_stems, squares_cm2 in workspace.rows(
        f"SELECT _status, _species, sum(_n), sum(_squares) FROM {groups} WHERE _fault = 0 GROUP BY ALL"
    ):
        survey.stems[code, name], survey.squares_cm2[code, name] = n_stems, squares_cm2
    corners = ", ".join(f"{end}(_{end}{axis}) FILTER (_fault = 0)" for end in ("min", "max") for axis in ("_gx", "_gy"))
    for code, plot, *box in workspace.rows(f"SELECT _status, _plot, {corners} FROM {groups} GROUP BY _status, _plot"):
        survey.bounds[code, plot] = None if None in box else (box[0], box[1], box[2], box[3])
    workspace.db.execute(f"DROP TABLE {groups}")
    return survey


def _sums(questions: Questions) -> dict[str, str]:
    sums = {role: f"count_if({measure.is_faulty})" for role, measure in questions.measures.items()}
    sums["shapes"] = f"count_if({questions.has_shapes})"
    if height := questions.measures.get("height"):
        is_shaped = f"_dbh_cm >= {_SMALLEST_SHAPED_CM} AND {height.value} BETWEEN 1 AND 500"
        sums["shaped_height_m"] = f"sum(CASE WHEN {is_shaped} THEN {height.value} END)"
        sums["shaped_dbh_cm"] = f"sum(CASE WHEN {is_shaped} THEN _dbh_cm END)"
    return sums


def _largest(questions: Questions) -> dict[str, str]:
    of_doubtful_unit = ("plot_area", "crown_ratio", "cull", "heartwood_share")
    return {"dbh": "_dbh_cm"} | {role: m.checked for role, m in questions.measures.items() if role in of_doubtful_unit}


def _group(
    workspace: Workspace, relation: str, questions: Questions, sums: Mapping[str, str], largest: Mapping[str, str]
) -> str:
    """Group by the labels' raw values, and clean only the distinct ones."""
    keys = [*dict.fromkeys(column.sql for label in questions.labels.values() for column in label.columns), "_fault"]
    cases = " ".join(f"WHEN {condition} THEN {n}" for n, condition in enumerate(questions.faults.values(), 1))
    x, y = (questions.measures[axis].checked if axis in questions.measures else "NULL::DOUBLE" for axis in "xy")
    aggregates = [
        "count(*) AS _n",
        "sum(_dbh_cm * _dbh_cm) AS _squares",
        *(f"{end}({axis}) AS _{end}{axis}" for end in ("min", "max") for axis in ("_gx", "_gy")),
        *(f"{sql} AS _sum_{key}" for key, sql in sums.items()),
        *(f"max({sql}) AS _max_{key}" for key, sql in largest.items()),
    ]
    labels = ", ".join(
        f"{label.sql} AS _{key}, ({label.sql}) IS DISTINCT FROM ({label.raw}) AS _unclean_{key}"
        for key, label in questions.labels.items()
    )
    return workspace.table(
        "survey",
        f"""SELECT *, {labels} FROM (
            SELECT {", ".join([*keys, *aggregates])}
            FROM (
                SELECT *, {questions.dbh_cm} AS _dbh_cm, (CASE {cases} ELSE 0 END)::TINYINT AS _fault,
                    {x} + 0 * {y} AS _gx, {y} + 0 * {x} AS _gy
                FROM {relation}
            )
            GROUP BY {", ".join(keys)}
        )""",
    )


def _merged(
    one: Mapping[_Key, _Value], other: Mapping[_Key, _Value], join: Callable[[_Value, _Value], _Value]
) -> dict[_Key, _Value]:
    return {**one, **{key: join(one[key], value) if key in one else value for key, value in other.items()}}
