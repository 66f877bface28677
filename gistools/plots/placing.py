"""Settle what the stems' coordinates are, and where each plot lies on the earth."""

import math
from typing import TYPE_CHECKING

from gistools.core.errors import AssumptionWarning, InputError, OptionError
from gistools.core.workspace import Workspace
from gistools.plots.areas import metres_per_unit, plane_for
from gistools.plots.crs import could_be_degrees, crs_name, is_degrees, is_on_earth, same_crs, transform, unit_m
from gistools.plots.frame import LOCAL_REACH_M, Frame
from gistools.plots.options import PlotOptions
from gistools.plots.plot import Affine, Box, Plot, Point
from gistools.plots.plot_list import PlotList
from gistools.plots.strays import stray_stem

if TYPE_CHECKING:
    from gistools.plots.outlines import Shapes
    from gistools.stemtable.stems import StemTable


def place(
    workspace: Workspace, stems: "StemTable", options: PlotOptions, listed: PlotList, shapes: "list[Shapes]"
) -> Frame:
    """Set each plot's `scale`, `to_plane` and `centre`. --corners is fitted afterwards."""
    boxes = [plot.file_bounds for plot in listed.plots if plot.file_bounds]
    bounds = Box.around(boxes) if boxes else None
    is_polar = bounds is None and {"distance", "azimuth"} <= set(stems.roles)
    has_xy = not is_polar and (bounds is not None or stems.table.has_geometry or {"x", "y"} <= set(stems.roles))
    frame = Frame(has_xy=has_xy, is_polar=is_polar)
    if options.crs and not is_on_earth(options.crs):
        raise OptionError(f"--crs {options.crs} is not the CRS of a map. Give a projected or a geographic one.")
    if has_xy:
        frame.file_crs = _file_crs(stems, options, listed, bounds) or _borrowed_crs(workspace, options, shapes, bounds)
    if frame.file_crs and bounds:
        _check_against_crs(workspace, stems, frame.file_crs, bounds)
        _set_on_map(workspace, frame, listed, Box(*options.extent) if options.extent else bounds, options)
        return frame
    frame.file_crs, unit = None, stems.xy_unit_m or 1.0
    if bounds and stems.xy_unit_m is None and not (options.extent and Box(*options.extent).span > 1):
        _check_not_degrees(workspace, stems, boxes)
    for plot in listed.plots:
        plot.scale = (unit, unit)
    frame.is_shared = bounds is not None and not bounds.holds((0, 0), LOCAL_REACH_M / unit)
    if options.origin:
        _set_down(
            workspace, frame, listed.plots, options.crs, [options.origin] * len(listed.plots), (0, 0), options.azimuth
        )
        if options.azimuth is None:
            workspace.warn("Without --azimuth, the plot's y axis is taken to point north.", AssumptionWarning)
        if len(listed.plots) > 1:
            workspace.warn(
                f"--origin places all {len(listed.plots):,} plots from one point. If each has its own coordinates, "
                "place them with --corners or the centres in --plots.",
                AssumptionWarning,
            )
    elif listed.centres and options.corners is None:
        _set_at_centres(workspace, frame, listed, options)
    elif options.azimuth is not None:
        raise OptionError("--azimuth turns the plots about their centres, but --plots gives none.")
    elif options.crs and options.corners is None:
        if is_polar:
            raise OptionError("--crs cannot place stems by distance and azimuth. Add --origin, or centres in --plots.")
        frame.crs = frame.plane = options.crs
    if bounds and frame.crs is None and options.corners is None and _looks_projected(bounds):
        workspace.warn(
            f"The coordinates in {stems.table.label}, such as {bounds.xmin:.0f}, {bounds.ymin:.0f}, look projected, "
            "like UTM coordinates. They have no CRS, so the result cannot be put on a map. Give --crs.",
            AssumptionWarning,
        )
    return frame


def _looks_projected(bounds: Box) -> bool:
    """Local grids often begin at 1,000 or 10,000, and seldom beyond."""
    return not bounds.holds((0, 0), 10 * LOCAL_REACH_M)


