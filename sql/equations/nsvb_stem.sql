-- NSVB's stem volumes, and its split of a tree into stump, merchantable bole, and top with limbs.
-- needs: equations/nsvb

-- The height of the 4-inch top outside bark, as a share of the tree's height. The taper follows from the volume
-- ratio; each round halves the interval that holds the answer, measured down from the tip.
-- The linter cannot parse a lambda with two parameters.
CREATE OR REPLACE MACRO _gistools.nsvb_merchantable_share(_alpha, _beta, _volume_ft3, _height_ft) AS
1 - list_reduce( -- noqa: PRS
    list_transform(range(1, 45), lambda _round: pow(0.5, _round)),
    lambda _x, _step: _x + _step * sign(
        4 * 4 - _volume_ft3 / (0.005454154 * _height_ft)
        * _alpha * _beta * pow(_x, _alpha - 1) * pow(1 - pow(_x, _alpha), _beta - 1)
    )
);

-- One row for a tree that NSVB covers, in the source's units. Volumes are gross, and of the unbroken stem.
-- The stump is 1 ft high. A sapling (under 5 in) has no merchantable bole, so its split is NULL.
CREATE OR REPLACE MACRO _gistools.nsvb_stem(
    _spcd, _ecodivision, _is_planted, _dbh_cm, _height_m, _actual_height_m, _crown_ratio, _cull, _decay_class
) AS TABLE
    WITH _stem_equations AS (
        SELECT
            _chosen['wood_volume'] AS _wood,
            _chosen['bark_volume'] AS _bark,
            _chosen['stem_volume'] AS _outside,
            _chosen['wood_ratio'] AS _wood_ratio,
            _chosen['stem_ratio'] AS _outside_ratio
        FROM _gistools.nsvb_equations(_spcd, _ecodivision, _is_planted)
    ),

    _whole_tree AS (
        SELECT
            *,
            _gistools.nsvb_equation(_outside, _sized, null) AS _outside_ft3,
            _gistools.nsvb_steps(
                _tree_model, _dbh_cm, _height_m, _actual_height_m, _crown_ratio, _cull, _decay_class
            ) AS _steps,
            _gistools.nsvb_masses(
                _tree_model, _dbh_cm, _height_m, _actual_height_m, _crown_ratio, _cull, _decay_class
            ) AS _kg
        FROM _stem_equations
        CROSS JOIN (
            SELECT
                _gistools.nsvb_model(_spcd, _ecodivision, _is_planted) AS _tree_model,
                _gistools.nsvb_tree(_dbh_cm, _height_m, null, null, null) AS _sized,
                _dbh_cm / 2.54 AS _d_in,
                _height_m / 0.3048 AS _h_ft
        ) AS _measured
    ),

    _topped AS (
        SELECT
            *,
            (_kg.wood + _kg.bark) / 0.45359237 / _steps._stem_left AS _unbroken_stem_lb,
            _gistools.nsvb_volume_share(_wood_ratio.a, _wood_ratio.b, 1 / _h_ft) AS _stump_share,
            if(
                _d_in >= 5,
                _gistools.nsvb_merchantable_share(_outside_ratio.a, _outside_ratio.b, _outside_ft3, _h_ft), null
            ) AS _top_at
        FROM _whole_tree
    ),

    _split AS (
        SELECT
            *,
            if(_d_in >= 5, _unbroken_stem_lb * _stump_share, null) AS _stump_lb,
            _unbroken_stem_lb * least(
                _gistools.nsvb_volume_share(_wood_ratio.a, _wood_ratio.b, _top_at), _steps._stem_left
            ) - _stump_lb AS _bole_lb
        FROM _topped
    )

    SELECT
        _gistools.nsvb_equation(_wood, _sized, null) AS _wood_volume_ft3,
        _gistools.nsvb_equation(_bark, _sized, null) AS _bark_volume_ft3,
        _top_at * _h_ft AS _merchantable_height_ft,
        _stump_share,
        _stump_lb,
        _bole_lb,
        (_kg.wood + _kg.bark + _kg.branch) / 0.45359237 - _stump_lb - _bole_lb AS _top_lb
    FROM _split;
