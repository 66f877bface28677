"""NSVB's carbon of the simulated stems, in NumPy from the published coefficients and without the product's SQL.

The trees are alive, sound and unbroken, so each has the weight of the total's equation.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.stands import FIA_CODES
from gistools.core.resources import shipped_folder

_KG_PER_LB = 0.45359237


def nsvb_totals(stems: Path) -> tuple[int, float]:
    """The count, and the kg of woody carbon by the national equations."""
    parameters = shipped_folder("sql") / "parameters"
    equations = pd.read_csv(parameters / "nsvb_coefficients.csv").query("quantity == 'total' and ecodivision.isna()")
    fractions = pd.read_csv(parameters / "nsvb_live_carbon.csv", index_col="spcd").carbon_fraction
    species = pd.read_csv(parameters / "fia_species.csv", index_col="spcd")
    trees = pd.read_parquet(stems, columns=["species", "dbh_cm", "height_m"], read_dictionary=["species"])
    carbon_kg = 0.0
    for name, its in trees.groupby("species", observed=True):
        code = FIA_CODES[str(name)]
        own = equations[equations.spcd == code]
        [equation] = (
            own if len(own) else equations[equations.jenkins_group == species.jenkins_group[code]]
        ).itertuples()
        total_lb = _total_lb(equation, its.dbh_cm / 2.54, its.height_m / 0.3048, species.wood_sg[code])
        carbon_kg += total_lb.sum() * _KG_PER_LB * fractions[code]
    return len(trees), carbon_kg


def _total_lb(of: Any, dbh_in: Any, height_ft: Any, wood_sg: float) -> Any:
    plain = of.a * dbh_in**of.b * height_ft**of.c
    if of.form == 2:
        return np.where(dbh_in < of.q, plain, of.a * of.q ** (of.b - of.p) * dbh_in**of.p * height_ft**of.c)
    if of.form == 3:
        return of.a * dbh_in ** (of.p * (1 - np.exp(-of.b * dbh_in)) ** of.q) * height_ft**of.c
    if of.form == 4:
        return plain * np.exp(-of.p * dbh_in)
    return plain * wood_sg if of.form == 5 else plain
