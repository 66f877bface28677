"""The kinds of chart: points and lines on shared scales, bars, and intervals."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from matplotlib.transforms import ScaledTranslation

from gistools.core.units import METRIC, Units
from gistools.report.content import Panel, Row
from gistools.report.drawing import GREY, INK
from gistools.report.wording import plain, rough
from gistools.writers.styles.themes import BLUE_TO_RED, GREENS

GREEN, RED, BLUE, PALE = GREENS[-2], BLUE_TO_RED[-2], BLUE_TO_RED[1], "#aab3ae"
# Okabe and Ito's.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
_OTHERS = "Others"


@dataclass(frozen=True)
class Series:
    label: str
    x: np.ndarray
    y: np.ndarray
    colour: str = GREEN
    line: str = ""  # Matplotlib's line style; points where it is empty
    band: tuple[np.ndarray, np.ndarray] | None = None  # a line's lower and upper limits

    def scaled(self, x_factor: float, y_factor: float) -> "Series":
        band = self.band and (self.band[0] * y_factor, self.band[1] * y_factor)
        return replace(self, x=self.x * x_factor, y=self.y * y_factor, band=band)


def points(rows: Sequence[Row], x: str, y: str, label: str = "", colour: str = GREEN, line: str = "") -> Series:
    pairs = np.array([(row[x], row[y]) for row in rows], dtype=float).reshape(-1, 2)
    xs, ys = pairs[np.isfinite(pairs).all(axis=1)].T
    return Series(label, xs, ys, colour, line)


def colours_of(names: Iterable[str]) -> dict[str, str]:
    """A colour for each of the commonest names."""
    commonest = sorted(Counter(names).items(), key=lambda item: (-item[1], item[0]))
    return {name: colour for (name, _), colour in zip(commonest, COLOURS, strict=False)}


def points_by(rows: Sequence[Row], x: str, y: str, key: str, colours: Mapping[str, str]) -> list[Series]:
    others = points([row for row in rows if row[key] not in colours], x, y, _OTHERS, PALE)
    return [others, *(points([r for r in rows if r[key] == name], x, y, name, c) for name, c in colours.items())]


def scatter(
    panels: Mapping[str, Sequence[Series]],
    x_label: str,
    y_label: str,
    *,
    log: str = "",
    levels: Sequence[float] = (),
    is_one_to_one: bool = False,
    units: Units = METRIC,
) -> list[Panel]:
    """A panel for each title, all on the same scales. `log` names axes; `levels` are horizontal lines.

    With `units`, each axis is converted from the metric unit that its label names.
    """
    factors = units.factor(x_label), units.factor(y_label)
    x_label, y_label, levels = units.label(x_label), units.label(y_label), [level * factors[1] for level in levels]
    shown = {title: kept for title, all_ in panels.items() if (kept := [s.scaled(*factors) for s in all_ if len(s.x)])}
    if not shown:
        return []
    xs, ys = (np.concatenate([getattr(s, axis) for series in shown.values() for s in series]) for axis in "xy")
    if is_one_to_one:
        xs = ys = np.concatenate([xs, ys])
    x_limits, y_limits = _limits(xs, is_log="x" in log), _limits(np.append(ys, levels), is_log="y" in log)

    def draw(series: Sequence[Series], axes: Axes) -> None:
        is_dense = sum(len(each.x) for each in series if not each.line) > 300
        dots: dict[str, Any] = {"ls": "", "marker": "o", "mew": 0, "ms": 2.8 if is_dense else 4.5}
        dots |= {"alpha": 0.55 if is_dense else 0.8, "rasterized": is_dense}
        named = {}
        for each in series:
            [mark] = axes.plot(
                each.x, each.y, color=each.colour, **({"ls": each.line, "zorder": 3} if each.line else dots)
            )
            if each.band:
                axes.fill_between(each.x, *each.band, color=each.colour, alpha=0.22, lw=0, zorder=2)
            if each.label:
                named[each.label] = mark
        for level in levels:
            axes.axhline(level, color=GREY, lw=0.8, ls="--" if level else "-", zorder=1)
        if is_one_to_one:
            axes.plot(x_limits, x_limits, color=INK, lw=0.8)
        axes.set(xscale="log" if "x" in log else "linear", yscale="log" if "y" in log else "linear")
        axes.set(xlim=x_limits, ylim=y_limits, xlabel=x_label, ylabel=y_label)
        axes.grid()
        number_ticks(axes.xaxis)
        number_ticks(axes.yaxis)
        _legend(axes, named, markerscale=2 if is_dense else 1.2)

    def described(series: Sequence[Series]) -> str:
        spans = (
            f"{s.label or 'Values'} from {rough(s.y.min())} to {rough(s.y.max())}"
            for s in series
            if s.label or not s.line
        )
        return f"{y_label} against {x_label}. {'; '.join(spans)}."

    n_labels = max(len({each.label for each in series} - {""}) for series in shown.values())
    size_in = (4.2, 3.0 + 0.17 * math.ceil(n_labels / 2))
    return [Panel(title, described(series), partial(draw, series), size_in) for title, series in shown.items()]


def bars(
    title: str,
    labels: Sequence[str],
    series: Mapping[str, Sequence[float | None]],
    x_label: str,
    *,
    colours: Sequence[str] = (),
    limits: tuple[float, float] | None = None,
) -> Panel:
    """A row for each label. `colours` go to the series, or to the rows of a single one: by default red and blue."""

    def draw(axes: Axes) -> None:
        thickness, named = 0.72 / len(series), {}
        for place, (name, values) in enumerate(series.items()):
            lengths = [value or 0.0 for value in values]
            by_row = colours or [RED if length > 0 else BLUE for length in lengths]
            rows = np.arange(len(labels)) + (place - (len(series) - 1) / 2) * thickness
            colour = (colours or COLOURS)[place] if len(series) > 1 else by_row
            named[name] = axes.barh(rows, lengths, thickness, color=colour)
        axes.axvline(0, color=GREY, lw=0.8)
        if limits and limits[0] < limits[1]:
            axes.set_xlim(limits)
        _label_rows(axes, labels, x_label)
        _legend(axes, named if len(series) > 1 else {})

    told = (f"{label}: {', '.join(rough(v[n]) for v in series.values())}" for n, label in enumerate(labels))
    names = f" ({', '.join(series)})" if len(series) > 1 else ""
    height_in = 1.1 + 0.2 * (len(series) > 1) + len(labels) * (0.17 + 0.06 * len(series))
    return Panel(title, f"Bars of {x_label}{names}. {'; '.join(told)}.", draw, (4.2, height_in))


def intervals(
    title: str,
    rows: Mapping[str, tuple[float, float | None, float | None]],
    x_label: str,
    reference: float | None = None,
    limits: tuple[float, float] | None = None,
) -> Panel:
    """For each label a value, and a line from a low to a high one where those are known."""

    def draw(axes: Axes) -> None:
        for place, (value, low, high) in enumerate(rows.values()):
            colour = GREEN if reference is None else RED if value > reference else BLUE
            if low is not None and high is not None:
                axes.plot([low, high], [place, place], color=colour, lw=2.5, alpha=0.45, solid_capstyle="butt")
            axes.plot(value, place, "o", color=colour, ms=5.5)
        if reference is not None:
            axes.axvline(reference, color=GREY, lw=0.8, zorder=1)
        if limits:
            axes.set_xlim(limits)
        _label_rows(axes, list(rows), x_label)

    told = (
        f"{label}: {rough(value)}" + ("" if low is None else f" ({rough(low)} to {rough(high)})")
        for label, (value, low, high) in rows.items()
    )
    return Panel(title, f"{x_label}. {'; '.join(told)}.", draw, (4.2, 1.1 + 0.28 * len(rows)))


def number_ticks(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    if axis.get_scale() == "log":
        axis.set_major_locator(LogLocator(subs=(1,) if high / low > 200 else (1, 2, 5), numticks=9))
        axis.set_minor_formatter(NullFormatter())
    else:
        is_crowded = axis.axis_name == "x" and not 0.05 < max(abs(low), abs(high)) < 1e3  # type: ignore[attr-defined]
        axis.set_major_locator(MaxNLocator(4 if is_crowded else 6, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3))
    axis.set_major_formatter(FuncFormatter(lambda value, _: plain(round(value, 10))))


def _label_rows(axes: Axes, labels: Sequence[str], x_label: str) -> None:
    axes.set_yticks(range(len(labels)), [textwrap.fill(text, 26, max_lines=2, placeholder="…") for text in labels])
    axes.set(ylim=(len(labels) - 0.45, -0.55), xlabel=textwrap.fill(x_label, 40))
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    number_ticks(axes.xaxis)
    # Over the labels too, which take much of the width.
    axes.annotate(
        axes.get_title("left"),
        (0, 1),
        (0, 6),
        (lambda renderer: axes.yaxis.get_tightbbox(renderer), "axes fraction"),  # type: ignore[arg-type, return-value]
        "offset points",
        fontweight="bold",
        fontsize=9.5,
        va="bottom",
    )
    axes.set_title("")


def _legend(axes: Axes, marks: Mapping[str, Any], **style: Any) -> None:
    """Below the axis label, where it covers no data."""
    if marks:
        labels = [label if len(label) < 27 else label[:25] + "…" for label in marks]
        n_columns = 3 if len(labels) == 3 and sum(map(len, labels)) < 32 else 2
        is_in_rows = not axes.spines["left"].get_visible()
        legend = axes.legend(
            marks.values(),
            labels,
            loc="upper right",
            borderaxespad=0,
            ncols=n_columns,
            handlelength=1.0 if is_in_rows else 1.6,
            **style,
        )
        below = ScaledTranslation(0, -0.46 - 0.14 * axes.get_xlabel().count("\n"), axes.figure.dpi_scale_trans)
        legend.set_bbox_to_anchor((1, 0), axes.transAxes + below)


def _limits(values: np.ndarray, *, is_log: bool) -> tuple[float, float]:
    if is_log:
        positive = values[values > 0]
        logs = np.log10(positive)
        low, high = _limits(logs if logs.size else np.zeros(1), is_log=False)
        return 10**low, 10**high
    low, high = float(values.min()), float(values.max())
    margin = max(0.05 * (high - low), 0.01 * abs(high)) if high - low > 1e-9 else max(0.1 * abs(high), 0.1)
    return low - margin, high + margin
