"""From the options and the stems' bounds to a layout."""

from typing import TYPE_CHECKING

from gistools.core.errors import AssumptionWarning, InputError, OptionError, listing
from gistools.core.quoting import literal
from gistools.core.workspace import Workspace
from gistools.plots.design import Design, assumed_design, enclose, stated_design, stem_bounds
from gistools.plots.frame import Frame
from gistools.plots.grid import Grid
from gistools.plots.layout import Layout
from gistools.plots.options import PlotOptions
from gistools.plots.placing import place
from gistools.plots.plot import Box, Plot
from gistools.plots.plot_list import PlotList, list_plots
from gistools.plots.strays import stray_stem

if TYPE_CHECKING:
    from gistools.plots.corners import Fit
    from gistools.plots.outlines import Shapes
    from gistools.stemtable.stems import StemTable

_HECTARE_M = 100.0


def arrange_plots(workspace: Workspace, stems: "StemTable", options: PlotOptions) -> Layout:
    workspace.load("spatial/sums", "spatial/grids")
    listed = list_plots(workspace, stems, options)
    plots = listed.plots
    boundary = None if isinstance(options.boundary, str) and options.boundary == "hull" else options.boundary
    boundary = _shapes(workspace, boundary, "boundary", listed)
    subplots = _shapes(workspace, options.subplots, "subplots", listed)
    frame = place(workspace, stems, options, listed, [shapes for shapes in (boundary, subplots) if shapes])
    if subplots and not frame.is_mapped:
        raise OptionError(f"--subplots needs coordinates, and {stems.table.label} has none. See --column x=NAME.")
    fits = []
    if options.corners is not None:
        from gistools.plots.corners import fit_corners

        fits = fit_corners(workspace, frame, listed, options)
    for plot in plots:
        plot.grid_origin = options.grid_origin and frame.from_file(plot, *options.grid_origin)
    design = stated_design(workspace, stems, options, frame, listed, boundary)
    if design.source is None:
        design = _outline_at_hand(stems, frame, plots, fits)
    parcels = None
    if subplots:
        from gistools.plots.parcels import Parcels

        if design.trees_ha:
            raise OptionError(
                "--subplots needs every tree of the plot mapped, but nested plots, prisms and expansion factors "
                "sample trees unequally. Leave out --subplots."
            )
        parcels = Parcels(workspace, subplots, frame, listed, stems.table.n_rows)
        design.source = design.source or "subplots"
    bounds: list[Box | None] = []
    if design.source is None and frame.is_mapped:
        bounds = stem_bounds(workspace, stems, frame, listed)
        design = assumed_design(workspace, plots, bounds, options.subplot_size, frame)
    if options.stands is not None:
        from gistools.plots.stands import take_stands

        if design.source is None:
            raise OptionError("--stands needs the plots' area. Give --plot-area, --plot-radius or --baf.")
        column = stems.roles.get("stratum")
        take_stands(workspace, options.stands, frame, listed, column.name if column else None)
    layout = Layout(workspace, stems, frame, listed, design, options.subplot_size)
    layout.residual_m = max((fit.residual_m for fit in fits), default=None)
    layout.subplots = parcels
    if frame.is_mapped and design.trees_ha is None and any(plot.box for plot in plots):
        is_clipped = any(plot.outline is not None for plot in plots)
        grids = [
            Grid(workspace, layout.plot_table, size_m, is_clipped=is_clipped)
            for size_m in ([_HECTARE_M] if parcels else [options.subplot_size, _HECTARE_M])
        ]
        _check_size(workspace, stems, listed, design, min(grids, key=lambda grid: grid.size_m))
        layout.subplots, layout.hectares = parcels or grids[0], grids[-1]
    _warn_of_assumptions(workspace, stems, layout, options.subplot_size)
    if design.is_assumed:
        _report_mapping_errors(workspace, stems, layout, bounds)
    return layout


def _shapes(workspace: Workspace, source: object, purpose: str, listed: PlotList) -> "Shapes | None":
    if source is None:
        return None
    from gistools.plots.outlines import read_shapes

    return read_shapes(workspace, source, purpose, listed.column_name)


