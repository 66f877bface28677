"""The page of two censuses: gains and losses, as measured and corrected, and how certain they are."""

from collections.abc import Iterator

from gistools.core.coverage import HALF_COVERED
from gistools.core.quoting import literal
from gistools.report.charts import bars
from gistools.report.content import Block, Column, Figure, Opening, Page, Section, Table, Unavailable, analysis
from gistools.report.maps import Key, map_figure
from gistools.report.neighbours import effective_sample
from gistools.report.pages import doubts, facts, sampling
from gistools.report.pages.assumptions import fallbacks, in_a_sentence, level_names, weighing_methods
from gistools.report.pages.general import cell_layers, excluded_rows, opening_of
from gistools.report.source import Source
from gistools.report.wording import amount, confidence, counted, fixed, plain, signed, span
from gistools.writers.styles.themes import BROWN_TO_TEAL, ORANGES

_GAIN, _LOSS = BROWN_TO_TEAL[-2], BROWN_TO_TEAL[1]
# A flow's name, and the count of its stems.
_FLOWS = {
    "before": ("Earlier stock", ""),
    "growth": ("Growth of survivors", "n_survivors"),
    "recruit": ("Recruits", "n_recruits"),
    "loss": ("Losses", "n_losses"),
    "net": ("Net change", ""),
    "after": ("Later stock", ""),
}
_BESIDE = {"net_corrected": ("Net change, corrected", ""), "dead_net": ("Standing dead, net change", "")}
_METHODS = (
    "Stems are matched by their id. The net change is the growth of the survivors, plus the recruits, minus the "
    "losses. It equals the difference of the two stocks in every cell. These sums keep every stem as it was measured."
)


def page(source: Source) -> Page:
    sections = [
        Section("Gains and losses", [*_budget(source), *_maps(source, cell_layers(source)[0]), *_by_species(source)]),
        Section("How certain the change is", [*_sampling_error(source), *_equation_error(source)]),
        Section("Doubtful stems", [*doubts.correction(source), *doubts.growth(source), *doubts.flags(source)]),
        Section(
            "The equations and data behind the later census", [*fallbacks(source), *excluded_rows(source, "Stems")]
        ),
    ]
    methods = [_METHODS, *doubts.methods(source), *weighing_methods(source)]
    return Page("Change in forest carbon", opening_of(source, _answer), sections, methods)


def _answer(source: Source) -> Opening:
    summary, units = source.summary, source.units
    net_t = summary["c_net_t"]
    years = f"Over {summary['interval_yr']:.1f} years" if summary["interval_yr"] else "Between the censuses"
    area = f" on {units.text(summary['area_ha'], 'ha', plain)}" if summary["area_ha"] else ""
    source.workspace.load("spatial/sums")
    level = in_a_sentence(level_names(source)[summary["level"]])

    def as_co2e(carbon_t: float) -> float:
        return float(source.workspace.value(f"SELECT _gistools.as_co2e({literal(carbon_t)})"))

    sentences = [
        f"{years}, the woody carbon of the trees measured{area} went from {amount(summary['c_before_t'])} to "
        f"{amount(summary['c_after_t'])} t, with the {level} fraction: a net {'loss' if net_t < 0 else 'gain'} of "
        f"{amount(abs(net_t))} t, or {amount(abs(as_co2e(net_t)))} t of CO₂ equivalent.",
        f"Survivors grew by {amount(summary['c_growth_t'])} t, recruits added {amount(summary['c_recruit_t'])} t, and "
        f"{amount(summary['c_loss_t'])} t were lost.",
    ]
    numbers = {"Net change, as measured": (amount(net_t, sign="+"), "t C")}
    net, mark = ("c_net_corrected", ", corrected") if summary.get("n_corrected") else ("c_net", "")
    if mark:
        corrected = amount(summary["c_net_corrected_t"], sign="+")
        sentences.append(
            "With average growth in place of the measured growth of "
            f"{counted(summary['n_corrected'], 'doubtful survivor')}, the corrected net change is {corrected} t."
        )
        numbers["Net change, corrected"] = (corrected, "t C")
    numbers[f"Stems and branches as CO₂{mark}"] = (amount(as_co2e(summary[f"{net}_t"]), sign="+"), "t CO₂e")
    for label, ending, unit in ((f"Per {units.area_word}", "t_ha", "t C/ha"), ("Yearly", "t_ha_yr", "t C/ha/year")):
        if (value := summary.get(f"{net}_{ending}")) is not None:
            numbers[label + mark] = (signed(units.value(value, unit)), units.label(unit))
    certainty = _intervals_in_brief(source, net, "corrected change" if mark else "change")
    return Opening([*sentences, *certainty.sentences], {**numbers, **certainty.numbers}, facts.of_two_censuses(source))


