"""GeoParquet: one table in a file, or a folder with a file a layer. Rows stream from DuckDB in one pass."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import duckdb

from gistools.core.errors import OutputError
from gistools.core.layer import Layer
from gistools.core.quoting import identifier, literal
from gistools.core.workspace import Workspace
from gistools.writers.atomic import AnyPath, replacing_folder
from gistools.writers.columns import GEOMETRY, fields_of, has_geometry

# The metadata key that marks a file as a layer of a folder: {"layer": NAME, "position": N}.
_MARK = "gistools"
# By default DuckDB tries a dictionary far into each column of masses, which takes most of the time of writing.
_MOST_DICTIONARY_VALUES = 2048
# DuckDB sets a dictionary's bytes aside for each column of text, and holds a group of rows whole. The first figures are
# its own, and the second are for all the columns of a wide table together.
_DICTIONARY_BYTES, _ALL_DICTIONARIES_BYTES = 2**20, 2**26
_GROUP_ROWS, _GROUP_VALUES = 122_880, 8_000_000


def write(workspace: Workspace, layers: Sequence[Layer], path: Path) -> None:
    _copy(workspace, layers[0], path, {})


def write_folder(workspace: Workspace, layers: Sequence[Layer], path: AnyPath, *, overwrite: bool) -> None:
    folder = Path(path).expanduser()

    def old_files() -> list[str]:
        there = [file for layer in layers if (file := folder / f"{layer.name}.parquet").exists()]
        ours = layer_files(workspace, folder)
        if theirs := [file for file in there if file not in ours]:
            raise OutputError(
                f"{theirs[0]} is not part of an earlier result, so it is kept. Move it, or choose another folder."
            )
        return [file.name for file in ours]

    old_files()
    with replacing_folder(path, old_files, overwrite=overwrite) as draft:
        for position, layer in enumerate(layers):
            mark = json.dumps({"layer": layer.name, "position": position})
            _copy(workspace, layer, draft / f"{layer.name}.parquet", {_MARK: mark})


def layer_files(workspace: Workspace, folder: Path) -> list[Path]:
    """The files that `write_folder` made here, in their order. A copy under another name is the user's."""
    positions = {}
    for file in folder.glob("*.parquet"):
        mark = metadata(workspace, file, _MARK)
        if mark.get("layer") == file.stem:
            positions[file] = mark["position"]
    return sorted(positions, key=positions.__getitem__)


def metadata(workspace: Workspace, file: Path, key: str) -> dict:
    """A JSON value of the file's metadata; empty if the file has none, or is not Parquet."""
    try:
        query = f"SELECT decode(value) FROM parquet_kv_metadata({exact_path(file)}) WHERE key = {literal(key)}"
        return json.loads(workspace.value(query) or "{}")
    except (duckdb.Error, ValueError):
        return {}


def exact_path(file: Path) -> str:
    """A path as a constant for DuckDB's readers, which take `*`, `?` and `[` for a pattern."""
    return literal("".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(file.absolute())))


def _copy(workspace: Workspace, layer: Layer, path: Path, marks: Mapping[str, str]) -> None:
    fields = fields_of(workspace, layer)
    values = [
        f"{f'ST_AsWKB({field.sql})' if field.kind == 'geometry' else field.sql} AS {identifier(field.name)}"
        for field in fields
    ]
    # DuckDB's own metadata would leave out a missing CRS, which then means longitude and latitude.
    pairs = {**marks, "geo": _geo_metadata(layer.crs)} if has_geometry(fields) else marks
    options = f"FORMAT parquet, DICTIONARY_SIZE_LIMIT {_MOST_DICTIONARY_VALUES}"
    options += f", STRING_DICTIONARY_PAGE_SIZE_LIMIT {min(_DICTIONARY_BYTES, _ALL_DICTIONARIES_BYTES // len(fields))}"
    options += f", ROW_GROUP_SIZE {min(_GROUP_ROWS, _GROUP_VALUES // len(fields))}"
    options += f", KV_METADATA {literal(pairs)}" if pairs else ""
    workspace.db.execute(f"COPY (SELECT {', '.join(values)} FROM {layer.relation}) TO {literal(path)} ({options})")


def _geo_metadata(crs: str | None) -> str:
    # Listing the geometry types would take a second pass; the specification allows an empty list.
    column: dict[str, object] = {"encoding": "WKB", "geometry_types": [], "crs": None}
    if crs:
        from pyproj import CRS

        column["crs"] = CRS.from_user_input(crs).to_json_dict()
    return json.dumps({"version": "1.1.0", "primary_column": GEOMETRY, "columns": {GEOMETRY: column}})
