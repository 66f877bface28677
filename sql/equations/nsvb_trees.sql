-- NSVB as an equation set and a fraction set, and its decay classes for standing dead trees under any set.
-- needs: equations/nsvb, equations/biomass, carbon/fractions, equations/shares

CREATE OR REPLACE MACRO _gistools.nsvb_parameters(_tree_taxon, _nsvb_equation, _place, _was_planted) AS (
    SELECT _gistools.nsvb_model(_coded._fia_code, _coded._division_code, _coded._planted)
    FROM (
        SELECT
            _gistools.nsvb_code(_tree_taxon)._spcd AS _fia_code,
            _place AS _division_code,
            _was_planted AS _planted
    ) AS _coded
);

-- One value cannot tell a percent from a typing error, and either would give a wrong mass. The crown matters only to
-- a broken tree.
CREATE OR REPLACE MACRO _gistools.dbh_if_shares_fit(_tree) AS CASE
    WHEN _tree.dbh_cm IS null THEN null
    WHEN _tree.cull NOT BETWEEN 0 AND 1 THEN _gistools.share_error('cull')
    WHEN _tree.crown_ratio NOT BETWEEN 0 AND 1 AND _tree.actual_height_m < _tree.height_m
        THEN _gistools.share_error('crown_ratio')
    ELSE _tree.dbh_cm
END;

-- The crown ratio is that of the stem that stands.
CREATE OR REPLACE MACRO _gistools.nsvb_workings(_model, _tree, _given) AS CASE
    WHEN _gistools.dbh_if_shares_fit(_tree) IS NOT null
        THEN _gistools.nsvb_steps_of(_model.nsvb._terms, _tree, coalesce(_tree.crown_ratio, CASE
            WHEN _tree.crown_base_m BETWEEN 0 AND _tree.actual_height_m
                THEN 1 - _tree.crown_base_m / _tree.actual_height_m
        END))
END;

CREATE OR REPLACE MACRO _gistools.nsvb_terms(_workings, _given) AS {
    'main': _gistools.nsvb_wood_kg(_workings),
    'bark': _gistools.nsvb_bark_kg(_workings),
    'branch': _gistools.nsvb_branch_kg(_workings),
    'foliage': _gistools.nsvb_foliage_kg(_workings),
    'has_branch_model': true
};

INSERT INTO _gistools.fractions BY NAME
SELECT
    'nsvb' AS _set,
    CASE _taxa._taxon
        WHEN 'Unidentified' THEN 'all'
        ELSE replace(_taxa._taxon, 'Unidentified ', '')
    END AS _key,
    _carbon._carbon_fraction AS _heartwood,
    _carbon._carbon_fraction AS _sapwood
FROM _gistools.taxa AS _taxa
INNER JOIN _gistools.nsvb_live_carbon AS _carbon ON _taxa._spcd = _carbon._spcd;

-- `_trees` are dead trees, with their masses as if alive, with _decay_class. NSVB's own are reduced already, and a
-- total without parts loses density alone.
CREATE OR REPLACE MACRO _gistools.decayed_trees(_trees) AS TABLE
    SELECT
        _dead.*,
        _dead._decay_class AS decay_class,
        CASE _dead._model.form
            WHEN 'nsvb' THEN _dead.woody_kg
            ELSE _classes._density_share * coalesce(
                _dead.wood_kg + _dead.bark_kg * _classes._bark_share + _dead.branch_kg * _classes._branch_share,
                _dead.woody_kg
            )
        END AS dead_kg,
        dead_kg * _classes._carbon_fraction AS c_dead_kg
    FROM query_table(_trees) AS _dead
    LEFT JOIN _gistools.decay_classes AS _classes
        ON
            _dead._decay_class = _classes._decay_class
            AND if(_dead._is_softwood, 'softwood', 'hardwood') = _classes._wood_class;
