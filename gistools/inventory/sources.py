"""Find the sets of FIADB tables in what the user names: zips, folders, loose files and databases."""

import glob
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike, fspath
from pathlib import Path, PurePosixPath
from typing import Any

from gistools.core.errors import InputError
from gistools.inventory.columns import CHANGE_TABLES, COLUMNS

# RI_TREE, ENTIRE_TREE and TREE are the table TREE. RI_SUBP_COND and RI_OZONE_PLOT are other tables.
_TABLE_NAME = re.compile(rf"(?:([A-Z]{{2}}|ENTIRE)_)?({'|'.join([*COLUMNS, *CHANGE_TABLES])})", re.IGNORECASE)
_TABLE_FILE = re.compile(rf"{_TABLE_NAME.pattern}\.(csv|csv\.gz|tsv|txt|parquet|xlsx)", re.IGNORECASE)
_DATABASE_SUFFIXES = (".db", ".sqlite", ".sqlite3", ".duckdb", ".ddb", ".gpkg")
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


@dataclass(frozen=True)
class File:
    path: Path
    member: str | None = None  # its name inside the zip at `path`

    def __str__(self) -> str:
        return f"{self.member} in {self.path}" if self.member else str(self.path)

    @property
    def name(self) -> str:
        return PurePosixPath(self.member.replace("\\", "/")).name if self.member else self.path.name

    @contextmanager
    def on_disk(self, scratch: Path) -> Iterator[Path]:
        """A zip's member is unpacked only for as long as it is read."""
        if self.member is None:
            yield self.path
            return
        with tempfile.TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True) as folder:
            target = Path(folder) / self.name
            with _open_zip(self.path) as archive, archive.open(self.member) as packed, target.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked, 1 << 20)
            yield target


@dataclass(frozen=True)
class Dataset:
    """One set of tables, of one state or many: a file for each table, or one database."""

    label: str
    origin: str  # the input that it was found in
    files: dict[str, File] = field(default_factory=dict)
    database: File | None = None

    @property
    def paths(self) -> list[Path]:
        return sorted({file.path for file in ([self.database] if self.database else self.files.values())})


def table_named(name: str) -> str | None:
    match = _TABLE_NAME.fullmatch(name)
    return match[2].upper() if match else None


def database_kind(path: Path) -> str | None:
    with _readable(path), path.open("rb") as file:
        start = file.read(16)
    return "sqlite" if start == b"SQLite format 3\0" else "duckdb" if start[8:12] == b"DUCK" else None


def find_datasets(sources: Any) -> list[Dataset]:
    named = list(sources) if isinstance(sources, list | tuple | set | Iterator) else [sources]
    if not named or not all(isinstance(source, str | PathLike) for source in named):
        raise InputError("Give FIADB as one or more paths: a zip or folder of CSVs, or a SQLite or DuckDB database.")
    datasets: list[Dataset] = []
    loose: list[File] = []
    for path in (path for source in named for path in _matches(fspath(source))):
        files = _files_in_folder(path) if path.is_dir() else _files_in(path)
        if not path.is_dir() and len(files) == 1 and _TABLE_FILE.fullmatch(files[0].name):
            loose += files
            continue
        found = _group(files, str(path))
        found += [Dataset(str(file), str(path), database=file) for file in files if _is_database(file, path)]
        if not found and (path.is_dir() or not (_is_fiadb_table(path.name) and len(named) > 1)):
            raise InputError(
                f"{path} holds no FIADB tables. Give a zip or folder with files such as RI_PLOT.csv and RI_TREE.csv, "
                "or a SQLite or DuckDB database."
            )
        datasets += found
    datasets += _group(loose, None)
    if not datasets:
        raise InputError("None of the files is one of FIADB's tables PLOT, COND, TREE or POP_*. Give their folder.")
    return datasets


def _matches(text: str) -> list[Path]:
    path = Path(text).expanduser()
    found = [path] if text and path.exists() else sorted(map(Path, glob.glob(str(path)) if text else []))  # noqa: PTH207
    if not found:
        raise InputError(f"There is no file or folder {text}. Check the path, or get a state with: gistools download")
    return found


def _is_fiadb_table(name: str) -> bool:
    """Also those that are not read, which a shell's RI_*.csv brings along."""
    return bool(re.fullmatch(r"[A-Z_]+\.(csv|csv\.gz|parquet|zip)", name, re.IGNORECASE))


def _is_database(file: File, named: Path) -> bool:
    if file.member:
        return file.name.lower().endswith(_DATABASE_SUFFIXES)
    # A folder may also hold earlier results, which are databases too. DataMart's is SQLite_FIADB_RI.db.
    is_meant = file.path == named or re.fullmatch(r".*fiadb.*\.db", file.name, re.IGNORECASE)
    return bool(is_meant) and database_kind(file.path) is not None


def _files_in_folder(folder: Path) -> list[File]:
    """Its own tables and zips; where it has none, those of its subfolders."""
    with _readable(folder):
        entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    files = [
        file
        for entry in entries
        if entry.is_file() and (entry.suffix.lower() != ".zip" or _is_fiadb_zip(entry.stem))
        for file in _files_in(entry)
    ]
    if any(_TABLE_FILE.fullmatch(file.name) or _is_database(file, folder) for file in files):
        return files
    return [file for entry in entries if entry.is_dir() and not entry.is_symlink() for file in _files_in_folder(entry)]


def _is_fiadb_zip(stem: str) -> bool:
    return bool(table_named(stem) or re.fullmatch(r"[a-z]{2}|.*(csv|fia).*", stem, re.IGNORECASE))


def _files_in(path: Path) -> list[File]:
    if path.suffix.lower() != ".zip":
        return [File(path)]
    with _open_zip(path) as archive:
        members = [File(path, name) for name in archive.namelist() if not name.endswith("/")]
    return [file for file in members if not file.name.startswith(".")]


def _group(files: Iterable[File], origin: str | None) -> list[Dataset]:
    """Tables belong together if they lie in one place and have one prefix."""
    groups: dict[tuple[str, str], dict[str, File]] = {}
    for file in files:
        if not (match := _TABLE_FILE.fullmatch(file.name)):
            continue
        is_in_bundle = file.member and not table_named(file.path.stem)
        place = file.path / PurePosixPath(str(file.member)).parent if is_in_bundle else file.path.parent
        tables = groups.setdefault((str(place), (match[1] or "").upper()), {})
        if (table := match[2].upper()) in tables:
            raise InputError(f"The table {table} is given twice: {tables[table]} and {file}. Keep one of them.")
        tables[table] = file
    places = [place for place, _ in groups]
    labels = {(place, prefix): f"{place} ({prefix})" if places.count(place) > 1 else place for place, prefix in groups}
    return [Dataset(labels[key], origin or labels[key], tables) for key, tables in groups.items()]


@contextmanager
def _open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with _readable(path), zipfile.ZipFile(path) as archive:
            yield archive
    except ZIP_ERRORS as error:
        raise InputError(f"{path} is truncated or damaged as a zip ({error}). Download it again.") from error


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the file, and that the disk has room to unpack it."
        ) from error
