"""The temperature at points, read from only the windows that hold them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from rasterio.windows import Window

from gistools.climate.grid import describe_extent, distance_km
from gistools.climate.options import REACH_KM
from gistools.climate.raster import Raster, open_raster
from gistools.climate.source import parse_source
from gistools.core.errors import AssumptionWarning, InputError
from gistools.core.workspace import Workspace

_TILE_CELLS = 256


@dataclass(frozen=True)
class Samples:
    mat_c: np.ndarray  # NaN where there is no value
    is_nearest: np.ndarray  # the point's own cell has no data, so the value is the nearest cell's
    distance_km: np.ndarray  # to that cell's centre; 0 in the point's own cell; NaN without a value


def sample_points(
    source: Any, lon: Any, lat: Any, *, workspace: Workspace, purpose: str = "mat", reach_km: float = REACH_KM
) -> Samples:
    """`lon` and `lat` are in EPSG:4326, NaN where unknown. A plain number as the source serves every point."""
    parsed = parse_source(source)
    lon, lat = (np.ma.filled(np.ma.atleast_1d(axis).astype(float), np.nan) for axis in (lon, lat))
    samples = Samples(np.full(lon.shape, np.nan), np.zeros(lon.shape, bool), np.full(lon.shape, np.nan))
    workspace.record(f"input.{purpose}", parsed.label)
    if parsed.constant_c is not None:
        samples.mat_c[:], samples.distance_km[:] = parsed.constant_c, 0
        return samples
    workspace.record(f"input.{purpose}.sha256", parsed.checksum)
    workspace.input_paths.extend(parsed.files)
    workspace.step(f"Sampling {parsed.label}")
    with open_raster(parsed, workspace.warn) as raster:
        _sample(raster, lon, lat, reach_km, samples)
        n_missing = int(np.isnan(samples.mat_c).sum())
        if n_missing and n_missing == lon.size:
            raise InputError(
                f"{parsed.label} has no temperature at any of the points: it covers {raster.grid.describe()}, and they "
                f"lie at {describe_extent(lon, lat)}. Give a raster of their region, or check their CRS."
            )
    if n_nearest := int(samples.is_nearest.sum()):
        workspace.warn(
            f"{parsed.label} has no data at {n_nearest:,} of {lon.size:,} points, which take the nearest cell, "
            f"at most {np.nanmax(samples.distance_km):.1f} km away.",
            AssumptionWarning,
        )
    if n_missing:
        workspace.warn(
            f"{parsed.label} gives no temperature for {n_missing:,} of {lon.size:,} points: they have no coordinates, "
            f"or lie outside it or over {reach_km:g} km from a cell with data."
        )
    return samples


def _sample(raster: Raster, lon: np.ndarray, lat: np.ndarray, reach_km: float, samples: Samples) -> None:
    grid = raster.grid
    column, row = grid.position(lon, lat)
    [inside] = np.nonzero((column >= 0) & (column < grid.width) & (row >= 0) & (row < grid.height) & (abs(lat) <= 90))
    columns, rows = column[inside].astype(np.int64), row[inside].astype(np.int64)
    for group in _groups(rows // _TILE_CELLS * grid.width + columns // _TILE_CELLS):
        window = _window(raster, columns[group], rows[group], 0, 0)
        values = raster.read_c(window)
        samples.mat_c[inside[group]] = values[rows[group] - window.row_off, columns[group] - window.col_off]
    samples.distance_km[~np.isnan(samples.mat_c)] = 0

    [stranded] = np.nonzero(np.isnan(samples.mat_c[inside]) & (reach_km > 0))
    for group in _groups(rows[stranded] * grid.width + columns[stranded]):
        cell, points = stranded[group[:1]], inside[stranded[group]]
        across, down = grid.cells_within(columns[cell[0]], rows[cell[0]], reach_km)
        shore_lon, shore_lat, shore_c = _shore_around(raster, columns[cell], rows[cell], across, down)
        if not shore_c.size:
            continue
        for some in np.array_split(points, 1 + points.size * shore_c.size // 1_000_000):
            distances = distance_km(lon[some, None], lat[some, None], shore_lon, shore_lat)
            nearest, least = distances.argmin(axis=1), distances.min(axis=1)
            found = least <= reach_km
            samples.mat_c[some[found]], samples.distance_km[some[found]] = shore_c[nearest[found]], least[found]
            samples.is_nearest[some[found]] = True


def _groups(keys: np.ndarray) -> Iterator[np.ndarray]:
    """The positions of each distinct key."""
    order = np.argsort(keys, kind="stable")
    if order.size:
        changes = np.flatnonzero(np.diff(keys[order]))
        yield from np.split(order, changes + 1)


def _window(raster: Raster, columns: np.ndarray, rows: np.ndarray, across: int, down: int) -> Window:
    left, top = max(int(columns.min()) - across, 0), max(int(rows.min()) - down, 0)
    right = min(int(columns.max()) + across + 1, raster.grid.width)
    bottom = min(int(rows.max()) + down + 1, raster.grid.height)
    return Window(left, top, right - left, bottom - top)


def _shore_around(
    raster: Raster, column: np.ndarray, row: np.ndarray, across: int, down: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Longitude, latitude and temperature of the shore cells near one cell, row by row."""
    grid = raster.grid
    # On a raster of the whole globe, the search goes on past the seam.
    turn = round(360 / abs(grid.transform.a)) if grid.west is not None and grid.transform.a else 0
    shifts = [s for s in {-turn, 0, turn} if column[0] + s + across >= 0 and column[0] + s - across < grid.width]
    found = []
    for shift in shifts:
        window = _window(raster, column + shift, row, across, down)
        values = raster.read_c(window)
        rows, columns = np.nonzero(is_shore(values))
        found.append((rows + window.row_off, columns + window.col_off, values[rows, columns]))
    rows, columns, mat_c = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((columns, rows))
    return *grid.centres(columns[order], rows[order]), mat_c[order]


def is_shore(values: np.ndarray) -> np.ndarray:
    """The cells with data that touch one without, or the array's edge. Only these can be nearest to a gap."""
    gaps = np.pad(np.isnan(values), 1, constant_values=True)
    beside = gaps[:, :-2] | gaps[:, 1:-1] | gaps[:, 2:]
    return (beside[:-2] | beside[1:-1] | beside[2:]) & ~np.isnan(values)
