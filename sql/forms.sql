-- Any model at all, for callers that cannot know beforehand which forms they will meet.
-- DuckDB prepares a lambda's whole body for every 2,048 rows, so each costly form has a lambda of its own.
-- needs: biomass, chave, bole_trees, nsvb_trees

-- What the forms other than power laws need to know of a taxon.
CREATE OR REPLACE MACRO _gistools.special_model(_tree_taxon, _sets, _ecodivision, _is_planted) AS {
    'supplement': _gistools.choose_equation(_tree_taxon, _sets, 'supplement', true, true),
    'crown': _gistools.crown_model(_tree_taxon),
    'density': _gistools.density_by_name(_tree_taxon),
    'nsvb': _gistools.nsvb_tree_model(_tree_taxon, _ecodivision, _is_planted)
};

-- Without a height, the stress index predicts one.
CREATE OR REPLACE MACRO _gistools.height_or_stress_m(_height_given, _dbh_given, _stress_given) AS coalesce(
    _gistools.possible_height_m(_height_given),
    _gistools.stress_height_m(_gistools.possible_dbh_cm(_dbh_given), _stress_given::DOUBLE)
);

CREATE OR REPLACE MACRO _gistools.tree_size(
    _dbh_given, _height_given, _crown_base_given, _density_given, _actual_height_given, _crown_ratio_given,
    _cull_given, _slope_given
) AS {
    'd': _gistools.possible_dbh_cm(_dbh_given), 'h': _height_given, 'crown_base_m': _crown_base_given::DOUBLE,
    'density': _density_given::DOUBLE, 'actual_height_m': _actual_height_given::DOUBLE,
    'crown_ratio': _crown_ratio_given::DOUBLE, 'cull': _cull_given::DOUBLE, 'slope': _slope_given::DOUBLE
};

-- `_any` has model, special, is_softwood and size.
CREATE OR REPLACE MACRO _gistools.any_terms(_any) AS CASE _any.model.form
    WHEN 'unsplit'
        THEN _gistools.chave_terms(
            _any.model, _any.size.d, _any.size.h, coalesce(_any.size.density, _any.special.density.g_cm3)
        )
    WHEN 'bole'
        THEN list_transform(
            [_gistools.supplemented(_any.model, _any.special.supplement)],
            lambda _bole_model: _gistools.bole_terms(
                _bole_model, _any.special.crown, _any.is_softwood,
                _any.size.d, _any.size.h, _any.size.crown_base_m, _any.size.slope
            )
        )[1]
    WHEN 'nsvb'
        THEN _gistools.nsvb_terms(
            _any.special.nsvb, _any.size.d, _any.size.h, _any.size.actual_height_m, _any.size.crown_ratio,
            _any.size.crown_base_m, _any.size.cull, null
        )
    ELSE _gistools.power_terms(_any.model, ln(_any.size.d), ln(_any.size.h))
END;

-- A list of one `_any` becomes a list of one {terms, form, is_softwood, d, woody, foliage}.
CREATE OR REPLACE MACRO _gistools.shoots_of(_anys) AS list_transform(
    list_transform(
        list_transform(
            _anys,
            lambda _one: {
                'terms': _gistools.any_terms(_one), 'form': _one.model.form, 'is_softwood': _one.is_softwood,
                'd': _one.size.d
            }
        ),
        lambda _one: struct_insert(_one, woody := _gistools.woody_kg(_one.form, _one.terms, _one.is_softwood, _one.d))
    ),
    lambda _one: struct_insert(
        _one,
        foliage := if(_one.woody IS null, null, _gistools.foliage_kg(_one.terms, _one.woody, _one.is_softwood, _one.d))
    )
);

-- The same list becomes a list of one {wood, bark, stem, branch, foliage, woody}.
CREATE OR REPLACE MACRO _gistools.masses_of(_anys) AS list_transform(
    list_transform(
        _gistools.shoots_of(_anys),
        lambda _one: struct_insert(
            _one, stem := _gistools.stem_kg(_one.form, _one.terms, _one.woody, _one.foliage, _one.is_softwood, _one.d)
        )
    ),
    lambda _one: {
        'wood': _one.stem - _gistools.bark_kg(_one.terms, _one.stem, _one.is_softwood, _one.d),
        'bark': _gistools.bark_kg(_one.terms, _one.stem, _one.is_softwood, _one.d),
        'stem': _one.stem, 'branch': _one.woody - _one.stem, 'foliage': _one.foliage, 'woody': _one.woody
    }
);
