"""A time counts only if the results are equal."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq
import shapely

from benchmarks.race import BenchmarkError

TOLERANCE = 1e-9


def same_numbers(what: str, ours: Any, theirs: Any, floor: float = 0) -> None:
    """To one part in 1e9 of the value, or of `floor` if that is larger. A missing value equals only another."""
    ours, theirs = np.atleast_1d(np.asarray(ours, float)), np.atleast_1d(np.asarray(theirs, float))
    if ours.shape != theirs.shape:
        raise BenchmarkError(f"{what} has {len(ours)} values against {len(theirs)}.")
    differing = np.flatnonzero(~np.isclose(ours, theirs, rtol=TOLERANCE, atol=TOLERANCE * floor, equal_nan=True))
    if differing.size:
        first = differing[0]
        raise BenchmarkError(f"{what} differs in {differing.size} of {len(ours)}: {ours[first]} and {theirs[first]}.")


def same_layers(ours: Path, theirs: Path) -> None:
    """Two folders of GeoParquet: every column of each of our layers, and its shapes."""
    files = sorted(ours.glob("*.parquet"))
    if not files or [file.name for file in files] != sorted(file.name for file in theirs.glob("*.parquet")):
        raise BenchmarkError(f"{ours} and {theirs} do not hold the same layers.")
    for file in files:
        one, other = pq.read_table(file), pq.read_table(theirs / file.name)
        if missing := set(one.column_names) - set(other.column_names):
            raise BenchmarkError(f"The peer's {file.stem} lacks {', '.join(sorted(missing))}.")
        for name in one.column_names:
            columns = one[name].to_numpy(), other[name].to_numpy()
            if name != "geom":
                # A difference may be all that is left of two large values.
                same_numbers(f"{file.stem}.{name}", *columns, floor=float(name.startswith(("diff_", "large_"))))
            elif not shapely.equals_exact(*map(shapely.from_wkb, columns), tolerance=1e-6, normalize=True).all():
                raise BenchmarkError(f"The shapes of {file.stem} differ.")
