from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import typer

from gistools import Result, upscale_carbon
from gistools.cli.common import aligned
from gistools.cli.jobs import Job, job_command
from gistools.core.units import Units
from gistools.upscaling.zone_names import zone_name

_MOST_ZONES = 15
# Each with its unit, if --units changes it.
_COLUMNS = {
    "area_ha": "ha",
    "n_plots": "",
    "mean_t_ha": "t/ha",
    "mean_se_t_ha": "t/ha",
    "total_t": "",
    "total_se_t": "",
}
_COLUMNS |= {"plain_mean_t_ha": "t/ha", "plain_mean_se_t_ha": "t/ha"}


@job_command(upscale_carbon)
def command(
    context: typer.Context,
    result: Annotated[
        str, typer.Argument(metavar="RESULT", help="An output of gistools stems, whose plots have a place on the map.")
    ],
    **options: Any,
) -> Job:
    """From plots and rasters, such as lidar, to a carbon map and totals of the whole forest."""

    def describe(upscaled: Result) -> Iterator[str]:
        yield from _describe(upscaled)
        yield f"Wrote {options['raster']}" if options["raster"] else "For the map as a GeoTIFF, add --raster MAP.tif."

    inputs = [result, options["predictor"], options["boundary"], options["zones"]]
    return Job(lambda: upscale_carbon(result, overwrite=context.params["overwrite"], **options), describe, inputs)


def _describe(result: Result) -> Iterator[str]:
    summary, units = result.summary, Units.of(result.summary)
    one_decimal, per_area = "{:,.1f}".format, units.label("t/ha")
    area = units.text(summary["area_ha"], "ha", one_decimal)
    yield f"{summary['value']} on {area}, from {summary['n_plots']:,} {summary['fitted_on']}\n"
    rows = [["", units.label("ha"), "Plots", per_area, "SE", "Total t", "SE", f"Plain {per_area}", "SE"]]
    rows.append(_row("Whole area", summary, units))
    zones = result._records("zones") if "zones" in result.layers else []
    rows += [_row(zone_name(zone)[:30], zone, units) for zone in zones[:_MOST_ZONES]]
    yield from aligned(rows)
    if len(zones) > _MOST_ZONES:
        yield f"and {len(zones) - _MOST_ZONES:,} more in the layer zones"
    yield (
        f"\n{summary['confidence_pct']:g}% interval of the total: {summary['total_low_t']:,.0f} to "
        f"{summary['total_high_t']:,.0f} t. Plain is the plots' mean without the rasters."
    )
    yield "The standard errors (SE) include sampling and model error, but not the error of the biomass equations."
    yield (
        f"R2 {summary['r2']:.2f}; cross-validated, R2 {summary['cv_r2']:.2f} and RMSE "
        f"{units.text(summary['cv_rmse_t_ha'], 't/ha', one_decimal)}. {summary['outside_range_share']:.0%} of the "
        "area is outside the plots' range."
    )


def _row(name: str, area: Mapping[str, Any], units: Units) -> list[str]:
    cells = [
        "-" if area[key] is None else format(units.value(area[key], unit), ",.1f" if unit else ",.0f")
        for key, unit in _COLUMNS.items()
    ]
    return [name, *cells]
