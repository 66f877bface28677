"""Parameters that are layers or files. The engine gets the file itself where that is what QGIS shows, else a copy."""

from __future__ import annotations

import re
from os.path import isdir, isfile  # unlike Path's, they do not raise for a long URI
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterVectorLayer,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsVectorLayer,
)

from .call import LIST_FLAGS, Call, is_unset
from .export import export, file_of, own_source
from .parameters import Parameter, as_list

ANY = QgsProcessing.SourceType.TypeVector
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon

# Given by its path, such a file goes to the engine unopened: it reads untidy ones better than QGIS does.
_ENDINGS = "csv tsv txt xlsx xls ods gpkg shp fgb geojson parquet feather duckdb rdata rda rds"
_ENGINE_FORMATS = re.compile(rf"\.({_ENDINGS.replace(' ', '|')})$", re.IGNORECASE)
# QGIS tries these first, and the engine gets what it cannot open.
_MORE_ENDINGS = "RData xlsm xlsb dbf kml db sqlite arrow zip gz bz2 xz"
# Only QGIS has these fields: a GeoPackage's key, and the columns of a file whose header it did not see.
_FIELDS_OF_QGIS = re.compile(r"fid|field_?\d+", re.IGNORECASE)


def _layer_of(call: Call, value: Any, kind: type[QgsMapLayer], *, load: bool) -> Any:
    if not isinstance(value, QgsMapLayer):
        hints = QgsProcessingUtils.LayerHint
        hint = hints.Vector if kind is QgsVectorLayer else hints.Raster
        value = QgsProcessingUtils.mapLayerFromString(str(value), call.context, load, hint)
    return value if isinstance(value, kind) else None


def _as_typed(call: Call, value: Any) -> str:
    """Left to the engine: a format that QGIS lacks, a pattern, FILE#LAYER, or a mistake."""
    text = str(value)
    call.input_files += [Path(text), Path(re.sub(r"[#@][^/\\]*$", "", text))]
    return text


def _unwrapped(call: Call, value: Any) -> tuple[Any, bool]:
    """The layer or its name, and whether only some of its features are wanted."""
    if not isinstance(value, QgsProcessingFeatureSourceDefinition):
        return value, False
    is_part = value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", "")
    return value.source.value(call.context.expressionContext())[0], bool(is_part)


def input_layer(call: Call, value: Any) -> Any:
    """The open layer that a parameter's value names, or None."""
    return _layer_of(call, _unwrapped(call, value)[0], QgsVectorLayer, load=False)


class _Source(QgsProcessingParameterFeatureSource):
    """Its file dialog also lists the formats that only the engine reads."""

    def createFileFilter(self) -> str:
        patterns = " ".join(f"*.{ending}" for ending in f"{_ENDINGS} {_MORE_ENDINGS}".split())
        return f"Tables and layers ({patterns});;{super().createFileFilter()}"

    def clone(self) -> _Source:
        """The dialog asks a clone."""
        twin = _Source(self.name())
        twin.fromVariantMap(self.toVariantMap())
        return twin


class _LayerChoice(Parameter):
    """`opens_with` gives the layer that the dialog shows first, or None to leave that to QGIS."""

    takes_any_text = True

    def __init__(self, *texts: str, opens_with: Callable[[], Any] = lambda: None, **more: Any) -> None:
        super().__init__(*texts, **more)
        self.opens_with = opens_with

    def definition(self, label: str) -> QgsProcessingParameterDefinition:
        definition = super().definition(label)
        if (layer := self.opens_with()) is not None:
            definition.setGuiDefaultValueOverride(layer.id())
        return definition


class Layer(_LayerChoice):
    """With `table`, the flag's value is TABLE=FILE."""

    def __init__(self, *texts: str, kind: Any = ANY, table: str | None = None, **more: Any) -> None:
        super().__init__(*texts, **more)
        self.kind, self.table = kind, table

    def define(self) -> QgsProcessingParameterDefinition:
        return _Source(self.id, self.label, [self.kind], optional=not self.required)

    def add_to(self, call: Call, value: Any) -> None:
        path = self.path_of(call, value)
        if self.table:
            call.repeat(self.flag, f"{self.table}={path}")
        else:
            call.add(self, path)

    def path_of(self, call: Call, value: Any) -> str:
        named, needs_copy = _unwrapped(call, value)
        needs_copy |= self.required and any(map(_FIELDS_OF_QGIS.fullmatch, call.picked_fields))
        layer = _layer_of(call, named, QgsVectorLayer, load=False)
        if layer is None:
            text = str(named)
            is_for_engine = isdir(text) or (_ENGINE_FORMATS.search(text) and isfile(text))  # noqa: PTH112, PTH113
            if needs_copy or not (is_for_engine and self._can_take(text)):
                layer = _layer_of(call, named, QgsVectorLayer, load=True)
        if layer is None:
            return _as_typed(call, named)
        if not layer.isValid():
            raise self.refusal(f"is the layer {layer.name()}, whose data QGIS cannot find. Repair its data source.")
        call.input_files += filter(None, [file_of(layer)])
        path = own_source(layer)
        if path and not needs_copy and self._can_take(path):
            return path
        return self._copy(call, layer, value if isinstance(value, QgsProcessingFeatureSourceDefinition) else layer)

    def _can_take(self, path: str) -> bool:
        """Commas and plus signs part the sets of a list."""
        return not (self.flag in LIST_FLAGS and re.search("[,+]", path))

    def _copy(self, call: Call, layer: Any, value: Any) -> str:
        source = QgsProcessingUtils.variantToSource(value, call.context)
        name = layer.name()
        # An equation file's name becomes the name of its set.
        path = call.new_file(re.sub(r"[^\w-]+", "_", name)[:60].strip("_-") or "layer").with_suffix(".gpkg")
        is_selection = bool(getattr(value, "selectedFeaturesOnly", False))
        if is_selection and not layer.selectedFeatureCount():
            raise self.refusal(f"takes the selected features of {name}, but none is selected.")
        transforms = call.context.transformContext()
        call.preparations.append(lambda feedback: export(source, name, path, transforms, feedback, sort=is_selection))
        call.shown_as |= {str(path): name, path.name: name}
        return str(path)


