"""The model's prediction for each cell of the map."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from rasterio import Affine
from rasterio.features import geometry_mask

from gistools.plots.outlines import only_polygons
from gistools.upscaling.coverage import in_cells
from gistools.upscaling.grid import Grid
from gistools.upscaling.model import Model
from gistools.upscaling.outline_sums import sums_under

_CELLS_AT_ONCE = 500_000
_LEAST_CELLS = 1e-5
# A cell beyond this is absurd. A few such cells can double a total.
MOST_TIMES_HIGHEST_PLOT = 3
_OVERVIEW_SQUARES = 150  # along the map's longer side


@dataclass
class CarbonMap:
    grid: Grid
    bands: np.ndarray  # the value, its standard error, and 1 where a predictor is outside the plots' range; else NaN
    n_pixels: np.ndarray  # with data, in each cell
    n_negative: int
    below_zero_t_ha: float  # what drawing those cells as zero adds to the mean
    farthest_t_ha: float  # the model's value that is farthest from zero
    n_absurd: int

    @property
    def has_value(self) -> np.ndarray:
        return ~np.isnan(self.bands[0])

    def outside_range_share_of_data(self) -> float:
        return float(self.n_pixels[self.bands[2] == 1].sum(dtype=float) / self.n_pixels.sum(dtype=float))

    def outside_range_shares(self, areas: Any) -> np.ndarray:
        """The share of each area's mapped part that is outside the plots' range; NaN where it has none."""
        layers = [(self.bands[2] == 1).astype(np.float32), self.has_value.astype(np.float32)]
        whole = shapely.box(0, 0, self.grid.width, self.grid.height)
        within = only_polygons(shapely.intersection(in_cells(areas, self.grid.transform), whole))
        outside, mapped = sums_under(layers, within).T
        # Rounded, so that an area without such cells has exactly none.
        return np.clip(np.round(outside / np.where(mapped > _LEAST_CELLS, mapped, np.nan), 7), 0, 1) + 0.0

    def overview(self) -> tuple[Any, dict[str, np.ndarray]]:
        """Few enough squares to store and draw, each with the means of its cells."""
        step = math.ceil(max(self.grid.width, self.grid.height) / _OVERVIEW_SQUARES)

        def summed(layer: np.ndarray) -> np.ndarray:
            by_row = np.add.reduceat(layer, np.arange(0, layer.shape[0], step), axis=0, dtype=float)
            return np.add.reduceat(by_row, np.arange(0, layer.shape[1], step), axis=1)

        weights = self.n_pixels * self.has_value
        totals = summed(weights)
        rows, columns = np.nonzero(totals)
        means = [summed(np.nan_to_num(band) * weights)[rows, columns] / totals[rows, columns] for band in self.bands]
        to_map = self.grid.transform @ Affine.scale(step)
        squares = shapely.box(*(to_map @ (columns, rows + 1)), *(to_map @ (columns + 1, rows)))
        return squares, dict(zip(("mean_t_ha", "mean_se_t_ha", "outside_range_share"), means, strict=True))


def predict_map(model: Model, grid: Grid, sums: np.ndarray, boundary: Any, *, is_stock: bool) -> CarbonMap:
    """Every cell that has data and touches the boundary. A stock, unlike a difference, cannot be below zero."""
    n_pixels = sums[0]
    is_mapped = n_pixels > 0
    if boundary is not None:
        # Shrunk a little, so that a cell which only shares an edge with the boundary stays out.
        inner = boundary.buffer(-1e-6 * grid.transform.a, join_style="mitre")
        is_mapped &= geometry_mask([inner], n_pixels.shape, grid.transform, all_touched=True, invert=True)
    bands = np.full((3, *n_pixels.shape), np.nan, np.float32)
    n_negative, n_absurd, below_zero, farthest = 0, 0, 0.0, 0.0
    step = max(_CELLS_AT_ONCE // grid.width, 1)
    for rows in (slice(top, top + step) for top in range(0, grid.height, step)):
        chosen = sums[:, rows][:, is_mapped[rows]].astype(float)
        means = (chosen[1:] / chosen[0]).T
        values, errors = model.predict(means)
        n_absurd += int((np.abs(values) > MOST_TIMES_HIGHEST_PLOT * np.abs(model.observed).max()).sum())
        farthest = max(farthest, values.min(initial=0), values.max(initial=0), key=abs)
        if is_stock:
            below_zero -= np.minimum(values, 0) @ chosen[0]
            n_negative += int((values < 0).sum())
            values = np.maximum(values, 0)
        bands[:, rows][:, is_mapped[rows]] = values, errors, model.is_outside_range(means)
    return CarbonMap(grid, bands, n_pixels, n_negative, below_zero / n_pixels[is_mapped].sum(), farthest, n_absurd)
