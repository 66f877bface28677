"""`gistools plugin`, and the plugin's source. None of this needs QGIS."""

import ast
import io
import json
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from configparser import ConfigParser
from email import message_from_bytes
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import gistools
from gistools.plugin.profile import profile_folders
from gistools.plugin.wheel import zipped

ROOT = Path(__file__).parents[2]
INFO = f"forest_carbon_gistools-{gistools.__version__}.dist-info"
WHEEL = f"forest_carbon_gistools-{gistools.__version__}-py3-none-any.whl"


def files_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def metadata_of(text):
    parser = ConfigParser()
    parser.read_string(text)
    return parser["general"]


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    return gistools.zip_plugin(tmp_path_factory.mktemp("zip"))


@pytest.fixture(scope="module")
def built_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    return folder / WHEEL


@pytest.fixture
def data_home(monkeypatch, tmp_path):
    monkeypatch.delenv("QGIS_CUSTOM_CONFIG_PATH", raising=False)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setattr(sys, "platform", "linux")
    return tmp_path / "QGIS"


def test_the_zip_meets_the_plugin_repositorys_rules(package):
    files = files_of(package.read_bytes())
    assert package.stat().st_size < 25e6
    assert all(name.startswith("gistools/") for name in files)
    assert not [name for name in files if re.search(r"\.\.|\.pyc|__pycache__|/\.|engine\.json", name)]
    metadata = metadata_of(files["gistools/metadata.txt"].decode())
    assert {f"gistools/{name}" for name in ("__init__.py", "LICENSE", metadata["icon"], WHEEL)} <= set(files)
    assert all(metadata[key] for key in ("name", "description", "about", "author", "email"))
    assert all(metadata[key].startswith("https://") for key in ("homepage", "repository", "tracker"))
    assert (metadata["qgisMinimumVersion"], metadata["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert metadata["version"] == gistools.__version__


def test_a_checkout_is_packed_as_the_build_would_pack_it(package, built_wheel):
    packed, built = files_of(files_of(package.read_bytes())[f"gistools/{WHEEL}"]), files_of(built_wheel.read_bytes())
    assert set(packed) == set(built)
    assert packed[f"{INFO}/entry_points.txt"] == built[f"{INFO}/entry_points.txt"]
    ours, theirs = (message_from_bytes(files[f"{INFO}/METADATA"]) for files in (packed, built))
    needed = [Requirement(line) for line in theirs.get_all("Requires-Dist") if "extra ==" not in line]
    assert set(map(Requirement, ours.get_all("Requires-Dist"))) == set(needed)
    assert all(ours[key] == theirs[key] for key in ("Name", "Version", "Requires-Python"))


def test_each_dependency_has_a_tested_version_that_the_project_allows():
    lines = (ROOT / "qgis_plugin/tested_versions.txt").read_text().splitlines()
    tested = dict(re.split("[=<]=", line) for line in lines if not line.startswith("#"))
    needed = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    assert [str(one) for one in needed if one.name not in tested or tested[one.name] not in one.specifier] == []


def test_an_installed_wheel_is_repacked_and_wired(built_wheel, tmp_path):
    site, output, profile = tmp_path / "site", tmp_path / "plugin.zip", tmp_path / "profile"
    with zipfile.ZipFile(built_wheel) as archive:
        archive.extractall(site)
    command = [sys.executable, "-m", "gistools", "plugin", "--zip", output, "--install", "--profile", profile]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}, check=True)
    packed, built = files_of(files_of(output.read_bytes())[f"gistools/{WHEEL}"]), files_of(built_wheel.read_bytes())
    assert {name for name in packed | built if packed.get(name) != built.get(name)} == {
        f"{INFO}/WHEEL",
        f"{INFO}/RECORD",
    }
    wiring = json.loads((profile / "python/plugins/gistools/engine.json").read_text())
    assert wiring == {"python": sys.executable, "variables": {"PYTHONPATH": str(site)}}


