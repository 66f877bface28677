"""A process keeps its functions and what it has looked up. No run may show a trace of an earlier one."""

import gc

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pandas.testing import assert_frame_equal

import gistools
from gistools.core import instances, lookups
from gistools.core.spatial_on_demand import _RunConnection

STEMS = pd.DataFrame(
    {
        "species": ["sugar maple", "Pinus strobus", "Fagus sylvatica", "Quercus novospecies", None],
        "dbh_cm": [30.0, 22, 41, 12, 8],
        "height_m": [21.0, None, 27, 11, 7],
    }
)
OPTIONS = [
    {"equations": "nsvb,ung2008", "ecodivision": "210"},
    {"equations": "nsvb,ung2008", "ecodivision": "M240"},
    {"equations": "auto", "location": (10.4, 51.1)},
    {"equations": "ung2008", "heights": "measured"},
    {"equations": "ung2008", "set_fraction": {"ipcc": 0.467}},
    {"equations": "ung2008", "biome": "boreal"},
    {"equations": "ung2008"},
]


@pytest.fixture(autouse=True)
def as_in_a_new_process(monkeypatch):
    monkeypatch.setattr(instances, "idle", [])


def attach(stems=STEMS, **options):
    return gistools.attach_carbon(stems, allow_unknown=True, **options)


def test_a_run_gives_what_it_gives_in_a_new_process(monkeypatch):
    monkeypatch.setattr(lookups, "_MOST_KEPT_TABLES", 4)
    alone = []
    for options in OPTIONS:
        instances.idle.clear()
        alone.append(attach(**options))
    assert len({frame.to_csv() for frame in alone}) == len(OPTIONS)
    for options, expected in zip(OPTIONS, alone, strict=True):
        attach(STEMS[:2], **options)
        assert_frame_equal(attach(**options), expected, check_exact=True)
    [instance] = instances.idle
    assert len(instance.lookups) == 4


def test_a_users_sets_go_with_their_run(tmp_path):
    built_in = attach(equations="ung2008")
    equations, fractions = tmp_path / "local.csv", tmp_path / "own.csv"
    for scale, fraction in [(0.1, 0.4), (0.2, 0.6)]:
        equations.write_text(f"species,component,a,b\nall,woody,{scale},2\n")
        fractions.write_text(f"species,tissue,carbon_fraction\nall,stem,{fraction}\n")
        tree = attach(equations=equations, fractions=fractions).iloc[0]
        assert (tree.equation, tree.fraction_set) == ("local: all species", "own")
        assert tree.c_species_kg == pytest.approx(scale * 30**2 * fraction)
    assert_frame_equal(attach(equations="ung2008"), built_in, check_exact=True)
    assert len(instances.idle) == 1


def test_a_later_run_loads_and_chooses_nothing_again(monkeypatch):
    def run():
        with gistools.stem_carbon(STEMS, equations="ung2008", plot_area=400, allow_unknown=True) as result:
            return result.summary, result.run.to_dict()

    first = run()
    attach(equations="auto", location=(-52.7, 4.1))
    asked, execute = [], _RunConnection.execute
    monkeypatch.setattr(_RunConnection, "execute", lambda db, sql: asked.append(sql) or execute(db, sql))
    assert run() == first
    assert any("carbon_of_trees(" in sql for sql in asked)
    assert [
        sql for sql in asked if any(word in sql for word in ("read_csv", "equation_choices(", "name_matches("))
    ] == []


def test_each_run_has_its_own_polygons():
    stems = pd.DataFrame({"species": "sugar maple", "dbh_cm": 30.0, "x": [2, 12, 13], "y": 5})
    for edge, counts in [(10, [1, 2]), (12.5, [2, 1])]:
        subplots = gpd.GeoDataFrame(geometry=shapely.box([0, edge], 0, [edge, 20], 10))
        with gistools.stem_carbon(stems, subplots=subplots) as result:
            assert result.subplots.n_trees.tolist() == counts
        assert len(instances.idle) == 1


def test_a_stated_memory_is_all_for_its_run():
    attach()
    # Else an earlier test's result could give its database back in the middle of this one.
    gc.collect()
    kept = list(instances.idle)
    with gistools.stem_carbon(STEMS, plot_area=400, allow_unknown=True, memory="200MB"):
        assert instances.idle == kept != []
