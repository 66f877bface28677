"""Sum trees that already have carbon to any polygons."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from gistools.core.errors import AssumptionWarning, InputError, listing
from gistools.core.layer import Layer
from gistools.core.options import MachineOptions
from gistools.core.quoting import identifier, literal
from gistools.core.result import Result
from gistools.core.workspace import Workspace, plain_errors
from gistools.plots.areas import with_areas
from gistools.plots.crs import crs_name, is_degrees, same_crs, transform
from gistools.plots.outlines import Shapes, merged, read_shapes
from gistools.plots.parcels import warn_of_overlaps
from gistools.plots.point_in_polygon import PolygonIndex
from gistools.plots.points import Position, map_position, pair
from gistools.plots.sums import (
    COUNTED_TREES,
    MASSES,
    SUMS,
    attribute_names,
    kept_attributes,
    public_columns,
    sum_by,
    with_values,
    zero_filled,
)
from gistools.readers import read_table
from gistools.readers.table import Table
from gistools.stems.aggregate_options import AggregateOptions
from gistools.stems.cruise_polygons import (
    ERROR_ENDINGS,
    ONLY_PLOT,
    centres_of,
    cruise_summary,
    is_sample,
    placed_plots,
    plot_list,
    plot_means,
)
from gistools.writers.results import frame_of

if TYPE_CHECKING:
    import geopandas as gpd

_METRES_IN_DEGREE = 1e5  # roughly; for the width of an edge only
# A tree with carbon has these, whatever its equations.
_OF_EVERY_TREE = ("dbh_cm", "woody_kg")


@dataclass
class _Aggregation:
    workspace: Workspace
    shapes: Shapes
    values: str  # `_row` of each polygon, and the computed columns
    summary: dict[str, Any]

    @property
    def names(self) -> list[str]:
        return list(self.workspace.columns(self.values))[1:]

    def result(self) -> Result:
        table = self.shapes.table
        kept = kept_attributes(list(table.columns), [*self.names, "geom", "geometry"])
        computed = [f"_values.{name}" for name in self.names]
        query = (
            f"SELECT {', '.join([*kept, *computed])}, _polygons._geom AS geom FROM {table.relation} AS _polygons "
            f"JOIN {self.values} AS _values ON _polygons._row = _values._row ORDER BY _values._row"
        )
        layer = Layer("polygons", self.workspace.view("polygons", query), self.shapes.crs)
        return Result(self.workspace, [layer], self.summary)


def aggregate(trees: Any, polygons: Any, *, layer: str | None = None, **options: Any) -> "gpd.GeoDataFrame":
    """The polygons' own rows, index, columns and CRS, with the columns of `subplots` for the trees in each."""
    import geopandas as gpd

    with plain_errors():
        done = _aggregate(trees, polygons, layer, options)
        if not isinstance(polygons, gpd.GeoDataFrame | gpd.GeoSeries):
            return frame_of(done.result(), "polygons")
        values = done.workspace.db.execute(f"SELECT * EXCLUDE (_row) FROM {done.values} ORDER BY _row").df()
    frame = gpd.GeoDataFrame(geometry=polygons) if isinstance(polygons, gpd.GeoSeries) else polygons
    texts = [name for name in frame.columns if isinstance(name, str)]
    frame = frame.rename(columns=dict(zip(texts, attribute_names(texts, done.names), strict=True)))
    return frame.assign(**{name: values[name].to_numpy() for name in done.names})


def aggregate_result(trees: Any, polygons: Any, *, layer: str | None = None, **options: Any) -> Result:
    """The same as the layer `polygons`, with a summary."""
    return _aggregate(trees, polygons, layer, options).result()


