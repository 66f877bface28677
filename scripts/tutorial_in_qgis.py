"""The tutorial's steps, run inside QGIS by make_screenshots.py. It saves a picture of each."""

import os
import time
import traceback
from pathlib import Path
from typing import Any

import pyplugin_installer
from qgis import core, utils
from qgis.PyQt.QtCore import QCoreApplication, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QMessageBox, QPushButton, QSplitter

FOLDER = Path(os.environ["SCREENSHOTS"])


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


def run_on_the_sample() -> None:
    project = core.QgsProject.instance()
    press("Load the sample")
    wait(1)
    dialog = press("Stem map carbon")
    dialog.mainWidget().wrappers["BOUNDARY"].setParameterValue(
        project.mapLayersByName("lakeside_boundary")[0], core.QgsProcessingContext()
    )
    dialog.resize(1000, 1130)
    dialog.findChild(QSplitter, "splitter").setSizes([620, 380])
    save(dialog, "stem-map-dialog")
    output = core.QgsProcessingOutputLayerDefinition(str(FOLDER / "Simulated lakeside plot.gpkg"), project)
    dialog.mainWidget().wrappers["OUTPUT"].setParameterValue(output, core.QgsProcessingContext())
    dialog.runAlgorithm()
    finish(dialog)
    dialog.close()
    for name in ("lakeside_stems", "lakeside_boundary"):
        project.layerTreeRoot().findLayer(project.mapLayersByName(name)[0]).setItemVisibilityChecked(False)


def arrange_the_window() -> None:
    window = utils.iface.mainWindow()
    window.resize(1200, 760)
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")


def show_the_window() -> None:
    wait(1)
    utils.iface.mapCanvas().waitWhileRendering()
    save(utils.iface.mainWindow(), "result-in-qgis")


def print_the_map() -> None:
    [message] = [item for item in utils.iface.messageBar().items() if item.title() == "gistools"]
    next(button for button in message.findChildren(QPushButton) if button.text() == "Print layout").click()
    [designer] = utils.iface.openLayoutDesigners()
    settings = core.QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 120
    core.QgsLayoutExporter(designer.layout()).exportToImage(str(FOLDER / "difference-map.png"), settings)


def main() -> None:
    try:
        pyplugin_installer.instance().installFromZipFile(str(FOLDER / "gistools.zip"))
        set_up_engine()
        arrange_the_window()
        run_on_the_sample()
        show_the_window()
        print_the_map()
    except Exception:
        os.write(2, traceback.format_exc().encode())
        os._exit(1)
    # QGIS would ask whether to save the project.
    os._exit(0)


QTimer.singleShot(0, main)
