"""Polygons on rasters. exactextract weights each cell by the share of it that a polygon covers."""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from exactextract import exact_extract
from exactextract.feature import JSONFeatureSource
from exactextract.raster import NumPyRasterSource
from rasterio.windows import Window

from gistools.plots.crs import same_crs, transform
from gistools.upscaling.rasters import Predictor


def reprojected(shapes: Any, source: str, target: str) -> Any:
    """A shape that has no place in the target becomes empty."""
    if same_crs(source, target):
        return shapes
    moved = shapely.transform(shapes, lambda x, y: transform(source, target, x, y), interleaved=False)
    coordinates, owners = shapely.get_coordinates(moved, return_index=True)
    moved[owners[~np.isfinite(coordinates).all(axis=1)]] = shapely.Polygon()
    return moved


def in_cells(shapes: Any, grid_transform: Any) -> Any:
    """With columns for x and rows for y. There, even a rotated raster is a plain grid."""
    return shapely.transform(shapes, lambda x, y: ~grid_transform @ (x, y), interleaved=False)


def covered_sums(layers: Sequence[np.ndarray], shapes: Any, window: Window) -> np.ndarray:
    """A row for each shape, with each layer's sum under it. The shapes are `in_cells`; the layers fill the window."""
    (top, bottom), (left, right) = window.toranges()
    sources = [NumPyRasterSource(layer, left, -bottom, right, -top, name=f"l{n}") for n, layer in enumerate(layers)]
    upright = shapely.transform(shapes, lambda xy: xy * (1, -1))
    features = [{"type": "Feature", "geometry": json.loads(text)} for text in shapely.to_geojson(upright)]
    found = exact_extract(sources, JSONFeatureSource(features), "sum")
    names = [f"l{n}_sum" for n in range(len(layers))] if len(layers) > 1 else ["sum"]
    return np.array([[row["properties"][name] for name in names] for row in found]).reshape(len(shapes), len(layers))


def footprint_means(predictor: Predictor, footprints: Any, crs: str) -> tuple[np.ndarray, np.ndarray]:
    """The predictor's mean over each footprint, in the raster's own cells, and the share of it that has data."""
    dataset = predictor.dataset
    shapes = in_cells(reprojected(footprints, crs, predictor.crs), dataset.transform)
    means, shares = np.full(len(shapes), np.nan), np.zeros(len(shapes))
    overlaps = shapely.intersects(shapes, shapely.box(0, 0, dataset.width, dataset.height))
    # From the top down, so that neighbours find their blocks in GDAL's cache.
    for index in sorted(np.flatnonzero(overlaps), key=lambda index: shapes[index].bounds[1]):
        left, top, right, bottom = shapes[index].bounds
        rows = max(math.floor(top), 0), min(math.ceil(bottom), dataset.height)
        columns = max(math.floor(left), 0), min(math.ceil(right), dataset.width)
        if rows[0] == rows[1] or columns[0] == columns[1]:
            continue
        window = Window.from_slices(rows, columns)
        values = predictor.read(window).astype(float)
        [(n_cells, total)] = covered_sums([1.0 * ~np.isnan(values), np.nan_to_num(values)], shapes[[index]], window)
        if n_cells:
            means[index], shares[index] = total / n_cells, min(round(n_cells / shapes[index].area, 5), 1)
    return means, shares
