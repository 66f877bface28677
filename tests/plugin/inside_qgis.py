"""Runs inside the QGIS desktop, in its Python. It executes the functions that the tests send, and is their `q`."""

import faulthandler
import json
import os
import sys
import time
import traceback
from types import SimpleNamespace

import processing
from qgis import core, utils
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QSize, QTimer
from qgis.PyQt.QtWidgets import QPushButton, QTextEdit

project = core.QgsProject.instance()


class Log(core.QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.steps, self.warnings, self.lines, self.errors, self.cancel_at = [], [], [], [], cancel_at

    def setProgressText(self, text):
        self.steps.append(text)
        if self.cancel_at and text.startswith(self.cancel_at):
            self.cancel()

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushConsoleInfo(self, text):
        self.lines.append(text)

    def pushCommandInfo(self, text):
        self.lines.append(text)

    def reportError(self, text, fatalError=False):
        self.errors.append(text)


def run(algorithm, *, load=False, cancel_at=None, **parameters):
    log = Log(cancel_at)
    name = f"gistools:{algorithm}" if isinstance(algorithm, str) else algorithm
    outcome = {"error": None}
    try:
        runner = processing.runAndLoadResults if load else processing.run
        outcome |= runner(name, {"OUTPUT": "TEMPORARY_OUTPUT", **parameters}, feedback=log)
    except core.QgsProcessingException as error:
        outcome["error"] = str(error)
    return outcome | {"steps": log.steps, "warnings": log.warnings, "log": "\n".join(log.lines)}


def command_of(algorithm, **parameters):
    """The arguments that the engine would get, or the refusal."""
    log, context = Log(), processing.tools.dataobjects.createContext()
    made = core.QgsApplication.processingRegistry().createAlgorithmById(f"gistools:{algorithm}")
    made.prepareAlgorithm({"OUTPUT": "TEMPORARY_OUTPUT", **parameters}, context, log)
    arguments = [text for text in made._call.arguments if not text.startswith("--output=")]
    return made._refusal or [*arguments, *log.warnings]


def add(source, name="stems", provider="ogr"):
    layer = core.QgsVectorLayer(source, name, provider)
    assert layer.isValid(), source
    return project.addMapLayer(layer)


def memory_layer(fields, rows, name="stems", shape="Point?crs=EPSG:26917"):
    """`fields` maps names to types. The last value of a row is its WKT."""
    layer = add(shape, name, "memory")
    for field, kind in fields.items():
        [typed] = core.QgsVectorLayer(f"None?field=a:{kind}", "", "memory").fields()
        typed.setName(field)
        layer.dataProvider().addAttributes([typed])
    layer.updateFields()
    for *values, wkt in rows:
        feature = core.QgsFeature(layer.fields())
        feature.setAttributes(values)
        feature.setGeometry(core.QgsGeometry.fromWkt(wkt or ""))
        assert layer.dataProvider().addFeature(feature)
    return layer


def colours_of(layer):
    """The colour drawn at the centre of each whole subplot."""
    settings = core.QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(240, 240))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    to_pixel = settings.mapToPixel().transform
    whole = [cell for cell in layer.getFeatures() if cell["coverage"] > 0.99]
    centres = [to_pixel(cell.geometry().centroid().asPoint()) for cell in whole]
    colours = [image.pixelColor(int(centre.x()), int(centre.y())).getRgb()[:3] for centre in centres]
    return {cell["subplot_id"]: colour for cell, colour in zip(whole, colours, strict=True)}


def wait_until(is_done):
    while not is_done():
        QCoreApplication.processEvents()
        time.sleep(0.02)
    QCoreApplication.processEvents()


def press_run(dialog):
    """In the background, as a user's run is."""
    ended = []
    dialog.algorithmFinished.connect(lambda *_: ended.append(True))
    dialog.show()  # a hidden one deletes itself when its run ends
    dialog.runAlgorithm()
    wait_until(lambda: ended)
    assert dialog.results(), dialog.findChild(QTextEdit, "txtLog").toPlainText()[-1000:]
    return dialog.results()


def delete_closed_windows():
    """The event loop would, but the tests never return to it."""
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def choose(entry):
    """An entry of the plugin's menu. Returns the dialog that it opens."""
    plugin = utils.plugins["gistools"]
    next(action for action in plugin.actions if action.text().startswith(entry)).trigger()
    QCoreApplication.processEvents()
    return plugin.dialog


def set_fields(dialog, **values):
    for name, value in values.items():
        dialog.mainWidget().wrappers[name].setParameterValue(value, core.QgsProcessingContext())


def message():
    """The text of the plugin's message above the map, and its buttons."""
    [item] = [item for item in utils.iface.messageBar().items() if item.title() == "gistools"]
    return item.text(), {button.text(): button for button in item.findChildren(QPushButton)}


def serve():
    q = SimpleNamespace(**globals())
    with (
        os.fdopen(int(os.environ["REQUESTS_FD"])) as requests,
        os.fdopen(int(os.environ["ANSWERS_FD"]), "w") as answers,
    ):
        for line in requests:
            source, name, arguments = json.loads(line)
            try:
                scope = {}
                exec(source, scope)
                answer = {"value": scope[name](q, *arguments)}
            except Exception:
                answer = {"traceback": traceback.format_exc()}
            print(json.dumps(answer, default=str), file=answers, flush=True)
    os._exit(0)


# QGIS would show an exception of a slot in a dialog, and wait for a click.
sys.excepthook = sys.__excepthook__
faulthandler.enable()
plugins = utils.plugins
QTimer.singleShot(0, serve)
