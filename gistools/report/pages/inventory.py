"""The page of an inventory: the tables and maps of Russell et al."""

from collections.abc import Iterator, Mapping
from statistics import NormalDist
from typing import Any

from gistools.core.quoting import literal
from gistools.report.content import (
    Block,
    Column,
    Opening,
    Page,
    Section,
    Table,
    analysis,
)
from gistools.report.pages import facts
from gistools.report.pages.general import excluded_rows, opening_of
from gistools.report.pages.inventory_factors import against_baseline, factor_blocks, importance
from gistools.report.pages.inventory_maps import AREAS, change_maps, future, model_and_climate
from gistools.report.source import Source
from gistools.report.wording import amount, counted, pct, rough, sentence_case, span

_STOCK_COLUMNS = [
    Column("n_plots", "Plots"),
    Column("forest_ha", "Forest (ha)", ",.0f"),
    Column("bgc_base_tg", "Baseline (Tg)"),
    Column("bgc_base_se_pct", "SE (%)", ".1f"),
    Column("bgc_adj_tg", "Adjusted (Tg)"),
    Column("bgc_adj_se_pct", "SE (%)", ".1f"),
    Column("change_pct", "Change (%)", "+.1f"),
]
_BASELINES = {
    "jenkins": "above-ground biomass times the coarse-root ratio of Jenkins et al., times 0.5",
    "fiadb": "FIADB's own below-ground carbon",
}
# A part of the change that is under this share of the other part is called small.
_SMALL_PART = 0.2
_STEMS = {"jenkins": "Jenkins's total minus foliage", "fiadb": "FIADB's above-ground biomass"}


def page(source: Source) -> Page:
    sections = [
        Section("Where the estimate changes", change_maps(source)),
        Section("The model or the climate?", model_and_climate(source)),
        Section("Stocks and their sampling errors", _stocks(source, "states") + _stocks(source, "regions")),
        Section("The factors", factor_blocks(source)),
        Section("Why the estimate changes", [*against_baseline(source), *importance(source)]),
        Section("A future climate", future(source)),
    ]
    areas = [block for layer in ("zones", "counties") if source.has(layer) for block in _stocks(source, layer)]
    appendices = [Section("smaller areas", areas), Section("excluded trees", excluded_rows(source, "Live trees"))]
    return Page("Root carbon and climate", opening_of(source, _answer), sections, _methods(source), appendices)


def _answer(source: Source) -> Opening:
    summary = source.summary
    base_tg, adjusted_tg, forest_ha = summary["bgc_base_tg"], summary["bgc_adj_tg"], summary["forest_ha"]
    place = summary["states"] if summary["n_states"] < 4 else f"{summary['n_states']} states"
    source.workspace.load("spatial/sums")
    co2e_tg = source.workspace.value(f"SELECT _gistools.as_co2e({literal(adjusted_tg)})")
    units = source.units
    per_area = rough(units.value(1e6 * adjusted_tg / forest_ha if forest_ha else None, "t/ha"))
    area = units.text(forest_ha, "ha", "{:,.0f}".format)
    sentences = [
        f"On the {area} of forest in {place}, the coarse roots of live trees hold "
        f"{amount(adjusted_tg)} Tg (million tonnes) of carbon by the adjusted estimate. That is {per_area} t per "
        f"{units.area_word}, and {amount(co2e_tg)} Tg of CO₂ equivalent.",
        f"The baseline is {amount(base_tg)} Tg, so the adjustment changes it by {pct(summary['change_pct'], '+')}. The "
        f"sampling error is {pct(summary['bgc_adj_se_pct'])}, from {counted(summary['n_plots'], 'forested plot')}.",
    ]
    sentences += _causes(summary)
    if summary.get("future_change_pct") is not None:
        sentences.append(
            f"Under the future temperature, the climate model's estimate changes by "
            f"{pct(summary['future_change_pct'], '+')}."
        )
    numbers = {
        "Adjusted root carbon": (amount(adjusted_tg), "Tg C"),
        f"Per {units.area_word}": (per_area, units.label("t C/ha")),
        "Baseline": (amount(base_tg), "Tg C"),
        "Change": (pct(summary["change_pct"], "+"), ""),
    }
    if summary.get("change_climate_pct") is not None:
        numbers["Change due to climate"] = (pct(summary["change_climate_pct"], "+"), "")
    return Opening(sentences, numbers, _facts(source))


