"""One polygon has one area, through every door."""

import csv

import geopandas as gpd
import pytest
import shapely
from pyproj import CRS, Geod, Transformer

import gistools
from gistools.core.resources import shipped_folder
from tests.plots.test_polygons import load

US_FOOT_M = 1200 / 3937
# A CRS, a longitude and latitude in it, and its unit in metres if it is taken at its word.
PLACES = {
    "none": (None, (0, 0), 1),
    "UTM": ("EPSG:26917", (-78.1, 38.9), 1),
    "UTM far from its zone": ("EPSG:32617", (-66, 10), None),
    "US feet": ("EPSG:2263", (-74, 40.8), US_FOOT_M),
    "international feet": ("EPSG:2222", (-110, 33), 0.3048),
    "links": ("EPSG:2066", (-60.7, 11.2), None),
    "equal-area": ("EPSG:5070", (-100, 40), 1),
    "Canada's Lambert": ("EPSG:3347", (-74, 41), None),
    "web Mercator": ("EPSG:3857", (10, 60), None),
    "Mercator at the equator": ("EPSG:3832", (150, 2), None),
    "plate carree": ("EPSG:4087", (8.98, 4.49), None),
    "degrees": ("EPSG:4326", (-78.1, 38.9), None),
    "degrees on an old datum": ("EPSG:4230", (10, 50), None),
    "across the 180th meridian": ("EPSG:3460", (179.9995, -16.8), 1),
}
# As DuckDB reads it, whatever the version of pyproj.
ON_A_SPHERE = {"EPSG:4087": "+proj=eqc +R=6378137"}


def true_m2(shape, crs):
    crs = ON_A_SPHERE.get(crs, crs)
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(gpd.GeoSeries([shape], crs=crs).to_crs(4326)[0])[0])


def by_polygon(db, trees, polygons):
    load(db, "trees", trees)
    load(db, "stands", polygons)
    return [m2 for (m2,) in db.sql("SELECT area_m2 FROM carbon_by_polygon('trees', 'stands')").fetchall()]


@pytest.mark.filterwarnings("ignore::gistools.GistoolsWarning")
@pytest.mark.parametrize(("crs", "at", "unit_m"), PLACES.values(), ids=PLACES)
def test_a_square_has_one_area_through_every_door(db, laid_out, masses, crs, at, unit_m):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(*at) if crs else at
    side = 0.002 if crs and CRS(crs).is_geographic else 200
    square = shapely.box(x, y, x + side, y + side)
    # The stems are in a corner, where the scale is not that of the middle.
    points = [(x + side * share, y + side * share) for share in (0.05, 0.1)]
    polygons = gpd.GeoDataFrame(geometry=[square], crs=crs)
    trees = gpd.GeoDataFrame(
        {"dbh_cm": 20.0, "division": "angiosperm", **masses}, range(2), geometry=shapely.points(points), crs=crs
    )
    [area_m2] = by_polygon(db, trees, polygons)
    assert area_m2 == (
        pytest.approx((side * unit_m) ** 2, rel=1e-10) if unit_m else pytest.approx(true_m2(square, crs))
    )

    found = {"aggregate": gistools.aggregate(trees, polygons).area_m2[0]}
    for option, value in {"extent": square.bounds, "boundary": polygons, "subplots": polygons}.items():
        result = laid_out(points, crs=crs, **{option: value})
        found |= {option: result.summary["area_ha"] * 1e4, f"cells of {option}": result.subplots.area_m2.sum()}
    grid = f"SELECT sum(area_m2) FROM carbon_grid('trees', extent := {list(square.bounds)})"
    if unit_m == 1:
        found["carbon_grid"] = db.sql(grid).fetchone()[0]
    else:
        with pytest.raises(Exception, match="needs true metres"):
            db.sql(grid).fetchall()
    assert found == pytest.approx(dict.fromkeys(found, area_m2), rel=2e-7)


@pytest.mark.parametrize("crs", ["EPSG:5515", "EPSG:27704"])
def test_a_projection_that_duckdb_lacks_gives_no_area(crs):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(15, 50)
    trees = gpd.GeoDataFrame({"dbh_cm": [20.0], "c_species_kg": 100}, geometry=[shapely.Point(x + 5, y + 5)], crs=crs)
    with pytest.raises(gistools.GistoolsError, match=f"{crs}.* such as their UTM zone"):
        gistools.aggregate(trees, gpd.GeoSeries([shapely.box(x, y, x + 100, y + 100)], crs=crs))


@pytest.mark.filterwarnings("ignore::gistools.GistoolsWarning")
def test_the_command_measures_plate_carree_on_the_ground(cli, tmp_path):
    square = shapely.box(1e6, 5e5, 1e6 + 100, 5e5 + 100)
    gpd.GeoSeries([square], crs=4087).to_file(stand := tmp_path / "stand.gpkg")
    (stems := tmp_path / "stems.csv").write_text("species,dbh_cm,x,y\nAcer rubrum,30,1000050,500050\n")
    out = tmp_path / "carbon.gpkg"
    plot = cli("stems", stems, "--crs", "EPSG:4087", "--boundary", stand, "-o", out, "--json").json
    summed = cli("aggregate", out, stand, "-o", tmp_path / "stands.gpkg", "--json").json
    assert [plot["area_ha"], summed["area_ha"]] == pytest.approx([0.9903] * 2, abs=5e-5)


@pytest.mark.filterwarnings("ignore:You will likely lose")
@pytest.mark.parametrize(
    ("code", "unit_m"), [(2222, 0.3048), (2263, US_FOOT_M), (32617, 1), (3857, None), (4087, None)]
)
def test_the_rule_reads_every_spelling_of_a_crs(db, code, unit_m):
    crs = CRS(code)
    spellings = [
        f"epsg:{code}",
        crs.to_json(),
        crs.to_proj4(),
        *map(crs.to_wkt, ("WKT2_2019", "WKT1_GDAL", "WKT1_ESRI")),
    ]
    query = "SELECT _gistools.nominal_unit_m(?, _crs) FROM unnest(?) AS _(_crs)"
    found = [unit for (unit,) in db.execute(query, [(unit_m or 1) ** 2, spellings]).fetchall()]
    assert found == [unit_m and pytest.approx(unit_m, rel=1e-12)] * 6


def test_the_listed_codes_agree_with_their_definitions(db):
    with (shipped_folder("sql") / "parameters" / "crs_codes.csv").open(encoding="utf-8") as file:
        codes = [row["code"] for row in csv.DictReader(file)]
    query = "SELECT _gistools.is_cylindrical(_crs), round(_gistools.foot_m(_crs), 12) FROM unnest(?) WITH ORDINALITY"
    query += " AS _(_crs, _number) ORDER BY _number"
    listed = db.execute(query, [codes]).fetchall()
    assert listed == db.execute(query, [[CRS(code).to_wkt() for code in codes]]).fetchall()
