"""Parameters that are outputs. The engine writes each in a hidden folder beside its place.

So a run that is cancelled or killed leaves nothing, on any system, and an earlier file stays as it was.
"""

from __future__ import annotations

import shutil
import sys
import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterVectorDestination,
    QgsProcessingUtils,
)

from .call import Call
from .export import file_of
from .parameters import Parameter

LAYER_FORMATS = ("gpkg", "csv", "xlsx")

# SQLite would replay these into the file that takes the name.
_JOURNALS = ("-wal", "-shm", "-journal")


@dataclass
class Destination:
    path: Path
    project: Any = None  # to load it into
    title: str = ""
    room: Path = field(init=False)

    def __post_init__(self) -> None:
        # The engine's own prefix: it clears such folders away if QGIS was killed.
        self.room = self.path.resolve().parent / f".gistools-draft-{uuid.uuid4().hex[:8]}"

    @property
    def draft(self) -> Path:
        return self.room / self.path.name

    def begin(self) -> None:
        # Windows cannot rename a file that is open, even to its own name. Better to learn that before the run.
        if sys.platform == "win32" and self.path.is_file():
            try:
                self.path.rename(self.path)
            except OSError as error:
                raise self._in_use(error) from None
        try:
            self.room.mkdir(parents=True)
        except OSError as error:
            raise QgsProcessingException(f"Cannot write {self.path}: {error.strerror}. Choose another place.") from None

    def finish(self) -> None:
        """A folder keeps the other files that it has."""
        target = self.path.resolve()
        try:
            if self.draft.is_dir():
                shutil.copytree(self.draft, target, copy_function=_move, dirs_exist_ok=True)
            elif self.draft.exists():
                for ending in _JOURNALS:
                    target.with_name(target.name + ending).unlink(missing_ok=True)
                self.draft.replace(target)
        except OSError as error:
            raise self._in_use(error) from None

    def load(self, context: Any) -> None:
        """For an output that loads by itself. After the run, as QGIS forgets what its context was given before."""

    def _in_use(self, error: OSError) -> QgsProcessingException:
        return QgsProcessingException(
            f"Cannot replace {self.path}: {error.strerror or 'a file there is in use'}. Remove its layers from the "
            "project and close it in other programs, or choose another name."
        )

    def discard(self) -> None:
        shutil.rmtree(self.room, ignore_errors=True)


def _move(source: str, target: str) -> None:
    Path(source).replace(target)


def layers_on(path: Path, project: Any) -> list[Any]:
    layers = project.mapLayers().values() if project is not None else []
    return [layer for layer in layers if _is_same(file_of(layer), path)]


def _is_same(one: Path | None, other: Path) -> bool:
    try:
        return one is not None and one.samefile(other)
    except (OSError, ValueError):
        return False


def unwrapped(call: Call, value: Any) -> tuple[str, Any, str]:
    """A layer output's text, project and title. QGIS would otherwise load the file itself, even after a failure."""
    if not isinstance(value, QgsProcessingOutputLayerDefinition):
        return str(value), None, ""
    return str(value.sink.value(call.context.expressionContext())[0]), value.destinationProject, value.destinationName


class Output(Parameter):
    """They come last in a list, when the inputs are known."""

    def file_for(self, text: str, temporary_name: str) -> tuple[Path, str]:
        """The path, and what the layers panel should call it. A path with no ending gets that of `temporary_name`."""
        if text == QgsProcessing.TEMPORARY_OUTPUT or text.startswith("memory:"):
            text = QgsProcessingUtils.generateTempFilename(temporary_name)
        path = Path(text if Path(text).suffix else text + Path(temporary_name).suffix).expanduser().absolute()
        return path, self.label if path.is_relative_to(QgsProcessingUtils.tempFolder()) else path.stem

    def send_to(self, call: Call, destination: Destination) -> None:
        path = destination.path
        if any(_is_same(file, path) for file in call.input_files):
            raise self.refusal(f"is {path}, which is also an input and is never replaced. Choose another name.")
        if any(path.resolve() == other.path.resolve() for other in call.outputs.values()) and not path.is_dir():
            raise self.refusal(f"is {path}, which another output also uses. Choose another name.")
        if any(layer.isEditable() for layer in layers_on(path, call.context.project())):
            raise self.refusal(f"is {path}, which is being edited. Stop editing it, or choose another name.")
        call.outputs[self.id] = destination
        call.shown_as[str(destination.draft)] = str(path)
        call.add(self, str(destination.draft))


class GeoPackage(Output):
    def __init__(self, label: str, help: str = "A GeoPackage with every layer, or a workbook or CSV file.") -> None:
        super().__init__("OUTPUT", label, help, required=True)

    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterVectorDestination(self.id, self.label, QgsProcessing.SourceType.TypeVector)

    def add_to(self, call: Call, value: Any) -> None:
        text, project, title = unwrapped(call, value)
        if text.startswith(("ogr:", "postgis:")) or "|layername=" in text:
            raise self.refusal("is a file of its own, and cannot be a table in a database. Give a .gpkg file.")
        path, name = self.file_for(text, f"{call.algorithm.name()}.gpkg")
        self.send_to(call, Destination(path, project, title or name))


class Html(Output):
    """QGIS lists it in the results viewer."""

    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFileDestination(
            self.id, self.label, "HTML files (*.html)", optional=not self.required, createByDefault=self.required
        )

    def add_to(self, call: Call, value: Any) -> None:
        path = call.algorithm.parameterAsFileOutput(call.values, self.id, call.context)
        if path:
            self.send_to(call, Destination(Path(path).expanduser().absolute()))


class Folder(Html):
    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFolderDestination(
            self.id, self.label, optional=not self.required, createByDefault=self.required
        )
