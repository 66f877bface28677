"""Any table of trees as one relation with our names and units, in which every row counts or says why not."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from gistools.core.quoting import literal
from gistools.core.workspace import Workspace
from gistools.readers.table import Column, Table
from gistools.stemtable import checks
from gistools.stemtable.doubts import voice
from gistools.stemtable.interpretation import Interpretation, interpret_columns
from gistools.stemtable.judging import judge_unused
from gistools.stemtable.labels import Label
from gistools.stemtable.layouts.reading import LayoutFacts, read_source
from gistools.stemtable.measures import COLUMNS
from gistools.stemtable.options import TableOptions
from gistools.stemtable.role_names import FORESTGEO_COLUMNS, STEM_ROLES
from gistools.stemtable.roles import columns_named, has_role
from gistools.stemtable.sizes import Cause, doubt_basal_area
from gistools.stemtable.status import State, judge_codes
from gistools.stemtable.survey import Bounds, Code, Survey, first_that_applies, joined_bounds, take_survey
from gistools.stemtable.unused import Unused

NOT_ALIVE = "not alive"
NO_STATUS = "no status"


class NameUse(NamedTuple):
    name: str | None
    n_stems: int
    basal_area_m2: float


@dataclass(frozen=True)
class StemTable:
    """`relation` has every row and column of `table`, and the columns that `stem_view` adds."""

    table: Table
    relation: str
    roles: dict[str, Column]
    crs: str | None
    xy_unit_m: float | None
    names: list[NameUse]  # of the rows that count, the largest basal area first; dead trees add none to it
    bounds: dict[str | None, Bounds | None]  # of the rows that count, for every plot in the file
    reasons: dict[str, int]
    description: str
    interpretation: Interpretation
    survey: Survey
    states: dict[Code, State]
    unused: Unused
    restarts: tuple[Column, ...] = ()  # the unused columns in each of whose values the tags start again
    layout: LayoutFacts = field(default_factory=LayoutFacts)

    @property
    def has_counts(self) -> bool:
        """Whether `_count` may be other than 1."""
        return "count" in self.roles

    def check_basal_area(self, workspace: Workspace, m2_ha: float, causes: Sequence[Cause] = ()) -> bool:
        """Stop or warn where no forest has this basal area, and say whether it did. `causes` lie in the plots."""
        doubt = doubt_basal_area(self.interpretation, sum(use.n_stems for use in self.names), m2_ha, causes)
        voice(workspace, doubt)
        return doubt is not None


def read_stems(
    workspace: Workspace,
    source: Any,
    options: TableOptions,
    *,
    species: str | None = None,
    wanted: Iterable[str] = (),
    keep_dead: bool = False,
    purpose: str = "stems",
    has_species_table: bool = False,
    is_summed: bool = False,
) -> StemTable:
    """`wanted` names the optional roles that will change a number. With a species table, codes beat names.

    A doubt about an unused column stops only a job that sums the trees.
    """

    def has_diameters(names: Iterable[str], _geometry_type: str | None) -> bool:
        return has_role(names, "dbh", options.column.get("dbh"))

    read = read_source(workspace, source, options, purpose, has_diameters, is_summed=is_summed)
    workspace.fit_threads_to(read.table.n_rows)
    table, interpretation, unused = interpret_columns(
        workspace,
        read.table,
        read.options,
        species=species,
        wanted=wanted,
        keep_dead=keep_dead,
        is_summed=is_summed,
        is_known_layout=read.layout is not None,
        has_species_table=has_species_table,
    )
    table, interpretation, layout = read.settled(workspace, table, interpretation)
    workspace.step(f"Checking {table.label}")
    unused.table = interpretation.selection.of(workspace, table)
    survey = take_survey(workspace, unused.table.relation, interpretation.expressions)
    stems = stem_table(workspace, table, interpretation, survey, unused)
    if layout.title:
        stems = replace(stems, layout=layout, description=f"{stems.description}; layout = {layout.title}")
    names = [] if has_species_table else [use.name for use in stems.names if use.basal_area_m2]
    restarts = judge_unused(unused, interpretation, stems.relation, names, is_mapped=any(stems.bounds.values()))
    stems = replace(stems, restarts=tuple(restarts))
    workspace.record(f"columns.{purpose}", stems.description)
    return stems


def stem_table(
    workspace: Workspace, table: Table, interpretation: Interpretation, survey: Survey, unused: Unused | None = None
) -> StemTable:
    """Judge a survey, which may be the sum of several, and give its warnings."""
    states: dict[Code, State] = {None: State.ALIVE}
    if "status" in interpretation.found:
        measured = {code: survey.rows[code, None] for code, _ in survey.rows}
        status, alive = interpretation.found["status"], interpretation.options.alive
        is_forestgeo = len(columns_named(table, FORESTGEO_COLUMNS)) >= 3
        states = judge_codes(
            workspace,
            table.label,
            status,
            measured,
            alive,
            keep_dead=interpretation.keep_dead,
            is_forestgeo=is_forestgeo,
        )
    counted = _codes_that_count(interpretation, states)
    selection = interpretation.selection
    checks.check_values(workspace, selection.of(workspace, table), interpretation, survey, counted)
    reasons = Counter(selection.count_rejected(workspace, table))
    for (code, fault), n_rows in survey.rows.items():
        if code not in counted:
            fault = (fault or NO_STATUS) if states[code] in (State.BLANK, State.UNKNOWN) else NOT_ALIVE
        if fault:
            reasons[fault] += n_rows
    bounds: dict[str | None, Bounds | None] = dict.fromkeys(selection.treeless_plots)
    for (code, plot), box in survey.bounds.items():
        bounds[plot] = joined_bounds(bounds.get(plot), box if code in counted else None)
    return StemTable(
        table=table,
        relation=stem_view(workspace, table.relation, interpretation, survey, states),
        roles={role: match.column for role, match in interpretation.found.items()},
        crs=interpretation.crs,
        xy_unit_m=interpretation.xy_unit_m,
        names=_names(survey, states, counted),
        bounds=dict(sorted(bounds.items(), key=lambda item: item[0] or "")),
        reasons=dict(sorted(reasons.items(), key=lambda item: (-item[1], item[0]))),
        description=_describe(interpretation, survey, states),
        interpretation=interpretation,
        survey=survey,
        states=states,
        unused=unused or Unused(workspace, table, dict(interpretation.found), is_summed=False),
    )


def stem_view(
    workspace: Workspace, relation: str, interpretation: Interpretation, survey: Survey, states: Mapping[Code, State]
) -> str:
    """The stems' view. A cleaning or a check that the survey found no need for is left out of it."""
    expressions = interpretation.expressions
    labels = {key: label.sql if key in survey.unclean else label.raw for key, label in expressions.labels.items()}

    def has_status(codes: Collection[Code]) -> str:
        listed = ", ".join(literal(code) for code in codes if code is not None)
        is_listed = f"{labels['status']} IN ({listed})" if listed else "false"
        is_blank = f"{labels['status']} IS NULL"
        return f"({is_listed} OR {is_blank})" if None in codes else f"coalesce({is_listed}, false)"

    counted = _codes_that_count(interpretation, states)
    unsettled = [code for code, state in states.items() if state in (State.BLANK, State.UNKNOWN)]
    not_alive = [code for code in states if code not in (*counted, *unsettled)]
    seen = {fault for code, fault in survey.rows if code not in not_alive}
    conditions = interpretation.selection.rejections
    conditions |= {NOT_ALIVE: has_status(not_alive)} if not_alive else {}
    conditions |= {fault: condition for fault, condition in expressions.faults.items() if fault in seen}
    conditions |= {NO_STATUS: has_status(unsettled)} if unsettled else {}

    dbh_cm = expressions.dbh.checked if any(fault for _, fault in survey.rows) else expressions.dbh.value
    columns = {"_id": interpretation.id.sql, "_plot": labels["plot"], "_species": labels["species"], "_dbh_cm": dbh_cm}
    for role, (name, *_) in COLUMNS.items():
        columns[name] = f"({_measured(interpretation, survey, role)})::{'INTEGER' if role == 'decay' else 'DOUBLE'}"
    for role in ("census", "stratum"):
        columns[f"_{role}_name"] = interpretation.texts.get(role, Label()).sql
    columns["_growth_form"] = f"lower({interpretation.texts.get('growth_form', Label()).sql})"
    columns["_date"] = interpretation.date
    columns["_is_dead"] = has_status([code for code, state in states.items() if state is State.STANDING_DEAD])
    columns["_reason"] = first_that_applies(conditions)
    added = ", ".join(f"{sql} AS {name}" for name, sql in columns.items())
    return workspace.view("stems", f"SELECT *, {added} FROM {relation}")


