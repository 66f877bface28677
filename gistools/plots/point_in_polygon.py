"""Which of many polygons a point is in, as a SQL function that streams. On a shared edge, the first.

A spatial join would test every point and then need a pass over all rows to keep each one's first match.
Here a raster marks the pixels that an edge crosses. The other pixels form patches that lie wholly in one
polygon or in none, so only the points in marked pixels are tested.

Shapely's STRtree alone would be far less code, but it is too slow here, where one thread at a time does the work.
For a million points in 10,000 Voronoi cells, in batches of 2,048, `STRtree.query` with `dwithin` took 2.4 CPU seconds
and 99 MB at the peak. This takes 0.7 s, drawing included, and 156 MB. Both gave the same sum of polygon numbers.
"""

import threading
from functools import cached_property, partial
from typing import Any

import numpy as np
import shapely

from gistools.core.workspace import Workspace

_FEWEST_POINTS_FOR_RASTER = 200_000
_MOST_PIXELS = 48_000_000
_MOST_VERTICES_UNPREPARED = 48
_STEPS_AT_ONCE = 50_000
_BUCKET_PIXELS = 8
_MOST_IN_BUCKET = 64
_MOST_BUCKET_ENTRIES = 8_000_000


class PolygonIndex:
    def __init__(self, polygons: Any, tolerance: float, n_points: int) -> None:
        """A point within `tolerance` of a polygon is on its edge."""
        self._polygons, self._tolerance, self._n_points = polygons, tolerance, n_points
        self._bounds = shapely.bounds(polygons) + np.array([-1, -1, 1, 1]) * tolerance
        self._is_long = shapely.get_num_coordinates(polygons) > _MOST_VERTICES_UNPREPARED
        shapely.prepare(polygons[self._is_long])
        parts, owner = shapely.get_parts(polygons, return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        vertices, ring = shapely.get_coordinates(rings, return_index=True)
        is_edge = (ring[1:] == ring[:-1]) & (vertices[1:] != vertices[:-1]).any(axis=1)
        self._edges = np.hstack([vertices[:-1][is_edge], vertices[1:][is_edge]])
        self._first_edge = np.searchsorted(owner[part[ring[1:][is_edge]]], np.arange(len(polygons) + 1))
        self._buckets: tuple[Any, Any, int] | None = None
        self._raster = None
        if n_points >= _FEWEST_POINTS_FOR_RASTER and len(self._edges):
            self._draw(min(5 * n_points, _MOST_PIXELS))

    @cached_property
    def _tree(self) -> Any:
        return shapely.STRtree(shapely.box(*self._bounds.T))

    def register(self, workspace: Workspace, name: str | None = None) -> str:
        """The name of a SQL function of x and y that gives the polygon's number from 1, or 0 for none."""
        import pyarrow as pa

        lock = threading.Lock()

        def find(x: Any, y: Any) -> Any:
            # One thread at a time: GEOS asks it for prepared geometries, and two would only fight over the GIL.
            with lock:
                if x.null_count or y.null_count:
                    x, y = x.to_numpy(), y.to_numpy()
                    is_blank, found = np.isnan(x) | np.isnan(y), np.zeros(len(x), dtype=np.int32)
                    found[~is_blank] = self.find(x[~is_blank], y[~is_blank])
                    return pa.array(found, mask=is_blank)
                found = self.find(x.to_numpy(), y.to_numpy())
            return pa.Array.from_buffers(pa.int32(), len(found), [None, pa.py_buffer(found)])

        name = name or workspace.name("polygon_at")
        workspace.definitions[name] = partial(_register_anew, self._polygons, self._tolerance, self._n_points)
        # With side effects, the planner does not copy the call into each filter that uses its result.
        # DuckDB's own handling of NULL would copy every batch.
        options: dict[str, Any] = {"type": "arrow", "side_effects": True, "null_handling": "special"}
        workspace.db.create_function(name, find, ["DOUBLE", "DOUBLE"], "INTEGER", **options)
        return name

    def find(self, x: Any, y: Any) -> Any:
        if self._raster is None:
            return self._test(x, y)
        found = self._raster[self._pixel(y, 1), self._pixel(x, 0)]
        unsure = np.flatnonzero(found < 0)
        found[unsure] = self._test(x[unsure], y[unsure])
        return found

    def _test(self, x: Any, y: Any) -> Any:
        none = len(self._polygons)
        first = np.full(len(x), none, dtype=np.int32)
        point, polygon = self._candidates(x, y)
        is_in = np.zeros(len(point), dtype=bool)
        is_unsure = self._is_long[polygon]
        short = np.flatnonzero(~is_unsure)
        is_in[short], is_unsure[short] = self._cross_edges(polygon[short], x[point[short]], y[point[short]])
        if is_unsure.any():
            unsure = point[is_unsure]
            points = shapely.points(x[unsure], y[unsure])
            is_in[is_unsure] = shapely.dwithin(self._polygons[polygon[is_unsure]], points, self._tolerance)
        np.minimum.at(first, point[is_in], polygon[is_in].astype(np.int32))
        return (first + 1) % np.int32(none + 1)

    def _candidates(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Pairs of a point and a polygon whose box holds it."""
        if self._buckets is None:
            return self._tree.query(shapely.points(x, y))
        starts, members, width = self._buckets
        bucket = self._pixel(y, 1) // _BUCKET_PIXELS * width + self._pixel(x, 0) // _BUCKET_PIXELS
        point, member = _spread(starts[bucket], starts[bucket + 1] - starts[bucket])
        polygon = members[member]
        (xmin, ymin, xmax, ymax), x, y = self._bounds.take(polygon, axis=0).T, x[point], y[point]
        is_held = (xmin <= x) & (x <= xmax) & (ymin <= y) & (y <= ymax)
        return point[is_held], polygon[is_held]

    def _cross_edges(self, polygon: Any, x: Any, y: Any) -> tuple[Any, Any]:
        """Whether a ray from each point crosses an odd number of edges, and whether it is too near one to tell."""
        pair, edge = _spread(self._first_edge[polygon], self._first_edge[polygon + 1] - self._first_edge[polygon])
        x0, y0, x1, y1 = self._edges.take(edge, axis=0).T
        east, north, run, rise = x[pair] - x0, y[pair], x1 - x0, y1 - y0
        side = run * (north - y0) - rise * east
        is_crossed = ((y0 > north) != (y1 > north)) & ((side > 0) == (rise > 0))
        is_near = np.abs(side) <= 2 * self._tolerance * (np.abs(run) + np.abs(rise))
        crossings, near = (np.bincount(pair[mask], minlength=len(x)) for mask in (is_crossed, is_near))
        return crossings % 2 == 1, near > 0

    def _fill_buckets(self) -> None:
        """List the polygons whose boxes reach each block of pixels, unless blocks would be crowded."""
        usable = np.flatnonzero(np.isfinite(self._bounds[:, 0]))
        left, low, right, high = (self._pixel(self._bounds[usable, n], n % 2) // _BUCKET_PIXELS for n in range(4))
        width, height = self._last // _BUCKET_PIXELS + 1
        if ((right - left + 1) * (high - low + 1)).sum() > _MOST_BUCKET_ENTRIES:
            return
        owner, row = _spread(low, high - low + 1)
        strip, bucket = _spread(row * width + left[owner], (right - left + 1)[owner])
        counts = np.bincount(bucket, minlength=width * height)
        if counts.max() <= _MOST_IN_BUCKET:
            members = usable[owner[strip]][np.argsort(bucket)].astype(np.int32)
            self._buckets = np.concatenate([[0], np.cumsum(counts)]), members, width

    def _pixel(self, values: Any, axis: int) -> Any:
        return np.clip((values - self._corner[axis]) / self._pixel_size, 0, self._last[axis]).astype(np.intp)

    def _draw(self, n_pixels: int) -> None:
        from scipy import ndimage

        low, high = np.nanmin(self._bounds[:, :2], axis=0), np.nanmax(self._bounds[:, 2:], axis=0)
        sides = high - low
        self._pixel_size = max(np.sqrt(sides.prod() / n_pixels), sides.max() * 10 / n_pixels, 100 * self._tolerance)
        # A margin of clear pixels takes every point beyond the polygons.
        self._corner, self._last = low - 2 * self._pixel_size, (sides / self._pixel_size).astype(int) + 4
        self._fill_buckets()
        is_clear = np.ones(self._last[::-1] + 1, dtype=bool)
        self._mark_edges(is_clear)
        patches, count = ndimage.label(is_clear)
        del is_clear
        bands = np.array_split(np.arange(len(patches)), max(1, patches.size // 1_000_000))
        sample = np.zeros(count + 1, dtype=np.intp)
        for band in filter(len, bands):
            pixels = patches[band[0] : band[-1] + 1].ravel()
            sample[pixels] = np.arange(len(pixels)) + band[0] * patches.shape[1]
        row, column = np.divmod(sample, patches.shape[1])
        x, y = self._corner[0] + (column + 0.5) * self._pixel_size, self._corner[1] + (row + 0.5) * self._pixel_size
        owners = np.concatenate(
            [self._test(x[at : at + 50_000], y[at : at + 50_000]) for at in range(0, len(x), 50_000)]
        )
        owners[0] = -1
        for band in filter(len, bands):
            patches[band[0] : band[-1] + 1] = owners[patches[band[0] : band[-1] + 1]]
        self._raster = patches

    def _mark_edges(self, is_clear: Any) -> None:
        """Walk each edge in steps shorter than a pixel, and mark the pixels under each step's box."""
        starts = (self._edges[:, :2] - self._corner) / self._pixel_size
        lengths = (self._edges[:, 2:] - self._edges[:, :2]) / self._pixel_size
        counts = (np.abs(lengths).max(axis=1) / 0.95).astype(np.intp) + 1
        steps = lengths / counts[:, None]
        margin = 2 * self._tolerance / self._pixel_size
        lows, reaches = starts + np.minimum(steps, 0) - margin, np.abs(steps) + 2 * margin
        flat, width = is_clear.ravel(), is_clear.shape[1]
        splits = np.searchsorted(np.cumsum(counts), np.arange(_STEPS_AT_ONCE, counts.sum(), _STEPS_AT_ONCE))
        for edges in np.split(np.arange(len(counts)), splits):
            repeats = counts[edges]
            taken = np.arange(repeats.sum()) - np.repeat(np.cumsum(repeats) - repeats, repeats)
            sides = []
            for axis in (0, 1):
                low = np.repeat(lows[edges, axis], repeats) + taken * np.repeat(steps[edges, axis], repeats)
                sides.append((low.astype(np.intp), (low + np.repeat(reaches[edges, axis], repeats)).astype(np.intp)))
            for row in sides[1]:
                for column in sides[0]:
                    flat[row * width + column] = False


def _register_anew(polygons: Any, tolerance: float, n_points: int, workspace: Workspace, name: str) -> None:
    """On a worker. The polygons are far smaller to send than the raster."""
    PolygonIndex(polygons, tolerance, n_points).register(workspace, name)


def _spread(starts: Any, counts: Any) -> tuple[Any, Any]:
    """Runs of consecutive numbers, one after another: each number's run, and the number.

    >>> [numbers.tolist() for numbers in _spread(np.array([5, 2]), np.array([1, 2]))]
    [[0, 1, 1], [5, 2, 3]]
    """
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + (starts - np.cumsum(counts) + counts)[run]