def _outline_at_hand(stems: "StemTable", frame: Frame, plots: list[Plot], fits: "list[Fit]") -> Design:
    """The file's own window, else the corners."""
    if stems.table.window_wkt:
        import shapely

        window = shapely.from_wkt(stems.table.window_wkt)
        enclose(
            plots,
            [shapely.transform(window, lambda x, y, p=p: frame.from_file(p, x, y), interleaved=False) for p in plots],
        )
        return Design("window")
    if fits and all(fit.outline is not None for fit in fits):
        enclose(plots, [fit.outline for fit in fits])
        return Design("corners")
    return Design()


def _check_size(workspace: Workspace, stems: "StemTable", listed: PlotList, design: Design, grid: Grid) -> None:
    needed, most = grid.cells_needed(), workspace.value("SELECT _gistools.most_cells()")
    if sum(needed.values()) <= most:
        return
    cause = f"The grid would have {sum(needed.values()):,.0f} cells of {grid.size_m:g} m, and the limit is {most:,}"
    if design.source not in ("stems", "hull"):
        raise OptionError(f"{cause}. Check --{design.source} and its unit, or raise --subplot-size.")
    plot = listed.plots[max(needed, key=needed.__getitem__) - 1]
    stray = stray_stem(workspace, stems, plot.name if listed.column_name else None)
    raise InputError(
        f"{cause}. Farthest from the rest of {plot.label} is {stray}: correct it, leave it out with --extent, "
        "or raise --subplot-size."
    )


def _warn_of_assumptions(workspace: Workspace, stems: "StemTable", layout: Layout, size_m: float) -> None:
    design, plots = layout.design, layout.listed.plots
    if design.is_assumed:
        area_ha = sum(plot.area_m2 or 0 for plot in plots) / 1e4
        workspace.warn(
            f"Without --extent or --boundary, {'each' if len(plots) > 1 else 'the'} plot is assumed to cover all the "
            f"{size_m:g} m subplots in a rectangle around its stems: {area_ha:,.6g} ha in all. Values per hectare "
            "depend "
            "on that area." + " For circular plots, give --plot-radius." * ("distance" in stems.roles),
            AssumptionWarning,
        )
    elif design.source is None:
        workspace.warn(
            f"{stems.table.label} has neither coordinates nor an area, so there are no values per hectare. "
            "Give --plot-area, --plot-radius or --baf."
        )
    elif layout.frame.is_mapped and design.trees_ha:
        workspace.warn(
            "There are no subplots or hectares, because the trees represent different areas, as in nested or prism "
            "plots.",
            AssumptionWarning,
        )
    elif layout.frame.is_mapped and layout.subplots is None:
        cure = "their centres in --plots" if design.radius_m else "--extent or --boundary in place of the area"
        workspace.warn(f"There are no subplots or hectares, because the plots' outlines are unknown. Give {cure}.")
    if design.source and not design.trees_ha and (unknown := [plot.label for plot in plots if plot.area_m2 is None]):
        workspace.warn(
            f"The area of {listing(unknown)} is unknown. A treeless plot counts as zero in values per hectare, and one "
            "with trees is left out of them. --extent, --boundary or --plot-area gives every plot an area."
        )


def _report_mapping_errors(workspace: Workspace, stems: "StemTable", layout: Layout, bounds: list[Box | None]) -> None:
    pairs = [(plot.box, box) for plot, box in zip(layout.listed.plots, bounds, strict=True) if plot.box and box]
    if all(outer.holds(box[:2], 1e-6) and outer.holds(box[2:], 1e-6) for outer, box in pairs):
        return
    beyond = workspace.stacked(
        f"SELECT count(*) AS _n, min(_row, 5) AS _rows FROM ({layout.framed(stems.relation)}) "
        f"WHERE _reason IS NULL AND NOT {layout.is_in_box(literal(0.0))}"
    )
    [(count, rows)] = workspace.rows(f"SELECT sum(_n), list_sort(flatten(list(_rows)))[:5] FROM {beyond}")
    if count:
        workspace.warn(
            f"{count:,} {'stem lies' if count == 1 else 'stems lie'} within 1 m beyond the outer subplots: row "
            f"{listing(rows)}{' and more' * (count > len(rows))}. Each is treated as a mapping error, and counted in "
            "the nearest cell."
        )
