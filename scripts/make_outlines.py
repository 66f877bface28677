"""Rebuild the state and county outlines that ship with gistools.

    python scripts/make_outlines.py SOURCE.gpkg

SOURCE has a layer `counties` with the columns GEOID and NAME of the US Census Bureau's cartographic boundary files.
Counties are simplified together, so that neighbours keep one edge, and states are their unions.
"""

import argparse
from pathlib import Path

import geopandas
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

TARGET = Path(__file__).resolve().parents[1] / "gistools" / "inventory" / "outlines.parquet"
CREDIT = "US Census Bureau, cartographic boundary files, 2017 (public domain), by way of us-atlas; simplified"
TOLERANCE_DEG = 0.005
GRID_DEG = 2**-14  # about 7 m; a power of two leaves coordinates that compress well


def make_outlines(source: Path, target: Path) -> None:
    counties = geopandas.read_file(source, layer="counties").to_crs(4269).sort_values("GEOID")
    shapes = shapely.coverage_clean(shapely.set_precision(counties.geometry.to_numpy(), GRID_DEG))
    is_drawn = ~shapely.is_empty(shapes)
    shapes[is_drawn] = shapely.coverage_simplify(shapes[is_drawn], TOLERANCE_DEG)
    shapes[~is_drawn] = None
    state_codes = counties["GEOID"].str[:2].astype(int).to_numpy()
    rows = [
        (int(geoid[:2]), int(geoid[2:]), name, shape)
        for geoid, name, shape in zip(counties["GEOID"], counties["NAME"], shapes, strict=True)
    ]
    table = [
        {"statecd": statecd, "countycd": countycd, "name": name, "wkb": shapely.to_wkb(shape)}
        for statecd, countycd, name, shape in rows
    ] + [
        {"statecd": int(statecd), "wkb": shapely.union_all(shapes[state_codes == statecd]).wkb}
        for statecd in sorted(set(state_codes))
    ]
    with_credit = pa.Table.from_pylist(table).replace_schema_metadata({"credit": CREDIT, "crs": "EPSG:4269"})
    pq.write_table(with_credit, target, compression="zstd", compression_level=19, use_dictionary=False)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Rebuild the state and county outlines.")
    parser.add_argument("source", type=Path)
    parser.add_argument("--output", "-o", type=Path, default=TARGET)
    arguments = parser.parse_args()
    make_outlines(arguments.source, arguments.output)
