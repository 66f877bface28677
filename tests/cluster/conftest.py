"""A real `dask scheduler` with two `dask worker` processes, all on loopback, and simulated tiles for them."""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# The cluster lasts as long as the suite, and by default it would watch itself many times a second.
_QUIET = {
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__INTERVAL": "10s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__GIL__ENABLED": "False",
    "DASK_DISTRIBUTED__WORKER__MEMORY__MONITOR_INTERVAL": "1s",
}
_PER_ROW = ("trees", "excluded", "dead_trees", "sections")


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Cluster:
    """Its processes work in a folder of their own, as on another machine."""

    def __init__(self, folder):
        from distributed import Client

        self.folder, self.processes = folder, {}
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def _start(self, *arguments):
        with (self.folder / "log.txt").open("a") as log:
            command = [sys.executable, "-m", "dask", *map(str, arguments), *_LOOPBACK]
            process = subprocess.Popen(command, cwd=self.folder, env=os.environ | _QUIET, stdout=log, stderr=log)
        self.processes[process.pid] = process
        return process

    def fill(self):
        for _ in range(2 - len(self.client.nthreads())):
            self._start("worker", self.address, "--nthreads", "1", "--no-nanny", "--local-directory", self.folder)
        wait_for(lambda: len(self.client.nthreads()) == 2)

    @contextmanager
    def one_worker_with(self, module, name, replace):
        """Gives the pid of a worker on which `module.name` is `replace(original)`."""

        def patch():
            import importlib

            target = importlib.import_module(module)
            target.original = getattr(target, name)
            setattr(target, name, replace(target.original))
            return os.getpid()

        def restore():
            setattr(sys.modules[module], name, sys.modules[module].original)

        worker = min(self.client.nthreads())
        yield self.client.run(patch, workers=[worker])[worker]
        if worker in self.client.nthreads():
            self.client.run(restore, workers=[worker])

    def run_and_kill_a_worker(self, job, sign):
        """One worker stalls in its first task whose pickle holds `sign`, and is killed there."""
        marker = self.folder / f"stalled-{len(self.processes)}"

        def stalling(run_task):
            def stall(call, *rest):
                if sign in call:
                    marker.touch()
                    time.sleep(600)
                return run_task(call, *rest)

            return stall

        with self.one_worker_with("gistools.cluster.worker", "run_task", stalling) as pid, ThreadPoolExecutor() as pool:
            running = pool.submit(job)
            wait_for(lambda: marker.exists() or running.done())
            assert not running.done(), running.result()
            self.processes[pid].kill()
            result = running.result()
            assert len(self.client.nthreads()) == 1
        return result

    def close(self):
        self.client.close(timeout=2)
        for process in reversed(self.processes.values()):
            process.kill()
            process.wait()


@pytest.fixture(scope="session")
def _running_cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(_running_cluster):
    _running_cluster.fill()
    return _running_cluster


@pytest.fixture
def bare_scheduler(tmp_path):
    pytest.importorskip("distributed")
    cluster = Cluster(tmp_path)
    yield cluster
    cluster.close()


@pytest.fixture(scope="session")
def stems():
    """Simulated, and ordered by x, so that tiles cut through cells and differ in what they hold."""
    random, n = np.random.default_rng(9), 900
    dbh = np.round(5 + random.gamma(2, 9, n), 1)
    names = ["Acer saccharum", "Pinus strobus", "Quercus rubra", "Pseudotsuga menziesii", "Carya glabra"]
    stems = pd.DataFrame(
        {
            "tag": np.arange(n),
            "species": random.choice(names, n),
            "dbh": dbh,
            "height": np.round(1.3 + (dbh / (1.2 + 0.17 * dbh)) ** 2 * random.normal(1, 0.05, n), 1),
            "status": random.choice(["alive", "dead"], n, p=[0.9, 0.1]),
            "x": np.sort(random.uniform(0, 150, n)).round(2),
            "y": random.uniform(0, 120, n).round(2),
        }
    )
    stems.loc[600:, "height"] = np.nan
    stems.loc[[5, 700], "tag"] = 5
    stems.loc[[5, 700], "status"] = "alive"
    stems.loc[[10, 450], "dbh"] = -999
    stems.loc[20, "x"] = np.nan
    stems.loc[890, "species"] = "Blorbia unknowna"
    return stems


@pytest.fixture
def tiles(tmp_path):
    def write(frame, suffix, n_tiles=3):
        folder = tmp_path / suffix
        folder.mkdir()
        for number, rows in enumerate(np.array_split(np.arange(len(frame)), n_tiles)):
            getattr(frame.iloc[rows], f"to_{suffix}")(folder / f"tile_{number}.{suffix}", index=False)
        return folder

    return write


def _to_1e9(summary):
    return {key: pytest.approx(v, rel=1e-9) if isinstance(v, float) else v for key, v in summary.items()}


@pytest.fixture
def assert_same():
    def check(shared, alone, *, per_row=False):
        assert shared.warnings == alone.warnings
        assert shared.summary == _to_1e9(alone.summary)
        assert list(map(type, shared.summary.values())) == list(map(type, alone.summary.values()))
        assert shared.layers == alone.layers
        for name in set(alone.layers) - {"run", "summary", *(() if per_row else _PER_ROW)}:
            frames = [frame.to_wkt() if "geometry" in frame else frame for frame in (shared[name], alone[name])]
            pd.testing.assert_frame_equal(*frames, rtol=1e-9, atol=1e-9, obj=name)

    return check
