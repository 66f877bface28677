"""The pages of the other commands, through their --report flag."""

import pandas as pd
import pytest
from pytest import approx

import gistools
from gistools.inventory.attributes import all_attributes
from gistools.report.drawing import compose
from gistools.report.pages import estimate_figures
from gistools.report.source import Source

pytestmark = pytest.mark.usefixtures("undrawn")


@pytest.fixture
def run(cli, read_page, tmp_path):
    def with_report(*arguments):
        summary = cli(*arguments, "--report", tmp_path / "page.html", "--json").json
        return summary, read_page(tmp_path / "page.html")

    return with_report


def titles(page):
    return [alt.partition(". ")[0] for alt in page.alts]


def test_an_inventory(run, samples):
    summary, page = run(
        "inventory", samples / "simulated_fiadb", "--mat", samples / "simulated_mat.tif", "--warming", 3
    )
    assert f"hold {summary['bgc_adj_tg']:.2f} Tg" in page.text
    assert f"changes it by {summary['change_pct']:+.1f}%" in page.text
    assert f"estimate changes by {summary['future_change_pct']:+.1f}%" in page.text
    assert {"States", "Counties", "Adjusted against baseline", "Adjusted minus baseline"} <= set(titles(page))
    assert f"from the baseline by {summary['change_model_pct']:+.1f}% at its central" in page.text
    assert {"Due to the model", "Due to the climate"} <= set(titles(page))
    assert "Equivalent, unpaired" in page.text
    assert "The run was made without --importance" in page.text


def test_estimates_by_group(run, samples):
    flags = "--attributes", "c_total,volume", "--by", "owner", "--where", "STDAGE >= 30"
    summary, page = run("estimate", samples / "simulated_fiadb", *flags)
    assert f"finds {summary['forest_ha']:,.0f} ha of forest in New Hampshire and Vermont, counting only" in page.text
    assert f"all five pools: {summary['c_total_t'] / 1e6:.0f} Tg, or {summary['c_total_t_ha']:.0f} t/ha" in page.text
    assert {"Private", "Forest Service", "Net merchantable volume"} <= set(titles(page))


def test_counties_with_few_plots_are_hatched(samples):
    result = gistools.estimate_inventory(samples / "simulated_fiadb", attributes="c_soil", states="VT")
    [figure] = estimate_figures.maps(Source(result), [all_attributes()["c_soil"]])
    [hatched] = (each for each in compose(figure.panels[:1]).axes[0].collections if each.get_hatch())
    counties = result.counties.dropna(subset="c_soil_t_ha")
    assert 0 < len(hatched.get_paths()) == counties.has_few_plots.sum() < len(counties)


def test_a_group_keeps_its_colour_from_one_chart_to_the_next():
    first = estimate_figures._kept_colours(["Private", "State"], {})
    second = estimate_figures._kept_colours(["Not recorded", "State"], first)
    assert second["State"] == first["State"] != second["Not recorded"]


def test_an_inventory_without_temperatures(samples, tmp_path, read_page):
    result = gistools.inventory_carbon(samples / "simulated_fiadb", factors="published", report=tmp_path / "page.html")
    [_, dots] = result.plot("change_pct", layer="inventory_plots").axes[0].collections
    assert len(dots.get_offsets()) == result.summary["n_conditions"]
    text = read_page(tmp_path / "page.html").text
    assert "Left out: the change against temperature. The run had no temperatures" in text
    assert "those that Russell et al. published" in text


def test_a_comparison(report, stems):
    options = {"against": "jenkins2003", "against_roots": "li2003", "against_fractions": "glowcad-tissues"}
    result = gistools.compare_carbon(stems, extent=(0, 0, 300, 310), by="cover", **options)
    page, totals = report(result), result.alternatives.c_total_t
    assert (
        f"Over the 8 choices, carbon with foliage and roots ranges from {totals.min():.1f} to {totals.max():.1f} t"
        in page.text
    )
    maps = [title for title, alt in zip(titles(page), page.alts, strict=True) if "Map of" in alt]
    assert maps == [
        "jenkins2003",
        *["jenkins2003", "roots li2003", "jenkins2003, roots li2003"] * 2,
        "fractions glowcad-tissues",
        "jenkins2003, fractions glowcad-tissues",
    ]
    assert len(page.tables.comparison) == len(result.comparison)
    # The simulated trees stand at random, so nearly every subplot counts.
    tested = page.tables.comparison.query("scale == 'subplot' and group == 'all' and quantity == 'root'").head(1)
    assert tested.n_effective.item() == approx(tested.n.item(), rel=0.3)
    by_fractions = page.tables.living_carbon.groupby("fractions").carbon_t.sum()
    expected = result.alternatives.set_index("alternative").c_species_t["fractions glowcad-tissues"]
    assert by_fractions["glowcad-tissues"] == approx(expected)


