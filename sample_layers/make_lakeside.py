"""Simulate the lakeside plot: 13.5 ha of northern hardwoods, with conifers in patches and along the shore.

    python sample_layers/make_lakeside.py [FOLDER]

No tree here was measured. The seed is fixed, so the files come out the same each time.
"""

import csv
import json
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
import shapely
from pyproj import CRS

# RandomState, unlike Generator, promises the same numbers in every version of NumPy.
Random = np.random.RandomState
SEED = 20_150
EPSG = 26917
ORIGIN = np.array([686_000, 5_018_000])  # in central Ontario
AREA_M2 = 135_000
N_STEMS = 40_600
SMALLEST_DBH_CM = 1
HECTARE = (100, 100, 200, 200)
CENSUS_YEARS = (2019, 2024)


@dataclass(frozen=True)
class Species:
    name: str
    shares: tuple[float, float, float]  # of the stems in hardwood forest, in a conifer patch and on the shore
    canopy_share: float  # of its stems; the others are saplings and poles
    canopy_dbh_cm: float
    tallest_m: float


SPECIES = (
    Species("Acer saccharum", (0.47, 0.01, 0.00), 0.14, 35, 28),
    Species("Fagus grandifolia", (0.27, 0.00, 0.00), 0.08, 29, 25),
    Species("Acer pensylvanicum", (0.09, 0.01, 0.00), 0.01, 11, 13),
    Species("Betula alleghaniensis", (0.04, 0.02, 0.00), 0.22, 33, 25),
    Species("Acer rubrum", (0.04, 0.01, 0.01), 0.16, 26, 24),
    Species("Ostrya virginiana", (0.03, 0.00, 0.00), 0.08, 15, 16),
    Species("Quercus rubra", (0.01, 0.00, 0.00), 0.40, 36, 26),
    Species("Tsuga canadensis", (0.02, 0.45, 0.12), 0.20, 32, 26),
    Species("Abies balsamea", (0.03, 0.42, 0.34), 0.04, 17, 20),
    Species("Thuja occidentalis", (0.00, 0.05, 0.46), 0.21, 24, 17),
    Species("Pinus strobus", (0.00, 0.03, 0.07), 0.25, 44, 33),
)
# x, y and radius in metres.
CONIFER_PATCHES = ((62, 250, 46), (185, 118, 36), (300, 58, 42), (40, 55, 24), (170, 285, 26))


@dataclass(frozen=True)
class Stems:
    tag: np.ndarray
    species: np.ndarray  # positions in SPECIES
    dbh_cm: np.ndarray
    height_m: np.ndarray  # NaN where it was not measured
    is_alive: np.ndarray
    xy: np.ndarray  # metres from ORIGIN

    def where(self, keep: np.ndarray) -> Self:
        return type(self)(*(column[keep] for column in vars(self).values()))

    def __add__(self, other: Self) -> Self:
        return type(self)(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))


def shoreline() -> np.ndarray:
    """The lake's edge, from the plot's straight south side round to its straight west side."""
    angle = np.linspace(0, np.pi / 2, 121)
    waves = ((0.13, 7, 0.9), (0.07, 13, 2.4), (0.028, 27, 0.3), (0.012, 53, 1.7))
    radius = 1 + sum(size * np.sin(turns * angle + phase) for size, turns, phase in waves)
    shore = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    return np.round(shore * np.sqrt(AREA_M2 / shapely.Polygon([(0, 0), *shore]).area), 2)


def draw_places(random: Random, outline: shapely.Polygon, count: int) -> np.ndarray:
    """Half of the stems stand anywhere, and half in thickets, as under old gaps."""
    corner = np.array(outline.bounds[2:])
    thickets = random.uniform(0, corner, (900, 2))
    anywhere = random.uniform(0, corner, (3 * count, 2))
    crowded = thickets[random.randint(len(thickets), size=3 * count)] + random.normal(0, 6, (3 * count, 2))
    xy = np.round(np.where(random.uniform(size=(3 * count, 1)) < 0.5, anywhere, crowded), 1)
    return xy[shapely.contains_xy(outline.buffer(-0.05), *xy.T)][:count]


def draw_species(random: Random, xy: np.ndarray, shore: np.ndarray) -> np.ndarray:
    ragged_m = 9 * np.sin(xy[:, 0] / 17 + 1) * np.cos(xy[:, 1] / 23) + random.normal(0, 5, len(xy))
    to_patch_m = np.min([np.hypot(*(xy - (x, y)).T) - radius for x, y, radius in CONIFER_PATCHES], axis=0)
    to_shore_m = shapely.distance(shapely.points(xy), shapely.LineString(shore))
    habitat = np.select([to_shore_m + ragged_m < 30, to_patch_m + ragged_m < 0], [2, 1], 0)
    shares = np.array([species.shares for species in SPECIES]).T
    return (random.uniform(size=(len(xy), 1)) > shares.cumsum(axis=1)[habitat, :-1]).sum(axis=1)


def trait(name: str, species: np.ndarray) -> np.ndarray:
    return np.array([getattr(each, name) for each in SPECIES])[species]


def typical_height_m(species: np.ndarray, dbh_cm: np.ndarray) -> np.ndarray:
    tallest_m = trait("tallest_m", species)
    return 1.3 + tallest_m * (1 - np.exp(-1.25 * dbh_cm / tallest_m))


