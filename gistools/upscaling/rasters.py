"""The predictors: each is one band of a raster, read a window at a time."""

import re
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from hashlib import file_digest
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from gistools.core.errors import AssumptionWarning, InputError, OptionError
from gistools.core.windows_paths import path_for_netcdf
from gistools.core.workspace import Workspace
from gistools.plots.crs import crs_name, is_on_earth, parse_crs, same_crs

# Programs write these for "no data", and often fail to say so in the file.
_FILL_VALUES = (-999, -9999, -32767, -32768, -99999, -999999)
_LARGEST_VALUE = 1e15
# The checksum of a larger file would take about as long as the rest of the run.
_MOST_CHECKSUM_BYTES = 200e6


@dataclass
class Predictor:
    name: str
    dataset: Any
    band: int
    crs: str
    workspace: Workspace

    def read(self, window: Window, warped: Any = None) -> np.ndarray:
        """The values, with NaN for no data. `warped` is a view of the dataset on another grid."""
        source, index = warped or self.dataset, self.band - 1
        flags, nodata = source.mask_flag_enums[index], source.nodatavals[index]
        try:
            stored = source.read(self.band, window=window)
            values = stored.astype(np.result_type(stored.dtype, np.float32), copy=False)
            if MaskFlags.per_dataset in flags:
                values[source.read_masks(self.band, window=window) == 0] = np.nan
        except RasterioError as error:
            raise InputError(f"A part of {self.name} cannot be read. If it is damaged, copy it again.") from error
        self._blank_no_data(values, nodata)
        scale, offset = self.dataset.scales[index], self.dataset.offsets[index]
        return values if (scale, offset) == (1, 0) else values * scale + offset

    def _blank_no_data(self, values: np.ndarray, nodata: float | None) -> None:
        lowest, highest = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
        if nodata is not None and abs(nodata) < _LARGEST_VALUE and lowest <= values.dtype.type(nodata) <= highest:
            np.copyto(values, np.nan, where=values == values.dtype.type(nodata))
        if max(-lowest, highest) >= _LARGEST_VALUE:
            values[np.abs(values) >= _LARGEST_VALUE] = np.nan
        for fill in _FILL_VALUES:
            if lowest <= fill != nodata and (is_fill := values == fill).any():
                values[is_fill] = np.nan
                self.workspace.warn(f"The value {fill} in {self.name} is taken to mean no data.", AssumptionWarning)


def open_predictors(workspace: Workspace, given: Sequence[str], crs: str | None, files: ExitStack) -> list[Predictor]:
    """They can be read until `files` closes. `crs` serves the rasters that state none."""
    if not given:
        raise OptionError("A map needs a raster that predicts carbon, such as canopy height. Give it as --predictor.")
    predictors = []
    for number, text in enumerate(given, 1):
        path, part = _path_and_part(text)
        dataset = files.enter_context(_open(path, part))
        workspace.input_paths.append(path)
        workspace.record(f"input.predictor_{number}", text)
        if path.is_file() and path.stat().st_size < _MOST_CHECKSUM_BYTES:
            workspace.record(f"input.predictor_{number}.sha256", _checksum(path))
        own_crs = _crs_of(workspace, dataset, path.name, crs)
        bands = _bands(workspace, dataset, path.name, part)
        for band in bands:
            name = path.name + (f"#{part or band}" if part or len(bands) > 1 else "")
            predictors.append(Predictor(name, dataset, band, own_crs, workspace))
    return predictors


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def _path_and_part(text: str) -> tuple[Path, str]:
    for name, part in [(text, ""), text.rpartition("#")[::2]]:
        if name and Path(name).expanduser().exists():
            return Path(name).expanduser().absolute(), part
    raise InputError(f"There is no raster {text}. Check the path of --predictor.")


def _open(path: Path, part: str) -> Any:
    is_variable = re.fullmatch(r"[A-Za-z_]\w*", part) and path.suffix.lower() == ".nc"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            plain = path_for_netcdf(path)
            dataset = rasterio.open(f'NETCDF:"{plain}":{part}' if is_variable else plain)
    except RasterioError as error:
        raise InputError(
            f"{path.name} cannot be read as a raster. Give --predictor a GeoTIFF; make a canopy height model of a "
            "point cloud first."
        ) from error
    return dataset


def _bands(workspace: Workspace, dataset: Any, name: str, part: str) -> list[int]:
    bands = [n for n, kind in zip(dataset.indexes, dataset.colorinterp, strict=True) if kind != ColorInterp.alpha]
    if part and not dataset.name.startswith("NETCDF:"):
        bands = [n for n in bands if part in (str(n), dataset.descriptions[n - 1])][:1]
        if not bands:
            raise OptionError(f"{name} has no band {part}. Give a number from 1 to {dataset.count} after the #.")
    if len(bands) > 1:
        workspace.warn(
            f"Each of the {len(bands)} bands of {name} is a predictor. To take one, give {name}#1.", AssumptionWarning
        )
    if any(dataset.colorinterp[band - 1] == ColorInterp.palette for band in bands):
        workspace.warn(
            f"{name} has a colour table, as a map of classes has. Its values are used as quantities. If they are "
            "codes, such as land cover, give a raster of 0 and 1 for each class but one."
        )
    return bands


def _crs_of(workspace: Workspace, dataset: Any, name: str, stated: str | None) -> str:
    if not dataset.count:
        raise InputError(f"{name} holds several rasters. Name one, as {name}#VARIABLE, or save it as a GeoTIFF.")
    if dataset.transform.is_identity:
        raise InputError(f"{name} does not say where its cells lie. Keep its world file beside it, or georeference it.")
    try:
        is_stated = is_on_earth(stated)
    except OptionError:
        is_stated = False
    if stated is not None and not is_stated:
        raise OptionError(f"--raster-crs cannot be {stated[:80]!r}. Give a code such as EPSG:32622.")
    own = dataset.crs.to_wkt() if dataset.crs else None
    if own and is_on_earth(own):
        if stated and not same_crs(own, stated):
            workspace.warn(f"{name} states its own CRS, {crs_name(own)}, so --raster-crs is not used for it.")
        return str(parse_crs(own).to_wkt())
    if stated is None:
        raise InputError(f"{name} has no CRS. Give it with --raster-crs, as a code such as EPSG:32622.")
    return stated
