"""The topics that have no file in `sql/`, because they are written from the parameter tables.

- `sets/NAME` loads one built-in set, and `sets/all` every set, those that a database keeps for its user included.
- `generated/models` and `generated/attached_columns` write the macros of `macros.py`.
"""

from collections.abc import Callable, Iterable, Sequence

import duckdb

from gistools.core.equations.catalog import built_in_sets
from gistools.core.equations.held import survey_models
from gistools.core.equations.macros import attached_columns_macro, model_macros, topics_needed, write_all_macros
from gistools.core.equations.rows import EquationRow, built_in_rows
from gistools.core.equations.store import put_models, users_sets


def load_generated(db: duckdb.DuckDBPyConnection, topic: str, load: Callable[[Iterable[str]], None]) -> None:
    """`load` loads other topics, if they are not there yet."""
    load(["equations/equation_sets"])
    if topic == "generated/models":
        held = survey_models(db)
        load(topics_needed(held))
        db.execute(model_macros(held))
    elif topic == "generated/attached_columns":
        db.execute(attached_columns_macro())
    elif topic == "sets/all":
        # A user's set keeps its name, also if a built-in set of that name has come since.
        put_models(db, _missing(db, built_in_sets()) | users_sets(db))
        held = survey_models(db)
        load(topics_needed(held))
        write_all_macros(db, held)
    else:
        put_models(db, _missing(db, [topic.removeprefix("sets/")]))


def _missing(db: duckdb.DuckDBPyConnection, names: Iterable[str]) -> dict[str, Sequence[EquationRow]]:
    """The rows of those built-in sets that no earlier run has left in the database."""
    held = {name for (name,) in db.execute("SELECT DISTINCT _set FROM _gistools.models").fetchall()}
    return {name: built_in_rows(name) for name in names if name not in held}
