"""`estimate` on the inventory of conftest.py, with these columns added:

| Plot | Owner   | Age | Land         | Soil, short tons an acre | CARBON_AG of live trees, lb an acre |
| 1    | private | 30  | timberland   | 10                       | 5,000 of oak, 500 of maple          |
| 2    | state   | 20  | timberland   | 20                       | 3,000 of pine                       |
| 4    | private | 999 | reserved     | 10                       | 2,500 of oak                        |
| 5    | private | 0   | unproductive | 10                       |                                     |
"""

import math
import re
import sqlite3
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pytest
from pytest import approx
from shapely import box

import gistools

HA, LB, TON, FT3 = 0.40468564224, 0.45359237e-3, 0.90718474, 0.3048**3


def with_pools(tables):
    for row in tables["PLOT"]:
        row["INVYR"] = "2020"
    for row in tables["COND"]:
        row.update(OWNGRPCD="40", RESERVCD="0", SITECLCD="5", STDAGE="30", CARBON_SOIL_ORG="10", HABTYPCD1="K'1")
        row.update(CARBON_LITTER="2", CARBON_DOWN_DEAD="1", CARBON_UNDERSTORY_AG="0.5", CARBON_UNDERSTORY_BG="0.1")
    for row in tables["TREE"]:
        row.update(CARBON_AG=float(row["DRYBIO_AG"]) / 2, STANDING_DEAD_CD="1" if row["STATUSCD"] == "2" else "")
        row.update(VOLCFNET=row["DIA"] if float(row["DIA"]) >= 5 else "")
    tables.change("COND", 1, OWNGRPCD="30.0", STDAGE="20", CARBON_SOIL_ORG="20", HABTYPCD1="007")
    return tables.change("COND", 4, RESERVCD="1", STDAGE="999").change("COND", 5, SITECLCD="7", STDAGE="0")


def with_evaluation(tables, evalid, year, types=("EXPVOL",), **columns):
    """Another evaluation, with the plots and weights of the first."""
    cn = f"9{evalid}"
    tables.add("POP_EVAL", 0, CN=cn, EVALID=evalid, END_INVYR=year, **columns)
    tables["POP_EVAL_TYP"] += [{"EVAL_CN": cn, "EVAL_TYP": kind} for kind in types]
    for table, n_rows in (("POP_ESTN_UNIT", 1), ("POP_STRATUM", 2), ("POP_PLOT_STRATUM_ASSGN", 5)):
        for place in range(n_rows):
            tables.add(table, place, EVALID=evalid)
    return tables


def with_changes(tables):
    """On plot 1, a tree grew from 6 to 10, one came in at 5 and one died. On plot 2, forest with a tree was cleared."""
    with_evaluation(tables, "442003", "2020", ("EXPGROW", "EXPMORT", "EXPREMV"))
    del tables["POP_EVAL"][2]
    key = tables.key
    for row in tables["PLOT"]:
        row["REMPER"] = "5"
    for row in tables["TREE"]:
        row["PREV_TRE_CN"] = ""
    tables.add("TREE", 0, CN=f"{key}18", DIA="5", VOLCFNET="5").add("TREE", 0, CN=f"{key}19", PLT_CN="1", VOLCFNET="6")
    tables.change("TREE", 0, PREV_TRE_CN=f"{key}19").change("TREE", 4, DIA="")
    fates = [(11, 1, "SURVIVOR", "", ""), (18, 1, "INGROWTH", "", ""), (13, 1, "MORTALITY1", 2, "")]
    names = ("COMPONENT", "SUBPTYP_GRM", "TPAGROW_UNADJ", "TPAMORT_UNADJ", "TPAREMV_UNADJ")
    tables["TREE_GRM_COMPONENT"] = [
        {"TRE_CN": f"{key}{tree}", "PLT_CN": f"{key}0{plot}", "DIA_MIDPT": 12}
        | {f"SUBP_{name}_AL_FOREST": value for name, value in zip(names, (fate, plot * 2 - 1, 10, *rates), strict=True)}
        for tree, plot, fate, *rates in [*fates, (15, 2, "DIVERSION1", "", 2)]
    ]
    tables["TREE_GRM_MIDPT"] = [{"TRE_CN": f"{key}13", "VOLCFNET": 3}, {"TRE_CN": f"{key}15", "VOLCFNET": 12}]
    tables["TREE_GRM_BEGIN"] = [{"TRE_CN": f"{key}13", "VOLCFNET": 2}, {"TRE_CN": f"{key}15", "VOLCFNET": 11}]
    return tables


