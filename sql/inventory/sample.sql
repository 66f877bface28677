-- FIADB's values and the samples of its evaluations, whatever types and column set the tables were loaded with.
-- A `UNION ALL BY NAME` with an empty SELECT supplies the columns that some editions lack.
-- noqa: disable=ST07

CREATE OR REPLACE TABLE _gistools.inventory_states AS
SELECT * FROM read_csv(
    getvariable('_gistools_parameters') || '/inventory_states.csv', header = TRUE, auto_detect = FALSE,
    columns = {
        '_statecd': 'INTEGER', '_abbreviation': 'VARCHAR', '_state': 'VARCHAR', '_region_code': 'VARCHAR',
        '_source': 'VARCHAR'
    }
);

-- DuckDB would turn a long IN into a join, and so write every number as text even where no CASE asks for it.
CREATE OR REPLACE MACRO _gistools.fia_text(_value) AS CASE
    WHEN NOT list_has(['', 'na', 'n/a', '#n/a', 'nan', 'null', 'none', '\n', '.', '-'], lower(trim(_value::VARCHAR)))
        THEN trim(_value::VARCHAR)
END;

CREATE OR REPLACE MACRO _gistools.fia_number(_value, _column) AS CASE
    WHEN isfinite(try_cast(_value AS DOUBLE)) THEN try_cast(_value AS DOUBLE)
    WHEN _gistools.fia_text(_value) IS NOT NULL
        THEN error(format('{} holds "{}", which is not a number. Correct it or leave it blank.', _column, _value))
END;

CREATE OR REPLACE MACRO _gistools.fia_code(_value, _column) AS _gistools.fia_number(_value, _column)::INTEGER;

-- 10178896010661, '10178896010661.0' and 1.0178896010661e13 are one key. A spreadsheet's 1.01789E+13 is none.
-- The first case only saves time: nearly every key is plain digits.
CREATE OR REPLACE MACRO _gistools.fia_key(_value) AS CASE
    WHEN try_cast(_value::VARCHAR AS BIGINT)::VARCHAR = _value::VARCHAR THEN _value::VARCHAR
    WHEN contains(_value::VARCHAR, '+') AND regexp_full_match(_value::VARCHAR, '\d\.\d{1,6}[eE]\+1\d')
        THEN error(format('The CN key {} has lost digits, as in a spreadsheet. Use the tables as published.', _value))
    ELSE coalesce(try_cast(replace(_value::VARCHAR, ',', '') AS BIGINT)::VARCHAR, _gistools.fia_text(_value))
END;

-- Some copies of FIADB repeat the rows of the POP tables, hence DISTINCT.
CREATE OR REPLACE MACRO _gistools.fia_assignments(_chosen_table, _assignment_table) AS TABLE
    SELECT DISTINCT
        _gistools.fia_code(_row.evalid, 'POP_PLOT_STRATUM_ASSGN.EVALID') AS _evalid,
        _gistools.fia_key(_row.plt_cn) AS _plot,
        _gistools.fia_key(_row.stratum_cn) AS _stratum
    FROM query_table(_assignment_table) AS _row
    WHERE try_cast(_row.evalid AS DOUBLE) IN (SELECT _chosen._evalid FROM query_table(_chosen_table) AS _chosen);

