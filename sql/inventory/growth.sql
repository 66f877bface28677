-- needs: inventory/amounts
-- A year's net growth, mortality and removals of all live trees of 5 inches and over, as in FIA's EVALIDator.
-- TREE_GRM_COMPONENT tells each tree's fate between two visits, on forest land and on timberland. So a tree also counts
-- where its land is no longer forest. TREE_GRM_BEGIN and _MIDPT have its size at the first visit and halfway.
-- noqa: disable=ST07

CREATE OR REPLACE MACRO _gistools.fia_sizes(_size_table, _attributes, _sources) AS TABLE
    SELECT
        _gistools.fia_key(_row.tre_cn) AS _tree,
        _number_names,
        _numbers
    FROM _gistools.fia_with_lists(_size_table, _gistools.fia_needs(_attributes, _sources), []) AS _row;

-- A row for each tree that has a fate, and each kind of land.
CREATE OR REPLACE MACRO _gistools.fia_fates(_component_table) AS TABLE
    WITH _read AS (
        SELECT
            _gistools.fia_key(_row.tre_cn) AS _tree,
            _gistools.fia_key(_row.plt_cn) AS _plot,
            _row.dia_midpt::VARCHAR AS _halfway_dia,
            unnest([FALSE, TRUE]) AS _is_timberland_only,
            unnest([_row.subp_component_al_forest::VARCHAR, _row.subp_component_al_timber::VARCHAR]) AS _fate,
            unnest([_row.subp_subptyp_grm_al_forest::VARCHAR, _row.subp_subptyp_grm_al_timber::VARCHAR]) AS _part_type,
            unnest([_row.subp_tpagrow_unadj_al_forest::VARCHAR, _row.subp_tpagrow_unadj_al_timber::VARCHAR]) AS _grow,
            unnest([_row.subp_tpamort_unadj_al_forest::VARCHAR, _row.subp_tpamort_unadj_al_timber::VARCHAR]) AS _mort,
            unnest([_row.subp_tparemv_unadj_al_forest::VARCHAR, _row.subp_tparemv_unadj_al_timber::VARCHAR]) AS _remv
        FROM (
            SELECT * FROM query_table(_component_table)
            UNION ALL BY NAME
            SELECT * FROM _gistools.no_fia_rows
        ) AS _row
    )

    SELECT
        _tree,
        _plot,
        _halfway_dia,
        _is_timberland_only,
        upper(trim(_fate)) AS _component,
        _gistools.fia_code(_part_type, 'TREE_GRM_COMPONENT.SUBPTYP_GRM') AS _subplot_type,
        _gistools.fia_number(_grow, 'TREE_GRM_COMPONENT.TPAGROW_UNADJ') AS _tpa_growth,
        _gistools.fia_number(_mort, 'TREE_GRM_COMPONENT.TPAMORT_UNADJ') AS _tpa_mortality_yr,
        _gistools.fia_number(_remv, 'TREE_GRM_COMPONENT.TPAREMV_UNADJ') AS _tpa_removals_yr
    FROM _read
    WHERE try_cast(_part_type AS DOUBLE) > 0;

