-- needs: inventory/attributes, inventory/regions, taxonomy/fia_species
-- Groups and filters by any column of PLOT, COND or TREE. A filter is taken apart and compared, never run as code.
-- noqa: disable=AL03,AL08,ST07

-- The values from `_from` to `_to` have this code and name. A list is named after its column or its group.
CREATE OR REPLACE TABLE _gistools.inventory_codes AS
SELECT * EXCLUDE (_source) FROM
    read_csv(
        getvariable('_gistools_parameters') || '/inventory_codes.csv', header = TRUE, auto_detect = FALSE,
        columns = {
            '_list': 'VARCHAR', '_from': 'DOUBLE', '_to': 'DOUBLE', '_code': 'INTEGER', '_name': 'VARCHAR',
            '_source': 'VARCHAR'
        }
    )
UNION ALL
SELECT 'FOREST_TYPE_GROUP', _group_code, _last_fortypcd, _group_code, _group_name FROM _gistools.forest_type_groups
UNION ALL
-- The code of a genus is for its trees of unknown species, and a filter must not seem to take the whole genus.
SELECT 'SPCD', _spcd, _spcd, _spcd, _taxon || if(regexp_matches(_taxon, ' |^Unidentified'), '', ' spp.')
FROM _gistools.fia_species
UNION ALL
SELECT 'STATECD', _statecd, _statecd, _statecd, _state FROM _gistools.inventory_states;

CREATE OR REPLACE MACRO _gistools.comparison_part(_text, _part_number) AS
trim(regexp_extract(_text, '^([^=!<>]+)(<=|>=|!=|<>|==|=|<|>)\s*([^=!<>\s].*)$', _part_number), ' ''"');

-- The names that the groups and filters use, in lower case: 'owner', 'stdszcd' or 'tree.dia'.
CREATE OR REPLACE MACRO _gistools.fia_field_names(_groups, _filters) AS
_groups || list_transform(_filters, lambda _filter: lower(_gistools.comparison_part(_filter, 1)));

-- The columns that those names stand for.
CREATE OR REPLACE MACRO _gistools.fia_field_columns(_names) AS
list_transform(_names, lambda _field: upper(regexp_replace(_field, '^(plot|cond|tree)\.', '')))
|| _gistools.fia_needs(_names, ['COND', 'TREE']);

