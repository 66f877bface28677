"""One pass over the rasters, which sums them to the map's cells and to the boundary and zones.

A pixel counts only where every predictor has data. In each array of sums, the first layer counts those pixels, and
the others are the predictors' sums.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np
import shapely
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window
from scipy.sparse import csr_array

from gistools.plots.outlines import only_polygons
from gistools.upscaling.coverage import in_cells
from gistools.upscaling.grid import Grid
from gistools.upscaling.outline_sums import sums_under
from gistools.upscaling.rasters import Predictor

# Less than this many pixels is what rounding leaves of none.
_LEAST_PIXELS = 1e-4


def scan(predictors: Sequence[Predictor], pixels: Grid, cells: Grid, areas: Any) -> tuple[np.ndarray, np.ndarray]:
    """The sums by layer, row and column of the cells; and by area and layer."""
    n_layers = len(predictors) + 1
    by_cell, by_area = np.zeros((n_layers, cells.height, cells.width), np.float32), np.zeros((len(areas), n_layers))
    to_pixels = ~pixels.transform @ cells.transform
    row_edges = to_pixels.f + to_pixels.e * np.arange(cells.height + 1)
    column_edges = to_pixels.c + to_pixels.a * np.arange(cells.width + 1)
    shapes = in_cells(areas, pixels.transform)
    shapely.prepare(shapes)
    index = shapely.STRtree(shapes)
    with ExitStack() as views:
        readers = [_reader(predictor, pixels, views) for predictor in predictors]
        for window in pixels.windows(predictors[0].dataset.block_shapes[0]):
            layers, is_full = _layers([read(window) for read in readers])
            place, sums = _sum_to_grid(layers, is_full, window, row_edges, column_edges)
            by_cell[:, place[0], place[1]] += sums
            (top, bottom), (left, right) = window.toranges()
            near = index.query(shapely.box(left, top, right, bottom), "intersects")
            by_area[near] += _sum_to_shapes(layers, is_full, window, shapes[near])
    by_area[by_area[:, 0] < _LEAST_PIXELS] = 0
    return by_cell, by_area


def _reader(predictor: Predictor, pixels: Grid, views: ExitStack) -> Callable[[Window], np.ndarray]:
    if offset := pixels.offset_in(predictor):
        return lambda w: predictor.read(Window(w.col_off + offset[0], w.row_off + offset[1], w.width, w.height))
    warped = WarpedVRT(
        predictor.dataset,
        src_crs=predictor.crs,
        crs=pixels.crs,
        transform=pixels.transform,
        width=pixels.width,
        height=pixels.height,
        dtype=np.result_type(predictor.dataset.dtypes[predictor.band - 1], np.float32).name,
        nodata=np.nan,
        tolerance=0.01,
    )
    return partial(predictor.read, warped=views.enter_context(warped))


def _layers(values: list[np.ndarray]) -> tuple[list[np.ndarray], bool]:
    """The layers to sum, and whether every pixel has data. Then they need no layer that counts them."""
    is_missing = np.isnan(values[0])
    for layer in values[1:]:
        is_missing |= np.isnan(layer)
    if not is_missing.any():
        return values, True
    for layer in values:
        np.copyto(layer, 0, where=is_missing)
    return [(~is_missing).astype(np.float32), *values], False


def _overlaps(edges: np.ndarray, start: int, stop: int) -> tuple[slice, Any]:
    """Along one axis: the cells that meet these pixels, and a matrix of how much of each pixel is in each of them."""
    # Rounded, so that an edge which the two grids share leaves no sliver.
    edges = np.round(edges, 6)
    cuts = np.unique(np.clip(np.append(edges, np.arange(start, stop + 1)), max(start, edges[0]), min(stop, edges[-1])))
    middles = (cuts[:-1] + cuts[1:]) / 2
    cell, pixel = np.searchsorted(edges, middles) - 1, middles.astype(int) - start
    first, last = (cell[0], cell[-1] + 1) if len(cell) else (0, 0)
    shares = csr_array((np.diff(cuts).astype(np.float32), (cell - first, pixel)), shape=(last - first, stop - start))
    return slice(first, last), shares


def _sum_to_grid(
    layers: Sequence[np.ndarray], is_full: bool, window: Window, row_edges: np.ndarray, column_edges: np.ndarray
) -> tuple[tuple[slice, slice], np.ndarray]:
    row_range, column_range = window.toranges()
    (rows, down), (columns, across) = _overlaps(row_edges, *row_range), _overlaps(column_edges, *column_range)
    counts = [np.outer(down.sum(axis=1), across.sum(axis=1))] if is_full else []
    return (rows, columns), np.array([*counts, *((down @ layer).astype(float) @ across.T for layer in layers)])


def _sum_to_shapes(layers: Sequence[np.ndarray], is_full: bool, window: Window, shapes: Any) -> np.ndarray:
    (top, bottom), (left, right) = window.toranges()
    pieces = only_polygons(shapely.intersection(shapes, shapely.box(left, top, right, bottom)))
    sums = sums_under(layers, shapely.transform(pieces, lambda xy: xy - (left, top)))
    return np.column_stack([shapely.area(pieces), sums]) if is_full else sums
