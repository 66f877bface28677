import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gistools
from gistools.report import map_layer
from gistools.report.source import Source

pytestmark = pytest.mark.usefixtures("undrawn")
MAPLES = pd.DataFrame({"species": "sugar maple", "dbh_cm": [30.0, 30.0], "x": [5, 25], "y": [5, 5]})


def test_the_answer_comes_first_then_the_warnings_then_the_map(report):
    # Each maple weighs 492.9 kg.
    result = gistools.stem_carbon(MAPLES, equations="lambert2005", location=(-78.1, 38.9))
    carbon_t, page = result.summary["c_species_t"], report(result)
    assert page.tables.summary["answer"].startswith(
        f"The 2 live trees on 0.08 ha hold {carbon_t:.4f} t of carbon in stems and branches, "
        f"or {carbon_t / 0.08:.3f} t per hectare. That is {carbon_t * 44 / 12:.3f} t of CO₂ equivalent. "
    )
    summary = result.summary
    in_order = [
        "The 2 live",
        f"give a 95% interval of {summary['c_species_low_t']:.4f} to {summary['c_species_high_t']:.4f} t.",
        f"sets that apply here give {summary['c_sets_low_t']:.4f} to {summary['c_sets_high_t']:.4f} t.",
        "Under five assumptions about the carbon in wood, the stock ranges from 0.4584 t (biome)",
    ]
    in_order += ["Pools counted", "With no extent or boundary given, the plot is assumed", "Table 1."]
    in_order += ["Figure 1.", "Wood is seldom exactly half", result.run.set_index("key").value["warning.1"]]
    assert sorted(in_order, key=page.text.index) == in_order
    assert "38.900° N, 78.100° W" in page.text
    assert "Lambert, Ung & Raulier 2005" in page.text
    assert "Chojnacky, Heath & Jenkins 2014" not in page.text
    assert "A test needs 3 trees with carbon, and the result has 2" in page.text
    assert "Too few hectares: none is complete" in page.text


def test_one_species_has_no_tests(report, stems):
    page = report(gistools.stem_carbon(stems.assign(species="Acer saccharum"), extent=(0, 0, 300, 310)))
    assert "paired_tests" not in page.tables.layers
    assert "the same ratio in every tree, so there is nothing to test" in page.text
    assert "There are no gymnosperms" in page.text
    assert "the models of subplots. The terms explain the difference exactly" in page.text
    assert set(page.tables.models.scale) == {"tree"}
    assert set(page.tables.model_terms.term) == {"intercept", "dbh", "dbh^2"}


def test_a_level_that_equals_the_species_value_has_no_model(report, stems):
    result = gistools.stem_carbon(stems.assign(species="Liriodendron tulipifera")[["species", "dbh_cm"]])
    page = report(result, area=100)
    assert "the models of trees for biome. The difference or its predictors are the same in every tree" in page.text
    assert "Left out: the map of carbon. The stems have no coordinates." in page.text
    assert "Left out: the extrapolation. The stems have no area" in page.text
    assert "so there is no figure per hectare" in page.text


def test_a_prism_cruise_answers_per_hectare(report, stems):
    cruise = stems[["species", "dbh_cm"]][:40].assign(plot=np.arange(40) % 4)
    plots = pd.DataFrame({"plot": range(4), "stratum": list("aabb"), "stratum_area_ha": [10, 10, 30, 30]})
    result = gistools.stem_carbon(cruise, baf=2, plots=plots, set_fraction="half=0.45")
    page, summary = report(result), result.summary
    assert f"hold {summary['c_species_t_ha']:.2f} t of carbon per hectare" in page.text
    assert f"Over the 40 ha of the strata, the estimate is {summary['stratified_c_species_t']:,.0f} t" in page.text
    assert "(half, set to 0.45)" in page.text
    assert set(page.tables.distributions.scale) == {"tree", "plot"}
    [row] = page.tables.plot_estimates.query("estimator == 'mean' and quantity == 'c_species'").itertuples()
    assert (row.estimate, row.low) == approx((summary["mean_c_species_t_ha"], summary["mean_c_species_low_t_ha"]))


