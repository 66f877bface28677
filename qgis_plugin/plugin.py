"""What QGIS loads: the provider, and a menu."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QAction, QMessageBox

from .engine import PLUGIN_FOLDER
from .engine_setup import explanation
from .provider import Provider

_MENU = "gistools"
_SAMPLES = ("lakeside_boundary.geojson", "lakeside_stems.csv")


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.actions: list[QAction] = []
        self.dialog: Any = None

    def initProcessing(self) -> None:
        """All that `qgis_process` calls."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        entries = {
            "Stem map carbon…": lambda: self.open_dialog("stemcarbon"),
            "Load the sample": self.load_sample,
            "Set up engine…": self.set_up_engine,
        }
        for text, handler in entries.items():
            action = QAction(text, self.iface.mainWindow())
            action.triggered.connect(lambda _checked=False, handler=handler: handler())
            self.iface.addPluginToMenu(_MENU, action)
            self.actions.append(action)

    def unload(self) -> None:
        for action in self.actions:
            self.iface.removePluginMenu(_MENU, action)
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider, self.actions = None, []

    def open_dialog(self, name: str) -> None:
        from qgis import processing

        self.dialog = processing.createAlgorithmDialog(f"gistools:{name}")
        self.dialog.show()

    def set_up_engine(self) -> None:
        """Ask; then run the algorithm in its dialog, which has the log and Cancel."""
        answer = QMessageBox.question(self.iface.mainWindow(), "Set up engine", f"{explanation()}\n\nSet it up now?")
        if answer == QMessageBox.StandardButton.Yes:
            self.open_dialog("setupengine")
            self.dialog.runAlgorithm()

    def load_sample(self) -> None:
        for name in _SAMPLES:
            path = PLUGIN_FOLDER / "sample" / name
            layer = QgsVectorLayer(str(path), path.stem, "ogr")
            layer.setReadOnly(True)
            QgsProject.instance().addMapLayer(layer)
            self.iface.setActiveLayer(layer)
        self.iface.messageBar().pushInfo("gistools", "The lakeside sample is simulated. Use it to learn, not as data.")
