"""What one run works in: a database, a scratch folder, and the record that becomes its `run` layer."""

import itertools
import json
import shutil
import tempfile
import weakref
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from functools import partial
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Protocol

import duckdb

from gistools.core.database import FORMAT_VERSION, load_spatial, load_topics
from gistools.core.equations.held import HeldModels, survey_models
from gistools.core.equations.macros import model_macros, topics_needed
from gistools.core.errors import DataWarning, GistoolsError, GistoolsWarning, warn
from gistools.core.instances import Instance
from gistools.core.options import MachineOptions, Options
from gistools.core.progress import announce
from gistools.core.quoting import identifier, literal
from gistools.core.spatial_on_demand import open_with_spatial_on_demand
from gistools.core.version import __version__

# Up to here, DuckDB spends longer on planning a query than on its rows.
MOST_TINY_ROWS = 10_000


class QueryRunner(Protocol):
    """Another way to make a pass over the stems than in the workspace's own database: piece by piece, elsewhere."""

    @property
    def has_stems(self) -> bool:
        """Whether the stems were split into pieces."""

    def stacked(self, query: str, limit: int | None) -> str:
        """See `Workspace.stacked`. `query` already ends in the limit."""

    def warn_if_unsplit(self, label: str) -> None:
        """Called once the stems of this input are read."""


