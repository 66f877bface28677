"""The kinds of target, each judged from the figures of one case."""

import math
from collections.abc import Mapping

from benchmarks.race import Figures, Verdict


def speedup(figures: Mapping[str, Figures], other: str, least: float) -> Verdict:
    ratio = figures[other].wall_s / figures["gistools"].wall_s
    return Verdict(f"{least:g} times as fast as {other}", f"{ratio:.1f} times", ratio >= least)


def slowdown(figures: Mapping[str, Figures], other: str, most: float) -> Verdict:
    ratio = figures["gistools"].wall_s / figures[other].wall_s
    return Verdict(f"At most {most:g} times the time of the {other}", f"{ratio:.2f} times", ratio <= most)


def linearity(figures: Mapping[str, Figures], sizes: Mapping[str, int]) -> Verdict:
    """The exponent between the two largest sizes, where the start-up counts least."""
    smaller, larger = list(sizes)[-2:]
    exponent = math.log(figures[larger].wall_s / figures[smaller].wall_s, sizes[larger] / sizes[smaller])
    return Verdict("Time grows linearly: an exponent of at most 1.1", f"{exponent:.2f}", exponent <= 1.1)


def memory_under(figures: Mapping[str, Figures], most_gb: float) -> Verdict:
    peak_gb = max(each.peak_mb for each in figures.values()) / 1e3
    return Verdict(f"Peak memory under {most_gb:g} GB", f"{peak_gb:.2f} GB", peak_gb < most_gb)


def time_under(figures: Mapping[str, Figures], most_s: float) -> Verdict:
    wall_s = figures["gistools"].wall_s
    return Verdict(f"Under {most_s:g} s", f"{wall_s:.2f} s", wall_s < most_s)