def _file_crs(stems: "StemTable", options: PlotOptions, listed: PlotList, bounds: Box | None) -> str | None:
    own = stems.crs if is_on_earth(stems.crs) else None
    is_told = bool(options.crs or options.corners is not None or stems.xy_unit_m)
    if own and is_told and bounds and is_degrees(own) and not could_be_degrees(bounds):
        # GeoJSON is read as degrees, whatever it holds.
        own = None if stems.table.has_geometry else own
    if own and stems.table.crs is None and options.crs and is_degrees(options.crs):
        # Columns named lon and lat do not tell their datum.
        own = options.crs
    if own is None:
        if options.origin or options.corners is not None:
            return None
        if listed.centres and bounds:
            crs = options.crs or listed.centres_crs
            return crs if crs and _lie_at_centres(listed, crs) else None
        return options.crs
    label, name = stems.table.label, crs_name(own)
    if options.origin or options.corners is not None or options.azimuth is not None:
        raise OptionError(f"{label} is already on the map, in {name}. Leave out --origin, --azimuth and --corners.")
    if options.crs and not same_crs(own, options.crs):
        raise OptionError(f"{label} is in {name}, but --crs says {crs_name(options.crs)}. Leave out --crs.")
    return own


def _lie_at_centres(listed: PlotList, crs: str) -> bool:
    """Whether the stems' coordinates are those of the map, and not measured from the centres."""
    reach = 0.05 if is_degrees(crs) else LOCAL_REACH_M
    return any(
        plot.file_bounds
        and plot.file_bounds.holds(transform(listed.centres_crs or crs, crs, *centre), reach)
        and plot.file_bounds.span < (1 if is_degrees(crs) else math.inf)
        for plot, centre in zip(listed.plots, listed.centres or [], strict=True)
    )


def _borrowed_crs(workspace: Workspace, options: PlotOptions, shapes: "list[Shapes]", bounds: Box | None) -> str | None:
    if bounds is None or options.crs or options.corners is not None:
        return None
    for layer in shapes:
        if layer.crs and layer.overlaps(bounds) and not (is_degrees(layer.crs) and bounds.span > 3):
            workspace.warn(
                f"The stems have no CRS and are taken to be in that of {layer.table.label}, "
                f"{crs_name(layer.crs)}. --crs states it.",
                AssumptionWarning,
            )
            return layer.crs
    return None


def _check_against_crs(workspace: Workspace, stems: "StemTable", crs: str, bounds: Box) -> None:
    label, name = stems.table.label, crs_name(crs)
    if is_degrees(crs):
        if not could_be_degrees(bounds):
            raise InputError(
                f"{label} is read as degrees ({name}), but {stray_stem(workspace, stems)} cannot be longitude and "
                "latitude. Correct it, or give the right --crs; for local coordinates, --xy-unit."
            )
        if stems.xy_unit_m:
            raise OptionError(f"{label} is in degrees ({name}), which have no length. Leave out --xy-unit.")
        return
    if stems.xy_unit_m and abs(stems.xy_unit_m / unit_m(crs) - 1) > 1e-4:
        raise OptionError(
            f"The unit of x and y in {label} is not that of {name}. Check --xy-unit and --crs; "
            "local coordinates also need --origin."
        )
    if _looks_like_degrees([bounds]):
        raise InputError(f"The coordinates in {label} look like degrees, not {name}. Give --crs EPSG:4326.")
    if bounds.holds((0, 0), 1000) and bounds.span < LOCAL_REACH_M:
        workspace.warn(
            f"The coordinates in {label} are taken to be in {name}, but look local. --origin places a local plot.",
            AssumptionWarning,
        )


def _looks_like_degrees(boxes: list[Box]) -> bool:
    """No plot is a few centimetres wide."""
    return could_be_degrees(Box.around(boxes)) and 0 < max(box.span for box in boxes) < 0.05


