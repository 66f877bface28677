"""What the algorithms ask of QGIS's window. `qgis_process` has none."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import Any, Callable

from qgis import utils
from qgis.core import Qgis
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QPushButton

# The property of the layers that a run has loaded.
IS_RESULT = "gistools/result"
_TITLE = "gistools"
# At QGIS's own size, a dialog shows only six fields, and the log breaks each line of the summary's tables.
_DIALOG_SIZE = QSize(1100, 800)
_SHARE_OF_SCREEN = 0.85


def has_window() -> bool:
    """Whether this code may touch the window, which only the main thread may."""
    return utils.iface is not None and threading.current_thread() is threading.main_thread()


def notify(text: str, buttons: Mapping[str, Callable[[], object]], *, is_warning: bool = False) -> None:
    """A message above the map. It stays until it is closed, or our next one comes."""
    bar = utils.iface.messageBar()
    clear_message()
    item = bar.createMessage(_TITLE, text)
    for label, handler in buttons.items():
        button = QPushButton(label, item)
        button.clicked.connect(lambda _checked=False, handler=handler: handler())
        item.layout().addWidget(button)
    bar.pushWidget(item, Qgis.MessageLevel.Warning if is_warning else Qgis.MessageLevel.Success, 0)


def clear_message() -> None:
    bar = utils.iface.messageBar()
    for item in bar.items():
        if item.title() == _TITLE:
            bar.popWidget(item)


def open_dialog(name: str) -> Any:
    from qgis import processing

    dialog = processing.createAlgorithmDialog(f"gistools:{name}")
    # From QGIS 4.2 this is a widget inside a window or a dock, which show() alone would leave hidden.
    getattr(dialog, "showWidget", dialog.show)()
    if dialog.isWindow():
        _enlarge(dialog)
    return dialog


def _enlarge(window: Any) -> None:
    screen = window.screen().availableGeometry()
    size = window.size().expandedTo(_DIALOG_SIZE.boundedTo(screen.size() * _SHARE_OF_SCREEN))
    if size != window.size():
        window.resize(size)
        window.move(screen.center() - window.rect().center())
