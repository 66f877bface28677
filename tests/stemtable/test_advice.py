"""Each tree list gives the right value, or stops with advice that leads to it. The lists are made up."""

import io
import re
import shlex
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import gistools
from gistools.stemtable.doubts import DoubtError, as_flags, with_cure

CASES = Path(__file__).with_name("cases")
AREA = {"plot_area": 400}


def as_typed(cure):
    """Advice as the command line would hand it on."""
    options = {}
    for name, value in zip(*[iter(shlex.split(cure.flags))] * 2, strict=True):
        name = name.removeprefix("--").replace("-", "_")
        if name in ("column", "unit"):
            options.setdefault(name, {}).update([value.split("=", 1)])
        else:
            options[name] = (*options.get(name, ()), value) if name in ("where", "ignore") else value
    return type(cure)(cure.when, options)


def stem_carbon(source, **options):
    return gistools.stem_carbon(source, **{"equations": "ung2008", **options})


def followed(source, options, choice=0, run=stem_carbon):
    """The result after taking the advice of each refusal, and the advice that was taken."""
    taken = {}
    for _ in range(4):
        try:
            return run(source, **options), as_flags(taken)
        except DoubtError as error:
            for doubt in error.doubts:
                cure = as_typed(doubt.cures[choice])
                options, taken = with_cure(options, cure), with_cure(taken, cure)
    pytest.fail(f"The advice does not settle it: {as_flags(taken)}")


@pytest.mark.parametrize(
    ("name", "options", "advice", "right"),
    [
        ("plots_restart", AREA, "", {"n_plots": 6, "c_species_t_ha": 5.95}),
        ("two_sites", AREA, "", {"n_plots": 2, "n_trees": 3, "woody_t": 0.494}),
        ("missed_plot_column", {"plot_area": 50}, "", {"n_plots": 13, "woody_t": 32.803}),
        ("deadwood_flag", AREA, "", {"n_trees": 3, "woody_t": 0.548}),
        ("stumps", AREA, "", {"n_trees": 3, "woody_t": 1.759}),
        ("spanish_mm", {}, "--dbh-unit mm", {"n_trees": 4, "n_plots": 2, "woody_t": 0.131}),
        (
            "per_acre",
            {"dbh_unit": "in", "height_unit": "ft", "column": {"expansion": "Tree_Count"}},
            "--unit expansion=per_acre",
            {"c_species_t_ha": 43.02},
        ),
        ("tally", AREA, "", {"n_trees": 46, "woody_t": 4.089}),
        ("two_visits", {}, "--column census=time --census latest", {"woody_t": 1.623}),
        ("two_visits", {"census": "pre"}, "", {"woody_t": 1.526}),
        ("stems_in_columns", AREA, "", {"n_trees": 10, "woody_t": 1.681}),
        ("stems_in_a_cell", AREA, "", {"n_trees": 10, "woody_t": 1.681}),
    ],
)
def test_faults_met_in_published_lists(name, options, advice, right):
    result, taken = followed(CASES / f"{name}.csv", options)
    assert taken == advice
    assert {key: round(result.summary[key], 2 if key.endswith("_ha") else 3) for key in right} == right


def test_a_cull_of_1_is_one_percent():
    trees = gistools.attach_carbon(CASES / "cull_0_and_1.csv", equations="nsvb")
    assert 0.98 < trees.woody_kg[1] / trees.woody_kg[0] < 1


def frame(text):
    return pd.read_csv(io.StringIO(text.replace(" / ", "\n").replace("@", "Acer rubrum")))


