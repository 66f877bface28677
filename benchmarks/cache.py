"""Inputs are made once, and kept outside the checkout."""

import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


class UnavailableError(Exception):
    """A case cannot run here. The message says why."""


def default_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "gistools-benchmarks"


@dataclass(frozen=True)
class Inputs:
    folder: Path
    scale: float

    def sized(self, count: int) -> int:
        return max(1, round(count * self.scale))

    def made(self, name: str, write: Callable[..., object], *arguments: object) -> Path:
        """The file or folder of this name, from `write(path, *arguments)` unless it is there. Whole or not at all."""
        path = self.folder / name
        if not path.exists():
            drafts = self.folder / "drafts"
            shutil.rmtree(drafts, ignore_errors=True)
            drafts.mkdir(parents=True)
            write(drafts / name, *arguments)
            (drafts / name).rename(path)
        return path


def real_data(name: str) -> Path:
    if not os.environ.get("GISTOOLS_REAL_DATA"):
        raise UnavailableError("it needs the published data sets: set GISTOOLS_REAL_DATA to their folder")
    path = Path(os.environ["GISTOOLS_REAL_DATA"]).resolve() / name
    if not path.exists():
        raise UnavailableError(f"{path} is missing")
    return path