class Workspace:
    """Closes itself when the last result that uses it is gone."""

    def __init__(self, command: str, machine: MachineOptions | None = None, *, is_apart: bool = False) -> None:
        """With `is_apart`, the database is new, and no later run gets it."""
        self.scratch = Path(tempfile.mkdtemp(prefix="gistools-"))
        # What earlier runs have left must not count against a stated memory.
        is_apart = is_apart or bool(machine and machine.memory)
        self.instance = Instance(may_be_reused=False) if is_apart else Instance.take()
        self.db = open_with_spatial_on_demand(self.instance)
        self.close = weakref.finalize(self, _close, self.db, self.scratch)
        self.input_paths: list[Path] = []
        self.warnings: list[str] = []
        self.topics: set[str] = set()
        self.held_models = HeldModels()  # what the macros are written for
        self.has_users_sets = False  # of equations or fractions
        # What a worker needs to make each view or function again: its query, or a call with a workspace and the name.
        self.definitions: dict[str, str | Callable[[Workspace, str], object]] = {}
        self.runner: QueryRunner | None = None
        # Told the number of columns of each input before it is read. Set by a job that limits its own memory.
        self.make_room_for: Callable[[int], object] = lambda _n_columns: None
        self._is_quiet = False
        self._serial = itertools.count(1)
        self._record: dict[str, str | Callable[[], str]] = {
            "product": "gistools",
            "version": __version__,
            "format_version": str(FORMAT_VERSION),
            "command": command,
        }
        self.db.execute(f"SET temp_directory = {literal(self.scratch / 'spill')}")
        self._most_rows = 0
        self._stated_threads = machine.threads if machine else None
        if machine and machine.threads:
            self.db.execute(f"SET threads = {machine.threads}")
        if machine and machine.memory:
            self.db.execute(f"SET memory_limit = {literal(machine.memory)}")

    def fit_threads_to(self, n_rows: int) -> None:
        """A small input makes hundreds of small queries, and further threads only add to their cost."""
        self._most_rows = max(self._most_rows, n_rows)
        if self._stated_threads is None:
            self.db.execute("SET threads = 1" if self._most_rows <= MOST_TINY_ROWS else "RESET threads")

    def load(self, *topics: str) -> None:
        """Make the macros of `sql/TOPIC.sql` available. A run loads only what it uses."""
        load_topics(self.db, topics, self.topics, self.instance.files)

    def write_model_macros(self) -> None:
        """Fit the macros to the equation sets that are loaded. Load all of a run's sets before choosing among them."""
        sets = frozenset(topic.removeprefix("sets/") for topic in self.topics if topic.startswith("sets/"))
        survey = partial(survey_models, self.db, None if "all" in sets else sets)
        self.held_models = self.remembered(("models", sets), survey)
        self.load(*topics_needed(self.held_models))
        self.db.execute(self.model_macros)
        self.topics.add("generated/models")

    @property
    def model_macros(self) -> str:
        """The script that `write_model_macros` ran; empty before that."""
        return model_macros(self.held_models) if self.held_models.forms else ""

    def remembered[Answer](self, question: Hashable, find: Callable[[], Answer]) -> Answer:
        """What `find` gave in this run or an earlier one. Its answer may depend only on the question.

        A run with a user's own sets finds everything anew.
        """
        answers = {} if self.has_users_sets else self.instance.answers
        if question not in answers:
            answers[question] = find()
        return answers[question]

    def remembered_rows(self, query: str) -> list[tuple[Any, ...]]:
        """Like `rows`, for a query that reads only `_gistools`, and names any sets that it reads."""
        return list(self.remembered(query, partial(self.rows, query)))

    @contextmanager
    def on_the_side(self) -> Iterator[None]:
        """For a calculation with other sets. It gives no warnings, and afterwards the run has its own macros again."""
        held, self._is_quiet = self.held_models, True
        try:
            yield
        finally:
            self.held_models, self._is_quiet = held, False
            self.db.execute(self.model_macros)

    def name(self, stem: str) -> str:
        """A relation name that nothing else has, and that needs no quotes."""
        return f"_{stem}_{next(self._serial)}"

    def view(self, stem: str, query: str) -> str:
        name = self.name(stem)
        self.db.execute(f"CREATE VIEW {name} AS {query}")
        self.definitions[name] = query
        return name

    def table(self, stem: str, query: str) -> str:
        name = self.name(stem)
        self.db.execute(f"CREATE TABLE {name} AS {query}")
        return name

    def table_of(self, stem: str, types: Mapping[str, str], rows: Iterable[Sequence[object]]) -> str:
        """A small table from Python values; `types` maps each column to its DuckDB type."""
        name = self.name(stem)
        self.db.execute(f"CREATE TABLE {name} ({', '.join(f'{identifier(c)} {t}' for c, t in types.items())})")
        values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows)
        if values:
            self.db.execute(f"INSERT INTO {name} VALUES {values}")
        return name

    def stacked(self, query: str, limit: int | None = None) -> str:
        """A pass over the stems, for a FROM clause. With a runner, the answers of the stems' pieces, in their order.

        So a group may come once for each piece, and the caller combines them: sums of sums, the least of minima.
        The views that `query` reads must work row by row; what depends on all rows belongs in a table.
        """
        query += "" if limit is None else f" LIMIT {limit}"
        return self.runner.stacked(query, limit) if self.runner else f"({query})"

    def has_rows(self, rows: str) -> bool:
        """`rows` is a relation with its WHERE clause."""
        return bool(self.value(f"FROM {self.stacked(f'SELECT true FROM {rows}', limit=1)}"))

    def count(self, rows: str) -> int:
        """`rows` is a relation with its WHERE clause."""
        return int(self.value(f"SELECT sum(_n) FROM {self.stacked(f'SELECT count(*) AS _n FROM {rows}')}"))

    def rows(self, query: str) -> list[tuple[Any, ...]]:
        return self.db.execute(query).fetchall()

    def records(self, query: str) -> list[dict[str, Any]]:
        cursor = self.db.execute(query)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def value(self, query: str) -> Any:
        """The first column of the first row, or None where there is no row."""
        rows = self.rows(query)
        return rows[0][0] if rows else None

    def columns(self, relation: str) -> dict[str, str]:
        """Each column's name and DuckDB type, in order."""
        query = f"DESCRIBE SELECT * FROM {relation}"
        described = self.rows(query)
        if any("GEOMETRY('{" in row[1] for row in described):
            # Only the extension can turn a file's long definition of a CRS into its code.
            load_spatial(self.db)
            described = self.rows(query)
        return {row[0]: row[1] for row in described}

    def step(self, label: str) -> None:
        """Say that a step which may take long begins: "Reading stems.csv"."""
        announce(label)

    def warn(self, message: str, category: type[GistoolsWarning] = DataWarning) -> None:
        """Warn once, and keep the warning with the result."""
        if message not in self.warnings and not self._is_quiet:
            self.warnings.append(message)
            self.record(f"warning.{len(self.warnings)}", message)
            warn(message, category)

    def record(self, key: str, value: str | Callable[[], str]) -> None:
        """Add a row to the `run` layer. A callable, such as a checksum, runs only if that layer is wanted."""
        self._record[key] = value

    def record_options(self, *groups: Options) -> None:
        for group in groups:
            for spec in fields(group):
                self.record(f"option.{spec.name}", _as_text(getattr(group, spec.name)))

    def cite(self, key: str, citation: str) -> None:
        self.record(f"citation.{key}", citation)

    def run_record(self) -> dict[str, str]:
        self._record = {key: value() if callable(value) else value for key, value in self._record.items()}
        return {key: str(value) for key, value in self._record.items()}


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn what a macro raises with `error()`, and a want of memory or disk, into our own errors."""
    try:
        yield
    except duckdb.InvalidInputException as error:
        message = str(error).removeprefix("Invalid Input Error: ").splitlines()[0]
        if message.startswith("Could not create projection"):
            message = f"{message[:200]}. DuckDB lacks this CRS: save the layers in another, such as their UTM zone."
        raise GistoolsError(message) from error
    except duckdb.OutOfMemoryException as error:
        raise GistoolsError("The run is out of memory. Raise --memory, or lower --threads.") from error
    except duckdb.IOException as error:
        raise GistoolsError(
            f"{str(error).splitlines()[0]}. Check that the file is still there and that the disk has room."
        ) from error


def _as_text(value: object, separator: str = ",") -> str:
    """As the option is typed, so that the text reads back as the same value: 13,20@20 or local.csv+ung2008,nsvb."""
    from gistools.core.secrets import without_password

    if value is None:
        return ""
    if isinstance(value, str | PathLike):
        return without_password(fspath(value))
    if isinstance(value, bool | int | float):
        return json.dumps(value)
    if isinstance(value, Mapping):
        return ",".join(f"{key}={_as_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        if spelled := getattr(value, "spelled", None):
            return str(spelled())
        return separator.join(_as_text(item, "+") for item in value)
    return f"<{type(value).__name__}>"


def _close(db: duckdb.DuckDBPyConnection, scratch: Path) -> None:
    db.close()
    shutil.rmtree(scratch, ignore_errors=True)
