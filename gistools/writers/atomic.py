"""Outputs that appear whole or not at all: each is drafted in a hidden folder beside it, then renamed into place."""

import glob
import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from gistools.core.errors import OutputError
from gistools.core.full_disk import NO_ROOM, is_in_scratch
from gistools.core.windows_paths import refuse_if_open

AnyPath = str | os.PathLike[str]

# SQLite and DuckDB would replay these into whatever file next takes the name.
_JOURNALS = ("-wal", "-shm", "-journal", ".wal", ".wal.checkpoint", ".wal.recovery")
_DRAFT_PREFIX = ".gistools-draft-"
# A draft untouched for this long was left by a run that was killed.
_ABANDONED_S = 24 * 3600


def _failure(path: AnyPath, cause: object) -> OutputError:
    return OutputError(
        f"Cannot write {path}: {cause}. Check that the disk has room, that you may write there, "
        "and that no other program has the file open."
    )


@contextmanager
def full_disk_errors(path: AnyPath) -> Iterator[None]:
    """DuckDB reports a full disk under several classes, depending on which part of it was writing."""
    import duckdb

    try:
        yield
    except duckdb.Error as error:
        if (cause := re.search(f"{NO_ROOM}|disk I/O error", str(error))) and not is_in_scratch(str(error)):
            raise _failure(path, cause[0]) from error
        raise


def check_file(path: AnyPath, *, overwrite: bool, inputs: Iterable[object] = (), in_place: bool = False) -> None:
    """A file that is changed `in_place` may be open in another program."""
    with _os_errors(path):
        target = _checked_target(path, inputs)
        if target.exists() and not target.is_file():
            kind = "a folder" if target.is_dir() else "not an ordinary file"
            raise OutputError(f"{path} is {kind}. Choose another name for the output.")
        if target.exists() and not overwrite:
            raise OutputError(f"{path} already exists. Add --overwrite to replace it, or choose another name.")
        if not in_place:
            refuse_if_open(target)


def check_folder(path: AnyPath, *, overwrite: bool, inputs: Iterable[object] = ()) -> None:
    with _os_errors(path):
        target = _checked_target(path, inputs)
        if target.exists() and not target.is_dir():
            raise OutputError(f"{path} is a file, and an output without an extension is a folder. Choose another name.")
        if target.exists() and not overwrite and any(not f.name.startswith(_DRAFT_PREFIX) for f in target.iterdir()):
            raise OutputError(f"{path} already exists. Add --overwrite to replace its layers, or choose another name.")


@contextmanager
def replacing(path: AnyPath, *, overwrite: bool = False, inputs: Iterable[object] = ()) -> Iterator[Path]:
    """Yield a path to write to. It becomes `path` if the block ends without an error."""
    inputs = list(inputs)
    check_file(path, overwrite=overwrite, inputs=inputs)
    target = _resolved(path)
    with _os_errors(path), _drafting(target.parent) as room:
        draft = room / f"draft{Path(path).suffix.lower()}"
        yield draft
        _flush(draft)
        with _turn_in(target.parent):
            # Another run may have made the file meanwhile.
            check_file(path, overwrite=overwrite, inputs=inputs)
            if target.exists():
                with suppress(OSError):
                    shutil.copymode(target, draft)
            journals = [file for ending in _JOURNALS if (file := target.with_name(target.name + ending)).is_file()]
            _rename_all([*((file, room / f"old-{n}") for n, file in enumerate(journals)), (draft, target)])


@contextmanager
def replacing_folder(path: AnyPath, old_files: Callable[[], Sequence[str]], *, overwrite: bool) -> Iterator[Path]:
    """Yield a folder to fill. Its files then take the place of `old_files` in `path`; other files there stay."""
    target = _resolved(path)
    can_draft_beside = not os.path.ismount(target) and os.access(target.parent, os.W_OK)
    with _os_errors(path), _drafting(target.parent if can_draft_beside else target) as room:
        draft = room / "draft"
        draft.mkdir()
        yield draft
        files = sorted(draft.iterdir())
        for file in files:
            _flush(file)
        with _turn_in(target.parent):
            # Another run may have filled the folder meanwhile.
            check_folder(path, overwrite=overwrite)
            if target.exists():
                moves = [(target / name, room / f"old-{n}") for n, name in enumerate(old_files())]
                _rename_all(moves + [(file, target / file.name) for file in files])
            else:
                draft.rename(target)


