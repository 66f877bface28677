-- needs: spatial/area_rule
-- Square metres from a geometry's own CRS, which may be NULL: local metres.

-- The true area, by an equal-area projection of the whole earth, cut along the 180th meridian. A shape across
-- the cut comes out nearly as wide as the earth. If it `_is_small`, it is measured again with the cut at Greenwich.
CREATE OR REPLACE MACRO _gistools.true_area_m2(_shape, _crs, _is_small) AS list_transform(
    [st_transform(_shape::GEOMETRY, _crs, 'EPSG:6933', true)],
    lambda _projected: CASE
        WHEN st_xmax(_projected) - st_xmin(_projected) > 3e7 AND _is_small
            THEN st_area(st_transform(_shape::GEOMETRY, _crs, '+proj=cea +lon_0=180 +datum=WGS84', true))
        ELSE st_area(_projected)
    END
)[1];

-- The true area of one square unit of the CRS, over a square that reaches `_reach` units from a point.
CREATE OR REPLACE MACRO _gistools.unit_square_m2(_x, _y, _crs, _reach) AS
_gistools.true_area_m2(st_makeenvelope(_x - _reach, _y - _reach, _x + _reach, _y + _reach), _crs, true)
/ pow(2 * _reach, 2);

-- No plot is a few centimetres wide, and none under a metre is measured to a tenth of a millimetre.
CREATE OR REPLACE MACRO _gistools.looks_like_degrees(_box) AS
_box.xmin >= -180 AND _box.xmax <= 360 AND _box.ymin >= -90 AND _box.ymax <= 90
AND greatest(_box.xmax - _box.xmin, _box.ymax - _box.ymin)
BETWEEN 1e-12 AND if(abs(_box.xmin - round(_box.xmin, 3)) > 1e-9, 1e0, 5e-2);

CREATE OR REPLACE MACRO _gistools.degrees_error() AS error(
    'The coordinates have no CRS and look like degrees. State their CRS, as with ST_SetCRS(geom, ''EPSG:4326'').'
);

CREATE OR REPLACE MACRO _gistools.unmeasured_error(_crs) AS error(
    'DuckDB cannot measure a polygon in ' || left(_crs, 40) || ': it lacks the projection, or the polygon is beyond '
    || 'its reach. Check the CRS, or save the layers in another, such as their UTM zone.'
);

-- Adds `_area_m2` to polygons that have `_shape` and `_crs`.
CREATE OR REPLACE MACRO _gistools.with_areas(_shapes) AS TABLE
    WITH _measured AS (
        SELECT
            *,
            st_area(_shape) AS _map_area,
            -- Only what lies beyond 360 is surely not in degrees, where a small number can span the earth.
            _gistools.true_area_m2(
                _shape, _crs, greatest(abs(st_xmin(_shape)), abs(st_ymin(_shape))) > 360
                AND st_xmax(_shape) - st_xmin(_shape) < 1e7
            ) AS _true_m2
        FROM query_table(_shapes)
    )

    SELECT
        * EXCLUDE (_map_area, _true_m2),
        CASE
            WHEN _map_area = 0 THEN 0e0
            WHEN NOT isfinite(_true_m2) THEN _gistools.unmeasured_error(_crs)
            ELSE coalesce(_map_area * pow(_gistools.nominal_unit_m(_true_m2 / _map_area, _crs), 2), _true_m2)
        END AS _area_m2
    FROM _measured;

CREATE OR REPLACE MACRO _gistools.bounds(_shape) AS
{ 'xmin': st_xmin(_shape), 'ymin': st_ymin(_shape), 'xmax': st_xmax(_shape), 'ymax': st_ymax(_shape) };

CREATE OR REPLACE MACRO _gistools.is_degrees(_crs) AS coalesce(
    _gistools.unit_square_m2(10e0, 10e0, _crs, 1e-2) BETWEEN 1e9 AND 1e11, false
);
