import math
import subprocess
import sys

import numpy as np
import pytest
import shapely

from gistools import InputError, OptionError
from gistools.plots import PlotOptions

ELL = shapely.Polygon([(0, 0), (40, 0), (40, 20), (20, 20), (20, 40), (0, 40)])


def said(result, words):
    return any(words in warning for warning in result.warnings)


def test_a_cell_has_its_lower_edges_and_the_outer_edge_is_closed(laid_out):
    points = [(0, 0), (20, 0), (19.999, 20), (20, 20), (50, 40), (50.01, 5), (None, None)]
    result = laid_out(points, extent=(0, 0, 50, 40))
    assert result.stems.subplot.tolist() == [1, 2, 4, 5, 6, 0, 0]
    assert result.stems.reason.tolist() == [""] * 5 + ["outside the boundary", ""]
    assert result.subplots.coverage.tolist() == [1, 1, 0.5, 1, 1, 0.5]
    assert result.subplots.c_species_t_ha.tolist() == pytest.approx([1.2, 1.2, 0, 1.2, 1.2, 2.4])
    assert (result.summary["n_trees"], result.summary["n_unmapped"], result.summary["area_ha"]) == (6, 1, 0.2)
    assert (result.plots.n_trees.tolist(), result.hectares.n_trees.tolist()) == ([6], [5])
    assert said(result, "1 of the trees has no coordinates")


def test_the_columns_of_a_cell(laid_out):
    columns = {"dbh": [5, 10, 20], "species": ["Pinus", "Acer", "Acer"]}
    result = laid_out([(1, 1)] * 3, columns, {"dead_kg": "2e0", "_inner": "3e0"}, extent=(0, 0, 40, 20))
    cell, treeless = (result.subplots.drop(columns="geometry").iloc[row] for row in (0, 1))
    expected = {
        "trees_ha": 75,
        "basal_area_m2_ha": math.pi * 525 / 4e4 * 25,
        "qmd_cm": math.sqrt(175),
        "large_kg": 200,
        "small_kg": 100,
        "gymnosperm_share": 1 / 3,
        "diff_half_kg": -6,
        "diff_biome_t_ha": 0.15,
        "co2e_t_ha": 3.6 * 44 / 12,
        "c_total_kg": 189,
        "c_root_t_ha": 0.75,
        "dead_kg": 6,
        "dead_t_ha": 0.15,
    }
    assert cell[list(expected)].to_dict() == pytest.approx(expected)
    assert treeless[treeless.isna()].index.tolist() == ["qmd_cm", "gymnosperm_share"]
    assert not treeless.dropna().drop(["subplot_id", "area_m2", "coverage"]).any()
    assert "_inner" not in cell
    assert result.summary["_inner"] == 9


def test_without_an_extent_cells_lie_on_multiples_and_mapping_errors_join_the_next(laid_out):
    result = laid_out([(-20.6, 25), (5, 30), (20.9, 40), (0, 21.5)])
    assert result.subplots.total_bounds.tolist() == [-20, 20, 20, 40]
    assert result.stems.subplot.tolist() == [1, 2, 2, 2]
    assert result.hectares.area_m2.tolist() == [400, 400]
    assert said(result, "assumed to cover all the 20 m subplots")
    assert said(result, "2 stems lie within 1 m beyond the outer subplots: row 1, 3")


def test_a_stem_on_the_outer_edge_is_no_error_and_one_past_a_metre_opens_a_column(laid_out):
    result = laid_out([(5, 5), (21.1, 20)])
    assert result.subplots.total_bounds.tolist() == [0, 0, 40, 20]
    assert not said(result, "mapping error")


def test_grid_origin_and_a_size_that_does_not_divide_a_hectare(laid_out):
    result = laid_out([(95, 5), (105, 5)], extent=(0, 0, 120, 30), subplot_size=30)
    assert (result.stems.subplot.tolist(), result.stems.hectare.tolist()) == ([4, 4], [1, 2])
    shifted = laid_out([(4, 5), (5, 5)], extent=(0, 0, 30, 20), grid_origin=(5, 0))
    assert shifted.subplots.area_m2.tolist() == [100, 400, 100]
    assert shifted.stems.subplot.tolist() == [1, 2]


def test_a_rounded_extent_makes_no_sliver(laid_out):
    result = laid_out([(65.62, 65.62)], extent=(0, 0, 65.62, 65.62), xy_unit="ft")
    assert (result.subplots.coverage.tolist(), result.subplots.n_trees.tolist()) == ([1], [1])


