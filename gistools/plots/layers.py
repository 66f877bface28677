"""The layers `subplots`, `hectares`, `plots` and `strata`, from the sums of a layout."""

from functools import partial
from typing import TYPE_CHECKING

from gistools.core.layer import Layer
from gistools.core.quoting import identifier, literal
from gistools.plots.estimates import Estimator
from gistools.plots.grid import Grid
from gistools.plots.sums import (
    PER_HA,
    extra_names,
    kept_attributes,
    public_columns,
    regrouped,
    summed_names,
    with_values,
    zero_filled,
)

if TYPE_CHECKING:
    from gistools.plots.layout import Layout
    from gistools.plots.parcels import Parcels


def cell_layers(layout: "Layout", sums: str, estimator: Estimator | None = None) -> list[Layer]:
    found = [
        Layer(f"{name}s", partial(_cells, layout, sums, cells, f"{name}_id"), layout.crs)
        for name, cells in (("subplot", layout.subplots), ("hectare", layout.hectares))
        if cells
    ]
    if layout.design.source or layout.listed.column_name:
        found.append(Layer("plots", partial(_plots, layout, sums), layout.crs))
    if layout.listed.strata_ha and layout.design.source:
        strata = partial((estimator or Estimator()).strata_layer, layout)
        found.append(Layer("strata", lambda: strata(_plots(layout, sums)), layout.listed.stands_crs))
    return found


def _cells(layout: "Layout", sums: str, cells: "Grid | Parcels", id_name: str) -> str:
    workspace = layout.workspace
    names = summed_names(workspace, sums)
    attributes = [] if isinstance(cells, Grid) else cells.attributes
    shape = layout.frame.to_map("_shape", layout.plot)
    plots = f"JOIN {layout.plot_table} USING (_plot_number)" if layout.has_several_plots else ""
    plot = "_plot_name AS plot, " * layout.has_several_plots
    passed = "".join(f"{column.sql}, " for column in attributes)
    filled = (
        f"SELECT _id, {plot}{passed}_area_m2, _coverage, {shape} AS geom, {zero_filled(names)} "
        f"FROM {cells.cells} {plots} LEFT JOIN {regrouped(sums, f'_{id_name}', names)} ON _id = _summed_id"
    )
    # Sorted while the rows are still narrow.
    source = with_values(f"({filled} ORDER BY _id)", "1e4 / _area_m2")
    head = ", ".join([f"_id AS {id_name}", *["plot"] * layout.has_several_plots])
    tail = f"_area_m2 AS area_m2, _coverage AS coverage, {public_columns(extra_names(workspace, sums))}, geom"
    query = f"SELECT {head}, {passed}{tail} FROM {source}"
    if attributes:
        # Named last, so that a user's name can capture nothing.
        names = list(workspace.columns(f"({query})"))
        kept = dict(
            zip((column.sql for column in attributes), kept_attributes(attributes, [*names, "geometry"]), strict=True)
        )
        query = f"SELECT {', '.join(kept.get(name, identifier(name)) for name in names)} FROM ({query})"
    return workspace.view(id_name, query)


def plot_sums(layout: "Layout", sums: str) -> str:
    """A subquery with a row for each plot: its sums, and their twins per hectare, which are NULL if it has no area."""
    names = summed_names(layout.workspace, sums)
    query = (
        f"(SELECT _plots.*, {zero_filled(names)} FROM {layout.plot_table} AS _plots "
        f"LEFT JOIN {regrouped(sums, '_plot', names)} ON _plot_name IS NOT DISTINCT FROM _summed_id)"
    )
    if unknown := list(layout.design.unknown_plots):
        twins = ", ".join(
            f"if(_plot_name IN {literal(unknown)}, NULL, {identifier(name)}) AS {identifier(name)}"
            for name in names
            if name.startswith(PER_HA)
        )
        return f"(SELECT * REPLACE ({twins}) FROM {query})"
    if layout.design.trees_ha:
        return query
    # A plot without a live tree can still hold dead ones, or losses.
    per_ha = "coalesce(1e4 / _plot_m2, if(n_trees = 0, 0e0, NULL))" if layout.design.source else "NULL::DOUBLE"
    twins = ", ".join(f"{identifier(name)} * {per_ha} AS {identifier(PER_HA + name)}" for name in names)
    return f"(SELECT *, {twins} FROM {query})"


def plots_query(layout: "Layout", sums: str) -> str:
    plots = layout.listed.plots
    columns = ["_plot_number AS plot_id"]
    columns += ["_plot_name AS plot"] * (plots[0].name is not None)
    columns += ["_stratum AS stratum"] * bool(layout.listed.strata_ha)
    columns += ["_plot_m2 AS area_m2", "CASE WHEN _plot_m2 IS NOT NULL THEN 1e0 END AS coverage"]
    columns.append(public_columns(extra_names(layout.workspace, sums), PER_HA))
    if any(plot.box for plot in plots):
        outline = "coalesce(_outline, ST_MakeEnvelope(_box_xmin, _box_ymin, _box_xmax, _box_ymax))"
        columns.append(f"{layout.frame.to_map(outline, layout.plot)} AS geom")
    elif any(plot.centre for plot in plots):
        columns.append(f"{layout.frame.to_map('ST_Point(_centre_x, _centre_y)', layout.plot)} AS geom")
    return (
        f"SELECT {', '.join(columns)} FROM {with_values(plot_sums(layout, sums), '1e0', PER_HA)} ORDER BY _plot_number"
    )


def _plots(layout: "Layout", sums: str) -> str:
    return layout.workspace.view("plots", plots_query(layout, sums))