-- A row for each group and filter. Its value is `[_plot_texts, _cond_texts, _tree_texts][_level][_position]`.
-- A column that several tables have is taken from the first of PLOT, COND and TREE.
CREATE OR REPLACE MACRO _gistools.fia_fields(_groups, _filters, _stands_table, _trees_table, _terms_table) AS TABLE
    WITH _given AS (
        SELECT
            unnest(_gistools.fia_field_names(_groups, _filters)) AS _field,
            unnest(range(1, len(_groups) + len(_filters) + 1)) AS _place,
            _filters[nullif(greatest(_place - len(_groups), 0), 0)] AS _filter
    ),

    _headers AS (
        SELECT
            unnest([1, 2, 3]) AS _level,
            unnest(['PLOT', 'COND', 'TREE']) AS _table,
            unnest([
                (SELECT any_value(_plot_names) FROM query_table(_stands_table)),
                (SELECT any_value(_cond_names) FROM query_table(_stands_table)),
                (SELECT any_value(_tree_names) FROM query_table(_trees_table))
            ]) AS _names
    ),

    _found AS (
        SELECT DISTINCT ON (_place)
            _place,
            _field,
            _filter,
            _level,
            _is_class,
            _path,
            regexp_replace(coalesce(_path, upper(_field)), '^(PLOT|COND|TREE)\.', '') AS _column,
            list_position(_names, _column) AS _position,
            coalesce(_list, _column) AS _code_list,
            _gistools.comparison_part(_filter, 2) AS _operator,
            _gistools.comparison_part(_filter, 3) AS _compared
        FROM _given
        LEFT JOIN _gistools.inventory_groups ON _field = _group
        LEFT JOIN _headers
            ON list_bool_or(list_transform(
                _names, lambda _name: coalesce(_path, upper(_field)) IN (_name, _table || '.' || _name)
            ))
        ORDER BY _place, _level
    ),

    _lists AS (
        SELECT
            _list AS _code_list,
            list(_name ORDER BY _code) AS _known_names,
            list(_code ORDER BY _code) AS _known_codes
        FROM _gistools.inventory_codes
        WHERE _list IN (SELECT _code_list FROM _found)
        GROUP BY _list
    ),

    _of_stands AS (
        SELECT min(_attribute) AS _stand_attribute FROM query_table(_terms_table)
        WHERE _source = 'stand' AND _asked_place IS NOT NULL
    )

    SELECT * EXCLUDE (_known_names, _known_codes, _stand_attribute)
    FROM _found
    LEFT JOIN _lists USING (_code_list)
    CROSS JOIN _of_stands
    QUALIFY CASE
        WHEN _operator = '' OR regexp_matches(_compared, '(?i)\s(and|or)\s.*[=<>]')
            THEN error(format('"{}" is no filter. Write each as COLUMN OP VALUE, with one of = != < <= > >=.', _filter))
        WHEN _stand_attribute IS NOT NULL AND (_level = 3 OR starts_with(_path, 'TREE'))
            THEN
                error(format(
                    '{} holds for whole stands, and cannot be divided by {}, which is a column of TREE. '
                    || 'Choose attributes of trees alone, such as c_tree_ag or volume.', _stand_attribute, _field
                ))
        WHEN _level IS NULL
            THEN
                error(format(
                    'There is no column {} in PLOT, COND or, for attributes of trees, TREE. '
                    || 'Give one of their columns, or owner, forest_type_group, stand_age, species or dbh_class.',
                    coalesce(_path, upper(_field))
                ))
        WHEN _filter IS NULL AND count(*) OVER (PARTITION BY _field, _filter) > 1
            THEN error(format('The groups name {} twice. Give it once.', _field))
        WHEN _filter IS NULL THEN TRUE
        WHEN _is_class THEN error(format('{} has classes. In "{}", compare {} itself.', _field, _filter, _column))
        -- These lists are complete. With any other code, != would leave out nothing.
        WHEN
            _code_list IN ('OWNGRPCD', 'FOREST_TYPE_GROUP') AND _operator IN ('=', '==', '!=', '<>')
            AND NOT list_contains(_known_codes, try_cast(_compared AS DOUBLE))
            THEN
                error(format(
                    'In "{}", {} is no code of {}. Give a name, or one of {}.',
                    _filter, _compared, _field, array_to_string(_known_codes, ', ')
                ))
        WHEN try_cast(_compared AS DOUBLE) IS NOT NULL THEN TRUE
        WHEN _operator NOT IN ('=', '==', '!=', '<>')
            THEN error(format('In "{}", {} needs a number, with a point for decimals.', _filter, _operator))
        WHEN NOT list_contains(list_transform(_known_names, lambda _name: lower(_name)), lower(_compared))
            THEN
                error(format(
                    'In "{}", {} is no name of {}. Give a code, or a name such as: {}.',
                    _filter, _compared, _field, array_to_string(_known_names[:5], '; ')
                ))
        ELSE TRUE
    END;

-- Whether a value, which may have a name, meets a filter. A blank meets none.
CREATE OR REPLACE MACRO _gistools.meets_filter(_value, _value_name, _sign, _other, _whole_filter) AS CASE
    WHEN _value IS NULL THEN FALSE
    WHEN _sign IN ('=', '==', '!=', '<>')
        THEN CASE
            WHEN try_cast(_value AS DOUBLE) + try_cast(_other AS DOUBLE) IS NOT NULL
                THEN
                    coalesce(try_cast(_value AS HUGEINT) = try_cast(_other AS HUGEINT), TRUE)
                    AND try_cast(_value AS DOUBLE) = try_cast(_other AS DOUBLE)
            ELSE lower(coalesce(_value_name, _value)) = lower(_other)
        END = (_sign IN ('=', '=='))
    WHEN try_cast(_value AS DOUBLE) IS NULL
        THEN error(format('"{}" compares numbers, but the column holds "{}". Use = or !=.', _whole_filter, _value))
    WHEN _sign = '<' THEN try_cast(_value AS DOUBLE) < try_cast(_other AS DOUBLE)
    WHEN _sign = '<=' THEN try_cast(_value AS DOUBLE) <= try_cast(_other AS DOUBLE)
    WHEN _sign = '>' THEN try_cast(_value AS DOUBLE) > try_cast(_other AS DOUBLE)
    ELSE try_cast(_value AS DOUBLE) >= try_cast(_other AS DOUBLE)