def _aggregate(trees: Any, polygons: Any, layer: str | None, options: dict[str, Any]) -> _Aggregation:
    chosen, machine = AggregateOptions.pick(options), MachineOptions.pick(options)
    workspace = Workspace("aggregate", machine)
    workspace.record_options(chosen, machine)
    workspace.load("spatial/sums", "spatial/grids", "spatial/areas", "carbon/user_tables")
    source = frame_of(trees, "trees") if isinstance(trees, Result) else trees
    table = read_table(workspace, source, layer=layer, purpose="trees", prefer=_are_trees)
    shapes = read_shapes(workspace, polygons, "polygons")
    plots = plot_list(workspace, trees, table, chosen.plots)
    counted, trees_crs = _counted_trees(workspace, table, needs_positions=plots is None)
    numbers = np.arange(len(shapes.rows)) + 1
    areas = with_areas(workspace, shapes.polygons, shapes.crs or trees_crs, _number=numbers, _row=shapes.rows)
    areas = workspace.table("areas", f"SELECT _number, _row, _area_m2 FROM {areas}")
    centres = None
    if chosen.plots is not None or is_sample(workspace, trees, table, counted, areas):
        centres = centres_of(workspace, table, counted, trees_crs, plots)
        trees_crs = centres.crs
    crs = _common_crs(workspace, table, trees_crs, shapes)
    workspace.step(f"Summing {table.label} to {len(shapes.polygons):,} polygons")
    warn_of_overlaps(workspace, shapes.table.label, merged(shapes.polygons).area, shapely.area(shapes.polygons).sum())
    find = _point_in_polygon(workspace, shapes, crs, table.n_rows)
    if centres:
        placed = placed_plots(workspace, centres, find)
        located = f"SELECT *, coalesce(_id, 0) AS _number FROM {counted} JOIN {placed} USING (_plot)"
    else:
        located = f"SELECT *, {find}(_x, _y) AS _number FROM {counted}"
    count = "_count" if table.find(COUNTED_TREES) else None
    expected = list(filter(table.find, _OF_EVERY_TREE))
    gaps = {f"_without_{name}": f"({name} IS NULL)::INTEGER" for name in expected}
    by_polygon = sum_by(workspace, workspace.view("located", located), {"_number": "_number"}, gaps, count=count)
    sums = workspace.table("sums", by_polygon)
    _warn_of_gaps(workspace, table.label, sums, expected)
    if centres:
        rows, errors = plot_means(workspace, counted, placed, areas), ", _errors.*"
    else:
        filled = f"SELECT _row, _area_m2, {zero_filled(SUMS)} FROM {areas} LEFT JOIN {sums} USING (_number)"
        rows, errors = with_values(f"({filled})", "1e4 / nullif(_area_m2, 0)"), ""
    if crs and not (trees_crs and shapes.crs) and not workspace.value(f"SELECT bool_or(_number > 0) FROM {sums}"):
        bare = shapes.table.label if trees_crs else table.label
        raise InputError(
            f"No tree of {table.label} lies in a polygon of {shapes.table.label}, and {bare} has no CRS. Save it with "
            "its CRS; gistools stems puts a plot on the map with --crs, and --origin or --corners."
        )
    known = _known_columns(workspace, table)
    shown = ", ".join(f"_values.{name}" for name in known) + errors
    if centres and (unknown := [name for name in ("woody", "c_total") if f"{name}_t_ha" not in known]):
        shown += f" EXCLUDE ({', '.join(name + ending for name in unknown for ending in ERROR_ENDINGS)})"
    values = workspace.table("values", f"SELECT _row, _area_m2 AS area_m2, 1e0 AS coverage, {shown} FROM {rows}")
    summary = _summary(workspace, table, shapes, sums, values)
    if centres:
        summary = cruise_summary(workspace, values, placed, summary)
    return _Aggregation(workspace, shapes, values, summary)


def _are_trees(names: list[str], _geometry_type: str | None) -> bool:
    return {"dbh_cm", "c_species_kg"} <= {name.casefold() for name in names}


def _counted_trees(workspace: Workspace, table: Table, *, needs_positions: bool) -> tuple[str, str | None]:
    """A view of the rows that have carbon, and their CRS."""
    carbon = table.find("c_species_kg")
    if carbon is None:
        raise InputError(
            f"{table.label} has no column c_species_kg. Give the trees that gistools stems or attach_carbon made."
        )
    at = map_position(table, table.crs) if table.has_geometry else None
    at = at or pair(table, "x", "y", table.crs) or map_position(table, table.crs)
    if at is None and not needs_positions:
        at = Position("NULL::DOUBLE", "NULL::DOUBLE", None)
    if at is None:
        raise InputError(f"{table.label} has no geometry, and no x and y. Only mapped trees can be summed to polygons.")
    numbers = {name: table.find(name) for name in ("dbh_cm", *MASSES)} | {"_trees_ha": table.find("trees_ha")}
    columns = [f"{table.number(column) if column else 'NULL::DOUBLE'} AS {name}" for name, column in numbers.items()]
    division, count, plot = table.find("division"), table.find(COUNTED_TREES), table.find("plot")
    columns.append(f"coalesce({table.number(count) if count else 'NULL'}, 1e0) AS _count")
    columns.append(f"_gistools.label({table.text(plot) if plot else literal(ONLY_PLOT)}) AS _plot")
    columns.append(f"{literal(at.crs)}::VARCHAR AS _crs")
    columns.append(f"{division.sql if division else 'NULL'}::VARCHAR AS division")
    columns += [f"CASE WHEN isfinite({sql}) THEN {sql} END AS {name}" for name, sql in (("_x", at.x), ("_y", at.y))]
    query = f"SELECT {', '.join(columns)} FROM {table.relation} WHERE {table.number(carbon)} IS NOT NULL"
    return workspace.view("counted", query), at.crs