def rows(result, area_type="total", key="attribute"):
    return result.estimates.query("area_type == @area_type", engine="python").set_index(key)


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.fixture(scope="module")
def folder(inventory, tmp_path_factory):
    return with_pools(inventory()).save(tmp_path_factory.mktemp("fia"))


@pytest.fixture(scope="module")
def plain(folder):
    shapes = [box(-71.78, 41.7, -71.6, 41.8), box(-71.56, 41.74, -71.54, 41.76), box(-80, 40, -79, 41)]
    zones = gpd.GeoDataFrame({"name": ["west", "bare", "far"]}, geometry=shapes, crs=4269)
    attributes = "c_total,c_soil,c_dead_wood,c_tree_ag,forest_area,trees,basal_area,volume,biomass"
    return gistools.estimate_inventory(folder, attributes=attributes, zones=zones)


def test_each_kind_of_attribute(plain):
    assert dict(rows(plain).total) == approx(
        {
            "c_total": 200 * ((11_000 + 2200 + 54_000) * LB + (50 + 4.25 * 3.6) * TON),
            "c_soil": 200 * 50 * TON,
            "c_dead_wood": 200 * (54_000 * LB + 4.25 * TON),
            "c_tree_ag": 200 * 11_000 * LB,
            "forest_area": 850 * HA,
            "trees": 200 * 121.5,
            "basal_area": 200 * (1000 + 400 + 864 + 250) * math.pi / 4 * 0.0254**2,
            "volume": 200 * (100 + 36 + 50) * FT3,
            "biomass": 200 * 22_000 * LB,
        }
    )
    assert plain.summary["c_soil_t_ha"] == approx(50 * TON / 4.25 / HA) == plain.states.c_soil_t_ha.item()


def test_the_error_of_a_value_per_hectare_is_that_of_the_residuals(plain):
    ratio = 50 / 4.25
    residuals = [10 - ratio, 15 - 0.75 * ratio, 0]
    spread = sum((value - sum(residuals) / 3) ** 2 for value in residuals) / 2
    expected = math.sqrt(1000**2 / 5 * (0.6 + 0.4 / 5) * spread) / 10_000
    assert rows(plain).per_ha_se_pct["c_soil"] == approx(100 * expected)


def test_counties_and_zones(plain):
    counties, zones = plain.counties, plain.zones
    assert list(counties.c_soil_t) == approx([200 * 22.5 * TON, 200 * 27.5 * TON, 0])
    assert list(counties.n_plots) == [2, 2, 0] and counties.has_few_plots.all() and counties.geometry.notna().all()
    assert list(zones.name) == ["west", "bare", "far"]
    assert list(zones.c_soil_t) == approx([200 * 25 * TON, 0, math.nan], nan_ok=True)
    assert {"Kent, Rhode Island", "west", "Northeast"} <= set(plain.estimates.area)
    assert rows(plain, "region").is_partial.all() and warned(plain, "based on fewer than 10 plots")


@pytest.fixture(scope="module")
def grouped(folder):
    # The age 999 of plot 4 is a code for "not recorded".
    return gistools.estimate_inventory(folder, by="owner,species", where=["DIA >= 5", "stdage >= 0"])