-- A tree that died or was removed counts at its size halfway. Net growth is the size at the end less that at the
-- beginning: a new tree begins at nothing, a removed one ends at its size halfway, and a dead one ends at nothing.
CREATE OR REPLACE MACRO _gistools.change_amounts(
    _trees_table, _plots_table, _strata_table, _terms_table, _served_table, _attributes,
    _plot_table, _component_table, _midpoint_table, _begin_table
) AS TABLE
    WITH _asked AS MATERIALIZED (
        SELECT * FROM _gistools.fia_asked(_terms_table, _served_table, ['growth', 'mortality', 'removals'])
    ),

    _intervals AS (
        SELECT
            _gistools.fia_key(_row.cn) AS _plot,
            nullif(_gistools.fia_number(_row.remper, 'PLOT.REMPER'), 0) AS _years
        FROM (
            SELECT * FROM query_table(_plot_table)
            UNION ALL BY NAME
            SELECT NULL AS remper
            WHERE FALSE
        ) AS _row
    ),

    _fates AS (
        SELECT
            *,
            [_adjust_subp, _adjust_micr, _adjust_macr][_subplot_type] AS _adjustment
        FROM _gistools.fia_fates(_component_table)
        INNER JOIN query_table(_plots_table) USING (_plot, _is_timberland_only)
        INNER JOIN query_table(_strata_table) USING (_evalid, _stratum)
        INNER JOIN _intervals USING (_plot)
    ),

    _sized AS (
        SELECT
            _asked.*,
            _fates._plot,
            _now._condid,
            _component,
            _adjustment,
            _tpa_growth / _years AS _tpa_growth_yr,
            _tpa_mortality_yr,
            _tpa_removals_yr,
            -- A tree that is gone has no diameter in TREE.
            list_transform(range(1, len(_now._tree_texts) + 1), lambda _place: coalesce(
                _gistools.fia_text(_now._tree_texts[_place]), if(_now._tree_names[_place] = 'DIA', _halfway_dia, NULL)
            )) AS _texts,
            _gistools.fia_measure(_halfway._numbers, _halfway._number_names, _column, 'TREE_GRM_MIDPT') AS _middle,
            CASE
                WHEN _source = 'growth' THEN _gistools.fia_measure(_now._numbers, _now._number_names, _column, 'TREE')
            END AS _last,
            CASE
                WHEN _source <> 'growth' THEN NULL
                WHEN _begin._tree IS NULL
                    THEN _gistools.fia_measure(_then._numbers, _then._number_names, _column, 'TREE')
                ELSE _gistools.fia_measure(_begin._numbers, _begin._number_names, _column, 'TREE_GRM_BEGIN')
            END AS _first,
            coalesce(_begin._tree, _then._tree) IS NOT NULL AS _has_first,
            _halfway._tree IS NOT NULL AS _has_middle
        FROM _asked
        LEFT JOIN _fates ON _asked._evalid = _fates._evalid
        LEFT JOIN query_table(_trees_table) AS _now ON _fates._tree = _now._tree
        LEFT JOIN query_table(_trees_table) AS _then ON _now._earlier_tree = _then._tree
        LEFT JOIN _gistools.fia_sizes(_midpoint_table, _attributes, ['growth', 'mortality', 'removals']) AS _halfway
            ON _fates._tree = _halfway._tree
        LEFT JOIN _gistools.fia_sizes(_begin_table, _attributes, ['growth']) AS _begin ON _fates._tree = _begin._tree
        QUALIFY CASE
            WHEN _fates._tree IS NULL
                THEN
                    error(format(
                        'TREE_GRM_COMPONENT has no tree on this land in evaluation {}. '
                        || 'Take all tables, whole, from one download.', _asked._evalid
                    ))
            WHEN _now._tree IS NULL
                THEN error(format('TREE lacks tree {} of TREE_GRM_COMPONENT. Download both again.', _fates._tree))
            WHEN count(*) OVER (PARTITION BY _asked._evalid, _attribute, _term, _fates._tree) > 1
                THEN error(format('Tree {} is in TREE or a TREE_GRM table twice. Load each state once.', _fates._tree))
            ELSE TRUE
        END
    ),

    _changes AS (
        SELECT
            *,
            regexp_matches(_component, '^(CUT|DIVERSION)') AS _is_removed,
            regexp_matches(_component, '^(SURVIVOR|INGROWTH|REVERSION)') AS _is_alive,
            regexp_matches(_component, '^(SURVIVOR|CUT1|DIVERSION1|MORTALITY1)$') AS _was_there,
            if(_gistools.may_be_blank(_column), 0, NULL) AS _blank,
            if(_has_middle, coalesce(_middle, _blank), NULL) AS _middle_size,
            CASE WHEN _is_alive THEN coalesce(_last, _blank) WHEN _is_removed THEN _middle_size ELSE 0 END AS _end_size,
            CASE WHEN NOT _was_there THEN 0 WHEN _has_first THEN coalesce(_first, _blank) END AS _begin_size,
            _adjustment * CASE _source
                WHEN 'growth' THEN _tpa_growth_yr * (_end_size - _begin_size)
                WHEN 'mortality' THEN _tpa_mortality_yr * _middle_size
                WHEN 'removals' THEN _tpa_removals_yr * _middle_size
            END AS _change
        FROM _sized
    )

    SELECT
        _evalid,
        _plot,
        _condid,
        _texts AS _tree_texts,
        _attribute,
        _term,
        sum(_gistools.tree_in_metric(_change, _unit)) AS _per_acre,
        count(_change) AS _n_known,
        count(*) - count(_change) AS _n_missing
    FROM _changes
    WHERE
        CASE _source
            WHEN 'growth' THEN _is_alive OR _is_removed OR _was_there
            WHEN 'mortality' THEN starts_with(_component, 'MORTALITY')
            ELSE _is_removed
        END
    GROUP BY ALL;
