"""The figures of `estimate`: pools, maps, groups and years."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gistools.core.layer import Layer
from gistools.core.quoting import identifier, literal
from gistools.core.result import Result
from gistools.inventory.attributes import Attribute, all_attributes
from gistools.report.charts import COLOURS, GREEN, intervals, number_ticks
from gistools.report.content import Block, Column, Figure, Panel, Row, Table, Unavailable, analysis
from gistools.report.maps import Key, map_figure
from gistools.report.source import Source
from gistools.report.wording import rough, sentence_case
from gistools.writers.styles.themes import BROWN_TO_TEAL

# Each map layer, and the columns that tell its areas apart.
LAYERS = {"zones": "zone_id", "counties": "geoid", "states": "state", "regions": "region_code"}
_MOST_PANELS = 6
_MOST_GROUPS = 12
_MOST_MAPPED_GROUPS = 4
_Z_95 = 1.96
_GROUP_AREAS = "A group of stands, such as an owner, is divided by its own forest area, but a group of trees is not. "
_LINES = "A line is the 95% interval of the sampling error."


def most_shown(attributes: Sequence[Attribute], pools: Sequence[str]) -> int:
    """How many attributes get a table of each area on the page. Their sum speaks for the pools."""
    return 1 if {each.name for each in attributes[1:]} <= set(pools) else 3


def estimate_columns(attribute: Attribute) -> list[Column]:
    """For rows of the layer `estimates`."""
    ratios = [
        Column("per_ha", f"Density ({attribute.per_ha_unit})", unit=attribute.per_ha_unit),
        Column("per_ha_se_pct", "SE (%)", ".1f"),
    ]
    return [
        Column("total", f"Total ({attribute.total_unit})", ",.0f", unit=attribute.total_unit),
        Column("total_se_pct", "SE (%)", ".1f"),
        *ratios * ("per_ha" in attribute.columns),
        Column("n_plots", "Plots"),
        Column("has_few_plots", "Few plots"),
    ]


def _interval(
    source: Source, value: float, error_pct: float | None, unit: str
) -> tuple[float, float | None, float | None]:
    value = source.units.value(value, unit)
    if error_pct is None:
        return value, None, None
    reach = abs(value) * _Z_95 * error_pct / 100
    return value, value - reach, value + reach


def _in_millions(source: Source, rows: Sequence[Row], attribute: Attribute) -> tuple[float, str]:
    """What to divide the totals by, and the label of their axis."""
    largest = max(abs(source.units.value(row["total"], attribute.total_unit)) for row in rows)
    size, word = (1e6, "million ") if largest >= 2e6 else (1e3, "thousand ") if largest >= 2e4 else (1, "")
    return size, f"Total ({word}{source.units.label(attribute.total_unit)})"


@analysis("the figure of the pools")
def pools(source: Source, names: Sequence[str]) -> Iterator[Block]:
    summary = source.summary
    known = [all_attributes()[name] for name in names if summary.get(f"{name}_t_ha") is not None]
    if len(known) > 1:
        rows = {
            each.label: _interval(source, summary[f"{each.name}_t_ha"], summary[each.columns["per_ha_se_pct"]], "t/ha")
            for each in known
        }
        limits = 0, 1.05 * max(high or value for value, _, high in rows.values()) or 1
        panel = intervals("The pools", rows, source.units.label("Carbon (t C/ha)"), limits=limits)
        yield Figure("pools", f"Carbon in each pool. {_LINES}", [panel])


@analysis("the maps")
def maps(source: Source, attributes: Sequence[Attribute]) -> Iterator[Block]:
    layers = [
        layer
        for layer, key in LAYERS.items()
        if source.has(layer, "geom")
        and source.workspace.value(f"SELECT count(DISTINCT {key}) FILTER (geom IS NOT NULL) FROM {source.layer(layer)}")
        > (layer != "zones")
    ]
    if not layers:
        raise Unavailable("the result has no layer with several outlines")
    is_stacked = bool(source.summary.get("groups")) and source.has(layers[0], "selection")
    figures = [_map(source, layers[0], each, is_first=True) for each in attributes[: 2 if is_stacked else _MOST_PANELS]]
    figures += [_map(source, layer, attributes[0], is_first=False) for layer in layers[1:3]]
    shown = [figure for figure in figures if figure]
    notes = (
        f"A hatched area has few plots, and so a large sampling error. {_GROUP_AREAS * is_stacked}Grey has no value."
    )
    if is_stacked:
        yield from (Figure(figure.name, f"{figure.caption} {notes}", figure.panels) for figure in shown)
    else:
        caption = f"The {layers[0]}{', and larger areas' * (len(layers) > 1)}. Each map has its own scale. {notes}"
        yield Figure("maps", caption, [panel for figure in shown for panel in figure.panels])


def _map(source: Source, layer: str, attribute: Attribute, *, is_first: bool) -> Figure | None:
    """A panel for each of the largest groups of the latest year, on one scale."""
    column, relation = attribute.columns.get("per_ha", attribute.columns["total"]), source.layer(layer)
    label = f"{attribute.label} ({attribute.per_ha_unit if 'per_ha' in attribute.columns else attribute.total_unit})"
    titles, values = {column: attribute.label if is_first else sentence_case(layer)}, [column]
    if source.has(layer, "selection"):
        total = attribute.columns["total"]
        selections = source.workspace.rows(
            f"""SELECT selection FROM {relation} WHERE selection IS NOT NULL GROUP BY selection
            QUALIFY max(end_year) = max(max(end_year)) OVER () OR NOT ends_with(selection, max(end_year)::VARCHAR)
            ORDER BY sum(abs({total})) DESC NULLS LAST, 1 LIMIT {_MOST_MAPPED_GROUPS}"""
        )
        titles = {f"_{place}_{column}": text for place, (text,) in enumerate(selections)}
        values = [f"if(selection = {literal(text)}, {column}, NULL)" for text in titles.values()]
        if not source.summary.get("groups"):
            titles = {
                name: f"{attribute.label if is_first else sentence_case(layer)}, {year}"
                for name, year in titles.items()
            }
    hatched = {name: f"_few_{name}" for name in titles}
    picked = ", ".join(
        f"max({value}) AS {identifier(name)}, "
        f"bool_or(has_few_plots AND {value} IS NOT NULL) AS {identifier(hatched[name])}"
        for name, value in zip(titles, values, strict=True)
    )
    flat = source.keep(f"SELECT {picked}, any_value(geom) AS geom FROM {relation} GROUP BY {LAYERS[layer]}")
    layers = [Layer(layer, flat, source.crs(layer))]
    if layer != "states" and source.has("states", "geom"):
        outlines = source.keep(f"SELECT any_value(geom) AS geom FROM {source.layer('states')} GROUP BY state")
        layers.append(Layer("states", outlines, source.crs("states")))
    drawn = copy(source)
    drawn.result = Result(source.workspace, layers, source.summary)
    key = Key(label, "gain", "loss", BROWN_TO_TEAL) if attribute.name.startswith("growth") else Key(label)
    try:
        figure = map_figure(drawn, f"map_{layer}_{attribute.name}", "", layer, titles, key, "states", hatched=hatched)
    except Unavailable:
        return None
    return Figure(figure.name, f"{attribute.label} in the {layer}, for the largest groups.", figure.panels)


def _whole_run(source: Source) -> list[Row]:
    """The rows of the total. Where the states have no year in common, those of the states."""
    rows = source.rows_of("estimates", "WHERE area_type IN ('total', 'state') AND total IS NOT NULL")
    return [row for row in rows if row["area_type"] == "total"] or rows


def _name(row: Row) -> str:
    return ", ".join(filter(None, [row["area"] if row["area_type"] == "state" else "", row.get("group_name")]))


@analysis("the groups")
def groups(source: Source, attributes: Sequence[Attribute]) -> Iterator[Block]:
    if not (source.summary.get("groups") or source.has("estimates", "group_name")):
        return
    rows = _whole_run(source)
    last_years = {(row["area"], row["attribute"]): row["end_year"] for row in rows}
    rows = [row for row in rows if row["end_year"] == last_years[row["area"], row["attribute"]]]
    panels, tables = [], []
    for place, each in enumerate(attributes):
        own: list[dict[str, Any]] = [row | {"name": _name(row)} for row in rows if row["attribute"] == each.name]
        if not own:
            continue
        # A few groups, or classes, keep their order.
        if len(own) > _MOST_GROUPS:
            own.sort(key=lambda row: -abs(row["total"]))
        size, label = _in_millions(source, own, each)
        shown = {
            row["name"] + " *" * row["has_few_plots"]: _interval(
                source, row["total"] / size, row["total_se_pct"], each.total_unit
            )
            for row in own[:_MOST_GROUPS]
        }
        ends = [0.0, *(end for interval in shown.values() for end in interval if end is not None)]
        panels.append(intervals(each.label, shown, label, limits=(1.05 * min(ends), 1.05 * max(ends) or 1)))
        columns = [Column("name", "Group"), *estimate_columns(each)]
        caption = f"{each.label}, by group, as of {own[0]['end_year']}."
        tables.append(Table("by_group", caption, own, columns, most_rows=25 * (place < 3)))
    caption = f"The largest groups, {_MOST_GROUPS} at most. {_LINES} A star marks a group with few plots."
    yield Figure("groups", caption, panels[:_MOST_PANELS])
    yield from tables


@analysis("the years")
def years(source: Source, attributes: Sequence[Attribute]) -> Iterator[Block]:
    if not source.has("estimates"):
        return
    rows = _whole_run(source)
    if len({(row["area"], row["end_year"]) for row in rows}) == len({row["area"] for row in rows}):
        return
    yield (
        "Evaluations of nearby years share most of their plots: each year only some are measured again. The points are "
        "therefore not independent. A smooth line is no proof of a trend, and the intervals are no test of a change. "
        "For change, take growth, mortality and removals."
    )
    panels = []
    colours: dict[str, str] = {}
    for each in attributes[:_MOST_PANELS]:
        if not (own := [row for row in rows if row["attribute"] == each.name]):
            continue
        size, label = _in_millions(source, own, each)
        has_lands = len({row["land"] for row in own}) > 1
        lines: dict[str, list[tuple[int, float, float | None, float | None]]] = {}
        for row in own:
            name = ", ".join(filter(None, [_name(row), row["land"] * has_lands]))
            point = _interval(source, row["total"] / size, row["total_se_pct"], each.total_unit)
            lines.setdefault(name, []).append((row["end_year"], *point))
        largest = dict(sorted(lines.items(), key=lambda line: -abs(line[1][-1][1]))[: len(COLOURS)])
        colours = _kept_colours(list(largest), colours)
        told = (
            f"{name or 'The total'} from {rough(line[0][1])} in {line[0][0]} to {rough(line[-1][1])} in {line[-1][0]}"
            for name, line in largest.items()
        )
        size_in = 4.2, 3.0 + 0.2 * len(largest) * any(largest)
        draw = partial(_draw_years, largest, colours, label)
        panels.append(Panel(each.label, f"{label}. {'; '.join(told)}.", draw, size_in))
    yield Figure("years", f"Each evaluation, at its last year. They share plots. {_LINES}", panels)
    keys = [Column("end_year", "Year", str), *[Column("name", "Group")] * any(map(_name, rows)), Column("land", "Land")]
    for place, each in enumerate(attributes):
        own = [row | {"name": _name(row)} for row in rows if row["attribute"] == each.name]
        caption = f"{each.label}, by the last year of the evaluation."
        yield Table("by_year", caption, own, [*keys, *estimate_columns(each)], most_rows=40 * (place == 0))


def _kept_colours(names: Sequence[str], earlier: dict[str, str]) -> dict[str, str]:
    """A group keeps its colour from one panel to the next."""
    kept = {name: earlier[name] for name in names if name in earlier}
    free = (colour for colour in COLOURS if colour not in kept.values())
    return {name: kept.get(name) or next(free) for name in names}


def _draw_years(
    lines: dict[str, list[tuple[int, float, float | None, float | None]]],
    colours: dict[str, str],
    label: str,
    axes: Axes,
) -> None:
    for name, line in lines.items():
        colour = colours[name] if name else GREEN
        axes.plot(
            [point[0] for point in line], [point[1] for point in line], "o-", color=colour, ms=4, lw=1, label=name
        )
        for year, _, low, high in line:
            if low is not None and high is not None:
                axes.plot([year, year], [low, high], color=colour, lw=2.5, alpha=0.35, solid_capstyle="butt")
    low, high = axes.get_ylim()
    axes.set(ylim=(min(low, 0), max(high, 0) * 1.05), xlabel="Last year (evaluations share plots)", ylabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.ticklabel_format(axis="x", useOffset=False)
    number_ticks(axes.yaxis)
    axes.grid(axis="y")
    if any(lines):
        axes.legend(loc="upper left", bbox_to_anchor=(0, -0.25), borderaxespad=0)
