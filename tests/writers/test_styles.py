import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gistools.core.layer import Layer
from gistools.core.quoting import literal
from gistools.writers.columns import fields_of
from gistools.writers.styles import styles_of
from gistools.writers.styles.aliases import alias_of, aliases_of
from gistools.writers.styles.legends import legend_of
from gistools.writers.styles.themes import BLUE_TO_RED, themes_for

CELLS = """SELECT i AS subplot_id, 400.0 AS area_m2, 100.0 + i AS c_species_t_ha, 1.0 AS diff_biome_t_ha,
    0.0 AS diff_division_t_ha, -6.0 AS diff_half_t_ha,
    [4.0e0, -4, 0, NULL, 0.5, -1, -1e-14, 1][least(i + 1, 8)] AS diff_ipcc_t_ha,
    ST_MakeEnvelope(20 * i, 0, 20 * i + 20, 20) AS geom FROM range(12) AS r(i)"""


def style_names(studio, layer, query):
    relation = studio.view("styled", query)
    return [
        style.name for style in styles_of(studio, layer, relation, fields_of(studio, Layer(layer, relation)), "POINT")
    ]


@pytest.mark.parametrize(
    ("layer", "columns", "expected"),
    [
        ("states", "change_pct change_se_pct future_change_pct", ["Climate adjustment", "Future climate"]),
        ("subplots", "change_root_li2003_pct change_pct", ["Change (%)", "Change in root biomass under li2003 (%)"]),
        ("hectares", "c_net_kg c_net_t_ha", ["Gain and loss"]),
        ("points", "change_pct mat_c", ["Mean annual temperature (°C)"]),
        ("inventory_plots", "bgc_adj_t_ha change_pct", ["Climate adjustment", "Root carbon, adjusted (t/ha)"]),
        ("polygons", "change_pct area_m2 diff_half_kg diff_half_t_ha", ["Species minus 50%"]),
        ("run", "key", ["Field names"]),
    ],
)
def test_styles_follow_from_the_computed_columns(studio, layer, columns, expected):
    assert style_names(studio, layer, "SELECT " + ", ".join(f"1.0 AS {c}" for c in columns.split())) == expected


def test_the_default_difference_is_one_with_both_signs(studio):
    query = "SELECT {} AS diff_ipcc_t_ha, i - 5 AS diff_biome_t_ha, -1 AS diff_half_t_ha FROM range(10) AS r(i)"
    assert style_names(studio, "subplots", query.format("i - 2"))[0] == "Species minus IPCC"
    assert style_names(studio, "subplots", query.format("i"))[0] == "Species minus biome"


def test_values_that_are_all_alike_fall_in_a_closed_class(studio):
    [theme] = themes_for("states", {"change_pct": "real"})
    classes = legend_of(studio, theme, "(SELECT 11.9 AS v)", "v").classes
    assert [item.label.partition(":")[0] for item in classes[:2]] == ["Above +15", "+10 to +15"]


@given(st.lists(st.floats(-1e12, 1e12) | st.none(), max_size=8), st.sampled_from(["c_net_t_ha", "mat_c"]))
def test_every_number_falls_in_exactly_one_class(studio, values, column):
    [theme] = themes_for("cells", {column: "real"})
    relation = f"(SELECT unnest({literal(values)}::DOUBLE[]) AS {column})"
    classes = legend_of(studio, theme, relation, column).classes
    matches = " + ".join(f"({item.condition})::INTEGER" for item in classes)
    probes = f"{relation} UNION ALL SELECT unnest([-1e300, -1, 0, 1e-9, 1, 1e300])"
    assert studio.rows(f"SELECT DISTINCT {matches} FROM ({probes}) WHERE {column} IS NOT NULL") == [(1,)]
    assert len({item.colour for item in classes}) == len(classes)


@pytest.mark.parametrize(
    ("name", "alias"),
    [
        ("c_half_kg", "Woody carbon, 50% fraction (kg)"),
        ("c_species_se_t_ha", "Woody carbon, species fraction, standard error (t/ha)"),
        ("basal_area_m2_ha", "Basal area (m²/ha)"),
        ("bgc_adj_se_pct", "Root carbon, adjusted, standard error (%)"),
        ("n_plots", "Number of plots"),
        ("c_seed_t_ha", "Carbon seed (t/ha)"),
        ("se_c", "Standard error of c"),
        ("rmse_g_cm", "RMSE (g/cm)"),
        ("change_c_species_roots_ipcc_pct", "Change in woody carbon under roots ipcc (%)"),
        ("Stand Name", ""),
    ],
)
def test_aliases(name, alias):
    assert alias_of(name) == alias


