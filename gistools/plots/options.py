"""The options that say where the plots are, how large they are, and how they are divided."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from gistools.core.errors import OptionError
from gistools.core.options import Options, flag, items, not_negative, number, numbers, option, positive

# Each of these gives the plots' area, so only one can hold.
_AREA_OPTIONS = ("extent", "boundary", "plot_area", "plot_radius", "baf")


def _extent(value: Any) -> tuple[float, ...]:
    xmin, ymin, xmax, ymax = parsed = numbers(4)(value)
    if xmin >= xmax or ymin >= ymax:
        raise ValueError("it as XMIN,YMIN,XMAX,YMAX, with each maximum above its minimum")
    return parsed


class Circle(NamedTuple):
    radius_m: float
    min_dbh_cm: float

    def spelled(self) -> str:
        return f"{self.radius_m}@{self.min_dbh_cm}" if self.min_dbh_cm else f"{self.radius_m}"


def _radii(value: Any) -> tuple[Circle, ...]:
    """Nested circles, smallest first.

    >>> [circle.spelled() for circle in _radii("20@20,13")]
    ['13.0', '20.0@20.0']
    """
    circles = []
    try:
        for item in items(value):
            radius, *rest = item.split("@") if isinstance(item, str) else items(item)
            [min_dbh] = rest or [0]
            circles.append(Circle(positive(radius), not_negative(min_dbh)))
    except ValueError:
        circles = []
    if not circles:
        raise ValueError("a radius in m, or nested radii with the diameter in cm at which each begins: 13,20@20")
    circles.sort(key=lambda circle: circle[1])
    radii, diameters = zip(*circles, strict=True)
    if len(set(diameters)) < len(circles) or list(radii) != sorted(set(radii)):
        raise ValueError("each larger radius a larger diameter at which it begins: 13,20@20")
    return tuple(circles)


def _crs(value: Any) -> str:
    if hasattr(value, "to_wkt"):
        return str(value.to_string())
    text = str(value).strip()
    if not text:
        raise ValueError("a CRS such as EPSG:26917")
    return f"EPSG:{text}" if text.isdigit() else text


def _boundary(value: Any) -> Any:
    return "hull" if isinstance(value, str) and value.strip().lower() == "hull" else value


@dataclass(frozen=True, kw_only=True)
class PlotOptions(Options):
    title = "Plot, cells and place"

    extent: tuple[float, float, float, float] | None = option(
        None, "XMIN,YMIN,XMAX,YMAX", "The plot's rectangle, in the stems' own coordinates.", _extent
    )
    boundary: Any = option(
        None, "FILE|hull", "The plot's outline: polygons (by plot, with a plot column), or the stems' hull.", _boundary
    )
    plot_area: float | None = option(None, "M2", "The area of each plot, in square metres.", positive)
    plot_radius: tuple[tuple[float, float], ...] | None = option(
        None,
        "M[@MIN_DBH],...",
        "The radius of circular plots; 13,20@20 means 13 m, but 20 m for stems of 20 cm and over.",
        _radii,
    )
    baf: float | None = option(None, "M2_HA", "The basal area factor of a prism cruise, in m2/ha.", positive)
    plots: Any = option(
        None, "FILE", "A list of all plots, including treeless ones: plot, centre, stratum and stratum area."
    )
    stands: Any = option(
        None, "FILE", "Polygons to sum a cruise to. Each stand has its own area, and the mean of the plots in it."
    )
    subplot_size: float = option(20.0, "M", "The side of a subplot, in metres.", positive)
    subplots: Any = option(None, "FILE", "Your own polygons, in place of the subplot grid.")
    grid_origin: tuple[float, float] | None = option(
        None, "X,Y", "A corner of the grid, in the stems' own coordinates.", numbers(2)
    )
    crs: str | None = option(None, "CRS", "The CRS of x and y; with --origin or --corners, the CRS of those.", _crs)
    origin: tuple[float, float] | None = option(
        None, "X,Y", "Where the local point 0,0 lies in --crs: easting or longitude first.", numbers(2)
    )
    azimuth: float | None = option(
        None, "DEG", "The direction of the local y axis, clockwise from the north of --crs.", number
    )
    corners: Any = option(None, "FILE", "Surveyed points that place the plot: x, y with easting, northing or lon, lat.")

    def __post_init__(self) -> None:
        super().__post_init__()
        areas = [flag(name) for name in _AREA_OPTIONS if getattr(self, name) is not None]
        if len(areas) > 1:
            raise OptionError(f"{' and '.join(areas)} each give the plot's area. Keep one of them.")
        if self.corners is not None and (self.origin is not None or self.azimuth is not None):
            raise OptionError("--corners places the plot by itself. Leave out --origin and --azimuth, or --corners.")
        if self.origin is not None and self.crs is None:
            raise OptionError("--origin needs --crs, the CRS that its two numbers are in.")
        if self.azimuth is not None and self.origin is None and self.plots is None:
            raise OptionError("--azimuth turns the plot about its origin. Give --origin and --crs too.")
        if self.azimuth is not None and abs(self.azimuth) > 360:
            raise OptionError(f"--azimuth cannot be {self.azimuth:g}. Give degrees between -360 and 360.")