END;

-- The amounts that meet the filters, with their groups: `_groups` is a list of codes and names. `_stand_groups` leaves
-- out the groups of trees, and so names the forest area that a value per hectare refers to.
-- Where no row of an evaluation has a term's value, the sum is unknown, and NaN carries that into every total.
CREATE OR REPLACE MACRO _gistools.fia_grouped(_amounts_table, _stands_table, _fields_table) AS TABLE
    WITH _rows AS MATERIALIZED (
        SELECT
            _amounts.* EXCLUDE (_tree_texts),
            [_plot_texts, _cond_texts, _tree_texts] AS _texts,
            sum(_n_known) OVER _of_term = 0 AND sum(_n_missing) OVER _of_term > 0 AS _is_unknown
        FROM query_table(_amounts_table) AS _amounts
        LEFT JOIN query_table(_stands_table) USING (_evalid, _plot, _condid)
        WINDOW _of_term AS (PARTITION BY _evalid, _attribute, _term)
    ),

    _values AS MATERIALIZED (
        SELECT
            *,
            _gistools.fia_text(_texts[_level][_position]) AS _stated,
            if(_column = 'STDAGE' AND _gistools.is_unrecorded_age(try_cast(_stated AS DOUBLE)), NULL, _stated) AS _text,
            try_cast(_text AS DOUBLE) AS _number
        FROM (SELECT DISTINCT _texts FROM _rows) AS _kinds, query_table(_fields_table)
    ),

    _named AS (
        SELECT
            _code_list,
            _number,
            _code,
            _name
        FROM (SELECT DISTINCT _code_list, _number FROM _values) AS _numbers
        INNER JOIN _gistools.inventory_codes ON _code_list = _list AND _number BETWEEN _from AND _to
    ),

    _coded AS (
        SELECT
            *,
            CASE
                WHEN _code IS NOT NULL THEN _code::VARCHAR
                WHEN NOT coalesce(_is_class, FALSE) THEN regexp_replace(_text, '^(-?\d+)\.0*$', '\1')
            END AS _shown
        FROM _values
        LEFT JOIN _named USING (_code_list, _number)
    ),

    _keys AS (
        SELECT
            _texts,
            list({ 'code': _shown, 'name': _name } ORDER BY _place) FILTER (_filter IS NULL) AS _all_groups,
            list({ 'code': _shown, 'name': _name } ORDER BY _place) FILTER (_filter IS NULL AND _level < 3)
                AS _of_stand,
            bool_and(_is_met) AS _all_met,
            bool_and(_is_met) FILTER (_level < 3) AS _stand_met
        FROM (
            SELECT
                *,
                CASE
                    WHEN _filter IS NULL THEN TRUE
                    WHEN
                        try_cast(_compared AS DOUBLE) IS NULL
                        AND bool_and(_number IS NOT NULL OR _text IS NULL) OVER _of_filter
                        AND count(_name) OVER _of_filter = 0 AND _text IS NOT NULL
                        THEN error(format('In "{}", the column holds numbers. Compare it with one.', _filter))
                    ELSE _gistools.meets_filter(_shown, _name, _operator, _compared, _filter)
                END AS _is_met
            FROM _coded
            WINDOW _of_filter AS (PARTITION BY _place)
        ) AS _compared_values
        GROUP BY _texts
    )

    SELECT
        _evalid,
        _plot,
        _attribute,
        coalesce(if(_attribute = 'forest_area', _of_stand, _all_groups), []) AS _groups,
        coalesce(_of_stand, []) AS _stand_groups,
        sum(if(_is_unknown, 'nan'::DOUBLE, coalesce(_per_acre, 0))) AS _plot_value,
        sum(_n_missing) AS _n_gaps
    FROM _rows
    LEFT JOIN _keys USING (_texts)
    WHERE coalesce(if(_attribute = 'forest_area', _stand_met, _all_met), TRUE)
    GROUP BY ALL;
