-- From names to the columns of `trees`, in three steps that `attach_carbon` and the Python jobs share.
-- needs: generated/models, carbon/fractions, carbon/uncertainty

-- What each name takes. `_names` has few rows, with _taxon, _equation_taxon, _has_height, _prefers_height, and for
-- NSVB _ecodivision_code and _is_plantation.
CREATE OR REPLACE MACRO _gistools.equation_choices(
    _names, _equations, _roots, _fractions, _biome_given, _replaced, _least_cm := 0
) AS TABLE
    WITH _listed AS (
        SELECT
            *,
            _gistools.checked_sets(_equations, 'shoot') AS _equation_sets,
            _gistools.checked_sets(_roots, 'root') AS _root_methods,
            _gistools.checked_fraction_sets(_fractions) AS _fraction_sets
        FROM query_table(_names)
    ),

    _equipped AS (
        SELECT
            *,
            _gistools.choose_equation(
                _listed._equation_taxon, _listed._equation_sets, 'shoot', _listed._has_height, _listed._prefers_height,
                _min_fitted_cm := _least_cm
            ) AS _equation,
            _gistools.choose_equation(
                _listed._equation_taxon, _listed._root_methods, 'root', _listed._has_height, _listed._prefers_height,
                _min_fitted_cm := _least_cm
            ) AS _root_equation,
            _gistools.general_fractions(
                _listed._taxon._division,
                coalesce(_biome_given, _gistools.default_biome(_listed._equation_sets)),
                _replaced
            ) AS _general
        FROM _listed
    ),

    _chosen AS (
        SELECT
            *,
            _gistools.choose_fractions(_equipped._taxon, _equipped._fraction_sets, _equipped._equation['set'])
                AS _fraction,
            _gistools.tree_model(
                _equipped._equation_taxon, _equipped._equation, _equipped._equation_sets, _equipped._ecodivision_code,
                _equipped._is_plantation
            ) AS _model_of_name
        FROM _equipped
    )

    SELECT
        * EXCLUDE (_model_of_name),
        -- A tree that borrows another species' equation keeps its own wood class.
        struct_update(_model_of_name, is_softwood := coalesce(_taxon._wood_class = 'softwood', false)) AS _model,
        _root_equation.model AS _root_model,
        coalesce(_taxon._wood_class = 'softwood', false) AS _is_softwood,
        _gistools.species_tissues(_fraction, _general) AS _tissues,
        _equation.min_dbh_cm AS _min_dbh_cm,
        _equation.max_dbh_cm AS _max_dbh_cm,
        _taxon._division AS division,
        _gistools.equation_label(_equation) AS equation,
        _equation.match AS equation_match,
        if(_taxon._taxon IS null, null, _gistools.fraction_match(_fraction, _general)) AS fraction_match,
        CASE WHEN _general.species IS null THEN _fraction['set'] END AS fraction_set,
        _root_equation['set'] AS root_method,
        _equation.model.form = 'unsplit'
        OR lower(coalesce(_biome_given, _gistools.default_biome(_equation_sets))) = 'tropical' AS _has_tropical_errors,
        -- Equations that were fitted on the site bring their own errors.
        (_equation.equation_sd IS NOT null AND _equation_taxon IS NOT DISTINCT FROM _taxon) AS _is_local,
        coalesce(_equation.tree_sd, _gistools.tree_sd(_has_tropical_errors)) AS tree_sd,
        if(_is_local, _equation.equation_sd, _gistools.site_sd(_equation.is_own)) AS site_sd,
        _gistools.fraction_se(fraction_match, _fraction.se) AS fraction_se
    FROM _chosen;

