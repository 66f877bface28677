"""The engine is a process of its own: found, set up, kept apart from QGIS, and stopped."""

import json
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import gistools

SET_UP = "Choose Plugins > gistools > Set up engine (in qgis_process, run gistools:setupengine)"


def choose_engine(q, path):
    q.core.QgsSettings().setValue("Processing/Configuration/GISTOOLS_ENGINE", path)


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
        qgis(choose_engine, path)
        return path

    yield make
    qgis(choose_engine, "")


def test_cancel_leaves_no_process_and_the_earlier_file(qgis, samples, tmp_path):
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
    qgis(choose_engine, sys.prefix)
    assert error() == "a.csv does not exist. Check the path."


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

    def set_up(q, button):
        from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QTextEdit

        plugin = q.plugins["gistools"]
        q.QTimer.singleShot(0, lambda: QApplication.activeModalWidget().button(getattr(QMessageBox, button)).click())
        next(action for action in plugin.actions if action.text() == "Set up engine…").trigger()
        if plugin.dialog is not None:
            q.wait_until(lambda: not plugin.dialog.cancelButton().isEnabled())
            return plugin.dialog.results(), plugin.dialog.findChild(QTextEdit, "txtLog").toPlainText()

    stems, folder = samples / "lakeside_hectare_2019.csv", bare_qgis.home.profile / "gistools"
    bare_qgis(install, gistools.zip_plugin(tmp_path / "gistools.zip"))
    assert bare_qgis.run("stemcarbon", INPUT=stems)["error"] == f"The gistools engine is not set up yet. {SET_UP}."
    assert bare_qgis(set_up, "No") is None
    assert not folder.exists()
    results, log = bare_qgis(set_up, "Yes")
    assert results == {"ENGINE": str(folder / "engine/bin/python")}, log
    assert [path.name for path in folder.iterdir()] == ["engine"]
    outcome = bare_qgis.run("stemcarbon", INPUT=stems, SPECIES="species", DBH="dbh_cm")
    assert outcome["error"] is None
    assert_as_command(outcome["OUTPUT"], "stems", stems)
