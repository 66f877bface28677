"""What a CRS is, and points from one CRS to another."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from gistools.core.errors import InputError, OptionError
from gistools.core.quoting import literal
from gistools.plots.plot import Box, Point


@cache
def parse_crs(crs: str) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        parsed = CRS.from_user_input(crs)
    except CRSError:
        raise OptionError(f"The CRS {crs[:80]!r} is not known. Give --crs as a code such as EPSG:26917.") from None
    return parsed.to_2d() if len(parsed.axis_info) > 2 else parsed


def is_on_earth(crs: str | None) -> bool:
    """Some formats give local coordinates a CRS that says only that."""
    return crs is not None and (parse_crs(crs).is_geographic or parse_crs(crs).is_projected)


def is_degrees(crs: str) -> bool:
    return bool(parse_crs(crs).is_geographic)


def same_crs(one: str, other: str) -> bool:
    return one == other or bool(parse_crs(one).equals(parse_crs(other), ignore_axis_order=True))


def crs_name(crs: str) -> str:
    return crs if len(crs) < 30 else str(parse_crs(crs).name)


def unit_m(crs: str) -> float:
    return float(parse_crs(crs).axis_info[0].unit_conversion_factor)


def could_be_degrees(box: Box) -> bool:
    return -180 <= box.xmin <= box.xmax <= 360 and -90 <= box.ymin <= box.ymax <= 90


@cache
def _transformer(source: str, target: str) -> Callable[[Any, Any], tuple[Any, Any]]:
    from pyproj import Transformer

    if _is_plate_carree(source) or _is_plate_carree(target):
        # Since version 9.8, PROJ draws it on the ellipsoid. DuckDB, which places the stems, draws it on a sphere.
        return partial(_transform_in_duckdb, source, target)
    return Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True).transform


def _is_plate_carree(crs: str) -> bool:
    parsed = parse_crs(crs)
    projection = (parsed.source_crs if parsed.is_bound else parsed).coordinate_operation
    return projection is not None and projection.method_name.startswith("Equidistant Cylindrical")


def _transform_in_duckdb(source: str, target: str, x: Any, y: Any) -> tuple[Any, Any]:
    import numpy as np

    definitions = ", ".join(literal(parse_crs(crs).to_wkt()) for crs in (source, target))
    with _spatial_database().cursor() as db:
        moved = db.execute(
            f"SELECT ST_X(_moved), ST_Y(_moved) FROM (SELECT ST_Transform(ST_Point(_x, _y), {definitions}, true) "
            "AS _moved FROM (SELECT unnest(?::DOUBLE[]) AS _x, unnest(?::DOUBLE[]) AS _y))",
            [np.ravel(axis).tolist() for axis in (x, y)],
        ).fetchall()
    east, north = np.array(moved, dtype=float).reshape(-1, 2).T
    return (east, north) if np.ndim(x) else (float(east[0]), float(north[0]))


@cache
def _spatial_database() -> Any:
    from gistools.core.database import open_database

    return open_database()


def transform(source: str, target: str, x: Any, y: Any) -> tuple[Any, Any]:
    return (x, y) if source == target else _transformer(source, target)(x, y)


def to_degrees(crs: str, points: Sequence[Point]) -> list[Point]:
    geodetic = parse_crs(crs).geodetic_crs.to_wkt()
    degrees = list(zip(*transform(crs, geodetic, *zip(*points, strict=True)), strict=True))
    for (x, y), (longitude, latitude) in zip(points, degrees, strict=True):
        if not (abs(longitude) <= 360 and abs(latitude) < 90):
            raise InputError(
                f"The point {x:.10g}, {y:.10g} is nowhere on the earth in {crs_name(crs)}. "
                "Check the CRS, and that the easting or longitude comes first."
            )
    return degrees