class Tables(Layer):
    """Layers that a query knows by their names. In a script, NAME=FILE works too."""

    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterMultipleLayers(self.id, self.label, ANY, optional=True)

    def add_to(self, call: Call, value: Any) -> None:
        for item in as_list(value):
            layer = _layer_of(call, item, QgsVectorLayer, load=False)
            # QGIS names a layer that it has opened only for this run after its file, or after an output.
            is_temporary = layer is None or layer.id() in call.context.temporaryLayerStore().mapLayers()
            if layer is None and (pair := re.fullmatch(r"(\w+)=(.+)", str(item))):
                name, item = pair.groups()
            elif is_temporary and (sublayer := re.search(r"\|layername=([^|]+)", str(item))):
                name = sublayer[1]
            else:
                name = Path(str(item)).stem if layer is None else layer.name()
            name = name.replace("=", "_")
            call.feedback.pushInfo(f'The query has the table "{name}".')
            call.repeat(self.flag, f"{name}={self.path_of(call, item)}")


class ResultFile(_LayerChoice):
    """The whole file that a layer is a part of."""

    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterVectorLayer(self.id, self.label, [ANY])

    def add_to(self, call: Call, value: Any) -> None:
        layer = _layer_of(call, value, QgsVectorLayer, load=False)
        path = Path(str(value).partition("|")[0]) if layer is None else file_of(layer)
        if path is None:
            raise self.refusal(f"is {layer.name()}, which is in no file. Choose a layer that gistools made.")
        if layer is not None and (layer.subsetString() or layer.isModified()):
            call.warn(f"The whole of {path.name} is used, without the layer's filter or unsaved edits.")
        call.input_files.append(path)
        call.add(self, str(path))


class Raster(Parameter):
    takes_any_text = True

    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterLayer(self.id, self.label, optional=not self.required)

    def add_to(self, call: Call, value: Any) -> None:
        call.add(self, self.path_of(call, value))

    def path_of(self, call: Call, value: Any) -> str:
        layer = _layer_of(call, value, QgsRasterLayer, load=False)
        source = str(value) if layer is None else layer.source()
        if variable := re.fullmatch(r'NETCDF:"(.+)":([^:]+)', source):
            source = f"{variable[1]}#{variable[2]}"
        if layer is not None:
            provider = layer.dataProvider()
            is_file = layer.isValid() and layer.providerType() == "gdal" and (variable or Path(source).exists())
            if not is_file or layer.crs() != provider.crs() or provider.userNoDataValues(1):
                raise self.refusal(
                    f"is {layer.name()}, which is not a file on this computer, or has a CRS or no-data value that "
                    "only QGIS knows. Save it as a GeoTIFF with Export > Save As, and choose that."
                )
        return _as_typed(call, source)


class File(Parameter):
    takes_any_text = True

    def __init__(self, *texts: str, filter: str = "", is_folder: bool = False, **more: Any) -> None:
        super().__init__(*texts, **more)
        self.filter, self.is_folder = filter, is_folder

    def define(self) -> QgsProcessingParameterDefinition:
        kinds = QgsProcessingParameterFile.Behavior
        kind, filter = kinds.Folder if self.is_folder else kinds.File, self.filter and f"{self.filter};;All files (*.*)"
        return QgsProcessingParameterFile(self.id, self.label, kind, optional=not self.required, fileFilter=filter)

    def add_to(self, call: Call, value: Any) -> None:
        for item in as_list(value):
            if not is_unset(item):
                call.add(self, _as_typed(call, item))


class Files(File):
    def define(self) -> QgsProcessingParameterDefinition:
        kind = QgsProcessing.SourceType.TypeFile
        return QgsProcessingParameterMultipleLayers(self.id, self.label, kind, optional=True)
