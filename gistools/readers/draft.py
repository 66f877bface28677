"""What every format's reader is asked, and what it hands back."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Protocol, runtime_checkable

from gistools.core.errors import DataWarning, GistoolsWarning, InputError, listing
from gistools.core.quoting import identifier, literal
from gistools.core.workspace import Workspace
from gistools.readers.limits import check_columns
from gistools.readers.notation import SPACES, Mark
from gistools.readers.table import Column

# From a layer's column names and geometry type ("Point", "MultiPolygon", None): could it be the wanted table?
Prefer = Callable[[list[str], str | None], bool]


@dataclass
class Draft:
    """A `Table` in the making. `relation` has `_row`, the columns, and `_geom` if `has_geometry`."""

    relation: str
    columns: list[Column]
    has_geometry: bool = False
    crs: str | None = None
    window_wkt: str | None = None
    xy_unit_m: float | None = None
    layer: str | None = None  # which one was taken, where the source can hold several
    n_rows: int | None = None
    marks: dict[str, Mark] = field(default_factory=dict)


@runtime_checkable
class SharedReading(Protocol):
    """A workspace's runner that also reads files where it runs its queries."""

    def takes(self, request: "Request", paths: list[Path]) -> bool: ...

    def share_parquet(self, view: str, paths: list[Path], counts: list[int]) -> None: ...

    def read_tiles(self, request: "Request", paths: list[Path]) -> Iterator[Draft]: ...


@dataclass
class Request:
    workspace: Workspace
    label: str
    purpose: str
    layer: str | None = None
    prefer: Prefer | None = None
    is_trial: bool = False  # only to see whether this is the wanted table

    def warn(self, message: str, category: type[GistoolsWarning] = DataWarning) -> None:
        if not self.is_trial:
            self.workspace.warn(message, category)

    def shared_reading(self, paths: list[Path]) -> SharedReading | None:
        """Who reads these files, if not this process."""
        runner = self.workspace.runner
        return runner if isinstance(runner, SharedReading) and runner.takes(self, paths) else None

    def choose(self, names: Sequence[str], kind: str, describe: Callable[[str], tuple[list[str], str | None]]) -> str:
        """The wanted sheet, layer, table or object. `describe` gives one's column names and geometry type."""
        if not names:
            raise InputError(f"{self.label} has no {kind} with data. Check that it is the right file.")
        if self.layer is not None:
            return self._named(self.layer, names, kind)
        if len(names) == 1:
            return names[0]
        described = {name: describe(name) for name in names}
        filled = [name for name, (columns, shape) in described.items() if columns or shape]
        fitting = [name for name in filled if self.prefer is None or self.prefer(*described[name])]
        if "trees" in fitting and {"excluded", "run"} & set(names):
            # In a result of our own, `excluded` has the same columns as `trees`.
            fitting = [name for name in fitting if name != "excluded"]
        candidates = fitting or filled or list(names)
        if len(candidates) == 1:
            return candidates[0]
        how = f"--layer {candidates[0]}" if self.purpose == "stems" else f"{self.label}#{candidates[0]}"
        problem = "that could be" if fitting else "and none looks like"
        raise InputError(
            f"{self.label} has several {kind}s {problem} the {self.purpose.replace('_', ' ')}: "
            f"{listing(candidates, 30)}. Name one, as in {how}."
        )

    def _named(self, wanted: str, names: Sequence[str], kind: str) -> str:
        folded = wanted.strip().casefold()
        for matches in (
            [name for name in names if name == wanted],
            [name for name in names if name.strip().casefold() == folded],
            [name for name in names if name.casefold().endswith((f".{folded}", f"/{folded}"))],
        ):
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise InputError(f"{self.label} has several {kind}s called {wanted}: {listing(matches)}. Name one.")
        ordered = dict.fromkeys([*get_close_matches(wanted, names), *names])
        raise InputError(f"{self.label} has no {kind} {wanted}. Choose from {listing(ordered, 30)}.")

    def damaged(self, kind: str, error: object) -> InputError:
        reason = (str(error).strip().splitlines() or [type(error).__name__])[0][:200].rstrip(".")
        return InputError(
            f"Cannot read {self.label} as {kind} ({reason}). It may be damaged or cut short: copy or save it again."
        )


def unique_names(names: Iterable[str]) -> list[str]:
    """Trimmed, never blank, and unique in any letter case: dbh, dbh_2, column_3."""
    tidy = [unicodedata.normalize("NFC", re.sub(f"[{SPACES}\0]+", " ", name).strip()) for name in names]
    written = {name.casefold() for name in tidy}
    unique: dict[str, str] = {}
    for position, name in enumerate(tidy, 1):
        stem = candidate = name or f"column_{position}"
        copy = 1
        while candidate.casefold() in unique or (candidate != name and candidate.casefold() in written):
            copy += 1
            candidate = f"{stem}_{copy}"
        unique[candidate.casefold()] = candidate
    return list(unique.values())


def draft_of(
    request: Request, source: str, *, row: str | None = None, copy: bool = False, names: Sequence[str] | None = None
) -> Draft:
    """Any SQL relation under our column names. Without SQL for `row`, its rows are numbered as they come."""
    workspace = request.workspace
    originals = list(workspace.columns(source))
    check_columns(request.label, len(originals))
    workspace.make_room_for(len(originals))
    selected = [f"{row or 'row_number() OVER ()'} AS _row"]
    selected += [f"{identifier(name)} AS _c{index}" for index, name in enumerate(originals)]
    relation = (workspace.table if copy else workspace.view)("input", f"SELECT {', '.join(selected)} FROM {source}")
    types = workspace.columns(relation)
    columns = [Column(name, f"_c{i}", types[f"_c{i}"]) for i, name in enumerate(unique_names(names or originals))]
    return Draft(relation, columns)


def path_sql(path: Path) -> str:
    """A path as a SQL constant that DuckDB cannot take for a pattern."""
    return literal(re.sub(r"[*?[]", r"[\g<0>]", str(path.absolute())))
