"""The simulated samples."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from gistools.api.public import public
from gistools.api.result import Result, published
from gistools.core.errors import OptionError
from gistools.core.resources import shipped_folder

_KINDS = (".csv", ".geojson", ".tif", "")


@public()
def run_demo(folder: str | PathLike[str], *, overwrite: bool = False) -> dict[str, Result]:
    """Run the simulated samples: a stem map with its report, an inventory, and a forest mapped from its plots.

    Parameters
    ----------
    folder : str or path
        Where to put the results. The samples are copied to its folder `sample_layers`.
    overwrite : bool
        Replace the files of an earlier run.

    Returns
    -------
    dict of Result
        Each GeoPackage's result, by the file's name.

    Examples
    --------
    >>> import tempfile, gistools
    >>> with tempfile.TemporaryDirectory() as folder:  # doctest: +SKIP
    ...     list(gistools.run_demo(folder))
    ['lakeside.gpkg', 'inventory.gpkg', 'forest.gpkg']
    """
    from gistools.demo import run_demo as job

    return {name: published(result) for name, result in job(folder, overwrite=overwrite).items()}


@public()
def sample_path(name: str) -> Path:
    """Where a simulated sample that ships with gistools is. Nothing in the samples was measured.

    Parameters
    ----------
    name : str
        The sample's file name, as lakeside_stems.csv. An unknown name gives an error that lists them all.

    Returns
    -------
    Path
        The file or folder, to be read and not changed.

    Examples
    --------
    >>> import gistools
    >>> gistools.sample_path("lakeside_stems.csv").exists()
    True
    """
    folder = shipped_folder("sample_layers")
    names = sorted(path.name for path in folder.iterdir() if path.suffix in _KINDS and path.name[0] not in "._")
    if name not in names:
        raise OptionError(f"There is no sample {name}. Choose from {', '.join(names)}.")
    return folder / name