def test_a_given_wheel_brings_its_own_plugin_and_version(cli, built_wheel, tmp_path):
    files = {
        name.replace(gistools.__version__, "9.1"): data for name, data in files_of(built_wheel.read_bytes()).items()
    }
    wheel, output = tmp_path / "renamed (1).whl", tmp_path / "plugin.zip"
    wheel.write_bytes(zipped(files | {"gistools/qgis_plugin/plugin.py": b"# later"}))
    assert cli("plugin", "--zip", output, "--wheel", wheel, "--json").json == {"zip": str(output), "installed": []}
    packed = files_of(output.read_bytes())
    assert packed["gistools/forest_carbon_gistools-9.1-py3-none-any.whl"] == wheel.read_bytes()
    assert packed["gistools/plugin.py"] == b"# later"
    assert metadata_of(packed["gistools/metadata.txt"].decode())["version"] == "9.1"


def test_bad_requests(cli, package, tmp_path):
    output = tmp_path / "a.zip"
    for arguments, message in [
        (["--json"], "Give --install to put the plugin in QGIS"),
        (["--zip", package], "already exists. Add --overwrite"),
        (["--zip", tmp_path / "a.tar"], "Give a name that ends in .zip."),
        (["--zip", output, "--wheel", package], "is not a wheel of forest-carbon-gistools"),
        (["--zip", output, "--wheel", tmp_path / "no.whl"], "no.whl: No such file or directory"),
        (["--zip", output, "--profile", "work"], "Give --install too."),
        (["--install", "--wheel", package], "Give --zip FILE.zip too."),
        (["--install", "--profile", package / "x"], "Not a directory"),
    ]:
        outcome = cli("plugin", *arguments)
        assert (outcome.code, message in outcome.err) == (2, True), outcome.err
    assert list(tmp_path.iterdir()) == []


def test_install_replaces_its_own_copy_and_no_other(cli, data_home):
    folder = data_home / "QGIS3/profiles/field work/python/plugins/gistools"
    folder.mkdir(parents=True)
    (folder / "theirs.py").touch()
    arguments = ["plugin", "--install", "--profile", "field work", "--json"]
    assert "gistools did not put it there. Add --overwrite" in cli(*arguments).err
    assert cli(*arguments, "--overwrite").json["installed"] == [str(folder)]
    (folder / "stale.py").touch()
    assert cli(*arguments).code == 0
    assert not {"theirs.py", "stale.py"} & {path.name for path in folder.iterdir()}
    assert list(folder.parent.iterdir()) == [folder]


def test_profiles_of_qgis_3_and_4(data_home):
    three, four = data_home / "QGIS3/profiles", data_home / "QGIS4/profiles"
    assert profile_folders(None) == [three / "default"]
    (four / "work").mkdir(parents=True)
    (four / "profiles.ini").write_text("[core]\ndefaultProfile=work\n")
    assert profile_folders(None) == [four / "work"]
    three.mkdir(parents=True)
    assert profile_folders(None) == [three / "default", four / "work"]
    assert profile_folders("work") == [four / "work"]


def test_profiles_on_other_systems(data_home, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    for platform, folder in [("win32", "Roaming"), ("darwin", "Library/Application Support")]:
        monkeypatch.setattr(sys, "platform", platform)
        assert profile_folders(None) == [tmp_path / folder / "QGIS/QGIS3/profiles/default"]
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(tmp_path))
    assert profile_folders("a") == [tmp_path / "profiles/a"]


def test_the_plugin_is_python_3_9_and_imports_only_what_qgis_has():
    for path in (ROOT / "qgis_plugin").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))))
        modules = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
        modules |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
        assert {name.split(".")[0] for name in modules} - sys.stdlib_module_names <= {"qgis", "processing"}, path
        annotations = [getattr(node, key, None) for node in nodes for key in ("annotation", "returns")]
        assert "__future__" in modules or not any("|" in ast.unparse(node) for node in annotations if node), path
