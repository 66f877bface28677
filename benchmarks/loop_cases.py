"""A loop over small plots in one process, beside the first release."""

import io
import subprocess
import tarfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import stands
from benchmarks.cache import Inputs, UnavailableError
from benchmarks.equality import same_numbers
from benchmarks.race import Case, Contender, peer, printed
from benchmarks.targets import speedup

_CHECKOUT = Path(__file__).resolve().parents[1]
_FIRST_RELEASE, _ITS_COMMIT = "version 0.1.0", "b891fc9"
_N_PLOTS, _TREES_A_PLOT, _PLOT_SIDE_M = 25, 40, 20


def _write_first_release(folder: Path) -> None:
    command = ["git", "-C", str(_CHECKOUT), "archive", _ITS_COMMIT, "gistools", "sql"]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError) as error:
        raise UnavailableError(f"it needs git, and a clone that has commit {_ITS_COMMIT}") from error
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def _write_plots(path: Path, n_plots: int) -> None:
    """Each plot has its own mix of the species, so the first few calls meet new names."""
    n_stems = n_plots * _TREES_A_PLOT
    stands.write_stems(path, n_stems)
    x, y = np.random.default_rng(4).uniform(0, _PLOT_SIDE_M, (2, n_stems)).round(2)
    stems = pd.read_parquet(path, columns=["species", "dbh_cm"])
    stems.assign(plot=np.arange(n_stems) // _TREES_A_PLOT, x=x, y=y).to_parquet(path)


def _case(inputs: Inputs, function: str, least_speedup: float) -> Case:
    n_plots = max(2, inputs.sized(_N_PLOTS))
    stems = inputs.made(f"plots_{n_plots}.parquet", _write_plots, n_plots)
    sources = {"gistools": _CHECKOUT, _FIRST_RELEASE: inputs.made(f"source_{_ITS_COMMIT}", _write_first_release)}
    contenders = [
        Contender(name, peer("plot_loop", source, function, stems), is_slow=True, times_itself=True)
        for name, source in sources.items()
    ]

    def check(folders: Mapping[str, Path]) -> None:
        same_numbers("The plots' carbon", *map(printed, folders.values()))

    title = f"One call of {function} on {_TREES_A_PLOT} trees, in a loop over {n_plots} plots"
    return Case(title, contenders, check, lambda figures: [speedup(figures, _FIRST_RELEASE, least_speedup)])


def attach_loop(inputs: Inputs) -> Case:
    return _case(inputs, "attach_carbon", 10)


def stems_loop(inputs: Inputs) -> Case:
    return _case(inputs, "stem_carbon", 4)
