"""DuckDB's own progress bar would be printed among our results."""

from contextlib import suppress

import duckdb


def without_progress_bar(db: duckdb.DuckDBPyConnection) -> duckdb.DuckDBPyConnection:
    # In Jupyter without ipywidgets the bar is off already, and DuckDB refuses any change to the setting.
    with suppress(duckdb.InvalidInputException):
        db.execute("SET enable_progress_bar = false")
    return db
