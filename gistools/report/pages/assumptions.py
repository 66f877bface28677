"""What every page about stems says of its equations and fractions: their names, their fallbacks and their methods."""

from collections.abc import Iterator

from gistools.core.equations.catalog import growth_forms
from gistools.report.content import Block, Column, Row, Table, analysis
from gistools.report.plain_warnings import for_the_reader
from gistools.report.source import Source
from gistools.report.wording import joined

_LEVEL_NAMES = {"species": "Species", "biome": "Biome", "division": "Division", "ipcc": "IPCC", "half": "50%"}
_FALLBACKS = {
    "pooled_equation": "A general (pooled) equation for many species",
    "genus_equation": "The equation of the genus",
    "substitute_equation": "Another species' equation, named in the species table",
    "later_set": "A second or later choice in the list of equations",
    "outside_range": "An equation outside its range of diameters",
    "unknown_range": "An equation whose range of diameters is unknown",
    **{f"{name}_as_tree": f"A tree's equation, for {form.plural}" for name, form in growth_forms().items()},
    "no_height": "An equation without height",
    "predicted_height": "A predicted height",
    "genus_density": "The wood density of the genus",
    "family_density": "The wood density of the family",
    "plot_density": "The plot's mean wood density",
    "biome_fraction": "The carbon fraction of the biome",
    "genus_fraction": "The carbon fraction of the genus, or a pooled one",
}


def level_names(source: Source) -> dict[str, str]:
    """A level whose fraction was replaced says so wherever it is named."""
    replaced = dict(pair.partition("=")[::2] for pair in source.option("set_fraction").split(","))
    return {
        level: f"{'Half' if level == 'half' else name}, set to {replaced[level]}" if level in replaced else name
        for level, name in _LEVEL_NAMES.items()
    }


def in_a_sentence(level_name: str) -> str:
    return level_name if level_name.startswith("IPCC") else level_name.lower()


@analysis("the fallbacks")
def fallbacks(source: Source) -> Iterator[Block]:
    rows: list[Row] = [
        {"fallback": name, "description": words, "woody_pct": 100 * share}
        for name, words in _FALLBACKS.items()
        if (share := source.totals.get(f"{name}_share") or 0.0) or name in ("pooled_equation", "biome_fraction")
    ]
    if source.summary.get("level", "species") != "species":
        rows = [row for row in rows if not row["fallback"].endswith("_fraction")]
    yield Table(
        "fallbacks",
        "How much of the woody biomass was calculated with a fallback: a more general value.",
        rows,
        [Column("description", "Calculated with"), Column("woody_pct", "Share of biomass (%)", ".1f")],
    )


def weighing_methods(source: Source) -> list[str]:
    summary = source.summary
    if not summary:
        return []
    equations = summary["equations"].split(",")
    heights = {
        "measured": " Trees with a measured height use the equations with height.",
        "fill": " Missing heights are first predicted from diameter by Näslund's curve, fitted to the measured ones.",
    }
    woody = "oven-dry stem wood, bark and branches"
    woody += " (chave2014 has no components, so its total stands for these)" * ("chave2014" in equations)
    reason = summary.get("equations_reason") or f"The equations are {', then '.join(equations)}."
    paragraphs = [
        f"Woody biomass is {woody}. {for_the_reader(reason, source.units)} A tree uses the equation of its species. "
        f"If there is none, it uses that of its genus, or a general one.{heights.get(source.option('heights'), '')} "
        f"Roots follow {', then '.join(summary['roots'].split(','))}. Masses are in kg and metric tonnes (t). A tree "
        "with several stems counts once for each.",
        "Carbon is biomass times a carbon fraction. The species level uses the species' own value from "
        f"{', then '.join(summary['fractions'].split(','))}. If there is none, it uses the value of the genus, or of "
        f"the {summary['biome'].replace(',', ' or ')} biome. The biome and division levels have one value for "
        "angiosperms and one for gymnosperms. The IPCC default (0.47) and the 50% convention have one for all trees.",
    ]
    if replaced := source.option("set_fraction"):
        paragraphs[-1] += f" This run replaced {joined(replaced.split(','))}."
    if source.has("subplots") and source.option("subplot_size") and not source.option("subplots"):
        paragraphs.append(
            f"Subplots are {float(source.option('subplot_size')):g} m squares and hectares 100 m squares, along the "
            f"plot's axes and clipped to its outline. Values per {source.units.area_word} divide by the clipped area."
        )
    return paragraphs
