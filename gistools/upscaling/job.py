"""The `upscale` job: fit a model at the plots, and apply it wherever the rasters reach."""

import math
from contextlib import ExitStack
from typing import Any

import numpy as np
import rasterio
import shapely

from gistools.core.errors import AssumptionWarning, InputError
from gistools.core.result import Result
from gistools.core.workspace import Workspace, plain_errors
from gistools.upscaling.areas import estimate_areas, read_outlines, warn_of_areas
from gistools.upscaling.carbon_map import MOST_TIMES_HIGHEST_PLOT, CarbonMap, predict_map
from gistools.upscaling.field_plots import FieldPlots, read_field_plots
from gistools.upscaling.grid import lay_grids, true_crs
from gistools.upscaling.layers import model_layer, plot_layers, shape_layer, zone_layer
from gistools.upscaling.map_file import check_map_file, write_map_file
from gistools.upscaling.model import Model
from gistools.upscaling.options import UpscaleOptions
from gistools.upscaling.rasters import Predictor, open_predictors
from gistools.upscaling.sample import take_sample, warn_of_design
from gistools.upscaling.scan import scan

_CITATIONS = {
    "regression_estimator": "Särndal, Swensson & Wretman 1992, Model Assisted Survey Sampling, Springer",
    "forest_inventory_sampling": "Mandallaz 2008, Sampling Techniques for Forest Inventories, Chapman & Hall/CRC",
}
_GDAL_CACHE_BYTES = 128 * 2**20
# Columns that may truly be below zero.
_DIFFERENCES = ("diff_", "change_", "c_net_", "c_growth_")
_MOST_OUTSIDE_RANGE = 0.2


@plain_errors()
def upscale_carbon(result: Any, *, overwrite: bool = False, **keywords: Any) -> Result:
    """A map, and totals for the boundary and zones. `overwrite` lets the map replace a file."""
    options = UpscaleOptions.pick(keywords)
    workspace = Workspace("upscale")
    workspace.record_options(options)
    field = read_field_plots(workspace, result, options)
    for key, citation in _CITATIONS.items():
        workspace.cite(key, citation)
    with rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES), ExitStack() as files:
        predictors = open_predictors(workspace, options.predictor, options.raster_crs, files)
        if options.raster:
            check_map_file(options.raster, overwrite=overwrite, inputs=workspace.input_paths)
        return _run(workspace, field, predictors, options, overwrite=overwrite)


def _run(
    workspace: Workspace, field: FieldPlots, predictors: list[Predictor], options: UpscaleOptions, *, overwrite: bool
) -> Result:
    crs = true_crs(workspace, predictors, field.crs, _middle(field.shapes[field.is_used]))
    outlines = read_outlines(workspace, options.boundary, options.zones, field.crs, crs)
    workspace.step(f"Reading the rasters at the {field.kind}s")
    sample = take_sample(workspace, field, field.footprints(workspace, crs, options.plot_radius), crs, predictors)
    model = Model(sample.predictors, sample.observed)
    cv_predicted = model.cross_validate(sample.groups())

    workspace.step("Reading the rasters")
    cell_m = _cell_size_m(workspace, field, options.cell_size)
    pixels, cells = lay_grids(predictors, crs, _middle(sample.footprints), outlines.boundary, cell_m)
    areas = outlines.with_whole(pixels)
    by_cell, by_area = scan(predictors, pixels, cells, areas)
    if not by_area[0, 0]:
        raise InputError("The rasters have no data in common within the boundary. Check --boundary and --predictor.")
    is_stock = not options.value.startswith(_DIFFERENCES)
    carbon_map = predict_map(model, cells, by_cell, outlines.boundary, is_stock=is_stock)
    rows = estimate_areas(model, sample.centres, areas, by_area, pixels, options.confidence)
    for row, share in zip(rows, carbon_map.outside_range_shares(areas), strict=True):
        row["outside_range_share"] = float(share)
    if outlines.boundary is None:
        rows[0] |= {"no_data_ha": 0.0, "outside_range_share": carbon_map.outside_range_share_of_data()}

    summary = {"value": options.value} | {key: value for key, value in rows[0].items() if key != "estimator"}
    summary |= {
        "confidence_pct": options.confidence,
        "fitted_on": f"{field.kind}s",
        "n_whole_plots": sample.n_whole_plots,
        "n_excluded": int((~field.is_used).sum()),
        "n_partly_no_data": int((sample.data_shares < 1).sum()),
        "r2": model.r2(model.residuals),
        "cv_r2": model.r2(sample.observed - cv_predicted),
        "cv_rmse_t_ha": math.sqrt(np.mean((sample.observed - cv_predicted) ** 2)),
        "cell_size_m": cell_m,
        "n_cells": int(carbon_map.has_value.sum()),
        "n_negative_cells": carbon_map.n_negative,
    }
    warn_of_design(workspace, sample, carbon_map, outlines.boundary)
    _warn_of_model(workspace, summary)
    _warn_of_cells(workspace, carbon_map, summary)
    warn_of_areas(workspace, outlines, rows, is_stock=is_stock)
    if options.raster:
        write_map_file(workspace, carbon_map, options.value, options.raster, overwrite=overwrite)

    squares, means = carbon_map.overview()
    layers = [
        shape_layer(workspace, "overview", squares, crs, means),
        *([zone_layer(workspace, outlines.zone_table, rows[1:])] if outlines.zone_table else []),
        *plot_layers(workspace, field, sample, model, cv_predicted, crs),
        model_layer(workspace, model, [each.name for each in predictors], by_area[0, 1:] / by_area[0, 0]),
    ]
    return Result(workspace, layers, summary, main_layer="zones" if outlines.zone_table else "summary")


