"""The plots that the model can use, and whether they can speak for the area."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from gistools.core.errors import AssumptionWarning, InputError
from gistools.core.workspace import Workspace
from gistools.plots.crs import crs_name, transform
from gistools.upscaling.carbon_map import CarbonMap
from gistools.upscaling.coverage import footprint_means
from gistools.upscaling.field_plots import LEAST_SHARE, FieldPlots
from gistools.upscaling.model import plots_needed, refuse_redundant
from gistools.upscaling.rasters import Predictor

# With fewer, the estimator's standard error is known to run low.
_ENOUGH_PLOTS = 20
# Plots are clustered if the area lies so many times farther from them than it would from random ones.
_CLUSTERED = 1.5
_RANDOM_DRAWS = 20
_PROBES = 500


@dataclass
class Sample:
    """Each array has an item for each plot that is used."""

    kind: str
    plots: np.ndarray
    footprints: Any
    predictors: np.ndarray
    observed: np.ndarray
    data_shares: np.ndarray

    @property
    def centres(self) -> Any:
        return shapely.centroid(self.footprints)

    @property
    def n_whole_plots(self) -> int:
        return len(set(self.plots))

    def groups(self) -> np.ndarray:
        """What cross-validation leaves out together: whole plots, or the quarters of a single stem map."""
        if self.n_whole_plots > 1:
            return np.unique(self.plots, return_inverse=True)[1]
        xy = shapely.get_coordinates(self.centres)
        return (xy > xy.mean(axis=0)) @ np.array([1, 2])


def take_sample(
    workspace: Workspace, field: FieldPlots, footprints: Any, crs: str, predictors: Sequence[Predictor]
) -> Sample:
    """Reads the rasters at the plots, and gives those without data their reason in `field`."""
    means, shares = zip(*(footprint_means(predictor, footprints, crs) for predictor in predictors), strict=True)
    for predictor, share in zip(predictors, shares, strict=True):
        if not share[field.is_used].any():
            raise _misses_the_plots(predictor, footprints[field.is_used], crs)
    data_shares = np.array(shares).min(axis=0)
    if (data_shares < LEAST_SHARE).all() and all(share.max() >= LEAST_SHARE for share in shares):
        raise InputError(
            "No plot has data in all of the rasters. Each --predictor must cover the whole forest. If the files are "
            "tiles of one raster, join them first, with gdalbuildvrt or QGIS's Build Virtual Raster."
        )
    field.leave_out(data_shares < LEAST_SHARE, "the rasters cover under half of it")
    used = field.is_used
    for reason in dict.fromkeys(field.reasons[~used]):
        workspace.warn(f"The model leaves out {field.named(field.reasons == reason)}: {reason}.")
    if (is_partial := used & (data_shares < 1)).any():
        workspace.warn(
            f"The rasters have no data on a part of {field.named(is_partial)}: up to "
            f"{100 * (1 - data_shares[is_partial].min()):.2g}% of it. The mean of the rest is used."
        )
    if used.sum() < (needed := plots_needed(len(predictors))):
        fewer = ", give fewer --predictor rasters" * (len(predictors) > 1)
        raise InputError(
            f"The model needs at least {needed} plots, and {used.sum()} can be used. Measure more plots{fewer}, or "
            "divide a stem map with a smaller --subplot-size in gistools stems and give --fit-on subplots."
        )
    at_plots, observed = np.column_stack(means)[used], field.values[used]
    refuse_redundant(at_plots, [predictor.name for predictor in predictors])
    if not np.ptp(observed):
        raise InputError(f"Every {field.kind} has {observed[0]:g} t/ha, so there is nothing to map. Check --value.")
    return Sample(field.kind, field.plots[used], footprints[used], at_plots, observed, data_shares[used])


def _misses_the_plots(predictor: Predictor, footprints: Any, crs: str) -> InputError:
    middle = footprints[0].centroid
    x, y = transform(crs, predictor.crs, middle.x, middle.y)
    left, bottom, right, top = predictor.dataset.bounds
    return InputError(
        f"{predictor.name} has no data at any plot. In {crs_name(predictor.crs)} it spans x {left:.8g} to {right:.8g} "
        f"and y {bottom:.8g} to {top:.8g}, and the first plot is at {x:.8g}, {y:.8g}. Give a --predictor that covers "
        "the plots, or check the plots' CRS and --raster-crs."
    )


def warn_of_design(workspace: Workspace, sample: Sample, carbon_map: CarbonMap, boundary: Any) -> None:
    n, n_whole = len(sample.observed), sample.n_whole_plots
    if n_whole < _ENOUGH_PLOTS:
        workspace.warn(
            f"{n_whole} {'plot is' if n_whole == 1 else 'plots are'} too few to represent the area: with under "
            f"{_ENOUGH_PLOTS}, the standard errors tend to be too small.",
            AssumptionWarning,
        )
    if n > n_whole:
        workspace.warn(
            f"The {n:,} subplots are clustered in {n_whole:,} {'plot' if n_whole == 1 else 'plots'}, but the standard "
            "errors count them as independent. The true errors are probably larger.",
            AssumptionWarning,
        )
    # A few large cells say too little about the area's shape.
    if carbon_map.has_value.sum() > n and (remoteness := _remoteness(sample, carbon_map)) > _CLUSTERED:
        workspace.warn(
            f"The {sample.kind}s are too clustered to represent the area: it lies {remoteness:.1f} times as far from "
            "them as from random ones. Add plots elsewhere, or give a smaller --boundary.",
            AssumptionWarning,
        )
    if boundary is not None and (n_outside := int((~shapely.intersects(boundary, sample.centres)).sum())):
        workspace.warn(
            f"{n_outside:,} of the {n:,} {sample.kind}s lie outside the boundary. They count in the model and in the "
            "plain mean, so the total assumes that the forest is alike on both sides.",
            AssumptionWarning,
        )


def _remoteness(sample: Sample, carbon_map: CarbonMap) -> float:
    """The mean distance from the area to its nearest plot, over that to as many random plots."""
    random, grid = np.random.RandomState(0), carbon_map.grid
    mapped = np.flatnonzero(carbon_map.has_value)

    def draw(n: int) -> np.ndarray:
        rows, columns = np.divmod(mapped[random.randint(len(mapped), size=n)], grid.width)
        x, y = grid.transform @ (columns + random.uniform(size=n), rows + random.uniform(size=n))
        return x + 1j * y

    def distance(plots: np.ndarray) -> float:
        return float(np.abs(probes[:, None] - plots).min(axis=1).mean())

    probes, centres = draw(_PROBES), shapely.get_coordinates(sample.centres) @ np.array([1, 1j])
    # More would cost time and memory, and tell no more.
    centres = random.permutation(centres)[:_PROBES]
    return distance(centres) / float(np.mean([distance(draw(len(centres))) for _ in range(_RANDOM_DRAWS)]))
