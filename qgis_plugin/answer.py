"""How a run ends in the desktop: its main figures above the map, which shows the result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any, Callable

from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCsException,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.gui import QgsMessageViewer
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QAbstractItemView

from .desktop import IS_RESULT, notify
from .print_layout import add_layout

# For each command, the first sentence whose keys are all in the summary. A cruise's own total is only its sample's.
_SENTENCES = {
    "stems": (
        "Woody carbon: {stratified_c_species_t} t C in the stands, from {n_plots} plots",
        "Woody carbon: {mean_c_species_t_ha} t C/ha, the mean of {n_plots} plots",
        "Woody carbon: {c_species_t} t C, {c_species_t_ha} t/ha",
        "Woody carbon: {c_species_t} t C",
    ),
    "attach": ("Woody carbon: {c_species_t} t C",),
    "aggregate": ("Woody carbon: {c_species_t} t C",),
    "change": (
        "Net change: {mean_c_net_t_ha} t C/ha, the mean of the plots",
        "Net change: {c_net_t} t C, or {c_net_corrected_t} t C when corrected",
        "Net change: {c_net_t} t C",
    ),
    "compare": ("Change under the first alternative: {change_pct}%",),
    "upscale": (
        "Woody carbon: {c_species_t} t C, with a standard error of {total_se_t} t",
        "Total: {total_t} t, with a standard error of {total_se_t} t",
    ),
    "estimate": ("{c_total_t} t C on {forest_ha} ha",),
    "inventory": ("Root carbon: {bgc_base_tg} Tg, or {bgc_adj_tg} Tg when adjusted",),
}
# With these sources of an area, the plots are a sample. With any other they are the stand itself.
_CRUISE_DESIGNS = ("plot-area", "plot-radius", "baf", "expansion", "plot_area", "plots")
# The message covers the top of the map.
_MARGIN = 1.2

# A task does not keep its context and feedback alive.
_running: set[Any] = set()


def rounded(number: float) -> str:
    """Whole from 10, and else with two digits that count."""
    return f"{number:,.0f}" if abs(number) >= 10 else f"{number:.2g}"


def headline(command: str, summary: Mapping[str, Any], n_warnings: int) -> str:
    numbers = {key: rounded(value) for key, value in summary.items() if isinstance(value, (int, float))}
    if summary.get("area_from") not in _CRUISE_DESIGNS or summary.get("n_plots") == 1:
        numbers.pop("mean_c_species_t_ha", None)
    if summary.get("value") == "c_species_t_ha" and "total_t" in numbers:
        numbers["c_species_t"] = numbers["total_t"]
    text = "Done"
    for sentence in reversed(_SENTENCES.get(command, ())):
        with suppress(KeyError):
            text = sentence.format_map(numbers)
    return text + (f", {n_warnings} warning{'s' * (n_warnings > 1)}" if n_warnings else "")


@dataclass
class Answer:
    text: str
    warnings: Sequence[str]
    path: Path
    title: str
    report: str | None
    active_layer_id: str | None
    raster: str | None = None  # the path of a run's own raster, which is then its main map

    def show(self, map_id: str | None) -> None:
        """Called when the layers are loaded. `map_id` is the layer that is switched on."""
        project = QgsProject.instance()
        # QGIS has made a result the active layer, which the next dialog would take for its input.
        utils.iface.layerTreeView().setCurrentLayer(project.mapLayer(self.active_layer_id or ""))
        buttons: dict[str, Callable[[], object]] = {}
        if self.warnings:
            buttons["Show warnings"] = self._show_warnings
        if self.report or self.path.suffix.lower() == ".gpkg":
            buttons["Open report"] = self._open_report
        for raster in (layer for layer in project.mapLayers().values() if layer.source() == self.raster):
            map_id, self.title = raster.id(), raster.name()
        if (layer := project.mapLayer(map_id or "")) is not None:
            _give_project_its_crs(layer)
            _zoom_to(layer)
            _scroll_to_legend(layer)
            buttons["Print layout"] = lambda: self._open_layout(map_id)
        notify(self.text, buttons, is_warning=bool(self.warnings))

    def _show_warnings(self) -> None:
        viewer = QgsMessageViewer(utils.iface.mainWindow())
        viewer.setTitle("Warnings")
        viewer.setMessageAsHtml("".join(f"<p>{escape(warning)}</p>" for warning in self.warnings))
        viewer.show()

    def _open_layout(self, map_id: str | None) -> None:
        if (layer := QgsProject.instance().mapLayer(map_id)) is not None:
            utils.iface.openLayoutDesigner(add_layout(layer, self.title, self.path))

    def _open_report(self) -> None:
        """If the run wrote none, it is written now, in the background."""
        if self.report:
            QDesktopServices.openUrl(QUrl.fromLocalFile(self.report))
            return
        algorithm = QgsApplication.processingRegistry().algorithmById("gistools:report")
        values = {"INPUT": str(self.path), "OUTPUT": QgsProcessingUtils.generateTempFilename("report.html")}
        context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
        task = QgsProcessingAlgRunnerTask(algorithm, values, context, feedback)

        def finish(is_done: bool, results: dict[str, Any]) -> None:
            _running.discard((context, feedback))
            if is_done:
                self.report = results["OUTPUT"]
                self._open_report()
            else:
                cause = feedback.textLog().strip().rpartition("\n")[2]
                utils.iface.messageBar().pushWarning("No report", escape(cause))

        _running.add((context, feedback))
        task.executed.connect(finish)
        QgsApplication.taskManager().addTask(task)


def _give_project_its_crs(layer: Any) -> None:
    """A project that began with a table stays in degrees, which stretch the map. A user's own map is left alone."""
    project = QgsProject.instance()
    maps = [one for one in project.mapLayers().values() if one.isSpatial() and not one.customProperty(IS_RESULT)]
    if layer.crs().isValid() and not maps and (project.crs().isGeographic() or not project.crs().isValid()):
        project.setCrs(layer.crs())


def _scroll_to_legend(layer: Any) -> None:
    """The panel has scrolled to the active layer, which lies under all the results."""
    view = utils.iface.layerTreeView()
    if (node := QgsProject.instance().layerTreeRoot().findLayer(layer.id())) is not None:
        view.scrollTo(view.node2index(node), QAbstractItemView.ScrollHint.PositionAtTop)


def _zoom_to(layer: Any) -> None:
    canvas = utils.iface.mapCanvas()
    with suppress(QgsCsException):
        extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        canvas.setExtent(extent.scaled(_MARGIN))
        canvas.refresh()
