"""The benchmarks run, and their checks can fail. Nothing here is timed."""

import geopandas as gpd
import pytest
import shapely

import gistools
from benchmarks import stands, wide_cases
from benchmarks.__main__ import main
from benchmarks.cache import Inputs
from benchmarks.equality import same_layers
from benchmarks.race import BenchmarkError, Figures
from benchmarks.targets import linearity, slowdown, speedup


@pytest.fixture
def bench(tmp_path, capsys):
    def run(*cases):
        code = main([*cases, "--scale", "0.0004", "--repeats", "1", "--slow-repeats", "1", "--cache", str(tmp_path)])
        return code, capsys.readouterr().out

    return run


def test_the_peers_agree_with_the_product(bench):
    code, out = bench("cells", "auto", "polygons")
    assert (code, out.count("The results passed their check.")) == (0, 3), out
    assert "4,000 stems into 40 irregular polygons" in out


def test_a_peer_with_another_coefficient_fails_the_run(bench, tmp_path):
    import pandas as pd

    stands.write_coefficients(file := tmp_path / "coefficients.parquet")
    table = pd.read_parquet(file)
    table.assign(wood_a=table.wood_a * (1 + 1e-7)).to_parquet(file)
    code, out = bench("function")
    assert (code, "FAILED: The carbon differs" in out, "Seconds" in out) == (1, True, False)


def test_a_wide_sheet_must_keep_every_value(tmp_path, monkeypatch):
    monkeypatch.setattr(wide_cases, "_WIDTHS", (9,))
    case = wide_cases.from_frame(Inputs(tmp_path, 0.01))
    trees = gistools.attach_carbon(wide_cases.sheet(20, 9))
    trees.to_pickle(tmp_path / "out.pickle")
    case.check({"9 columns": tmp_path})
    trees.assign(trait_1="red").to_pickle(tmp_path / "out.pickle")
    with pytest.raises(BenchmarkError, match="trait_1 is lost or changed"):
        case.check({"9 columns": tmp_path})


def test_real_cases_are_skipped_with_a_reason(bench, monkeypatch):
    monkeypatch.delenv("GISTOOLS_REAL_DATA", raising=False)
    code, out = bench("scbi", "nation")
    assert (code, out.count("Skipped: it needs the published data sets: set GISTOOLS_REAL_DATA")) == (0, 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda cells: cells.assign(woody_kg=[1, 2.00000002]), "subplots.woody_kg differs in 1 of 2"),
        (lambda cells: cells.assign(woody_kg=[1, None]), "subplots.woody_kg differs in 1 of 2"),
        (lambda cells: cells[:1], "has 2 values against 1"),
        (lambda cells: cells.drop(columns="woody_kg"), "lacks woody_kg"),
        (lambda cells: cells.assign(geom=cells.translate(0.01)), "shapes of subplots differ"),
    ],
)
def test_layers_that_differ_are_refused(tmp_path, change, message):
    cells = gpd.GeoDataFrame({"woody_kg": [1.0, 2.0], "geom": shapely.box([0, 1], 0, [1, 2], 1)}, geometry="geom")
    for name, layer in {"ours": cells, "theirs": change(cells)}.items():
        (tmp_path / name).mkdir()
        layer.to_parquet(tmp_path / name / "subplots.parquet")
    same_layers(tmp_path / "ours", tmp_path / "ours")
    with pytest.raises(BenchmarkError, match=message):
        same_layers(tmp_path / "ours", tmp_path / "theirs")


def test_targets_are_judged():
    figures = {"gistools": Figures(2, 4, 100, 1), "peer": Figures(16, 16, 100, 1)}
    assert speedup(figures, "peer", 10)[1:] == ("8.0 times", False)
    assert slowdown(figures, "peer", 1.5)[1:] == ("0.12 times", True)
    assert linearity(figures, {"gistools": 10, "peer": 40})[1:] == ("1.50", False)
