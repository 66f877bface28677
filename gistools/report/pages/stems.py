"""The page of a stem map or a cruise: the stand and its carbon, how certain that is, and then the assumptions."""

from collections.abc import Iterator

from gistools.report.content import Block, Opening, Page, Section, analysis
from gistools.report.maps import Key, map_figure
from gistools.report.pages import errors, facts, fractions, living, priorities, sampling, stand
from gistools.report.pages.assumptions import fallbacks, weighing_methods
from gistools.report.pages.general import cell_layers, excluded_rows, opening_of
from gistools.report.pages.study import Study
from gistools.report.source import Source
from gistools.report.wording import amount, counted, plain


def page(source: Source, area_ha: float | None) -> Page:
    study = Study(source)
    finest, *coarser = cell_layers(source)
    sections = [
        Section("The stand", [*stand.stand_tables(source), *stand.pools(source)]),
        Section("Where the carbon is", [*_stock_map(source, finest), *stand.composition(source)]),
        Section(
            "How certain the total is",
            [*sampling.across_plots(source), *errors.model_error(source), *errors.other_sets(source)],
        ),
        Section(
            "The equations and data behind the result",
            [*fallbacks(source), *stand.species(source), *stand.heights(source), *excluded_rows(source)],
        ),
        Section("What to measure next", priorities.priorities(source)),
        Section(
            "How much the carbon fraction matters",
            [
                *fractions.levels(source),
                *errors.against_differences(source),
                *(block for layer in (finest, *coarser) for block in fractions.difference_maps(source, layer)),
                *(fractions.extrapolation(source, area_ha) if area_ha else ()),
            ],
        ),
        Section("Why the estimates differ", [*fractions.chief_cause(source), *study.explanations()]),
        Section("Trees, subplots and hectares" if finest != "plots" else "Trees and plots", study.distributions()),
        Section("Tissues, boles and logs", [*living.by_species(source), *living.boles(source), *living.logs(source)]),
    ]
    methods = [*weighing_methods(source), *study.methods(), *sampling.methods(source), *errors.methods(source)]
    appendices = [Section("the models' terms", study.terms())]
    return Page("Forest carbon report", opening_of(source, _answer), sections, methods, appendices)


def _answer(source: Source) -> Opening:
    summary, units = source.summary, source.units
    dead = []
    if summary.get("n_dead"):
        dead_trees = counted(summary["n_dead"], f"standing dead {source.row_word}")
        is_sample = summary["c_species_t_ha"] and not fractions.is_census(summary)
        dead_trees = f"the {dead_trees} measured" if is_sample else dead_trees
        dead.append(f"Not included: {amount(summary['c_dead_t'])} t of carbon in {dead_trees}.")
    if not summary["n_trees"]:
        return Opening(["There are no live trees.", *dead], facts=facts.of_stand(source))
    stocks, unit = fractions.stocks_of(source)
    co2e = summary["co2e_t"] * stocks["species"] / summary["c_species_t"] if summary["c_species_t"] else 0.0
    numbers = {"Woody carbon": (amount(stocks["species"]), f"t C{unit[1:]}")}
    if fractions.is_census(summary):
        per_area = units.value(summary["c_species_t_ha"], "t/ha")
        numbers[f"Per {units.area_word}"] = (amount(per_area), units.label("t C/ha"))
    numbers["Stems and branches as CO₂"] = (amount(co2e), f"t CO₂e{unit[1:]}")
    certainty = errors.in_brief(source, is_sum_shown=unit == "t")
    sentences = [_stock(source), f"That is {amount(co2e)} {unit} of CO₂ equivalent.", *certainty.sentences]
    sentences += [fractions.in_brief(source), *dead]
    return Opening(sentences, {**numbers, **certainty.numbers}, facts.of_stand(source))


def _stock(source: Source) -> str:
    summary, units = source.summary, source.units
    total_t, per_area = summary["c_species_t"], units.value(summary["c_species_t_ha"], "t/ha")
    trees = counted(summary["n_trees"], f"live {source.row_word}")
    plots = f" in {summary['n_plots']:,} plots" if summary["n_plots"] > 1 else ""
    hold = f"{'holds' if summary['n_trees'] == 1 else 'hold'} {amount(total_t)} t of carbon in stems and branches"
    if fractions.is_census(summary):
        area = units.text(summary["area_ha"], "ha", plain)
        return f"The {trees}{plots} on {area} {hold}, or {amount(per_area)} t per {units.area_word}."
    if per_area is None:
        return f"The {trees}{plots} {hold}. No area was given, so there is no figure per {units.area_word}."
    return (
        f"From the {trees} measured{plots}, stems and branches hold {amount(per_area)} t of carbon per "
        f"{units.area_word}."
    )


@analysis("the map of carbon")
def _stock_map(source: Source, layer: str) -> Iterator[Block]:
    titles = {"c_species_t_ha": f"Carbon by {layer[:-1]}"}
    caption = f"Woody carbon in each {layer[:-1]}."
    yield map_figure(source, "carbon_map", caption, layer, titles, Key("Woody carbon (t C/ha)"))
