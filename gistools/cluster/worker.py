"""Where a task runs on a worker: a database for each of its threads, in which a task leaves nothing behind."""

import pickle
import socket
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gistools.core.errors import DataWarning, GistoolsError, GistoolsWarning, InputError
from gistools.core.options import MachineOptions
from gistools.core.quoting import literal
from gistools.core.workspace import Workspace, plain_errors

# The rest is for Python, and for what Dask holds between tasks.
_DATABASE_SHARE_OF_MEMORY = 0.5
_of_thread = threading.local()


class TaskWorkspace(Workspace):
    """Uses one thread, as a task of Dask should, and keeps its warnings for the client to give."""

    def __init__(self) -> None:
        # A task undoes what it has loaded, which a shared database would not know.
        super().__init__("task", MachineOptions(threads=1), is_apart=True)
        self.categories: dict[str, type[GistoolsWarning]] = {}
        self.is_reusable = False  # set by a task that has undone all it did

    def name(self, stem: str) -> str:
        """Apart from the client's names, whose views are made here too."""
        return "_task" + super().name(stem)

    def warn(self, message: str, category: type[GistoolsWarning] = DataWarning) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self.categories[message] = category

    def limit_memory(self, stated: str | None) -> None:
        """To --memory, else to this thread's share of the worker's."""
        from distributed import get_worker

        worker = get_worker()
        of_worker = worker.memory_manager.memory_limit
        share = of_worker and f"{int(of_worker * _DATABASE_SHARE_OF_MEMORY / worker.state.nthreads)}B"
        self.db.execute(f"SET memory_limit = {literal(stated or share)}" if stated or share else "RESET memory_limit")


@dataclass(frozen=True)
class SharedFile:
    """An input as the client sees it. A worker has its own working folder, and may have its own disk."""

    path: Path
    size: int | None  # None for a folder

    @classmethod
    def at(cls, path: Path) -> "SharedFile":
        return cls(path.absolute(), None if path.is_dir() else path.stat().st_size)


def check_files(files: Iterable[SharedFile]) -> None:
    for file in files:
        try:
            problem = None if SharedFile.at(file.path) == file else "has another file at"
        except OSError:
            problem = "cannot see"
        if problem:
            raise InputError(
                f"A Dask worker on {socket.gethostname()} {problem} {file.path}. "
                "Put the input on a disk that all machines have under the same path, and leave it unchanged."
            )


def run_task(call: bytes, task: bytes, held: Sequence[Any]) -> Any:
    """Opening a database and loading the macros would take longer than most tasks, so a clean one is kept."""
    function, shared = pickle.loads(call)
    workspace = vars(_of_thread).pop("workspace", None) or TaskWorkspace()
    workspace.is_reusable = False
    try:
        with plain_errors():
            return function(workspace, shared, pickle.loads(task), *held)
    except GistoolsError as error:
        # Its cause may be of a kind that cannot be sent.
        failure = type(error)(str(error))
    finally:
        if workspace.is_reusable:
            _of_thread.workspace = workspace
        else:
            workspace.close()
    raise failure