def first_census(random: Random, outline: shapely.Polygon, shore: np.ndarray) -> Stems:
    xy = draw_places(random, outline, N_STEMS)
    # Crews tag one 20 m strip after another.
    xy = xy[np.lexsort((xy[:, 0], xy[:, 1], xy[:, 0] // 20))]
    species = draw_species(random, xy, shore)
    in_canopy = random.uniform(size=N_STEMS) < 0.86 * trait("canopy_share", species)
    canopy_cm = 5 + trait("canopy_dbh_cm", species) * 0.92 * random.weibull(1.9, N_STEMS)
    dbh_cm = np.where(in_canopy, canopy_cm, SMALLEST_DBH_CM + 3.1 * random.weibull(0.95, N_STEMS))
    height_m = typical_height_m(species, dbh_cm) * random.lognormal(0, 0.09, N_STEMS)
    has_height = random.uniform(size=N_STEMS) < np.where(dbh_cm >= 10, 0.3, 0.03)
    is_alive = random.uniform(size=N_STEMS) > 0.04
    heights = np.where(has_height & is_alive, height_m, np.nan)
    return Stems(np.arange(1, N_STEMS + 1), species, np.round(dbh_cm, 1), heights, is_alive, xy)


def second_census(random: Random, first: Stems) -> Stems:
    """Growth, deaths (most among saplings, and in one windthrow) and recruits near their parents."""
    n_stems, years = len(first.tag), CENSUS_YEARS[1] - CENSUS_YEARS[0]
    in_windthrow = np.hypot(*(first.xy - (130, 170)).T) < 14
    risk = np.where(in_windthrow & (first.dbh_cm > 15), 0.8, years * np.where(first.dbh_cm < 5, 0.025, 0.008))
    is_alive = first.is_alive & (random.uniform(size=n_stems) > risk)
    growth_cm = years * (0.04 + 0.24 * (1 - np.exp(-first.dbh_cm / 16))) * random.gamma(3, 1 / 3, n_stems)
    dbh_cm = np.round(first.dbh_cm + growth_cm * is_alive, 1)
    taller = typical_height_m(first.species, dbh_cm) / typical_height_m(first.species, first.dbh_cm)
    grown = replace(
        first, dbh_cm=dbh_cm, height_m=np.where(is_alive, first.height_m * taller, np.nan), is_alive=is_alive
    )

    parents = first.where(random.uniform(size=n_stems) < np.where(in_windthrow, 0.4, 0.09))
    n_new = len(parents.tag)
    recruits = Stems(
        N_STEMS + 1 + np.arange(n_new),
        parents.species,
        np.round(SMALLEST_DBH_CM + random.exponential(0.3, n_new), 1),
        np.full(n_new, np.nan),
        np.full(n_new, True),
        np.round(parents.xy + random.normal(0, 3, (n_new, 2)), 1),
    )
    return grown + in_hectare(recruits)


def in_hectare(stems: Stems) -> Stems:
    is_within = (stems.xy >= HECTARE[:2]) & (stems.xy < HECTARE[2:])
    return stems.where(is_within[:, 0] & is_within[:, 1])


def write_stems(stems: Stems, path: Path) -> None:
    """With its .csvt and .prj beside it, the CSV file opens in QGIS as a layer of points."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["tag", "species", "dbh_cm", "height_m", "status", "x", "y"])
        for tag, species, dbh_cm, height_m, is_alive, xy in zip(*vars(stems).values(), strict=True):
            sizes = [f"{dbh_cm:.1f}", "" if np.isnan(height_m) else f"{height_m:.1f}"]
            place = [f"{metres:.1f}" for metres in xy + ORIGIN]
            writer.writerow([tag, SPECIES[species].name, *sizes, "alive" if is_alive else "dead", *place])
    path.with_suffix(".csvt").write_bytes(b"Integer,String,Real,Real,String,CoordX,CoordY\n")
    path.with_suffix(".prj").write_bytes(CRS.from_epsg(EPSG).to_wkt("WKT1_GDAL").encode() + b"\n")


def write_outline(outline: shapely.Polygon, name: str, path: Path) -> None:
    ring = np.round(shapely.get_coordinates(outline) + ORIGIN, 2).tolist()
    geometry = {"type": "Polygon", "coordinates": [ring]}
    layer = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}},
        "features": [{"type": "Feature", "properties": {"name": name}, "geometry": geometry}],
    }
    path.write_bytes(json.dumps(layer).encode() + b"\n")


def make_lakeside(folder: Path) -> None:
    random, shore = Random(SEED), shoreline()
    outline = shapely.Polygon([(0, 0), *shore])
    stems = first_census(random, outline, shore)
    before = in_hectare(stems)
    write_stems(stems, folder / "lakeside_stems.csv")
    write_outline(outline, "Lakeside plot (simulated)", folder / "lakeside_boundary.geojson")
    for year, census in zip(CENSUS_YEARS, (before, second_census(random, before)), strict=True):
        write_stems(census, folder / f"lakeside_hectare_{year}.csv")
    write_outline(shapely.box(*HECTARE), "Lakeside hectare (simulated)", folder / "lakeside_hectare_boundary.geojson")


if __name__ == "__main__":
    make_lakeside(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