def _codes_that_count(interpretation: Interpretation, states: Mapping[Code, State]) -> list[Code]:
    kept = (State.ALIVE, State.STANDING_DEAD) if interpretation.keep_dead else (State.ALIVE,)
    return [code for code, state in states.items() if state in kept]


def _measured(interpretation: Interpretation, survey: Survey, role: str) -> str:
    measure = interpretation.expressions.measures.get(role)
    if measure is None:
        return "1" if role == "count" else "NULL"
    sql = measure.checked if role in survey.unclean else measure.value
    if role in ("x", "y") and interpretation.uses_geometry:
        return measure.checked if {role, "shapes"} & survey.unclean else f"nullif(ST_{role.upper()}(_geom), 'NaN')"
    return f"{sql} / 100" if _is_in_percent(interpretation, survey, role) else sql


def _is_in_percent(interpretation: Interpretation, survey: Survey, role: str) -> bool:
    """Whether a share without a stated unit has values over 1. No live tree is all cull, so a cull of 1 is 1% too."""
    is_bare_share = role in COLUMNS and COLUMNS[role][1] == "fraction" and role not in interpretation.units
    is_whole_cull = role == "cull" and "cull_decimals" not in survey.unclean
    is_over_one = any(value > 1 for (_, key), value in survey.largest.items() if key == role)
    return is_bare_share and (is_whole_cull or is_over_one)


