"""--stands: polygons as the strata of a cruise. Each has its own area, and the plots that lie in it."""

from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from gistools.core.errors import AssumptionWarning, InputError, OptionError, listing
from gistools.core.workspace import Workspace
from gistools.plots.areas import with_areas
from gistools.plots.crs import could_be_degrees, crs_name, transform
from gistools.plots.frame import Frame
from gistools.plots.outlines import Shapes, only_polygons, read_shapes
from gistools.plots.plot import Plot, Point, store_shapes
from gistools.plots.plot_list import PlotList, loosely
from gistools.plots.points import named

# The columns that name a stand, the best first.
_NAMES = ("stand", "stand(id|name|no|number|code)", "(stratum|strata|strate)(id|name)?", "name|label")
# An overlap below this share of the area is the rounding of shared edges.
_SLIVER = 1e-6


def take_stands(workspace: Workspace, source: Any, frame: Frame, listed: PlotList, column_name: str | None) -> None:
    """Set each plot's stratum, and the strata's areas and shapes. `column_name` is that of the stems' stratum."""
    if len(listed.plots) < 2:
        raise OptionError("--stands needs several sample plots. To sum one stem map to polygons, give --subplots.")
    shapes = read_shapes(workspace, source, "stands")
    label, plots = shapes.table.label, listed.plots
    if shapes.crs is None and could_be_degrees(shapes.bounds) and shapes.bounds.span < 1:
        raise InputError(f"{label} has no CRS, and its coordinates look like degrees. Give it its CRS.")
    names, polygons = _stands(workspace, shapes, column_name)
    # Plots that each have their own coordinates would all lie at 0,0.
    share_a_map = bool(frame.plane or frame.is_shared or listed.centres)
    centres = [_centre(frame, plot) if share_a_map else None for plot in plots]
    unplaced = [plot.label for plot, centre in zip(plots, centres, strict=True) if centre is None]
    if listed.strata_ha and (unplaced or (shapes.crs and not frame.plane)):
        crs, found = shapes.crs, _by_name(label, names, plots)
    elif unplaced:
        raise InputError(
            f"There is no position for {listing(unplaced, 5)}, so the stand in {label} is not known. Give each plot's "
            "centre in --plots, or name the field that has its stand with --column stratum=NAME."
        )
    else:
        crs = _crs_of(workspace, shapes, frame)
        found = _by_place(workspace, label, names, polygons, _moved(centres, frame.plane, crs), plots)
    for plot, name in zip(plots, found, strict=True):
        plot.stratum = name
    numbers = np.arange(len(names))
    measured = with_areas(workspace, polygons, crs, _number=numbers)
    areas_ha = [ha for (ha,) in workspace.rows(f"SELECT _area_m2 / 1e4 FROM {measured} ORDER BY _number")]
    sampled = set(found)
    if bare := [name for name in names if name not in sampled]:
        workspace.warn(f"Stand {listing(bare)} of {label} holds no plot, so it has no values and is in no total.")
    if any(listed.strata_ha.values()):
        workspace.warn(f"The stands' areas are those of {label}, not those in --plots.", AssumptionWarning)
    listed.strata_ha = {name: ha for name, ha in zip(names, areas_ha, strict=True) if name in sampled}
    listed.stands = store_shapes(workspace, polygons, _number=numbers, _stand=names, _area_ha=areas_ha)
    listed.stands_crs = crs


def _stands(workspace: Workspace, shapes: Shapes, column_name: str | None) -> tuple[list[str], Any]:
    """Each stand's name and polygon. Polygons of one name are one stand."""
    parts = defaultdict(list)
    for name, polygon in zip(_names(workspace, shapes, column_name), _apart(workspace, shapes), strict=True):
        if not polygon.is_empty:
            parts[name].append(polygon)
    if split := [name for name, polygons in parts.items() if len(polygons) > 1]:
        workspace.warn(
            f"Several polygons of {shapes.table.label} are named {listing(split, 5)}. Those of one name are one stand.",
            AssumptionWarning,
        )
    return list(parts), np.array([shapely.union_all(polygons) for polygons in parts.values()])


