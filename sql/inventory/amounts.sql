-- needs: inventory/attributes
-- What the conditions and trees add to each attribute. An amount is per acre of the whole plot, so EXPNS expands it.
-- Each `*_amounts` gives the same columns. `_n_known` and `_n_missing` count the rows with and without a value.
-- noqa: disable=AM07,ST07

-- The conditions of `fia_forest` with the fields of their plot and their own.
-- `_measures` lists the columns that the attributes sum, and `_fields` those that the groups and filters name.
CREATE OR REPLACE MACRO _gistools.fia_stands(_forest_table, _plot_table, _cond_table, _measures, _fields) AS TABLE
    SELECT
        _evalid,
        _plot,
        _condid,
        _is_forest,
        _share,
        _basal_area_stated,
        _plot_names,
        _plot_texts,
        _text_names AS _cond_names,
        _texts AS _cond_texts,
        _number_names,
        _numbers
    FROM query_table(_forest_table)
    INNER JOIN (
        SELECT
            _gistools.fia_key(_row.cn) AS _plot,
            _text_names AS _plot_names,
            _texts AS _plot_texts
        FROM _gistools.fia_with_lists(_plot_table, [], _fields) AS _row
    ) AS _plots USING (_plot)
    INNER JOIN (
        SELECT
            _gistools.fia_key(_row.plt_cn) AS _plot,
            _gistools.fia_code(_row.condid, 'COND.CONDID') AS _condid,
            _text_names,
            _texts,
            _number_names,
            _numbers
        FROM _gistools.fia_with_lists(_cond_table, _measures, _fields) AS _row
    ) AS _conditions USING (_plot, _condid);

CREATE OR REPLACE MACRO _gistools.stand_amounts(_stands_table, _terms_table) AS TABLE
    SELECT
        _evalid,
        _plot,
        _condid,
        NULL::VARCHAR[] AS _tree_texts,
        _attribute,
        _term,
        _gistools.stand_in_metric(_value, _unit) * _share AS _per_acre,
        (_per_acre IS NOT NULL)::BIGINT AS _n_known,
        1 - _n_known AS _n_missing
    FROM (
        SELECT *, _gistools.fia_measure(_numbers, _number_names, _column, 'COND') AS _value
        FROM query_table(_stands_table), query_table(_terms_table)
        WHERE _is_forest AND _source = 'stand'
    ) AS _valued;

-- The rows of TREE, of every plot and status.
CREATE OR REPLACE MACRO _gistools.fia_tree_rows(_tree_table, _measures, _fields) AS TABLE
    SELECT
        _gistools.fia_key(_row.cn) AS _tree,
        _gistools.fia_key(_row.prev_tre_cn) AS _earlier_tree,
        _gistools.fia_key(_row.plt_cn) AS _plot,
        _gistools.fia_code(_row.condid, 'TREE.CONDID') AS _condid,
        _gistools.fia_code(_row.statuscd, 'TREE.STATUSCD') AS _status,
        _gistools.fia_code(_row.standing_dead_cd, 'TREE.STANDING_DEAD_CD') AS _standing,
        _gistools.fia_number(_row.dia, 'TREE.DIA') AS _dia_in,
        _gistools.fia_number(_row.tpa_unadj, 'TREE.TPA_UNADJ') AS _tpa,
        _text_names AS _tree_names,
        _texts AS _tree_texts,
        _number_names,
        _numbers
    FROM (
        SELECT * FROM _gistools.fia_with_lists(_tree_table, _measures, _fields)
        UNION ALL BY NAME
        SELECT
            NULL AS cn,
            NULL AS prev_tre_cn,
            NULL AS standing_dead_cd
        WHERE FALSE
    ) AS _row;

-- The terms of these sources, for each evaluation that serves their attribute.
CREATE OR REPLACE MACRO _gistools.fia_asked(_terms_table, _served_table, _sources) AS TABLE
    SELECT
        _evalid,
        _terms.*
    FROM query_table(_terms_table) AS _terms
    INNER JOIN query_table(_served_table) USING (_attribute)
    WHERE list_contains(_sources, _source);

