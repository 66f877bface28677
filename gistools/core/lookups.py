"""Rows that were looked up in the built-in parameters, kept so that a later run of this process need not ask again.

DuckDB takes a tenth of a second to plan the choice of equations, however few the names are.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from hashlib import sha256
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gistools.core.workspace import Workspace

_MOST_KEPT_TABLES = 12


def remembered_each[Answer](
    workspace: "Workspace", topic: str, keys: Iterable[str], find: Callable[[list[str]], Mapping[str, Answer]]
) -> dict[str, Answer]:
    """The answer for each key. `find` is asked only for those that no earlier run has met."""
    known: dict[str, Answer] = workspace.remembered(topic, dict)
    keys = list(dict.fromkeys(keys))
    if new := [key for key in keys if key not in known]:
        known |= find(new)
    return {key: known[key] for key in keys}


def with_answers(workspace: "Workspace", rows: str, asked: Sequence[str], answer: Callable[[str], str]) -> str:
    """For a FROM clause: the rows of a query, with the columns that `answer` adds to the columns `asked`.

    `answer` turns a relation into a query that adds columns to each of its rows. That query may read only the row
    and the schema `_gistools`. What it finds in a user's own sets is not kept.
    """
    columns = ", ".join(asked)
    questions = workspace.table("questions", f"SELECT *, row({columns})::VARCHAR AS _question FROM ({rows})")
    distinct = f"SELECT DISTINCT _question, {columns} FROM {questions}"
    if workspace.has_users_sets:
        answers = workspace.table("answers", answer(f"({distinct})"))
    else:
        answers = _kept_answers(workspace, distinct, answer)
    return f"({questions} JOIN (SELECT * EXCLUDE ({columns}) FROM {answers}) USING (_question))"


def _kept_answers(workspace: "Workspace", questions: str, answer: Callable[[str], str]) -> str:
    # The query holds the run's options, and the macros that it calls depend on the run's sets.
    table = "_gistools.answers_" + sha256((answer("questions") + workspace.model_macros).encode()).hexdigest()
    kept = workspace.instance.lookups
    if table in kept:
        new = f"({questions} ANTI JOIN {table} USING (_question))"
        if workspace.value(f"SELECT count(*) FROM {new}"):
            workspace.db.execute(f"INSERT INTO {table} {answer(new)}")
        kept.remove(table)
    else:
        if len(kept) == _MOST_KEPT_TABLES:
            workspace.db.execute(f"DROP TABLE {kept.pop(0)}")
        workspace.db.execute(f"CREATE OR REPLACE TABLE {table} AS {answer(f'({questions})')}")
    kept.append(table)
    return table
