-- needs: inventory/estimator, inventory/regions
-- Totals and values per hectare by area and group, with their sampling errors: Bechtold & Patterson 2005, 4.3.
-- A value per hectare is the ratio R of a total Y to the forest area X. Its variance is var(Y - R X) / X^2.
-- noqa: disable=ST07

-- The areas that each row of `fia_plots` lies in. A part of a state is an area of its own.
CREATE OR REPLACE MACRO _gistools.fia_members(_plots_table) AS TABLE
    SELECT
        _evalid,
        _plot,
        unnest(['total', 'state', 'county', 'region']) AS _area_type,
        unnest([
            'total', concat_ws(' ', lpad(_statecd::VARCHAR, 2, '0'), _part),
            lpad((_statecd * 1000 + coalesce(_countycd, 0))::VARCHAR, 5, '0'), _region_code
        ]) AS _area_id,
        unnest(['Total', _state || coalesce(' (' || _part || ')', ''), NULL, _region]) AS _area
    FROM _gistools.with_region(_plots_table);

-- What each evaluation adds to the estimates of an area. Evaluations of different land are independent, so these
-- columns add up across them. `_grouped_table` is `fia_grouped`.
CREATE OR REPLACE MACRO _gistools.fia_moments(_grouped_table, _members_table, _plots_table, _strata_table) AS TABLE
    WITH _plot_forest AS (
        SELECT
            _evalid,
            _plot,
            _stand_groups,
            _plot_value AS _plot_ha
        FROM query_table(_grouped_table)
        WHERE _attribute = 'forest_area'
    ),

    _by_stratum AS MATERIALIZED (
        SELECT
            _evalid,
            _stratum,
            _area_type,
            _area_id,
            _attribute,
            _groups,
            _stand_groups,
            sum(_plot_value) AS _sum,
            sum(_plot_value * _plot_value) AS _squares,
            sum(_plot_value * coalesce(_plot_ha, 0)) AS _products,
            count(*) FILTER (_plot_value <> 0 AND isfinite(_plot_value)) AS _n_adding,
            sum(_n_gaps) AS _gaps
        FROM query_table(_grouped_table)
        LEFT JOIN _plot_forest USING (_evalid, _plot, _stand_groups)
        INNER JOIN query_table(_plots_table) USING (_evalid, _plot)
        INNER JOIN query_table(_members_table) USING (_evalid, _plot)
        GROUP BY ALL
    )

    SELECT
        _evalid,
        _area_type,
        _area_id,
        _attribute,
        _groups,
        _stand_groups,
        sum(_sum * _expns) AS _total,
        sum(_weight * _gistools.sample_covariance(_squares, _sum, _sum, _n_plots)) AS _variance,
        sum(_weight * _gistools.sample_covariance(_products, _sum, coalesce(_sum_ha, 0), _n_plots)) AS _covariance,
        sum(_n_adding) AS _n_nonzero,
        sum(_gaps) AS _n_missing
    FROM _by_stratum AS _sums
    LEFT JOIN (
        SELECT _evalid, _stratum, _area_type, _area_id, _stand_groups, _sum AS _sum_ha FROM _by_stratum
        WHERE _attribute = 'forest_area'
    ) AS _forest USING (_evalid, _stratum, _area_type, _area_id, _stand_groups)
    INNER JOIN _gistools.stratum_weights(_strata_table) USING (_evalid, _stratum)
    GROUP BY ALL;

CREATE OR REPLACE MACRO _gistools.error_pct(_estimate, _its_variance) AS CASE
    WHEN isfinite(_its_variance) THEN 100 * sqrt(greatest(_its_variance, 0)) / nullif(abs(_estimate), 0)
END;

