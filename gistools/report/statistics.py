"""Statistics over any number of rows, which stay in DuckDB or stream through in batches."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, stdtr, stdtrit

from gistools.report.content import Row, Unavailable
from gistools.report.source import Source
from gistools.report.wording import counted

INTERCEPT = "intercept"
_FEWEST_PAIRS = 3
_FEWEST_SPARE_ROWS = 3
# A spread this much smaller than the values is rounding.
_ROUNDING = 1e-9
_BATCH_ROWS = 65_536


def distribution(source: Source, relation: str, value: str) -> Row:
    [row] = source.records(
        f"""SELECT count({value}) AS n, avg({value}) AS mean, stddev_samp({value}) AS sd, min({value}) AS min,
            max({value}) AS max, quantile_cont({value}, [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95]) AS quantiles
        FROM {relation}"""
    )
    q05, q10, q25, median, q75, q90, q95 = row.pop("quantiles")
    return row | {"median": median, "q05": q05, "q10": q10, "q90": q90, "q95": q95, "iqr": q75 - q25}


def paired_log_test(source: Source, relation: str, first: str, second: str, unit: str) -> Row:
    """The paired t-test of log10 values, over the rows where both are above zero."""
    [(n, mean, sd)] = source.workspace.rows(
        f"""SELECT count(*), avg(_log_ratio), stddev_samp(_log_ratio)
        FROM (SELECT log10({first} / {second}) AS _log_ratio FROM {relation} WHERE {first} > 0 AND {second} > 0)"""
    )
    if n < _FEWEST_PAIRS:
        raise Unavailable(f"a test needs {_FEWEST_PAIRS} {unit}s with carbon, and the result has {n}")
    if sd < _ROUNDING:
        raise Unavailable(f"the two estimates have the same ratio in every {unit}, so there is nothing to test")
    t = mean / sd * math.sqrt(n)
    tested = {"mean_log10_ratio": mean, "mean_ratio_pct": 100 * (10**mean - 1)}
    return {"n": n, **tested, "t": t, "df": n - 1, "p": _two_sided_p(t, n - 1)}


def p_at_effective_size(test: Row, n_effective: float) -> float:
    """The p of a t-test, had it only so many independent pairs."""
    return _two_sided_p(test["t"] * math.sqrt(n_effective / test["n"]), max(n_effective - 1, 1))


def _two_sided_p(t: float, degrees: float) -> float:
    return 2 * float(stdtr(degrees, -abs(t)))


@dataclass(frozen=True)
class Fit:
    model: Row
    terms: list[Row]


class LeastSquares:
    """Several responses on the same terms. Only the triangle of a running QR decomposition is held in memory."""

    def __init__(
        self, source: Source, relation: str, terms: Mapping[str, str], responses: Sequence[str], unit: str
    ) -> None:
        """`terms` maps names to SQL. A row with a NULL is left out."""
        self._unit, names = unit, [INTERCEPT, *terms, *responses]
        values = ["1", *terms.values(), *responses]
        query = f"SELECT {', '.join(f'({sql})::DOUBLE AS _{n}' for n, sql in enumerate(values))} FROM {relation}"
        self.n, triangle = 0, np.zeros((1, len(values)))
        complete = f"FROM ({query}) WHERE COLUMNS(*) IS NOT NULL"
        for batch in source.workspace.db.execute(complete).to_arrow_reader(_BATCH_ROWS):
            rows = np.column_stack([column.to_numpy() for column in batch.columns])
            self.n += len(rows)
            triangle = np.asarray(np.linalg.qr(np.vstack([triangle, rows]), mode="r"))
        self._columns = dict(zip(names, triangle.T, strict=True))
        self.terms = [INTERCEPT]
        for name in terms if self.n else ():
            column = self._columns[name]
            if np.linalg.norm(self._solve(self.terms, column)[1]) > 1e-7 * np.linalg.norm(column):
                self.terms.append(name)
        self.dropped = [name for name in terms if name not in self.terms]

    def _solve(self, terms: Sequence[str], response: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The coefficients, the residual, and the coefficients' covariances for a residual variance of one."""
        design = np.column_stack([self._columns[name] for name in terms])
        lengths = np.linalg.norm(design, axis=0)
        inverse = np.linalg.pinv(design / lengths) / lengths[:, np.newaxis]
        coefficients = inverse @ response
        return coefficients, response - design @ coefficients, inverse @ inverse.T

    def curve(self, response: str, terms: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray] | None:
        """The fitted mean at these values of the terms, and the half-width of its 95% confidence band."""
        degrees = self.n - len(self.terms)
        if degrees < _FEWEST_SPARE_ROWS or len(self.terms) < 2:
            return None
        coefficients, residual, covariances = self._solve(self.terms, self._columns[response])
        design = np.column_stack(np.broadcast_arrays(1.0, *(terms[name] for name in self.terms[1:])))
        variances = np.maximum((design @ covariances * design).sum(axis=1), 0) * (residual @ residual) / degrees
        return design @ coefficients, stdtrit(degrees, 0.975) * np.sqrt(variances)

    def fit(self, response: str) -> Fit:
        degrees, n_slopes = self.n - len(self.terms), len(self.terms) - 1
        if degrees < _FEWEST_SPARE_ROWS:
            raise Unavailable(f"too few {self._unit}s: the result has {counted(self.n, 'usable one')}")
        observed = self._columns[response]
        total = float(np.sum(self._solve([INTERCEPT], observed)[1] ** 2))
        if not n_slopes or total <= _ROUNDING**2 * (self.n + observed @ observed):
            raise Unavailable(f"the difference or its predictors are the same in every {self._unit}")
        coefficients, residual, covariances = self._solve(self.terms, observed)
        unexplained = float(residual @ residual)
        if unexplained <= _ROUNDING**2 * total:
            raise Unavailable("the terms explain the difference exactly, as they do when all trees have one fraction")
        f = (total - unexplained) / n_slopes / (unexplained / degrees)
        model = {
            "n": self.n,
            "r2": 1 - unexplained / total,
            "adj_r2": 1 - unexplained / degrees / (total / (self.n - 1)),
            "residual_sd": math.sqrt(unexplained / degrees),
            "f": f,
            "df": degrees,
            "p": float(fdtrc(n_slopes, degrees, max(f, 0))),
        }
        terms = []
        for name, estimate, variance in zip(self.terms, coefficients.tolist(), np.diag(covariances), strict=True):
            se = math.sqrt(variance * unexplained / degrees)
            t = estimate / se
            tested = {"t": t, "p": _two_sided_p(t, degrees), "partial_r2": t * t / (t * t + degrees)}
            terms.append({"term": name, "estimate": estimate, "se": se, **tested})
        return Fit(model, terms)
