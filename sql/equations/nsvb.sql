-- National Scale Volume and Biomass (NSVB): Westfall et al. 2024, USDA Forest Service GTR WO-104. See docs/nsvb.md.
-- needs: taxonomy/taxa, equations/measures
--
-- _gistools.nsvb_code(taxon)
--     From a struct of `_gistools.taxon`: {_spcd, _match}, where `_match` is 'species', 'genus' (its `spp.` code)
--     or 'pooled' (299, 998 or 999). One subquery.
-- _gistools.nsvb_model(spcd, ecodivision, is_planted)
--     {_terms, _match, _carbon_fraction}; NULL for a woodland species or an unknown code. One subquery.
--     `_match` says whose equation gives the total: 'ecodivision', 'species' (national) or 'group' (Jenkins's).
--     `_carbon_fraction` is the live tree's. `ecodivision` is 220, M240, a province (M242) or a section or subsection
--     (221Ac); NULL takes the national rows. `is_planted` matters only to codes 111 and 131; NULL is natural.
-- _gistools.nsvb_masses(model, dbh_cm, height_m, actual_height_m, crown_ratio, cull, decay_class)
--     {wood, bark, branch, foliage} in kg, harmonised; NULL without a model, a diameter or a height, or for a decay
--     class outside 1 to 5. `height_m` is the height with an unbroken top. The last four may be NULL: unbroken, the
--     province's mean, sound, alive. `crown_ratio` and `cull` are fractions. No subquery.
-- _gistools.nsvb_ecodivision(code)
--     The division of any such code; NULL for NULL or blank; else an error that lists the divisions. No subquery.
-- _gistools.nsvb_live_carbon (_spcd, _carbon_fraction)
--     Every FIA code.
-- _gistools.decay_classes (_wood_class, _decay_class, _density_share, _bark_share, _branch_share, _carbon_fraction)
--     A dead tree keeps wood x density, bark x density x bark share, branches x density x branch share, no foliage.

-- In inches, feet, cubic feet and pounds. `_owner` is an FIA code, or minus a Jenkins group.
-- p and q are the source's b1 and k in form 2, a1 and c1 in form 3; p is b1 in form 4; a, b are alpha, beta in form 6.
CREATE OR REPLACE TABLE _gistools.nsvb_coefficients AS
SELECT
    _quantity,
    coalesce(_spcd, -_jenkins_group) AS _owner,
    _ecodivision,
    _is_planted,
    CASE WHEN _spcd IS null THEN 3 WHEN _ecodivision IS null THEN 2 ELSE 1 END AS _rank,
    { 'form': _form, 'a': _a, 'b': _b, 'c': _c, 'p': _p, 'q': _q } AS _terms
FROM
    read_csv(
        getvariable('_gistools_parameters') || '/nsvb_coefficients.csv', header = true, auto_detect = false,
        columns = {
            '_quantity': 'VARCHAR', '_spcd': 'INTEGER', '_jenkins_group': 'INTEGER', '_ecodivision': 'VARCHAR',
            '_is_planted': 'BOOLEAN', '_form': 'DOUBLE', '_a': 'DOUBLE', '_b': 'DOUBLE', '_c': 'DOUBLE',
            '_p': 'DOUBLE', '_q': 'DOUBLE', '_source': 'VARCHAR'
        }
    );

-- Table S10a lacks a few species; FIADB has them all, to three decimals.
CREATE OR REPLACE TABLE _gistools.nsvb_live_carbon AS
SELECT
    _fia._spcd,
    coalesce(_published._carbon_fraction, _fia._carbon_ratio_live) AS _carbon_fraction
FROM _gistools.fia_species AS _fia
LEFT JOIN
    read_csv(
        getvariable('_gistools_parameters') || '/nsvb_live_carbon.csv', header = true, auto_detect = false,
        columns = { '_spcd': 'INTEGER', '_carbon_fraction': 'DOUBLE', '_source': 'VARCHAR' }
    ) AS _published
    ON _fia._spcd = _published._spcd;

CREATE OR REPLACE TABLE _gistools.decay_classes AS
SELECT * EXCLUDE (_source)
FROM
    read_csv(
        getvariable('_gistools_parameters') || '/decay_classes.csv', header = true, auto_detect = false,
        columns = {
            '_wood_class': 'VARCHAR', '_decay_class': 'INTEGER', '_density_share': 'DOUBLE', '_bark_share': 'DOUBLE',
            '_branch_share': 'DOUBLE', '_carbon_fraction': 'DOUBLE', '_source': 'VARCHAR'
        }
    );

-- The rows without a province serve wherever it is not known.
CREATE OR REPLACE TABLE _gistools.nsvb_crown_ratios AS
SELECT * EXCLUDE (_source)
FROM
    read_csv(
        getvariable('_gistools_parameters') || '/nsvb_crown_ratios.csv', header = true, auto_detect = false,
        columns = { '_province': 'VARCHAR', '_wood_class': 'VARCHAR', '_crown_ratio': 'DOUBLE', '_source': 'VARCHAR' }
    );

-- What a tree needs besides its equations, for each species that NSVB covers. Where FIA gives no specific gravity,
-- it is that of the genus, else that of an unidentified tree of the same wood class.
CREATE OR REPLACE TABLE _gistools.nsvb_species AS
WITH _decay AS (
    SELECT
        _wood_class,
        list({ 'density': _density_share, 'bark': _bark_share, 'branch': _branch_share } ORDER BY _decay_class)
            AS _decay_shares
    FROM _gistools.decay_classes
    GROUP BY _wood_class
)

SELECT
    _fia._spcd,
    _fia._jenkins_group,
    _fia._wood_class,
    coalesce(_fia._wood_sg, _taxa._wood_sg, _unidentified._wood_sg) AS _wood_sg,
    _carbon._carbon_fraction,
    _crowns._crown_ratio,
    _decay._decay_shares
FROM _gistools.fia_species AS _fia
INNER JOIN _gistools.taxa AS _taxa ON _fia._taxon = _taxa._taxon
INNER JOIN _gistools.taxa AS _unidentified ON 'Unidentified ' || _fia._wood_class = _unidentified._taxon
INNER JOIN _gistools.nsvb_live_carbon AS _carbon ON _fia._spcd = _carbon._spcd
INNER JOIN _gistools.nsvb_crown_ratios AS _crowns ON _fia._wood_class = _crowns._wood_class
INNER JOIN _decay ON _fia._wood_class = _decay._wood_class
WHERE NOT _fia._is_woodland AND _crowns._province IS null;

-- The ecological divisions of the United States. Not all have equations of their own.
CREATE OR REPLACE MACRO _gistools.nsvb_ecodivisions() AS string_split(
    '120 130 210 220 230 240 250 260 310 320 330 340 410 420 '
    || 'M120 M130 M210 M220 M230 M240 M260 M310 M320 M330 M340 M410 M420',
    ' '
);

CREATE OR REPLACE MACRO _gistools.nsvb_ecodivision(_code) AS list_transform(
    [upper(trim(_code::VARCHAR))],
    lambda _given_code: CASE
        WHEN coalesce(_given_code, '') = '' THEN null
        WHEN
            list_contains(
                _gistools.nsvb_ecodivisions(), regexp_extract(_given_code, '^(M?\d\d)\d([A-Z]{0,2}|\.0)$', 1) || '0'
            )
            THEN regexp_extract(_given_code, '^M?\d\d') || '0'
        ELSE error(
            'There is no ecodivision ' || _given_code || '. Give one of '
            || array_to_string(_gistools.nsvb_ecodivisions(), ', ') || ', or a province or subsection, as 221 or 221Ac.'
        )
    END
)[1];

CREATE OR REPLACE MACRO _gistools.nsvb_code(_of_taxon) AS (
    SELECT
        {
            '_spcd': coalesce(_own._spcd, _its_genus._spcd, if(_own._wood_class = 'softwood', 299, 998)),
            '_match': CASE
                WHEN _own._species IS NOT null AND _own._spcd IS NOT null THEN 'species'
                WHEN _its_genus._spcd IS NOT null THEN 'genus'
                ELSE 'pooled'
            END
        }
    FROM (SELECT struct_extract(_of_taxon, '_taxon') AS _wanted_taxon) AS _given
    INNER JOIN _gistools.taxa AS _own ON _given._wanted_taxon = _own._taxon
    LEFT JOIN _gistools.taxa AS _its_genus ON _own._genus = _its_genus._taxon
);

-- One row for a species that NSVB covers, with `_chosen`, a map from each quantity to its equation: the species' own
-- in that division, else its national one, else its Jenkins group's.
CREATE OR REPLACE MACRO _gistools.nsvb_equations(_for_spcd, _for_ecodivision, _for_planted) AS TABLE
    SELECT
        _best._spcd,
        _best._wanted_province,
        map(list(_best._quantity), list(_best._terms)) AS _chosen,
        min(_best._rank) FILTER (WHERE _best._quantity = 'total') AS _rank_of_total
    FROM (
        SELECT
            _tree._spcd,
            _tree._wanted_province,
            _rows._quantity,
            arg_min(_rows._terms, _rows._rank) AS _terms,
            min(_rows._rank) AS _rank
        FROM (
            SELECT
                _given.*,
                _species._spcd,
                unnest([_species._spcd, -_species._jenkins_group]) AS _wanted_owner
            FROM (
                SELECT
                    _for_spcd::INTEGER AS _wanted_spcd,
                    _gistools.nsvb_ecodivision(_for_ecodivision) AS _wanted_division,
                    regexp_extract(upper(_for_ecodivision::VARCHAR), 'M?\d{3}') AS _wanted_province,
                    coalesce(_for_planted::BOOLEAN, false) AS _wanted_planted
            ) AS _given
            INNER JOIN _gistools.nsvb_species AS _species ON _given._wanted_spcd = _species._spcd
        ) AS _tree
        INNER JOIN _gistools.nsvb_coefficients AS _rows ON _tree._wanted_owner = _rows._owner
        WHERE
            (_rows._ecodivision IS null OR _rows._ecodivision = _tree._wanted_division)
            AND (_rows._is_planted IS null OR _rows._is_planted = _tree._wanted_planted)
        GROUP BY _tree._spcd, _tree._wanted_province, _rows._quantity
    ) AS _best
    GROUP BY _best._spcd, _best._wanted_province;

CREATE OR REPLACE MACRO _gistools.nsvb_model(_for_spcd, _for_ecodivision, _for_planted) AS (
    SELECT
        {
            '_terms': {
                'wood_volume': _found._chosen['wood_volume'], 'bark': _found._chosen['bark'],
                'branch': _found._chosen['branch'], 'total': _found._chosen['total'],
                'foliage': _found._chosen['foliage'],
                'ratio_alpha': _found._chosen['wood_ratio']['a'], 'ratio_beta': _found._chosen['wood_ratio']['b'],
                'wood_sg': _species._wood_sg, 'mean_crown_ratio': coalesce(_crowns._crown_ratio, _species._crown_ratio),
                'cull_density': _species._decay_shares[3]['density'], 'of_decay_class': _species._decay_shares
            },
            '_match': list_extract(['ecodivision', 'species', 'group'], _found._rank_of_total),
            '_carbon_fraction': _species._carbon_fraction
        }
    FROM _gistools.nsvb_equations(_for_spcd, _for_ecodivision, _for_planted) AS _found
    INNER JOIN _gistools.nsvb_species AS _species ON _found._spcd = _species._spcd
    LEFT JOIN _gistools.nsvb_crown_ratios AS _crowns
        ON _species._wood_class = _crowns._wood_class AND _found._wanted_province = _crowns._province
);

-- Model forms 1 to 5. `_of` is {form, a, b, c, p, q}. A tree's equations share the logarithms of its D and H.
--   1  a D^b H^c
--   2  as 1 up to a D of q, and beyond it a q^(b - p) D^p H^c
--   3  a D^(p (1 - e^(-b D))^q) H^c
--   4  as 1, times e^(-p D)
--   5  as 1, times the wood's specific gravity
CREATE OR REPLACE MACRO _gistools.nsvb_form(_of, _dbh_in, _ln_dbh_in, _ln_height_ft, _wood_sg) AS
_of.a * exp(_of.c * _ln_height_ft + CASE _of.form
    WHEN 1 THEN _of.b * _ln_dbh_in
    WHEN 2 THEN _of.b * _ln_dbh_in + (_of.p - _of.b) * greatest(_ln_dbh_in - ln(_of.q), 0)
    WHEN 4 THEN _of.b * _ln_dbh_in - _of.p * _dbh_in
    WHEN 5 THEN _of.b * _ln_dbh_in + ln(_wood_sg)
    WHEN 3 THEN _of.p * pow(1 - exp(-_of.b * _dbh_in), _of.q) * _ln_dbh_in
END);

CREATE OR REPLACE MACRO _gistools.nsvb_equation(_of, _tree, _wood_sg) AS _gistools.nsvb_form(
    _of, _tree.dbh_cm / 2.54e0, _tree.ln_dbh - ln(2.54e0), _tree.ln_height - ln(0.3048e0), _wood_sg
);

-- Model form 6: the share of a stem's volume that lies below a share of its height.
CREATE OR REPLACE MACRO _gistools.nsvb_volume_share(_alpha, _beta, _height_share) AS
pow(1 - pow(1 - _height_share, _alpha), _beta);

-- The weights of the whole, sound tree in pounds, and the share of each that this tree still has. `_of` is a model's
-- `_terms`. This runs for each of millions of stems, and a lambda would make it ten times as slow.
CREATE OR REPLACE MACRO _gistools.nsvb_steps_of(_of, _tree, _crown_ratio) AS {
    '_wood_lb': _of.wood_sg * 62.4 * _gistools.nsvb_equation(_of.wood_volume, _tree, _of.wood_sg),
    '_bark_lb': _gistools.nsvb_equation(_of.bark, _tree, _of.wood_sg),
    '_branch_lb': _gistools.nsvb_equation(_of.branch, _tree, _of.wood_sg),
    '_total_lb': _gistools.nsvb_equation(_of.total, _tree, _of.wood_sg),
    '_foliage_lb': _gistools.nsvb_equation(_of.foliage, _tree, _of.wood_sg),
    '_stem_left': if(
        _tree.actual_height_m < _tree.height_m,
        _gistools.nsvb_volume_share(
            _of.ratio_alpha, _of.ratio_beta, greatest(_tree.actual_height_m, 0) / _tree.height_m
        ),
        1
    ),
    -- An observed crown ratio is a share of the actual height, so the lost top is added to that crown.
    '_crown_left': if(
        _tree.actual_height_m < _tree.height_m,
        greatest(
            1 - (_tree.height_m - _tree.actual_height_m) / coalesce(
                _tree.height_m - _tree.actual_height_m * (1 - _crown_ratio), _tree.height_m * _of.mean_crown_ratio
            ),
            0
        ),
        1
    ),
    -- A live tree's cull weighs as wood of decay class 3. A dead tree's is part of its decay.
    '_wood_kept': if(
        _tree.decay_class IS null,
        1 - coalesce(_tree.cull, 0) * (1 - _of.cull_density),
        _of.of_decay_class[_tree.decay_class].density
    ),
    '_bark_kept': if(
        _tree.decay_class IS null,
        1,
        _of.of_decay_class[_tree.decay_class].density * _of.of_decay_class[_tree.decay_class].bark
    ),
    '_branch_kept': if(
        _tree.decay_class IS null,
        1,
        _of.of_decay_class[_tree.decay_class].density * _of.of_decay_class[_tree.decay_class].branch
    ),
    '_foliage_kept': if(_tree.decay_class IS null, 1e0, 0e0)
};

-- Kilograms for each pound of a woody part, once the parts are scaled to add up to the predicted total.
CREATE OR REPLACE MACRO _gistools.nsvb_harmonised_kg(_steps) AS
0.45359237 * _steps['_total_lb'] / (_steps['_wood_lb'] + _steps['_bark_lb'] + _steps['_branch_lb']);

CREATE OR REPLACE MACRO _gistools.nsvb_woody_part_kg(_steps, _weight, _left, _kept) AS
_steps[_weight] * _steps[_left] * _steps[_kept] * _gistools.nsvb_harmonised_kg(_steps);

CREATE OR REPLACE MACRO _gistools.nsvb_wood_kg(_steps) AS
_gistools.nsvb_woody_part_kg(_steps, '_wood_lb', '_stem_left', '_wood_kept');

CREATE OR REPLACE MACRO _gistools.nsvb_bark_kg(_steps) AS
_gistools.nsvb_woody_part_kg(_steps, '_bark_lb', '_stem_left', '_bark_kept');

CREATE OR REPLACE MACRO _gistools.nsvb_branch_kg(_steps) AS
_gistools.nsvb_woody_part_kg(_steps, '_branch_lb', '_crown_left', '_branch_kept');

CREATE OR REPLACE MACRO _gistools.nsvb_foliage_kg(_steps) AS
_steps['_foliage_lb'] * _steps['_crown_left'] * _steps['_foliage_kept'] * 0.45359237;

-- A `tree` from any numbers; NULL for one that the equations cannot take.
CREATE OR REPLACE MACRO _gistools.nsvb_tree(_dbh_cm, _height_m, _actual_height_m, _cull, _decay_class) AS CASE
    WHEN _dbh_cm > 0 AND _height_m > 0 AND coalesce(_decay_class::INTEGER, 1) BETWEEN 1 AND 5
        THEN _gistools.tree(
            _dbh_cm::DOUBLE, _height_m::DOUBLE, _actual_height := _actual_height_m, _cull_share := _cull,
            _decay := _decay_class
        )
END;

CREATE OR REPLACE MACRO _gistools.nsvb_steps(
    _model, _dbh_cm, _height_m, _actual_height_m, _crown_ratio, _cull, _decay_class
) AS list_transform(
    [{
        '_of': struct_extract(_model, '_terms'), '_crown': _crown_ratio::DOUBLE,
        '_tree': _gistools.nsvb_tree(_dbh_cm, _height_m, _actual_height_m, _cull, _decay_class)
    }],
    lambda _t: CASE
        WHEN _t._of IS NOT null AND _t._tree IS NOT null THEN _gistools.nsvb_steps_of(_t._of, _t._tree, _t._crown)
    END
)[1];

CREATE OR REPLACE MACRO _gistools.nsvb_masses(
    _model, _dbh_cm, _height_m, _actual_height_m, _crown_ratio, _cull, _decay_class
) AS list_transform(
    [_gistools.nsvb_steps(_model, _dbh_cm, _height_m, _actual_height_m, _crown_ratio, _cull, _decay_class)],
    lambda _s: CASE WHEN _s IS NOT null THEN {
        'wood': _gistools.nsvb_wood_kg(_s), 'bark': _gistools.nsvb_bark_kg(_s),
        'branch': _gistools.nsvb_branch_kg(_s), 'foliage': _gistools.nsvb_foliage_kg(_s)
    } END
)[1];