def _names(survey: Survey, states: Mapping[Code, State], counted: Collection[Code]) -> list[NameUse]:
    uses: dict[str | None, NameUse] = {}
    for (code, name), n_stems in survey.stems.items():
        if code in counted:
            area_m2 = survey.squares_cm2[code, name] * math.pi / 40_000 if states[code] is State.ALIVE else 0.0
            so_far = uses.get(name, NameUse(name, 0, 0.0))
            uses[name] = NameUse(name, so_far.n_stems + n_stems, so_far.basal_area_m2 + area_m2)
    return sorted(uses.values(), key=lambda use: (-use.basal_area_m2, use.name or ""))


def _describe(interpretation: Interpretation, survey: Survey, states: Mapping[Code, State]) -> str:
    labels = {**interpretation.expressions.labels, "id": interpretation.id}
    parts = []
    for role in STEM_ROLES:
        if role == "x" and interpretation.uses_geometry:
            parts.append("x, y = the geometry")
        if role == "plot_area" and "plot_radius" in interpretation.found:
            continue
        if role not in interpretation.found or (role == "genus" and "species" in interpretation.found):
            continue
        if role in ("hom", "growth_form") and role not in (*interpretation.wanted, *interpretation.options.column):
            continue
        columns = labels[role].columns if role in labels and role != "status" else interpretation.found[role].columns
        note = interpretation.units.get(role) or {"dbh": "cm", **{r: spec[1] for r, spec in COLUMNS.items()}}.get(role)
        if role == "status":
            note = "alive: " + ", ".join(sorted(c or "blank" for c, state in states.items() if state is State.ALIVE))
        elif role == "census":
            note = interpretation.options.census
        elif role == "expansion":
            note = f"per {note}"
        elif _is_in_percent(interpretation, survey, role):
            note = "%"
        elif note == interpretation.found[role].unit:
            note = None
        if columns:
            parts.append(f"{role} = {' + '.join(column.name for column in columns)}" + (f" ({note})" if note else ""))
    return "; ".join([*parts, *(f"where {text}" for text in interpretation.options.where)])
