"""The page of a map from plots and rasters: its totals, its maps, and how good the model is."""

from collections.abc import Iterator

from gistools.report.charts import intervals, points, scatter
from gistools.report.content import Block, Column, Figure, Opening, Page, Row, Section, Table, analysis
from gistools.report.pages.general import excluded_rows, opening_of
from gistools.report.pages.upscale_maps import Overview
from gistools.report.source import Source
from gistools.report.wording import amount, counted, pct, rough
from gistools.upscaling.zone_names import zone_name
from gistools.writers.styles.aliases import alias_of
from gistools.writers.styles.themes import GREENS, ORANGES

_COMPARED = ("observed", "predicted", "cv_predicted")
_METHODS = [
    "The plots' values are regressed on the mean of each predictor over their footprints, by least squares with an "
    "intercept. An area's mean is the model's value at the predictors' mean over it, with a variance that allows for "
    "unequal scatter. A zone with five plots or more adds their mean residual, and takes its variance from those "
    "residuals. So the zones need not sum to the whole. Intervals use Student's t.",
    "The errors assume that the plots were placed at random. They include sampling and model error, but not the error "
    "of the biomass equations or carbon fractions. Cross-validation leaves out one whole plot at a time, or one "
    "quarter of a single stem map.",
]


def page(source: Source) -> Page:
    sections = [
        Section("The map", _maps(source)),
        Section("Totals", _totals(source)),
        Section(
            "How good the model is",
            [*_fit(source), *_residuals(source), *_model(source), *excluded_rows(source, "Plots or subplots")],
        ),
    ]
    return Page("From plots to a map", opening_of(source, _answer), sections, _METHODS)


def _quantity(source: Source) -> str:
    column = source.totals["value"]
    return (alias_of(column) or column).removesuffix(" (t/ha)")


def _answer(source: Source) -> Opening:
    summary, units = source.summary, source.units

    def per_area(key: str) -> str:
        return units.text(summary[key], "t/ha", rough)

    sentences = [
        f"{_quantity(source)}: {amount(summary['total_t'])} t on {units.text(summary['area_ha'], 'ha', amount)}, with "
        f"a {summary['confidence_pct']:g}% interval from {amount(summary['total_low_t'])} to "
        f"{amount(summary['total_high_t'])} t. That includes sampling and model error, but not the equations' error.",
        f"With the rasters the mean is {per_area('mean_t_ha')}, with a standard error of {per_area('mean_se_t_ha')}. "
        f"The {counted(summary['n_plots'], summary['fitted_on'].removesuffix('s'))} alone give "
        f"{per_area('plain_mean_t_ha')}, with a standard error of {per_area('plain_mean_se_t_ha')}.",
        f"In cross-validation the model misses by {per_area('cv_rmse_t_ha')} (RMSE), and "
        + (
            f"explains {pct(100 * summary['cv_r2'])} of the variance."
            if summary["cv_r2"] > 0
            else "is no better than the plain mean. Use the plain mean, and not the map."
        ),
    ]
    numbers = {
        "Total": (amount(summary["total_t"]), "t"),
        "Standard error": (rough(summary["total_se_t"]), "t"),
        "Mean": (rough(units.value(summary["mean_t_ha"], "t/ha")), units.label("t/ha")),
        "Cross-validated R²": (f"{summary['cv_r2']:.2f}", ""),
    }
    is_subplots = summary["fitted_on"] == "subplots"
    facts = {
        "Area": f"{units.text(summary['area_ha'], 'ha', amount)}, where the rasters have data"
        + " within the boundary" * bool(source.option("boundary")),
        "Plots": counted(summary["n_whole_plots"], "plot") + f", as {summary['n_plots']:,} subplots" * is_subplots,
        "Pools counted": f"{_quantity(source)}: the plots' column {summary['value']}",
        "Not counted": "Soil, litter, fallen wood, and anything else that is not in that column",
    }
    return Opening(sentences, numbers, facts)


