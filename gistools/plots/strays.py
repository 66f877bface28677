"""Stems that lie far from the rest, and so make a plot of unknown outline larger than it is."""

from typing import TYPE_CHECKING

from gistools.core.quoting import literal
from gistools.core.workspace import Workspace

if TYPE_CHECKING:
    from gistools.stemtable.stems import StemTable

_SAMPLED_STEMS = 10_000


def stray_stem(workspace: Workspace, stems: "StemTable", plot: str | None = None) -> str:
    """The counted stem farthest from the middle of the others, in words for a message."""
    is_polar = not any(stems.bounds.values())
    x, y = ("_distance_m", "_azimuth_deg") if is_polar else ("_x", "_y")
    rows = f"FROM {stems.relation} WHERE _reason IS NULL AND {x} IS NOT NULL AND {y} IS NOT NULL"
    rows += "" if plot is None else f" AND _plot = {literal(plot)}"
    # A sample by hash is the same however the rows are split among threads or workers.
    by_hash = f"ORDER BY hash(_row) LIMIT {_SAMPLED_STEMS}"
    sample = workspace.stacked(f"SELECT _row, {x}, {y} {rows} {by_hash}")
    [middle] = workspace.rows(f"SELECT median({x}), median({y}) FROM (FROM {sample} {by_hash})")
    away = x if is_polar else f"greatest(abs(_x - {literal(middle[0])}), abs(_y - {literal(middle[1])}))"
    farthest = f"ORDER BY {away} DESC, _row DESC LIMIT 1"
    found = workspace.rows(f"FROM {workspace.stacked(f'SELECT _row, _id, {x}, {y} {rows} {farthest}')} {farthest}")
    if not found:
        return "a stem"
    [(row, tag, at_x, at_y)] = found
    place = f"{at_x:.12g} m, azimuth {at_y:.12g}" if is_polar else f"{at_x:.12g}, {at_y:.12g}"
    return f"{'the stem' if tag is None else f'stem {tag}'} in row {row} at {place}"


def plots_with_strays(workspace: Workspace, cells: str, sums: str) -> list[tuple[int, float]]:
    """Plots where a wide gap separates one stem, or a hundredth of them, from the rest; and the gap's share."""
    counts = f"SELECT _plot_number, _column, _row, n_trees FROM {cells} JOIN {sums} ON _id = _subplot_id"
    lines = (
        f"SELECT _plot_number, _axis, _line, sum(n_trees) AS _count FROM (UNPIVOT ({counts}) ON _column, _row "
        "INTO NAME _axis VALUE _line) GROUP BY ALL"
    )
    gaps = (
        "SELECT _plot_number, lead(_line) OVER _along - _line - 1 AS _gap, sum(_count) OVER _along AS _before, "
        "sum(_count) OVER _whole AS _all, count(*) OVER _whole AS _occupied, "
        f"max(_line) OVER _whole - min(_line) OVER _whole + 1 AS _width FROM ({lines}) "
        "WINDOW _whole AS (PARTITION BY _plot_number, _axis), "
        "_along AS (PARTITION BY _plot_number, _axis ORDER BY _line)"
    )
    # Among few stems, empty bands come by chance.
    is_telling = "_all >= 1.5 * _occupied AND (_gap >= 2 OR _all >= 30)"
    return workspace.rows(
        f"SELECT _plot_number, max(_gap / _width) FROM ({gaps}) WHERE _gap / _width >= 0.05 AND {is_telling} "
        "AND least(_before, _all - _before) <= greatest(1, _all / 100) GROUP BY 1 ORDER BY 2 DESC"
    )
