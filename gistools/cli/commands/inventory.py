from collections.abc import Iterator
from typing import Annotated, Any

import typer

from gistools import Result, inventory_carbon, list_evaluations
from gistools.cli.common import OptionalOutput, aligned, switch
from gistools.cli.jobs import Job, job_command
from gistools.core.units import Units

_FIADB_HELP = "Zips or folders of FIADB's CSVs, or SQLite or DuckDB databases."
_FILE_OPTIONS = ("mat", "future_mat", "past_mat", "zones", "boundaries")
_STOCK_COLUMNS = {
    "n_plots": ("Plots", ","),
    "forest_ha": ("Forest ha", ",.0f"),
    "bgc_base_tg": ("Baseline Tg", ",.3f"),
    "bgc_base_se_pct": ("SE %", ".2f"),
    "bgc_adj_tg": ("Adjusted Tg", ",.3f"),
    "bgc_adj_se_pct": ("SE %", ".2f"),
    "change_pct": ("Change %", "+.2f"),
}


@job_command(inventory_carbon, output=OptionalOutput)
def command(
    fiadb: Annotated[list[str], typer.Argument(metavar="FIADB...", help=_FIADB_HELP)],
    is_listing: Annotated[bool, switch("--list", "Only show the evaluations.")] = False,
    **options: Any,
) -> Job:
    """Climate-adjusted root carbon from the US inventory, by plot, county, state and region."""

    return Job(
        lambda: list_evaluations(fiadb) if is_listing else inventory_carbon(fiadb, **options),
        _describe_evaluations if is_listing else _describe_stocks,
        inputs=[options[name] for name in _FILE_OPTIONS],
    )


def _describe_evaluations(result: Result) -> Iterator[str]:
    evaluations = result._records("evaluations")
    usable = [row for row in evaluations if row["is_usable"]]
    yield from aligned(
        [
            ("State", "EVALID", "Years", ""),
            *(
                (
                    row["state"] + (f" ({row['part']})" if row["part"] else ""),
                    str(row["evalid"]),
                    "-".join(dict.fromkeys(str(year) for year in (row["start_year"], row["end_year"]) if year)),
                    "default" if row["is_default"] else "",
                )
                for row in usable
            ),
        ]
    )
    if n_others := len(evaluations) - len(usable):
        yield f"Not shown: {n_others} of other types than EXPVOL, which cannot give tree totals. -o lists all."


def _describe_stocks(result: Result) -> Iterator[str]:
    summary = result.summary
    units = Units.of(summary)
    rows = {f"{row['state']} {row['evalid']}": row for row in result._records("states")}
    if len(rows) > 1:
        rows["Total"] = summary
    yield from aligned(
        [
            ["Root carbon", *(units.label(title) for title, _ in _STOCK_COLUMNS.values())],
            *(
                [name, *(_shown(units.value(row[c], title), form) for c, (title, form) in _STOCK_COLUMNS.items())]
                for name, row in rows.items()
            ),
        ]
    )
    yield f"Baseline {summary['baseline']}, stem biomass {summary['stem_biomass']}, {summary['factors']} factors."
    if summary["change_climate_pct"] is not None:
        yield (
            f"Of the root model's change, {summary['change_model_pct']:+.2f}% is due to the model and "
            f"{summary['change_climate_pct']:+.2f}% to the climate."
        )
    stems = {name: summary[f"change_{name}_stem_pct"] for name in ("jenkins", "fiadb")}
    if None not in stems.values():
        yield f"With stem biomass jenkins it is {stems['jenkins']:+.2f}%, and with fiadb {stems['fiadb']:+.2f}%."
    yield f"{summary['n_trees']:,} live trees counted, {summary['n_excluded']:,} excluded."
    if "bgc_clim_future_tg" in summary:
        yield (
            f"The climate model gives {_shown(summary['bgc_clim_tg'], ',.3f')} Tg today and "
            f"{_shown(summary['bgc_clim_future_tg'], ',.3f')} Tg in the future "
            f"({_shown(summary['future_change_pct'], '+.2f')}%)."
        )


def _shown(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)