def _names(workspace: Workspace, shapes: Shapes, column_name: str | None) -> list[str]:
    """From a column that is named for it, else from the first whose values tell the polygons apart."""
    table = shapes.table

    def values(column: Any) -> list[str | None]:
        return [name for (name,) in workspace.rows(f"SELECT {table.text(column)} FROM {table.relation} ORDER BY _row")]

    same = table.find(column_name) if column_name else None
    if column := same or next(filter(None, (named(table, pattern) for pattern in _NAMES)), None):
        return [name or f"row {row}" for name, row in zip(values(column), shapes.rows, strict=True)]
    for column in table.columns:
        names = [name for name in values(column) if name and "." not in name]  # an area is no name
        if len(set(names)) == table.n_rows:
            return names
    return [f"row {row}" for row in shapes.rows]


def _apart(workspace: Workspace, shapes: Shapes) -> Any:
    """Ground that two polygons share would count twice, so it stays only in the first."""
    given, polygons = shapes.polygons, shapes.polygons.copy()
    for later, earlier in shapely.STRtree(given).query(given, "intersects").T:
        if earlier < later and not given[earlier].touches(given[later]):
            polygons[later] = polygons[later].difference(given[earlier])
    if (share := 1 - shapely.area(polygons).sum() / shapely.area(given).sum()) > _SLIVER:
        workspace.warn(
            f"Polygons of {shapes.table.label} overlap, by {100 * share:.2g}% of their area. That ground and its plots "
            "count only in the first."
        )
    return only_polygons(polygons)


def _centre(frame: Frame, plot: Plot) -> Point | None:
    """In the frame's plane. A plot with no stated centre lies in the middle of its trees."""
    at = plot.centre
    if at is None and plot.file_bounds:
        at = frame.from_file(plot, *plot.file_bounds.middle)
    if at is None:
        return None
    a, b, d, e, xoff, yoff = plot.to_plane
    return a * at[0] + b * at[1] + xoff, d * at[0] + e * at[1] + yoff


def _crs_of(workspace: Workspace, shapes: Shapes, frame: Frame) -> str | None:
    label = shapes.table.label
    if shapes.crs and not frame.plane:
        raise OptionError(f"{label} is in {crs_name(shapes.crs)}, but the plots are not on the map. Give their --crs.")
    if frame.crs and not shapes.crs:
        workspace.warn(f"{label} has no CRS, so that of the plots is taken: {crs_name(frame.crs)}.", AssumptionWarning)
        return frame.crs
    return shapes.crs


def _moved(centres: list[Any], plane: str | None, crs: str | None) -> Any:
    x, y = np.array(centres).T
    return shapely.points(*(transform(plane, crs, x, y) if plane and crs else (x, y)))


def _by_place(
    workspace: Workspace, label: str, names: list[str], polygons: Any, centres: Any, plots: list[Plot]
) -> list[str | None]:
    """A plot on a shared edge is in the first stand."""
    found: list[str | None] = [None] * len(plots)
    for plot_number, number in sorted(shapely.STRtree(polygons).query(centres, "intersects").T.tolist(), reverse=True):
        found[plot_number] = names[number]
    pairs = list(zip(plots, found, strict=True))
    if not any(found):
        raise InputError(f"No plot lies in a polygon of {label}. Check the CRS of each.")
    if outside := [str(plot.name) for plot, name in pairs if name is None]:
        workspace.warn(f"Plot {listing(outside)} lies in no polygon of {label}, so it counts in no stand.")
    if moved := [str(p.name) for p, name in pairs if name and p.stratum and loosely(p.stratum) != loosely(name)]:
        workspace.warn(
            f"Plot {listing(moved)} is listed in one stratum, but lies in a stand of another name in {label}. "
            "Its position decides.",
            AssumptionWarning,
        )
    return found


def _by_name(label: str, names: list[str], plots: list[Plot]) -> list[str | None]:
    spellings = {loosely(name): name for name in names} | {name: name for name in names}
    listed = [plot.stratum or "" for plot in plots]
    found = [spellings.get(name) or spellings.get(loosely(name)) for name in listed]
    if unknown := dict.fromkeys(name for name, stand in zip(listed, found, strict=True) if stand is None):
        raise InputError(
            f"Stand {listing(unknown, 5)} has plots but is not in {label}, which has {listing(names, 5)}. Name the "
            "polygons in a column stand, spelled alike, or give each plot's centre on the map in --plots."
        )
    return found
