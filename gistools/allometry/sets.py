"""Built-in sets and users' files, as the names by which SQL knows them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from os import PathLike, fspath
from os.path import exists
from pathlib import Path
from typing import Any

import duckdb

from gistools.allometry.equation_file import check_whole_trees, read_equation_file
from gistools.allometry.file_checks import try_equations
from gistools.allometry.fraction_file import FractionRow, read_fraction_file
from gistools.allometry.options import CarbonOptions
from gistools.core.equations.catalog import AUTO, built_in_sets, equation_set_names, root_method_names
from gistools.core.equations.held import survey_models
from gistools.core.equations.macros import write_all_macros
from gistools.core.equations.rows import EquationRow
from gistools.core.equations.store import insert_records, keep_users_set
from gistools.core.errors import InputError, OptionError
from gistools.core.quoting import literal
from gistools.core.workspace import Workspace

_KINDS = {"equations": "equation set", "roots": "root method", "fractions": "fraction set"}


@dataclass(frozen=True)
class Sets:
    equations: list[str]
    roots: list[str]
    fractions: list[str]


def register_sets(workspace: Workspace, options: CarbonOptions) -> Sets:
    """Check the names, and load the sets into the workspace. A list that was not given stays empty, and auto stays."""
    workspace.load("carbon/fractions")
    shoot_files: list[tuple[str, list[EquationRow]]] = []

    def add_part(source: Any, rows: list[EquationRow], part: str) -> str:
        same_part = f"_gistools.models WHERE (_part = 'root') = {literal(part == 'root')}"
        name = _free_name(workspace, source, same_part)
        keep_users_set(workspace.db, name, rows, part)
        return name

    def add_equations(source: Any) -> str:
        label, rows = read_equation_file(workspace, source, workspace.name("equations").strip("_"))
        shoot_files.append((label, rows))
        return add_part(source, rows, "shoot")

    def add_roots(source: Any) -> str:
        label, rows = read_equation_file(workspace, source, workspace.name("roots").strip("_"))
        if not any(row.component == "root" for row in rows):
            raise InputError(f"{label} has no row with the component root. Fit one, or give --roots a built-in method.")
        try_equations(workspace, label, [row for row in rows if row.component == "root"])
        return add_part(source, rows, "root")

    def add_fractions(source: Any) -> str:
        _, rows = read_fraction_file(workspace, source, workspace.name("fractions").strip("_"))
        return _store_fractions(workspace.db, _free_name(workspace, source, "_gistools.fractions"), rows)

    sets = Sets(
        _names(workspace, "equations", options.equations or (), add_equations),
        _names(workspace, "roots", options.roots or (), add_roots),
        _names(workspace, "fractions", options.fractions or (), add_fractions),
    )
    has_bole_model = "bole" in forms_of(workspace, sets.equations)
    for label, rows in shoot_files:
        check_whole_trees(label, rows, has_bole_model=has_bole_model)
        try_equations(workspace, label, [row for row in rows if row.component != "root"])
    return sets


def forms_of(workspace: Workspace, equation_sets: Sequence[str]) -> set[str]:
    """The forms of model in these sets, as `sql/parameters/forms.csv` names them."""
    models = f"_gistools.models WHERE _part = 'shoot' AND list_contains({literal(equation_sets)}::VARCHAR[], _set)"
    return {form for (form,) in workspace.remembered_rows(f"SELECT DISTINCT _model.form FROM {models}")}


def takes_height(workspace: Workspace, sets: Sequence[str]) -> bool:
    """Whether any equation of these sets is on height."""
    return bool(workspace.value(f"SELECT bool_or(_needs_height) FROM _gistools.models WHERE _set IN {literal(sets)}"))


def cite_sets(workspace: Workspace, option: str, used: Iterable[str]) -> None:
    citations = _built_in(workspace, option)
    for name in sorted(set(used) & set(citations)):
        workspace.cite(f"{option}.{name}", citations[name])


def store_sets(
    db: duckdb.DuckDBPyConnection, equations: Sequence[Any] = (), fractions: Sequence[Any] = ()
) -> list[str]:
    """Keep files in a database that has the functions, each under its file's name. A name given again is replaced."""
    workspace = Workspace("init")
    workspace.load("carbon/fractions")
    # A file could have the name of any set that came after the first release. It then takes that set's place.
    built_in = {*takewhile(AUTO.__ne__, built_in_sets()), *_built_in(workspace, "fractions")}
    for sources in (equations, fractions):
        names = [_file_name(source) for source in sources]
        for name in names:
            if name in built_in or names.count(name) > 1:
                raise OptionError(f"A file would be stored as {name}, a name that another set has. Rename the file.")
    stored = []
    for source in equations:
        label, rows = read_equation_file(workspace, source, "equations")
        if any(row.component != "root" for row in rows):
            check_whole_trees(label, rows, has_bole_model=True)
        try_equations(workspace, label, rows)
        keep_users_set(db, _file_name(source), rows)
        stored.append(_file_name(source))
    if equations:
        write_all_macros(db, survey_models(db))
    for source in fractions:
        stored.append(_store_fractions(db, _file_name(source), read_fraction_file(workspace, source, "fractions")[1]))
    workspace.close()
    return stored