@pytest.mark.parametrize(
    ("text", "options", "advice", "likeliest", "otherwise"),
    [
        ("species,dbh,zone / @,30,in / @,20,out", {}, '--where "zone != out"', 1, 2),
        ("species,dbh,a=b / @,30,in / @,20,out", {}, "--where '\"a=b\" != out'", 1, 2),
        ("species,dbh,kroon / @,30,heersend / @,20,snag", {}, '--where "kroon != snag"', 1, 2),
        ("species,dbh,tree_status_1 / @,30,1 / @,20,1 / @,20,2", {}, "--alive 1", 2, 3),
        ("species,dbh,status,cut / @,30,live,no / @,20,live,yes", {}, '--where "cut != yes"', 1, 2),
        ("species,dbh,n / @,31.2,4 / @,20.7,1", {}, "--column count=n", 5, 2),
        ("species,dbh,dbh2,dbh3 / @,30,12,9", {}, "--column more_stems=dbh2+dbh3", 3, 1),
        (
            "tag,species,dbh,meting / 1,@,30,x1 / 2,@,20,x1 / 1,@,31,x2 / 2,@,21,x2",
            {},
            "--column census=meting --census latest",
            2,
            4,
        ),
    ],
)
def test_both_readings_of_a_doubt(read, text, options, advice, likeliest, otherwise):
    """These doubts are settled as the table is read, so no carbon is computed."""
    for choice, n_trees in ((0, likeliest), (-1, otherwise)):
        stems, taken = followed(frame(text), options, choice, partial(read, is_summed=True))
        assert (taken == advice) == (choice == 0)
        assert sum(stems["if(_reason IS NULL, _count, 0)"]) == n_trees


SIX_TREES = frame("plot,species,dbh / 1,@,10 / 1,@,20 / 1,@,40 / 2,@,40 / 2,@,10 / 2,@,20").assign(tag=[1, 2, 3] * 2)


@pytest.mark.parametrize(
    ("second", "advice", "plots_and_trees"),
    [
        ({"dbh": SIX_TREES.dbh[::-1].tolist()}, "--column plot=omgang+plot", (4, 12)),
        ({"dbh": SIX_TREES.dbh + 1, "tag": None}, "--column census=omgang --census latest", (2, 6)),
    ],
)
def test_plots_that_return_under_a_column_of_unknown_name(second, advice, plots_and_trees):
    table = pd.concat([SIX_TREES.assign(omgang=1), SIX_TREES.assign(omgang=2, **second)], ignore_index=True)
    result, taken = followed(table.dropna(axis="columns"), AREA)
    assert (taken, (result.summary["n_plots"], result.summary["n_trees"])) == (advice, plots_and_trees)


def test_a_tally_whose_counts_have_an_unknown_name():
    rows = [(plot, "Acer rubrum", dbh, 5 - dbh // 10) for plot in "ABC" for dbh in (10, 20, 30, 40)]
    table = pd.DataFrame(rows, columns=["plot", "species", "dbh", "antal"])
    result, taken = followed(table.assign(ratio=[float("inf"), 0.5] * 6), AREA)
    assert (taken, result.summary["n_trees"]) == ("--column count=antal", 30)


def test_a_missed_plot_column_is_never_blamed_on_the_unit():
    table = pd.read_csv(CASES / "missed_plot_column.csv").rename(columns={"parcela": "koeala"})
    with pytest.raises(gistools.InputError, match=re.escape('column={"plot": "koeala"}')) as refusal:
        gistools.stem_carbon(table, plot_area=50, equations="ung2008")
    assert "mm" not in str(refusal.value)
    [doubt] = refusal.value.doubts
    assert followed(table, with_cure({"plot_area": 50}, as_typed(doubt.cures[0])))[0].summary["n_plots"] == 13


@pytest.mark.parametrize(
    ("text", "options", "advice", "m2_ha"),
    [
        ("species,dbh / @,300 / @,200 / @,100", AREA, "--dbh-unit mm", 2.7489),
        ("species,dbh / @,30 / @,20", {"plot_area": 0.04}, "--unit plot_area=ha", 2.5525),
        ("species,dbh_in / @,12 / @,20", {"baf": 20}, "--unit baf=ft2_ac", 9.1827),
        ("species,dbh_in,baf / @,12,20 / @,20,20", {}, "--unit baf=ft2_ac", 9.1827),
        ("species,dbh_in,plot_radius / @,10,52.66", {}, "--unit plot_radius=ft", 0.62609),
        ("species,dbh,tpa / @,10,100", {}, "--dbh-unit in", 12.521),
        ("species,d1,d2,diam1,diam2 / @,0,0,31,29 / @,0,0,19,21", AREA, "--column dbh=diam1+diam2", 2.5525),
    ],
)
def test_units_and_designs(text, options, advice, m2_ha):
    result, taken = followed(frame(text), options)
    assert (taken, result.summary["basal_area_m2_ha"]) == (advice, approx(m2_ha, rel=1e-4))