@analysis("the map")
def _maps(source: Source) -> Iterator[Block]:
    summary, overview = source.totals, Overview(source)
    caption = f"The model's value in cells of {source.units.text(summary['cell_size_m'], 'm', rough)}"
    if source.workspace.value(f"SELECT count(*) FROM {source.layer('overview')}") < summary["n_cells"]:
        caption += ", averaged to larger squares for this page"
    caption += (
        ". The standard error is that of the mean of all cells like this one. A single cell may be off by about "
        f"{source.units.text(summary['cv_rmse_t_ha'], 't/ha', rough)}."
    )
    if summary["n_negative_cells"]:
        caption += f" Below zero, and drawn as zero: {counted(summary['n_negative_cells'], 'cell')}."
    panels = [
        overview.panel("Prediction", "mean_t_ha", f"{_quantity(source)} (t/ha)", GREENS),
        overview.panel("Standard error", "mean_se_t_ha", "Standard error (t/ha)", ORANGES),
    ]
    yield Figure("map", caption, panels)


def _zones(source: Source) -> list[Row]:
    if not source.has("zones"):
        return []
    return [row | {"area": zone_name(row)} for row in source.rows_of("zones", "ORDER BY zone_id")]


@analysis("the totals")
def _totals(source: Source) -> Iterator[Block]:
    summary, units = source.totals, source.units
    columns = [
        Column("area", "Area"),
        Column("area_ha", "Size (ha)", ",.1f"),
        Column("n_plots", summary["fitted_on"].capitalize()),
        Column("mean_t_ha", "Mean (t/ha)", ",.1f"),
        Column("mean_se_t_ha", "SE (t/ha)", ",.1f"),
        Column("total_t", "Total (t)", ",.0f"),
        Column("total_se_t", "SE (t)", ",.0f"),
        Column("plain_mean_t_ha", "Plain mean (t/ha)", ",.1f"),
        Column("plain_mean_se_t_ha", "SE (t/ha)", ",.1f"),
        Column("outside_range_share", "Outside range", "{:.0%}".format),
    ]
    areas = [{**summary, "area": "Whole area"}, *_zones(source)]
    caption = (
        "Estimates with their standard errors (SE), beside the plain mean of the plots in each area. Outside range is "
        "the share of the area where a predictor is beyond its range in the plots."
    )
    yield Table("totals", caption, [{column.key: area[column.key] for column in columns} for area in areas], columns)
    spans = {
        area["area"]: tuple(units.value(area[f"mean{part}_t_ha"], "t/ha") for part in ("", "_low", "_high"))
        for area in areas[:25]
        if area["mean_t_ha"] is not None
    }
    if len(spans) > 1:
        panel = intervals("Mean of each area", spans, units.label("Mean (t/ha)"))
        yield Figure("zones", f"The means with their {summary['confidence_pct']:g}% intervals.", [panel])


@analysis("the plots against the model")
def _fit(source: Source) -> Iterator[Block]:
    summary, units = source.totals, source.units
    names = ", ".join(f"{name}_t_ha * {units.factor('t/ha')!r}::DOUBLE AS {name}" for name in _COMPARED)
    rows = source.sample(f"SELECT {names} FROM {source.layer('plots')}", "predicted")
    series = {
        f"Fitted: R² {summary['r2']:.2f}": [points(rows, "predicted", "observed")],
        f"Cross-validated: R² {summary['cv_r2']:.2f}": [points(rows, "cv_predicted", "observed")],
    }
    panels = scatter(series, units.label("Predicted (t/ha)"), units.label("Observed (t/ha)"), is_one_to_one=True)
    caption = "Observed against predicted, with the 1:1 line. A cross-validated value is from a model without its plot."
    yield Figure("observed_predicted", caption, panels)


@analysis("the map of residuals")
def _residuals(source: Source) -> Iterator[Block]:
    overview = Overview(source)
    panels = [
        overview.residual_panel(),
        overview.panel("Outside the plots' range", "outside_range_share", "Share that is extrapolated", ORANGES),
    ]
    caption = (
        "Where the map is less reliable. A patch of residuals of one colour shows something that the rasters miss. "
        "Outside the plots' range, no plot tested the model."
    )
    yield Figure("residuals", caption, panels)


@analysis("the coefficients")
def _model(source: Source) -> Iterator[Block]:
    rows = [row | {"raster": row["raster"] or "Intercept"} for row in source.rows_of("model")]
    headings = {"coefficient": "Coefficient", "coefficient_se": "SE", "plots_min": "Lowest plot"}
    headings |= {"plots_max": "Highest plot", "plots_mean": "Mean of the plots", "area_mean": "Mean of the area"}
    columns = [Column("raster", "Term"), *(Column(key, heading, amount) for key, heading in headings.items())]
    yield Table(
        "model", "The model, in tonnes per hectare for each unit of a raster, and the rasters' values.", rows, columns
    )
