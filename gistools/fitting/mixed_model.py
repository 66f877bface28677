"""Preparation methods compared in a mixed model: Jones (2016), equation 2 and Tables 3 to 6."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from gistools.fitting.regression import Floats

# Fractions differ in their third decimal; the optimiser is surer in percent.
_PERCENT = 100.0


@dataclass(frozen=True)
class MethodModel:
    """Fixed effects: a mean for each cell under the first method, then each other method's difference from it."""

    cells: list[tuple[str, str]]  # species, tissue
    methods: list[str]
    effects: Floats
    covariance: Floats
    variances: dict[str, float]  # of tree and core where they were estimated, and residual
    fixed_variance: float
    n: int
    degrees_of_freedom: int

    def estimate(self, weights: Floats) -> tuple[float, float]:
        return float(weights @ self.effects), abs(float(weights @ self.covariance @ weights)) ** 0.5

    def weights(self, method: str, species: str | None = None) -> Floats:
        """For the method's effect; with a species, for the mean of that species' tissues under the method."""
        in_species = np.array([name == species for name, _ in self.cells], dtype=float)
        return np.r_[in_species / max(in_species.sum(), 1), [name == method for name in self.methods[1:]]]

    def comparisons(self) -> Iterator[dict[str, Any]]:
        from scipy.stats import studentized_range

        for against, method in combinations(self.methods, 2):
            difference, se = self.estimate(self.weights(method) - self.weights(against))
            spread = np.sqrt(2) * abs(difference) / se if se > 1e-12 else np.nan
            yield {
                "method": method,
                "against": against,
                "difference": difference,
                "se": se,
                "p_value": float(studentized_range.sf(spread, len(self.methods), self.degrees_of_freedom)),
                "n": self.n,
                "random_effects": ", ".join(name for name in self.variances if name != "residual") or "none",
            }

    def r2(self) -> tuple[float, float]:
        """Marginal and conditional, after Nakagawa and Schielzeth (2013)."""
        total = self.fixed_variance + sum(self.variances.values())
        return (self.fixed_variance / total, 1 - self.variances["residual"] / total) if total else (1.0, 1.0)


def fit_methods(samples: pd.DataFrame, method_order: list[str]) -> MethodModel | None:
    """`samples` has `species tissue tree core method carbon_fraction`. None where no methods can be told apart."""
    paired = samples[samples.groupby(["species", "tissue"]).method.transform("nunique") > 1]
    samples = samples[samples.method.isin(paired.method)]
    methods = [method for method in method_order if (samples.method == method).any()]
    if len(methods) < 2:
        return None
    by_cell = samples.groupby(["species", "tissue"])
    x = np.column_stack([_indicators(by_cell.ngroup()), *(samples.method == method for method in methods[1:])])
    if np.linalg.matrix_rank(x) < x.shape[1] or len(samples) <= x.shape[1]:
        return None
    levels, degrees_of_freedom = _random_levels(samples, x)
    y = samples.carbon_fraction.to_numpy() * _PERCENT
    effects, covariance, variances = _reml(y, x, levels) or _least_squares(y, x)
    return MethodModel(
        cells=list(by_cell.size().index),
        methods=methods,
        effects=effects / _PERCENT,
        covariance=covariance / _PERCENT**2,
        variances={name: float(variance) / _PERCENT**2 for name, variance in variances.items()},
        fixed_variance=float(np.var(x @ effects / _PERCENT, ddof=1)),
        n=len(samples),
        degrees_of_freedom=degrees_of_freedom,
    )


def _indicators(codes: pd.Series) -> Floats:
    return pd.get_dummies(codes).to_numpy(dtype=float)


def _random_levels(samples: pd.DataFrame, x: Floats) -> tuple[dict[str, pd.Series], int]:
    """The levels that the sheet can estimate, and the degrees of freedom left within the innermost.

    A level must add something to those above it, and leave something for the residual.
    """
    levels, rank = {}, x.shape[1]
    for level, keys in (("tree", ["species", "tree"]), ("core", ["species", "tree", "core"])):
        codes = samples.groupby(keys, dropna=False).ngroup()
        rank_with = int(np.linalg.matrix_rank(np.column_stack([x, _indicators(codes)])))
        if rank < rank_with < len(samples):
            levels[level], rank = codes, rank_with
    return levels, len(samples) - rank


def _reml(y: Floats, x: Floats, levels: dict[str, pd.Series]) -> tuple[Floats, Floats, dict[str, float]] | None:
    if not levels or _least_squares(y, x)[2]["residual"] < 1e-14:
        return None
    from statsmodels.regression.mixed_linear_model import MixedLM, VCSpec

    groups = next(iter(levels.values())).to_numpy()
    matrices = [[_indicators(codes[groups == group]) for group in np.unique(groups)] for codes in levels.values()]
    names = [[[str(i) for i in range(matrix.shape[1])] for matrix in level] for level in matrices]
    model = MixedLM(y, x, groups, exog_vc=VCSpec(list(levels), names, matrices))
    # statsmodels warns of every variance near zero, which is an ordinary outcome here.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            fit = model.fit(reml=True, method=["bfgs", "powell"])
        except np.linalg.LinAlgError:
            return None
    variances = dict(zip(levels, fit.vcomp, strict=True))
    # Given the variances, as nlme has it: statsmodels' own covariance fails where one of them is zero.
    scatter = fit.scale * np.eye(len(y))
    for level, codes in levels.items():
        scatter += variances[level] * np.equal.outer(codes.to_numpy(), codes.to_numpy())
    return fit.fe_params, np.linalg.inv(x.T @ np.linalg.solve(scatter, x)), variances | {"residual": fit.scale}


def _least_squares(y: Floats, x: Floats) -> tuple[Floats, Floats, dict[str, float]]:
    effects = np.linalg.lstsq(x, y, rcond=None)[0]
    variance = float(np.square(y - x @ effects).sum() / (len(y) - x.shape[1]))
    return effects, variance * np.linalg.inv(x.T @ x), {"residual": variance}
