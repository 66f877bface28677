"""Calibrate the error that a whole site shares, and test the intervals on studies that had no part in it.

    python -m benchmarks.intervals REAL_DATA

The sites are those of `benchmarks.harvests`, under `auto`, with their heights and without. Each study is left out in
turn, and its sites get intervals with the term that is likeliest for the other studies of its zone.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import gistools
from benchmarks.harvests import HARVESTS, felled_trees, shared_database
from gistools.allometry.place.regions import TROPICS

_CANDIDATES = np.arange(0, 0.5, 0.005)
_Z = 1.959964


def _predict(trees: pd.DataFrame, *, heights: bool) -> pd.DataFrame:
    """`trees` with `predicted_kg`, above ground, and the terms of each tree's error. Each site is a plot."""
    stems = trees[["site", "species", "dbh_cm", *["height_m"] * heights]].rename(columns={"site": "plot"})
    plots = trees.groupby("site")[["lon", "lat"]].first().rename_axis("plot").reset_index()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gistools.GistoolsWarning)
        found = gistools.stem_carbon(stems, plots=plots, equations="auto", uncertainty=True, allow_unknown=True).trees
    found = pd.DataFrame(found.set_index(found.input_row - 1)).drop(columns="geometry", errors="ignore")
    known = trees[["site", "study", "region", "aboveground_kg"]]
    return found.join(known).assign(predicted_kg=found.woody_kg + found.foliage_kg)


def site_table(predicted: pd.DataFrame) -> pd.DataFrame:
    """One row a site: the log of its predicted over its weighed total, and its SD with and without the site's term."""
    predicted = predicted.dropna(subset="predicted_kg")
    residuals = np.log(predicted.predicted_kg / predicted.aboveground_kg)
    residuals -= residuals.groupby([predicted.site, predicted.equation]).transform("mean")
    sites = (
        predicted.assign(square=residuals**2)
        .groupby("site")
        .agg(
            n_trees=("square", "size"),
            squares=("square", "sum"),
            study=("study", "first"),
            region=("region", "first"),
            predicted_kg=("predicted_kg", "sum"),
            weighed_kg=("aboveground_kg", "sum"),
        )
    )
    with shared_database().cursor() as db:
        for name, trees in {"sd": predicted, "other_sd": predicted.assign(whole_site_sd=0.0)}.items():
            db.register("felled", trees)
            errors = db.sql("FROM carbon_uncertainty('felled', per := site)").df().set_index("unit")
            sites[name] = errors.woody_se_kg / errors.woody_kg
    zone = np.where(sites.region == TROPICS, "tropical", "temperate")
    return sites.assign(zone=zone, log_error=np.log(sites.predicted_kg / sites.weighed_kg)).reset_index()


def likeliest_term(sites: pd.DataFrame) -> float:
    """By maximum likelihood. The errors are taken about zero, since a user cannot correct a bias."""
    variance = sites.other_sd.to_numpy() ** 2 + _CANDIDATES[:, None] ** 2
    return float(_CANDIDATES[(np.log(variance) + sites.log_error.to_numpy() ** 2 / variance).sum(axis=1).argmin()])


def with_left_out_sd(sites: pd.DataFrame) -> pd.DataFrame:
    terms = {
        (zone, study): likeliest_term(sites[(sites.zone == zone) & (sites.study != study)])
        for zone, study in set(zip(sites.zone, sites.study, strict=True))
    }
    own = [terms[key] for key in zip(sites.zone, sites.study, strict=True)]
    return sites.assign(left_out_sd=np.hypot(sites.other_sd, own))


def coverage(sites: pd.DataFrame, sd: str) -> pd.Series:
    """The percent of the sites inside their 95% interval, and its median half-width in percent of the estimate."""
    return pd.Series(
        {
            "inside_pct": 100 * (sites.log_error.abs() <= _Z * sites[sd]).mean(),
            "half_width_pct": 100 * np.sinh(_Z * sites[sd]).median(),
        }
    )


def calibrated_sites(real_data: Path) -> pd.DataFrame:
    trees = pd.concat([felled_trees(real_data, harvest) for harvest in HARVESTS], ignore_index=True)
    trees["site"] = trees.harvest + " " + trees.site
    tables = [site_table(_predict(trees, heights=heights)).assign(heights=heights) for heights in (False, True)]
    return with_left_out_sd(pd.concat(tables, ignore_index=True))


def main() -> None:
    parser = argparse.ArgumentParser(description="Calibrate and test the intervals on felled trees.")
    parser.add_argument("real_data", type=Path)
    for zone, sites in calibrated_sites(parser.parse_args().real_data).groupby("zone"):
        print(f"\n{zone}: {sites.site.nunique()} sites of {sites.study.nunique()} studies")
        print(
            f"The SD of a tree about its site and equation is {np.sqrt(sites.squares.sum() / sites.n_trees.sum()):.3f}"
        )
        print(f"The SD of a site's log error is {np.sqrt((sites.log_error**2).mean()):.3f}", end="; ")
        print(f"the likeliest term for the whole site is {likeliest_term(sites):.3f}")
        rows = {
            (label, "with heights" if heights else "from diameters"): coverage(own, sd)
            for label, sd in (("study left out", "left_out_sd"), ("as shipped", "sd"), ("without the term", "other_sd"))
            for heights, own in sites.groupby("heights")
        }
        print(pd.DataFrame(rows).T.round(1).to_string())


if __name__ == "__main__":
    main()
