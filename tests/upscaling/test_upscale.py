"""From files to totals and the map."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Transformer

import gistools
from gistools.upscaling import grid
from sample_layers.make_forest import make_forest


def polygons(forest, *shapes, **columns):
    """The shapes are in metres east and south of the corner."""
    moved = shapely.transform(np.array(shapes), lambda xy: xy * (1, -1) + (forest.west, forest.north))
    return gpd.GeoDataFrame(columns, geometry=moved, crs=forest.crs)


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.fixture(scope="module")
def upscaled(forest):
    shapes = shapely.box(0, 0, 200, 400), shapely.Polygon([(300, 0), (400, 0), (400, 90)]), shapely.box(500, 0, 600, 50)
    zones = polygons(forest, *shapes, stand=["<b>West</b>", "Corner", "Beyond"], area_ha=[1, 2, 3]).to_crs(4326)
    return gistools.upscale_carbon(
        forest.stored, predictor=forest.canopy, zones=zones, raster=forest.folder / "map.tif"
    )


def test_the_total(forest, upscaled):
    summary, observed = upscaled.summary, forest.cruise.plots.c_species_t_ha
    assert (summary["area_ha"], summary["n_plots"], summary["fitted_on"]) == (16, 24, "plots")
    assert summary["total_t"] == pytest.approx(16 * forest.line(200), rel=1e-6)
    assert summary["total_se_t"] == pytest.approx(16 * np.std(observed - forest.line(forest.east)) / 24**0.5, rel=1e-4)
    assert (summary["plain_mean_t_ha"], summary["plain_mean_se_t_ha"]) == pytest.approx(
        (observed.mean(), observed.sem())
    )
    assert upscaled.plots.predictor_1.to_numpy() == pytest.approx(forest.height_at(forest.east), rel=1e-6)
    assert not any(warned(upscaled, words) for words in ("too few", "clustered", "is no better than"))


def test_the_zones(forest, upscaled):
    zones, in_west = upscaled.zones, forest.east < 200
    residuals = (forest.cruise.plots.c_species_t_ha - forest.line(forest.east))[in_west]
    assert (zones.crs, list(zones.input_area_ha), list(zones.n_plots)) == ("EPSG:4326", [1, 2, 3], [12, 0, 0])
    assert list(zones.area_ha) == pytest.approx([8, 0.45, 0])
    assert zones.mean_t_ha[0] == pytest.approx(forest.line(100) + residuals.mean(), rel=1e-5)
    assert zones.mean_se_t_ha[0] == pytest.approx(residuals.sem(), rel=1e-4)
    assert zones.mean_t_ha[1] == pytest.approx(forest.line(1100 / 3), rel=1e-4)
    assert zones.loc[2, ["mean_t_ha", "total_t", "total_se_t"]].isna().all()
    assert warned(upscaled, "do not cover all of zone 3") and warned(upscaled, "Zone 2 has under 5 plots")
    assert warned(upscaled, "16.0 ha, of which the zones cover 8.")


def test_a_zone_without_a_polygon_and_a_raster_of_classes(forest, cli, tmp_path):
    classes = forest.raster("classes.tif", forest.heights // 5, dtype="uint8")
    with rasterio.open(classes, "r+") as file:
        file.write_colormap(1, {code: (50 * code, 0, 0, 255) for code in range(5)})
    zones = polygons(forest, shapely.box(0, 0, 400, 400), None, owner=["Ann", "Bo"], Name=["All", "Lost"])
    zones.to_file(tmp_path / "zones.gpkg")
    flags = "--predictor", classes, "--zones", tmp_path / "zones.gpkg", "-o", tmp_path / "out.csv"
    done = cli("upscale", forest.stored, *flags)
    assert "1 All" in done.out and "2 Lost" in done.out
    assert "Zone 2 has no polygon" in done.err and "classes.tif has a colour table" in done.err
    assert "do not cover" not in done.err and "of which the zones cover" not in done.err


def test_the_map(forest, upscaled):
    with rasterio.open(forest.folder / "map.tif") as file:
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert file.descriptions == ("c_species_t_ha", "c_species_se_t_ha", "outside_range")
        assert (file.crs, file.res[0] ** 2) == (forest.crs, pytest.approx(np.pi * 100, rel=1e-3))
        (values, errors, is_outside), side = file.read(), file.res[0]
    edges = np.minimum(side * np.arange(24), 400)
    east = (edges[1:] + edges[:-1]) / 2
    assert values[5] == pytest.approx(np.maximum(forest.line(east), 0), abs=0.05)
    assert upscaled.summary["n_negative_cells"] == 23 * (forest.line(east) < 0).sum() > 0
    below_zero_t = -np.minimum(forest.line(east), 0) @ np.diff(edges) * 400 / 1e4
    assert warned(upscaled, f"the map holds about {below_zero_t:.1f} t more")
    assert is_outside[5].tolist() == ((east < 50) | (east > 350)).tolist()
    assert errors[5, 11] == pytest.approx(upscaled.summary["mean_se_t_ha"], rel=0.03)
    assert upscaled.summary["outside_range_share"] == pytest.approx(np.diff(edges) @ is_outside[5] / 400)


def test_the_report_of_a_stored_result(upscaled, tmp_path):
    upscaled.to_file(tmp_path / "forest.gpkg")
    page = gistools.write_report(tmp_path / "forest.gpkg", tmp_path / "forest.html")
    assert (page.summary["n_figures"], page.summary["left_out"]) == (5, "")
    assert list(page.totals.area) == ["Whole area", "1 <b>West</b>", "2 Corner", "3 Beyond"]
    assert page.totals.total_t[0] == pytest.approx(upscaled.summary["total_t"])
    assert "<b>West" not in (tmp_path / "forest.html").read_text("utf-8")


def test_the_command_never_replaces_a_file_unasked(forest, upscaled, cli, tmp_path):
    (tmp_path / "map.tif").write_text("mine")
    command = "upscale", forest.stored, "--predictor", forest.canopy, "-o", tmp_path / "total.csv", "--raster"
    assert "--overwrite" in cli(*command, tmp_path / "map.tif").err
    assert "also an input" in cli(*command, forest.canopy, "--overwrite").err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
    done = cli(*command, tmp_path / "map.tif", "--overwrite", "--units", "us")
    assert "not the error of the biomass equations" in done.out and "t/acre" in done.out
    assert pd.read_csv(tmp_path / "total.csv").total_t[0] == pytest.approx(upscaled.summary["total_t"])


def test_windows_and_a_boundary_with_a_hole(forest, monkeypatch):
    monkeypatch.setattr(grid, "_WINDOW_PIXELS", 150 * 4000)
    fine = forest.raster("fine.tif", np.tile(forest.height_at(np.arange(0.05, 400, 0.1)), (400, 1)), tiled=True)
    outline = shapely.Polygon([(3.3, 7), (390, 20), (350, 395.5), (10, 300)]) - shapely.box(100, 100, 151.5, 222)
    result = gistools.upscale_carbon(forest.cruise, predictor=fine, boundary=polygons(forest, outline))
    assert result.summary["total_t"] == pytest.approx(outline.area / 1e4 * forest.line(outline.centroid.x), rel=1e-5)
    assert warned(result, "outside the boundary") and not warned(result, "no data")


@pytest.mark.parametrize(("crs", "pixel"), [("EPSG:4326", 3e-5), ("EPSG:3857", 4), ("+proj=utm +zone=17 +units=ft", 9)])
def test_a_raster_in_another_crs(forest, crs, pixel):
    x, y = Transformer.from_crs(forest.crs, crs, always_xy=True).transform(forest.west + 200, forest.north - 200)
    transform = rasterio.Affine(pixel, 0, x - 120 * pixel, 0, -pixel, y + 120 * pixel)
    centres = transform @ np.meshgrid(np.arange(240) + 0.5, np.arange(240) + 0.5)
    east = Transformer.from_crs(crs, forest.crs, always_xy=True).transform(*centres)[0] - forest.west
    path = forest.raster("other.tif", forest.height_at(east), crs=crs, transform=transform)
    cruise = forest.cruise
    if crs == "EPSG:4326":
        # With the plots in degrees too, no CRS at hand is true to scale.
        lon, lat = Transformer.from_crs(forest.crs, crs, always_xy=True).transform(*forest.plots.to_numpy()[:, 1:].T)
        cruise = gistools.stem_carbon(
            forest.trees, plots=forest.plots[["plot"]].assign(lon=lon, lat=lat), plot_radius=10
        )
    result = gistools.upscale_carbon(cruise, predictor=path, boundary=polygons(forest, shapely.box(0, 0, 300, 400)))
    if crs == "EPSG:4326":
        bare = shapely.box(forest.west, forest.north - 400, forest.west + 300, forest.north)
        in_the_rasters_crs = gistools.upscale_carbon(cruise, predictor=forest.canopy, boundary=bare)
        assert in_the_rasters_crs.summary["total_t"] == pytest.approx(12 * forest.line(150), rel=1e-4)
    assert result.summary["total_t"] == pytest.approx(12 * forest.line(150), rel=3e-3)


@pytest.mark.parametrize("kind", ["south up", "turned", "scaled integers", "no crs", "second band"])
def test_however_the_raster_was_saved(forest, upscaled, kind):
    values, profile, options = forest.heights, {}, {}
    if kind == "south up":
        profile = {"transform": rasterio.Affine(2, 0, forest.west, 0, 2, forest.north - 400)}
    elif kind == "turned":
        values, profile = values.T, {"transform": rasterio.Affine(0, 2, forest.west, -2, 0, forest.north)}
    elif kind == "scaled integers":
        values, profile = np.round(values * 100), {"dtype": "uint16", "nodata": 65535}
    elif kind == "no crs":
        profile, options = {"crs": None}, {"raster_crs": 32617}
    else:
        values = [values.T, values]
    path = f"{forest.raster('a, b.tif', values, **profile)}{'#2' * (kind == 'second band')}"
    result = gistools.upscale_carbon(forest.cruise, predictor=path, **options)
    assert result.summary["total_t"] == pytest.approx(upscaled.summary["total_t"], rel=1e-5)


def test_two_rasters_count_where_both_have_data(forest):
    wetness = np.random.default_rng(2).integers(1, 50, (10, 10))
    wetness[:, 0] = 0
    second = forest.raster("wetness.tif", wetness, dtype="uint8", nodata=0)
    result = gistools.upscale_carbon(forest.cruise, predictor=[forest.canopy, second])
    assert result.summary["area_ha"] == pytest.approx(14.4)
    assert list(result.model.area_mean[1:]) == pytest.approx([forest.height_at(220), wetness[:, 1:].mean()])


@pytest.mark.parametrize(("fill", "nodata"), [(-1, -1), (np.nan, None), (-9999, None), (-3.4e38, None)])
def test_plots_on_no_data_are_reported(forest, fill, nodata):
    heights = forest.heights.copy()
    heights[20:30, 20:22] = heights[20:30, 50:58] = fill
    whole = polygons(forest, shapely.box(0, 0, 400, 400))
    path = forest.raster("gaps.tif", heights, nodata=nodata)
    result = gistools.upscale_carbon(forest.cruise, predictor=path, boundary=whole)
    assert (result.summary["area_ha"], result.summary["no_data_ha"]) == pytest.approx((15.96, 0.04))
    assert (list(result.excluded["plot"]), result.summary["n_plots"]) == (["2"], 23)
    assert result.plots.data_share[0] == pytest.approx(0.858, abs=0.001)
    assert all(warned(result, words) for words in ("leaves out plot 2", "a part of plot 1:", "no data on 0.04 ha"))


@pytest.mark.parametrize("fill", [255, -128])
def test_a_few_undeclared_no_data_pixels_draw_a_warning(forest, upscaled, fill):
    heights = forest.heights.copy()
    heights[:10, :20] = fill
    result = gistools.upscale_carbon(forest.cruise, predictor=forest.raster("spikes.tif", heights))
    assert warned(result, "such as 255") and not warned(upscaled, "such as 255")


def test_a_useless_raster_and_clustered_plots_draw_warnings(forest):
    transform = rasterio.Affine(10, 0, forest.west, 0, -10, forest.north)
    noise = forest.raster("noise.tif", np.random.default_rng(0).random((200, 200)), transform=transform)
    result = gistools.upscale_carbon(forest.cruise, predictor=noise)
    assert warned(result, "is no better than the plain mean") and warned(result, "too clustered")


def test_a_prism_cruise_needs_a_radius(forest):
    plots = forest.plots.assign(stratum="upland", stratum_area_ha=16)
    cruise = gistools.stem_carbon(forest.trees, plots=plots, crs=forest.crs, baf=2)
    with pytest.raises(gistools.OptionError, match="Give plot_radius"):
        gistools.upscale_carbon(cruise, predictor=forest.canopy)
    result = gistools.upscale_carbon(cruise, predictor=forest.canopy, plot_radius=15)
    summary = result.summary
    assert warned(result, "strata are not used")
    assert (summary["mean_t_ha"], summary["cell_size_m"]) == pytest.approx((cruise.plots.c_species_t_ha.mean(), 26.59))


def test_a_stem_map_is_fitted_on_its_subplots(forest):
    random = np.random.default_rng(4)
    stems = pd.DataFrame({"x": 85 * random.random(400) ** 0.5, "y": 80 * random.random(400), "dbh_cm": 20})
    origin = forest.west + 100, forest.north - 200
    stem_map = gistools.stem_carbon(stems, species="red maple", extent=(0, 0, 85, 80), crs=forest.crs, origin=origin)
    result = gistools.upscale_carbon(stem_map, predictor=forest.canopy)
    assert [result.summary[key] for key in ("fitted_on", "n_plots", "n_excluded")] == ["subplots", 16, 4]
    assert list(result.plots.predictor_1[:4]) == pytest.approx([10.5, 11.5, 12.5, 13.5])
    assert warned(result, "1 plot is too few") and warned(result, "count them as independent")


def test_bad_input_names_its_cure(forest, cli, tmp_path):
    unplaced = tmp_path / "unplaced.gpkg"
    gistools.stem_carbon(forest.trees, plot_area=400).to_file(unplaced, write="plots,summary,run")
    far = rasterio.Affine(2, 0, 0, 0, -2, 1000)
    corner = forest.raster("corner.tif", forest.heights[:40, :70], transform=rasterio.Affine(2, 0, 5e5, 0, -2, 5e6))
    polygons(forest, shapely.box(900, 0, 999, 50)).to_file(tmp_path / "elsewhere.gpkg")
    canopy = "--predictor", forest.canopy
    next_tile = rasterio.Affine(2, 0, 5e5 + 140, 0, -2, 5e6)
    beside = forest.raster("beside.tif", forest.heights[:40, 70:], transform=next_tile)
    cases = {
        "--raster-crs, as a code": ["--predictor", forest.raster("bare.tif", forest.heights, crs=None)],
        "--predictor that covers the plots": ["--predictor", forest.raster("far.tif", forest.heights, transform=far)],
        "at least 4 plots, and 2 can be used": ["--predictor", corner],
        "tiles of one raster, join them": ["--predictor", corner, "--predictor", beside],
        "as canopy.tif. Leave out one": [*canopy, "--predictor", forest.raster("ft.tif", forest.heights / 0.3048)],
        "same at every plot": ["--predictor", forest.raster("flat.tif", np.ones((9, 9)))],
        "Give it as --predictor": ["--json"],
        "There is no raster": ["--predictor", tmp_path / "absent.tif"],
        "cannot be read as a raster": ["--predictor", unplaced],
        "has no band 2": ["--predictor", f"{forest.canopy}#2"],
        "Give --value one of woody_t_ha": [*canopy, "--value", "n_trees"],
        "Check the CRS of --boundary": [*canopy, "--boundary", tmp_path / "elsewhere.gpkg"],
        "raise --cell-size": [*canopy, "--cell-size", "0.01"],
    }
    for cure, arguments in cases.items():
        outcome = cli("upscale", forest.stored, *arguments, "-o", tmp_path / "out.gpkg")
        assert (outcome.code, cure in outcome.err) == (2, True), outcome.err
    outcome = cli("upscale", unplaced, *canopy, "-o", tmp_path / "out.gpkg")
    assert (outcome.code, "centres in --plots" in outcome.err) == (2, True)
    assert not (tmp_path / "out.gpkg").exists()


def test_the_script_makes_the_samples(tmp_path):
    def content(path):
        if path.suffix != ".tif":
            return path.read_text()
        with rasterio.open(path) as file:
            return file.read().tobytes(), file.transform

    make_forest(tmp_path)
    same = [content(file) == content(gistools.sample_path(file.name)) for file in tmp_path.iterdir()]
    assert same == [True] * 4