def test_input_columns_keep_their_names():
    aliases = aliases_of("trees", ["dbh_mm", "height_m", "input_dbh_cm", "scientific_name", "woody_kg"])
    assert list(aliases.values()) == ["", "", "", "Scientific name", "Woody biomass (kg)"]
    assert list(aliases_of("excluded", ["input_row", "reason", "dbh_cm"]).values()) == [
        "Row in the input",
        "Reason",
        "",
    ]


@pytest.fixture(scope="module")
def seen(result_of, tmp_path_factory):
    """What QGIS, without the plugin, makes of a GeoPackage."""
    python = shutil.which("python3", path="/usr/bin")
    if not python or subprocess.run([python, "-c", "import qgis"], capture_output=True).returncode:
        pytest.skip("needs QGIS and its Python bindings")
    folder = tmp_path_factory.mktemp("qgis")
    trees = """SELECT 1 AS "a<b>&""c", 'x' AS scientific_name, ['angiosperm', 'gymnosperm', NULL][i] AS division,
        [5.0, 200, NULL][i] AS dbh_cm, [9e0, -1, 'nan'][i] AS diff_ipcc_kg, ST_Point(i, i) AS geom
        FROM range(1, 4) AS r(i)"""
    result_of("EPSG:26917", subplots=CELLS, trees=trees, hectares=f"{CELLS} LIMIT 0").to_file(folder / "out.gpkg")
    run = subprocess.run(
        [python, Path(__file__).with_name("render_in_qgis.py"), folder / "out.gpkg", folder],
        env={"PATH": os.defpath, "HOME": str(folder), "QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    assert "GeoPackage" not in run.stderr
    return json.loads(run.stdout)


def test_qgis_opens_cells_styled_with_both_signs(seen):
    cells = seen["subplots"]
    assert (cells["valid"], cells["crs"], cells["near_origin"]) == (True, "EPSG:26917", 1)
    assert {BLUE_TO_RED[0], BLUE_TO_RED[-1]} <= set(cells["colours"])
    assert cells["legend"][0] == "Species minus IPCC (t/ha)"
    assert max(map(len, cells["legend"])) <= 30
    differences = {f"Species minus {level}" for level in ("IPCC", "biome", "division", "50%")}
    assert set(cells["styles"]) == set(seen["hectares"]["styles"]) == {*differences, "Carbon stock"}
    assert cells["styles"]["Species minus IPCC"][:7] == [
        ["Above +3: higher"],
        ["Below -3: lower"],
        ["0: no difference"],
        ["No data"],
        ["0 to +1: higher"],
        ["0 to -1: lower"],
        ["0: no difference"],
    ]


def test_qgis_rounds_the_table_and_shows_a_map_tip(seen):
    cells = seen["subplots"]
    assert (cells["first_row"]["c_species_t_ha"], cells["first_row"]["diff_ipcc_t_ha"]) == ("100.00", "4.00")
    assert cells["tip"] == "Woody C, species (t/ha): <b>100.00</b><br>Species minus IPCC (t/ha): <b>4.00</b>"


def test_qgis_draws_every_tree_and_shows_the_aliases(seen):
    trees = seen["trees"]
    assert trees["styles"]["Division"] == [["Angiosperm (broadleaf)"], ["Gymnosperm (conifer)"], ["No data"]]
    meanings = [label.split()[-1] for [label] in trees["styles"]["Species minus IPCC"]]
    assert meanings == ["higher", "lower", "data"]
    assert "#0072b2" in trees["colours"]
    assert (trees["aliases"]['a<b>&"c'], trees["aliases"]["dbh_cm"]) == ("", "DBH (cm)")
    assert seen["summary"]["aliases"]["n_trees"] == "Number of trees"


def test_a_sliver_does_not_stretch_the_legend(studio):
    def legend(sliver_t_ha):
        cells = f"SELECT if(i, 100.0 + i, {sliver_t_ha}) AS c_species_t_ha, if(i, 1, 0.1) AS coverage"
        relation = studio.view("cells", f"{cells} FROM range(9) AS r(i)")
        [style] = styles_of(studio, "subplots", relation, fields_of(studio, Layer("subplots", relation)), "POLYGON")
        return re.findall(r'label="([^"]*)"', style.qml)

    assert legend(463) == legend(104) != []