def _warn_of_gaps(workspace: Workspace, label: str, sums: str, expected: list[str]) -> None:
    for name in expected:
        if n_trees := workspace.value(f"SELECT sum(_without_{name}) FROM {sums} WHERE _number > 0"):
            workspace.warn(
                f"In {label}, {name} is not a number for {n_trees:,.0f} of the trees with carbon, so the "
                "columns that rest on it are too low. Fill it in with plain numbers."
            )


def _known_columns(workspace: Workspace, table: Table) -> list[str]:
    """The computed columns that do not rest on a column which the trees lack."""
    given = [f"{'1e0' if table.find(name) else 'NULL::DOUBLE'} AS {name}" for name in ("dbh_cm", *MASSES)]
    given.append(f"{literal('gymnosperm' if table.find('division') else None)}::VARCHAR AS division")
    probe = sum_by(workspace, workspace.view("probe", f"SELECT {', '.join(given)}"), {}, {})
    [row] = workspace.records(f"SELECT {public_columns()} FROM {with_values(f'({probe})', '1e0')}")
    return [name for name, value in row.items() if value is not None]


def _common_crs(workspace: Workspace, table: Table, trees_crs: str | None, shapes: Shapes) -> str | None:
    """That of the trees. A layer without a CRS is taken to be in the other's."""
    crs = trees_crs or shapes.crs
    if shapes.crs is None and not (crs and is_degrees(crs)):
        boxes = shapely.bounds(shapes.polygons[~shapely.is_empty(shapes.polygons)][:200]).tolist()
        listed = literal([dict(zip(("xmin", "ymin", "xmax", "ymax"), box, strict=True)) for box in boxes])
        if workspace.value(
            f"SELECT avg(_gistools.looks_like_degrees(_b)::INTEGER) > 0.5 FROM unnest({listed}) AS _(_b)"
        ):
            raise InputError(
                f"{shapes.table.label} has no CRS, and its coordinates look like degrees. Give it its CRS."
            )
    if crs and not (trees_crs and shapes.crs):
        bare, other = (shapes.table.label, table.label) if trees_crs else (table.label, shapes.table.label)
        workspace.warn(f"There is no CRS in {bare}, so that of {other} is taken: {crs_name(crs)}.", AssumptionWarning)
    return crs


def _point_in_polygon(workspace: Workspace, shapes: Shapes, crs: str | None, n_trees: int) -> str:
    polygons, own = shapes.polygons, shapes.crs
    if crs and own and not same_crs(crs, own):
        polygons = shapely.transform(polygons, lambda x, y: transform(own, crs, x, y), interleaved=False)
        with np.errstate(invalid="ignore"):
            # Beyond the reach of the trees' projection, so none of them is there.
            polygons[~np.isfinite(shapely.area(polygons))] = shapely.Polygon()
    tolerance = workspace.value("SELECT _gistools.edge_tolerance_m()")
    tolerance /= _METRES_IN_DEGREE if crs and is_degrees(crs) else 1
    return PolygonIndex(polygons, tolerance, n_trees).register(workspace)


def _summary(workspace: Workspace, table: Table, shapes: Shapes, sums: str, values: str) -> dict[str, Any]:
    [(n_outside, n_unmapped, n_counted)] = workspace.rows(
        "SELECT coalesce(sum(n_trees) FILTER (_number = 0), 0), coalesce(sum(n_trees) FILTER (_number IS NULL), 0), "
        f"coalesce(sum(n_trees), 0) FROM {sums}"
    )
    masses = [name for name in workspace.columns(values) if name == "woody_kg" or name[:2] + name[-3:] == "c__kg"]
    tonnes = "".join(f"sum({name}) / 1e3 AS {identifier(name[:-2] + 't')}, " for name in masses)
    [summary] = workspace.records(
        f"SELECT count(*) AS n_polygons, sum(n_trees) AS n_trees, {n_outside} AS n_outside, "
        f"{n_unmapped} AS n_unmapped, {table.n_rows - n_counted} AS n_without_carbon, "
        f"sum(area_m2) / 1e4 AS area_ha, {tonnes}"
        f"_gistools.as_co2e(sum(c_species_kg)) / 1e3 AS co2e_t FROM {values}"
    )
    if n_outside and not summary["n_trees"]:
        workspace.warn(f"No tree of {table.label} lies in a polygon of {shapes.table.label}. Check the CRS of each.")
    left_out = {"outside the polygons": n_outside, "without coordinates": n_unmapped}
    left_out["without carbon"] = summary["n_without_carbon"]
    if any(left_out.values()):
        workspace.warn(f"Trees left out: {listing(f'{count:,} {why}' for why, count in left_out.items() if count)}.")
    if (empty := shapes.rows[shapely.is_empty(shapes.polygons)]).size:
        workspace.warn(f"Row {listing(empty)} of {shapes.table.label} has no polygon, so it has no area and no trees.")
    return summary