def test_a_stand_of_dead_trees(report):
    result = gistools.stem_carbon(MAPLES.assign(status="dead"), dead=True, uncertainty=True, extent=(0, 0, 40, 20))
    assert report(result).tables.summary["answer"] == (
        f"There are no live trees. Not included: {result.summary['c_dead_t']:.4f} t of carbon in 2 standing dead trees."
    )


def test_living_carbon_and_logs(report):
    fir = pd.DataFrame({"species": ["Douglas-fir"], "dbh_cm": [50], "height_m": [30]})
    result = gistools.stem_carbon(fir, equations="jones2016", fractions="jones2016-living", sections="0.3,5.3,10.3")
    tables = report(result).tables
    boles = tables.boles[["biomass_t", "standard_t", "oven_dry_carbon_t", "living_carbon_t"]].iloc[0]
    assert list(1000 * boles) == approx([829.624, 414.812, 412.0038, 422.4171], abs=1e-3)
    assert tables.living_carbon.carbon_kg_per_t[0] == approx(1000 * result.species.carbon_fraction[0])
    assert tables.logs.c_species_t.sum() == approx(result.summary["c_harvest_t"])


@pytest.mark.parametrize(
    ("write", "expected"),
    [
        ("summary,run", "Left out: the statistics of trees. The result has no trees layer; write it again without"),
        ("trees,run", "The totals are left out, because the result has no summary layer"),
        ("subplots", "The result has no run layer"),
    ],
)
def test_layers_that_were_not_written(report, stem_map, tmp_path, write, expected):
    stem_map.to_file(tmp_path / "part", write=write)
    assert expected in report(tmp_path / "part").text


def test_a_stored_result_gives_the_same_page_without_the_users_folders(report, stems, tmp_path):
    folder = tmp_path / "private client"
    folder.mkdir()
    stems.to_csv(folder / "stems.csv", index=False)
    pd.DataFrame({"species": ["Quercus rubra"], "tissue": "stem", "carbon_fraction": 0.5}).to_csv(folder / "own.csv")
    result = gistools.stem_carbon(folder / "stems.csv", fractions=folder / "own.csv")
    result.to_file(folder / "carbon.gpkg")
    page = report(folder / "carbon.gpkg")
    assert page.text == report(result).text
    assert "--fractions own.csv" in page.text
    assert "private client" not in page.text


def test_many_cells_are_averaged_and_many_trees_sampled(stem_map, monkeypatch):
    monkeypatch.setattr(map_layer, "_MOST_SHAPES", 100)
    monkeypatch.setattr(map_layer, "_SQUARES_ACROSS", 1)
    monkeypatch.setattr("gistools.report.source.MOST_POINTS", 50)
    source = Source(stem_map)
    averaged = map_layer.read_map_layer(source, "subplots", ["c_species_t_ha"])
    assert list(averaged.values["c_species_t_ha"]) == approx([stem_map.summary["c_species_t_ha"]])
    assert "The 240 values are too many to draw" in averaged.note
    query = f"SELECT input_row FROM {source.layer('trees')}"
    assert len(source.sample(query, "input_row")) == 50
    assert source.sample(query, "input_row") == source.sample(f"{query} ORDER BY 1 DESC", "input_row")


def test_plots_in_their_own_coordinates_are_set_side_by_side():
    result = gistools.stem_carbon(MAPLES.assign(plot=["a", "b"]), extent=(0, 0, 40, 20))
    placed = map_layer.read_map_layer(Source(result), "subplots", ["c_species_t_ha"])
    assert list(placed.labels) == ["a", "b"]
    assert sorted(shape.bounds[0] for shape in placed.shapes) == [0, 20, 50, 70]


@pytest.mark.parametrize(
    ("crs", "origin"), [("EPSG:4326", "-78,39"), ("EPSG:3857", "-8e6,6e6"), ("EPSG:2263", "1e6,2e5")]
)
def test_a_map_is_in_metres_on_the_ground(crs, origin):
    result = gistools.stem_carbon(MAPLES, extent=(0, 0, 40, 20), crs=crs, origin=origin)
    shapes = map_layer.read_map_layer(Source(result), "subplots", ["c_species_t_ha"]).shapes
    assert [shape.area for shape in shapes] == approx([400, 400], rel=0.01)
