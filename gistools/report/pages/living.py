"""Jones's living carbon: standard against measured fractions by species, and mass along the bole."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from gistools.core.quoting import literal
from gistools.report.charts import COLOURS, GREEN, Series, bars, points, scatter
from gistools.report.content import Block, Column, Figure, Panel, Row, Table, analysis
from gistools.report.source import Source
from gistools.report.wording import amount, pct, percent, plain

# A quantity's name and colour.
QUANTITIES = {
    "biomass": ("Biomass", COLOURS[0]),
    "oven_dry_carbon": ("Oven-dry carbon", COLOURS[1]),
    "living_carbon": ("Living carbon", COLOURS[2]),
}
_MOST_SPECIES = 10
_STEPS = 60


def against_standard(source: Source, estimates: Mapping[str, str]) -> Iterator[Block]:
    """Like Jones's Figure 13. `estimates` maps a name to a column of the trees' woody carbon."""
    count = source.tree_count
    sums = ", ".join(f"sum({column} * {count}) / 1e3" for column in ("woody_kg", *estimates.values()))
    found = source.workspace.rows(
        f"SELECT scientific_name, sum({count})::BIGINT, {sums} FROM {source.layer('trees')} "
        "GROUP BY 1 HAVING sum(woody_kg) > 0 ORDER BY 3 DESC, 1"
    )
    rows: list[Row] = [
        {
            "scientific_name": name,
            "fractions": estimate,
            "n_trees": n,
            "woody_t": woody_t,
            "standard_t": woody_t / 2,
            "carbon_t": carbon_t,
            "carbon_kg_per_t": 1000 * carbon_t / woody_t,
            "change_pct": percent(carbon_t - woody_t / 2, woody_t / 2),
        }
        for name, n, woody_t, *carbons in found
        for estimate, carbon_t in zip(estimates, carbons, strict=True)
    ]
    shown = rows[: _MOST_SPECIES * len(estimates)]
    series = {name: [row["change_pct"] for row in shown if row["fractions"] == name] for name in estimates}
    labels = [name for name, *_ in found[:_MOST_SPECIES]]
    panel = bars("Against the standard 50%", labels, dict(list(series.items())[: len(COLOURS)]), "Change in carbon (%)")
    caption = (
        "Woody carbon by species, against the standard estimate of half the biomass. A species without a fraction of "
        "its own uses a general value, so its bar does not describe its own wood."
    )
    yield Figure("living_carbon", caption, [panel] if rows else [])
    columns = [
        Column("scientific_name", "Species"),
        *[Column("fractions", "Fractions")] * (len(estimates) > 1),
        Column("woody_t", "Biomass (t)"),
        Column("standard_t", "Standard (t C)"),
        Column("carbon_t", "Estimate (t C)"),
        Column("carbon_kg_per_t", "kg C in 1,000 kg", ".0f"),
        Column("change_pct", "Change (%)", "+.1f"),
    ]
    caption = f"Standard carbon, at 500 kg in every 1,000, and that under {' and '.join(estimates)}."
    yield Table("living_carbon", caption, rows, columns, most_rows=len(shown))


@analysis("standard against living carbon")
def by_species(source: Source) -> Iterator[Block]:
    if source.option("fractions") not in ("", "glowcad", "nsvb"):
        yield from against_standard(
            source, {source.summary.get("fractions", "").replace(",", ", then "): "c_species_kg"}
        )


def bole_curve(source: Source, model: Row, dbh_cm: float, height_m: float, quantity: str) -> Series:
    """Kilograms per metre up the bole. `model` has `alpha` and `beta`."""
    arguments = ", ".join(map(literal, (model["alpha"], model["beta"], dbh_cm, height_m)))
    rows = source.records(
        f"SELECT {literal(height_m)} * pow(_step / {_STEPS}, 2) AS at_m, "
        f"_gistools.bole_g_cm({arguments}, at_m) / 10 * {literal(model.get('slope', 1.0))} AS kg_m "
        f"FROM range(3, {_STEPS} + 1) AS _steps (_step) ORDER BY 1"
    )
    return points(rows, "at_m", "kg_m", *QUANTITIES[quantity], "-")


def bole_panels(curves: Mapping[str, Sequence[Series]]) -> list[Panel]:
    return scatter(curves, "Height above the ground (m)", "Mass inside the bark (kg per m)")


@analysis("the mass along the bole")
def boles(source: Source) -> Iterator[Block]:
    if "jones2016" not in source.option("equations").split(","):
        return
    trees, slope = source.layer("trees"), float(source.option("bole_slope") or 1)
    source.workspace.load("equations/bole")
    found = source.records(
        f"""SELECT _taxon AS species, _quantity AS quantity, _alpha AS alpha, _beta AS beta, {literal(slope)} AS slope,
            sum(_n)::BIGINT AS n_trees, sqrt(weighted_avg(dbh_cm * dbh_cm, _n)) AS dbh_cm,
            weighted_avg(height_m, _n) AS height_m,
            slope * sum(_n * _gistools.bole_kg(_alpha, _beta, _trees.dbh_cm, _trees.height_m, 0, _trees.height_m))
                / 1e3 AS t
        FROM (SELECT equation, dbh_cm, height_m, {source.tree_count} AS _n FROM {trees}) AS _trees
        JOIN _gistools.bole_models ON starts_with(equation, 'jones2016: ' || _taxon)
        GROUP BY 1, 2, 3, 4 ORDER BY 1, list_position({literal(list(QUANTITIES))}, quantity)"""
    )
    curves: dict[str, list[Series]] = {}
    totals: dict[str, Row] = {}
    size = partial(source.units.text, form="{:.0f}".format)
    for row in found:
        title = f"{row['species']}, {size(row['dbh_cm'], 'cm')} and {size(row['height_m'], 'm')}"
        curves.setdefault(title, []).append(bole_curve(source, row, row["dbh_cm"], row["height_m"], row["quantity"]))
        total = totals.setdefault(row["species"], {"species": row["species"], "n_trees": row["n_trees"]})
        total[f"{row['quantity']}_t"] = row["t"]
    for total in totals.values():
        total["standard_t"] = standard_t = total["biomass_t"] / 2
        total |= {f"{kind}_pct": percent(total[f"{kind}_t"] - standard_t, standard_t) for kind in list(QUANTITIES)[1:]}
    changes = {QUANTITIES[kind][0]: [row[f"{kind}_pct"] for row in totals.values()] for kind in list(QUANTITIES)[1:]}
    panels = bole_panels(curves)
    if panels:
        title = "Boles against the standard 50%"
        panels.append(bars(title, list(totals), changes, "Change in carbon (%)", colours=COLOURS[1:]))
    caption = "Mass along the bole of each species' mean tree, and the carbon of all its boles against half their mass."
    yield Figure("boles", caption, panels)
    columns = [
        Column("species", "Species"),
        Column("n_trees", "Trees"),
        Column("biomass_t", "Biomass (t)"),
        Column("standard_t", "Standard (t C)"),
        Column("oven_dry_carbon_t", "Oven-dry (t C)"),
        Column("living_carbon_t", "Living (t C)"),
        Column("living_carbon_pct", "Living against standard (%)", "+.1f"),
    ]
    caption = (
        "The wood of the boles under Jones's three models. This leaves out bark and foliage. They come from "
        "Jenkins's ratios, unless you gave equations for them."
    )
    yield Table("boles", caption, list(totals.values()), columns)


@analysis("the logs")
def logs(source: Source) -> Iterator[Block]:
    if not source.option("sections"):
        return
    if summary := source.summary:
        yield (
            f"A harvest of all the logs would take {amount(summary['c_harvest_t'])} t of carbon, "
            f"{pct(percent(summary['c_harvest_t'], summary['c_species_t']))} of the woody carbon, and leave "
            f"{amount(summary['c_remaining_t'])} t."
        )
    rows = source.records(
        f"""SELECT section, min(from_m) AS from_m, max(to_m) AS to_m, count(*) AS n_logs, sum(stem_kg) / 1e3 AS stem_t,
            sum(c_species_kg) / 1e3 AS c_species_t
        FROM {source.layer("sections")} GROUP BY 1 ORDER BY 1"""
    )
    columns = [Column("section", "Log"), Column("from_m", "From (m)", plain), Column("to_m", "To (m)", plain)]
    columns += [Column("n_logs", "Logs"), Column("stem_t", "Mass with bark (t)"), Column("c_species_t", "Carbon (t)")]
    yield Table("logs", "The logs, from the base of the tree upwards.", rows, columns)
    top_down = rows[:20][::-1]
    labels = [
        f"{plain(source.units.value(row['from_m'], 'm'))} to {source.units.text(row['to_m'], 'm', plain)}"
        for row in top_down
    ]
    carbon = {"": [row["c_species_t"] for row in top_down]}
    panels = [bars("Carbon by log", labels, carbon, "Carbon (t)", colours=[GREEN])] if len(rows) > 1 else []
    yield Figure("logs", "Carbon along the boles of the whole stand.", panels)