-- A row for each area, period, group and attribute. `_members_table` has a row for at least each evaluation and area.
-- An area of several states has only the periods in which all of them have an evaluation. An area or a group of stands
-- to which no plot adds has zero; a group of trees has no row. The rows with an empty list of groups are for the
-- moments that have one: all groups together.
CREATE OR REPLACE MACRO _gistools.fia_estimates(_moments_table, _members_table, _served_table, _n_groups) AS TABLE
    WITH _sources AS MATERIALIZED (
        SELECT
            _area_type,
            _area_id,
            _area,
            _attribute,
            _period,
            _evalid,
            _end_year,
            if(_is_timberland_only, 'timberland', 'forest') AS _land
        FROM (SELECT DISTINCT _evalid, _area_type, _area_id, _area FROM query_table(_members_table)) AS _areas
        INNER JOIN query_table(_served_table) USING (_evalid)
        QUALIFY
            count(*) OVER (PARTITION BY _area_type, _area_id, _attribute, _period)
            = count(DISTINCT row(_statecd, _part)) OVER (PARTITION BY _area_type, _area_id, _attribute)
    ),

    _frames AS (
        SELECT
            _area_type,
            _area_id,
            _attribute,
            _period,
            any_value(_area) AS _area_name,
            if(count(*) = 1, min(_evalid), NULL) AS _only_evalid,
            max(_end_year) AS _last_year,
            if(min(_land) = max(_land), min(_land), 'mixed') AS _lands
        FROM _sources
        GROUP BY ALL
    ),

    _forest AS MATERIALIZED (
        SELECT
            _area_type,
            _area_id,
            _attribute,
            _period,
            _stand_groups,
            sum(_total) AS _x,
            -- One plot always lies on its own ratio, which says nothing of the error.
            if(sum(_n_nonzero) > 1, sum(_variance), NULL) AS _x_variance
        FROM _sources
        INNER JOIN (
            SELECT * EXCLUDE (_attribute) FROM query_table(_moments_table)
            WHERE _attribute = 'forest_area'
        ) AS _areas USING (_evalid, _area_type, _area_id)
        GROUP BY ALL
    ),

    _parts AS (
        SELECT * FROM _sources INNER JOIN query_table(_moments_table) USING (_evalid, _area_type, _area_id, _attribute)
        UNION ALL BY NAME
        SELECT *, _stand_groups AS _groups FROM _forest
        WHERE len(_stand_groups) = _n_groups
        UNION ALL BY NAME
        SELECT *, [] AS _groups, [] AS _stand_groups FROM _frames
    ),

    _sums AS (
        SELECT
            _area_type,
            _area_id,
            _attribute,
            _period,
            _groups,
            _stand_groups,
            nullif(coalesce(sum(_total), 0), 'nan'::DOUBLE) AS _y,
            sum(_variance) AS _y_variance,
            sum(_covariance) AS _xy_covariance,
            coalesce(sum(_n_nonzero), 0)::BIGINT AS _n_adding,
            coalesce(sum(_n_missing), 0)::BIGINT AS _n_gaps
        FROM _parts
        GROUP BY ALL
    )

    SELECT
        _area_type AS area_type,
        _area_id AS area_id,
        coalesce(_area_name, _area_id) AS area,
        _only_evalid AS evalid,
        _last_year AS end_year,
        _period,
        _groups,
        _attribute AS attribute,
        _unit AS unit,
        _y AS total,
        _gistools.error_pct(_y, _y_variance) AS total_se_pct,
        if(_unit = 'ha', NULL, _y / nullif(_x, 0)) AS per_ha,
        _gistools.error_pct(
            per_ha, (_y_variance - 2 * per_ha * _xy_covariance + per_ha * per_ha * _x_variance) / (_x * _x)
        ) AS per_ha_se_pct,
        _n_adding AS n_plots,
        _n_adding < _gistools.few_plots() AS has_few_plots,
        coalesce(_x, 0) AS forest_ha,
        _lands AS land,
        _n_gaps AS n_missing
    FROM _sums
    INNER JOIN _frames USING (_area_type, _area_id, _attribute, _period)
    LEFT JOIN _forest USING (_area_type, _area_id, _attribute, _period, _stand_groups)
    INNER JOIN _gistools.inventory_attributes USING (_attribute);

-- What to sort a list of groups by: numbers by their size, and blanks last.
CREATE OR REPLACE MACRO _gistools.group_order(_group_list) AS
list_transform(_group_list, lambda _group: row(try_cast(_group['code'] AS DOUBLE), _group['code']));

-- A list of groups as one text.
CREATE OR REPLACE MACRO _gistools.group_label(_group_list) AS list_aggregate(
    list_transform(_group_list, lambda _group: coalesce(_group['name'], _group['code'], 'Not recorded')),
    'string_agg', ', '
);
