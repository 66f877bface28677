"""Why an inventory's estimate changes: the factors, the plots behind them, and what predicts them."""

from collections.abc import Iterator, Mapping

from gistools.core.quoting import identifier
from gistools.report.charts import COLOURS, GREEN, Series, bars, intervals, points, scatter
from gistools.report.content import (
    Block,
    Column,
    Figure,
    LeftOut,
    Row,
    Table,
    Unavailable,
    analysis,
)
from gistools.report.source import MOST_POINTS, Source
from gistools.report.wording import counted, p_value, rough, sentence_case


@analysis("the factor table")
def factor_blocks(source: Source) -> Iterator[Block]:
    rows = source.rows_of("factors")
    whole: Row = {"region": "The whole area", "forest_type_group": "All forest"}
    totals = [row | whole for row in source.rows_of("totals")] if source.has("totals") else []
    tested = [row for row in rows if row["p_unpaired"] is not None]
    counts = [sum(row[f"is_equivalent_{kind}"] for row in tested) for kind in ("unpaired", "paired")]
    yield "A factor above 1 means that the climate model expects more root carbon than the baseline gives." + (
        f" Of {counted(len(tested), 'group')} with enough plots to test, {counts[0]} passed the unpaired test of "
        f"equivalence, and {counts[1]} the paired one. To pass, the adjusted value must be clearly within 25% of the "
        "baseline. A group can fail just because it has few plots."
    ) * bool(tested)
    regions: dict[str, dict[str, tuple[float, None, None]]] = {}
    for row in rows:
        if row["factor"] is not None:
            regions.setdefault(str(row["region"]), {})[row["forest_type_group"]] = (row["factor"], None, None)
    factors = [1.0, *(factor for own in regions.values() for factor, *_ in own.values())]
    limits = min(factors) - 0.05, max(factors) + 0.05
    panels = [intervals(name, own, "Factor (adjusted / baseline)", 1, limits) for name, own in regions.items()]
    yield Figure("factors", "The adjustment factors, by region and forest-type group.", panels)
    columns = [
        Column("forest_type_group", "Forest type"),
        Column("n_conditions", "n"),
        Column("factor", "Factor", ".3f"),
        Column("bgc_base_t_ha", "Baseline (t/ha)", ".2f"),
        Column("bgc_adj_t_ha", "Adjusted (t/ha)", ".2f"),
        Column("diff_t_ha", "Baseline minus adjusted", "+.2f", "t/ha"),
        Column("diff_se_t_ha", "SE", ".2f", "t/ha"),
        Column("is_equivalent_unpaired", "Equivalent, unpaired"),
        Column("p_unpaired", "p", p_value),
        Column("is_equivalent_paired", "Equivalent, paired"),
        Column("p_paired", "p", p_value),
    ]
    caption = "Factors, mean root carbon of the n forested conditions, and equivalence tests. A test needs n > 1."
    yield Table("factors", caption, [*rows, *totals], columns, lambda row: str(row["region"]), 200)


def _by_forest(source: Source, x: str, ys: Mapping[str, str]) -> dict[str, list[Series]]:
    """The points of a panel for each title of `ys`, which gives its SQL."""
    values = ", ".join(f"{sql} AS {identifier(title)}" for title, sql in ys.items())
    query = f"SELECT plt_cn, condid, is_hardwood, {x} AS x, {values} FROM {source.layer('inventory_plots')}"
    rows = source.sample(query, "plt_cn::VARCHAR || condid")
    return {
        title: [
            points([row for row in rows if bool(row["is_hardwood"]) == flag], "x", title, label, colour)
            for label, colour, flag in (("Softwood forest", COLOURS[0], False), ("Hardwood forest", COLOURS[1], True))
        ]
        for title in ys
    }


def _each_point(source: Source) -> str:
    is_sampled = source.workspace.value(f"SELECT count(*) FROM {source.layer('inventory_plots')}") > MOST_POINTS
    return "A point is a forested condition of a plot" + f", in a sample of {MOST_POINTS:,}" * is_sampled + "."


@analysis("the figures of the plots")
def against_baseline(source: Source) -> Iterator[Block]:
    estimates = {"Adjusted": "bgc_adj_t_ha", "Climate model": "bgc_clim_t_ha"}
    stocks = _by_forest(source, "bgc_base_t_ha", {f"{name} against baseline": sql for name, sql in estimates.items()})
    panels = scatter(stocks, "Baseline (t C/ha)", "Estimate (t C/ha)", is_one_to_one=True, units=source.units)
    yield Figure("adjusted_against_baseline", f"{_each_point(source)} On the line, nothing changes.", panels)
    changes = {f"{name} minus baseline": f"{sql} - bgc_base_t_ha" for name, sql in estimates.items()}
    panels = scatter(
        _by_forest(source, "mat_c", changes),
        "Mean annual temperature (°C)",
        "Change (t C/ha)",
        levels=[0],
        units=source.units,
    )
    if panels:
        yield Figure("change_against_temperature", f"The change against temperature. {_each_point(source)}", panels)
    else:
        yield LeftOut("the change against temperature", "the run had no temperatures; give --mat")


@analysis("the importance of the predictors")
def importance(source: Source) -> Iterator[Block]:
    if not source.has("importance") and not source.option("importance"):
        raise Unavailable("the run was made without --importance")
    rows = source.rows_of("importance", "ORDER BY model, rank")

    def heading(row: Row) -> str:
        return sentence_case(row["model"].replace("_", " "))

    panels = []
    for model in dict.fromkeys(map(heading, rows)):
        own = [row for row in rows if heading(row) == model]
        sizes, label = {"": [row["inc_mse_pct"] for row in own]}, "Rise in squared error when shuffled (%)"
        panels.append(bars(model, [row["label"] for row in own], sizes, label, colours=[GREEN]))
    yield Figure("importance", "What predicts adjusted root carbon. Each random forest has its own scale.", panels)
    columns = [Column("label", "Variable"), Column("inc_mse_pct", "Rise in error (%)", ",.1f")]
    columns.append(Column("inc_mse_z", "In standard errors", ".1f"))

    def with_fit(row: Row) -> str:
        rmse = source.units.text(row["oob_rmse_t_ha"], "t/ha", rough)
        return f"{heading(row)}: out-of-bag R² {row['oob_r2']:.3f}, RMSE {rmse}"

    yield Table("importance", "Permutation importance in the two random forests.", rows, columns, with_fit)
