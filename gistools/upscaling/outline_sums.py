"""Exact sums of pixels under large polygons, in a time that goes by the length of their outlines.

exactextract gives the same sums, but visits each pixel of each polygon, which takes longer than reading it.
By Green's theorem, the sum under a polygon is the integral of F dy around its outline. F is the running sum of the
pixels along their row.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely


def sums_under(layers: Sequence[np.ndarray], shapes: Any) -> np.ndarray:
    """A row for each polygon, with each layer's sum. The polygons lie within the layers: x is the column, y the row."""
    height, width = layers[0].shape
    owners, x, y, rise = _steps(shapes)
    columns, rows = np.clip(x.astype(int), 0, width - 1), np.clip(y.astype(int), 0, height - 1)
    pixels = rows * width + columns
    starts, places = np.unique(np.append(0, pixels), return_inverse=True)
    sums = np.empty((len(shapes), len(layers)))
    for number, layer in enumerate(layers):
        # F runs on from row to row. The earlier rows cancel, since an outline goes down a row as far as it goes up.
        between = np.add.reduceat(layer.ravel(), starts).astype(float)
        running = (np.cumsum(between) - between)[places[1:]] + (x - columns) * layer[rows, columns]
        sums[:, number] = np.bincount(owners, running * rise, len(shapes))
    return sums


def _steps(shapes: Any) -> tuple[np.ndarray, ...]:
    """The outlines, cut at the pixels' edges. For each step: its polygon, its middle's x and y, and its change in y."""
    parts, part_owners = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, ring_parts = shapely.get_rings(parts, return_index=True)
    points, point_rings = shapely.get_coordinates(rings, return_index=True)
    is_edge = (np.diff(point_rings) == 0) & (np.diff(points[:, 1]) != 0)
    starts, spans = points[:-1][is_edge], np.diff(points, axis=0)[is_edge]
    # A place on the outlines is the number of its edge plus the share of that edge which lies before it.
    crossings = [_crossings(starts[:, axis], spans[:, axis]) for axis in (0, 1)]
    cuts = np.unique(np.concatenate([np.arange(len(starts) + 1.0), *crossings]))
    edges = cuts[:-1].astype(int)
    along = cuts[:-1] - edges + np.diff(cuts) / 2
    x, y = (starts[edges, axis] + along * spans[edges, axis] for axis in (0, 1))
    return part_owners[ring_parts[point_rings[:-1][is_edge]]][edges], x, y, np.diff(cuts) * spans[edges, 1]


def _crossings(starts: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """The places where the edges pass a whole number, along one axis."""
    ends = starts + spans
    lows, highs = np.minimum(starts, ends), np.maximum(starts, ends)
    first = np.floor(lows) + 1
    counts = (np.ceil(highs) - first).clip(min=0).astype(int)
    edges = np.repeat(np.arange(len(starts)), counts)
    numbers = first[edges] + np.arange(len(edges)) - (np.cumsum(counts) - counts)[edges]
    return edges + np.clip((numbers - starts[edges]) / spans[edges], 0, 1)
