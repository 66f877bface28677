"""The boundary and the zones, and the estimate of each."""

from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import shapely

from gistools.core.errors import AssumptionWarning, InputError, listing
from gistools.core.workspace import Workspace
from gistools.plots.crs import could_be_degrees, crs_name, is_degrees, unit_m
from gistools.plots.outlines import Shapes, merged, only_polygons, read_shapes
from gistools.upscaling.coverage import reprojected
from gistools.upscaling.grid import Grid
from gistools.upscaling.model import LEAST_ZONE_PLOTS, Model, plain_mean

# Less than this share of an area is rounding, or the edge of a resampled raster.
_NEGLIGIBLE_SHARE = 1e-3
# With less, the rasters probably reach beyond the user's forest.
_LEAST_SHARE_IN_ZONES = 0.95


@dataclass
class Outlines:
    """In the map's CRS."""

    boundary: Any  # None where the user gave none
    zones: Any  # within the boundary
    zone_table: Shapes | None

    def with_whole(self, pixels: Grid) -> Any:
        """The whole area, and then each zone."""
        extent = shapely.box(*(pixels.transform @ (0, pixels.height)), *(pixels.transform @ (pixels.width, 0)))
        return np.array([extent if self.boundary is None else self.boundary, *self.zones], dtype=object)


def read_outlines(workspace: Workspace, boundary: Any, zones: Any, plots_crs: str, crs: str) -> Outlines:
    def read(source: Any, purpose: str) -> tuple[Shapes, Any]:
        shapes = read_shapes(workspace, source, purpose)
        if shapes.crs is None:
            fits_plots = is_degrees(plots_crs) == could_be_degrees(shapes.bounds)
            whose, shapes.crs = ("plots", plots_crs) if fits_plots else ("map", crs)
            workspace.warn(
                f"There is no CRS in {shapes.table.label}, so that of the {whose} is taken: {crs_name(shapes.crs)}.",
                AssumptionWarning,
            )
        moved = reprojected(shapes.polygons, shapes.crs, crs)
        if shapely.is_empty(moved).all():
            raise InputError(f"{shapes.table.label} lies far from the plots. Check its CRS.")
        return shapes, only_polygons(shapely.make_valid(moved))

    outline = None if boundary is None else merged(read(boundary, "boundary")[1])
    if zones is None:
        return Outlines(outline, np.empty(0, dtype=object), None)
    table, polygons = read(zones, "zones")
    if merged(polygons).area < (1 - _NEGLIGIBLE_SHARE) * shapely.area(polygons).sum():
        workspace.warn(f"Zones of {table.table.label} overlap. Each has its whole area, so do not add up their totals.")
    if outline is not None:
        clipped = only_polygons(shapely.intersection(polygons, outline))
        if (is_cut := shapely.area(clipped) < (1 - _NEGLIGIBLE_SHARE) * shapely.area(polygons)).any():
            workspace.warn(
                f"Zone {listing(table.rows[is_cut])} reaches beyond the boundary. Only what is within counts."
            )
        polygons = clipped
    return Outlines(outline, polygons, table)


def estimate_areas(
    model: Model, centres: Any, areas: Any, sums: np.ndarray, pixels: Grid, confidence_pct: float
) -> list[dict[str, Any]]:
    """A row for each of `areas`. The first is the whole, which rests on every plot."""
    # A plot on the edge between two zones counts in the first.
    is_in = shapely.contains(areas[:, None], centres[None, :])
    for plot in np.flatnonzero(~is_in[1:].any(axis=0)):
        is_in[1 + np.flatnonzero(shapely.intersects(areas[1:], centres[plot]))[:1], plot] = True
    is_in[0] = True
    rows = []
    for number, (area, (n_pixels, *totals), own) in enumerate(zip(areas, sums, is_in, strict=True)):
        area_ha, outline_ha = n_pixels * pixels.cell_ha, area.area * unit_m(pixels.crs) ** 2 / 1e4
        area_ha = outline_ha if abs(area_ha - outline_ha) < 1e-6 * outline_ha else area_ha
        estimate = model.estimate(np.array(totals) / (n_pixels or np.nan), own if number else None)
        mean, se = (estimate.mean, estimate.se) if n_pixels else (np.nan, np.nan)
        margin, plain = estimate.margin(confidence_pct), plain_mean(model.observed[own])
        per_ha = {"": mean, "_se": se, "_low": mean - margin, "_high": mean + margin}
        is_corrected = number and own.sum() >= LEAST_ZONE_PLOTS
        rows.append(
            {
                "n_plots": int(own.sum()),
                "area_ha": float(area_ha),
                "no_data_ha": max(float(outline_ha - area_ha), 0.0),
                **{f"mean{part}_t_ha": value for part, value in per_ha.items()},
                **{f"total{part}_t": float(value * area_ha) for part, value in per_ha.items()},
                "plain_mean_t_ha": plain.mean,
                "plain_mean_se_t_ha": plain.se,
                "estimator": "model and own plots" if is_corrected else "model",
            }
        )
    return rows


def warn_of_areas(workspace: Workspace, outlines: Outlines, rows: list[dict[str, Any]], *, is_stock: bool) -> None:
    def lacks_data(row: dict[str, Any]) -> bool:
        return bool(row["no_data_ha"] > _NEGLIGIBLE_SHARE * row["area_ha"] or not row["area_ha"])

    whole, *zones = rows
    if lacks_data(whole):
        workspace.warn(
            f"The rasters have no data on {whole['no_data_ha']:,.2f} ha of the boundary. The total is of the other "
            f"{whole['area_ha']:,.2f} ha."
        )
    if is_stock and whole["mean_t_ha"] < 0:
        workspace.warn("The estimate is below zero, so the model is not valid for this area. Check --boundary.")
    if outlines.zone_table is None:
        return
    numbered = list(zip(outlines.zone_table.rows, zones, strict=True))
    in_zones_ha = sum(row["area_ha"] for row in zones)
    if outlines.boundary is None and in_zones_ha < _LEAST_SHARE_IN_ZONES * whole["area_ha"]:
        workspace.warn(
            f"The whole area is wherever the rasters have data: {whole['area_ha']:,.1f} ha, of which the zones cover "
            f"{in_zones_ha:,.1f}. For the total of the zones alone, give their file as --boundary too.",
            AssumptionWarning,
        )
    has_polygon = shapely.area(outlines.zone_table.polygons) > 0
    if not has_polygon.all():
        workspace.warn(f"Zone {listing(outlines.zone_table.rows[~has_polygon])} has no polygon, and so no estimate.")
    numbered = list(compress(numbered, has_polygon))
    if gaps := [number for number, row in numbered if lacks_data(row)]:
        workspace.warn(f"The rasters do not cover all of zone {listing(gaps)}. A total is of the part that has data.")
    if is_stock and (negative := [number for number, row in numbered if row["mean_t_ha"] < 0]):
        workspace.warn(f"The estimate of zone {listing(negative)} is below zero: the model is not valid there.")
    if few := [number for number, row in numbered if row["area_ha"] and row["n_plots"] < LEAST_ZONE_PLOTS]:
        subject = f"Zone {few[0]} has" if len(few) == 1 else f"Zones {listing(few)} each have"
        workspace.warn(
            f"{subject} under {LEAST_ZONE_PLOTS} plots. Such a zone's estimate comes only from the model. Its "
            "standard error does not include how the zone differs from the model, and so is too small.",
            AssumptionWarning,
        )
