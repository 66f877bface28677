"""A map from plots and a large simulated canopy raster."""

import math
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely

import gistools
from benchmarks.cache import Inputs
from benchmarks.race import BenchmarkError, Case, Contender, Figures, Verdict, peer, printed, product
from benchmarks.targets import memory_under, slowdown

_CRS, _WEST, _NORTH = "EPSG:26917", 600_000, 5_000_000
_N_PLOTS, _BLOCK = 60, 512


def _height_m(east_m: np.ndarray, south_m: np.ndarray) -> np.ndarray:
    return 18 + 8 * np.sin(east_m / 130) * np.cos(south_m / 170)


def _write_canopy(path: Path, side: int) -> None:
    """Heights to the centimetre in cells of 1 m, tiled and compressed as lidar products are."""
    random = np.random.default_rng(1)
    grid = {"width": side, "height": side, "crs": _CRS, "transform": rasterio.Affine(1, 0, _WEST, 0, -1, _NORTH)}
    storage = {"tiled": True, "blockxsize": _BLOCK, "blockysize": _BLOCK, "compress": "deflate", "zlevel": 1}
    with rasterio.open(path, "w", count=1, dtype="float32", nodata=-9999, bigtiff="yes", **grid, **storage) as file:
        for _, window in file.block_windows(1):
            rows, columns = np.ogrid[window.toslices()]
            crowns = 6 * random.random((window.height, window.width), dtype="float32")
            file.write(np.round(_height_m(columns, rows) + crowns, 2).astype("float32"), 1, window=window)


def _write_cruise(path: Path, side: int) -> None:
    random = np.random.default_rng(2)
    east_m, south_m = random.uniform(20, side - 20, (2, _N_PLOTS))
    plots = pd.DataFrame({"plot": range(_N_PLOTS), "easting": _WEST + east_m, "northing": _NORTH - south_m})
    trees = pd.DataFrame({"plot": plots["plot"].repeat(20), "species": "Acer saccharum"})
    trees["dbh_cm"] = 1.3 * _height_m(east_m, south_m).repeat(20) * random.lognormal(0, 0.25, len(trees))
    gistools.stem_carbon(trees, plots=plots, crs=_CRS, plot_radius=11.28).to_file(path)


def _write_stands(path: Path, side: int) -> None:
    extent = shapely.box(_WEST, _NORTH - side, _WEST + side, _NORTH)
    seeds = shapely.multipoints(np.random.default_rng(3).uniform(extent.bounds[:2], extent.bounds[2:], (100, 2)))
    stands = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=extent)), extent)
    gpd.GeoDataFrame(geometry=stands, crs=_CRS).to_file(path)


def upscale(inputs: Inputs) -> Case:
    side = max(round(20_000 * math.sqrt(inputs.scale)), 200)
    canopy = inputs.made(f"canopy_{side}.tif", _write_canopy, side)
    cruise = inputs.made(f"cruise_{side}.gpkg", _write_cruise, side)
    stands = inputs.made(f"stands_{side}.gpkg", _write_stands, side)
    command = product("upscale", cruise, "--predictor", canopy, "--raster", "map.tif", "-o", "forest.gpkg", "--json")

    def check(folders: Mapping[str, Path]) -> None:
        for name in ("gistools", "gistools with 100 stands"):
            mean_m = gistools.open_result(folders[name] / "forest.gpkg").model.area_mean[1]
            if not math.isclose(mean_m, printed(folders["plain read"]), rel_tol=1e-5):
                raise BenchmarkError(f"The raster's mean differs: {mean_m} against {printed(folders['plain read'])}.")

    def judge(figures: Mapping[str, Figures]) -> list[Verdict]:
        with_stands = slowdown({**figures, "gistools": figures["gistools with 100 stands"]}, "plain read", 3)
        with_stands = with_stands._replace(target=f"{with_stands.target}, with 100 stands")
        return [slowdown(figures, "plain read", 3), with_stands, memory_under(figures, 1)]

    return Case(
        f"A canopy raster of {side:,} by {side:,} cells and {_N_PLOTS} plots, to a map and its total",
        [
            Contender("gistools", command, is_slow=True),
            Contender("gistools with 100 stands", [*command, "--zones", stands], is_slow=True),
            Contender("plain read", peer("read_raster", canopy), is_slow=True),
        ],
        check,
        judge,
    )
