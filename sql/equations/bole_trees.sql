-- The form `bole`: a whole tree from a bole model. Bark, branches and foliage take the user's equations, else Jones's
-- branch model, else Jenkins's ratios to the wood.
-- needs: equations/biomass, equations/bole

CREATE OR REPLACE MACRO _gistools.bole_parameters(_tree_taxon, _bole_equation, _place, _was_planted) AS (
    SELECT
        {
            'alpha': _boles._alpha, 'beta': _boles._beta, 'crown_alpha': _crown_alpha, 'crown_b0': _crown_b0,
            'crown_b1': _crown_b1, 'crown_theta': _crown_theta
        }
    FROM (
        SELECT
            _bole_equation['set'] AS _of_set, _bole_equation['name'] AS _of_name, _tree_taxon['_species'] AS _of_species
    ) AS _of
    INNER JOIN _gistools.all_bole_models() AS _boles
        ON _of._of_set = _boles._set AND _of._of_name = _boles._taxon AND _boles._quantity = 'biomass'
    LEFT JOIN _gistools.branch_models AS _branches ON _of._of_species = _branches._taxon
);

-- `bole_slope` corrects the bole against weighed discs.
CREATE OR REPLACE MACRO _gistools.bole_workings(_model, _tree, _given) AS {
    'wood_kg': _tree.bole_slope
    * _gistools.bole_kg(_model.bole.alpha, _model.bole.beta, _tree.dbh_cm, _tree.height_m, 0, _tree.height_m)
    * _gistools.one_if_measured(_model, _tree),
    'branch_kg': coalesce(_given.branch, _gistools.crown_branches_kg(
        _model.bole.crown_alpha, _model.bole.crown_b0, _model.bole.crown_b1, _model.bole.crown_theta,
        _tree.dbh_cm, _tree.height_m, _tree.crown_base_m
    )),
    'wood': _gistools.wood_ratio(_model.is_softwood, _tree.dbh_cm),
    'bark': _gistools.bark_ratio(_model.is_softwood, _tree.dbh_cm),
    'foliage': _gistools.foliage_ratio(_model.is_softwood, _tree.dbh_cm)
};

CREATE OR REPLACE MACRO _gistools.bole_terms(_bole, _given) AS {
    'main': _bole.wood_kg,
    'bark': coalesce(_given.bark, _bole.wood_kg * _bole.bark / _bole.wood),
    'branch': coalesce(_bole.branch_kg, _bole.wood_kg * (1 - _bole.wood - _bole.bark - _bole.foliage) / _bole.wood),
    'foliage': _given.foliage,
    'has_branch_model': _bole.branch_kg IS NOT null
};

-- The share of a tree's stem between two heights. Bark is taken to lie along the stem as the wood does.
CREATE OR REPLACE MACRO _gistools.log_share(_model, _d, _h, _low_m, _high_m) AS CASE
    WHEN _model.form = 'bole'
        THEN
            _gistools.bole_kg(_model.bole.alpha, _model.bole.beta, _d, _h, _low_m, _high_m)
            / _gistools.bole_kg(_model.bole.alpha, _model.bole.beta, _d, _h, 0, _h)
END;
