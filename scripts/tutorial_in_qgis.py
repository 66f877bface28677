"""The tutorial's steps, run inside QGIS by make_screenshots.py. It saves a picture of each."""

import os
import time
import traceback
from pathlib import Path
from typing import Any

import pyplugin_installer
from qgis import core, utils
from qgis.PyQt.QtCore import QCoreApplication, QRectF, Qt, QTimer
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QMessageBox, QSplitter

FOLDER = Path(os.environ["SCREENSHOTS"])
PAGE_MM = (250, 112)


def wait(seconds: float) -> None:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        QCoreApplication.processEvents()
        time.sleep(0.02)


def save(widget: Any, name: str) -> None:
    wait(1)
    widget.grab().save(str(FOLDER / f"{name}.png"))


def press(text: str) -> Any:
    """Choose an entry of the plugin's menu, and return the dialog that it opens."""
    plugin = utils.plugins["gistools"]
    next(action for action in plugin.actions if action.text().startswith(text)).trigger()
    return plugin.dialog


def finish(dialog: Any) -> None:
    while dialog.cancelButton().isEnabled():
        wait(0.2)
    wait(0.5)
    if not dialog.results():
        dialog.saveLogToFile(str(FOLDER / "log.txt"))
        raise RuntimeError((FOLDER / "log.txt").read_text())


def set_up_engine() -> None:
    def answer() -> None:
        box = QApplication.activeModalWidget()
        save(box, "set-up-engine")
        box.button(QMessageBox.StandardButton.Yes).click()

    QTimer.singleShot(500, answer)
    dialog = press("Set up engine")
    finish(dialog)
    dialog.close()


def run_on_the_sample() -> Any:
    project = core.QgsProject.instance()
    press("Load the sample")
    wait(1)
    dialog = press("Stem map carbon")
    dialog.mainWidget().wrappers["BOUNDARY"].setParameterValue(
        project.mapLayersByName("lakeside_boundary")[0], core.QgsProcessingContext()
    )
    dialog.resize(1000, 900)
    dialog.findChild(QSplitter, "splitter").setSizes([620, 380])
    save(dialog, "stem-map-dialog")
    dialog.runAlgorithm()
    finish(dialog)
    dialog.close()
    for name in ("lakeside_stems", "lakeside_boundary"):
        project.layerTreeRoot().findLayer(project.mapLayersByName(name)[0]).setItemVisibilityChecked(False)
    return project.mapLayersByName("subplots")[0]


def show_the_window(subplots: Any) -> None:
    iface = utils.iface
    window = iface.mainWindow()
    window.resize(1300, 760)
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [470], Qt.Orientation.Horizontal)
    iface.messageBar().clearWidgets()
    iface.setActiveLayer(subplots)
    wait(1)
    iface.zoomToActiveLayer()
    wait(1)
    iface.mapCanvas().waitWhileRendering()
    save(window, "result-in-qgis")


def place(layout: Any, item: Any, x_mm: float, y_mm: float) -> Any:
    layout.addLayoutItem(item)
    item.attemptMove(core.QgsLayoutPoint(x_mm, y_mm))
    return item


def write(layout: Any, text: str, x_mm: float, y_mm: float, points: int, weight: int = -1) -> None:
    label = core.QgsLayoutItemLabel(layout)
    label.setText(text)
    label.setFont(QFont("DejaVu Sans", points, weight))
    place(layout, label, x_mm, y_mm).attemptResize(core.QgsLayoutSize(PAGE_MM[0] - x_mm - 2, 20))


def print_the_map(subplots: Any) -> None:
    layout = core.QgsPrintLayout(core.QgsProject.instance())
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(*PAGE_MM))
    frame = core.QgsLayoutItemMap(layout)
    frame.attemptSetSceneRect(QRectF(2, 2, 138, PAGE_MM[1] - 4))
    frame.setCrs(subplots.crs())
    frame.setLayers([subplots])
    frame.zoomToExtent(subplots.extent().buffered(5))
    layout.addLayoutItem(frame)

    write(layout, "Where the carbon fraction matters", 144, 5, 14, QFont.Weight.Bold)
    write(layout, "Subplots of 20 m in a simulated stem map", 144, 13, 10)
    legend = core.QgsLayoutItemLegend(layout)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().clear()
    core.QgsLegendRenderer.setNodeLegendStyle(legend.model().rootGroup().addLayer(subplots), core.QgsLegendStyle.Hidden)
    legend.setStyleFont(core.QgsLegendStyle.SymbolLabel, QFont("DejaVu Sans", 9))
    place(layout, legend, 142, 20).adjustBoxSize()
    bar = core.QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(frame)
    bar.setStyle("Line Ticks Up")
    bar.setUnitsPerSegment(100)
    bar.setNumberOfSegments(1)
    bar.setNumberOfSegmentsLeft(0)
    bar.setUnitLabel("m")
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setFont(QFont("DejaVu Sans", 9))
    place(layout, bar, 144, 99)

    settings = core.QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 150
    core.QgsLayoutExporter(layout).exportToImage(str(FOLDER / "difference-map.png"), settings)


def main() -> None:
    try:
        pyplugin_installer.instance().installFromZipFile(str(FOLDER / "gistools.zip"))
        set_up_engine()
        subplots = run_on_the_sample()
        show_the_window(subplots)
        print_the_map(subplots)
    except Exception:
        os.write(2, traceback.format_exc().encode())
        os._exit(1)
    # QGIS would ask whether to save the project.
    os._exit(0)


QTimer.singleShot(0, main)
