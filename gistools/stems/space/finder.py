"""Which of many polygons a point is in, as a SQL function that streams. On a shared edge, the first.

A spatial join would test every point and then need a pass over all rows to keep each one's first match.
Here a raster marks the pixels that an edge crosses. The other pixels form patches that lie wholly in one
polygon or in none, so only the points in marked pixels are tested.
"""

import threading
from typing import Any

import numpy as np
import shapely

from gistools.workspace import Workspace

_FEWEST_POINTS_FOR_RASTER = 200_000
_MOST_PIXELS = 48_000_000
_MOST_VERTICES_UNPREPARED = 48
_STEPS_AT_ONCE = 200_000


class Finder:
    def __init__(self, polygons: Any, tolerance: float, n_points: int) -> None:
        """A point within `tolerance` of a polygon is on its edge."""
        self._polygons, self._tolerance = polygons, tolerance
        self._bounds = shapely.bounds(polygons) + np.array([-1, -1, 1, 1]) * tolerance
        self._tree = shapely.STRtree(shapely.box(*self._bounds.T))
        is_long = shapely.get_num_coordinates(polygons) > _MOST_VERTICES_UNPREPARED
        shapely.prepare(polygons[is_long])
        # GEOS lets only one thread at a time use a prepared geometry.
        self._lock: Any = threading.Lock() if is_long.any() else threading.Semaphore(1024)
        self._raster = None
        if n_points >= _FEWEST_POINTS_FOR_RASTER:
            self._draw(min(5 * n_points, _MOST_PIXELS))

    def register(self, workspace: Workspace) -> str:
        """The name of a SQL function of x and y that gives the polygon's number from 1, or 0 for none."""
        import pyarrow as pa

        def find(x: Any, y: Any) -> Any:
            found = self.find(x.to_numpy(), y.to_numpy())
            return pa.Array.from_buffers(pa.int32(), len(found), [None, pa.py_buffer(found)])

        name = workspace.name("polygon_at")
        # With side effects, the planner does not copy the call into each filter that uses its result.
        workspace.db.create_function(name, find, ["DOUBLE", "DOUBLE"], "INTEGER", type="arrow", side_effects=True)  # type: ignore[call-overload]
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
        points = shapely.points(x, y)
        point, polygon = self._tree.query(points)
        with self._lock:
            is_in = shapely.intersects_xy(self._polygons[polygon], x[point], y[point])
            np.minimum.at(first, point[is_in], polygon[is_in].astype(np.int32))
            is_earlier = polygon < first[point]
            point, polygon = point[is_earlier], polygon[is_earlier]
            is_near = shapely.dwithin(self._polygons[polygon], points[point], self._tolerance)
        np.minimum.at(first, point[is_near], polygon[is_near].astype(np.int32))
        return (first + 1) % np.int32(none + 1)

    def _pixel(self, values: Any, axis: int) -> Any:
        return np.clip((values - self._corner[axis]) / self._pixel_size, 0, self._last[axis]).astype(np.intp)

    def _draw(self, n_pixels: int) -> None:
        from scipy import ndimage

        low, high = np.nanmin(self._bounds[:, :2], axis=0), np.nanmax(self._bounds[:, 2:], axis=0)
        sides = high - low
        self._pixel_size = max(np.sqrt(sides.prod() / n_pixels), sides.max() * 10 / n_pixels, 100 * self._tolerance)
        # A margin of clear pixels takes every point beyond the polygons.
        self._corner, self._last = low - 2 * self._pixel_size, (sides / self._pixel_size).astype(int) + 4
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
        vertices, ring = shapely.get_coordinates(
            shapely.get_rings(shapely.get_parts(self._polygons)), return_index=True
        )
        vertices = (vertices - self._corner) / self._pixel_size
        is_edge = ring[1:] == ring[:-1]
        starts, lengths = vertices[:-1][is_edge], np.diff(vertices, axis=0)[is_edge]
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