def _middle(shapes: Any) -> tuple[float, float]:
    """The centre of the shape that is nearest to the median of them all. One stray plot does not move it."""
    centres = shapely.get_coordinates(shapely.centroid(shapes))
    x, y = centres[np.abs(centres - np.median(centres, axis=0)).sum(axis=1).argmin()].tolist()
    return x, y


def _cell_size_m(workspace: Workspace, field: FieldPlots, stated_m: float | None) -> float:
    """As large as the plots, so that the model meets the scale that it was fitted at."""
    plot_m = round(math.sqrt(np.median(field.areas_m2[field.is_used])), 2)
    if stated_m and not 0.5 <= (stated_m / plot_m) ** 2 <= 2:
        workspace.warn(
            f"The cells are {stated_m:g} m wide, and the {field.kind}s about {plot_m:.3g} m. The totals are valid, "
            "but the cross-validated error and the flags for the plots' range do not describe such cells.",
            AssumptionWarning,
        )
    return stated_m or plot_m


def _warn_of_cells(workspace: Workspace, carbon_map: CarbonMap, summary: dict[str, Any]) -> None:
    if carbon_map.n_absurd:
        workspace.warn(
            f"{carbon_map.n_absurd:,} cells are over {MOST_TIMES_HIGHEST_PLOT} times as far from zero as the highest "
            f"plot, as far as {carbon_map.farthest_t_ha:,.0f} t/ha, and they count in the totals. If a raster has a "
            "value such as 255 for no data, declare it in the file. Leave out buildings and cliffs with --boundary."
        )
    if carbon_map.n_negative:
        workspace.warn(
            f"The model is below zero in {carbon_map.n_negative:,} of the {summary['n_cells']:,} cells, which are "
            "drawn as zero. The totals keep the model's own values, so the map holds about "
            f"{carbon_map.below_zero_t_ha * summary['area_ha']:,.1f} t more than the total. If those cells are not "
            "forest, leave them out with --boundary."
        )


def _warn_of_model(workspace: Workspace, summary: dict[str, Any]) -> None:
    if summary["cv_r2"] <= 0:
        workspace.warn(
            f"The model is no better than the plain mean: its cross-validated R2 is {summary['cv_r2']:.2f}. Use the "
            "plain mean and not the map, or check the plots' places and try another --predictor."
        )
    if summary["outside_range_share"] > _MOST_OUTSIDE_RANGE:
        workspace.warn(
            f"On {summary['outside_range_share']:.0%} of the area a predictor is outside its range in the plots, so "
            "the model is extrapolated. Add plots there, or leave out what is not forest with --boundary.",
            AssumptionWarning,
        )