def _check_not_degrees(workspace: Workspace, stems: "StemTable", boxes: list[Box]) -> None:
    bounds = Box.around(boxes)
    seen = f"The coordinates in {stems.table.label}, such as {bounds.xmin:.8g}, {bounds.ymin:.8g}, look like degrees"
    cure = "Give --crs EPSG:4326 if they are, or --xy-unit m if they are not."
    if _looks_like_degrees(boxes):
        raise InputError(f"{seen}. {cure}")
    # Metres are not measured to a tenth of a millimetre.
    is_fine = any(abs(value - round(value, 3)) > 1e-9 for value in bounds)
    widest = max(box.span for box in boxes)
    is_small = widest < 10 if is_fine else 0 < widest < 1
    if could_be_degrees(bounds) and is_small and not bounds.holds((0, 0), bounds.span):
        workspace.warn(f"{seen}, but are taken as metres. {cure}", AssumptionWarning)


def _set_on_map(workspace: Workspace, frame: Frame, listed: PlotList, bounds: Box, options: PlotOptions) -> None:
    crs = frame.file_crs
    assert crs
    frame.crs, frame.plane, frame.is_shared = crs, plane_for(workspace, crs, bounds.middle), True
    centres = [transform(listed.centres_crs or crs, crs, *centre) for centre in listed.centres or []]
    anchors = centres or [(bounds if options.extent else plot.file_bounds or bounds).middle for plot in listed.plots]
    scales = metres_per_unit(workspace, crs, frame.plane, anchors)
    for plot, anchor, scale in zip(listed.plots, anchors, scales, strict=True):
        plot.scale, plot.to_plane = scale, Affine(a=1 / scale[0], e=1 / scale[1])
        plot.centre = frame.from_file(plot, *anchor) if centres else None


def _set_at_centres(workspace: Workspace, frame: Frame, listed: PlotList, options: PlotOptions) -> None:
    assert listed.centres
    unit = listed.plots[0].scale[0]
    centres = [(x * unit, y * unit) for x, y in listed.centres]
    boxes = [plot.file_bounds for plot in listed.plots]
    crs = listed.centres_crs
    is_at_centres = all(box.holds(at, box.span + 1) for box, at in zip(boxes, listed.centres, strict=True) if box)
    if frame.is_shared and crs:
        raise InputError("The stems' coordinates are those of a map, but not near the centres in --plots. Check --crs.")
    if crs is None and frame.has_xy and (frame.is_shared or is_at_centres):
        frame.is_shared = True
        for plot, centre in zip(listed.plots, centres, strict=True):
            plot.centre = centre
        return
    spread = Box.around((*centre, *centre) for centre in listed.centres)
    if crs is None and could_be_degrees(spread) and 0 < spread.span < 1:
        raise InputError("The centres in --plots look like degrees. Name their columns lon and lat, or give --crs.")
    anchor = frame.box_from_file(listed.plots[0], Box(*options.extent)).middle if options.extent else (0.0, 0.0)
    if frame.has_xy and not options.extent:
        workspace.warn("Each centre in --plots is taken to be the point 0,0 of its plot's x and y.", AssumptionWarning)
    _set_down(workspace, frame, listed.plots, crs, listed.centres if crs else centres, anchor, options.azimuth)
    frame.crs = options.crs or crs
    for plot in listed.plots:
        plot.centre = anchor


def _set_down(
    workspace: Workspace,
    frame: Frame,
    plots: list[Plot],
    crs: str | None,
    places: list[Point],
    anchor: Point,
    azimuth: float | None,
) -> None:
    """Put the point `anchor` of each frame at its place in the CRS."""
    scales = [(1.0, 1.0)] * len(places)
    if crs:
        frame.crs, frame.plane = crs, plane_for(workspace, crs, places[0])
        scales = metres_per_unit(workspace, crs, frame.plane, places)
        places = [transform(crs, frame.plane, *point) for point in places]
    for plot, point, scale in zip(plots, places, scales, strict=True):
        plot.to_plane = turned(anchor, point, azimuth or 0.0, scale)


def turned(anchor: Point, place: Point, azimuth_deg: float, scale: Point) -> Affine:
    """The map from a frame to a plane that takes `anchor` to `place`, with the y axis at this azimuth."""
    cos, sin = math.cos(math.radians(azimuth_deg)), math.sin(math.radians(azimuth_deg))
    a, b, d, e = cos / scale[0], sin / scale[0], -sin / scale[1], cos / scale[1]
    return Affine(a, b, d, e, place[0] - a * anchor[0] - b * anchor[1], place[1] - d * anchor[0] - e * anchor[1])
