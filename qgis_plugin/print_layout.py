"""An A4 page of one result layer, with its title, legend, scale bar and sources."""

from __future__ import annotations

import sqlite3
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

# Left, top, width and height in mm, on a page of 297 by 210.
_TITLE_BOX = (10, 8, 277, 11)
_SUBTITLE_BOX = (10, 19, 277, 8)
_MAP_BOX = (10, 28, 200, 144)
_SOURCES_BOX = (10, 175, 277, 31)
_LEGEND_AT, _SCALE_BAR_AT = (214, 28), (216, 158)
_MARGIN = 1.06


def add_layout(layer: Any, title: str, path: Path) -> Any:
    """`path` is the layer's GeoPackage."""
    project = QgsProject.instance()
    manager = project.layoutManager()
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    names = (title + (f" ({n})" if n > 1 else "") for n in count(1))
    layout.setName(next(name for name in names if manager.layoutByName(name) is None))
    subject, sources = _texts(path, layer)
    frame = _add_map(layout, layer)
    _add_label(layout, "Title", title, _TITLE_BOX, 20)
    _add_label(layout, "Subject", subject, _SUBTITLE_BOX, 12)
    _add_label(layout, "Sources", " ".join(["Made with gistools.", *sources]), _SOURCES_BOX, 7)
    _add_legend(layout, frame, layer)
    _add_scale_bar(layout, frame)
    manager.addLayout(layout)
    return layout


def _texts(path: Path, layer: Any) -> tuple[str, list[str]]:
    """What the layer's style shows, in full words, and the citations of the run."""
    style, citations = layer.styleManager().currentStyle(), []
    if isinstance(layer, QgsRasterLayer):
        column = layer.bandName(1).partition(": ")[2]
        style = "Woody carbon, species fraction (t/ha)" if column == "c_species_t_ha" else f"Mapped: {column}"
    table = layer.source().partition("|layername=")[2].partition("|")[0]
    query = "SELECT styleName, description FROM layer_styles WHERE f_table_name = ?"
    with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as db:
        style = dict(db.execute(query, [table])).get(style, style)
        citations = [text for (text,) in db.execute("SELECT DISTINCT value FROM run WHERE key LIKE 'citation.%'")]
    return style, ["Sources:", *(f"{text.rstrip('.')}." for text in citations)] if citations else []


def _add_map(layout: Any, layer: Any) -> Any:
    crs, extent = layer.crs(), layer.extent()
    if crs.isGeographic():
        # Degrees would stretch the map from east to west.
        middle = extent.center()
        crs = QgsCoordinateReferenceSystem(f"PROJ:+proj=laea +lat_0={middle.y()} +lon_0={middle.x()} +datum=WGS84")
        extent = QgsCoordinateTransform(layer.crs(), crs, layout.project()).transformBoundingBox(extent)
    frame = QgsLayoutItemMap(layout)
    frame.attemptSetSceneRect(QRectF(*_MAP_BOX))
    frame.setCrs(crs)
    frame.setLayers([layer])
    frame.setKeepLayerSet(True)
    frame.zoomToExtent((extent.buffered(1) if extent.isEmpty() else extent).scaled(_MARGIN))
    layout.addLayoutItem(frame)
    return frame


def _add_label(layout: Any, name: str, text: str, box: tuple[int, ...], points: int) -> None:
    label = QgsLayoutItemLabel(layout)
    label.setId(name)
    # A label would run what stands in [% %] as an expression.
    label.setText(text.replace("[%", "[ %"))
    label.setFont(QFont(QFont().family(), points))
    layout.addLayoutItem(label)
    label.attemptSetSceneRect(QRectF(*box))


def _add_legend(layout: Any, frame: Any, layer: Any) -> None:
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(frame)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.clear()
    node = root.addLayer(layer)
    QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
    if isinstance(layer, QgsRasterLayer):
        # Without the first line, which is "Band 1: ... (Gray)".
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, len(legend.model().layerLegendNodes(node)))))
        legend.model().refreshLayerLegend(node)
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, QFont(QFont().family(), 10))
    layout.addLayoutItem(legend)
    legend.attemptMove(QgsLayoutPoint(*_LEGEND_AT))
    legend.adjustBoxSize()


def _add_scale_bar(layout: Any, frame: Any) -> None:
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(frame)
    bar.applyDefaultSettings()
    bar.setStyle("Line Ticks Up")
    if frame.layers()[0].crs().isValid():
        bar.applyDefaultSize(bar.guessUnits())
    else:
        # Local coordinates are metres, whatever the project's CRS.
        bar.applyDefaultSize(QgsUnitTypes.DistanceUnit.DistanceUnknownUnit)
        bar.setUnitLabel("m")
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    layout.addLayoutItem(bar)
    bar.attemptMove(QgsLayoutPoint(*_SCALE_BAR_AT))
