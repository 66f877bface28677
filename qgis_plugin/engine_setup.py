"""Installs the engine from the wheel in the plugin's folder, in an environment of its own."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputString,
    QgsProcessingParameterFile,
    QgsSettings,
)
from qgis.PyQt.QtGui import QIcon

from .engine import (
    ICON,
    PLUGIN_FOLDER,
    SETTING,
    SETTING_KEY,
    Engine,
    chosen_engine,
    own_environment,
    own_folder,
    profile_environment,
    python_of,
)
from .help_page import page_url
from .network import proxy_variables
from .process import Cancelled, clean_environment, run, with_system_certificates

# The best first. For later ones, pyproj and Rasterio lack builds for older Macs. DuckDB has none for 3.15.
_PYTHONS = ("3.12", "3.13", "3.14")
_SUITABLE = f"Python {_PYTHONS[0]} to {_PYTHONS[-1]}"
_TESTED_VERSIONS = PLUGIN_FOLDER / "tested_versions.txt"
_TRIAL_STEMS = "species,dbh_cm,x,y\nAcer rubrum,20,686001,5018001\nAbies balsamea,30,686030,5018030\n"
_PYTHON_LABEL = f"{_SUITABLE} to build on (empty: find or download one)"
_NAME_ONE = "Install one, and name it in the dialog of Set up engine in the Processing toolbox."
_NETWORK = "Check the network, and the proxy in Settings > Options > Network; then try again."


def explanation() -> str:
    replaced = f" It will be used in place of {chosen_engine()}." if chosen_engine() else ""
    return (
        f"This installs the gistools engine in a folder of its own, apart from QGIS's own Python.{replaced}\n\n"
        "It needs the network once, to download the installer uv, the engine's libraries, and Python if this computer "
        "has no suitable one. It takes a few minutes and about 1 GB of disk, which Remove engine frees again."
    )


class SetUpEngine(QgsProcessingAlgorithm):
    """An algorithm, so that it has a log and Cancel, and runs in `qgis_process` too."""

    def createInstance(self) -> SetUpEngine:
        return SetUpEngine()

    def name(self) -> str:
        return "setupengine"

    def displayName(self) -> str:
        return "Set up engine"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagHideFromModeler

    def shortHelpString(self) -> str:
        return explanation()

    def helpUrl(self) -> str:
        return page_url(self.name(), self.displayName(), f"<p>{escape(explanation())}</p>")

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("PYTHON", _PYTHON_LABEL, optional=True))
        self.addOutput(QgsProcessingOutputString("ENGINE", "The engine's Python"))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        try:
            python = self.parameterAsFile(parameters, "PYTHON", context)
            _set_up([python] if python else _PYTHONS, feedback)
        except Cancelled:
            raise QgsProcessingException("Cancelled. The engine is as it was.") from None
        except OSError as error:
            raise QgsProcessingException(
                f"Cannot install in {own_environment()}: {error.strerror}. Check that the disk has room."
            ) from None
        QgsSettings().remove(SETTING_KEY)
        ProcessingConfig.setSettingValue(SETTING, "")
        feedback.pushInfo(f"The engine is ready, in {own_environment()}.")
        return {"ENGINE": str(python_of(own_environment()))}


def _set_up(pythons: Sequence[str], feedback: Any) -> None:
    """An earlier engine stays until the new one has been seen to work."""
    wheel = next(PLUGIN_FOLDER.glob("*.whl"), None)
    if wheel is None:
        raise QgsProcessingException(
            "This copy of the plugin holds no engine. Install the zip that gistools plugin --zip writes."
        )
    target = own_environment()
    target.parent.mkdir(parents=True, exist_ok=True)
    room = Path(tempfile.mkdtemp(prefix="setup-", dir=target.parent))
    try:
        _step(feedback, 0, "Getting the installer uv")
        uv, draft, environment = _get_uv(room, feedback), room / "engine", _uv_environment()
        _step(feedback, 15, "Making a Python environment")
        _must(
            [[uv, "venv", "--no-project", "--relocatable", "--python", python, draft] for python in pythons],
            environment,
            feedback,
            f"No {_SUITABLE} could be found or downloaded. {_NAME_ONE}",
        )
        _check_version(python_of(draft), feedback)
        _step(feedback, 30, "Installing the engine and its libraries")
        install = [uv, "pip", "install", "--python", python_of(draft), "--only-binary", ":all:", wheel]
        # As an address, because uv splits this option's value at spaces.
        tested = [*install, "--constraint", _TESTED_VERSIONS.as_uri()]
        failure = f"The engine's libraries could not be installed; the log says why. {_NETWORK}"
        if _must([tested, install], environment, feedback, failure) is not tested:
            feedback.pushWarning("The tested versions of the libraries were not available here, so others were used.")
        _step(feedback, 90, "Trying the engine")
        _try(Engine(python_of(draft)), room, feedback)
        if target.exists():
            target.rename(room / "old")
        draft.rename(target)
        shutil.rmtree(profile_environment(), ignore_errors=True)
    finally:
        shutil.rmtree(room, ignore_errors=True)


def _check_version(python: Path, feedback: Any) -> None:
    """The user may have named any Python. The search for libraries would then fail as if the network were down."""
    command = [python, "-I", "-c", "import sys; print(*sys.version_info[:2], sep='.')"]
    version = "".join(run(command, feedback, clean_environment()).out)
    if version not in _PYTHONS:
        raise QgsProcessingException(f"That is Python {version}, but the engine needs {_SUITABLE}. {_NAME_ONE}")


def _try(engine: Engine, room: Path, feedback: Any) -> None:
    """A tiny job, since --version loads none of the compiled libraries."""
    if fault := engine.fault(feedback):
        raise QgsProcessingException(fault)
    stems = room / "stems.csv"
    stems.write_text(_TRIAL_STEMS, encoding="utf-8")
    job = [*engine.command, "stems", stems, "--crs=EPSG:26917", f"--output={room / 'trial.gpkg'}"]
    for command in (job, [engine.program, "-P", "-c", "import exactextract, matplotlib.figure, rasterio"]):
        finished = run(command, feedback, engine.environment)
        if finished.code:
            cause = finished.err[-1] if finished.err else f"code {finished.code}"
            raise QgsProcessingException(f"The new engine does not work on this computer, and is not kept: {cause}")


def _step(feedback: Any, percent: int, text: str) -> None:
    feedback.setProgress(percent)
    feedback.setProgressText(text)


def _must(commands: Sequence[Sequence[object]], environment: Mapping[str, str], feedback: Any, failure: str) -> object:
    """The first of the commands that succeeds."""
    for command in commands:
        if not run(command, feedback, environment, feedback.pushConsoleInfo).code:
            return command
    raise QgsProcessingException(failure)


def _uv_environment() -> dict[str, str]:
    """Like pip, uv should trust the system's certificates, and use an organisation's mirror."""
    defaults = {"UV_SYSTEM_CERTS": "1", "UV_HTTP_TIMEOUT": "180", "NO_COLOR": "1"}
    defaults |= {"UV_CACHE_DIR": str(own_folder() / "cache"), "UV_PYTHON_INSTALL_DIR": str(own_folder() / "python")}
    if os.environ.get("PIP_INDEX_URL") and "UV_INDEX_URL" not in os.environ:
        defaults["UV_DEFAULT_INDEX"] = os.environ["PIP_INDEX_URL"]
    return {**defaults, **clean_environment(), **proxy_variables()}


def _get_uv(room: Path, feedback: Any) -> Path:
    """--target changes nothing in QGIS's Python, so an externally managed one allows it."""
    python = _python_with_pip(room, feedback)
    if python is None:
        if installed := shutil.which("uv"):
            return Path(installed)
        raise QgsProcessingException(
            "QGIS's Python has no pip. Install it (the package python3-pip, in Linux and OSGeo4W), then try again."
        )
    options = ["--no-input", "--disable-pip-version-check", "--only-binary", ":all:", "--target", room / "uv"]
    # Debian's pip would take --user from a user's own configuration, and refuse it beside --target.
    environment = {"PIP_USER": "0", "PIP_REQUIRE_VIRTUALENV": "0", "PIP_ROOT_USER_ACTION": "ignore"}
    environment = {**with_system_certificates(), **proxy_variables(), **environment}
    command = [python, "-m", "pip", "install", "--no-cache-dir", *options, "uv"]
    _must([command], environment, feedback, f"pip could not get uv. {_NETWORK}")
    programs = [path for path in (room / "uv").glob("*/uv*") if path.name in ("uv", "uv.exe") and path.is_file()]
    if not programs:
        raise QgsProcessingException("pip installed uv without its program. Update pip, then try again.")
    return programs[0]


def _python_with_pip(room: Path, feedback: Any) -> Path | None:
    """In QGIS's own environment, which its Python needs."""
    pythons = _qgis_pythons()
    for python in pythons:
        with suppress(OSError):
            if not run([python, "-m", "pip", "--version"], feedback, os.environ).code:
                return python
    for python in pythons:
        with suppress(OSError):
            if not run([python, "-m", "venv", "--clear", room / "pip"], feedback, os.environ).code:
                return python_of(room / "pip")
    return None


def _qgis_pythons() -> list[Path]:
    """In Windows and macOS, sys.executable is QGIS itself."""
    prefix, beside_qgis = Path(sys.exec_prefix), Path(QgsApplication.applicationDirPath())
    candidates = [
        prefix / "python.exe",
        prefix / "bin" / f"python3.{sys.version_info.minor}",
        beside_qgis / "bin" / "python3",
        beside_qgis / "python",
        Path(sys.executable or ""),
        Path(shutil.which("python3") or ""),
    ]
    return [path for path in dict.fromkeys(candidates) if path.name.startswith("python") and path.is_file()]
