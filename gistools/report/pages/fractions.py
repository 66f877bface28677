"""How much the carbon fraction matters to a stem map, and how much of that is known of its own species."""

from collections.abc import Iterator, Mapping
from math import isclose
from typing import Any

from gistools.core.levels import LEVELS
from gistools.report.charts import bars
from gistools.report.content import Block, Column, Figure, Table, analysis
from gistools.report.maps import Key, map_figure
from gistools.report.pages import scales
from gistools.report.pages.assumptions import in_a_sentence, level_names
from gistools.report.pages.general import cell_layers
from gistools.report.source import Source
from gistools.report.wording import amount, mass, own_fractions, pct, percent, plain, signed

_ORIGINS = {
    "species": "The species' own value",
    "set": "A value that you gave",
    "genus": "The value of the genus",
    "pooled": "A value pooled over species",
    "biome": "The biome's general value",
}


def is_census(summary: Mapping[str, Any]) -> bool:
    """Whether the trees are all those of the area. In a nested plot or a prism cruise their plain sum is no stock."""
    per_ha, area_ha = summary["c_species_t_ha"], summary["area_ha"]
    return bool(per_ha is not None and area_ha and isclose(per_ha * area_ha, summary["c_species_t"], rel_tol=1e-6))


def stocks_of(source: Source) -> tuple[dict[str, float], str]:
    """Each level's carbon, in the unit that means most: t, t/ha or t/acre."""
    summary, units = source.totals, source.units
    if is_census(summary) or summary["c_species_t_ha"] is None:
        return {level: summary[f"c_{level}_t"] for level in LEVELS}, "t"
    return {level: units.value(summary[f"c_{level}_t_ha"], "t/ha") for level in LEVELS}, units.label("t/ha")


def in_brief(source: Source) -> str:
    (stocks, unit), names = stocks_of(source), level_names(source)
    low, high = min(stocks, key=stocks.__getitem__), max(stocks, key=stocks.__getitem__)
    return (
        f"Under five assumptions about the carbon in wood, the stock ranges from {amount(stocks[low])} {unit} "
        f"({in_a_sentence(names[low])}) to {amount(stocks[high])} {unit} ({in_a_sentence(names[high])}), a spread of "
        f"{pct(percent(stocks[high] - stocks[low], stocks['species']))}. {own_fractions(source.summary)}"
    ).strip()


@analysis("the totals under each fraction")
def levels(source: Source) -> Iterator[Block]:
    summary, names = source.totals, level_names(source)
    stocks, unit = stocks_of(source)
    rows = [
        {
            "level": level,
            "assumption": names[level],
            "mean_fraction": summary[f"c_{level}_t"] / summary["woody_t"] if summary["woody_t"] else None,
            "carbon_t": summary[f"c_{level}_t"],
            "carbon_t_ha": summary[f"c_{level}_t_ha"],
            "diff_t": summary.get(f"diff_{level}_t"),
            "diff_pct": None if level == "species" else percent(stocks["species"] - stocks[level], stocks["species"]),
        }
        for level in LEVELS
    ]
    yield (
        "Wood is seldom exactly half carbon, and species differ. So carbon is calculated in five ways. The first "
        "uses each species' own fraction, where one is known. The others use simpler, general values. A difference "
        "is the species estimate minus the other one. If it is negative, the simpler assumption gives more."
    )
    largest = max(rows[1:], key=lambda row: abs(row["diff_pct"] or 0))
    origins = _by_origin(source, largest["level"]) if largest["diff_pct"] else []
    if largest["diff_pct"]:
        fallback = next((row["diff_pct"] for row in origins if row["fraction_match"] == "biome"), None)
        yield (
            f"The {in_a_sentence(largest['assumption'])} assumption differs most: it gives "
            f"{pct(abs(largest['diff_pct']))} {'more' if largest['diff_pct'] < 0 else 'less'} than the species "
            f"estimate. {own_fractions(summary)}{_from_the_fallback(fallback)}"
        )
    columns = [Column("assumption", "Fraction"), Column("mean_fraction", "Mean fraction", ".3f")]
    columns += [Column("carbon_t", "Carbon (t)"), Column("diff_t", "Difference (t)", "+")] * (unit == "t")
    columns += [Column("carbon_t_ha", "Carbon (t/ha)")] * (summary["c_species_t_ha"] is not None)
    columns.append(Column("diff_pct", "Difference (%)", "+.2f"))
    yield Table("levels", "Woody carbon under each assumption.", rows, columns)
    columns = [Column("fraction_match", "The species estimate uses", lambda match: _ORIGINS.get(match, match))]
    columns += [Column("woody_pct", "Biomass (%)", ".1f"), Column("diff_t", "Difference (t)", "+")]
    columns.append(Column("diff_pct", "Share of the difference (%)", ".1f"))
    caption = f"Where the difference from the {in_a_sentence(largest['assumption'])} estimate comes from."
    yield Table("difference_origins", caption, origins, columns)
    if not source.has(cell_layers(source)[0], "geom"):
        labels, values = [row["assumption"] for row in rows[1:]], [row["diff_pct"] for row in rows[1:]]
        panel = bars("Species estimate minus each other", labels, {"": values}, "Difference (%)")
        yield Figure("levels", "The difference in woody carbon, in percent of the species estimate.", [panel])


