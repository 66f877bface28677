"""A query of the client's, with all that it reads, so that a worker can ask it of one piece of the stems."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from gistools.cluster.pieces import Batch, Stretch
from gistools.cluster.rows import Rows, empty_query
from gistools.cluster.worker import TaskWorkspace
from gistools.core.workspace import Workspace

# As `Workspace.name` makes them.
_NAME = re.compile(r"\b_\w+_\d+\b")
_RELATIONS = "SELECT table_name FROM duckdb_tables() UNION ALL SELECT view_name FROM duckdb_views() WHERE NOT internal"
_USERS_SETS = "SELECT table_name FROM duckdb_tables() WHERE schema_name = '_gistools' AND prefix(table_name, 'user_')"


@dataclass
class RemoteQuery:
    query: str
    memory: str | None
    topics: list[str]
    model_macros: str
    inputs: dict[str, Mapping[str, str]] = field(default_factory=dict)  # the stems' own views, with their types
    views: dict[str, str] = field(default_factory=dict)  # each after those that it reads
    functions: dict[str, Callable[[Workspace, str], object]] = field(default_factory=dict)
    tables: dict[str, Rows] = field(default_factory=dict)
    users_sets: dict[str, Rows] = field(default_factory=dict)


def prepare_query(
    workspace: Workspace, query: str, inputs: Mapping[str, Mapping[str, str]], memory: str | None
) -> RemoteQuery | None:
    """None if the query reads none of the views `inputs`, and so is no work for the cluster."""
    remote_query = RemoteQuery(query, memory, sorted(workspace.topics), workspace.model_macros)
    others: set[str] = set()

    def visit(sql: str) -> None:
        for name in _NAME.findall(sql):
            definition = workspace.definitions.get(name)
            if name in inputs:
                remote_query.inputs[name] = inputs[name]
            elif definition is None:
                others.add(name)
            elif not isinstance(definition, str):
                remote_query.functions[name] = definition
            elif name not in remote_query.views:
                remote_query.views[name] = ""
                visit(definition)
                del remote_query.views[name]
                remote_query.views[name] = definition

    visit(query)
    if not remote_query.inputs:
        return None
    if others:
        tables = others & {name for (name,) in workspace.rows(_RELATIONS)}
        remote_query.tables = {name: Rows.of(workspace, f"FROM {name}") for name in sorted(tables)}
        sets = {name: Rows.of(workspace, f"FROM _gistools.{name}") for (name,) in workspace.rows(_USERS_SETS)}
        remote_query.users_sets = {name: rows for name, rows in sets.items() if len(rows.table)}
    return remote_query


def run_on_piece(workspace: TaskWorkspace, remote_query: RemoteQuery, piece: Stretch | Batch, held: Any = None) -> Rows:
    """The client's own views and query, over a piece of the stems in place of them all."""
    db = workspace.db
    workspace.limit_memory(remote_query.memory)
    workspace.load(*remote_query.topics)
    for name, define in remote_query.functions.items():
        define(workspace, name)
    db.execute(f"BEGIN; {remote_query.model_macros}")
    for name, rows in remote_query.users_sets.items():
        rows.store(workspace, f"INSERT INTO _gistools.{name}")
    for name, rows in remote_query.tables.items():
        rows.store(workspace, f"CREATE TABLE {name} AS")
    inputs = {name: empty_query(types) for name, types in remote_query.inputs.items()} | piece.queries(workspace, held)
    # In one statement, since DuckDB would bind each view again for every later one that reads it.
    views = ", ".join(f"{name} AS NOT MATERIALIZED ({query})" for name, query in (inputs | remote_query.views).items())
    rows = Rows.of(workspace, f"WITH {views} FROM ({remote_query.query})")
    db.execute("ROLLBACK")
    workspace.definitions.clear()
    # A function outlives the transaction.
    for name in remote_query.functions:
        db.remove_function(name)
    workspace.is_reusable = True
    return rows
