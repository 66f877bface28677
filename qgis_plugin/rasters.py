"""Parameters for several rasters that go in, and for a styled one that comes out."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterDestination,
    QgsProcessingUtils,
)

from .call import Call
from .desktop import IS_RESULT
from .inputs import Raster
from .outputs import Destination, Output, unwrapped
from .parameters import as_list

# QGIS does not keep the Python side of a post-processor alive.
_waiting: set[Any] = set()


class Rasters(Raster):
    """A flag that is given once for each."""

    def define(self) -> QgsProcessingParameterDefinition:
        kind = QgsProcessing.SourceType.TypeRaster
        return QgsProcessingParameterMultipleLayers(self.id, self.label, kind, optional=not self.required)

    def add_to(self, call: Call, value: Any) -> None:
        for item in as_list(value):
            call.repeat(self.flag, self.path_of(call, item))


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """Processing, unlike the rest of QGIS, opens a raster without the style beside it."""

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        _waiting.discard(self)
        layer.loadNamedStyle(str(Path(layer.source()).with_suffix(".qml")))
        layer.setCustomProperty(IS_RESULT, True)
        layer.triggerRepaint()
        if context.project() is None:
            return
        # It goes under the run's other layers, which may be loaded before it or after, and above the user's.
        root, loaded = context.project().layerTreeRoot(), context.layersToLoadOnCompletion()
        own = root.findLayer(layer.id())
        others = [n for n in root.findLayers() if n.layer() not in (None, layer) and n.layer().source() in loaded]
        if own is None:
            return
        if others and others[-1].parent().name():
            others[-1].parent().addChildNode(own.clone())
        else:
            root.insertChildNode(0, own.clone())
        own.parent().removeChildNode(own)


class _StyledDestination(Destination):
    """A raster, with its style in a .qml file of the same name."""

    def finish(self) -> None:
        super().finish()
        try:
            self.draft.with_suffix(".qml").replace(self.path.with_suffix(".qml"))
            # GDAL would take an earlier map's statistics and overviews for this one's.
            for ending in (".aux.xml", ".ovr"):
                self.path.with_name(self.path.name + ending).unlink(missing_ok=True)
        except OSError as error:
            raise QgsProcessingException(f"Cannot write the style of {self.path}: {error.strerror}.") from None

    def load(self, context: Any) -> None:
        if self.project is not None:
            hint = QgsProcessingUtils.LayerHint.Raster
            details = QgsProcessingContext.LayerDetails(self.title, self.project, "RASTER", hint)
            details.forceName = True
            styler = _Styler()
            details.setPostProcessor(styler)
            _waiting.add(styler)
            context.addLayerToLoadOnCompletion(str(self.path), details)


class GeoTiff(Output):
    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterDestination(self.id, self.label, optional=True, createByDefault=True)

    def add_to(self, call: Call, value: Any) -> None:
        text, project, title = unwrapped(call, value)
        path, name = self.file_for(text, "map.tif")
        self.send_to(call, _StyledDestination(path, project, title or name))
