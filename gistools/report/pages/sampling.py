"""The sampling error of a cruise: estimates across plots and strata, and how many plots a precision needs."""

from collections.abc import Iterator, Mapping
from typing import Any

from gistools.report.charts import intervals
from gistools.report.content import Block, Column, Figure, Opening, Row, Table, analysis
from gistools.report.source import Source
from gistools.report.wording import amount, confidence, counted, pct, plain, span

_STOCKS = {
    "woody": "Woody biomass",
    "c_species": "Woody carbon",
    "c_total": "Carbon with foliage and roots",
    "co2e": "Woody carbon as CO₂e",
}
_UNITS = {"t": "t", "t_ha": "t/ha", "t_yr": "t/year", "t_ha_yr": "t/ha/year"}
_PARTS = ("estimate", "se", "low", "high")


def estimate(source: Source, estimator: str, quantity: str, unit: str) -> Row:
    """A value of the summary with its error and limits, in the page's units: `mean`, `c_net`, `t_ha`."""
    units, label = source.units, _UNITS[unit]
    keys = {part: f"{estimator}_{quantity}_{part}_{unit}".replace("_estimate", "") for part in _PARTS}
    row = {"estimator": estimator, "quantity": quantity, "unit": unit.replace("_ha", "_ac") if units.is_us else unit}
    return row | {part: units.value(source.summary.get(key), label) for part, key in keys.items()}


def estimates_table(
    source: Source, name: str, caption: str, quantities: Mapping[str, str], kinds: list[tuple[str, str, str]]
) -> Table:
    """`kinds` are an estimator, a unit and a heading. What the summary lacks is left out."""
    rows = [
        row | {"heading": f"{heading}, {source.units.label(_UNITS[unit])}"}
        for estimator, unit, heading in kinds
        for quantity in quantities
        if (row := estimate(source, estimator, quantity, unit))["estimate"] is not None
    ]
    level = confidence(source.summary)
    headings = ("Estimate", "Standard error", f"{level} from", f"{level} to")
    columns = [Column("quantity", "Quantity", quantities.__getitem__), *map(Column, _PARTS, headings)]
    return Table(name, caption, rows, columns, lambda row: row["heading"])


def _sampled(summary: Mapping[str, Any]) -> str:
    return summary.get("interval_across") or "plots"


def precision(summary: Mapping[str, Any]) -> Iterator[str]:
    sentences = []
    if summary.get("half_width_pct") is not None:
        half_width = pct(summary["half_width_pct"])
        sentences.append(f"The {confidence(summary)} sampling interval is ±{half_width} of the mean.")
    if summary.get("plots_needed") is not None:
        sentences.append(
            f"For ±{summary['precision_pct']:g}% you need {counted(round(summary['plots_needed']), 'plot')} in all, "
            "if the new plots vary as much as these."
        )
    if sentences:
        yield " ".join(sentences)


def planning_columns(strata: list[Row]) -> list[Column]:
    columns = [Column("half_width_pct", "Half-width (%)", ".1f"), Column("plots_needed", "Plots needed", ",.0f")]
    return [column for column in columns if any(row.get(column.key) is not None for row in strata)]


def in_brief(source: Source) -> Opening:
    summary, units = source.summary, source.units
    level, per_area = confidence(summary), units.label("t/ha")
    total, mean = estimate(source, "stratified", "c_species", "t"), estimate(source, "mean", "c_species", "t_ha")
    if total["estimate"] is not None:
        limits = "" if total["low"] is None else span(total["low"], total["high"])
        sentence = (
            f"Over the {units.text(summary['strata_area_ha'], 'ha', plain)} of the strata, the estimate is "
            f"{amount(total['estimate'])} t of carbon "
            f"({units.text(summary['stratified_c_species_t_ha'], 't/ha', amount)})"
            + (f", with a {level} sampling interval of {limits} t." if limits else ".")
        )
        numbers = {"Total of the strata": (amount(total["estimate"]), "t C")}
        return Opening([sentence], numbers | ({f"{level} interval, sampling": (limits, "t C")} if limits else {}))
    if mean["low"] is None:
        return Opening([])
    limits = span(mean["low"], mean["high"])
    average = f"{amount(mean['estimate'])} {per_area}"
    sentence = f"The {_sampled(summary)} average {average}, with a {level} sampling interval of {limits}."
    return Opening([sentence], {f"{level} interval, sampling": (limits, units.label("t C/ha"))})


@analysis("the sampling error")
def across_plots(source: Source) -> Iterator[Block]:
    summary, units = source.summary, source.units
    if summary.get("mean_c_species_t_ha") is None:
        return
    yield from precision(summary)
    kinds = [("mean", "t_ha", f"Mean of {summary.get('n_sampled') or summary['n_plots']:,} {_sampled(summary)}")]
    kinds += [("stratified", "t_ha", "Stratified mean"), ("stratified", "t", "Stratified total")]
    caption = f"Estimates across the {_sampled(summary)}. The errors are sampling errors only."
    yield estimates_table(source, "plot_estimates", caption, _STOCKS, kinds)
    if source.has("strata"):
        strata = source.rows_of("strata")
        columns = [
            Column("stratum", "Stratum"),
            Column("n_plots", "Plots"),
            Column("area_ha", "Area (ha)", plain),
            Column("c_species_t_ha", "Carbon (t/ha)"),
            Column("c_species_se_t_ha", "Standard error (t/ha)"),
            Column("c_species_t", "Carbon (t)"),
            *planning_columns(strata),
        ]
        yield Table("strata", "Woody carbon by stratum.", strata, columns)
        ranges = {
            str(row["stratum"]): (mean, low, high)
            for row in strata[:20]
            for mean, low, high in [(units.value(row[f"c_species{p}_t_ha"], "t/ha") for p in ("", "_low", "_high"))]
            if mean is not None
        }
        panels = [intervals("Strata", ranges, units.label("Woody carbon (t C/ha)"))] if len(ranges) > 1 else []
        yield Figure("strata", f"The strata's means, with their {confidence(summary)} sampling intervals.", panels)


def methods(source: Source) -> list[str]:
    if source.summary.get("mean_c_species_t_ha") is None:
        return []
    return [
        "Sampling intervals use Student's t, with no finite-population correction. They assume that the plots were "
        "placed at random. They do not include the error of the equations."
    ]
