"""The one class that runs every tool."""

from __future__ import annotations

import re
import shlex
import shutil
from pathlib import Path
from typing import Any, Callable

from qgis import utils
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingUtils,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QIcon

from .answer import Answer, headline
from .call import Call, is_unset
from .desktop import IS_RESULT, has_window
from .engine import ICON, Engine, find_engine
from .form import laid_out
from .help_page import help_url
from .inputs import input_layer
from .loading import Stored, load_on_completion, read_contents, uri_of
from .outputs import GeoPackage, Html, layers_on
from .parameters import Choice
from .pickers import watch_soon
from .process import Cancelled, check_cancelled, run
from .roles import Role
from .setup_menu import offer_set_up
from .tool import Tool
from .tools import TOOLS
from .wording import Wording

# The engine does not know how many steps it has left, so each takes this share of the rest of the bar.
_STEP_SHARE = 0.2
_LINES_OF_A_CRASH = 25
# Of the algorithms that share a command, the first speaks for it.
_TITLES = {tool.command: tool.title for tool in reversed(TOOLS)}


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, tool: Tool) -> None:
        super().__init__()
        self.tool = tool
        self._refusal: str | None = None
        self._layers: list[Stored] = []
        self._results: dict[str, Any] = {}
        self._summary: dict[str, Any] = {}
        self._printed: list[str] = []

    def createInstance(self) -> Algorithm:
        return Algorithm(self.tool)

    def name(self) -> str:
        return self.tool.name

    def displayName(self) -> str:
        return self.tool.title

    def group(self) -> str:
        return self.tool.group

    def groupId(self) -> str:
        return self.tool.group.lower().replace(" ", "")

    def tags(self) -> list[str]:
        return ["forest", "tree", "carbon", "biomass", self.tool.command]

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def shortHelpString(self) -> str:
        return self.tool.help

    def helpUrl(self) -> str:
        # Each kind of dialog asks for this as it is built.
        watch_soon()
        return help_url(self.tool)

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter, label in laid_out(self.tool):
            self.addParameter(parameter.definition(label))
        for name in self.tool.layers.split():
            self.addOutput(QgsProcessingOutputVectorLayer(name.upper(), f"Layer {name}"))
        for key, label in self.tool.numbers.items():
            self.addOutput(QgsProcessingOutputNumber(key.upper(), label))

    def hasHtmlOutputs(self) -> bool:
        """The dialog would end every log by saying that there is a report, also where none was asked for."""
        return any(isinstance(parameter, Html) and parameter.required for parameter in self.tool.parameters)

    def validateInputCrs(self, parameters: dict[str, Any], context: Any) -> bool:
        """The engine reprojects."""
        return True

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        for parameter in self.tool.parameters:
            value = parameters.get(parameter.id)
            if is_unset(value):
                if parameter.required:
                    return False, f"“{parameter.label}” ({parameter.id}) is needed."
            elif parameter.takes_any_text and (isinstance(value, (str, int, float)) or isinstance(parameter, Choice)):
                continue
            elif not self.parameterDefinition(parameter.id).checkValueIsAcceptable(value, context):
                return False, f"“{parameter.label}” ({parameter.id}) cannot be {value}. {parameter.help}".strip()
        return True, ""

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        offer_set_up()
        self._call = call = Call(self, parameters, context, feedback)
        values = {parameter: call.value(parameter) for parameter in self.tool.parameters}
        call.picked_fields = [str(value) for role, value in values.items() if isinstance(role, Role) and value]
        try:
            for parameter, value in values.items():
                if value is not None:
                    parameter.add_to(call, value)
                elif parameter.required:
                    raise parameter.refusal("is needed.")
                else:
                    parameter.add_unset(call)
            alternatives = [parameter for parameter in values if parameter.id in self.tool.needs_one_of]
            if alternatives and all(values[parameter] is None for parameter in alternatives):
                labels = [f"“{parameter.label}”" for parameter in alternatives if not parameter.is_advanced]
                raise QgsProcessingException(f"Give {' or '.join(labels)}.")
        except QgsProcessingException as error:
            # Raised here, it would reach a script only as "There were errors executing the algorithm".
            self._refusal = str(error)
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        if self._refusal is not None:
            raise QgsProcessingException(self._refusal)
        call = self._call
        try:
            engine = find_engine(feedback)
            call.scratch.mkdir(parents=True)
            for destination in call.outputs.values():
                destination.begin()
            for prepare in call.preparations:
                prepare(feedback)
            self._run(engine, feedback)
            check_cancelled(feedback)
            self._results = self._collect()
            for destination in call.outputs.values():
                destination.finish()
            # Where layers load, the summary waits for them, so that the log ends on it and not on QGIS's paths.
            if not self._layers or call.outputs["OUTPUT"].project is None:
                for line in self._printed:
                    feedback.pushConsoleInfo(line)
        except Cancelled:
            raise QgsProcessingException("Cancelled. Nothing was written.") from None
        finally:
            call.preparations.clear()
            shutil.rmtree(call.scratch, ignore_errors=True)
            for destination in call.outputs.values():
                destination.discard()
        feedback.setProgress(100)
        return self._results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        for output in self._call.outputs.values() if self._results else ():
            output.load(context)
        if self._layers and self._results:
            destination = self._call.outputs["OUTPUT"]
            # Open layers hold the replaced file, and QGIS would lend their connections to the new layers.
            for store in (context.project(), context.temporaryLayerStore()):
                for layer in layers_on(destination.path, store):
                    layer.reload()
                    layer.triggerRepaint()
            if destination.project is not None:
                shown = self.tool.shown.split()
                load_on_completion(context, feedback, destination, self._layers, shown, self._ending())
        return self._results

    def _ending(self) -> Callable[[str | None, Any], None]:
        """What follows the loading of the layers. QGIS has deleted this algorithm by then."""
        printed, answer, destination = self._printed, None, self._call.outputs["OUTPUT"]
        if has_window():
            warnings, report = self._call.warnings, self._results.get("REPORT")
            text = headline(self.tool.command, self._summary, len(warnings))
            answer = Answer(text, warnings, destination.path, destination.title, report, self._users_layer_id())
            answer.raster = self._results.get("RASTER")

        def end(map_id: str | None, feedback: Any) -> None:
            for line in printed:
                feedback.pushConsoleInfo(line)
            if answer is not None:
                QTimer.singleShot(0, lambda: answer.show(map_id))

        return end

    def _users_layer_id(self) -> str | None:
        """The layer to leave active: the input, or else the one that is active now. Never a result."""
        call = self._call
        given = input_layer(call, call.value(self.tool.parameters[0]))
        layers = [layer for layer in (given, utils.iface.activeLayer()) if layer is not None]
        return next((layer.id() for layer in layers if not layer.customProperty(IS_RESULT)), None)

    def _run(self, engine: Engine, feedback: Any) -> None:
        call = self._call
        reworded = Wording(self.tool.parameters, _TITLES, call.shown_as)

        def tell(line: str) -> None:
            kind, _, text = line.partition(": ")
            if kind == "progress":
                feedback.setProgressText(reworded(text))
                feedback.setProgress(feedback.progress() + _STEP_SHARE * (100 - feedback.progress()))
            elif kind == "warning":
                call.warnings.append(reworded(text))
                feedback.pushWarning(call.warnings[-1])

        arguments = [self.tool.command, *call.arguments]
        feedback.pushCommandInfo(shlex.join(["gistools", *arguments]))
        scratch = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(call.scratch))
        finished = run([*engine.command, *arguments], feedback, engine.environment | scratch, tell)
        if finished.code:
            raise QgsProcessingException(reworded(_failure(finished.code, finished.err, feedback)))
        temporary = f"Wrote {Path(QgsProcessingUtils.tempFolder())}"
        self._printed = [line for line in map(reworded, finished.out) if not line.startswith(temporary)]
        if utils.iface is not None:
            # The dialog's log is HTML, which would close up the columns of a table.
            self._printed = [re.sub("  +", lambda gap: "\xa0" * len(gap[0]), line) for line in self._printed]

    def _collect(self) -> dict[str, Any]:
        outputs = self._call.outputs
        results: dict[str, Any] = {name: str(destination.path) for name, destination in outputs.items()}
        if not any(isinstance(parameter, GeoPackage) for parameter in self.tool.parameters):
            return results
        destination = outputs["OUTPUT"]
        path = destination.path
        if path.suffix.lower() == ".gpkg":
            self._layers, self._summary = read_contents(destination.draft)
            results |= {layer.name.upper(): uri_of(path, layer) for layer in self._layers}
            results |= {key.upper(): self._summary.get(key) for key in self.tool.numbers}
        elif path.suffix.lower() in (".csv", ".xlsx"):
            self._layers = [Stored(path.stem)]
        return results


def _failure(code: int, lines: list[str], feedback: Any) -> str:
    """The engine's own sentence; after a crash, its last words go to the log."""
    for number, line in enumerate(lines):
        if line.startswith("error: "):
            return "\n".join(lines[number:]).removeprefix("error: ")
    last_words = [line for line in lines if line and not line.startswith(("progress: ", "warning: "))]
    for line in last_words[-_LINES_OF_A_CRASH:]:
        feedback.pushConsoleInfo(line)
    cause = last_words[-1] if last_words else "it may have run out of memory"
    return f"The engine stopped unexpectedly, with code {code}: {cause}"
