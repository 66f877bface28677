-- needs: inventory/attribute_evaluations, inventory/growth, inventory/groups, inventory/area_estimates
-- The steps of `gistools estimate` as one query, for `fia_estimate`. The command takes them one state at a time.
-- noqa: disable=ST03,ST07

-- The name and the text of each column that a row's groups get.
CREATE OR REPLACE MACRO _gistools.group_cells(_group_list, _names) AS flatten(list_transform(
    range(1, len(_names) + 1),
    lambda _place: if(
        len(_gistools.fia_needs([_names[_place]], ['COND', 'TREE'])) > 0,
        [row(_names[_place] || '_code', _group_list[_place]['code']), row(_names[_place], _group_list[_place]['name'])],
        [row(regexp_replace(_names[_place], '^.*\.', ''), _group_list[_place]['code'])]
    )
));

CREATE OR REPLACE MACRO _gistools.estimate_from_tables(
    _attribute_names, _evalid_text, _group_names, _filter_texts, _land_name, _area_types,
    _plot_name, _cond_name, _tree_name, _eval_name, _eval_typ_name, _unit_name, _stratum_name, _assignment_name,
    _component_name, _midpoint_name, _begin_name
) AS TABLE
    WITH _run_terms AS MATERIALIZED (SELECT * FROM _gistools.fia_terms(_attribute_names)),

    -- The sample: evaluations, strata, plots and conditions.
    _run_evaluations AS MATERIALIZED (SELECT * FROM _gistools.fia_evaluations(_eval_name, _eval_typ_name)),

    _run_served AS MATERIALIZED (
        SELECT * FROM _gistools.fia_served(
            '_run_evaluations', '_run_terms', _gistools.evalid_list(nullif(_evalid_text, 'all')),
            CASE WHEN _evalid_text IS NULL THEN 'latest' WHEN _evalid_text = 'all' THEN 'all' END,
            _gistools.inventory_choice('land', _land_name, ['forest', 'timberland'])
        )
    ),

    _run_chosen AS MATERIALIZED (SELECT * FROM _gistools.fia_serving('_run_served')),

    _run_assigned AS MATERIALIZED (SELECT * FROM _gistools.fia_assignments('_run_chosen', _assignment_name)),

    _run_strata AS MATERIALIZED (
        SELECT * FROM _gistools.fia_strata('_run_chosen', '_run_assigned', _stratum_name, _unit_name)
    ),

    _run_plots AS MATERIALIZED (SELECT * FROM _gistools.fia_plots('_run_chosen', '_run_assigned', _plot_name)),

    _run_forest AS MATERIALIZED (SELECT * FROM _gistools.fia_forest('_run_plots', '_run_strata', _cond_name)),

    -- What each condition and tree adds.
    _run_stands AS MATERIALIZED (
        SELECT * FROM _gistools.fia_stands(
            '_run_forest', _plot_name, _cond_name, _gistools.fia_needs(_attribute_names, ['stand']),
            _gistools.fia_field_columns(_gistools.fia_field_names(_group_names, _filter_texts))
        )
    ),

    _run_trees AS MATERIALIZED (
        SELECT * FROM _gistools.fia_tree_rows(
            _gistools.fia_table_for(_tree_name, _attribute_names, ['live', 'dead', 'growth', 'mortality', 'removals']),
            _gistools.fia_needs(_attribute_names, ['live', 'dead', 'growth']),
            _gistools.fia_field_columns(_gistools.fia_field_names(_group_names, _filter_texts))
        )
    ),

    _run_amounts AS (
        SELECT * FROM _gistools.stand_amounts('_run_stands', '_run_terms')
        UNION ALL
        SELECT * FROM
            _gistools.tree_amounts(
                '_run_trees', '_run_forest', '_run_plots', '_run_strata', '_run_terms', '_run_served'
            )
        UNION ALL
        SELECT * FROM _gistools.change_amounts(
            '_run_trees', '_run_plots', '_run_strata', '_run_terms', '_run_served', _attribute_names, _plot_name,
            _gistools.fia_table_for(_component_name, _attribute_names, ['growth', 'mortality', 'removals']),
            _gistools.fia_table_for(_midpoint_name, _attribute_names, ['growth', 'mortality', 'removals']),
            _gistools.fia_table_for(_begin_name, _attribute_names, ['growth'])
        )
    ),

    -- The groups, the areas and their estimates.
    _run_fields AS MATERIALIZED (
        SELECT * FROM _gistools.fia_fields(_group_names, _filter_texts, '_run_stands', '_run_trees', '_run_terms')
    ),

    _run_grouped AS MATERIALIZED (SELECT * FROM _gistools.fia_grouped('_run_amounts', '_run_stands', '_run_fields')),

    _run_members AS MATERIALIZED (
        SELECT * FROM _gistools.fia_members('_run_plots')
        WHERE list_contains(
            list_transform(
                _area_types,
                lambda _kind: _gistools.inventory_choice('areas', _kind, ['state', 'county', 'region', 'total'])
            ), _area_type
        )
    ),

    _run_moments AS MATERIALIZED (
        SELECT * FROM _gistools.fia_moments('_run_grouped', '_run_members', '_run_plots', '_run_strata')
    ),

    _run_estimates AS (
        SELECT
            *,
            _gistools.group_cells(_groups, _group_names) || [row('attribute', attribute)] AS _cells
        FROM _gistools.fia_estimates('_run_moments', '_run_members', '_run_served', len(_group_names))
        WHERE len(_groups) = len(_group_names)
    ),

    -- A result's column can take its name only from a relation's column. This has every name that a group can have.
    _run_names AS (
        SELECT
            NULL AS owner_code, NULL AS owner, NULL AS forest_type_group_code, NULL AS forest_type_group,
            NULL AS stand_age_code, NULL AS stand_age, NULL AS species_code, NULL AS species,
            NULL AS dbh_class_code, NULL AS dbh_class
        WHERE FALSE
        UNION ALL BY NAME
        SELECT * FROM query_table(_plot_name)
        WHERE FALSE
        UNION ALL BY NAME
        SELECT * FROM query_table(_cond_name)
        WHERE FALSE
        UNION ALL BY NAME
        SELECT * FROM
            query_table(
                _gistools.fia_table_for(
                    _tree_name, _attribute_names, ['live', 'dead', 'growth', 'mortality', 'removals']
                )
            )
        WHERE FALSE
        UNION ALL BY NAME
        SELECT NULL AS attribute
        WHERE FALSE
    )

    SELECT
        _e.area_type,
        _e.area_id,
        _e.area,
        _e.evalid,
        _e.end_year,
        map_from_entries(_e._cells)[lower(alias(COLUMNS(_n.*)))],
        _e.* EXCLUDE (area_type, area_id, area, evalid, end_year, attribute, _period, _groups, _cells),
        _gistools.group_label(_e._groups) AS group_name
    FROM _run_estimates AS _e
    LEFT JOIN (
        SELECT COLUMNS(lambda _name: _name = 'attribute' OR list_contains(
            list_transform(_group_names, lambda _group: regexp_replace(_group, '^.*\.', '')),
            regexp_replace(lower(_name), '_code$', '')
        )) FROM _run_names
    ) AS _n ON FALSE
    ORDER BY
        list_position(_area_types, _e.area_type), _e.area_id, _e.end_year, _gistools.group_order(_e._groups),
        list_position(_attribute_names, _e.attribute);
