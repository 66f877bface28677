"""Finds the engine: the one in the setting; else the one that installed the plugin; else the one set up here."""

from __future__ import annotations

import json
import re
import sys
from configparser import ConfigParser
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingException, QgsSettings

from .process import clean_environment, run

PLUGIN_FOLDER = Path(__file__).resolve().parent
ICON = PLUGIN_FOLDER / "icon.png"
SETTING = "GISTOOLS_ENGINE"
SETTING_KEY = f"Processing/Configuration/{SETTING}"
SETTING_LABEL = "Existing engine (a gistools program, or its Python)"

_SET_UP = "Choose Plugins > gistools > Set up engine (in qgis_process, run gistools:setupengine)"
_CORRECT = "correct the path in Settings > Options > Processing > Providers > gistools"


@dataclass(frozen=True)
class Engine:
    program: Path  # a Python that has gistools, or the `gistools` program
    variables: dict[str, str] = field(default_factory=dict)

    @property
    def command(self) -> list[str]:
        # -P: a folder called gistools in the working directory is not the engine.
        is_python = self.program.name.lower().startswith("python")
        return [str(self.program), *(["-P", "-m", "gistools"] if is_python else [])]

    @property
    def environment(self) -> dict[str, str]:
        return {**clean_environment(), "PYTHONUTF8": "1", "GISTOOLS_PROGRESS": "1", **self.variables}

    def fault(self, feedback: Any) -> str | None:
        """Why this engine will not do."""
        try:
            finished = run([*self.command, "--version"], feedback, self.environment)
        except OSError as error:
            return f"The engine {self.program} cannot be started ({error.strerror})."
        stated = re.fullmatch(r"gistools (\S+)", finished.out[-1]) if finished.out else None
        if finished.code or not stated:
            reason = f" ({finished.err[-1]})" if finished.err else ""
            return f"{self.program} is no working gistools engine{reason}."
        if stated[1] != plugin_version():
            return f"The engine {self.program} is version {stated[1]}, but this plugin needs {plugin_version()}."
        return None


def plugin_version() -> str:
    metadata = ConfigParser()
    metadata.read(PLUGIN_FOLDER / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def own_environment() -> Path:
    """Outside the plugin's folder, which QGIS deletes at each upgrade."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "gistools" / "engine"


def python_of(environment: Path) -> Path:
    if sys.platform != "win32":
        return environment / "bin" / "python"
    in_conda = environment / "python.exe"
    return in_conda if in_conda.exists() else environment / "Scripts" / "python.exe"


def chosen_engine() -> str:
    return str(QgsSettings().value(SETTING_KEY, "") or "").strip().strip('"')


def find_engine(feedback: Any) -> Engine:
    if chosen_engine():
        path = Path(chosen_engine()).expanduser()
        engine = Engine(python_of(path) if path.is_dir() else path)
        if fault := engine.fault(feedback):
            raise QgsProcessingException(f"{fault} {_SET_UP}, or {_CORRECT}.")
        return engine
    fault = "The gistools engine is not set up yet."
    for engine in _known_engines():
        found = engine.fault(feedback)
        if found is None:
            return engine
        fault = found
    raise QgsProcessingException(f"{fault} {_SET_UP}.")


def _known_engines() -> list[Engine]:
    engines = []
    with suppress(OSError, ValueError, KeyError):
        wired = json.loads((PLUGIN_FOLDER / "engine.json").read_text(encoding="utf-8"))
        engines.append(Engine(Path(wired["python"]), wired.get("variables", {})))
    if own_environment().exists():
        engines.append(Engine(python_of(own_environment())))
    return engines
