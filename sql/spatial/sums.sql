-- What a cell, a polygon or a plot holds. Sums are additive; every other column follows from them.
-- needs: spatial/basal_area

-- Carbon as CO2, by the ratio of their molar masses.
CREATE OR REPLACE MACRO _gistools.as_co2e(_carbon) AS _carbon * 44e0 / 12e0;

-- Counts may be fractional. A part of a tree is not rounded to none.
CREATE OR REPLACE MACRO _gistools.whole_trees(_count) AS if(_count > 0 AND _count < 1, 1, _count)::BIGINT;

-- What each tree adds to the sums. The other columns of `_trees` pass through.
CREATE OR REPLACE MACRO _gistools.summands(_trees) AS TABLE
    SELECT
        * EXCLUDE (dbh_cm, division),
        1 AS n_trees,
        dbh_cm * dbh_cm AS dbh_squared_cm2,
        -- Times 1 or 0, which is quicker than a CASE.
        woody_kg * (dbh_cm < 10)::DOUBLE AS small_kg,
        woody_kg * (division = 'gymnosperm')::DOUBLE AS gymnosperm_kg
    FROM query_table(_trees);

-- The public columns, from structs of sums: `_sum` plain, and `_weighted` such that times `_per_ha` it is a
-- hectare's. Where all trees count alike, the two are one and `_per_ha` is 10,000 m2 over the area.
CREATE OR REPLACE MACRO _gistools.cell_columns(_sum, _weighted, _per_ha) AS {
    'n_trees': _gistools.whole_trees(_sum.n_trees),
    'trees_ha': _weighted.n_trees * _per_ha,
    'basal_area_m2_ha': _gistools.basal_area_of_squares_m2(_weighted.dbh_squared_cm2) * _per_ha,
    'qmd_cm': sqrt(_weighted.dbh_squared_cm2 / nullif(_weighted.n_trees, 0)),
    'woody_kg': _sum.woody_kg,
    'large_kg': _sum.woody_kg - _sum.small_kg,
    'small_kg': _sum.small_kg,
    'gymnosperm_share': _weighted.gymnosperm_kg / nullif(_weighted.woody_kg, 0),
    'foliage_kg': _sum.foliage_kg,
    'root_kg': _sum.root_kg,
    'woody_t_ha': _weighted.woody_kg * _per_ha / 1e3,
    'c_species_kg': _sum.c_species_kg,
    'c_biome_kg': _sum.c_biome_kg,
    'c_division_kg': _sum.c_division_kg,
    'c_ipcc_kg': _sum.c_ipcc_kg,
    'c_half_kg': _sum.c_half_kg,
    'c_species_t_ha': _weighted.c_species_kg * _per_ha / 1e3,
    'c_biome_t_ha': _weighted.c_biome_kg * _per_ha / 1e3,
    'c_division_t_ha': _weighted.c_division_kg * _per_ha / 1e3,
    'c_ipcc_t_ha': _weighted.c_ipcc_kg * _per_ha / 1e3,
    'c_half_t_ha': _weighted.c_half_kg * _per_ha / 1e3,
    'diff_biome_kg': _sum.c_species_kg - _sum.c_biome_kg,
    'diff_division_kg': _sum.c_species_kg - _sum.c_division_kg,
    'diff_ipcc_kg': _sum.c_species_kg - _sum.c_ipcc_kg,
    'diff_half_kg': _sum.c_species_kg - _sum.c_half_kg,
    'diff_biome_t_ha': (_weighted.c_species_kg - _weighted.c_biome_kg) * _per_ha / 1e3,
    'diff_division_t_ha': (_weighted.c_species_kg - _weighted.c_division_kg) * _per_ha / 1e3,
    'diff_ipcc_t_ha': (_weighted.c_species_kg - _weighted.c_ipcc_kg) * _per_ha / 1e3,
    'diff_half_t_ha': (_weighted.c_species_kg - _weighted.c_half_kg) * _per_ha / 1e3,
    'co2e_t_ha': _gistools.as_co2e(_weighted.c_species_kg * _per_ha / 1e3),
    'c_foliage_kg': _sum.c_foliage_kg,
    'c_root_kg': _sum.c_root_kg,
    'c_total_kg': _sum.c_species_kg + _sum.c_foliage_kg + _sum.c_root_kg,
    'c_root_t_ha': _weighted.c_root_kg * _per_ha / 1e3,
    'c_total_t_ha': (_weighted.c_species_kg + _weighted.c_foliage_kg + _weighted.c_root_kg) * _per_ha / 1e3
};