def test_a_change(run, tmp_path):
    (tmp_path / "a.csv").write_text("id,species,dbh_cm\n1,sugar maple,30\n2,sugar maple,20\n3,red oak,40\n")
    (tmp_path / "b.csv").write_text("id,species,dbh_cm\n1,sugar maple,31\n3,red oak,39\n4,red oak,5\n")
    summary, page = run("change", tmp_path / "a.csv", tmp_path / "b.csv", "--interval", 5, "-o", tmp_path / "out")
    assert f"a net loss of {-summary['c_net_t']:.5f} t" in page.text
    assert f"Flags mark 1 stem, with a net {summary['c_shrank_t']:.5f} t" in page.text
    assert "3 Quercus rubra shrank 40.0 39.0" in page.text
    assert "Left out: the maps of gain and loss" in page.text


def test_a_change_in_strata_gives_the_corrected_net_and_its_interval(report):
    before = pd.DataFrame({"id": range(8), "plot": [1, 2, 3, 4] * 2, "species": "sugar maple", "dbh_cm": 12.0})
    after = before.assign(dbh_cm=[13, 13.5, 14, 12.5, 13, 13, 14, 72.2])
    plots = pd.DataFrame({"plot": [1, 2, 3, 4], "stratum": list("aabb"), "stratum_area_ha": [10, 10, 30, 30]})
    result = gistools.carbon_change(before, after, interval=5, plot_area=400, plots=plots, confidence=90, units="us")
    page, summary = report(result), result.summary
    assert f"1 doubtful survivor, the corrected net change is {summary['c_net_corrected_t']:+.5f} t" in page.text
    low, high = (summary[f"stratified_c_net_corrected_{end}_t"] for end in ("low", "high"))
    assert f"Its 90% sampling interval is {low:+.3g} to {high:+.3g}" in page.text
    assert "7 4 Acer saccharum grew too fast 4.7 28.4" in page.text
    assert "Without them" not in page.text
    assert list(page.tables.strata.c_net_t_ac) == approx(list(result.strata.c_net_t_ha * 0.40468564))


def test_local_equations(run, samples):
    summary, page = run("fit", samples / "simulated_felled_trees.csv")
    assert f"woody biomass has a bias of {summary['woody_loo_bias_pct']:+.1f}%" in page.text
    assert {"Local, leave-one-out", "ung2008", "li2003", "Height against diameter", "By diameter"} <= set(titles(page))
    assert any("Studentised residual against Predicted (kg)" in alt for alt in page.alts)


def test_a_fit_of_stems_alone(report):
    felled = pd.DataFrame({"species": "white spruce", "dbh_cm": [5, 10, 15, 20, 25], "stem_kg": [3, 16, 41, 95, 150]})
    left_out = report(gistools.fit_equations(felled)).tables.summary["left_out"]
    assert left_out == "observed against predicted; height against diameter; root:shoot against size"


def test_bole_models(run, samples):
    _, page = run("fit-bole", samples / "simulated_cores.csv")
    assert "fitted to 80 cores from 20 trees" in page.text
    assert "Mass inside the bark (kg per m) against Height above the ground (m). Biomass from" in page.alts[0]
    assert "The run had no weighed discs" in page.text


def test_laboratory_fractions(run, tmp_path):
    (tmp_path / "sheet.csv").write_text(
        "species,tissue,measured_carbon,remaining_mass_mg,oven_dry_mass_mg\nwhite fir,bark,0.52,9,9\n"
    )
    _, page = run("fractions", tmp_path / "sheet.csv")
    assert "it is 0.520 (Abies concolor, bark)" in page.text
    assert "Left out: the comparison of methods" in page.text


def test_any_other_result(report, cli, samples, tmp_path):
    assert cli("sql", "SELECT 2024 AS year, '<b>' AS note", "-o", tmp_path / "query.duckdb").code == 0
    page = report(tmp_path / "query.duckdb")
    assert "This result of gistools sql holds result (1 row)" in page.text
    assert "2024 <b>" in page.text
    assert "evaluations" in report(gistools.list_evaluations(samples / "simulated_fiadb")).tables.summary["answer"]
