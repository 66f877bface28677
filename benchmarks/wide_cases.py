"""The same simulated trees in sheets of 100 to nearly 2,000 columns, by each way in and out."""

import sqlite3
import sys
from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

import gistools
from benchmarks.cache import Inputs
from benchmarks.equality import same_numbers
from benchmarks.race import BenchmarkError, Case, Contender, Figures, Verdict, product
from benchmarks.targets import linearity

_ROWS, _FEWEST_ROWS = 500, 20
_WIDTHS = (100, 1000, 1990)
# A GeoPackage holds 1,999 columns, the computed ones included.
_WIDTHS_IN_GEOPACKAGE = (100, 1000, 1950)
_N_NEEDED = 5
_FRAME_SCRIPT = (
    "import sys, gistools, pandas; gistools.attach_carbon(pandas.read_pickle(sys.argv[1])).to_pickle('out.pickle')"
)


def sheet(n_rows: int, n_columns: int) -> pd.DataFrame:
    """After the columns that a tree needs come, in turn: decimals, a few words, whole numbers, and labels."""
    random = np.random.default_rng(21)
    columns = {
        "tag": np.arange(n_rows) + 1,
        "species": random.choice(["Acer rubrum", "Quercus alba", "Pinus strobus"], n_rows),
        "dbh": (5 + random.gamma(1.2, 11, n_rows)).round(1),
        **{axis: random.uniform(0, 100, n_rows).round(2) for axis in "xy"},
    }
    kinds = (
        lambda: random.normal(50, 10, n_rows).round(2),
        lambda: random.choice(["red", "green", "blue", "wet ground"], n_rows),
        lambda: random.integers(500, size=n_rows),
        lambda: np.char.add("s", random.integers(100_000, size=n_rows).astype(str)),
    )
    return pd.DataFrame(columns | {f"trait_{n}": kinds[n % len(kinds)]() for n in range(n_columns - _N_NEEDED)})


def _write(path: Path, n_rows: int, n_columns: int) -> None:
    table = sheet(n_rows, n_columns)
    if path.suffix == ".pickle":
        table.to_pickle(path)
    else:
        {".csv": table.to_csv, ".parquet": table.to_parquet, ".xlsx": table.to_excel}[path.suffix](path, index=False)


def _read_trees(path: Path) -> pd.DataFrame:
    if path.suffix == ".gpkg":
        with closing(sqlite3.connect(path)) as package:
            return pd.read_sql("SELECT * FROM trees", package)
    return {".csv": pd.read_csv, ".parquet": pd.read_parquet, ".pickle": pd.read_pickle}[path.suffix](path)


def _case(inputs: Inputs, title: str, suffix: str, output: str, command: Callable[[Path], list[object]]) -> Case:
    n_rows = max(_FEWEST_ROWS, inputs.sized(_ROWS))
    widths = {f"{n:,} columns": n for n in (_WIDTHS_IN_GEOPACKAGE if output.endswith(".gpkg") else _WIDTHS)}
    contenders = [
        Contender(name, command(inputs.made(f"wide_{n_rows}_{n}{suffix}", _write, n_rows, n)))
        for name, n in widths.items()
    ]

    def check(folders: Mapping[str, Path]) -> None:
        carbon_kg = gistools.attach_carbon(sheet(n_rows, _N_NEEDED)).c_species_kg
        for name, n_columns in widths.items():
            trees, given = _read_trees(folders[name] / output), sheet(n_rows, n_columns)
            same_numbers(f"The trees' carbon with {name}", trees.c_species_kg, carbon_kg)
            if changed := [c for c in given if c not in trees or trees[c].tolist() != given[c].tolist()]:
                raise BenchmarkError(f"With {name}, the column {changed[0]} is lost or changed.")

    def judge(figures: Mapping[str, Figures]) -> list[Verdict]:
        ratio = figures["1,000 columns"].wall_s / figures["100 columns"].wall_s
        tenfold = Verdict("1,000 columns take at most 5 times as long as 100", f"{ratio:.1f} times", ratio <= 5)
        return [tenfold, linearity(figures, widths)]

    return Case(f"{n_rows:,} trees in a wide sheet: {title}", contenders, check, judge)


def _command_case(inputs: Inputs, title: str, job: str, suffix: str, output: str) -> Case:
    return _case(inputs, f"{job}, {title}", suffix, output, lambda path: product(job, path, "-o", output))


def from_csv(inputs: Inputs) -> Case:
    return _command_case(inputs, "CSV to GeoPackage", "stems", ".csv", "out.gpkg")


def from_parquet(inputs: Inputs) -> Case:
    return _command_case(inputs, "Parquet to CSV", "attach", ".parquet", "out.csv")


def from_excel(inputs: Inputs) -> Case:
    return _command_case(inputs, "Excel to Parquet", "attach", ".xlsx", "out.parquet")


def from_frame(inputs: Inputs) -> Case:
    script = [sys.executable, "-c", _FRAME_SCRIPT]
    return _case(inputs, "attach_carbon on a DataFrame", ".pickle", "out.pickle", lambda path: [*script, path])
