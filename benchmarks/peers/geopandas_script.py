"""Stems to cells or polygons in vectorised GeoPandas, with no checks.

python geopandas_script.py join|index STEMS COEFFICIENTS XMIN,YMIN,XMAX,YMAX FOLDER
python geopandas_script.py polygons STEMS COEFFICIENTS POLYGONS FOLDER

`join` finds a stem's subplot by a spatial join. `index` computes it from the coordinates, and so makes no points.
"""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

CRS = "EPSG:32618"
LEVELS = ("species", "biome", "division", "ipcc", "half")


def tree_values(stems: pd.DataFrame, coefficients: pd.DataFrame) -> pd.DataFrame:
    position, dbh_cm = coefficients.index.get_indexer(stems.species), stems.dbh_cm.to_numpy()

    def of(column: str) -> np.ndarray:
        return coefficients[column].to_numpy()[position]

    woody = sum(of(f"{part}_a") * dbh_cm ** of(f"{part}_b") for part in ("wood", "bark", "branch"))
    foliage, is_softwood, fraction = of("foliage_a") * dbh_cm ** of("foliage_b"), of("is_softwood"), of("fraction")
    root = (woody + foliage) * np.exp(np.where(is_softwood, -1.5619 + 0.6614 / dbh_cm, -1.6911 + 0.816 / dbh_cm))
    masses = {"woody": woody, "small": woody * (dbh_cm < 10), "softwood": woody * is_softwood}
    carbon = {"c_species": woody * fraction, "c_foliage": foliage * fraction, "c_root": root * fraction}
    return pd.DataFrame({"n": 1, "squares": dbh_cm**2, "foliage": foliage, "root": root, **masses, **carbon})


def joined(stems: pd.DataFrame, polygons: gpd.GeoDataFrame, on_edge: str) -> pd.Series:
    """Each stem's polygon. One on an edge takes the `min` or the `max` of those that share it."""
    points = gpd.GeoDataFrame(geometry=gpd.points_from_xy(stems.x, stems.y), crs=CRS)
    return points.sjoin(polygons[["geometry"]]).index_right.groupby(level=0).agg(on_edge)


def grid(extent: list[int], size: int) -> gpd.GeoDataFrame:
    west, south, east, north = extent
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(west, east, size), np.arange(south, north, size)))
    return gpd.GeoDataFrame(geometry=shapely.box(x, y, x + size, y + size), crs=CRS)


def write(name: str, cells: gpd.GeoDataFrame, sums: pd.DataFrame, folder: str) -> None:
    sums = sums.reindex(cells.index, fill_value=0)
    # gistools rounds areas so, and in the smallest polygons that passes the tolerance of the comparison.
    area_m2 = cells.area.round(7)
    hardwood, per_ha = sums.woody - sums.softwood, 1e4 / area_m2
    kg = {
        "woody": sums.woody,
        "c_species": sums.c_species,
        "c_biome": 0.465 * hardwood + 0.501 * sums.softwood,
        "c_division": 0.468 * hardwood + 0.485 * sums.softwood,
        "c_ipcc": 0.47 * sums.woody,
        "c_half": 0.5 * sums.woody,
        "c_root": sums.c_root,
        "c_total": sums.c_species + sums.c_foliage + sums.c_root,
    }
    kg |= {f"diff_{level}": sums.c_species - kg[f"c_{level}"] for level in LEVELS[1:]}
    cells.assign(
        **{f"{name}_id": cells.index + 1},
        area_m2=area_m2,
        coverage=1.0,
        n_trees=sums.n,
        trees_ha=sums.n * per_ha,
        basal_area_m2_ha=sums.squares * np.pi / 4e4 * per_ha,
        qmd_cm=np.sqrt(sums.squares / sums.n),
        large_kg=sums.woody - sums.small,
        gymnosperm_share=sums.softwood / sums.woody,
        co2e_t_ha=sums.c_species * per_ha / 1e3 * 44 / 12,
        **{f"{column}_kg": sums[column] for column in ("small", "foliage", "root", "c_foliage")},
        **{f"{column}_kg": values for column, values in kg.items()},
        **{f"{column}_t_ha": values * per_ha / 1e3 for column, values in kg.items()},
    ).rename_geometry("geom").to_parquet(f"{folder}/{name}s.parquet")


def main(way: str, stems_file: str, coefficients_file: str, where: str, folder: str) -> None:
    stems = pd.read_parquet(stems_file, columns=["species", "dbh_cm", "x", "y"])
    coefficients = pd.read_parquet(coefficients_file).set_index("species")
    Path(folder).mkdir()
    if way == "polygons":
        polygons = gpd.read_parquet(where)
        polygon = joined(stems, polygons, "min")
        write("subplot", polygons, tree_values(stems, coefficients).groupby(polygon).sum(), folder)
        return
    extent = [int(edge) for edge in where.split(",")]
    subplots, columns = grid(extent, 20), (extent[2] - extent[0]) // 20
    if way == "join":
        subplot = joined(stems, subplots, "max")
    else:
        subplot = ((stems.y - extent[1]) // 20 * columns + (stems.x - extent[0]) // 20).astype(int)
    sums = tree_values(stems, coefficients).groupby(subplot).sum()
    hectare = sums.index // columns // 5 * (columns // 5) + sums.index % columns // 5
    write("subplot", subplots, sums, folder)
    write("hectare", grid(extent, 100), sums.groupby(hectare).sum(), folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
