from collections.abc import Iterator
from typing import Any

from gistools import Result, list_equations
from gistools.cli.common import OptionalOutput
from gistools.cli.jobs import Job, job_command

NEEDS_NO_ARGUMENTS = True


@job_command(list_equations, output=OptionalOutput, only_layer="equation_sets")
def command(**options: Any) -> Job:
    """List the equation sets, with their region, inputs, range and score on felled trees.

    With --location, show those that --equations auto chooses there.
    """

    return Job(lambda: list_equations(**options), _describe, inputs=[], layer_in_json="equation_sets")


def _describe(result: Result) -> Iterator[str]:
    summary, sets = result.summary, result._records("equation_sets")
    if "country" in summary:
        stress = "" if summary["stress"] is None else f" Without heights it assumes --stress {summary['stress']:g}."
        yield (
            f"In {summary['country']}, climate {summary['climate']}, auto takes --equations {summary['equations']} "
            f"--roots {summary['roots']} --biome {summary['biome']}.{stress}\n"
        )
    if shoots := [row for row in sets if row["needs"]]:
        header = ["--equations", "Home", "Needs", "Range, cm", "Error on D", "With H", "Sites"]
        yield from _table([header, *map(_cells, shoots)])
        yield "\nThe error is the median error of a site's total, on felled trees from the set's own region."
        yield "A set does best on the trees that it was fitted on:"
        yield from _table([[f"  {row['name']}", _trees_behind(row)] for row in shoots])
    if roots := [[row["name"], row["home"]] for row in sets if "root" in row["gives"]]:
        yield ""
        yield from _table([["--roots", "Home"], *roots])


def _cells(row: dict[str, Any]) -> list[str]:
    low, high = row["min_dbh_cm"], row["max_dbh_cm"]
    diameters = "unknown" if high is None else f"to {high:g}" if low is None else f"{low:g} to {high:g}"
    errors = ["-" if row[key] is None else f"{row[key]:.0f}%" for key in ("error_pct", "error_with_heights_pct")]
    diameters = "its sets'" if row["gives"] == "by_place" else diameters
    return [row["name"], row["home"], row["needs"], diameters, *errors, str(row["n_sites"] or "-")]


def _trees_behind(row: dict[str, Any]) -> str:
    return f"{row['fitted_on']}." + f" Scored on {row['scored_on']}." * bool(row["scored_on"])


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
