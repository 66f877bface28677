"""Copy the wanted columns and rows of a FIADB table into the workspace."""

import csv
import gzip
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import duckdb

from gistools.core.errors import InputError, listing
from gistools.core.quoting import identifier, literal
from gistools.core.workspace import Workspace, plain_errors
from gistools.inventory.columns import BIOMASS_PARTS, Wanted
from gistools.inventory.databases import Database
from gistools.inventory.sources import Dataset, File


@dataclass(frozen=True)
class _Source:
    """A relation, and SQL for each of its columns under FIADB's name."""

    relation: str
    columns: Mapping[str, str]
    can_skip_states: bool = False


class Tables:
    """The tables of one data set, while it is open."""

    def __init__(self, workspace: Workspace, dataset: Dataset, stack: ExitStack) -> None:
        self._workspace, self._dataset = workspace, dataset
        self._database = Database(workspace, dataset.database, stack) if dataset.database else None
        self.is_columnar = bool(self._database and self._database.is_columnar)

    def require(self, tables: Iterable[str], other_cure: str = "") -> None:
        missing = [
            table for table in tables if table not in (self._database.tables if self._database else self._dataset.files)
        ]
        if missing:
            raise InputError(
                f"{self._dataset.label} has no {listing(missing)} table{'s' * (len(missing) > 1)}. "
                f"Add what is missing, or get the state's tables with: gistools download{'.' * bool(other_cure)}"
                + other_cure
            )

    def copy(self, table: str, wanted: Wanted, where: str = "true", statecd: int | None = None) -> str:
        """A table with FIADB's column names. `where` is SQL over those; `statecd` only spares reading other states."""
        name = self._workspace.name(table.lower())
        self._read(table, wanted, statecd, f"CREATE TABLE {name} AS FROM (", f") WHERE {where}")
        return name

    def export(self, table: str, wanted: Wanted) -> Path:
        """Stream the wanted columns to a Parquet file in the scratch folder."""
        path = self._workspace.scratch / f"{self._workspace.name(table.lower())}.parquet"
        self._read(
            table, replace(wanted, optional=(*wanted.optional, "STATECD")), None, "COPY (", f") TO {literal(path)}"
        )
        return path

    def _read(self, table: str, wanted: Wanted, statecd: int | None, before: str, after: str) -> None:
        """Run the statement that has the table's rows between `before` and `after`."""
        self.require([table])

        def run(sources: list[_Source]) -> None:
            selects = [self._select(table, source, wanted, statecd) for source in sources]
            self._workspace.db.execute(before + " UNION ALL BY NAME ".join(selects) + after)

        if self._database:
            with suppress(duckdb.TypeMismatchException):
                if not self._database.has_untyped_columns(table, wanted.names):
                    return run([self._described(name) for name in self._database.relations(table, wanted.names)])
            self._database.read_as_text()
            return run([self._described(name) for name in self._database.relations(table, wanted.names)])
        file = self._dataset.files[table]
        with file.on_disk(self._workspace.scratch) as path:
            if path.suffix.lower() == ".gz":
                _check_gzip(path, file)
            with suppress(duckdb.InvalidInputException, duckdb.ConversionException, duckdb.IOException):
                if source := self._as_published(path, wanted):
                    return run([source])
            return run([self._however_saved(path, table, wanted)])

    def _described(self, relation: str) -> _Source:
        types = self._workspace.columns(relation)
        has_state = any(name.upper() == "STATECD" and kind != "VARCHAR" for name, kind in types.items())
        columns = {name.strip().upper(): identifier(name) for name in types}
        return _Source(relation, columns, can_skip_states=has_state and (not self._database or self.is_columnar))

    def _as_published(self, path: Path, wanted: Wanted) -> _Source | None:
        """Parquet, or CSV as DataMart writes it: read in one pass, with the unwanted columns skipped."""
        if path.suffix.lower() == ".parquet":
            return self._described(f"read_parquet({literal(path)}, hive_partitioning = false)")
        header = _header(path)
        if len(set(header)) < len(header) or "" in header[1:] or not set(wanted.needed[:2]) <= set(header):
            return None
        types = {f"_c{place}": "VARCHAR" if wanted.is_text(name) else "DOUBLE" for place, name in enumerate(header)}
        relation = (
            f"read_csv({literal(path)}, header = true, auto_detect = false, columns = {literal(types)}, "
            f"compression = '{'gzip' if path.suffix.lower() == '.gz' else 'none'}', hive_partitioning = false, "
            "delim = ',', quote = '\"', escape = '\"', nullstr = ['', 'NA'])"
        )
        return _Source(relation, dict(zip(header, types, strict=True)))

    def _however_saved(self, path: Path, name: str, wanted: Wanted) -> _Source:
        from gistools.readers import read_table

        table = read_table(self._workspace, path, purpose=name)
        columns = {
            key: table.text(column)
            if wanted.is_text(key)
            else f"coalesce({table.number(column)}::VARCHAR, {table.text(column)})"
            for column in table.columns
            if (key := column.name.upper()) in wanted.names
        }
        return _Source(table.relation, columns)

    def _select(self, table: str, source: _Source, wanted: Wanted, statecd: int | None) -> str:
        has = set(source.columns) | ({"DRYBIO_AG"} if set(BIOMASS_PARTS) <= set(source.columns) else set())
        if missing := [name for name in wanted.needed if name not in has]:
            cure = wanted.cure(missing)
            raise InputError(f"The {table} table of {self._dataset.label} has no column {listing(missing)}. {cure}")
        picked = [f"{source.columns[name]} AS {identifier(name)}" for name in wanted.names if name in source.columns]
        select = f"SELECT {', '.join(picked)} FROM {source.relation}"
        if statecd is not None and source.can_skip_states:
            select += f" WHERE {source.columns['STATECD']} = {statecd} OR {source.columns['STATECD']} IS NULL"
        return f"({select})"


