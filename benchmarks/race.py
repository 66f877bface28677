"""Run the contenders of a case in turn, each as a whole process, and keep the medians."""

import json
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

_HERE = Path(__file__).resolve().parent


class BenchmarkError(Exception):
    """A contender failed, or two results differ."""


class Figures(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float  # the highest of the runs
    n_runs: int


class Verdict(NamedTuple):
    target: str
    measured: str
    is_met: bool


@dataclass(frozen=True)
class Contender:
    """The command runs in an empty folder, and writes its results there."""

    name: str
    command: Sequence[object]
    is_slow: bool = False
    times_itself: bool = False  # and writes the seconds and CPU seconds to a file `seconds`


@dataclass(frozen=True)
class Case:
    """`check` gets each contender's folder by its name, and raises where results differ."""

    title: str
    contenders: Sequence[Contender]
    check: Callable[[Mapping[str, Path]], None]
    judge: Callable[[Mapping[str, Figures]], list[Verdict]]
    close: Callable[[], object] = lambda: None  # stops what the case has started


def product(*arguments: object) -> list[object]:
    return [sys.executable, "-m", "gistools", *arguments]


def peer(script: str, *arguments: object) -> list[object]:
    return [sys.executable, _HERE / "peers" / f"{script}.py", *arguments]


def printed(folder: Path) -> Any:
    """The JSON on a contender's standard output."""
    return json.loads((folder / "printed").read_text())


def run_once(contender: Contender, folder: Path) -> tuple[float, ...]:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    command = [sys.executable, "-S", str(_HERE / "stopwatch.py"), "figures", *map(str, contender.command)]
    with (folder / "printed").open("w") as output:
        process = subprocess.run(command, cwd=folder, stdout=output, stderr=subprocess.PIPE, text=True, check=False)
    if process.returncode:
        raise BenchmarkError(f"{contender.name} ended with {process.returncode}: {process.stderr[-2000:]}")
    *seconds, peak_mb = (folder / "figures").read_text().split()
    if contender.times_itself:
        seconds = (folder / "seconds").read_text().split()
    return tuple(map(float, (*seconds, peak_mb)))


def race(case: Case, scratch: Path, repeats: int, slow_repeats: int) -> dict[str, Figures]:
    """Contenders take turns, so that a busy spell of the machine falls on all alike."""
    folders = {contender.name: scratch / str(number) for number, contender in enumerate(case.contenders)}
    runs: dict[str, list[tuple[float, ...]]] = {name: [] for name in folders}
    for turn in range(max(repeats, slow_repeats)):
        for contender in case.contenders:
            if turn < (slow_repeats if contender.is_slow else repeats):
                runs[contender.name].append(run_once(contender, folders[contender.name]))
    case.check(folders)
    figures = {}
    for name, rows in runs.items():
        wall_s, cpu_s, peak_mb = zip(*rows, strict=True)
        figures[name] = Figures(statistics.median(wall_s), statistics.median(cpu_s), max(peak_mb), len(rows))
    return figures