def _intervals_in_brief(source: Source, net: str, change: str) -> Opening:
    summary, level = source.summary, confidence(source.summary)
    sentences, numbers = [], {}
    total, mean = sampling.estimate(source, "stratified", net, "t"), sampling.estimate(source, "mean", net, "t_ha")
    row, unit = (mean, source.units.label("t C/ha")) if total["estimate"] is None else (total, "t C")
    if row["estimate"] is not None:
        over = "Over the strata, the"
        if row is mean:
            over = f"Across {summary['n_sampled']:,} {summary['interval_across']}, the mean"
        sentences.append(f"{over} {change} is {signed(row['estimate'])} {unit}.")
    if row["low"] is not None:
        limits = span(row["low"], row["high"], 3, "+")
        caveats = ", so the true change could be a gain or a loss" * (row["low"] < 0 < row["high"])
        sentences.append(f"Its {level} sampling interval is {limits}{caveats}.")
        numbers[f"{level} interval, sampling"] = (limits, unit)
    if summary.get(f"{net}_low_t") is not None:
        limits = span(summary[f"{net}_low_t"], summary[f"{net}_high_t"], sign="+")
        sentences.append(f"For the error of the equations, the {level} interval of the {change} is {limits} t.")
        numbers[f"{level} interval, equations"] = (limits, "t C")
    return Opening(sentences, numbers)


@analysis("the maps of gain and loss")
def _maps(source: Source, layer: str) -> Iterator[Block]:
    key = Key("Net change (t C/ha)", "gained", "lost", BROWN_TO_TEAL)
    titles = {"c_net_t_ha": "Gain and loss"}
    if source.summary.get("n_corrected") and source.has(layer, "c_net_corrected_t_ha"):
        titles["c_net_corrected_t_ha"] = "Gain and loss, corrected"
    yield map_figure(source, "net_change_map", f"The net change in each {layer[:-1]}.", layer, titles, key)
    titles = {f"c_{name}_t_ha": _FLOWS[name][0] for name in ("growth", "loss")}
    caption = "Growth and losses as measured, on one scale."
    yield map_figure(source, "growth_and_loss_maps", caption, layer, titles, Key("Carbon (t C/ha)", colours=ORANGES))


@analysis("the carbon budget")
def _budget(source: Source) -> Iterator[Block]:
    summary, units = source.totals, {"t": "t C", "t_ha": "t C/ha", "t_yr": "t C/year", "t_ha_yr": "t C/ha/year"}
    rows = [
        {"flow": flow, "name": name, "n_stems": summary.get(count)}
        | {f"carbon_{unit}": summary.get(f"c_{flow}_{unit}") for unit in units}
        for flow, (name, count) in (_FLOWS | _BESIDE).items()
        if f"c_{flow}_t" in summary
    ]
    columns = [Column("name", "Woody carbon"), Column("n_stems", "Stems")]
    columns += [
        Column(f"carbon_{u}", words, amount) for u, words in units.items() if summary.get(f"c_net_{u}") is not None
    ]
    yield Table("budget", "The budget. Losses are written as a positive amount.", rows, columns)


