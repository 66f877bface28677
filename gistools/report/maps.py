"""Maps, in the colours of the QGIS styles. The panels of a figure share one scale of colour."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import compress
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from gistools.core.units import Units, us_twin
from gistools.report.charts import number_ticks
from gistools.report.content import Figure, Panel, Unavailable
from gistools.report.drawing import GREY, INK
from gistools.report.map_layer import MapLayer, read_map_layer
from gistools.report.source import Source
from gistools.report.wording import plain, rough
from gistools.writers.styles.legends import round_step
from gistools.writers.styles.themes import BLUE_TO_RED, GREENS

# So that one giant tree does not blanch the map, the colours stop short of this share of the values.
_TAIL = 0.02
_NO_VALUE = "#c4c4c4"
_SHADES = 33
_HATCHING: dict[str, Any] = {"facecolors": "none", "edgecolors": "#8a8a8a", "linewidths": 0, "hatch": "////"}


@dataclass(frozen=True)
class Key:
    """What the colours mean. With `above` and `below`, they diverge from zero."""

    label: str
    above: str = ""
    below: str = ""
    colours: tuple[str, ...] = ()


def map_figure(
    source: Source,
    name: str,
    caption: str,
    layer: str,
    titles: Mapping[str, str],
    key: Key,
    backdrop: str | None = None,
    *,
    reach: float | None = None,
    hatched: Mapping[str, str] | None = None,
) -> Figure:
    """A panel for each column of `titles`. `reach` fixes where diverging colours end.

    `hatched` names, for such a column, the column that says which of its polygons to hatch.
    Under `--units us` the values are converted, if the columns end in the unit that the key's label names.
    """
    hatched = hatched or {}
    map_layer = read_map_layer(source, layer, [*titles, *hatched.values()], backdrop)
    is_hatched = {column: map_layer.values.pop(flag) > 0.5 for column, flag in hatched.items()}
    twin = us_twin(next(iter(titles)))
    if twin and math.isclose(factor := source.units.factor(key.label), twin[1]):
        map_layer.values = {column: values * factor for column, values in map_layer.values.items()}
        key, reach = replace(key, label=source.units.label(key.label)), reach and reach * factor
    known = {column: values[np.isfinite(values)] for column, values in map_layer.values.items()}
    everything = np.concatenate(list(known.values()))
    if not len(everything):
        raise Unavailable(f"the {layer.replace('_', ' ')} have no values to map")
    drawing = _Map(map_layer, key, everything, reach, source.units)
    panels = [
        Panel(
            title,
            f"Map of {len(known[column]):,} values of {key.label}, from {rough(known[column].min())} to "
            f"{rough(known[column].max())}, with a median of {rough(np.median(known[column]))}.",
            partial(drawing.draw, map_layer.values[column], is_hatched.get(column)),
            drawing.size_in,
        )
        for column, title in titles.items()
        if len(known[column])
    ]
    has_gaps = any(len(values) < len(map_layer.shapes) for values in known.values())
    return Figure(name, " ".join(filter(None, [caption, map_layer.note, "Grey has no value." * has_gaps])), panels)


class _Map:
    def __init__(self, map_layer: MapLayer, key: Key, values: np.ndarray, reach: float | None, units: Units) -> None:
        self._map_layer, self._key = map_layer, key
        bounds = shapely.total_bounds(np.concatenate([map_layer.shapes, map_layer.backdrop]))
        self._side_m = float(max(bounds[2:] - bounds[:2])) or 10.0
        unit, unit_m = ("km", 1000) if self._side_m > 5000 else ("m", 1)
        self._unit, self._unit_m = units.label(unit), unit_m / units.factor(unit)
        self._origin = np.zeros(2) if map_layer.is_local else bounds[:2]
        # A line of points still gets a map with some breadth.
        spare = np.maximum(0.25 * self._side_m - (bounds[2:] - bounds[:2]), 0) / 2 + 0.03 * self._side_m
        self._low, self._high = self._placed(bounds[:2] - spare), self._placed(bounds[2:] + spare)
        width, height = self._high - self._low
        self.size_in = (4.2, 1.75 + min(3.5 * height / width, 3.7))
        self._is_dots = bool((shapely.get_dimensions(map_layer.shapes) < 2).any())

        tail = _TAIL if len(map_layer.shapes) > 100 else 0
        if key.above:
            high = reach or float(np.quantile(np.abs(values), 1 - tail)) or float(np.abs(values).max())
            low, high = (-high, high) if high > 1e-9 else (-1, 1)
        else:
            low, high = np.quantile(values, [tail, 1 - tail]).tolist()
            low, high = (low, high) if high - low > 1e-9 * abs(high) else (min(low, 0), max(high, 0) or 1)
        self._range = low, high
        self._extend = ("neither", "min", "max", "both")[int(values.min() < low) + 2 * int(values.max() > high)]
        colours = key.colours or (BLUE_TO_RED if key.above else GREENS)
        self._colours = LinearSegmentedColormap.from_list("map", colours, _SHADES).with_extremes(bad=_NO_VALUE)

    def _placed(self, xy_m: np.ndarray) -> np.ndarray:
        return (xy_m - self._origin) / self._unit_m

    def _outlines(self, shapes: np.ndarray) -> list[Path]:
        """One path a shape, with its holes wound the other way."""
        oriented = shapely.orient_polygons(shapely.simplify(shapes, self._side_m / 3000))
        parts, owners = shapely.get_parts(oriented, return_index=True)
        rings, part_of = shapely.get_rings(parts, return_index=True)
        paths: list[list[Path]] = [[] for _ in shapes]
        for ring, owner in zip(rings, owners[part_of], strict=True):
            paths[owner].append(Path(self._placed(shapely.get_coordinates(ring)), closed=True))
        return [Path.make_compound_path(*own) for own in paths]

    @cached_property
    def _paths(self) -> list[Path]:
        return self._outlines(self._map_layer.shapes)

    def draw(self, values: np.ndarray, is_hatched: np.ndarray | None, axes: Axes) -> None:
        map_layer, n = self._map_layer, len(values)
        if len(map_layer.backdrop):
            outlines = self._outlines(map_layer.backdrop)
            axes.add_collection(PathCollection(outlines, facecolors="#fbfaf4", edgecolors=GREY, linewidths=0.5))
        marks: Collection
        if self._is_dots:
            x, y = self._placed(shapely.get_coordinates(shapely.centroid(map_layer.shapes))).T
            size = float(np.clip(6000 / n, 4, 70))
            marks = axes.scatter(x, y, size, values, edgecolors=GREY, linewidths=0.25, plotnonfinite=True)
        else:
            marks = PathCollection(self._paths, edgecolors="#9aa39e", linewidths=0.4 if n < 150 else 0.12)
            marks.set_array(np.ma.masked_invalid(values))
            axes.add_collection(marks)
            if is_hatched is not None and is_hatched.any():
                paths = list(compress(self._paths, is_hatched))
                axes.add_collection(PathCollection(paths, **_HATCHING))
        marks.set(cmap=self._colours, norm=Normalize(*self._range), rasterized=n > 1500)
        for name, top_left in map_layer.labels.items():
            x, y = self._placed(np.array(top_left))
            axes.annotate(name[:14], (x, y), (0, 2), textcoords="offset points", fontsize=7)
        self._frame(axes)
        self._legend(axes, marks)

    def _frame(self, axes: Axes) -> None:
        side = self._side_m / self._unit_m
        # Room for the scale bar below, and for plots' names above.
        below, above = np.array([0, 0.09 * side]), np.array([0, 0.04 * side * bool(self._map_layer.labels)])
        axes.update_datalim([self._low - below, self._high + above])
        axes.margins(0)
        axes.autoscale_view()
        axes.set_aspect("equal", adjustable="datalim")
        if self._map_layer.labels:
            axes.set_axis_off()
        across, up = ("x", "y") if self._map_layer.is_local else ("East", "North")
        axes.set(xlabel=f"{across} ({self._unit})", ylabel=f"{up} ({self._unit})")
        number_ticks(axes.xaxis)
        number_ticks(axes.yaxis)
        length = round_step(side / 5)
        label = f"{plain(length)} {self._unit}"
        axes.add_artist(
            AnchoredSizeBar(
                axes.transData,
                length,
                label,
                "lower right",
                pad=0.2,
                color=INK,
                frameon=False,
                size_vertical=side / 150,
                label_top=True,
            )
        )

    def _legend(self, axes: Axes, marks: Collection) -> None:
        key = self._key
        bar = axes.figure.colorbar(marks, ax=axes, location="bottom", aspect=32, pad=0.03, extend=self._extend)
        bar.outline.set_linewidth(0.3)
        number_ticks(bar.ax.xaxis)
        bar.locator = MaxNLocator(6, steps=[1, 2, 5, 10], symmetric=bool(key.above))
        bar.set_label(textwrap.fill(key.label, 52))
        for words, x, side in ((key.below, 0, "left"), (key.above, 1, "right")) if key.above else ():
            bar.ax.annotate(words, (x, 1), (0, 3), "axes fraction", "offset points", ha=side, fontsize=7.5)
