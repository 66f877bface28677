"""Opens a stored result again. Rows stay in the file until a layer is asked for."""

import json
import shutil
import sqlite3
import zipfile
from collections.abc import Callable
from contextlib import closing
from functools import partial
from os import PathLike
from pathlib import Path
from xml.etree import ElementTree

import duckdb

from gistools.core.database import FORMAT_VERSION, PRODUCT, cannot_open, database_file
from gistools.core.errors import InputError
from gistools.core.layer import Layer
from gistools.core.quoting import identifier, literal
from gistools.core.result import Result
from gistools.core.version import __version__
from gistools.core.workspace import Workspace
from gistools.writers import parquet
from gistools.writers.columns import GEOMETRY, is_geometry_type
from gistools.writers.duckdb_file import crs_of_type

_SQL_TYPES = {"boolean": "BOOLEAN", "integer": "BIGINT", "real": "DOUBLE", "date": "DATE", "datetime": "TIMESTAMP"}


class NoRunRecordError(InputError):
    """The file opens, but lacks the layer `run`."""


def open_result(path: str | PathLike[str]) -> Result:
    """A .gpkg, .duckdb, .xlsx or GeoParquet folder that gistools wrote, as the Result that it was written from."""
    file = Path(path).expanduser().absolute()
    if not file.exists():
        raise InputError(f"There is no {path}. Give the output of an earlier gistools run.")
    workspace = Workspace("open")
    try:
        layers = {layer.name: layer for layer in layer_lister(file)(workspace, file)}
        record = _run_record(workspace, layers, path)
        summary = workspace.records(f"FROM {layers['summary'].relation}") if "summary" in layers else []
    except (duckdb.Error, sqlite3.Error, zipfile.BadZipFile, OSError) as error:
        workspace.close()
        raise InputError(
            f"Cannot read {path}: {str(error).splitlines()[0].rstrip('.')}. If it is damaged, write it again."
        ) from error
    except InputError:
        workspace.close()
        raise
    for key, value in record.items():
        workspace.record(key, value)
    workspace.warnings += [value for key, value in record.items() if key.startswith("warning.")]
    workspace.input_paths.append(file)
    return Result(workspace, layers.values(), summary[0] if summary else {})


def layer_lister(file: Path) -> Callable[[Workspace, Path], list[Layer]]:
    listers = {".gpkg": _geopackage_layers, ".duckdb": _database_layers, ".xlsx": _workbook_layers}
    return _folder_layers if file.is_dir() else listers.get(file.suffix.lower(), lambda *_: [])


def _run_record(workspace: Workspace, layers: dict[str, Layer], path: str | PathLike[str]) -> dict[str, str]:
    record = {}
    if "run" in layers and {"key", "value"} <= set(workspace.columns(layers["run"].relation)):
        record = dict(
            workspace.rows(f"SELECT key::VARCHAR, coalesce(value::VARCHAR, '') FROM {layers['run'].relation}")
        )
    if record.get("product") != PRODUCT or not record.get("format_version", "").isdigit():
        raise NoRunRecordError(
            f"{path} is not a gistools result: it has no run record. Give a .gpkg, .duckdb, .xlsx or GeoParquet folder "
            "that gistools wrote; with --write, the layers must include run and summary."
        )
    if int(record["format_version"]) > FORMAT_VERSION:
        raise InputError(
            f"{path} was written by gistools {record.get('version')}, in a newer format than {__version__} knows. "
            "Upgrade gistools."
        )
    return record


def _lazy(workspace: Workspace, name: str, rows: str, crs: str | None) -> Layer:
    return Layer(name, lambda: workspace.view("stored", _without_crs(workspace, rows)), crs)


def _without_crs(workspace: Workspace, rows: str) -> str:
    """The query, with a geometry whose type no longer carries the CRS."""
    if is_geometry_type(workspace.columns(f"({rows})").get(GEOMETRY, "")):
        rows = f"SELECT * REPLACE ({GEOMETRY}::GEOMETRY AS {GEOMETRY}) FROM ({rows})"
    return rows


def _short_crs(definition: str) -> str:
    """AUTHORITY:CODE where that is exactly this CRS."""
    from pyproj import CRS

    authority = CRS.from_user_input(definition).to_authority(min_confidence=100)
    return ":".join(authority) if authority else definition


def _folder_layers(workspace: Workspace, folder: Path) -> list[Layer]:
    layers = []
    for file in parquet.layer_files(workspace, folder):
        crs = parquet.metadata(workspace, file, "geo").get("columns", {}).get(GEOMETRY, {}).get("crs")
        rows = f"FROM read_parquet({parquet.exact_path(file)}, hive_partitioning = false)"
        layers.append(_lazy(workspace, file.stem, rows, _short_crs(json.dumps(crs)) if crs else None))
    return layers


