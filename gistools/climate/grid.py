"""Where a raster's cells are on the earth. `sql/spatial/climate.sql` does the same sums for a stored raster."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from gistools.climate.temperature import Warn
from gistools.core.errors import AssumptionWarning, InputError

EARTH_RADIUS_KM = 6371.0088
KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
# In cells. A point on an edge belongs to the next cell, whatever the rounding.
EDGE_MARGIN = 1e-9
_NO_SHIFT_DEG = 1e-4


@dataclass(frozen=True)
class Grid:
    width: int
    height: int
    transform: Any  # an Affine, from column and row to x and y
    crs_wkt: str | None  # None where x and y are plain longitude and latitude
    west: float | None  # where x is in degrees, it is taken from here to 360 more

    @cached_property
    def _projection(self) -> Transformer:
        return Transformer.from_crs("EPSG:4326", self.crs_wkt, always_xy=True)

    def position(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Column and row with their fractions; not finite where the projection has no place for the point."""
        x, y = self._projection.transform(lon, lat) if self.crs_wkt else (lon, lat)
        to = ~self.transform
        with np.errstate(invalid="ignore"):
            if self.west is not None:
                x = x - 360 * np.floor((x - self.west) / 360)
            return to.a * x + to.b * y + to.c + EDGE_MARGIN, to.d * x + to.e * y + to.f + EDGE_MARGIN

    def centres(self, columns: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        to = self.transform
        x = to.a * (columns + 0.5) + to.b * (rows + 0.5) + to.c
        y = to.d * (columns + 0.5) + to.e * (rows + 0.5) + to.f
        return self._projection.transform(x, y, direction="INVERSE") if self.crs_wkt else (x, y)

    def cells_within(self, column: int, row: int, reach_km: float) -> tuple[int, int]:
        """How many columns and rows on each side of a cell hold all that is within reach of it."""
        lon, lat = self.centres(column + np.array([0.0, 0.01, 0.0]), row + np.array([0.0, 0.0, 0.01]))
        with np.errstate(invalid="ignore", divide="ignore"):
            cells = 1.2 * reach_km / (100 * distance_km(lon[0], lat[0], lon[1:], lat[1:])) + 2
        across, down = np.minimum(np.nan_to_num(cells), [self.width, self.height])
        return int(across), int(down)

    def describe(self) -> str:
        columns, rows = np.meshgrid(np.linspace(-0.5, self.width - 0.5, 9), np.linspace(-0.5, self.height - 0.5, 9))
        return describe_extent(*self.centres(columns.ravel(), rows.ravel()))


def describe_extent(lon: np.ndarray, lat: np.ndarray) -> str:
    known = np.isfinite(lon) & np.isfinite(lat)
    if not known.any():
        return "no place on the earth"
    lon, lat = lon[known], lat[known]
    return f"longitude {lon.min():.2f} to {lon.max():.2f}, latitude {lat.min():.2f} to {lat.max():.2f}"


def distance_km(lon: Any, lat: Any, other_lon: Any, other_lat: Any) -> np.ndarray:
    """On a sphere, and rounded to the millimetre so that equally near cells tie."""
    across = np.cos(np.radians(lat)) * np.cos(np.radians(other_lat)) * np.sin(np.radians(other_lon - lon) / 2) ** 2
    haversine = np.sin(np.radians(other_lat - lat) / 2) ** 2 + across
    half_chord = np.sqrt(np.minimum(haversine, 1))
    arc_km = 2 * EARTH_RADIUS_KM * np.arcsin(half_chord)
    return np.round(arc_km, 6)


def grid_of(dataset: Any, label: str, warn: Warn) -> Grid:
    xs, ys = dataset.bounds[::2], dataset.bounds[1::2]
    shape = dataset.width, dataset.height, dataset.transform
    if not dataset.crs:
        if dataset.transform.is_identity or max(map(abs, xs)) > 365 or max(map(abs, ys)) > 95:
            raise InputError(f"{label} has no CRS or no regular grid. Keep its .prj beside it, or assign one in QGIS.")
        if dataset.driver != "netCDF":
            warn(f"{label} has no CRS, and is taken to be in longitude and latitude.", AssumptionWarning)
        return Grid(*shape, None, min(xs))
    crs = CRS.from_user_input(dataset.crs)
    try:
        to_lon_lat = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except ProjError as error:
        raise InputError(f"The CRS of {label} is not tied to the earth. Assign its real one in QGIS.") from error
    if not crs.is_geographic:
        return Grid(*shape, crs.to_wkt(), None)
    x, y = sum(xs) / 2, sum(ys) / 2
    lon, lat = to_lon_lat.transform(x, y)
    is_lon_lat = abs((lon - x + 180) % 360 - 180) < _NO_SHIFT_DEG and abs(lat - y) < _NO_SHIFT_DEG
    return Grid(*shape, None if is_lon_lat else crs.to_wkt(), min(xs))
