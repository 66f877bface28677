"""What the stand is made of: its sizes, species, pools and heights."""

import math
from collections.abc import Iterator, Sequence

from gistools.report.charts import GREEN, bars, colours_of, points_by, scatter
from gistools.report.content import Block, Column, Figure, Row, Table, analysis
from gistools.report.pages.fractions import is_census
from gistools.report.source import MOST_POINTS, Source
from gistools.report.wording import percent, plain, sentence_case

_MOST_BARS = 10
_MOST_CLASSES = 30
_MOST_SPECIES = 12
_SUMMED = ("n_trees", "trees_ha", "basal_area_m2", "basal_area_m2_ha", "c_species_t", "c_species_t_ha", "carbon_pct")
_POOLS = {
    "c_species_t": "Stems and branches",
    "c_foliage_t": "Foliage",
    "c_root_t": "Coarse roots",
    "c_total_t": "All of the live trees",
    "c_dead_t": "Standing dead trees (not in that total)",
}


def _grouped(source: Source, group: str, order: str) -> list[Row]:
    """Sums of the stand table. Shares are of the carbon per hectare, since a cruise's trees have unequal weights."""
    return source.records(
        f"""SELECT {group}, sum(n_trees)::BIGINT AS n_trees, sum(trees_ha) AS trees_ha,
            sum(basal_area_m2) AS basal_area_m2, sum(basal_area_m2_ha) AS basal_area_m2_ha,
            sum(c_species_kg) / 1e3 AS c_species_t, sum(c_species_t_ha) AS c_species_t_ha,
            100 * coalesce(
                sum(c_species_t_ha) / sum(sum(c_species_t_ha)) OVER (),
                sum(c_species_kg) / sum(sum(c_species_kg)) OVER ()
            ) AS carbon_pct
        FROM {source.layer("stand_table")} GROUP BY 1 ORDER BY {order}"""
    )


def _by_size(source: Source, most_classes: int) -> list[Row]:
    """Neighbouring classes are joined where there would be too many. A class without trees is listed too."""
    [(width_cm, largest_cm)] = source.workspace.rows(
        f"SELECT max(to_dbh_cm - from_dbh_cm), max(to_dbh_cm) FROM {source.layer('stand_table')}"
    )
    if width_cm is None:
        return []
    width_cm *= math.ceil(round(largest_cm / width_cm / most_classes, 6))
    found = {row.pop("n"): row for row in _grouped(source, f"floor(from_dbh_cm / {width_cm} + 1e-6)::INT AS n", "1")}
    width = source.units.value(width_cm, "cm")
    empty = {key: None if value is None else type(value)() for key, value in found[min(found)].items()}
    return [
        {"group": f"{plain(round(n * width, 2))} to {plain(round((n + 1) * width, 2))} {source.units.label('cm')}"}
        | {"from_dbh_cm": round(n * width_cm, 6), "to_dbh_cm": round((n + 1) * width_cm, 6)}
        | found.get(n, empty)
        for n in range(min(found), max(found) + 1)
    ]


def _by_species(source: Source) -> list[Row]:
    return _grouped(source, 'scientific_name AS "group"', "carbon_pct DESC, 1")


def _together(label: str, rows: Sequence[Row]) -> Row:
    known = {key: [row[key] for row in rows if row[key] is not None] for key in _SUMMED}
    return {"group": label} | {key: sum(values) if values else None for key, values in known.items()}


@analysis("the stand table")
def stand_tables(source: Source) -> Iterator[Block]:
    sizes, species = _by_size(source, _MOST_CLASSES), _by_species(source)
    if not sizes:
        return
    whole, stems = _together("All", sizes), sentence_case(f"{source.row_word}s")
    if len(species) > _MOST_SPECIES + 1:
        others = species[_MOST_SPECIES:]
        species = [*species[:_MOST_SPECIES], _together(f"{len(others):,} other species", others)]
    has_area = whole["trees_ha"] is not None
    columns = [Column("n_trees", f"{stems} measured", ",.0f")]
    if has_area:
        columns += [Column("trees_ha", f"{stems}/ha", ",.1f"), Column("basal_area_m2_ha", "Basal area (m²/ha)", ",.2f")]
        columns.append(Column("c_species_t_ha", "Carbon (t/ha)", ",.2f"))
    else:
        columns.append(Column("basal_area_m2", "Basal area (m²)"))
    if not has_area or (source.summary and is_census(source.summary)):
        columns.append(Column("c_species_t", "Carbon (t)"))
    columns.append(Column("carbon_pct", "Share of carbon (%)", ".1f"))
    for name, heading, rows, caption in [
        ("stand_by_size", "Diameter", sizes, "diameter at breast height. A class includes its lower limit"),
        ("stand_by_species", "Species", species, "species"),
    ]:
        caption = f"The live {source.row_word}s and their woody carbon, by {caption}."
        caption += " The plots are not weighted by stratum." * bool(source.summary.get("strata_area_ha"))
        yield Table(name, caption, [*rows, whole], [Column("group", heading), *columns], has_total=True)


