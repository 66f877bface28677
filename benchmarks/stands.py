"""A simulated forest district: its stems, stand polygons, and the flat table of coefficients that the peers read."""

import math
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gistools.core.quoting import literal
from gistools.core.resources import shipped_folder

CRS = "EPSG:32618"
STEMS_HA = 1000
_WEST, _SOUTH = 500_000, 4_800_000
_SEED = 2026
_ROWS_AT_ONCE = 1_000_000
# DuckDB's own size of a row group.
_ROWS_IN_GROUP = 122_880
# With each species' code in the US inventory.
_HARDWOODS = {
    **{"Acer rubrum": 316, "Acer saccharum": 318, "Betula alleghaniensis": 371, "Betula papyrifera": 375},
    **{"Fagus grandifolia": 531, "Fraxinus americana": 541, "Liriodendron tulipifera": 621, "Nyssa sylvatica": 693},
    **{"Ostrya virginiana": 701, "Populus tremuloides": 746, "Prunus serotina": 762, "Quercus alba": 802},
    **{"Quercus rubra": 833, "Tilia americana": 951},
}
_SOFTWOODS = {
    **{"Abies balsamea": 12, "Larix laricina": 71, "Picea rubens": 97, "Pinus strobus": 129},
    **{"Thuja occidentalis": 241, "Tsuga canadensis": 261},
}
FIA_CODES = _HARDWOODS | _SOFTWOODS


def extent(n_stems: int) -> tuple[int, int, int, int]:
    """A square of whole hectares."""
    side_m = 100 * max(1, round(math.sqrt(n_stems / STEMS_HA)))
    return _WEST, _SOUTH, _WEST + side_m, _SOUTH + side_m


def write_stems(path: Path, n_stems: int) -> None:
    """Rows come in no spatial order, which is the hardest for summing by cell. Positions are to the centimetre."""
    generator, names = np.random.default_rng(_SEED), pa.array(list(FIA_CODES))
    west, south, east, _ = extent(n_stems)
    schema = pa.schema({"tag": pa.int64(), "species": pa.string(), **dict.fromkeys(("dbh_cm", "x", "y"), pa.float64())})
    with pq.ParquetWriter(path, schema, use_dictionary=["species", "dbh_cm"]) as writer:
        for start in range(0, n_stems, _ROWS_AT_ONCE):
            count = min(_ROWS_AT_ONCE, n_stems - start)
            columns = [
                np.arange(start, start + count) + 1,
                names.take(generator.integers(len(names), size=count)),
                (2.5 + generator.gamma(1.2, 11, count)).round(1),
                *(edge + generator.integers(100 * (east - west), size=count) / 100 for edge in (west, south)),
            ]
            writer.write_table(pa.table(columns, schema=schema), row_group_size=_ROWS_IN_GROUP)


def write_stems_with_heights(path: Path, stems: Path) -> None:
    """The same stems, each with a height to the decimetre that scatters by 15% around one curve."""
    generator, source = np.random.default_rng(_SEED), pq.ParquetFile(stems)
    schema = source.schema_arrow.append(pa.field("height_m", pa.float64()))
    with pq.ParquetWriter(path, schema, use_dictionary=["species", "dbh_cm", "height_m"]) as writer:
        for batch in source.iter_batches(_ROWS_IN_GROUP):
            dbh_cm = batch["dbh_cm"].to_numpy()
            height_m = 1.3 + (dbh_cm / (1.2 + 0.18 * dbh_cm)) ** 2 * generator.lognormal(0, 0.15, len(dbh_cm))
            writer.write_batch(batch.append_column("height_m", pa.array(height_m.round(1))))


def write_polygons(path: Path, n_stems: int, n_polygons: int) -> None:
    """The Voronoi cells of random points, which fill the extent."""
    import geopandas as gpd
    import shapely

    box = extent(n_stems)
    seeds = shapely.multipoints(np.random.default_rng(_SEED).uniform(box[:2], box[2:], (n_polygons, 2)))
    cells = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=shapely.box(*box)))
    gpd.GeoDataFrame(geometry=shapely.intersection(cells, shapely.box(*box)), crs=CRS).to_parquet(path)


def write_coefficients(path: Path) -> None:
    """One row a species, looked up in the published tables without the product's SQL."""
    parameters = shipped_folder("sql") / "parameters"
    files = [parameters / "sets" / name for name in ("lambert2005.csv", "ung2008.csv")]
    equations = f"""
        PIVOT (
            SELECT filename AS published, species AS taxon, component,
                string_split(expression, ' * D^')::DOUBLE[] AS numbers
            FROM read_csv({literal(files)}, filename = true) WHERE NOT contains(expression, 'H')
        ) ON component IN ('wood', 'bark', 'branch', 'foliage') USING first(numbers[1]) AS a, first(numbers[2]) AS b
    """
    duckdb.connect().execute(
        f"""
        COPY (
            SELECT species, is_softwood, COLUMNS('^(wood|bark|branch|foliage)_[ab]$'),
                coalesce(fractions.stem, if(is_softwood, 0.501e0, 0.465e0)) AS fraction
            FROM (
                SELECT unnest({literal(list(FIA_CODES))}) AS species,
                    species IN {literal(list(_SOFTWOODS))} AS is_softwood
            )
            JOIN ({equations}) AS equations
                ON equations.taxon IN (species, if(is_softwood, 'softwood', 'hardwood'))
            LEFT JOIN {literal(parameters / "species_fractions.csv")} AS fractions ON fractions.taxon = species
            QUALIFY row_number() OVER (PARTITION BY species ORDER BY equations.taxon = species DESC, published DESC) = 1
        ) TO {literal(path)}
        """
    )