def _facts(source: Source) -> dict[str, str]:
    total_tg, se_pct = source.summary["bgc_adj_tg"], source.summary["bgc_adj_se_pct"]
    interval = {}
    if total_tg and se_pct is not None:
        margin_tg = NormalDist().inv_cdf(0.975) * total_tg * se_pct / 100
        interval["95% interval"] = f"{span(total_tg - margin_tg, total_tg + margin_tg)} Tg, for sampling error alone."
    return (
        facts.inventory_years(source)
        | interval
        | {
            "Equations": f"The baseline is {_BASELINES[source.summary['baseline']]}, made for the United States.",
            "Pools counted": "The coarse roots of live trees on forest land.",
            "Not counted": "Everything above ground, fine roots, dead trees, litter and soil.",
        }
    )


def _causes(summary: Mapping[str, Any]) -> list[str]:
    """Results of release 0.1.0 have none of these numbers."""
    model, climate = summary.get("change_model_pct"), summary.get("change_climate_pct")
    if model is None:
        return []
    gap = f"The root model of Reich et al. differs from the baseline by {pct(model, '+')} at its central 9.1 °C"
    if climate is None:
        return [f"{gap}. That is a gap between two models, and no effect of climate."]
    if abs(climate) < _SMALL_PART * abs(model):
        verdict = "So the change comes from the difference between two models, and very little from the climate."
    elif abs(model) < _SMALL_PART * abs(climate):
        verdict = "So the change is mostly due to climate."
    else:
        verdict = "So only a part of the change is due to climate."
    sentences = [f"{gap}, and the plots' own temperatures add {pct(climate, '+')}. {verdict}"]
    other = "fiadb" if summary["stem_biomass"] == "jenkins" else "jenkins"
    if (change := summary.get(f"change_{other}_stem_pct")) is not None:
        sentences.append(
            f"With {_STEMS[other]} as the stem biomass, the root model's change would be {pct(change, '+')}, not "
            f"{pct(model + climate, '+')}."
        )
    return sentences


@analysis("a table of stocks")
def _stocks(source: Source, layer: str) -> Iterator[Block]:
    kind, name = AREAS[layer]
    rows = source.records(
        f"SELECT {name} AS area_name, COLUMNS(lambda _name: _name NOT IN ('geom', 'area_name')) "
        f"FROM {source.layer(layer)} ORDER BY {'bgc_adj_tg DESC, ' * (layer == 'counties')}1"
    )
    if layer == "regions" and len(rows) < 2:
        return
    total = [{"area_name": "Total"} | row for row in source.rows_of("totals")] if source.has("totals") else []
    total *= layer == "states" and len(rows) > 1
    columns = [Column("area_name", sentence_case(kind)), *[Column("evalid", "EVALID", str)] * (layer == "states")]
    caption = f"Root carbon by {kind}. SE is the sampling error: one standard error, in percent of the estimate."
    most_rows = 60 if layer == "states" else 25
    yield Table(layer, caption, [*rows, *total], [*columns, *_STOCK_COLUMNS], most_rows=most_rows)


def _methods(source: Source) -> list[str]:
    if not (summary := source.summary):
        return []
    factors = (
        "the total of the root model of Reich et al. divided by the baseline total, fitted to the states of this "
        "run. The model uses stem biomass, mean annual temperature, forest type and origin. Stem biomass is "
        f"{_STEMS[summary['stem_biomass']]}. This choice can reverse the sign of a state's change"
        if summary["factors"] == "fitted"
        else "those that Russell et al. published, fitted to the data of 2014"
    )
    return [
        f"The method is that of Russell et al. 2015, on the live trees of FIA evaluation {summary['evalids']}. The "
        f"baseline is {_BASELINES[summary['baseline']]}. The adjusted value is the baseline times a factor for each "
        f"region and forest-type group. The factors are {factors}.",
        "Totals and sampling errors are post-stratified, as in Bechtold & Patterson. They treat the factor as "
        "fixed, and do not include the error of the equations, the root model or the temperatures. Equivalence is two "
        "one-sided t-tests at 5%, with a margin of 25% of the baseline mean.",
    ]