def _from_the_fallback(share_pct: float | None) -> str:
    if not share_pct or share_pct < 0.5:
        return ""
    part = "All of the difference" if share_pct >= 99.5 else f"Of the difference, {share_pct:.0f}%"
    return f" {part} comes from trees that use the biome's general value. For them it only compares two assumptions."


def _by_origin(source: Source, level: str) -> list[dict[str, Any]]:
    if not source.has("trees"):
        return []
    woody, diff = (f"sum({column} * {source.tree_count})" for column in ("woody_kg", f"diff_{level}_kg"))
    return source.records(
        f"""SELECT '{level}' AS level, fraction_match, 100 * {woody} / sum({woody}) OVER () AS woody_pct,
            {diff} / 1e3 AS diff_t, 100 * {diff} / nullif(sum({diff}) OVER (), 0) AS diff_pct
        FROM {source.layer("trees")} GROUP BY fraction_match ORDER BY fraction_match DESC"""
    )


@analysis("the species behind the differences")
def chief_cause(source: Source) -> Iterator[Block]:
    """Only a species with a fraction of its own can be the cause of a difference."""
    if not source.has("trees"):
        return
    sums = ", ".join(f"sum(diff_{level}_kg * {source.tree_count}) / 1e3 AS {level}" for level in LEVELS[1:])
    species = source.records(
        f"SELECT scientific_name, fraction_match, {sums} FROM {source.layer('trees')} GROUP BY 1, 2 ORDER BY 1, 2"
    )
    totals = {level: sum(row[level] or 0 for row in species) for level in LEVELS[1:]}
    level = max(totals, key=lambda level: abs(totals[level]))
    measured = [row for row in species if row["fraction_match"] == "species" and (row[level] or 0) * totals[level] > 0]
    if measured and len(species) > 1:
        chief = max(measured, key=lambda row: abs(row[level]))
        yield (
            "A tree's difference is its biomass times the gap between two fractions, so it is largest where the "
            f"trees are large. Of the {signed(totals[level])} t between the species estimate and the "
            f"{in_a_sentence(level_names(source)[level])} one, {chief['scientific_name']} accounts for "
            f"{signed(chief[level])} t, the most of any species that has a fraction of its own."
        )


def difference_maps(source: Source, layer: str) -> list[Block]:
    @analysis(f"the difference maps of {layer}")
    def maps() -> Iterator[Block]:
        names = level_names(source)
        titles = {f"diff_{level}_t_ha": f"Species minus {in_a_sentence(names[level])}" for level in LEVELS[1:]}
        caption = (
            f"The difference in each {layer[:-1]}, on one scale. Red: the simpler fraction gives less than the "
            "species estimate. Blue: it gives more."
        )
        key = Key("Difference (t C/ha)", above="simpler gives less", below="simpler gives more")
        yield map_figure(source, f"{layer[:-1]}_difference_maps", caption, layer, titles, key)

    return maps()


@analysis("the extrapolation")
def extrapolation(source: Source, area_ha: float) -> Iterator[Block]:
    means, basis = scales.mean_hectare_differences(source)
    names = level_names(source)
    rows = [
        {
            "level": level,
            "assumption": names[level],
            "diff_t_ha": mean,
            "area_ha": area_ha,
            "diff_t": mean * area_ha,
            "diff_pg": mean * area_ha / 1e9,
        }
        for level, mean in means.items()
    ]
    columns = [
        Column("assumption", "Species minus"),
        Column("diff_t_ha", "Mean difference (t C/ha)", signed),
        Column("diff_t", "Carbon over the whole area", mass),
    ]
    caption = (
        f"A rough extrapolation to {source.units.text(area_ha, 'ha', plain)}: {basis}, times that area. It assumes "
        "that the whole area is like this forest, so it gives only an order of magnitude."
    )
    yield Table("extrapolation", caption, rows, columns)
