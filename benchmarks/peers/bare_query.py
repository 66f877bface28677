"""Stems to subplots and hectares in hand-written DuckDB, with no checks.

python bare_query.py STEMS COEFFICIENTS XMIN,YMIN,XMAX,YMAX FOLDER
"""

import sys
from pathlib import Path

import duckdb

LEVELS = ("species", "biome", "division", "ipcc", "half")


def main(stems: str, coefficients: str, extent: str, folder: str) -> None:
    west, south, east, north = map(int, extent.split(","))
    db = duckdb.connect()
    db.execute(
        f"""
        CREATE TABLE sums AS
        SELECT floor((x - {west}) / 20)::INTEGER AS col, floor((y - {south}) / 20)::INTEGER AS row,
            count(*) AS n, sum(dbh_cm * dbh_cm) AS squares, sum(woody) AS woody,
            sum(if(dbh_cm < 10, woody, 0)) AS small, sum(if(is_softwood, woody, 0)) AS softwood,
            sum(foliage) AS foliage, sum(root) AS root, sum(woody * fraction) AS c_species,
            sum(foliage * fraction) AS c_foliage, sum(root * fraction) AS c_root
        FROM (
            SELECT x, y, dbh_cm, is_softwood, fraction,
                wood_a * pow(dbh_cm, wood_b) + bark_a * pow(dbh_cm, bark_b) + branch_a * pow(dbh_cm, branch_b) AS woody,
                foliage_a * pow(dbh_cm, foliage_b) AS foliage,
                (woody + foliage) * exp(if(is_softwood, -1.5619 + 0.6614 / dbh_cm, -1.6911 + 0.816 / dbh_cm)) AS root
            FROM '{stems}' JOIN '{coefficients}' USING (species)
        )
        GROUP BY ALL
        """
    )
    Path(folder).mkdir()
    for name, size in (("subplot", 20), ("hectare", 100)):
        columns, rows, per_ha = (east - west) // size, (north - south) // size, 1e4 / size**2
        corners = ", ".join(
            f"{west} + (id % {columns} + {right}) * {size}, ' ', {south} + (id // {columns} + {up}) * {size}, ','"
            for right, up in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))
        ).removesuffix(", ','")
        carbon = [f"c_{level} AS c_{level}_kg, c_{level} * {per_ha / 1e3} AS c_{level}_t_ha" for level in LEVELS]
        carbon += [
            f"c_species - c_{level} AS diff_{level}_kg, diff_{level}_kg * {per_ha / 1e3} AS diff_{level}_t_ha"
            for level in LEVELS[1:]
        ]
        db.execute(
            f"""
            COPY (
                SELECT id + 1 AS {name}_id, {size**2}e0 AS area_m2, 1e0 AS coverage, n::BIGINT AS n_trees,
                    n * {per_ha}e0 AS trees_ha, squares * pi() / 4e4 * {per_ha} AS basal_area_m2_ha,
                    sqrt(squares / nullif(n, 0)) AS qmd_cm, woody AS woody_kg, woody - small AS large_kg,
                    small AS small_kg, softwood / nullif(woody, 0) AS gymnosperm_share, foliage AS foliage_kg,
                    root AS root_kg, woody * {per_ha / 1e3} AS woody_t_ha, {", ".join(carbon)},
                    c_species_t_ha * 44 / 12 AS co2e_t_ha, c_foliage AS c_foliage_kg, c_root AS c_root_kg,
                    c_species + c_foliage + c_root AS c_total_kg, c_root * {per_ha / 1e3} AS c_root_t_ha,
                    c_total_kg * {per_ha / 1e3} AS c_total_t_ha,
                    concat('POLYGON((', {corners}, '))')::GEOMETRY AS geom
                FROM (
                    SELECT *, 0.465 * (woody - softwood) + 0.501 * softwood AS c_biome,
                        0.468 * (woody - softwood) + 0.485 * softwood AS c_division,
                        0.47 * woody AS c_ipcc, 0.5 * woody AS c_half
                    FROM (
                        SELECT id, coalesce(COLUMNS(* EXCLUDE (id)), 0) FROM range({columns * rows}) AS _(id)
                        LEFT JOIN (
                            SELECT row // {size // 20} * {columns} + col // {size // 20} AS id,
                                sum(COLUMNS(* EXCLUDE (col, row)))
                            FROM sums GROUP BY 1
                        ) USING (id)
                    )
                )
                ORDER BY id
            ) TO '{folder}/{name}s.parquet'
            """
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
