-- needs: inventory/sample
-- The conditions of FIADB's plots, and how much of a plot a condition or a tree stands for.
-- noqa: disable=ST07

CREATE OR REPLACE MACRO _gistools.ha_per_acre() AS 0.40468564224e0;

CREATE OR REPLACE MACRO _gistools.kg_per_lb() AS 0.45359237e0;

CREATE OR REPLACE MACRO _gistools.inventory_choice(_option, _value, _choices) AS CASE
    WHEN list_contains(_choices, lower(trim(_value))) THEN lower(trim(_value))
    ELSE error(format(
        'Unknown {} {}. Choose from {}.', _option, coalesce(_value, 'NULL'), array_to_string(_choices, ', ')
    ))
END;

-- FIADB has these codes in STDAGE where no age was recorded.
CREATE OR REPLACE MACRO _gistools.is_unrecorded_age(_years) AS _years < 0 OR _years IN (998, 999, 9999);

-- The plots' conditions. `_share` is the adjusted share of its plot's area that one covers. In an evaluation of
-- timberland only, `_is_forest` is false for reserved and unproductive forest.
CREATE OR REPLACE MACRO _gistools.fia_forest(_plots_table, _strata_table, _cond_table) AS TABLE
    WITH _read AS (
        SELECT
            _gistools.fia_key(_row.plt_cn) AS _plot,
            _gistools.fia_code(_row.condid, 'COND.CONDID') AS _condid,
            _gistools.fia_code(_row.cond_status_cd, 'COND.COND_STATUS_CD') AS _cond_status,
            _gistools.fia_number(_row.condprop_unadj, 'COND.CONDPROP_UNADJ') AS _proportion,
            upper(_gistools.fia_text(_row.prop_basis)) AS _basis,
            _gistools.fia_code(_row.fortypcd, 'COND.FORTYPCD') AS _fortypcd,
            coalesce(_gistools.fia_code(_row.stdorgcd, 'COND.STDORGCD'), 0) <> 1 AS _is_natural,
            _gistools.fia_number(_row.stdage, 'COND.STDAGE') AS _age,
            _gistools.fia_number(_row.balive, 'COND.BALIVE') AS _basal_area_stated,
            _gistools.fia_code(_row.reservcd, 'COND.RESERVCD') AS _reserved,
            _gistools.fia_code(_row.siteclcd, 'COND.SITECLCD') AS _site_class
        FROM (
            SELECT * FROM query_table(_cond_table)
            UNION ALL BY NAME
            SELECT
                NULL AS prop_basis,
                NULL AS stdage,
                NULL AS balive,
                NULL AS reservcd,
                NULL AS siteclcd
            WHERE FALSE
        ) AS _row
    ),

    _checked AS (
        SELECT
            *,
            _proportion * if(_basis = 'MACR', nullif(_adjust_macr, 0), _adjust_subp) AS _share
        FROM query_table(_plots_table) AS _plots
        INNER JOIN query_table(_strata_table) USING (_evalid, _stratum)
        LEFT JOIN _read USING (_plot)
        QUALIFY CASE
            WHEN _has_forest AND _cond_status IS NULL
                THEN
                    error(
                        format('COND lacks forested plot {}. Take all tables, whole, from one download.', _plots._plot)
                    )
            WHEN count(*) OVER (PARTITION BY _evalid, _plots._plot, _condid) > 1
                THEN
                    error(
                        format('COND has condition {} of plot {} twice. Load each state once.', _condid, _plots._plot)
                    )
            WHEN bool_or(_cond_status = 1) OVER (PARTITION BY _evalid) IS NOT TRUE
                THEN error(format('COND has no forested condition on the plots of evaluation {}.', _evalid))
            WHEN _is_timberland_only AND count(_reserved + _site_class) OVER (PARTITION BY _evalid) = 0
                THEN
                    error(format(
                        'COND has no RESERVCD and SITECLCD for evaluation {}, so its timberland cannot be told from '
                        || 'other forest. Use the table as published.', _evalid
                    ))
            WHEN _cond_status = 1 AND NOT coalesce(_share >= 0, FALSE)
                THEN
                    error(format(
                        'Forested plot {} lacks CONDPROP_UNADJ in COND, or the ADJ_FACTOR that its PROP_BASIS names.',
                        _plots._plot
                    ))
            ELSE _cond_status IS NOT NULL
        END
    )

    SELECT
        * EXCLUDE (_cond_status, _proportion, _basis, _age, _reserved, _site_class),
        _cond_status = 1 AND (NOT _is_timberland_only OR coalesce(_reserved = 0 AND _site_class < 7, FALSE))
            AS _is_forest,
        if(_gistools.is_unrecorded_age(_age), NULL, _age) AS _stand_age
    FROM _checked;

-- The stratum's factor for the part of the plot on which a tree of this diameter is tallied.
CREATE OR REPLACE MACRO _gistools.fia_adjustment(_inches, _macro_inches, _microplot, _subplot, _macroplot) AS CASE
    WHEN _inches < 5 THEN _microplot
    WHEN _inches >= _macro_inches THEN nullif(_macroplot, 0)
    ELSE _subplot
END;
