"""The layer that a dialog opens with. QGIS would take the active one, whatever it holds."""

from __future__ import annotations

import re
from typing import Any

from qgis import utils
from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes

from .desktop import IS_RESULT, has_window

_DIAMETER = re.compile(r"dbh|dia|dhp|bhd|dap", re.IGNORECASE)


def _vector_layers() -> list[Any]:
    """From the top of the panel, where a new layer goes."""
    layers = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()] if has_window() else []
    return [layer for layer in layers if isinstance(layer, QgsVectorLayer)]


def latest_result(name: str) -> Any:
    return next((layer for layer in _vector_layers() if layer.name() == name and layer.customProperty(IS_RESULT)), None)


def likely_stems() -> Any:
    """The active layer, unless it is a result or an outline. Then another, at best one with diameters."""
    tables = [layer for layer in _vector_layers() if not layer.customProperty(IS_RESULT) and not _is_outline(layer)]
    if tables and utils.iface.activeLayer() in tables:
        return utils.iface.activeLayer()
    return max(tables, key=_has_diameters, default=None)


def _has_diameters(layer: Any) -> bool:
    return any(map(_DIAMETER.match, layer.fields().names()))


def _is_outline(layer: Any) -> bool:
    return layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry and not _has_diameters(layer)