CREATE OR REPLACE MACRO _gistools.fia_strata(_chosen_table, _assigned_table, _stratum_table, _unit_table) AS TABLE
    WITH _read AS (
        SELECT DISTINCT
            _gistools.fia_code(_row.evalid, 'POP_STRATUM.EVALID') AS _evalid,
            _gistools.fia_key(_row.cn) AS _stratum,
            _gistools.fia_key(_row.estn_unit_cn) AS _unit,
            _gistools.fia_number(_row.p1pointcnt, 'POP_STRATUM.P1POINTCNT') AS _p1_points,
            _gistools.fia_code(_row.p2pointcnt, 'POP_STRATUM.P2POINTCNT') AS _n_plots_stated,
            _gistools.fia_number(_row.expns, 'POP_STRATUM.EXPNS') AS _expns,
            _gistools.fia_number(_row.adj_factor_micr, 'POP_STRATUM.ADJ_FACTOR_MICR') AS _adjust_micr,
            _gistools.fia_number(_row.adj_factor_subp, 'POP_STRATUM.ADJ_FACTOR_SUBP') AS _adjust_subp,
            _gistools.fia_number(_row.adj_factor_macr, 'POP_STRATUM.ADJ_FACTOR_MACR') AS _adjust_macr
        FROM (
            SELECT * FROM query_table(_stratum_table)
            UNION ALL BY NAME
            SELECT
                NULL AS p2pointcnt,
                NULL AS adj_factor_macr
            WHERE FALSE
        ) AS _row
        WHERE try_cast(_row.evalid AS DOUBLE) IN (SELECT _chosen._evalid FROM query_table(_chosen_table) AS _chosen)
    ),

    _units AS (
        SELECT DISTINCT
            _gistools.fia_code(_row.evalid, 'POP_ESTN_UNIT.EVALID') AS _evalid,
            _gistools.fia_key(_row.cn) AS _unit,
            _gistools.fia_number(_row.area_used, 'POP_ESTN_UNIT.AREA_USED') AS _unit_acres
        FROM query_table(_unit_table) AS _row
    ),

    _counts AS (
        SELECT
            _evalid,
            _stratum,
            count(*) AS _n_assigned
        FROM query_table(_assigned_table)
        GROUP BY ALL
    )

    SELECT
        * EXCLUDE (_n_assigned),
        coalesce(_n_assigned, 0) AS _n_plots
    FROM _read
    LEFT JOIN _units USING (_evalid, _unit)
    FULL JOIN _counts USING (_evalid, _stratum)
    QUALIFY CASE
        WHEN count(*) OVER (PARTITION BY _evalid, _stratum) > 1
            THEN error(format('POP_STRATUM or POP_ESTN_UNIT gives stratum {} twice, with different values.', _stratum))
        WHEN _n_assigned > 0 AND _expns + _p1_points + _adjust_subp IS NULL
            THEN
                error(format(
                    'POP_STRATUM lacks stratum {} of evaluation {}, or its EXPNS, P1POINTCNT or ADJ_FACTOR_SUBP. '
                    || 'Take all tables from one download.', _stratum, _evalid
                ))
        WHEN _n_assigned > 0 AND _unit_acres IS NULL
            THEN
                error(format(
                    'POP_ESTN_UNIT lacks unit {} of evaluation {}, or its AREA_USED. '
                    || 'Take all tables from one download.',
                    _unit, _evalid
                ))
        ELSE TRUE
    END;

-- Every plot of the chosen evaluations, forested or not.
CREATE OR REPLACE MACRO _gistools.fia_plots(_chosen_table, _assigned_table, _plot_table) AS TABLE
    WITH _read AS (
        SELECT
            _gistools.fia_key(_row.cn) AS _plot,
            _gistools.fia_code(_row.countycd, 'PLOT.COUNTYCD') AS _countycd,
            _gistools.fia_code(_row.plot, 'PLOT.PLOT') AS _plot_number,
            _gistools.fia_code(_row.invyr, 'PLOT.INVYR') AS _invyr,
            _gistools.fia_code(_row.plot_status_cd, 'PLOT.PLOT_STATUS_CD') = 1 AS _has_forest,
            _gistools.fia_number(_row.lon, 'PLOT.LON') AS _lon,
            _gistools.fia_number(_row.lat, 'PLOT.LAT') AS _lat,
            _gistools.fia_number(_row.elev, 'PLOT.ELEV') AS _elevation_ft,
            nullif(_gistools.fia_number(_row.macro_breakpoint_dia, 'PLOT.MACRO_BREAKPOINT_DIA'), 0) AS _macro_dia_in,
            TRUE AS _is_found
        FROM (
            SELECT * FROM query_table(_plot_table)
            UNION ALL BY NAME
            SELECT
                NULL AS plot,
                NULL AS invyr,
                NULL AS plot_status_cd,
                NULL AS lon,
                NULL AS lat,
                NULL AS elev,
                NULL AS macro_breakpoint_dia
            WHERE FALSE
        ) AS _row
    )

    SELECT
        _evalid,
        _statecd,
        _part,
        _is_timberland_only,
        _stratum,
        _read.* EXCLUDE (_is_found)
    FROM query_table(_chosen_table)
    LEFT JOIN query_table(_assigned_table) AS _assigned USING (_evalid)
    LEFT JOIN _read USING (_plot)
    QUALIFY CASE
        WHEN _stratum IS NULL
            THEN
                error(format('POP_PLOT_STRATUM_ASSGN has no plots of evaluation {}. Choose another --evalid.', _evalid))
        WHEN _is_found IS NULL
            THEN
                error(format(
                    'PLOT lacks plot {} of evaluation {}. Take all tables, whole, from one download.',
                    _assigned._plot,
                    _evalid
                ))
        WHEN count(*) OVER (PARTITION BY _evalid, _assigned._plot) > 1
            THEN
                error(format(
                    'Plot {} occurs twice in PLOT or in evaluation {}. Load each state once.', _assigned._plot, _evalid
                ))
        ELSE TRUE
    END;
