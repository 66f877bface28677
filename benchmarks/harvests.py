"""Score the equation sets on felled trees.

    python -m benchmarks.harvests REAL_DATA [--write] [--predictions FILE.csv]

A site is a study at one place, to 0.1 degree, with 8 or more trees of 5 cm and over. A set's score is the median, over
the sites of its home, of the error in a site's total above-ground mass. `--write` stores the scores that
`gistools equations` shows.
"""

import argparse
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

import gistools
from gistools.allometry.place.regions import CANADA, TROPICS, UNITED_STATES, regions
from gistools.core.equations.catalog import AUTO
from gistools.core.equations.rows import needs_height
from gistools.core.errors import GistoolsWarning

SCORES = Path(__file__).resolve().parents[1] / "sql" / "parameters" / "set_scores.csv"
HARVESTS = {"baad": "BAAD (Falster et al. 2015)", "chave2014": "Chave et al. 2014"}
# A set that is missing here has no felled trees from its home in the harvests.
HOMES = {
    "ung2008": (CANADA,),
    "lambert2005": (CANADA,),
    "jenkins2003": (UNITED_STATES,),
    "chojnacky2014": (UNITED_STATES,),
    "nsvb": (UNITED_STATES,),
    "chave2014": (TROPICS,),
    "forrester2017": ("Europe", "northern Europe"),
    "repola2009": ("northern Europe",),
    "marklund1988": ("northern Europe",),
    "ruizpeinado2012": ("Europe",),
    "ishihara2015": ("Japan",),
    "paul2016": ("Australia",),
}
_FEWEST_TREES, _SMALLEST_DBH_CM, _LOWEST_DBH_HEIGHT_M = 8, 5, 1.2
_KEPT = ["harvest", "study", "site", "lon", "lat", "species", "dbh_cm", "height_m", "aboveground_kg"]


@cache
def shared_database() -> duckdb.DuckDBPyConnection:
    """To load the functions takes longer than most queries here."""
    return gistools.connect()


def felled_trees(real_data: Path, harvest: str) -> pd.DataFrame:
    """The trees of the sites, with their `region`. `harvest` is baad or chave2014."""
    trees = pd.read_csv(real_data / "harvest" / f"{harvest}.csv", low_memory=False).dropna(subset=["lon", "lat"])
    trees = trees[(trees.dbh_cm >= _SMALLEST_DBH_CM) & (trees.aboveground_kg > 0) & (trees.suspect == 0)]
    if "dbh_height_m" in trees:
        trees = trees[~(trees.dbh_height_m < _LOWEST_DBH_HEIGHT_M)]
    site = trees.study + " " + trees.lat.round(1).astype(str) + " " + trees.lon.round(1).astype(str)
    trees = _on_whole_sites(trees.assign(harvest=harvest, site=site))[_KEPT].reset_index(drop=True)
    trees["species"] = trees.species.fillna("Unidentified")
    with shared_database().cursor() as db:
        db.register("felled", trees)
        found = db.sql("SELECT DISTINCT site, _gistools.place_at(lon, lat)['number'] FROM felled").fetchall()
    return trees.assign(region=trees.site.map({site: regions()[number - 1].name for site, number in found if number}))


def predict(trees: pd.DataFrame, equations: str = AUTO, *, heights: bool = True, **options: Any) -> pd.DataFrame:
    """`trees` with `predicted_kg`, above ground, and all that `attach_carbon` adds. Each site is a plot."""
    stems = trees[["site", "lon", "lat", "species", "dbh_cm", *["height_m"] * heights]].rename(columns={"site": "plot"})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GistoolsWarning)
        added = gistools.attach_carbon(
            stems, equations=equations, heights="measured" if heights else None, allow_unknown=True, **options
        )
    added = added.drop(columns=[name for name in added if name in trees or name == "plot"])
    return trees.join(added).assign(predicted_kg=added.woody_kg + added.foliage_kg)


def site_errors(predicted: pd.DataFrame) -> pd.DataFrame:
    """One row a site, with `error`: its predicted total over its weighed total, less 1."""
    covered = _on_whole_sites(predicted.dropna(subset="predicted_kg"))
    sums = covered.groupby(["site", "study", "region"], dropna=False)[["predicted_kg", "aboveground_kg"]].sum()
    return sums.assign(error=sums.predicted_kg / sums.aboveground_kg - 1).reset_index()


