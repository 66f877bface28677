"""Least squares for ln B = ln a + b ln D [+ c ln H], for one component or for several with their sum.

Written on NumPy because statsmodels takes longer to import than a whole harvest takes to fit.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]

# Residuals below this, on the log scale, are rounding: the masses lie on the curve.
_EXACT = 1e-9


@dataclass(frozen=True)
class LogFit:
    """All on the log scale. The arrays from `fitted` on have a value for each tree in the fit."""

    coefficients: Floats
    standard_errors: Floats
    see: float
    adj_r2: float
    fitted: Floats
    left_out: Floats  # the prediction of the fit without that tree
    left_out_see: Floats
    studentised: Floats


def design(dbh_cm: Floats, height_m: Floats | None = None) -> Floats:
    sizes = [dbh_cm] if height_m is None else [dbh_cm, height_m]
    return np.column_stack([np.ones(len(dbh_cm)), *map(np.log, sizes)])


def is_determined(x: Floats) -> bool:
    """Whether the coefficients are determined, and stay so when any one tree is left out."""
    return bool(np.linalg.matrix_rank(x, tol=1e-8) == x.shape[1] and _leverage(x).max() < 1 - 1e-8)


def fit_separately(x: Floats, ln_mass: Floats) -> LogFit:
    solver = np.linalg.pinv(x)
    coefficients = solver @ ln_mass
    left_out = ln_mass - (ln_mass - x @ coefficients) / (1 - _leverage(x))
    see = _see(x, ln_mass - x @ coefficients)
    return _described(x, ln_mass, coefficients, see * np.linalg.norm(solver, axis=1), left_out)


def fit_additively(x: Floats, ln_masses: Floats) -> list[LogFit]:
    """Fit each column of `ln_masses` and the log of their sum at once, the sum being predicted by the parts.

    Each equation is weighted by its scatter when fitted alone. The standard errors allow for the correlation of a
    tree's residuals. A tree is left out by one Gauss-Newton step, as the system is all but linear.
    """
    from scipy.optimize import least_squares
    from scipy.special import logsumexp, softmax

    (n_trees, n_terms), n_parts = x.shape, ln_masses.shape[1]
    observed = np.column_stack([ln_masses, logsumexp(ln_masses, axis=1)])
    alone = np.linalg.pinv(x) @ observed
    weights = 1 / np.maximum((observed - x @ alone).std(axis=0), _EXACT**0.5)

    def residuals(flat: Floats) -> Floats:
        parts = x @ flat.reshape(n_parts, n_terms).T
        return (observed - np.column_stack([parts, logsumexp(parts, axis=1)])) * weights

    def slopes(flat: Floats) -> Floats:
        """Of each tree's weighted predictions on each coefficient."""
        shares = softmax(x @ flat.reshape(n_parts, n_terms).T, axis=1)
        on_parts = np.concatenate([np.tile(np.eye(n_parts), (n_trees, 1, 1)), shares[:, None, :]], axis=1)
        return np.einsum("e,nep,nt->nept", weights, on_parts, x).reshape(n_trees, n_parts + 1, -1)

    flat = least_squares(
        lambda flat: residuals(flat).ravel(),
        alone[:, :n_parts].T.ravel(),
        jac=lambda flat: -slopes(flat).reshape(-1, flat.size),
        method="lm",
        xtol=1e-12,
        ftol=1e-12,
    ).x
    jacobian, errors = slopes(flat), residuals(flat)
    own_information = np.einsum("nei,nej->nij", jacobian, jacobian)
    information = own_information.sum(axis=0)
    bread = np.linalg.inv(information)
    meat = np.einsum("nei,ef,nfj->ij", jacobian, errors.T @ errors / (n_trees - n_terms), jacobian, optimize=True)
    standard_errors = np.sqrt(np.abs(np.diag(bread @ meat @ bread))).reshape(n_parts, n_terms)
    steps = np.linalg.solve(information - own_information, np.einsum("nei,ne->ni", jacobian, errors)[..., None])
    left_out = np.einsum("npt,nt->pn", (flat - steps[..., 0]).reshape(n_trees, n_parts, n_terms), x)
    return [
        _described(x, ln_masses[:, part], coefficients, standard_errors[part], left_out[part])
        for part, coefficients in enumerate(flat.reshape(n_parts, n_terms))
    ]


def _leverage(x: Floats) -> Floats:
    return np.square(np.linalg.qr(x)[0]).sum(axis=1)


def _see(x: Floats, residuals: Floats) -> float:
    return float(np.sqrt(residuals @ residuals / (x.shape[0] - x.shape[1])))


def _described(x: Floats, ln_mass: Floats, coefficients: Floats, standard_errors: Floats, left_out: Floats) -> LogFit:
    fitted = x @ coefficients
    residuals, slack = ln_mass - fitted, 1 - _leverage(x)
    see, variance = _see(x, residuals), ln_mass.var(ddof=1)
    left_out_squares = np.maximum(residuals @ residuals - residuals**2 / slack, 0)
    left_out_see = np.sqrt(left_out_squares / (x.shape[0] - x.shape[1] - 1))
    return LogFit(
        coefficients=coefficients,
        standard_errors=standard_errors,
        see=see,
        adj_r2=float(1 - see**2 / variance) if variance > _EXACT**2 else np.nan,
        fitted=fitted,
        left_out=left_out,
        left_out_see=left_out_see,
        studentised=residuals / (np.maximum(left_out_see, _EXACT) * np.sqrt(slack)),
    )