@dataclass(frozen=True, kw_only=True)
class _OpenDataset(Dataset):
    tables: Tables


@contextmanager
def open_tables(workspace: Workspace, dataset: Dataset) -> Iterator[Tables]:
    """What goes wrong while they are open is reported as a fault of this data set."""
    with plain_errors(), ExitStack() as stack:
        try:
            yield dataset.tables if isinstance(dataset, _OpenDataset) else Tables(workspace, dataset, stack)
        except (duckdb.OutOfMemoryException, duckdb.InterruptException):
            raise
        except duckdb.Error as error:
            cause = cause_of(error)
            cure = "" if cause.endswith(".") else ". Check that the tables are whole and as published."
            raise InputError(f"{dataset.label}: {cause}{cure}") from error


@contextmanager
def kept_open(workspace: Workspace, datasets: Sequence[Dataset]) -> Iterator[Sequence[Dataset]]:
    """A lone data set is opened only once, which may mean unpacking it. Several take turns, to spare the disk."""
    with ExitStack() as stack:
        if len(datasets) == 1:
            datasets = [_OpenDataset(**vars(datasets[0]), tables=Tables(workspace, datasets[0], stack))]
        yield datasets


def cause_of(error: duckdb.Error) -> str:
    """The message that a macro gave to `error()`."""
    return str(error).splitlines()[0].removeprefix("Invalid Input Error: ")


def _check_gzip(path: Path, file: File) -> None:
    """DuckDB takes a truncated gzip for a shorter table."""
    try:
        with gzip.open(path) as stream:
            while stream.read(1 << 22):
                pass
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{file} is truncated or damaged ({error}). Download it again.") from error


def _header(path: Path) -> list[str]:
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
            line = file.readline(1 << 16).decode("utf-8-sig")
        return [name.strip().upper() for name in next(csv.reader([line]), [])]
    except (OSError, EOFError, UnicodeError, csv.Error, zlib.error):
        return []