def _built_in(workspace: Workspace, option: str) -> dict[str, str]:
    """The names that an option takes, each with its citation."""
    if option == "fractions":
        return dict(workspace.remembered_rows("SELECT _set, _citation FROM _gistools.fraction_sets"))
    names = equation_set_names() if option == "equations" else root_method_names()
    return {name: built_in_sets()[name].citation for name in names}


def _names(workspace: Workspace, option: str, sources: Sequence[Any], add_file: Callable[[Any], str]) -> list[str]:
    kind, built_in = _KINDS[option], _built_in(workspace, option)
    choices = [*built_in, *[AUTO] * (option != "fractions")]
    names = []
    for source in sources:
        if isinstance(source, str) and source.lower() == AUTO and option != "fractions":
            names.append(AUTO)
        elif isinstance(source, str) and source.lower() in built_in:
            names.append(source.lower())
            if option != "fractions":
                workspace.load(f"sets/{source.lower()}")
        elif isinstance(source, str) and not exists(source) and not re.search(r"[./\\#]", source):  # noqa: PTH110
            raise OptionError(f"Unknown {kind} {source}. Give --{option} one of {', '.join(choices)}, or a file.")
        else:
            workspace.has_users_sets = True
            names.append(add_file(source))
    return names


def _file_name(source: Any) -> str:
    stem = Path(fspath(source)).stem if isinstance(source, str | PathLike) else "table"
    return re.sub(r"[^\w.-]+", "_", stem.lower()) or "table"


def _free_name(workspace: Workspace, source: Any, rows: str) -> str:
    """The file's name, or that with a number if a built-in set or one of `rows` has it."""
    taken = {name for (name,) in workspace.rows(f"SELECT DISTINCT _set FROM {rows}")} | set(built_in_sets())
    name = _file_name(source)
    return next(free for free in (name, *(f"{name}_{n}" for n in range(2, len(taken) + 3))) if free not in taken)


def _store_fractions(db: duckdb.DuckDBPyConnection, name: str, rows: Sequence[FractionRow]) -> str:
    of_set = f"WHERE _set = {literal(name)}"
    db.execute(f"DELETE FROM _gistools.user_fractions {of_set}; DELETE FROM _gistools.fractions {of_set}")
    records = [{"_set": name} | {f"_{field}": value for field, value in row._asdict().items()} for row in rows]
    insert_records(db, "user_fractions", records)
    db.execute(
        f"INSERT INTO _gistools.fractions BY NAME FROM _gistools.tissues_of('_gistools.user_fractions') {of_set}"
    )
    return name
