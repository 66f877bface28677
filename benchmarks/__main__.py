"""Time gistools beside its peers, and check that their results are equal. A missed target is reported, not an error."""

import argparse
import compileall
import os
import platform
import sys
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import gistools
from benchmarks import cluster_case, estimate_cases, loop_cases, raster_case, real_cases, stem_cases, wide_cases
from benchmarks.cache import Inputs, UnavailableError, default_folder
from benchmarks.race import BenchmarkError, Case, Figures, race
from gistools.core.errors import GistoolsWarning
from gistools.core.options import positive, whole_number

CASES = {
    "attach-loop": loop_cases.attach_loop,
    "stems-loop": loop_cases.stems_loop,
    "cells": stem_cases.cells,
    "cells-join": stem_cases.cells_by_join,
    "auto": stem_cases.auto,
    "polygons": stem_cases.polygons,
    "function": stem_cases.function,
    "growth": stem_cases.growth,
    "upscale": raster_case.upscale,
    "scbi": real_cases.scbi,
    "wide": wide_cases.from_csv,
    "wide-parquet": wide_cases.from_parquet,
    "wide-excel": wide_cases.from_excel,
    "wide-frame": wide_cases.from_frame,
    "cluster": cluster_case.cluster,
    "start": real_cases.start,
    "state": real_cases.state,
    "nation": real_cases.nation,
    "estimate": estimate_cases.estimate,
    "estimate-large": estimate_cases.estimate_large,
    "estimates": estimate_cases.estimates,
}


def _parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}; all by default")
    add("--scale", type=positive, default=1.0, help="multiply the number of rows and polygons by this")
    add("--repeats", type=whole_number, default=5, help="runs of each contender (%(default)s)")
    add("--slow-repeats", type=whole_number, default=3, help="runs of GeoPandas and of the large cases (%(default)s)")
    add("--cache", type=Path, default=default_folder(), help="folder for inputs and passing outputs (%(default)s)")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.cases if name not in CASES]:
        parser.error(f"there is no case {unknown[0]}. Choose from {', '.join(CASES)}.")
    return options


def _report(case: Case, figures: Mapping[str, Figures]) -> str:
    lines = [case.title, "", "| | Seconds | CPU seconds | Peak MB | Runs |", "|---|--:|--:|--:|--:|"]
    lines += [
        f"| {name} | {f.wall_s:.2f} | {f.cpu_s:.2f} | {f.peak_mb:,.0f} | {f.n_runs} |" for name, f in figures.items()
    ]
    lines += ["", "The results passed their check."]
    lines += [f"- {v.target}: {v.measured}, {'met' if v.is_met else 'MISSED'}" for v in case.judge(figures)]
    return "\n".join(lines)


def main(arguments: list[str] | None = None) -> int:
    options = _parse(arguments)
    inputs = Inputs(options.cache.expanduser().resolve(), options.scale)
    inputs.folder.mkdir(parents=True, exist_ok=True)
    # As an installation does, so that no run is timed compiling the source.
    compileall.compile_dir(Path(gistools.__file__).parent, quiet=2)
    versions = ", ".join(f"{name} {version(name)}" for name in ("duckdb", "geopandas", "pandas", "shapely"))
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"{versions}\nInputs are kept in {inputs.folder}")
    has_failed = False
    for name in options.cases or CASES:
        print(f"\n## {name}", flush=True)
        try:
            case = CASES[name](inputs)
            with closing(case), tempfile.TemporaryDirectory(prefix="outputs-", dir=inputs.folder) as scratch:
                print(_report(case, race(case, Path(scratch), options.repeats, options.slow_repeats)))
        except UnavailableError as reason:
            print(f"Skipped: {reason}.")
        except BenchmarkError as error:
            print(f"FAILED: {error}")
            has_failed = True
    return int(has_failed)


if __name__ == "__main__":
    warnings.simplefilter("ignore", GistoolsWarning)
    sys.exit(main())
