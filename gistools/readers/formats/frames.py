"""Tables that are already in memory: DataFrames, GeoDataFrames, Arrow tables and DuckDB relations."""

from typing import Any

import duckdb
import pyarrow as pa

from gistools.core.errors import InputError
from gistools.readers.draft import Draft, Request, draft_of
from gistools.readers.geometry import tidy_crs, with_geometry


def read(request: Request, source: Any) -> Draft:
    if isinstance(source, duckdb.DuckDBPyRelation):
        return draft_of_arrow(request, source.to_arrow_table())
    if hasattr(source, "iloc"):
        return _read_pandas(request, source.to_frame() if source.ndim == 1 else source)
    if hasattr(source, "__arrow_c_stream__"):
        return draft_of_arrow(request, pa.table(source))
    raise InputError(
        f"The {request.purpose} cannot be a {type(source).__name__}. "
        "Give a path, a DataFrame, a GeoDataFrame, an Arrow table or a DuckDB relation."
    )


def draft_of_arrow(request: Request, table: pa.Table) -> Draft:
    workspace = request.workspace
    if not table.num_columns:
        raise InputError(f"{request.label} has no columns. Check that it is the right table.")
    name = workspace.name("arrow")
    fields = [field.with_name(f"_a{index}") for index, field in enumerate(table.schema)]
    workspace.db.register(name, pa.Table.from_arrays(table.columns, schema=pa.schema(fields)))
    try:
        return draft_of(request, name, copy=True, names=table.column_names)
    finally:
        workspace.db.unregister(name)


def _read_pandas(request: Request, frame: Any) -> Draft:
    labels = list(frame.columns)
    series = [values for _, values in frame.items()]
    # A named level of the index is a column that set_index or groupby has moved there.
    for level, name in reversed(list(enumerate(frame.index.names))):
        if name is not None and name not in labels:
            labels.insert(0, name)
            series.insert(0, frame.index.get_level_values(level).to_series())
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in labels]
    shapes = [index for index, values in enumerate(series) if _holds_shapes(values)]
    active = getattr(frame, "active_geometry_name", None)
    main = next((index for index in shapes if labels[index] == active), shapes[0] if shapes else None)
    arrays = [_shapes(s, i == main) if i in shapes else _array(s) for i, s in enumerate(series)]
    draft = draft_of_arrow(request, pa.Table.from_arrays(arrays, names=names))
    if main is None:
        return draft
    crs = getattr(series[main].array, "crs", None)
    draft.crs = tidy_crs(crs.to_json_dict()) if crs else None
    return with_geometry(request, draft, draft.columns[main].name)


def _holds_shapes(values: Any) -> bool:
    if values.dtype != object:
        return str(values.dtype) == "geometry"
    given = values.dropna()
    return len(given) > 0 and hasattr(given.iloc[0], "geom_type")


def _shapes(values: Any, as_wkb: bool) -> pa.Array:
    import shapely

    shapes = values.to_numpy(dtype=object, copy=True)
    shapes[~shapely.is_geometry(shapes)] = None
    if as_wkb:
        return pa.array(shapely.to_wkb(shapes, output_dimension=2), pa.binary())
    return pa.array(shapely.to_wkt(shapes, rounding_precision=-1), pa.string())


def _array(values: Any) -> pa.Array:
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        array = None
    if array is None and hasattr(values, "sparse"):
        return _array(values.sparse.to_dense())
    if array is None or not _is_plain(array.type):
        # Numbers among words, as a spreadsheet leaves them; or intervals, periods and whatever else DuckDB lacks.
        texts = [None if absent else str(value) for value, absent in zip(values, values.isna(), strict=True)]
        return pa.array(texts, pa.string())
    if pa.types.is_dictionary(array.type):
        array = array.cast(array.type.value_type)
    if pa.types.is_float16(array.type):
        return array.cast(pa.float32())
    return array.cast(pa.string()) if pa.types.is_null(array.type) else array


def _is_plain(type: pa.DataType, *, is_inner: bool = False) -> bool:
    """Whether DuckDB has the type, and every type within it."""
    if pa.types.is_dictionary(type):
        return _is_plain(type.value_type)
    if isinstance(type, pa.BaseExtensionType) or pa.types.is_decimal256(type):
        return False
    if (is_inner and pa.types.is_float16(type)) or type == pa.struct([]):
        return False
    return all(_is_plain(type.field(index).type, is_inner=True) for index in range(type.num_fields))