-- Live and standing dead trees on forest land. A tree that cannot be placed or expanded is missing, and so are the
-- trees of a condition that has a live basal area in COND but no live tree in TREE.
CREATE OR REPLACE MACRO _gistools.tree_amounts(
    _trees_table, _forest_table, _plots_table, _strata_table, _terms_table, _served_table
) AS TABLE
    WITH _asked AS MATERIALIZED (SELECT * FROM _gistools.fia_asked(_terms_table, _served_table, ['live', 'dead'])),

    _stands AS (
        SELECT _evalid, _plot, _condid, _is_forest, _basal_area_stated FROM query_table(_forest_table)
    ),

    -- All that a tree needs of its plot, so that the many trees pass through only one join.
    _sampled AS (
        SELECT * FROM query_table(_plots_table)
        INNER JOIN query_table(_strata_table) USING (_evalid, _stratum)
        LEFT JOIN (
            SELECT
                _evalid,
                _plot,
                list(_condid) AS _condids,
                list(_is_forest) AS _are_forest
            FROM _stands
            WHERE _condid IS NOT NULL
            GROUP BY ALL
        ) AS _conditions USING (_evalid, _plot)
        WHERE _evalid IN (SELECT _asked._evalid FROM _asked)
    ),

    _counted AS MATERIALIZED (
        SELECT
            _evalid,
            _plot,
            _condid,
            _tree,
            _tree_texts,
            _number_names,
            _numbers,
            if(_status = 2, 'dead', 'live') AS _source,
            CASE
                WHEN _is_forest AND _tpa >= 0 AND (_status = 1 OR _status = 2 AND _standing = 1)
                    THEN
                        _tpa
                        * _gistools.fia_adjustment(_dia_in, _macro_dia_in, _adjust_micr, _adjust_subp, _adjust_macr)
            END AS _trees_acre
        FROM (
            SELECT *, _are_forest[list_position(_condids, _condid)] AS _is_forest
            FROM query_table(_trees_table)
            INNER JOIN _sampled USING (_plot)
        ) AS _placed
        WHERE
            coalesce(_is_forest, TRUE)
            AND (coalesce(_status, 1) = 1 OR _status = 2 AND coalesce(_standing = 1, _tpa > 0))
    ),

    _with_terms AS (
        SELECT
            _evalid,
            _plot,
            _condid,
            _tree_texts,
            _attribute,
            _term,
            _trees_acre * _gistools.tree_in_metric(_value, _unit) AS _amount,
            _amount IS NULL AND (_trees_acre IS NULL OR NOT _gistools.may_be_blank(_column)) AS _is_missing
        FROM (
            SELECT *, _gistools.fia_measure(_numbers, _number_names, _column, 'TREE') AS _value
            FROM _counted
            INNER JOIN _asked USING (_evalid, _source)
        ) AS _valued
    ),

    _checks AS (
        SELECT _evalid
        FROM (SELECT DISTINCT _evalid FROM _asked) AS _evaluations
        LEFT JOIN _counted USING (_evalid)
        GROUP BY _evalid
        HAVING CASE
            WHEN count(_trees_acre) = 0
                THEN error(format('TREE has no tree that counts on the forest of evaluation {}. Check it.', _evalid))
            WHEN count(_tree) > count(DISTINCT _tree)
                THEN error(format('TREE has a tree of evaluation {} twice. Load each state once.', _evalid))
            ELSE TRUE
        END
    )

    SELECT
        * EXCLUDE (_amount, _is_missing),
        sum(_amount) AS _per_acre,
        count(_amount) AS _n_known,
        count(*) FILTER (_is_missing) AS _n_missing
    FROM _with_terms
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT _evalid, _plot, _condid, _attribute, _term, 0 AS _n_known, 1 AS _n_missing
    FROM _stands
    INNER JOIN _checks USING (_evalid)
    INNER JOIN _asked USING (_evalid)
    ANTI JOIN (
        SELECT * FROM _counted
        WHERE _source = 'live'
    ) AS _live
        USING (_evalid, _plot, _condid)
    WHERE _is_forest AND _basal_area_stated > 0 AND _source = 'live'
    UNION ALL BY NAME
    -- No row, but this makes sure that the checks are run.
    SELECT _evalid FROM _checks
    QUALIFY count(*) OVER () = 0;
