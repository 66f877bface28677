"""The command, its files, and what a notebook shows."""

import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

import gistools
from gistools.core.errors import OptionError, OutputError

STEMS = "species,dbh_cm\nsugar maple,30\nwhite spruce,20\n"


@pytest.fixture(scope="module")
def finished_run(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("run"))
        Path("species.csv").write_text(STEMS)
        gistools.stem_carbon("species.csv").to_file("carbon")
        return Path.cwd()


@pytest.fixture
def folder(finished_run, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(finished_run, tmp_path, dirs_exist_ok=True))
    return tmp_path


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_tables_and_figures(cli, folder):
    summary = cli("report", "carbon", "-o", "a.html", "--tables", "out", "--figures", "out", "--json").json
    files = {kind: {path.stem for path in folder.glob(f"out/*.{kind}")} for kind in ("csv", "png", "svg")}
    assert (len(files["csv"]), len(files["png"])) == (summary["n_tables"], summary["n_figures"])
    assert files["png"] == files["svg"] >= {"levels", "composition"}
    assert (folder / "out/levels.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(folder / "out/levels.svg").getroot().tag.endswith("svg")
    assert pd.read_csv("out/levels.csv").set_index("level").mean_fraction["ipcc"] == pytest.approx(0.47)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["report", "carbon", "-o", "a.pdf"], "a.pdf must end in .html"),
        (["report", "carbon", "-o", "old.html"], "old.html already exists. Add --overwrite"),
        (["report", "carbon", "-o", "a.html", "--area", "-1"], "--area cannot be '-1'"),
        (["report", "carbon", "-o", "a.html", "--tables", "."], "species.csv is also an input"),
        (["report", "carbon", "-o", "a.html", "--tables", ".", "--overwrite"], "species.csv is also an input"),
        (["report", "carbon", "-o", "a.html", "--figures", "old.html"], "old.html is a file"),
        (["report", "species.csv", "-o", "a.html"], "species.csv is not a gistools result"),
        (["report", "absent.gpkg", "-o", "a.html"], "There is no absent.gpkg"),
        (["stems", "absent.csv", "-o", "b.gpkg", "--report", "old.html"], "old.html already exists"),
        (["stems", "absent.csv", "-o", "b.gpkg", "--report", "no/a.html"], "there is no folder no"),
    ],
)
def test_refusals_change_nothing(cli, folder, arguments, message):
    (folder / "old.html").write_text("old")
    outcome = cli(*arguments)
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err
    assert names(folder) == ["carbon", "old.html", "species.csv"]
    assert ((folder / "old.html").read_text(), (folder / "species.csv").read_text()) == ("old", STEMS)


def test_a_failure_leaves_no_part_behind(folder, undrawn, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("gistools.report.drawing.save", fail)
    with pytest.raises(OutputError, match="No space left on device"):
        gistools.write_report("carbon", "a.html", tables="tables", figures="figures")
    assert names(folder) == ["carbon", "species.csv"]


def test_the_keyword_of_a_job(folder, undrawn):
    (folder / "a.html").write_text("old")
    with pytest.raises(OutputError, match="already exists"):
        gistools.stem_carbon("absent.csv", report="a.html")
    gistools.stem_carbon("species.csv", equations="jenkins2003", report="a.html", overwrite=True)
    assert "--equations jenkins2003" in (folder / "a.html").read_text(encoding="utf-8")


def test_a_notebook_shows_the_summary_and_a_map(stem_map):
    import matplotlib
    from matplotlib.figure import Figure

    assert f"<td>{stem_map.summary['c_species_t']:.1f}</td>" in stem_map._repr_html_()
    with matplotlib.rc_context({"font.size": 31, "text.usetex": True}):
        before = matplotlib.rcParams.copy()
        figure = stem_map.plot()
        assert figure._repr_png_().startswith(b"\x89PNG")
        assert dict.items(matplotlib.rcParams) == dict.items(before)
    assert sorted(figure.axes[0].collections[0].get_array()) == sorted(stem_map.subplots.c_species_t_ha)

    axes = Figure().add_subplot()
    assert stem_map.plot("diff_half_t_ha", layer="hectares", ax=axes) is axes.figure
    [cells] = axes.collections
    (red, _, blue, _), (low_red, _, low_blue, _) = cells.to_rgba(1e3), cells.to_rgba(-1e3)
    assert (cells.norm(0), red > blue, low_blue > low_red) == (0.5, True, True)
    with pytest.raises(OptionError, match="no column of numbers height"):
        stem_map.plot("height")


def test_a_dollar_in_a_name_is_no_mathematics():
    from gistools.report.charts import bars
    from gistools.report.drawing import as_png

    # As mathematics, this would not parse.
    name = "Acer $x_{$"
    assert as_png(bars(name, [name], {name: [1], "other": [2]}, "t"))[0].startswith(b"\x89PNG")


def test_the_demo(cli, tmp_path, undrawn, read_page):
    summary = cli("demo", tmp_path, "--json").json
    # The docstring's example is checked here, so that the demo runs only once.
    assert str([f"{name}.gpkg" for name in summary]) in gistools.run_demo.__doc__
    assert summary["lakeside"]["area_ha"] == pytest.approx(13.5, abs=0.01)
    assert summary["inventory"]["bgc_adj_tg"] > 0
    assert summary["forest"]["n_plots"] == 40 and (tmp_path / "forest_map.tif").exists()
    subplots = gistools.open_result(tmp_path / "lakeside.gpkg").subplots
    assert subplots.diff_half_t_ha.max() > 0 > subplots.diff_half_t_ha.min()
    assert "lakeside_stems.csv. Simulated data" in read_page(tmp_path / "lakeside.html").text
    again = cli("demo", tmp_path)
    assert again.code == 2
    assert "--overwrite" in again.err


def test_the_flag_costs_no_import():
    code = "import sys, gistools.cli.commands.report, gistools.stems.job; assert 'matplotlib' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