@contextmanager
def changing(path: AnyPath) -> Iterator[Path]:
    """Yield a folder for drafts, beside a file that is changed in place."""
    folder = _resolved(path).parent
    with _os_errors(path), _drafting(folder) as room, _turn_in(folder):
        yield room


@contextmanager
def _turn_in(folder: Path) -> Iterator[None]:
    """One run at a time. Windows and some network drives have no such lock, and go without."""
    with ExitStack() as held:
        with suppress(ImportError, OSError):
            import fcntl

            handle = os.open(folder, os.O_RDONLY)
            held.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield


def _resolved(path: AnyPath) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111


def _checked_target(path: AnyPath, inputs: Iterable[object]) -> Path:
    if not os.fspath(path):
        raise OutputError("The output's name is empty. Give one, such as carbon.gpkg.")
    target = _resolved(path)
    if not target.parent.is_dir():
        raise OutputError(f"Cannot write {path}: there is no folder {Path(path).parent}. Create it first.")
    with suppress(FileNotFoundError):
        # Unlike `exists`, this tells of a name that is too long.
        target.stat()
    if not os.access(target if target.is_dir() else target.parent, os.W_OK):
        raise OutputError(f"Cannot write {path}: you may not write in its folder. Choose another place.")
    for source in _existing_paths(inputs) if target.exists() else ():
        is_a_table_of_source = target.suffix.lower() in (".csv", ".parquet") and target.is_relative_to(source.resolve())
        if target.samefile(source) or is_a_table_of_source:
            raise OutputError(f"The output {path} is also an input, which is never replaced. Choose another name.")
        if target.is_dir() and _holds(target, source):
            raise OutputError(f"The output folder {path} holds the input {source}. Choose another folder.")
    return target


def _holds(folder: Path, file: Path) -> bool:
    return any(parent.samefile(folder) for parent in file.resolve().parents) or any(
        member.exists() and member.samefile(file) for member in folder.iterdir()
    )


def _existing_paths(inputs: Iterable[object]) -> Iterator[Path]:
    """The files and folders that inputs name, also as a pattern, `FILE#LAYER` or `FILE@YEARS`."""
    for source in inputs:
        if isinstance(source, list | tuple):
            yield from _existing_paths(source)
        elif isinstance(source, str | os.PathLike):
            text = os.path.expanduser(source)  # noqa: PTH111
            readings = [text, *(text[: mark.start()] for mark in re.finditer("[#@]", text))]
            found = [name for name in readings if os.path.exists(name)][:1]  # noqa: PTH110
            yield from map(Path, found or filter(os.path.exists, glob.glob(text, recursive=True)))  # noqa: PTH207


@contextmanager
def _os_errors(path: AnyPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _failure(path, error.strerror or error) from error


@contextmanager
def _drafting(folder: Path) -> Iterator[Path]:
    for old in folder.glob(f"{_DRAFT_PREFIX}*"):
        with suppress(OSError):
            if time.time() - max(file.stat().st_mtime for file in [old, *old.rglob("*")]) > _ABANDONED_S:
                shutil.rmtree(old)
    room = Path(tempfile.mkdtemp(prefix=_DRAFT_PREFIX, dir=folder))
    try:
        yield room
    finally:
        shutil.rmtree(room, ignore_errors=True)


def _flush(file: Path) -> None:
    """Some file systems report a full disk only now; and a rename must not reach the disk before the data."""
    with file.open("rb+") as stream:
        os.fsync(stream.fileno())


def _rename_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """Make every move, or undo those made."""
    try:
        for source, destination in moves:
            source.replace(destination)
    except BaseException:
        if moves[-1][0].exists():
            for source, destination in reversed(moves):
                if destination.exists() and not source.exists():
                    destination.replace(source)
        raise