def test_a_group_of_trees_is_per_hectare_of_its_stands(grouped):
    found = rows(grouped, key=["attribute", "owner", "species"]).loc["c_tree_ag"]
    assert list(found.index) == [("State and local government", "Pinus strobus"), ("Private", "Quercus rubra")]
    assert (list(found.owner_code), list(found.species_code)) == ([30, 40], [129, 833])
    assert list(found.per_ha) == approx([3000 * LB / 0.75 / HA, 5000 * LB / 2.25 / HA])
    assert list(found.per_ha_se_pct.isna()) == [True, False]
    assert grouped.summary["c_tree_ag_t"] == approx(found.total.sum())
    assert grouped.summary["forest_ha"] == approx(600 * HA) and warned(grouped, "cannot be divided among trees")


def test_each_style_draws_one_group(grouped, tmp_path):
    grouped.to_file(tmp_path / "out.gpkg")
    with closing(sqlite3.connect(tmp_path / "out.gpkg")) as db:
        query = (
            "SELECT styleName, styleQML FROM layer_styles WHERE f_table_name = 'counties' ORDER BY useAsDefault DESC"
        )
        styles = db.execute(query).fetchall()
    assert styles[0][0] == "Private, Quercus rubra: Live trees' carbon above ground (t/ha)" and len(styles) == 3
    assert all("&quot;selection&quot; = " in qml and "has_few_plots&quot;" in qml for _, qml in styles)


def test_classes_and_any_column(folder):
    groups = "stand_age,HABTYPCD1,FORTYPCD"
    result = gistools.estimate_inventory(folder, attributes="forest_area", by=groups, where="INVYR = 2020")
    found = rows(result)
    assert warned(result, "INVYR only divides the plots") and result.summary["forest_area_ha"] == approx(850 * HA)
    assert list(zip(found.stand_age, found.habtypcd1, found.fortypcd, found.fortypcd_name, strict=True)) == [
        ("0-20 years", "007", 103, "Eastern white pine"),
        ("0-20 years", "K'1", 999, "Nonstocked"),
        ("21-40 years", "K'1", 503, "White oak / red oak / hickory"),
        ("Not recorded", "K'1", 505, "Northern red oak"),
    ]


def test_soil_needs_no_trees_and_timberland_is_less(inventory, tmp_path, cli):
    tables = with_pools(inventory())
    del tables["TREE"]
    flags = "--attributes", "c_soil", "--land", "timberland", "--where", "owner != private", "--by", "owner"
    printed = cli("estimate", tables.save(tmp_path), *flags, "-o", tmp_path / "soil.csv", "--write", "summary").out
    summary = pd.read_csv(tmp_path / "soil.csv").iloc[0]
    assert re.search(r"All groups, c_soil, timberland +2,722 ", printed)
    assert (summary["c_soil_t"], summary["land"]) == (approx(200 * 15 * TON), "timberland")
    assert "c_soil need no table of trees" in cli("estimate", tmp_path).err


def test_gaps_are_counted_and_a_blank_column_gives_no_total(inventory, tmp_path):
    tables = with_pools(inventory()).change("TREE", 1, TPA_UNADJ="").add("TREE", 0, CN="a", CONDID="7")
    for row in tables["COND"]:
        row["CARBON_LITTER"] = row["PROP_BASIS"] = ""
    result = gistools.estimate_inventory(tables.save(tmp_path), attributes="c_tree_ag,c_total")
    assert list(rows(result).total) == approx([200 * 10_500 * LB, math.nan], nan_ok=True)
    assert warned(result, "(c_tree_ag: 2)") and warned(result, "has no estimate of c_total")
    assert warned(result, "no column PROP_BASIS with values")


