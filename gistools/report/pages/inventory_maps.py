"""The maps of an inventory: the change, its two parts, and the future."""

from collections.abc import Iterator

from gistools.report.content import (
    Block,
    Column,
    Figure,
    Panel,
    Table,
    Unavailable,
    analysis,
)
from gistools.report.maps import Key, map_figure
from gistools.report.source import Source
from gistools.report.wording import sentence_case

# A layer of areas, what one of them is called, and SQL for its name.
AREAS = {
    "states": ("state", "state"),
    "regions": ("region", "region"),
    "zones": ("zone", "'Zone ' || zone_id"),
    "counties": ("county", "concat_ws(', ', coalesce(county, countycd::VARCHAR), state)"),
}


def _area_maps(source: Source, name: str, caption: str, column: str, key: Key) -> Figure:
    """Each kind of area that has several members, and the plots."""
    panels: list[Panel] = []
    notes = []
    for layer in (*(layer for layer in AREAS if source.has(layer, "geom")), "inventory_plots"):
        is_plots = layer == "inventory_plots"
        if source.has(layer) and source.workspace.value(f"SELECT count(geom) > 1 FROM {source.layer(layer)}"):
            titles = {column: "Forested plots" if is_plots else sentence_case(layer)}
            figure = map_figure(source, name, "", layer, titles, key, "states", reach=_reach(source, column))
            panels += figure.panels
            notes.append(figure.caption)
    if not panels:
        raise Unavailable("the result has no layer with several outlines or plot coordinates")
    return Figure(name, " ".join(filter(None, dict.fromkeys([caption, *notes]))), panels)


def _reach(source: Source, column: str) -> float | None:
    """One scale for the areas and the plots."""
    layers = [source.layer(layer) for layer in (*AREAS, "inventory_plots") if source.has(layer, column)]
    sizes = [f"SELECT quantile_cont(abs({column}), 0.95) AS _size FROM {layer}" for layer in layers]
    return source.workspace.value(f"SELECT max(_size) FROM ({' UNION ALL '.join(sizes)})")


@analysis("the maps")
def change_maps(source: Source) -> Iterator[Block]:
    key = Key("Adjusted against baseline (%)", above="more", below="less")
    caption = (
        "The change in root carbon: red is more than the baseline, blue less. The plots' positions are approximate."
    )
    yield _area_maps(source, "change_maps", caption, "change_pct", key)
    if source.has("inventory_plots", "geom") and source.workspace.value(
        f"SELECT count(geom) FROM {source.layer('inventory_plots')}"
    ):
        titles = {"bgc_base_t_ha": "Baseline", "bgc_adj_t_ha": "Adjusted"}
        caption, key = "Root carbon on the forested plots.", Key("Root carbon (t C/ha)")
        yield map_figure(source, "root_carbon_maps", caption, "inventory_plots", titles, key, "states")


@analysis("the parts of the change")
def model_and_climate(source: Source) -> Iterator[Block]:
    if not any(source.has(layer, "change_model_pct") for layer in (*AREAS, "inventory_plots")):
        raise Unavailable("the result does not have them; run gistools inventory again")
    yield (
        "The root model of Reich et al. differs from the baseline's model, and it also uses the temperature. Its "
        "change with every plot at 9.1 °C is due to the model. What the plots' own temperatures add is due to the "
        "climate. The paper does not define the stem biomass that the model starts from, so both definitions are shown."
    )
    parts = {"change_model_pct": "Due to the model", "change_climate_pct": "Due to the climate"}
    stems = {"change_jenkins_stem_pct": "Both, Jenkins's stems", "change_fiadb_stem_pct": "Both, FIADB's stems"}
    if source.has("states"):
        columns = [Column(key, f"{words} (%)", "+.2f") for key, words in (parts | stems).items()]
        columns = [Column("state", "State"), *columns, Column("woodland_share", "Woodland species", ".1%")]
        rows = source.records(f"SELECT {', '.join(c.key for c in columns)} FROM {source.layer('states')} ORDER BY 1")
        caption = "The root model's change from the baseline, and the share of the baseline in woodland species."
        yield Table("model_and_climate", caption, rows, columns, most_rows=60)
    layers = [layer for layer in ("zones", "counties", "states", "inventory_plots") if source.has(layer, "geom")]
    for layer in layers[:1]:
        key = Key("Against baseline (%)", above="more", below="less")
        caption = f"The two parts in the {layer.replace('_', ' ')}, on one scale."
        # An area of one or two plots would otherwise set the scale, and blanch the rest.
        reach = source.workspace.value(
            f"SELECT quantile_cont(greatest(abs(change_model_pct), abs(change_climate_pct)), 0.85) "
            f"FROM {source.layer(layer)}"
        )
        yield map_figure(source, "model_and_climate_maps", caption, layer, parts, key, "states", reach=reach)


@analysis("the future")
def future(source: Source) -> Iterator[Block]:
    layers = [layer for layer in (*AREAS, "inventory_plots") if source.has(layer, "future_change_pct")]
    if not layers and not (source.option("warming") or source.option("future_mat")):
        raise Unavailable("the run had no future temperature; give --warming or --future-mat")
    yield (
        "The stands stay as they are today, and only the temperature changes. So this shows how the model responds, "
        "and is not a forecast. It compares the climate model with itself, not with the baseline."
    )
    columns = [
        Column("state", "State"),
        Column("bgc_clim_tg", "Today (Tg)"),
        Column("bgc_clim_future_tg", "Future (Tg)"),
        Column("future_change_tg", "Change (Tg)", "+"),
        Column("future_change_t_ha", "Change (t/ha)", "+.3f"),
        Column("future_change_pct", "Change (%)", "+.2f"),
    ]
    rows = source.records(f"SELECT {', '.join(c.key for c in columns)} FROM {source.layer('states')} ORDER BY 1")
    yield Table("futures", "Root carbon by the climate model, today and in the future.", rows, columns, most_rows=60)
    key = Key("Future against today (%)", above="more", below="less")
    yield _area_maps(source, "future_maps", "The change under the future temperature.", "future_change_pct", key)