-- The masses. `_trees` has _model, _root_model and _is_softwood of its name, a `_tree`, and _stand_root_ratio.
CREATE OR REPLACE MACRO _gistools.masses_of_trees(_trees) AS TABLE
    WITH _evaluated AS (
        SELECT *, _gistools.equation_terms(_model, _tree) AS _given
        FROM query_table(_trees)
    ),

    _worked_out AS (
        SELECT *, _gistools.model_workings(_model, _tree, _given) AS _workings
        FROM _evaluated
    ),

    _modelled AS (
        SELECT *, _gistools.model_terms(_model, _workings, _given) AS _terms
        FROM _worked_out
    ),

    _woody AS (
        SELECT *, _gistools.woody_kg(_model.form, _terms, _is_softwood, _dbh_cm) AS woody_kg
        FROM _modelled
    ),

    _shoot AS (
        SELECT
            *, if(woody_kg IS null, null, _gistools.foliage_kg(_terms, woody_kg, _is_softwood, _dbh_cm)) AS foliage_kg
        FROM _woody
    ),

    _stem AS (
        SELECT
            *,
            _gistools.stem_kg(_model.form, _terms, woody_kg, foliage_kg, _is_softwood, _dbh_cm) AS stem_kg,
            _gistools.root_kg(
                _root_model.form, _gistools.main_kg(_root_model, _tree, woody_kg + foliage_kg), woody_kg + foliage_kg,
                _is_softwood, _dbh_cm, _stand_root_ratio
            ) AS root_kg
        FROM _shoot
    ),

    _bark AS (
        SELECT *, _gistools.bark_kg(_terms, stem_kg, _is_softwood, _dbh_cm) AS bark_kg
        FROM _stem
    )

    SELECT
        *,
        stem_kg - bark_kg AS wood_kg,
        woody_kg - stem_kg AS branch_kg,
        _gistools.ratio_parts(_model, _terms) AS from_ratios,
        _gistools.is_outside_range(_min_dbh_cm, _max_dbh_cm, _dbh_cm) AS outside_range,
        if(_is_local AND outside_range IS NOT true, 0, _gistools.whole_site_sd(_has_tropical_errors)) AS whole_site_sd
    FROM _bark;

-- The carbon. `_trees` has the masses, _tissues, _general, _heartwood_share, and the terms of the error.
-- Foliage and roots without a fraction of their own take the stem's. `_other_tissues` is `_tissues`; or a constant if
-- all trees have fractions for their wood alone, and DuckDB then leaves out the masses of bark and branches.
CREATE OR REPLACE MACRO _gistools.carbon_of_trees(_trees, _other_tissues) AS TABLE
    WITH _wood AS (
        SELECT *, _gistools.wood_fraction(_tissues, _heartwood_share) AS _wood_fraction
        FROM query_table(_trees)
    ),

    _stem AS (
        SELECT *, _gistools.stem_fraction(_other_tissues, _wood_fraction, bark_kg, stem_kg) AS _stem_fraction
        FROM _wood
    ),

    _carbon AS (
        SELECT
            *,
            _gistools.woody_carbon_kg(_other_tissues, _stem_fraction, woody_kg, branch_kg) AS c_species_kg,
            woody_kg * _general.biome AS c_biome_kg,
            woody_kg * _general.division AS c_division_kg,
            woody_kg * _general.ipcc AS c_ipcc_kg,
            woody_kg * _general.half AS c_half_kg,
            foliage_kg * coalesce(_other_tissues['foliage'], _stem_fraction) AS c_foliage_kg,
            root_kg * coalesce(_other_tissues['root'], _stem_fraction) AS c_root_kg
        FROM _stem
    )

    SELECT
        *,
        c_species_kg - c_biome_kg AS diff_biome_kg,
        c_species_kg - c_division_kg AS diff_division_kg,
        c_species_kg - c_ipcc_kg AS diff_ipcc_kg,
        c_species_kg - c_half_kg AS diff_half_kg,
        c_species_kg + c_foliage_kg + c_root_kg AS c_total_kg,
        _gistools.tree_se_kg(woody_kg, tree_sd, site_sd, whole_site_sd, 0) AS woody_se_kg,
        _gistools.tree_se_kg(c_species_kg, tree_sd, site_sd, whole_site_sd, woody_kg * fraction_se) AS c_species_se_kg
    FROM _carbon;