def test_growth_mortality_and_removals(inventory, tmp_path, db):
    tables = with_changes(with_pools(inventory()))
    names = "growth_volume,mortality_volume,removals_volume,volume"
    result = gistools.estimate_inventory(tables.save(tmp_path / "fia"), attributes=names, evalid=442001)
    expected = [200 * FT3 * value for value in (2 * (4 + 5 - 2) + 2 * 1.5, 2 * 3, 2 * 1.5 * 12, 236)]
    assert list(rows(result).total) == approx(expected)
    assert list(rows(result).evalid) == [442003, 442003, 442003, 442001]
    query = "SELECT dbh_class_code, total FROM fia_estimate('removals_volume', per := 'dbh_class')"
    assert tables.load(db, tmp_path / "loaded").sql(query).fetchall() == [("11", approx(expected[2]))]


def test_a_total_has_only_the_years_that_every_state_has(inventory, tmp_path):
    tables = with_evaluation(with_pools(inventory(44)), "441901", "2019") + with_pools(inventory(9))
    tables["POP_EVAL"] = [row for row in tables["POP_EVAL"] if row["END_INVYR"] != "1998"]
    result = gistools.estimate_inventory(tables.save(tmp_path), attributes="c_soil", evalid="all", where="COUNTYCD < 9")
    states, total = rows(result, "state"), rows(result)
    assert list(states.evalid) == [92001, 441901, 442001]
    assert (total.end_year.item(), total.total.item()) == (2020, approx(2 * 200 * 50 * TON))
    assert total.total_se_pct.item() == approx(states.total_se_pct.iloc[0] / math.sqrt(2))
    assert warned(result, "share most of their plots") and warned(result, "only for the years")
    assert warned(result, "Each state has its own codes of COUNTYCD")


def test_a_long_printed_table_keeps_the_latest_years(inventory, tmp_path, cli, monkeypatch):
    monkeypatch.setattr("gistools.cli.commands.estimate._MOST_ROWS", 5)
    tables = with_evaluation(with_evaluation(with_pools(inventory()), "441901", "2019"), "441801", "2018")
    flags = "--attributes", "c_soil", "--by", "owner", "--evalid", "441801,441901,442001"
    printed = cli("estimate", tables.save(tmp_path), *flags).out
    assert re.findall(r"^(\d{4}), (?:State|Private)", printed, re.M) == ["2019", "2019", "2020", "2020"]
    assert "Not shown: 2 more rows" in printed


def test_alaskas_parts_share_a_run(inventory, tmp_path):
    tables = with_evaluation(with_pools(inventory(2)), "21901", "2019", LOCATION_NM="Alaska Interior")
    tables.change("POP_EVAL", 0, LOCATION_NM="Alaska Coastal").change("POP_EVAL", 1, LOCATION_NM="Alaska Coastal")
    estimated = gistools.estimate_inventory(tables.save(tmp_path), attributes="forest_area")
    assert list(estimated.states.state) == ["Alaska (coastal)", "Alaska (interior)"]
    roots = gistools.inventory_carbon(tmp_path, mat=3, evalid="22001,21901")
    assert list(roots.regions.region_code) == ["AK", "CAK"] and roots.summary["n_states"] == 1
    for total in (estimated.summary["forest_ha"], roots.summary["forest_ha"], roots.counties.forest_ha.sum()):
        assert total == approx(1700 * HA)


def test_an_old_whole_state_is_taken_with_a_warning(inventory, tmp_path):
    with_evaluation(with_pools(inventory(48)), "482301", "2023", LOCATION_NM="Texas(EAST)").save(tmp_path)
    words = "whole of Texas as of 2020, but its parts have newer evaluations: 482301 (east, 2023)"
    assert warned(gistools.inventory_carbon(tmp_path, factors="published"), words)
    assert warned(gistools.estimate_inventory(tmp_path, attributes="c_soil"), words)
    with pytest.raises(gistools.OptionError, match="the whole of Texas and a part"):
        gistools.estimate_inventory(tmp_path, attributes="c_soil", evalid="482001,482301")


