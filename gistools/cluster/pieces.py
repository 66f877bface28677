"""The stems, cut into the pieces that workers read: stretches of Parquet, or batches of tiles in any other format."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from gistools.cluster.rows import Rows
from gistools.cluster.worker import SharedFile, TaskWorkspace, check_files
from gistools.core.errors import GistoolsWarning
from gistools.core.workspace import Workspace
from gistools.readers.draft import Draft, Prefer, Request
from gistools.readers.file_types import read_file
from gistools.readers.formats import parquet

_MOST_ROWS = 10_000_000
_MOST_BYTES = 200_000_000


@dataclass(frozen=True)
class Stretch:
    """Whole Parquet files, or some rows of one. It stands in for the client's view of all the files."""

    view: str
    files: Sequence[SharedFile]
    starts: Sequence[int]  # the number of each file's first row
    rows: range | None = None

    @property
    def views(self) -> list[str]:
        return [self.view]

    def queries(self, workspace: Workspace, _held: None) -> dict[str, str]:
        check_files(self.files)
        paths = [file.path for file in self.files]
        draft = parquet.numbered(Request(workspace, str(paths[0]), "stems"), paths, list(self.starts))
        where = f" WHERE _row BETWEEN {self.rows[0]} AND {self.rows[-1]}" if self.rows else ""
        return {self.view: f"FROM {draft.relation}{where}"}


@dataclass(frozen=True)
class Batch:
    """Tiles that a worker has read and holds. Each stands in for the client's view of that tile."""

    views: Sequence[str]

    def queries(self, workspace: Workspace, held: Sequence[tuple["Tile", Rows]]) -> dict[str, str]:
        return {view: rows.query(workspace) for view, (_, rows) in zip(self.views, held, strict=True)}


def cut_parquet(view: str, paths: Sequence[Path], counts: Sequence[int], n_threads: int) -> Iterator[Stretch]:
    starts = list(accumulate(counts, initial=1))
    most = _piece_size(counts, n_threads, _MOST_ROWS)
    for run in _runs(counts, most):
        whole = Stretch(view, [SharedFile.at(path) for path in paths[run]], starts[run])
        rows = range(starts[run.start], starts[run.stop])
        n_cuts = round(len(rows) / most)
        if n_cuts < 2:
            yield whole
        else:
            step = math.ceil(len(rows) / n_cuts)
            yield from (replace(whole, rows=rows[at : at + step]) for at in range(0, len(rows), step))


def batch_tiles(paths: Sequence[Path], n_threads: int) -> list[list[tuple[str, SharedFile]]]:
    """Each tile with its name for messages."""
    tiles = [(str(path), SharedFile.at(path)) for path in paths]
    sizes = [file.size or 1 for _, file in tiles]
    return [tiles[run] for run in _runs(sizes, _piece_size(sizes, n_threads, _MOST_BYTES))]


def _piece_size(sizes: Sequence[int], n_threads: int, most: int) -> int:
    """As few pieces as give each thread an equal share, since the client alone adds up the cells of every piece."""
    n_pieces = n_threads * max(1, math.ceil(sum(sizes) / n_threads / most))
    return max(1, math.ceil(sum(sizes) / n_pieces))


def _runs(sizes: Sequence[int], most: int) -> Iterator[slice]:
    """Neighbours that together stay within `most`. A larger one stands alone."""
    start, total = 0, 0
    for index, size in enumerate(sizes):
        if index > start and total + size > most:
            yield slice(start, index)
            start, total = index, 0
        total += size
    yield slice(start, len(sizes))


@dataclass(frozen=True)
class Reading:
    """How every tile is to be read."""

    layer: str | None
    prefer: Prefer | None
    memory: str | None


@dataclass(frozen=True)
class Tile:
    """What the client needs to know of a tile, without its rows."""

    draft: Draft
    no_rows: Rows
    warnings: Mapping[str, type[GistoolsWarning]]


def read_tile(workspace: TaskWorkspace, reading: Reading, label: str, path: Path) -> tuple[Tile, Rows]:
    workspace.warnings, workspace.categories = [], {}
    draft = read_file(Request(workspace, label, "stems", reading.layer, reading.prefer), path)
    rows = Rows.of(workspace, f"FROM {draft.relation}")
    no_rows = Rows(rows.table.schema.empty_table(), rows.types)
    return Tile(replace(draft, n_rows=len(rows.table)), no_rows, workspace.categories), rows


def read_batch(
    workspace: TaskWorkspace, reading: Reading, batch: Sequence[tuple[str, SharedFile]]
) -> list[tuple[Tile, Rows]]:
    check_files(file for _, file in batch)
    # Reading leaves tables behind, so it has a database of its own, and the thread's keeps its macros.
    workspace.is_reusable = True
    with closing(TaskWorkspace()) as own:
        own.limit_memory(reading.memory)
        return [read_tile(own, reading, label, file.path) for label, file in batch]


def describe_batch(workspace: TaskWorkspace, _shared: None, _task: None, held: list[tuple[Tile, Rows]]) -> list[Tile]:
    workspace.is_reusable = True
    return [tile for tile, _ in held]