@analysis("the carbon pools")
def pools(source: Source) -> Iterator[Block]:
    summary = dict(source.totals)
    summary["c_foliage_t"] = max(summary["c_total_t"] - summary["c_species_t"] - summary["c_root_t"], 0.0)
    rows = [
        {"pool": name, "carbon_t": summary[key], "live_pct": percent(summary[key], summary["c_total_t"])}
        for key, name in _POOLS.items()
        if key in summary
    ]
    columns = [Column("pool", "Pool"), Column("carbon_t", "Carbon (t)"), Column("live_pct", "Share of live (%)", ".1f")]
    yield Table("pools", "The carbon of the measured trees, by pool.", rows, columns)


@analysis("the shares of species and sizes")
def composition(source: Source) -> Iterator[Block]:
    groups = {"Main species": _by_species(source)[:_MOST_BARS], "Diameter classes": _by_size(source, _MOST_BARS)}
    panels = [
        bars(title, labels, {"": [row["carbon_pct"] for row in rows]}, "Share of the carbon (%)", colours=[GREEN])
        for title, rows in groups.items()
        if (labels := [row["group"] for row in rows])
    ]
    yield Figure("composition", "Which trees hold the woody carbon.", panels)


@analysis("the table of species")
def species(source: Source) -> Iterator[Block]:
    rows = source.records(
        f"SELECT *, 100 * carbon_share AS carbon_pct, c_species_kg / 1e3 AS c_species_t FROM {source.layer('species')} "
        "ORDER BY c_species_kg DESC, name"
    )
    is_renamed = any(row["name"] != row["scientific_name"] for row in rows)
    columns = [
        Column("scientific_name", "Species"),
        *[Column("name", "As typed")] * is_renamed,
        Column("max_dbh_cm", "Largest (cm)", ".1f"),
        Column("c_species_t", "Carbon (t)"),
        Column("carbon_fraction", "Carbon fraction", ".3f"),
        Column("fraction_match", "Fraction from"),
        Column("equation", "Equation"),
    ]
    caption = "The equation and the carbon fraction of each species, with the carbon of its measured trees."
    yield Table("species", caption, rows, columns, most_rows=25)


@analysis("the heights")
def heights(source: Source) -> Iterator[Block]:
    if source.has("trees", "height_source"):
        rows = source.sample(
            f"SELECT input_row, scientific_name, dbh_cm, height_m, height_source FROM {source.layer('trees')} "
            "WHERE height_m IS NOT NULL",
            "input_row",
        )
        colours = colours_of(row["scientific_name"] for row in rows)
        kinds = {
            title: points_by(
                [row for row in rows if (row["height_source"] == "measured") == is_measured],
                "dbh_cm",
                "height_m",
                "scientific_name",
                colours,
            )
            for title, is_measured in (("Measured heights", True), ("Predicted heights", False))
        }
        caption = "Height against diameter" + (" in a sample of the trees." if len(rows) == MOST_POINTS else ".")
        yield Figure(
            "heights", caption, scatter(kinds, "Diameter at breast height (cm)", "Height (m)", units=source.units)
        )
    if source.has("height_curves"):
        columns = [
            Column("scientific_name", "Species"),
            Column("fitted_on", "Fitted on"),
            Column("n", "Heights"),
            Column("a", "a"),
            Column("b", "b"),
            Column("min_dbh_cm", "From (cm)", ".1f"),
            Column("max_dbh_cm", "To (cm)", ".1f"),
        ]
        caption = "The curves that predict the missing heights: H = 1.3 + (D / (a + b D))², in m and cm."
        yield Table("height_curves", caption, source.rows_of("height_curves"), columns, most_rows=20)
