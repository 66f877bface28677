-- Square cells over a box, in metres. A box is a struct of xmin, ymin, xmax and ymax.

-- A stem this near an edge is on it, so that the rounding in a change of units moves no stem.
CREATE OR REPLACE MACRO _gistools.edge_tolerance_m() AS 5e-7;

CREATE OR REPLACE MACRO _gistools.most_cells() AS 5000000;

-- How far a stem may lie past the outer cells by an error of mapping. Cells no wider than that cannot tell.
CREATE OR REPLACE MACRO _gistools.mapping_error_m(_size) AS if(_size > 1, 1e0, 0e0);

-- A cell includes its lower edge.
CREATE OR REPLACE MACRO _gistools.cell_index(_at, _start, _size) AS
floor((_at - _start + _gistools.edge_tolerance_m()) / _size);

-- The same among `_count` cells, whose outer edges are closed. Hardly any stem takes the first two branches, and
-- DuckDB is twice as fast where all the rows of a batch take one.
CREATE OR REPLACE MACRO _gistools.closed_index(_at, _start, _size, _count) AS CASE
    WHEN _at < _start THEN 0e0
    WHEN _at >= _start + (_count * _size - 10 * _gistools.edge_tolerance_m()) THEN _count - 1
    ELSE _gistools.cell_index(_at, _start, _size)
END;

-- From 1, row by row from the south-west.
CREATE OR REPLACE MACRO _gistools.cell_number(_x, _y, _x0, _y0, _size, _columns, _rows) AS (
    _gistools.closed_index(_y, _y0, _size, _rows) * _columns + _gistools.closed_index(_x, _x0, _size, _columns) + 1
)::BIGINT;

CREATE OR REPLACE MACRO _gistools.is_within(_at, _low, _high, _margin) AS
_at >= _low - _margin - _gistools.edge_tolerance_m() AND _at <= _high + _margin + _gistools.edge_tolerance_m();

-- The outer edges of the cells that stems from `_low` to `_high` are taken to fill, mapping errors left out.
CREATE OR REPLACE MACRO _gistools.filled_high(_low, _high, _origin, _size) AS _origin + _size * greatest(
    _gistools.cell_index(_low, _origin, _size) + 1,
    -_gistools.cell_index(_origin + _gistools.mapping_error_m(_size), _high, _size)
);

CREATE OR REPLACE MACRO _gistools.filled_low(_low, _high, _origin, _size) AS least(
    _gistools.filled_high(_low, _high, _origin, _size) - _size,
    _origin + _size * _gistools.cell_index(_low + _gistools.mapping_error_m(_size), _origin, _size)
);

CREATE OR REPLACE MACRO _gistools.filled_box(_stems, _origin_x, _origin_y, _size) AS {
    'xmin': _gistools.filled_low(_stems.xmin, _stems.xmax, _origin_x, _size),
    'ymin': _gistools.filled_low(_stems.ymin, _stems.ymax, _origin_y, _size),
    'xmax': _gistools.filled_high(_stems.xmin, _stems.xmax, _origin_x, _size),
    'ymax': _gistools.filled_high(_stems.ymin, _stems.ymax, _origin_y, _size)
};

-- A box that passes a grid line by no more than this, as rounded coordinates do, widens the outer cells.
CREATE OR REPLACE MACRO _gistools.sliver_m(_size) AS least(5e-2, _size / 4e2);

CREATE OR REPLACE MACRO _gistools.grid_start(_low, _origin, _size) AS
_origin + _size * floor((_low - _origin + _gistools.sliver_m(_size)) / _size);

CREATE OR REPLACE MACRO _gistools.grid_count(_low, _high, _origin, _size) AS
greatest(1e0, ceil((_high - _gistools.grid_start(_low, _origin, _size) - _gistools.sliver_m(_size)) / _size));

-- The grid through a point that covers a box. The counts are DOUBLE, because a stray stem can make them vast.
CREATE OR REPLACE MACRO _gistools.grid(_box, _origin_x, _origin_y, _size) AS {
    '_xmin': _box.xmin,
    '_ymin': _box.ymin,
    '_xmax': _box.xmax,
    '_ymax': _box.ymax,
    '_size': _size::DOUBLE,
    '_x0': _gistools.grid_start(_box.xmin, _origin_x, _size),
    '_y0': _gistools.grid_start(_box.ymin, _origin_y, _size),
    '_columns': _gistools.grid_count(_box.xmin, _box.xmax, _origin_x, _size),
    '_rows': _gistools.grid_count(_box.ymin, _box.ymax, _origin_y, _size)
};

-- The lower edge of a column or row; the first and the one past the last are the box's own edges.
CREATE OR REPLACE MACRO _gistools.grid_line(_index, _start, _size, _count, _low, _high) AS
CASE WHEN _index <= 0 THEN _low WHEN _index >= _count THEN _high ELSE _start + _index * _size END;

CREATE OR REPLACE MACRO _gistools.cell_side_m(_index, _start, _size, _count, _low, _high) AS round(
    _gistools.grid_line(_index + 1, _start, _size, _count, _low, _high)
    - _gistools.grid_line(_index, _start, _size, _count, _low, _high), 7
);

CREATE OR REPLACE MACRO _gistools.cell_area_m2(_grid, _column, _row) AS
_gistools.cell_side_m(_column, _grid._x0, _grid._size, _grid._columns, _grid._xmin, _grid._xmax)
* _gistools.cell_side_m(_row, _grid._y0, _grid._size, _grid._rows, _grid._ymin, _grid._ymax);

-- The outline of `_span` by `_span` cells.
CREATE OR REPLACE MACRO _gistools.cell_shape(_grid, _column, _row, _span) AS st_makeenvelope(
    _gistools.grid_line(_column, _grid._x0, _grid._size, _grid._columns, _grid._xmin, _grid._xmax),
    _gistools.grid_line(_row, _grid._y0, _grid._size, _grid._rows, _grid._ymin, _grid._ymax),
    _gistools.grid_line(_column + _span, _grid._x0, _grid._size, _grid._columns, _grid._xmin, _grid._xmax),
    _gistools.grid_line(_row + _span, _grid._y0, _grid._size, _grid._rows, _grid._ymin, _grid._ymax)
);

CREATE OR REPLACE MACRO _gistools.coverage(_area_m2, _whole_m2) AS
CASE WHEN _area_m2 > _whole_m2 * (1 - 1e-6) THEN 1e0 ELSE _area_m2 / _whole_m2 END;

-- Every cell of each row of `_grids`: `_plot_number`, `_grid`, and `_before`, the cells of the earlier plots.
CREATE OR REPLACE MACRO _gistools.grid_cells(_grids) AS TABLE
    WITH _numbered AS (
        SELECT
            *,
            unnest(range((_grid._columns * _grid._rows)::BIGINT)) AS _index
        FROM query_table(_grids)
    )

    SELECT
        _plot_number,
        _before + _index + 1 AS _id,
        _index % _grid._columns::BIGINT AS _column,
        _index // _grid._columns::BIGINT AS _row,
        _gistools.cell_area_m2(_grid, _column, _row) AS _area_m2,
        _gistools.coverage(_area_m2, _grid._size * _grid._size) AS _coverage,
        _gistools.cell_shape(_grid, _column, _row, 1) AS _shape
    FROM _numbered;
