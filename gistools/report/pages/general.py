"""The page of any other result, and the parts that all pages share."""

from collections.abc import Callable, Iterator, Sequence

from gistools.core.quoting import identifier
from gistools.core.units import us_twin
from gistools.report.content import Block, Column, Figure, Opening, Page, Section, Table, Unavailable, analysis
from gistools.report.maps import Key, map_figure
from gistools.report.source import Source
from gistools.report.wording import amount, counted, joined, sentence_case
from gistools.writers.styles.aliases import alias_of
from gistools.writers.styles.themes import Theme, themes_for

_MOST_ROWS = 15
_MOST_COLUMNS = 8


def page(source: Source) -> Page:
    layers = [name for name in source.result.layers if name not in ("summary", "run")]
    sizes = {name: source.workspace.value(f"SELECT count(*) FROM {source.layer(name)}") for name in layers}
    held = joined(f"{name} ({counted(n, 'row')})" for name, n in sizes.items()) if sizes else "only its summary"
    sentences = [f"This result of gistools {source.command} holds {held}."]
    for name in layers[:1]:
        if source.has(name, "n_plots", "c_species_t", "c_species_se_t"):
            carbon_t = source.workspace.value(f"SELECT sum(c_species_t) FROM {source.layer(name)}")
            estimate = f"By the means of their plots, the {name} hold {amount(carbon_t)} t of woody carbon."
            sentences += [estimate] * (carbon_t is not None)
        elif source.columns(name).get("c_species_kg") == "DOUBLE":
            count = "counted_trees" if source.has(name, "counted_trees") else "1"
            carbon_t = source.workspace.value(f"SELECT sum(c_species_kg * {count}) / 1e3 FROM {source.layer(name)}")
            sentences += [f"The {name} sum to {amount(carbon_t)} t of woody carbon."] * (carbon_t is not None)
    sections = [
        Section("Maps", [block for name in layers if name != "excluded" for block in _maps(source, name)]),
        Section("Summary", _summary(source)),
        Section("Layers", [block for name in layers for block in _first_rows(source, name, sizes[name])]),
    ]
    return Page(f"Result of gistools {source.command}", Opening(sentences), sections)


def opening_of(source: Source, tell: Callable[[Source], Opening]) -> Opening:
    if source.summary:
        return tell(source)
    return Opening(
        ["The totals are left out, because the result has no summary layer; write it again without --write."]
    )


def cell_layers(source: Source) -> list[str]:
    """What to map: the cells, or else the plots of a cruise."""
    cells = [name for name in ("subplots", "hectares") if source.has(name)]
    has_plots = source.has("plots") and source.workspace.value(f"SELECT count(*) > 1 FROM {source.layer('plots')}")
    return cells or ["plots" if has_plots else "subplots"]


def themed_map(source: Source, layer: str, columns: Sequence[str]) -> Figure:
    """As QGIS would style the first of the columns."""
    theme = next(iter(themes_for(layer, {columns[0]: "real"})), Theme(columns[0]))
    label = theme.title or alias_of(columns[0]) or columns[0]
    key = Key(label, "above zero" * bool(theme.above), "below zero" * bool(theme.above), theme.colours)
    caption = source.units.label(label) if us_twin(columns[0]) else label
    caption += f". Above zero: {theme.above}; below: {theme.below}." if theme.above else "."
    titles = dict.fromkeys(columns, sentence_case(layer.replace("_", " ")))
    return map_figure(source, f"map_{layer}_{columns[0]}", caption, layer, titles, key, "states")


@analysis("a map")
def _maps(source: Source, layer: str) -> Iterator[Block]:
    if source.has(layer, "geom"):
        kinds = {name: "real" for name, kind in source.columns(layer).items() if kind == "DOUBLE"}
        themes = {theme.group or theme.column: theme for theme in themes_for(layer, kinds)}
        if not themes:
            raise Unavailable(f"the layer {layer} has no column of carbon or temperature")
        yield from (themed_map(source, layer, [theme.column]) for theme in list(themes.values())[:3])


@analysis("the summary")
def _summary(source: Source) -> Iterator[Block]:
    rows = [{"key": key, "quantity": alias_of(key) or key, "value": value} for key, value in source.totals.items()]

    def shown(value: object) -> str:
        return amount(value) if isinstance(value, float) else source.without_folders(str(value))

    columns = [Column("quantity", "Quantity"), Column("value", "Value", shown)]
    yield Table("summary", "The summary of the run.", rows, columns, most_rows=100)


@analysis("a layer")
def _first_rows(source: Source, layer: str, n_rows: int) -> Iterator[Block]:
    names = [name for name in source.columns(layer) if name != "geom"]
    if not names:
        return
    carbon = [name for name in names if name.startswith(("c_species_", "scientific_name", "mat_c"))]
    shown = list(dict.fromkeys([*names[: _MOST_COLUMNS - len(carbon[:3])], *carbon[:3]]))
    types = source.columns(layer)
    plain = ("DOUBLE", "BIGINT", "INTEGER", "BOOLEAN")
    values = [identifier(n) if types[n] in plain else f"{identifier(n)}::VARCHAR AS {identifier(n)}" for n in shown]
    rows = source.records(f"SELECT {', '.join(values)} FROM {source.layer(layer)} LIMIT {_MOST_ROWS}")
    caption = f"The layer {layer}: {len(rows):,} of its {counted(n_rows, 'row')}, and {len(shown)} of its columns."
    # A whole number may be a year or a code.
    columns = [Column(name, name, None if types[name] == "DOUBLE" else str) for name in shown]
    yield Table(f"{layer}_first_rows", caption, rows, columns)


@analysis("the excluded rows")
def excluded_rows(source: Source, rows_are: str = "Rows of the input") -> Iterator[Block]:
    if source.summary.get("n_excluded") != 0:
        query = f"SELECT reason, count(*) AS n FROM {source.layer('excluded')} GROUP BY 1 ORDER BY 2 DESC, 1"
        columns = [Column("reason", "Reason"), Column("n", "Rows")]
        yield Table("excluded", f"{rows_are} that are left out of every total.", source.records(query), columns)
