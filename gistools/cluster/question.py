"""A query of the client's, with all that it reads, so that a worker can ask it of one piece of the stems."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from gistools.cluster.pieces import Batch, Stretch
from gistools.cluster.rows import Rows, empty_query
from gistools.cluster.worker import TaskWorkspace
from gistools.workspace import Workspace

# As `Workspace.name` makes them.
_NAME = re.compile(r"\b_\w+_\d+\b")
_RELATIONS = "SELECT table_name FROM duckdb_tables() UNION ALL SELECT view_name FROM duckdb_views() WHERE NOT internal"
_USERS_SETS = "SELECT table_name FROM duckdb_tables() WHERE schema_name = '_gistools' AND prefix(table_name, 'user_')"


@dataclass
class Question:
    query: str
    memory: str | None
    topics: list[str]
    inputs: dict[str, Mapping[str, str]] = field(default_factory=dict)  # the stems' own views, with their types
    views: dict[str, str] = field(default_factory=dict)  # each after those that it reads
    functions: dict[str, Callable[[Workspace, str], object]] = field(default_factory=dict)
    tables: dict[str, Rows] = field(default_factory=dict)
    users_sets: dict[str, Rows] = field(default_factory=dict)


def pose(
    workspace: Workspace, query: str, inputs: Mapping[str, Mapping[str, str]], memory: str | None
) -> Question | None:
    """None if the query reads none of the views `inputs`, and so is no work for the cluster."""
    question = Question(query, memory, sorted(workspace.topics))
    others: set[str] = set()

    def visit(sql: str) -> None:
        for name in _NAME.findall(sql):
            definition = workspace.definitions.get(name)
            if name in inputs:
                question.inputs[name] = inputs[name]
            elif definition is None:
                others.add(name)
            elif not isinstance(definition, str):
                question.functions[name] = definition
            elif name not in question.views:
                question.views[name] = ""
                visit(definition)
                del question.views[name]
                question.views[name] = definition

    visit(query)
    if not question.inputs:
        return None
    if others:
        tables = others & {name for (name,) in workspace.rows(_RELATIONS)}
        question.tables = {name: Rows.of(workspace, f"FROM {name}") for name in sorted(tables)}
        sets = {name: Rows.of(workspace, f"FROM _gistools.{name}") for (name,) in workspace.rows(_USERS_SETS)}
        question.users_sets = {name: rows for name, rows in sets.items() if len(rows.table)}
    return question


def answer(workspace: TaskWorkspace, question: Question, piece: Stretch | Batch, held: Any = None) -> Rows:
    """The client's own views and query, over a piece of the stems in place of them all."""
    db = workspace.db
    workspace.limit_memory(question.memory)
    workspace.load(*question.topics)
    for name, define in question.functions.items():
        define(workspace, name)
    db.execute("BEGIN")
    for name, rows in question.users_sets.items():
        rows.store(workspace, f"INSERT INTO _gistools.{name}")
    for name, rows in question.tables.items():
        rows.store(workspace, f"CREATE TABLE {name} AS")
    inputs = {name: empty_query(types) for name, types in question.inputs.items()} | piece.queries(workspace, held)
    for name, query in (inputs | question.views).items():
        db.execute(f"CREATE VIEW {name} AS {query}")
    rows = Rows.of(workspace, question.query)
    db.execute("ROLLBACK")
    workspace.definitions.clear()
    # A function outlives the transaction.
    workspace.is_reusable = not question.functions
    return rows