def _database_layers(workspace: Workspace, file: Path) -> list[Layer]:
    try:
        workspace.db.execute(f"ATTACH {literal(database_file(file))} AS _stored (TYPE duckdb, READ_ONLY)")
    except duckdb.Error as error:
        raise cannot_open(file, error) from error
    tables = workspace.rows("SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = '_stored'")
    if ("_gistools", "result_layers") not in tables:
        return []
    layers = []
    for name in workspace.value("FROM _stored._gistools.result_layers"):
        if ("main", name) in tables:
            table = f"_stored.main.{identifier(name)}"
            layers.append(
                _lazy(workspace, name, f"FROM {table}", crs_of_type(workspace.columns(table).get(GEOMETRY, "")))
            )
    return layers


def _geopackage_layers(workspace: Workspace, file: Path) -> list[Layer]:
    with closing(sqlite3.connect(f"{file.as_uri()}?mode=ro", uri=True)) as package:
        # A CRS that WKT1 cannot express is in a column of its own, which only such files have.
        has_wkt2 = "definition_12_063" in {row[1] for row in package.execute("PRAGMA table_info(gpkg_spatial_ref_sys)")}
        wkt2 = "nullif(s.definition_12_063, 'undefined')" if has_wkt2 else "NULL"
        listed = package.execute(
            f"""SELECT c.table_name, CASE
                WHEN s.organization != 'NONE' THEN s.organization || ':' || s.organization_coordsys_id
                ELSE coalesce({wkt2}, nullif(s.definition, 'undefined')) END
            FROM gpkg_contents AS c
            LEFT JOIN gpkg_geometry_columns AS g USING (table_name)
            LEFT JOIN gpkg_spatial_ref_sys AS s ON s.srs_id = g.srs_id
            WHERE c.data_type IN ('features', 'attributes') AND c.table_name != 'layer_styles' ORDER BY c.rowid"""
        ).fetchall()
    return [Layer(name, partial(_read_features, workspace, file, name), crs) for name, crs in listed]


def _read_features(workspace: Workspace, file: Path, name: str) -> str:
    """Streams a layer into a table. DuckDB's own ST_Read crashes now and then on a large GeoPackage."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    from gistools.writers.geopackage import path_for_gdal

    stream, readable = workspace.name("features"), path_for_gdal(workspace, file)
    if readable != file:
        shutil.copyfile(file, readable)
    try:
        with pyogrio.open_arrow(readable, layer=name, use_pyarrow=True) as (_, batches):
            workspace.db.register(stream, batches)
            return workspace.table("stored", _without_crs(workspace, f"FROM {stream}"))
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"Cannot read the layer {name} of {file.name}. If it is damaged, write it again.") from error
    finally:
        workspace.db.unregister(stream)
        if readable != file:
            readable.unlink()


def _workbook_layers(workspace: Workspace, file: Path) -> list[Layer]:
    from gistools.writers.workbook import LAYOUT_PROPERTY

    with zipfile.ZipFile(file) as archive:
        if "docProps/custom.xml" not in archive.namelist():
            return []
        properties = {
            item.get("name"): item[0].text or "" for item in ElementTree.XML(archive.read("docProps/custom.xml"))
        }
    layout = json.loads("".join(properties.get(f"{LAYOUT_PROPERTY}{n}", "") for n in range(len(properties))) or "{}")
    return [
        Layer(name, partial(_read_sheet, workspace, file, name, sheet), sheet["crs"]) for name, sheet in layout.items()
    ]


def _read_sheet(workspace: Workspace, file: Path, name: str, sheet: dict) -> str:
    import pyarrow as pa
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with CalamineWorkbook.from_path(file) as book:
            header, *rows = book.get_sheet_by_name(name, load_merged_cells=False).to_python()
    except (CalamineError, ValueError):
        header, rows = [], []
    if header != list(sheet["kinds"]):
        raise InputError(
            f"The sheet {name} of {file.name} was changed after gistools wrote it. Write the result again."
        )
    texts = {
        c: pa.array([None if row[n] == "" else str(row[n]) for row in rows], pa.string()) for n, c in enumerate(header)
    }
    cells = workspace.name("cells")
    workspace.db.register(cells, pa.table(texts))
    typed = {c: f"{identifier(c)}::{_SQL_TYPES.get(kind, 'VARCHAR')}" for c, kind in sheet["kinds"].items()}
    place = [typed.pop(column) for column in sheet["geometry"]]
    if place:
        typed[GEOMETRY] = f"{'ST_Point' if len(place) == 2 else 'ST_GeomFromText'}({', '.join(place)})"
    return workspace.table(
        "sheet", f"SELECT {', '.join(f'{v} AS {identifier(c)}' for c, v in typed.items())} FROM {cells}"
    )
