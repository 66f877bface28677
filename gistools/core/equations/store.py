"""Equation sets into the tables of `sql/equations/equation_sets.sql`."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import duckdb

from gistools.core.equations.models import is_root, models_of, shapes_of
from gistools.core.equations.rows import BOLE_QUANTITIES, EquationRow
from gistools.core.quoting import literal

# The fields of `EquationRow` that `_gistools.user_equations` keeps, each as a column with _ before its name.
_STORED = (
    *("origin", "taxon", "component", "subcomponent", "expression", "a", "b", "c"),
    *("min_dbh_cm", "max_dbh_cm", "tree_sd", "equation_sd"),
)
_USERS_TABLES = ("user_equations", "user_bole_models", "user_fractions")


def records_query(records: Sequence[dict[str, Any]], types: Mapping[str, str]) -> str:
    """One JSON text loads many times faster than VALUES, and a field that a record lacks is NULL."""
    rows = f"from_json({literal(json.dumps(records))}, {literal(json.dumps([types]))})"
    return f"SELECT _record.* FROM unnest({rows}) AS _records (_record)"


def insert_records(db: duckdb.DuckDBPyConnection, table: str, records: Sequence[dict[str, Any]]) -> None:
    if records:
        rows = db.sql(f"FROM _gistools.{table}")
        types = dict(zip(rows.columns, map(str, rows.types), strict=True))
        db.execute(f"INSERT INTO _gistools.{table} {records_query(records, types)}")


def put_models(db: duckdb.DuckDBPyConnection, sets: dict[str, Sequence[EquationRow]]) -> None:
    """Make the sets' models, in place of any under the same names."""
    if not sets:
        return
    db.execute(f"DELETE FROM _gistools.models WHERE _set IN {literal(list(sets))}")
    # The shapes come first, so that an interrupted run leaves no model without them.
    shapes = shapes_of(row for rows in sets.values() for row in rows)
    insert_records(db, "expression_shapes", [{"_shape": shape, "_sql": sql} for shape, sql in shapes.items()])
    insert_records(db, "models", [{"_set": name} | model for name, rows in sets.items() for model in models_of(rows)])


def users_sets(db: duckdb.DuckDBPyConnection) -> dict[str, Sequence[EquationRow]]:
    """The files that the database keeps. Their expressions are parsed anew, so no stored text is ever run."""
    sets = defaultdict(list)
    columns = ", ".join(f"_{name}" for name in _STORED)
    for name, *values in db.execute(f"SELECT _set, {columns} FROM _gistools.user_equations").fetchall():
        fields: dict[str, Any] = dict(zip(_STORED, values, strict=True))
        fields["origin"] = fields["origin"] or f"A row of the set {name}"
        sets[name].append(EquationRow(**fields))
    return dict(sets)


def keep_users_set(
    db: duckdb.DuckDBPyConnection, name: str, rows: Iterable[EquationRow], part: str | None = None
) -> None:
    """With `part`, only the shoot's or the roots' rows, so that one file can serve both under one name."""
    rows = [row for row in rows if part is None or is_root(row.component) == (part == "root")]
    of_part = "true" if part is None else f"(_component = 'root') = {literal(part == 'root')}"
    db.execute(f"DELETE FROM _gistools.user_equations WHERE _set = {literal(name)} AND {of_part}")
    records = [{"_set": name} | {f"_{field}": getattr(row, field) for field in _STORED} for row in rows]
    insert_records(db, "user_equations", [record for record in records if not record["_component"].startswith("bole_")])
    if part != "root":
        db.execute(f"DELETE FROM _gistools.user_bole_models WHERE _set = {literal(name)}")
        boles = [
            {"_set": name, "_taxon": r.taxon, "_quantity": BOLE_QUANTITIES[r.component], "_alpha": r.a, "_beta": r.b}
            for r in rows
            if r.component in BOLE_QUANTITIES
        ]
        insert_records(db, "user_bole_models", boles)
    put_models(db, {name: users_sets(db).get(name, [])})


def forget_users_sets(db: duckdb.DuckDBPyConnection) -> None:
    """Leave only the built-in sets, in a database that has `sql/carbon/fractions.sql`."""
    names = " UNION ALL ".join(f"SELECT _set FROM _gistools.{table}" for table in _USERS_TABLES)
    if db.execute(f"{names} LIMIT 1").fetchall():
        db.execute(
            "DELETE FROM _gistools.models WHERE _set IN (SELECT _set FROM _gistools.user_equations);"
            "DELETE FROM _gistools.fractions WHERE _set IN (SELECT _set FROM _gistools.user_fractions);"
            + "".join(f"DELETE FROM _gistools.{table};" for table in _USERS_TABLES)
        )
