"""What QGIS's own dialog cannot do: name each set's region, and list the fields of a file only the engine reads."""

from __future__ import annotations

import json
from contextlib import suppress
from os.path import isfile  # unlike Path's, it does not raise for a long URI
from typing import Any

from qgis import gui
from qgis.core import (
    QgsApplication,
    QgsField,
    QgsFields,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsTask,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QComboBox

from .desktop import has_window
from .engine import find_engine
from .parameters import Choice
from .process import Cancelled, run
from .roles import Role
from .sets import SET_LABELS

_WATCHED = "gistools_watched"

# QGIS does not keep the Python side of a task alive.
_running: set[Any] = set()


def watch_soon() -> None:
    """Watch the inputs of the dialog that is about to open."""
    if has_window():
        QTimer.singleShot(0, _watch_dialogs)


def _dialogs() -> list[Any]:
    windows = QApplication.topLevelWidgets()
    # From QGIS 4.2 an algorithm's form is a widget inside a window or a dock.
    inner = getattr(gui, "QgsProcessingAlgorithmWidgetBase", None)
    return [*windows, *(form for window in windows if inner for form in window.findChildren(inner))]


def _watch_dialogs() -> None:
    for window in _dialogs():
        # The dialog is no stable part of QGIS. Where it is built otherwise, it stays as QGIS made it.
        with suppress(AttributeError, KeyError, TypeError):
            if window.isVisible() and not window.property(_WATCHED):
                parameters, wrappers = window.algorithm().tool.parameters, window.mainWidget().wrappers
                for one in parameters:
                    if isinstance(one, Choice) and not one.several and one.is_of_sets:
                        _name_regions(wrappers[one.id].wrappedWidget())
                roles = [one for one in parameters if isinstance(one, Role)]
                for of in {role.of for role in roles}:
                    widgets = [wrappers[role.id].wrappedWidget() for role in roles if role.of == of]
                    _watch(wrappers[of], [box for box in widgets if box.inherits("QgsFieldComboBox")])
                window.setProperty(_WATCHED, True)


def _name_regions(box: Any) -> None:
    """QGIS's choices have no labels apart from their values, and saved models and scripts hold the values."""
    # The long labels must not widen the form.
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    for name, label in SET_LABELS.items():
        if (index := box.findData(name)) >= 0:
            box.setItemText(index, label)


def _watch(source: Any, boxes: list[Any]) -> None:
    known: dict[str, list[str]] = {}

    def fill(path: str, names: list[str]) -> None:
        known[path] = names
        if sip.isdeleted(source) or sip.isdeleted(boxes[0]) or source.parameterValue() != path:
            return
        fields = QgsFields()
        for name in names:
            fields.append(QgsField(name))
        for box in boxes:
            _as_picker(box).setFields(fields)

    def ask(*_: Any) -> None:
        path = source.parameterValue()
        is_file = isinstance(path, str) and isfile(path)  # noqa: PTH113
        if not is_file or not boxes or _as_picker(boxes[0]).layer() is not None:
            return
        # QGIS also signals when the project's layers change, and empties the pickers each time.
        if path in known:
            fill(path, known[path])
        else:
            known[path] = []
            task = _Lister(path, fill)
            _running.add(task)
            QgsApplication.taskManager().addTask(task)

    source.widgetValueHasChanged.connect(ask)
    ask()


def _as_picker(box: Any) -> Any:
    """QGIS hands it to Python as a plain combo box."""
    return sip.cast(box, gui.QgsFieldComboBox)


class _Lister(QgsTask):
    """Asks the engine for a file's columns. If that fails, the run will say why."""

    def __init__(self, path: str, fill: Any) -> None:
        super().__init__("Reading the names of the fields", QgsTask.Flag.CanCancel)
        self._path, self._fill, self._feedback = path, fill, QgsProcessingFeedback()
        self._names: list[str] = []

    def run(self) -> bool:
        with suppress(QgsProcessingException, Cancelled, OSError, ValueError, KeyError):
            engine = find_engine(self._feedback)
            finished = run([*engine.command, "check", "--json", "--", self._path], self._feedback, engine.environment)
            self._names = json.loads("".join(finished.out))["column_names"]
        return True

    def cancel(self) -> None:
        self._feedback.cancel()
        super().cancel()

    def finished(self, result: bool) -> None:
        _running.discard(self)
        if self._names:
            self._fill(self._path, self._names)