@pytest.mark.parametrize("size", [0.1, 7, 20])
def test_units_and_row_order_move_no_stem(laid_out, size):
    random = np.random.default_rng(5)
    halves = random.integers(0, 25, (400, 2))
    points = np.round((halves / 2 - 7) * size, 6)
    expected = (np.minimum(halves // 2, 11) @ [1, 12] + 1).tolist()
    extent = np.array([-7, -7, 5, 5]) * size
    metres = laid_out(points, extent=extent, subplot_size=size, xy_unit="m")
    feet = laid_out(points[::-1] / 0.3048, extent=extent / 0.3048, subplot_size=size, xy_unit="ft")
    assert metres.stems.subplot.tolist() == expected == feet.stems.subplot.tolist()[::-1]
    assert metres.subplots.n_trees.sum() == metres.hectares.n_trees.sum() == 400
    assert feet.subplots.area_m2.tolist() == pytest.approx([size**2] * 144)


def test_an_irregular_boundary_is_closed_too(laid_out):
    result = laid_out([(30, 20), (20, 30), (20, 20), (30, 20.01), (40, 20), (0, 40)], boundary=ELL)
    assert result.stems.subplot.tolist() == [2, 3, 3, 0, 2, 3]
    assert result.stems.reason[3] == "outside the boundary"
    assert result.subplots.area_m2.tolist() == [400] * 3
    assert result.hectares.area_m2.tolist() == [1200]


@pytest.mark.parametrize("seed", range(3))
def test_clipped_cells_hold_the_stems_of_the_boundary(laid_out, seed):
    random = np.random.default_rng(seed)
    corners = random.integers(-10, 20, (6, 3, 2)) * 10
    boundary = shapely.union_all(shapely.polygons(corners)).difference(shapely.box(20, 20, 50, 60))
    points = random.integers(-22, 42, (3000, 2)) * 5
    result = laid_out(points, boundary=boundary, subplot_size=10)
    stems, cells = result.stems, result.subplots.set_index("subplot_id")
    is_inside = shapely.dwithin(boundary, shapely.points(points), 1e-7)
    assert ((stems.reason == "") == is_inside).all()
    assert cells.index.tolist() == list(range(1, len(cells) + 1))
    assert cells.n_trees.sum() == result.hectares.n_trees.sum() == is_inside.sum()
    assert cells.area_m2.sum() == pytest.approx(boundary.area) == result.hectares.area_m2.sum()
    assert cells.area.tolist() == pytest.approx(cells.area_m2.tolist())
    assert shapely.dwithin(
        cells.geometry[stems.subplot[is_inside]].values, stems.geometry[is_inside].values, 1e-6
    ).all()


def test_hull(laid_out):
    result = laid_out([(0, 0), (30, 0), (0, 40), (5, 5), (15, 20)], boundary="hull")
    assert (result.summary["n_trees"], result.summary["area_ha"]) == (5, 0.06)
    assert said(result, "hull, which may be smaller or larger")
    with pytest.raises(InputError, match="enclose no area"):
        laid_out([(0, 0), (30, 0)], boundary="hull")


def test_plots_that_share_local_coordinates_have_their_own_cells(laid_out):
    result = laid_out([(5, 5), (25, 5), (5, 5), (5, 5)], {"plot": ["P10", "P9", "P9", None]}, extent=(0, 0, 40, 20))
    assert result.subplots[["subplot_id", "plot", "n_trees"]].values.tolist() == [
        [1, "P9", 1],
        [2, "P9", 1],
        [3, "P10", 1],
        [4, "P10", 0],
    ]
    assert result.stems.reason[3] == "no plot"
    assert result.summary["area_ha"] == 0.16


def test_plots_far_apart_need_only_their_own_cells(laid_out):
    points, plots = [(400005, 4400005), (400025, 4400005), (490005, 4490005)], {"plot": ["a", "a", "b"]}
    assert laid_out(points, plots, crs=26913).plots.area_m2.tolist() == [800, 400]
    islands = shapely.union(
        shapely.box(400000, 4400000, 400040, 4400020), shapely.box(490000, 4490000, 490020, 4490020)
    )
    assert laid_out(points, boundary=islands).subplots.n_trees.tolist() == [1, 1, 1]
    with pytest.raises(OptionError, match="One --extent cannot outline the 2 plots"):
        laid_out(points, plots, extent=(400000, 4400000, 500000, 4500000))


def test_a_stray_stem_is_named(laid_out):
    points = [(x, y) for x in range(5, 60, 10) for y in range(5, 60, 10)]
    tags = {"tag": [f"T{number}" for number in range(37)]}
    with pytest.raises(InputError, match="limit is 5,000,000.*stem T36 in row 37 at 747386, 4308505"):
        laid_out([*points, (747386, 4308505)], tags)
    assert said(laid_out([*points, (350, 15)], tags), "separates stem T36 in row 37 at 350, 15 from the rest")
    assert not said(laid_out([*points, (65, 15)], tags), "from the rest")
    with pytest.raises(OptionError, match="raise --subplot-size"):
        laid_out(points, extent=(0, 0, 1e5, 1e5))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"extent": "0,0,10,10", "baf": 2}, "--extent and --baf each give the plot's area"),
        ({"extent": "10,0,0,10"}, "each maximum above its minimum"),
        ({"origin": "1,2"}, "--origin needs --crs"),
        ({"azimuth": 3, "crs": 26917}, "Give --origin"),
        ({"corners": "c.csv", "azimuth": 3}, "--corners places the plot by itself"),
        ({"plot_radius": "13,20"}, "13,20@20"),
        ({"plot_radius": "20,13@20"}, "each larger radius a larger diameter"),
        ({"subplot_size": 0}, "above zero"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(OptionError, match=message):
        PlotOptions(**options)


def test_a_placed_grid_needs_no_geopandas(tmp_path):
    (tmp_path / "stems.csv").write_text("species,dbh,x,y\nAcer rubrum,20,5,5\n")
    script = (
        "import sys, gistools\n"
        "gistools.stem_carbon('stems.csv', crs=26917, origin=(747000, 4308000), azimuth=3).to_file('out')\n"
        "print(sorted({'geopandas', 'scipy'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
