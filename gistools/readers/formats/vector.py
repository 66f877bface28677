"""Map layers through GDAL: GeoPackage, Shapefile, GeoJSON, FlatGeobuf, File Geodatabase, SpatiaLite, KML."""

import json
import re
import shutil
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from gistools.core.errors import AssumptionWarning, InputError
from gistools.readers.draft import Draft, Request
from gistools.readers.formats.frames import draft_of_arrow
from gistools.readers.geometry import tidy_crs, with_geometry
from gistools.readers.paths import files_of

_IN_URLS = "[!;?]"
_NOT_DATA = {"layer_styles", "qgis_projects"}
_GEOMETRY = "_gistools_geometry"


def read(request: Request, path: Path) -> Draft:
    try:
        with warnings.catch_warnings():
            # GDAL remarks on a file's name and version, and on dropping M values.
            warnings.simplefilter("ignore")
            return _read(request, _plainly_named(request, path.absolute()))
    except (DataSourceError, DataLayerError, pa.ArrowException, OSError, UnicodeError) as error:
        raise request.damaged("a map layer", error) from error


def _plainly_named(request: Request, path: Path) -> Path:
    """The file, or a copy where pyogrio would take its path for a URL, or GDAL its name for another format."""
    is_misnamed = path.suffix.lower() in (".csv", ".tsv", ".txt", ".zip", ".xlsx", ".parquet")
    if not is_misnamed and not re.search(_IN_URLS, str(path)):
        return path
    folder = request.workspace.scratch / request.workspace.name("layer")
    folder.mkdir()
    stem = re.sub(_IN_URLS, "_", path.stem)
    if path.is_dir():
        return Path(shutil.copytree(path, folder / f"{stem}.gdb"))
    if is_misnamed:
        return Path(shutil.copyfile(path, folder / stem))
    for file in files_of(path):
        shutil.copyfile(file, folder / (stem + file.suffix))
    return folder / (stem + path.suffix)


def _read(request: Request, path: Path) -> Draft:
    if path.suffix.lower() == ".shp":
        _check_shapefile(request, path)
    shapes = {name: shape for name, shape in pyogrio.list_layers(path) if name not in _NOT_DATA}

    def describe(name: str) -> tuple[list[str], str | None]:
        shape = shapes[name] and shapes[name].removeprefix("Measured ").removeprefix("3D ").split()[0]
        return list(pyogrio.read_info(path, layer=name)["fields"]), shape

    layer = request.choose(list(shapes), "layer", describe)
    info = pyogrio.read_info(path, layer=layer)
    # A GeoPackage's key is a column like any other where the user chose it, as for tags.
    has_own_key = info["fid_column"].lower() not in ("", "fid", "ogc_fid", "objectid", *map(str.lower, info["fields"]))
    meta, table = pyogrio.read_arrow(path, layer=layer, return_fids=has_own_key)
    if info["driver"] == "ESRI Shapefile" and not _is_utf8(table):
        request.warn(f"{request.label} states no encoding, and was read as Windows-1252.", AssumptionWarning)
        meta, table = pyogrio.read_arrow(path, layer=layer, encoding="cp1252")
    if table.num_rows < info["features"] and info["driver"] != "ESRI Shapefile":
        raise request.damaged("a map layer", f"{table.num_rows:,} of its {info['features']:,} features are there")
    if info["driver"] == "GeoJSON":
        _check_geojson(request, path, table.num_rows)
    geometry = (meta["geometry_name"] or "wkb_geometry") if meta["geometry_type"] else None
    arrays = {}
    for field, values in zip(table.schema, table.columns, strict=True):
        is_geometry = field.name == geometry and b"ARROW:extension:name" in (field.metadata or {})
        is_geometry = is_geometry or (field.name == geometry and field.name not in meta["fields"])
        if not is_geometry:
            values.validate(full=True)
            arrays[field.name] = values
        elif values.null_count < len(values):
            arrays[_GEOMETRY] = values.cast(pa.binary())
    draft = draft_of_arrow(request, pa.table(arrays))
    draft.layer = layer if len(shapes) > 1 else None
    if _GEOMETRY not in arrays:
        return draft
    draft = with_geometry(request, replace(draft, crs=tidy_crs(meta["crs"])), _GEOMETRY)
    if info["driver"].startswith("GeoJSON") and draft.crs in ("EPSG:4326", "EPSG:4979"):
        draft.crs = "EPSG:4326" if _could_be_degrees(request, draft) else None
    return draft


def _is_utf8(table: pa.Table) -> bool:
    try:
        table.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _check_shapefile(request: Request, path: Path) -> None:
    beside = {file.suffix.lower(): file for file in path.parent.iterdir() if file.stem == path.stem}
    if ".shx" not in beside:
        raise InputError(f"{request.label} lacks its .shx file. Keep the .shp, .shx, .dbf and .prj files together.")
    with path.open("rb") as file:
        stated_bytes = 2 * int.from_bytes(file.read(28)[24:], "big")
    if path.stat().st_size < stated_bytes:
        raise request.damaged("a Shapefile", f"it should have {stated_bytes:,} bytes")
    if ".dbf" in beside:
        with beside[".dbf"].open("rb") as file:
            start = file.read(12)
        n_rows, header_bytes, row_bytes = (int.from_bytes(start[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
        if beside[".dbf"].stat().st_size < max(header_bytes + n_rows * row_bytes, 32):
            raise request.damaged("a Shapefile", "its .dbf file lacks rows")


def _check_geojson(request: Request, path: Path, n_read: int) -> None:
    """GDAL passes over a feature whose "type" is wrong or missing, and says nothing."""
    text = path.read_bytes()
    # To parse a large file takes much memory, so that is done only on suspicion.
    if text.count(b'"geometry"') > n_read:
        with suppress(ValueError):
            n_listed = len(json.loads(text).get("features", ()))
            if n_listed > n_read:
                raise request.damaged("GeoJSON", f'{n_read:,} of its {n_listed:,} features have the type "Feature"')


def _could_be_degrees(request: Request, draft: Draft) -> bool:
    """GeoJSON without a CRS is in degrees by its standard, but local coordinates get saved in it too."""
    return not request.workspace.value(
        f"SELECT true FROM {draft.relation} WHERE ST_XMin(_geom) < -180.001 OR ST_XMax(_geom) > 360 "
        "OR ST_YMin(_geom) < -90.001 OR ST_YMax(_geom) > 90.001 LIMIT 1"
    )