@analysis("the change by species")
def _by_species(source: Source) -> Iterator[Block]:
    flows = ", ".join(f"coalesce(sum(c_{flow}_kg * {source.tree_count}), 0) / 1e3 AS c_{flow}_t" for flow in _FLOWS)
    rows = source.records(
        f"SELECT scientific_name, sum({source.tree_count})::BIGINT AS n_stems, {flows} FROM {source.layer('trees')} "
        "GROUP BY 1 ORDER BY abs(c_growth_t) + c_recruit_t + c_loss_t DESC, 1"
    )
    top, names = rows[:10], [str(row["scientific_name"]) for row in rows[:10]]
    gross = {
        "Growth and recruits": [row["c_growth_t"] + row["c_recruit_t"] for row in top],
        "Losses": [-row["c_loss_t"] for row in top],
    }
    nets = [row["c_net_t"] for row in top]
    values = [0.0, *nets, *(value for values in gross.values() for value in values)]
    limits = 1.08 * min(values), 1.08 * max(values)
    colours = [_GAIN if net > 0 else _LOSS for net in nets]
    panels = [
        bars("Gains and losses", names, gross, "Carbon (t)", colours=[_GAIN, _LOSS], limits=limits),
        bars("Net change", names, {"": nets}, "Carbon (t)", colours=colours, limits=limits),
    ]
    yield Figure("change_by_species", "The species with the largest gains and losses of carbon.", panels)
    columns = [Column("scientific_name", "Species"), Column("n_stems", "Stems")]
    columns += [Column(f"c_{flow}_t", name, "+" * (flow == "net") or None) for flow, (name, _) in _FLOWS.items()]
    yield Table("change_by_species", "The budget by species, as measured, in t C.", rows, columns, most_rows=15)


@analysis("the sampling error of the change")
def _sampling_error(source: Source) -> Iterator[Block]:
    summary = source.totals
    if not (across := summary.get("interval_across")):
        old = "interval_across" not in summary
        raise Unavailable("the result was stored without it" if old else "it needs several plots or subplots")
    yield from sampling.precision(summary)
    if across == "subplots":
        alike = effective_sample(source, across, "c_net_t_ha", HALF_COVERED) if source.has(across) else {}
        yield (
            "The interval is taken across the subplots of one stem map. They are neighbours, not a random sample. So "
            "the interval describes this plot, and not the forest around it."
            + (
                f" Their Moran's I is {fixed(alike['morans_i'], '.2f')}, so they count as {alike['n_effective']:,.0f} "
                "independent subplots."
                if alike
                else ""
            )
        )
    flows = {f"c_{flow}": name for flow, (name, _) in (_FLOWS | _BESIDE).items()}
    kinds = [("mean", unit, f"Mean of {summary['n_sampled']:,} {across}") for unit in ("t_ha", "t_ha_yr")]
    kinds += [("stratified", unit, "Over the strata") for unit in ("t", "t_yr", "t_ha", "t_ha_yr")]
    caption = f"Estimates from the change in each of the {across}. The errors are sampling errors only."
    yield sampling.estimates_table(source, "change_estimates", caption, flows, kinds)
    if source.has("strata"):
        strata = source.rows_of("strata")
        columns = [Column("stratum", "Stratum"), Column("n_plots", "Plots"), Column("area_ha", "Area (ha)", plain)]
        columns += [Column("c_net_t_ha", "Net (t/ha)", "+"), Column("c_net_se_t_ha", "Standard error (t/ha)")]
        columns += [Column("c_net_corrected_t_ha", "Corrected (t/ha)", "+"), Column("c_net_t", "Net (t)", "+")]
        yield Table("strata", "The change by stratum.", strata, [*columns, *sampling.planning_columns(strata)])


@analysis("the equations' error in the change")
def _equation_error(source: Source) -> Iterator[Block]:
    summary = source.totals
    if summary.get("c_net_se_t") is None:
        raise Unavailable("the run was made without --uncertainty")
    yield (
        "An equation's error is the same in both censuses, so it is proportional to the change. It gives the "
        f"measured net change a standard error of {amount(summary['c_net_se_t'])} t, and a {confidence(summary)} "
        f"interval of {span(summary['c_net_low_t'], summary['c_net_high_t'], sign='+')} t. This does not include the "
        "sampling error."
    )
