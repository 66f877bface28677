"""The engine is a process of its own: found, set up, kept apart from QGIS, and stopped."""

import json
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import gistools

ROOT = Path(__file__).parents[2]
SET_UP = "Choose Plugins > gistools > Set up engine (in qgis_process, run gistools:setupengine)"


def processes_naming(folder):
    found = []
    for file in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            found += [file] * (bytes(folder) in file.read_bytes())
    return found


@pytest.fixture
def stand_in(qgis, tmp_path):
    """Puts a script in the setting, to do what the real engine cannot be made to."""

    def make(body, version=gistools.__version__):
        path = tmp_path / "engine"
        path.write_text(
            f"#!{sys.executable}\nimport json, os, signal, sys, tempfile, time\n"
            f"if '--version' in sys.argv: print('gistools {version}'); sys.exit()\n{body}"
        )
        path.chmod(0o755)
        qgis.choose_engine(path)
        return path

    return make


def test_cancel_leaves_no_process_and_the_earlier_file(qgis, real_engine, samples, tmp_path):
    def cancel(q, stems, output):
        log, context, ended = q.Log(cancel_at="Writing"), q.processing.tools.dataobjects.createContext(), []
        algorithm = q.core.QgsApplication.processingRegistry().algorithmById("gistools:stemcarbon")
        task = q.core.QgsProcessingAlgRunnerTask(algorithm, {"INPUT": stems, "OUTPUT": output}, context, log)
        task.executed.connect(lambda is_done, _: ended.append(is_done))
        q.core.QgsApplication.taskManager().addTask(task)
        q.wait_until(lambda: ended)
        return ended, log.errors

    output = tmp_path / "carbon.gpkg"
    output.write_text("earlier")
    assert qgis(cancel, samples / "lakeside_stems.csv", output) == [[False], ["Cancelled. Nothing was written."]]
    assert processes_naming(tmp_path) == []
    assert list(tmp_path.iterdir()) == [output]
    assert output.read_text() == "earlier"


def test_an_engine_that_will_not_stop_is_killed_and_cleaned_up_after(qgis, stand_in, tmp_path):
    engine = stand_in(
        "signal.signal(signal.SIGTERM, signal.SIG_IGN)\n"
        "open(sys.argv[2].removeprefix('--output='), 'w').write('half')\n"
        "if os.fork(): print('progress: Writing', tempfile.mkdtemp(), file=sys.stderr, flush=True)\n"
        "time.sleep(120)"
    )
    outcome = qgis.run("attachcarbon", INPUT="a.csv", OUTPUT=tmp_path / "a.gpkg", cancel_at="Writing")
    assert outcome["error"] == "Cancelled. Nothing was written."
    assert processes_naming(tmp_path) == []
    assert list(tmp_path.iterdir()) == [engine]
    assert not Path(outcome["steps"][0].removeprefix("Writing ")).exists()


def test_the_variables_of_qgis_are_cleared(qgis, stand_in):
    def run(q, variables):
        from unittest.mock import patch

        with patch.dict(q.os.environ, variables):
            return q.run("attachcarbon", INPUT="a.csv")["error"]

    stand_in("sys.exit('error: ' + json.dumps(dict(os.environ)))")
    of_qgis = ["PYTHONHOME", "PYTHONPATH", "GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_LIB", "PROJ_DATA", "LD_LIBRARY_PATH"]
    path = "/osgeo/bin:/Applications/QGIS-LTR.app/Contents/MacOS/bin:/usr/bin"
    variables = dict.fromkeys([*of_qgis, "OSGEO4W_ROOT", "PGSERVICEFILE"], "/osgeo") | {"PATH": path}
    seen = json.loads(qgis(run, variables))
    assert [name for name in of_qgis if name in seen] == []
    assert (seen["PATH"], seen["PGSERVICEFILE"]) == ("/usr/bin", "/osgeo")


def test_a_missing_mismatched_or_crashed_engine_is_explained(qgis, stand_in):
    def error():
        return qgis.run("attachcarbon", INPUT="a.csv")["error"]

    stand_in("raise MemoryError('full')")
    assert error() == "The engine stopped unexpectedly, with code 1: MemoryError: full"
    path = stand_in("", version="0.0.1")
    assert error().startswith(
        f"The engine {path} is version 0.0.1, but this plugin needs {gistools.__version__}. {SET_UP}"
    )
    path.unlink()
    assert error().startswith(f"The engine {path} cannot be started (No such file or directory). {SET_UP}, or correct")
    qgis.choose_engine(sys.prefix)
    assert error() == "a.csv does not exist. Check the path."


