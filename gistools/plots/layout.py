"""The plots and cells of one run: where each stem lies, and what the trees sum to."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from gistools.core.quoting import identifier, literal
from gistools.core.workspace import Workspace
from gistools.plots.design import Design
from gistools.plots.frame import Frame
from gistools.plots.grid import Grid
from gistools.plots.memory import passes_needed
from gistools.plots.plot import Affine, Box, Plot, constants, store
from gistools.plots.plot_list import PlotList
from gistools.plots.sums import SUMS, sum_by

if TYPE_CHECKING:
    from gistools.plots.parcels import Parcels
    from gistools.stemtable.stems import StemTable

# The columns of the stems that a layout reads.
PLACING_COLUMNS = (
    *("_plot", "_x", "_y", "_distance_m", "_azimuth_deg", "_plot_area_m2", "_expansion_ha", "_baf_m2_ha", "_count"),
    *("_stratum_name", "_dbh_cm", "_reason"),
)
_NUMBERS = (
    "_scale_x",
    "_scale_y",
    *(f"_affine_{name}" for name in Affine._fields),
    *(f"_box_{name}" for name in Box._fields),
    "_origin_x",
    "_origin_y",
    "_centre_x",
    "_centre_y",
    "_plot_m2",
)


class Layout:
    def __init__(
        self, workspace: Workspace, stems: "StemTable", frame: Frame, listed: PlotList, design: Design, size_m: float
    ) -> None:
        self.workspace, self.stems, self.frame, self.listed, self.design = workspace, stems, frame, listed, design
        self.subplots: Grid | Parcels | None = None
        self.hectares: Grid | None = None
        self.residual_m: float | None = None  # of the corners, in the worst plot
        self._size_m = size_m
        self._untested: dict[str, str] = {}  # each view of `locate`, as it is if its place excludes no stem
        types = {"_plot_number": "BIGINT", "_plot_name": "VARCHAR", "_stratum": "VARCHAR", "_outline": "GEOMETRY"}
        rows = (_row(number, plot) for number, plot in enumerate(listed.plots, 1))
        self.plot_table = store(workspace, "plots", types | dict.fromkeys(_NUMBERS, "DOUBLE"), rows)

    @property
    def crs(self) -> str | None:
        return self.frame.crs

    @property
    def has_geometry(self) -> bool:
        """Whether stems have points."""
        return self.frame.is_mapped

    @property
    def has_several_plots(self) -> bool:
        return len(self.listed.plots) > 1

    @cached_property
    def plot(self) -> dict[str, str]:
        """SQL for each number of a stem's plot, valid in `framed` and beside `plot_table`."""
        return constants(self.workspace, self.plot_table, _NUMBERS)

    def framed(self, relation: str) -> str:
        """A query of the stems with `_plot_number`, and `_frame_x` and `_frame_y` where they have a position."""
        x, y = self.frame.position(self.plot) if self.frame.is_mapped else ("NULL::DOUBLE", "NULL::DOUBLE")
        position = f"{x} AS _frame_x, {y} AS _frame_y"
        own = [name for name, sql in self.plot.items() if sql == name]
        if self.has_several_plots:
            plots = f"(SELECT {', '.join(['_plot_name', '_plot_number', *own])} FROM {self.plot_table})"
            return f"SELECT *, {position} FROM {relation} LEFT JOIN {plots} ON _plot = _plot_name"
        number = "CASE WHEN _plot IS NOT NULL THEN 1 END" if self.listed.column_name else "1"
        unknown = "".join(f"NULL::DOUBLE AS {name}, " for name in own)
        return f"SELECT *, {position} FROM (SELECT *, {unknown}{number} AS _plot_number FROM {relation})"

    def is_in_box(self, margin_m: str) -> str:
        sides = {axis: f"{self.plot[f'_box_{axis}min']}, {self.plot[f'_box_{axis}max']}" for axis in "xy"}
        tests = (f"_gistools.is_within(_frame_{axis}, {limits}, {margin_m})" for axis, limits in sides.items())
        return f"({' AND '.join(tests)})"

    def locate(self, relation: str) -> str:
        """A view that adds `_point _subplot_id _hectare_id _trees_ha`, and gives stems outside their `_reason`.

        With several plots or an irregular outline, its rows may come in any order.
        """
        frame, design = self.frame, self.design
        margin_m = f"_gistools.mapping_error_m({literal(self._size_m)})" if design.is_assumed else "0"
        has_box = any(plot.box for plot in self.listed.plots)
        may_be_outside = has_box and not self._holds_all(relation)
        # The survey's bounds say nothing of the stems that do not count.
        needs_box = may_be_outside or (has_box and bool(self.stems.reasons))
        tests = ["_plot_number IS NOT NULL", self.is_in_box(margin_m) if needs_box else frame.has_position]
        # No box holds a stem without x or y, but one may hold a stem at a negative distance.
        is_in = " AND ".join(tests + [frame.has_position] * frame.is_polar)
        # The relation's columns travel under other names, so that none collides with a working column.
        aliases = {name: f"_kept{number}" for number, name in enumerate(self.workspace.columns(relation))}
        carried = [*PLACING_COLUMNS, *(f"{identifier(name)} AS {alias}" for name, alias in aliases.items())]
        framed = self.framed(f"(SELECT {', '.join(carried)} FROM {relation})")
        query = f"SELECT *, CASE WHEN {is_in} THEN _frame_x END AS _at_x, _frame_y AS _at_y FROM ({framed})"
        is_outside = f"_at_x IS NULL AND {frame.has_position}" if may_be_outside else "false"
        query = (
            self.subplots.locate(query, "_subplot") if self.subplots else f"SELECT *, NULL AS _subplot FROM ({query})"
        )
        hectare = "_hectare"
        if self.hectares is None:
            hectare = "NULL"
        elif isinstance(self.subplots, Grid) or design.source == "subplots":
            query = self.hectares.locate(query, hectare, is_inside=True)
            if self.hectares.is_clipped or design.source == "subplots":
                is_outside = f"{frame.has_position} AND _subplot IS NULL"
                hectare = "CASE WHEN _subplot IS NOT NULL THEN _hectare END"
        else:
            query = self.hectares.locate(query, hectare)
            is_outside = f"{frame.has_position} AND _hectare IS NULL"
        point = "ST_Point(_x, _y)" if frame.file_crs else frame.to_map("ST_Point(_frame_x, _frame_y)", self.plot)
        trees_ha = design.trees_ha or f"1e4 / {self.plot['_plot_m2']}"
        trees_ha = f"({trees_ha}) * _count" if self.stems.has_counts else trees_ha

        def with_reason(reason: str) -> str:
            kept = [f"{sql} AS {identifier(name)}" for name, sql in (aliases | {"_reason": reason}).items()]
            return (
                f"SELECT {', '.join(kept)}, CASE WHEN {frame.has_position} THEN {point} END AS _point, "
                f"_subplot::BIGINT AS _subplot_id, ({hectare})::BIGINT AS _hectare_id, {trees_ha} AS _trees_ha "
                f"FROM ({query})"
            )

        view = self.workspace.view("located", with_reason(f"coalesce(_reason, {self._reason(is_outside)})"))
        if relation == self.stems.relation:
            self._untested[view] = with_reason("_reason")
        return view

    def stop_testing_places(self) -> None:
        """Call this once a pass has excluded no stem for its place. A pass that needs no cell then finds none."""
        for view, query in self._untested.items():
            self.workspace.db.execute(f"CREATE OR REPLACE VIEW {view} AS {query}")
            self.workspace.definitions[view] = query

    def _holds_all(self, relation: str) -> bool:
        """Whether the survey has shown that each stem which counts lies in its plot's box."""
        if relation != self.stems.relation or self.frame.is_polar or self.frame.is_warped or self.has_several_plots:
            return False
        [plot] = self.listed.plots
        if not (plot.box and plot.file_bounds):
            return False
        bounds = self.frame.box_from_file(plot, plot.file_bounds)
        return plot.box.holds(bounds[:2]) and plot.box.holds(bounds[2:])

    def _reason(self, is_outside: str) -> str:
        design, reasons = self.design, {}
        if self.listed.column_name:
            reasons["no plot"] = "_plot_number IS NULL"
        if design.radius_m:
            from_centre = (
                f"sqrt(pow(_frame_x - {self.plot['_centre_x']}, 2) + pow(_frame_y - {self.plot['_centre_y']}, 2))"
            )
            reasons["below the plot's smallest diameter"] = f"{design.radius_m} IS NULL"
            reasons["outside the plot radius"] = (
                f"coalesce(_distance_m, {from_centre}) > {design.radius_m} + _gistools.edge_tolerance_m()"
            )
        elif design.trees_ha:
            reasons["no plot area" if design.source == "plot_area" else "no expansion factor"] = (
                f"({design.trees_ha}) IS NULL"
                + f" AND _plot NOT IN {literal(list(design.unknown_plots))}" * bool(design.unknown_plots)
            )
        reasons["outside the subplots" if design.source == "subplots" else "outside the boundary"] = is_outside
        return f"CASE {' '.join(f'WHEN {test} THEN {literal(reason)}' for reason, test in reasons.items())} END"

    def sum_trees(self, trees: str, extra: Mapping[str, str] | None = None) -> str:
        """A table of additive sums by `_plot _subplot_id _hectare_id _is_mapped`."""
        subplots, hectares = self.subplots, self.hectares
        keys = {"_plot": "_plot"} if self.has_several_plots else {}
        derived = {"_plot": f"{literal(self.listed.plots[0].name)}::VARCHAR"}
        derived |= dict.fromkeys(("_subplot_id", "_hectare_id"), "NULL::BIGINT")
        holders = ""
        if subplots:
            keys["_subplot_id"], derived["_is_mapped"] = "_subplot_id", "_subplot_id IS NOT NULL"
        else:
            keys["_is_mapped"] = self.frame.has_position
        if hectares and isinstance(subplots, Grid) and subplots.nests_in(hectares):
            holders = f"LEFT JOIN ({subplots.holders(hectares, '_holder')}) ON _id = _subplot_id"
            derived["_hectare_id"] = "_holder"
        elif hectares:
            keys["_hectare_id"] = "_hectare_id"
        sums = self._summed(trees, keys, extra or {})
        added = "".join(f"{sql} AS {name}, " for name, sql in derived.items() if name not in keys)
        return self.workspace.table("sums", f"SELECT {added}_sums.* FROM {sums} AS _sums {holders}")

    def _summed(self, trees: str, keys: Mapping[str, str], extra: Mapping[str, str]) -> str:
        """For a FROM clause. A grid too large for the memory takes several passes, each for some of its cells."""
        workspace, weight = self.workspace, "_trees_ha" if self.design.trees_ha else None
        count, n_passes = "_count" if self.stems.has_counts else None, 1
        if isinstance(self.subplots, Grid) and not workspace.runner:
            n_cells = min(sum(self.subplots.cells_needed().values()), self.stems.table.n_rows)
            n_passes = passes_needed(workspace, n_cells, len(SUMS) + len(extra))
        if n_passes == 1:
            return workspace.stacked(sum_by(workspace, trees, keys, extra, weight, count))
        shares = (f"(FROM {trees}) WHERE coalesce(_subplot_id, 0) % {n_passes} = {n}" for n in range(n_passes))
        tables = [workspace.table("share", sum_by(workspace, share, keys, extra, weight, count)) for share in shares]
        return f"({' UNION ALL '.join(f'FROM {table}' for table in tables)})"


def _row(number: int, plot: Plot) -> tuple[object, ...]:
    outline = None if plot.outline is None else plot.outline.wkb_hex
    box = plot.box or (None,) * 4
    origin, centre = plot.grid_origin or box[:2], plot.centre or (None, None)
    return number, plot.name, plot.stratum, outline, *plot.scale, *plot.to_plane, *box, *origin, *centre, plot.area_m2