def median_error_pct(predicted: pd.DataFrame) -> float:
    return float(100 * site_errors(predicted).error.abs().median())


def _on_whole_sites(trees: pd.DataFrame) -> pd.DataFrame:
    return trees[trees.groupby("site").site.transform("size") >= _FEWEST_TREES]


def _predict_covered(trees: pd.DataFrame, name: str, *, heights: bool) -> pd.DataFrame:
    """As `predict`, but a tree that the set does not cover gets no mass."""
    mass = f"_gistools.tree_masses(species, dbh_cm, '{name}', {'height_m' if heights else 'NULL::DOUBLE'})"
    with shared_database().cursor() as db:
        db.register("felled", trees)
        return db.sql(
            f"SELECT * EXCLUDE (kg), kg.woody + kg.foliage AS predicted_kg FROM (SELECT *, {mass} AS kg FROM felled)"
        ).df()


def _scores(name: str, harvest: str, by_heights: dict[bool, pd.DataFrame]) -> dict[str, Any]:
    errors = {heights: site_errors(trees).error for heights, trees in by_heights.items()}
    medians = {heights: round(100 * each.abs().median(), 1) for heights, each in errors.items() if len(each)}
    return {
        "set": name,
        "n_sites": max(map(len, errors.values())),
        "error_pct": medians.get(False),
        "error_with_heights_pct": medians.get(True),
        "source": HARVESTS[harvest],
    }


def set_scores(
    trees: dict[str, pd.DataFrame], of_auto: dict[str, dict[bool, pd.DataFrame]]
) -> Iterator[dict[str, Any]]:
    for name, home in HOMES.items():
        harvest = "chave2014" if TROPICS in home else "baad"
        at_home = trees[harvest][trees[harvest].region.isin(home)]
        modes = [True] if needs_height(name) else [False, True]
        yield _scores(name, harvest, {mode: _predict_covered(at_home, name, heights=mode) for mode in modes})
    for harvest, by_heights in of_auto.items():
        yield _scores(AUTO, harvest, by_heights)


def _by_region(predictions: dict[str, pd.DataFrame]) -> pd.DataFrame:
    errors = pd.concat(site_errors(trees).assign(choice=choice) for choice, trees in predictions.items())
    errors = pd.concat([errors, errors.assign(region="all")])
    table = errors.pivot_table("error", "region", "choice", lambda error: 100 * error.abs().median(), sort=False)
    with_heights = errors[errors.choice == "with heights"].groupby("region").error
    return table.assign(its_bias=100 * with_heights.median(), sites=with_heights.size()).round(1)


def main() -> None:
    parser = argparse.ArgumentParser(description="Score the equation sets on felled trees.")
    parser.add_argument("real_data", type=Path)
    parser.add_argument("--write", action="store_true", help="Store the scores in sql/parameters.")
    parser.add_argument("--predictions", type=Path, help="A CSV file for each tree's mass under auto.")
    arguments = parser.parse_args()
    trees = {harvest: felled_trees(arguments.real_data, harvest) for harvest in HARVESTS}
    of_auto = {name: {mode: predict(own, heights=mode) for mode in (False, True)} for name, own in trees.items()}
    for harvest, by_heights in of_auto.items():
        canadian = predict(trees[harvest], "ung2008", heights=False)
        print(f"\n{HARVESTS[harvest]}: the median error of a site's total, in %")
        print(
            _by_region({"ung2008": canadian, "auto": by_heights[False], "with heights": by_heights[True]}).to_string()
        )
    scores = pd.DataFrame(set_scores(trees, of_auto))
    print(f"\n{scores.to_string(index=False)}")
    if arguments.write:
        scores.to_csv(SCORES, index=False, lineterminator="\n")
    if arguments.predictions:
        tables = [own.assign(with_heights=mode) for modes in of_auto.values() for mode, own in modes.items()]
        pd.concat(tables).to_csv(arguments.predictions, index=False)


if __name__ == "__main__":
    main()
