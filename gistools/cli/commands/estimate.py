from collections.abc import Iterator
from typing import Annotated, Any

import typer

from gistools import Result, estimate_inventory
from gistools.cli.common import OptionalOutput, aligned
from gistools.cli.jobs import Job, job_command
from gistools.core.units import Units
from gistools.inventory.attributes import all_attributes

_FIADB_HELP = "Zips or folders of FIADB's CSVs, or SQLite or DuckDB databases."
_MOST_ROWS = 40


@job_command(estimate_inventory, output=OptionalOutput)
def command(fiadb: Annotated[list[str], typer.Argument(metavar="FIADB...", help=_FIADB_HELP)], **options: Any) -> Job:
    """Any carbon pool or stand attribute of the US inventory, by area and group, with sampling errors."""

    return Job(
        lambda: estimate_inventory(fiadb, **options), _describe, inputs=[options["zones"], options["boundaries"]]
    )


def _describe(result: Result) -> Iterator[str]:
    summary, units = result.summary, Units.of(result.summary)
    area_type = "state" if summary["end_year"] is None else "total"
    relation = result._layer("estimates").relation
    rows = result._workspace.records(f"FROM {relation} WHERE area_type = '{area_type}'")
    has_years = len({row["end_year"] for row in rows}) > 1
    place = summary["states"] if summary["n_states"] < 4 else f"{summary['n_states']} states"
    yield f"{place}, evaluation {summary['evalids']}" + f", where {summary['filters']}" * bool(summary["filters"])
    shown = _latest(rows)[:_MOST_ROWS] if has_years and area_type == "total" else rows[:_MOST_ROWS]
    n_hidden = len(rows) - len(shown)
    rows = shown + _all_groups(result) * bool(summary["groups"] and area_type == "total")
    table = [["", "Total", "Unit", "SE %", f"Per {units.area_word}", "Unit", "SE %", "Plots"]]
    for row in rows:
        attribute = all_attributes()[row["attribute"]]
        names = [row["area"] if area_type == "state" else None, row["end_year"] if has_years else None]
        names += [row.get("group_name"), attribute.name, row["land"] if row["land"] != "forest" else None]
        unit, ratio_unit = attribute.total_unit, attribute.per_ha_unit
        table.append(
            [
                ", ".join(str(name) for name in names if name is not None),
                *(_shown(units.value(row["total"], unit), ",.0f"), _plain(units.label(unit))),
                _shown(row["total_se_pct"], ".2f"),
                _shown(units.value(row["per_ha"], ratio_unit), ",.3f"),
                "" if row["per_ha"] is None else _plain(units.label(ratio_unit)),
                _shown(row["per_ha_se_pct"], ".2f"),
                "" if row["n_plots"] is None else f"{'few: ' * row['has_few_plots']}{row['n_plots']:,}",
            ]
        )
    yield from aligned(table)
    if n_hidden > 0:
        yield f"Not shown: {n_hidden:,} more rows. -o writes them all."


def _latest(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """As many whole years as fit, and at least the last."""
    for first in sorted({row["end_year"] for row in rows}):
        rows = [row for row in rows if row["end_year"] >= first]
        if len(rows) <= _MOST_ROWS:
            break
    return rows


def _all_groups(result: Result) -> list[dict[str, Any]]:
    """The summary's totals, as rows of `estimates`."""
    summary = result.summary
    shared = {"group_name": "All groups", "end_year": summary["end_year"], "land": summary["land"], "n_plots": None}
    return [
        {"attribute": name, "per_ha": None, "per_ha_se_pct": None, **shared}
        | {key: summary[column] for key, column in all_attributes()[name].columns.items()}
        for name in summary["attributes"].split(",")
    ]


def _shown(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _plain(unit: str) -> str:
    return unit.replace("²", "2").replace("³", "3")