def test_set_up_takes_the_proxy_of_qgis_and_the_certificates_of_the_system(qgis):
    def variables(q):
        from unittest.mock import patch

        from gistools.engine_setup import _uv_environment
        from qgis.PyQt.QtNetwork import QNetworkProxy

        manager = q.core.QgsNetworkAccessManager.instance()
        proxy = QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, "127.0.0.1", 3128, "ann", "p@ss:é")
        given = {"OSGEO4W_ROOT": "/osgeo", "SSL_CERT_FILE": "/osgeo/bin/ca.crt", "SSL_CERT_DIR": "/mine/certs"}
        manager.setFallbackProxyAndExcludes(proxy, [], ["http://localhost/simple"])
        try:
            with patch.dict(q.os.environ, given, clear=True):
                return _uv_environment()
        finally:
            manager.setFallbackProxyAndExcludes(QNetworkProxy(), [], [])

    seen = qgis(variables)
    assert (seen["HTTPS_PROXY"], seen["NO_PROXY"]) == ("http://ann:p%40ss%3A%C3%A9@127.0.0.1:3128", "localhost")
    assert (seen.get("SSL_CERT_FILE"), seen["SSL_CERT_DIR"]) == (None, "/mine/certs")


def test_an_engine_that_only_knows_its_version_fails_the_trial(qgis, stand_in, tmp_path):
    def trial(q, program, folder):
        from pathlib import Path

        from gistools.engine_setup import Engine, _try

        try:
            _try(Engine(Path(program)), Path(folder), q.Log())
        except q.core.QgsProcessingException as error:
            return str(error)

    assert qgis(trial, stand_in("raise ImportError('no DLL')"), tmp_path).endswith("not kept: ImportError: no DLL")


@pytest.mark.parametrize("version", ["3.11", "3.15"])
def test_set_up_refuses_a_python_that_the_engine_cannot_use(qgis, stand_in, version):
    def check(q, program):
        from gistools.engine_setup import _check_version

        try:
            _check_version(program, q.Log())
        except q.core.QgsProcessingException as error:
            return str(error)

    python = stand_in(f"sys.version_info = {(*map(int, version.split('.')), 1)}\nexec(sys.argv[-1])")
    assert qgis(check, python).startswith(f"That is Python {version}, but the engine needs Python 3.12 to 3.14.")


def test_on_windows_an_open_output_is_refused_before_the_run(qgis, tmp_path):
    def begin(q, path):
        from pathlib import Path
        from unittest.mock import patch

        from gistools.outputs import Destination

        locked = patch.object(Path, "rename", side_effect=PermissionError(13, "It is in use"))
        with patch("gistools.outputs.sys", platform="win32"), locked:
            try:
                Destination(Path(path)).begin()
            except q.core.QgsProcessingException as error:
                return str(error)

    (tmp_path / "open.gpkg").touch()
    assert "open.gpkg: It is in use. Remove its layers" in qgis(begin, tmp_path / "open.gpkg")


def test_a_python_without_pip_borrows_one(qgis, tmp_path):
    def find(q, folder):
        import subprocess
        from pathlib import Path
        from unittest.mock import patch

        from gistools import engine_setup

        subprocess.run([engine_setup._qgis_pythons()[0], "-m", "venv", "--without-pip", f"{folder}/bare"], check=True)
        with patch.object(engine_setup, "_qgis_pythons", lambda: [Path(folder, "bare/bin/python")]):
            return engine_setup._python_with_pip(Path(folder), q.Log())

    assert qgis(find, tmp_path) == str(tmp_path / "pip/bin/python")
    assert (tmp_path / "pip/bin/pip").exists()


def test_from_the_zip_alone(bare_qgis, samples, assert_as_command, tmp_path):
    def install(q, path):
        import pyplugin_installer

        pyplugin_installer.instance().installFromZipFile(path)
        return list(q.message()[1])

    def answer(q, entry, button):
        from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QTextEdit

        plugin = q.plugins["gistools"]
        q.QTimer.singleShot(0, lambda: QApplication.activeModalWidget().button(getattr(QMessageBox, button)).click())
        plugin.dialog = None
        if q.choose(entry) is not None:
            q.wait_until(lambda: not plugin.dialog.cancelButton().isEnabled())
            return plugin.dialog.results(), plugin.dialog.findChild(QTextEdit, "txtLog").toPlainText()

    stems, folder = samples / "lakeside_hectare_2019.csv", bare_qgis.home.folder / "data/gistools-qgis"
    assert bare_qgis(install, gistools.zip_plugin(tmp_path / "gistools.zip")) == ["Set up engine"]
    assert bare_qgis.run("stemcarbon", INPUT=stems)["error"] == f"The gistools engine is not set up yet. {SET_UP}."
    assert bare_qgis(answer, "Set up engine", "No") is None
    assert not folder.exists()
    results, log = bare_qgis(answer, "Stem map carbon", "Yes")
    assert results == {"ENGINE": str(folder / "engine/bin/python")}, log
    assert [path.name for path in folder.iterdir()] == ["engine"]
    outcome = bare_qgis.run("stemcarbon", INPUT=stems, SPECIES="species", DBH="dbh_cm")
    assert outcome["error"] is None
    assert_as_command(outcome["OUTPUT"], "stems", stems)
    pinned = (ROOT / "qgis_plugin/tested_versions.txt").read_text().splitlines()
    [pandas] = [line.replace("==", "-") for line in pinned if line.startswith("pandas==")]
    assert list(folder.glob(f"engine/lib/*/site-packages/{pandas}.dist-info")), log
    bare_qgis(answer, "Remove engine", "No")
    assert folder.exists()
    bare_qgis(answer, "Remove engine", "Yes")
    assert not folder.exists()
