"""The simulated stems on a Dask cluster of one worker, and on one of two. All its processes listen on loopback."""

from collections.abc import Mapping
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

from benchmarks import stands
from benchmarks.cache import Inputs, UnavailableError
from benchmarks.equality import same_layers
from benchmarks.race import Case, Contender, Figures, Verdict, product

_STEMS = 20_000_000
_ON_LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
_ALONE = "no cluster"
_WORKERS = {"one worker": 1, "two workers": 2}


def cluster(inputs: Inputs) -> Case:
    """The clusters run throughout, as a user's would. So CPU seconds and memory are those of the client alone."""
    if find_spec("distributed") is None:
        raise UnavailableError("it needs Dask, which the extra `dask` installs")
    from distributed import LocalCluster

    n_stems = inputs.sized(_STEMS)
    stems = inputs.made(f"stems_{n_stems}.parquet", stands.write_stems, n_stems)
    extent = ",".join(map(str, stands.extent(n_stems)))
    command = product("stems", stems, "--crs", stands.CRS, "--extent", extent, "--write", "subplots,hectares")
    contenders = [Contender(_ALONE, [*command, "-o", "out"], is_slow=True)]
    with ExitStack() as stack:
        for name, n_workers in _WORKERS.items():
            workers = LocalCluster(n_workers=n_workers, threads_per_worker=1, **_ON_LOOPBACK)
            address = stack.enter_context(workers).scheduler_address
            contenders.append(Contender(name, [*command, "-o", "out", "--scheduler", address], is_slow=True))
        running = stack.pop_all()

    def check(folders: Mapping[str, Path]) -> None:
        for name in _WORKERS:
            same_layers(folders[name] / "out", folders[_ALONE] / "out")

    def judge(figures: Mapping[str, Figures]) -> list[Verdict]:
        ratio = figures["one worker"].wall_s / figures["two workers"].wall_s
        return [Verdict("Two workers are 1.5 times as fast as one", f"{ratio:.2f} times", ratio >= 1.5)]

    title = f"{n_stems:,} stems, Parquet to subplots and hectares, on workers of one thread"
    return Case(title, contenders, check, judge, running.close)
