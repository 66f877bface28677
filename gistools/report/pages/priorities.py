"""Which of a stand's species are worth measuring."""

from collections.abc import Iterator

from gistools.report.charts import COLOURS, bars
from gistools.report.content import Block, Column, Figure, Table, analysis
from gistools.report.source import Source
from gistools.report.wording import amount, pct

_MOST_BARS = 10


@analysis("the species to measure next")
def priorities(source: Source) -> Iterator[Block]:
    """A fallback's error is shared by all the trees of the species, so it moves the total in proportion."""
    source.workspace.load("carbon/uncertainty")
    rows = source.records(
        f"""SELECT *, sqrt(pow(equation_stake_t, 2) + pow(fraction_stake_t, 2)) AS stake_t,
            100 * stake_t / (SELECT sum(c_species_kg) / 1e3 FROM {source.layer("species")}) AS stake_pct
        FROM (
            SELECT scientific_name, sum(n_trees)::BIGINT AS n_trees, 100 * sum(carbon_share) AS carbon_pct,
                string_agg(DISTINCT equation_match, '; ' ORDER BY equation_match) AS equation_match,
                string_agg(DISTINCT fraction_match, '; ' ORDER BY fraction_match) AS fraction_match,
                sum(if(equation_match = 'species', 0, c_species_kg * _gistools.stand_in_sd())) / 1e3
                    AS equation_stake_t,
                sum(if(fraction_match IN ('species', 'set'), 0, woody_kg * _gistools.fraction_se('biome', NULL))) / 1e3
                    AS fraction_stake_t
            FROM {source.layer("species")} GROUP BY 1
        ) WHERE stake_t > 0 ORDER BY stake_t DESC, scientific_name"""
    )
    if not rows:
        yield "No species lacks an equation or a carbon fraction."
        return
    advice: list[str] = []
    for kind, cure in (("equation", "A local biomass equation"), ("fraction", "A measured carbon fraction")):
        first = max(rows, key=lambda row: row[f"{kind}_stake_t"])
        if first[f"{kind}_stake_t"]:
            share = f", which holds {pct(first['carbon_pct'])} of the carbon"
            advice.append(
                f"{cure} would help most for {first['scientific_name']}{share * (share not in ''.join(advice))}: "
                f"the general value could be wrong by about {amount(first[f'{kind}_stake_t'], 2)} t."
            )
    yield " ".join(advice)
    top = rows[:_MOST_BARS]
    stakes = {f"No {kind} of its own": [row[f"{kind}_stake_t"] for row in top] for kind in ("equation", "fraction")}
    names = [row["scientific_name"] for row in top]
    panel = bars("Error from general values", names, stakes, "Likely error (t C)", colours=COLOURS)
    yield Figure("priorities", "The species that most need an equation or a fraction of their own.", [panel])
    [(site_sd, fraction_sd)] = source.workspace.rows(
        "SELECT _gistools.stand_in_sd(), _gistools.fraction_se('biome', NULL)"
    )
    columns = [
        Column("scientific_name", "Species"),
        Column("carbon_pct", "Share of carbon (%)", ".1f"),
        Column("equation_match", "Equation from"),
        Column("equation_stake_t", "Likely error (t C)"),
        Column("fraction_match", "Fraction from"),
        Column("fraction_stake_t", "Likely error (t C)"),
    ]
    caption = (
        f"The likely error of a general value is one standard deviation: {site_sd:.0%} of the species' carbon for an "
        f"equation, and {fraction_sd:.3f} of its biomass for a fraction. It is a guide to priorities, not a correction."
    )
    yield Table("priorities", caption, rows, columns, most_rows=_MOST_BARS)