def test_sql_gives_the_commands_numbers(grouped, inventory, db, tmp_path):
    tables = with_pools(inventory())
    for row in tables["TREE"]:
        row.update(per="x", land="y", attributes="z")
    query = """FROM fia_estimate(['c_tree_ag', 'c_tree_bg'], per := 'owner, species',
        areas := 'total,state,region,county', domain := ['DIA >= 5', 'stdage >= 0'])"""
    found = tables.load(db, tmp_path).sql(query).df()
    for column in ("area_id", "owner", "species", "attribute", "total", "total_se_pct", "per_ha_se_pct", "n_plots"):
        assert list(found[column]) == approx(list(grouped.estimates[column]), nan_ok=True), column


def test_zones_in_sql_and_the_code_of_a_genus(plain, inventory, db, tmp_path):
    with_pools(inventory()).change("TREE", 0, SPCD="800").load(db, tmp_path)
    db.execute(
        """CREATE TABLE districts AS SELECT 'west' AS name, ST_MakeEnvelope(-71.78, 41.7, -71.6, 41.8) AS geom;
        CREATE VIEW zoned AS SELECT PLOT.*, districts.name AS district
        FROM PLOT LEFT JOIN districts ON ST_Contains(districts.geom, ST_Point(LON::DOUBLE, LAT::DOUBLE))"""
    )
    query = "FROM fia_estimate('c_tree_ag', per := 'district,species', plot_table := 'zoned') WHERE district = 'west'"
    found, west = db.sql(query).df(), plain.zones.iloc[0]
    assert [found.total.sum(), found.per_ha.sum()] == approx([west.c_tree_ag_t, west.c_tree_ag_t_ha])
    assert list(found.species) == ["Pinus strobus", "Acer rubrum", "Quercus spp."]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"attributes": "c_soyl"}, "no attribute c_soyl. Choose from basal_area"),
        ({"attributes": "c_soil", "by": "species"}, "c_soil holds for whole stands"),
        ({"by": "SPCD"}, "cannot be divided by spcd"),
        ({"by": "colour"}, "no column COLOUR"),
        ({"where": "STDAGE"}, "COLUMN OP VALUE"),
        ({"where": "STDAGE > 1; DROP TABLE x"}, "needs a number"),
        ({"where": "STDAGE != old"}, "holds numbers"),
        ({"where": "owner != privat"}, "privat is no name of owner"),
        ({"where": "dbh_class > 5"}, "compare DIA itself"),
        ({"where": "SITECLCD = 44"}, "No plot adds"),
        ({"where": "owner != 4"}, "4 is no code of owner. Give a name, or one of 10, 20, 30, 40"),
        ({"where": "forest_type_group != 503"}, "503 is no code of forest_type_group"),
        ({"evalid": 441201}, "no evaluation 441201 .* from: 449801, 442001"),
        ({"evalid": 442103}, "no evaluation of type EXPVOL for 2021"),
        ({"attributes": "growth_c"}, "no TREE_GRM_COMPONENT"),
    ],
)
def test_wrong_questions(folder, options, message):
    with pytest.raises(gistools.GistoolsError, match=message):
        gistools.estimate_inventory(folder, **options)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.add("TREE", 0), "TREE has a tree of evaluation 442001 twice"),
        (lambda t: t.update(TREE=t["TREE"][-1:]), "TREE has no tree that counts"),
        (lambda t: t.change("TREE", 0, CARBON_AG="lots"), 'CARBON_AG holds "lots"'),
        (lambda t: t.without("TREE", "CARBON_BG"), "no column CARBON_BG. Choose .* other than c_total, c_live_bg"),
    ],
)
def test_faulty_tables(inventory, tmp_path, spoil, message):
    tables = with_pools(inventory())
    spoil(tables)
    with pytest.raises(gistools.InputError, match=message):
        gistools.estimate_inventory(tables.save(tmp_path))
