"""Published FIADB extracts with the PRISM normals."""

import sqlite3
from contextlib import closing

import duckdb
import pytest

import gistools


def approx(expected):
    return pytest.approx(expected, rel=1e-4)


@pytest.fixture(scope="module")
def prism(real_data):
    return real_data / "climate" / "PRISM_tmean_30yr_normal_4kmM3_annual_bil.bil"


@pytest.fixture(scope="module")
def fia(real_data):
    return real_data / "fia"


@pytest.fixture(scope="module")
def rhode_island(fia, prism):
    return gistools.inventory_carbon(fia / "RI_crm_2018", evalid=441201, mat=prism, warming=5)


def check_stocks(state, forest_ha, base_tg, base_se_pct, adjusted_tg, change_pct):
    found = [state[name] for name in ("forest_ha", "bgc_base_tg", "bgc_base_se_pct", "bgc_adj_tg")]
    assert found == approx([forest_ha, base_tg, base_se_pct, adjusted_tg])
    assert round(state["change_pct"], 2) == change_pct


def test_rhode_island(rhode_island):
    state = rhode_island.states.iloc[0]
    check_stocks(state, 147_146.19, 2.50779, 5.00376, 2.80588, 11.89)
    assert state.bgc_adj_se_pct == approx(4.956)
    assert state.bgc_clim_future_tg == approx(2.80384)


def test_rhode_islands_factors(rhode_island):
    factors = rhode_island.factors.set_index("forest_type_group").factor.round(3)
    assert list(factors[["White / red / jack pine", "Oak / hickory", "Minor types and nonstocked"]]) == [
        0.971,
        1.145,
        1.12,
    ]


def test_counties_sum_to_their_state(rhode_island):
    totals = ["n_plots", "forest_ha", "bgc_base_tg", "bgc_clim_tg", "bgc_adj_tg", "bgc_clim_future_tg"]
    assert len(rhode_island.counties) == 5
    assert list(rhode_island.counties[totals].sum()) == pytest.approx(
        list(rhode_island.states[totals].sum()), rel=1e-12
    )


@pytest.mark.parametrize(
    ("folder", "options", "expected"),
    [
        ("RI_crm_2018", {"evalid": 441201, "factors": "published"}, (147_146.19, 2.50779, 5.00376, 2.75647, 9.92)),
        ("RI_crm_2018", {"evalid": 441201, "baseline": "fiadb"}, (147_146.19, 2.22262, 5.07445, 2.54226, 14.38)),
        # This baseline equals pyfia's.
        ("RI_nsvb_2025", {"evalid": 441801, "baseline": "fiadb"}, (148_502.92, 2.25555, 5.2394, 2.80167, 24.21)),
    ],
)
def test_other_settings(fia, prism, folder, options, expected):
    summary = gistools.inventory_carbon(fia / folder, mat=prism, **options).summary
    check_stocks(summary, *expected)
    assert summary["bgc_clim_tg"] > summary["bgc_base_tg"]


def test_wyoming_beside_another_state_to_a_geopackage(cli, fia, prism, tmp_path):
    output = tmp_path / "roots.gpkg"
    assert cli("inventory", fia / "WY_nsvb_2024", fia / "RI_crm_2018", "--mat", prism, "-o", output).code == 0
    states = gistools.open_result(output).states.set_index("evalid")
    assert list(states.index) == [441701, 561301]
    check_stocks(states.loc[561301], 4_231_300.6, 36.17823, 3.92465, 40.10610, 10.86)
    assert states.forest_se_pct[561301] == approx(2.36949)  # as FIESTA gives it
    with closing(sqlite3.connect(output)) as db:
        styles = dict(db.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"))
    assert all("change_pct" in styles[layer] for layer in ("inventory_plots", "counties", "states", "regions"))


def test_sql_gives_the_commands_numbers(rhode_island, fia, prism, tmp_path):
    with duckdb.connect(tmp_path / "fia.duckdb") as db:
        for file in (fia / "RI_crm_2018").iterdir():
            db.execute(f"CREATE TABLE {file.name[3:].split('.')[0]} AS FROM read_csv('{file}', all_varchar = true)")
    gistools.init_database(tmp_path / "fia.duckdb", mat=prism)
    with gistools.connect(tmp_path / "fia.duckdb") as db:
        found = db.sql("FROM state_root_carbon(441201, warming := 5)").df().iloc[0]
    expected = rhode_island.states.drop(columns=["geometry", "state", "is_partial"]).iloc[0].to_dict()
    assert found[list(expected)].to_dict() == pytest.approx(expected, rel=1e-9)


@pytest.fixture(scope="module")
def climate_model(real_data):
    model = real_data / "climate" / "A1B_north_america.nc"
    return f"{model}@2050-2069", f"{model}@1991-2020"


@pytest.fixture(scope="module")
def wyoming(fia, prism, climate_model):
    future, past = climate_model
    return gistools.inventory_carbon(fia / "WY_nsvb_2024", mat=prism, future_mat=future, past_mat=past)


def test_a_climate_models_change_is_added_to_prism(wyoming, climate_model):
    plots, (future, past) = wyoming.inventory_plots, climate_model
    change = gistools.sample_climate(plots, future) - gistools.sample_climate(plots, past)
    assert list(plots.future_mat_c - plots.mat_c) == approx(list(change))


@pytest.mark.parametrize(
    ("folders", "flags", "message"),
    [
        (["RI_datamart_2025_noTREE"], [], "has no TREE table"),
        (["WY_nsvb_2024"], ["--baseline", "fiadb"], "has no column CARBON_BG"),
        (["RI_nsvb_2025"], ["--evalid", "441201"], "441301, 441401, 441501, 441601, 441701, 441801"),
        (["RI_crm_2018", "RI_nsvb_2025"], [], "Rhode Island is given twice"),
    ],
)
def test_bad_input(cli, fia, prism, folders, flags, message):
    outcome = cli("inventory", *(fia / folder for folder in folders), "--mat", prism, *flags)
    assert outcome.code == 2 and message in outcome.err


def test_a_raster_of_another_place(cli, fia, request):
    outcome = cli(
        "inventory", fia / "WY_nsvb_2024", "--mat", request.config.rootpath / "sample_layers/simulated_mat.tif"
    )
    assert outcome.code == 2 and "no temperature at any of the points" in outcome.err


def test_model_and_climate_are_told_apart(rhode_island, wyoming, fia, prism):
    for result, expected in ((rhode_island, [11.916, -0.030]), (wyoming, [5.773, 5.084])):
        parts = [result.summary["change_model_pct"], result.summary["change_climate_pct"]]
        assert [round(part, 3) for part in parts] == expected
        assert [sum(parts), result.summary["change_jenkins_stem_pct"]] == approx([result.summary["change_pct"]] * 2)
    assert any("Woodland species are" in warning for warning in wyoming.warnings)
    assert not any("Woodland" in warning for warning in rhode_island.warnings)
    other = gistools.inventory_carbon(fia / "RI_crm_2018", evalid=441201, mat=prism, stem_biomass="fiadb").summary
    assert rhode_island.summary["change_fiadb_stem_pct"] == approx(other["change_pct"])
    assert round(other["change_pct"], 1) == 1.4


def test_an_evaluation_of_timberland(fia):
    found = gistools.inventory_carbon(fia / "RI_crm_2018", evalid=449802, baseline="fiadb", factors="published").summary
    assert (round(found["forest_ha"]), round(found["bgc_base_tg"], 3)) == (137_569, 1.349)
