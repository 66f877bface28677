from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import typer

from gistools import Result, carbon_change
from gistools.cli.common import aligned
from gistools.cli.jobs import Job, job_command
from gistools.core.units import Units


@job_command(carbon_change)
def command(
    before: Annotated[str, typer.Argument(metavar="BEFORE", help="The earlier census.")],
    after: Annotated[
        str | None, typer.Argument(metavar="AFTER", help="The later census, with the same stem ids. Default: BEFORE.")
    ] = None,
    **options: Any,
) -> Job:
    """Growth, recruitment and loss of carbon between two censuses."""

    return Job(lambda: carbon_change(before, after, **options), _describe, inputs=[before, after])


def _describe(result: Result) -> Iterator[str]:
    from gistools.stems.change.stem_layers import DOUBTS, FLAGS

    summary, units = result.summary, Units.of(result.summary)
    yield f"Before     {summary['columns_before']}"
    yield f"After      {summary['columns']}"
    yield f"Equations  {summary['equations_reason']}"
    years = f" over {summary['interval_yr']:.2f} years" if summary["interval_yr"] else ""
    yield f"Carbon     {summary['c_before_t']:,.3f} to {summary['c_after_t']:,.3f} t{years} ({summary['level']} level)"
    if summary["n_excluded"]:
        yield f"Excluded   {summary['n_excluded']:,} in both censuses ({summary['excluded_reasons']})"
    yield ""
    yield from aligned(list(_flows(summary, units)))
    yield ""
    yield from _intervals(summary, units)
    if summary["n_corrected"]:
        counts = (f"{summary[f'n_doubt_{doubt}']:,} {doubt}" for doubt in DOUBTS if summary[f"n_doubt_{doubt}"])
        yield f"Corrected  {summary['n_corrected']:,} survivors ({', '.join(counts)}), listed in the layer doubtful"
    if summary["n_flagged"]:
        yield ""
        flagged = [flag for flag in FLAGS if summary[f"n_{flag}"]]
        rows = [[f"  {flag}", f"{summary[f'n_{flag}']:,}", f"{summary[f'c_{flag}_t']:+,.3f}"] for flag in flagged]
        yield from aligned([["Flagged, but counted", "stems", "net t C"], *rows])


def _flows(summary: Mapping[str, Any], units: Units) -> Iterator[list[str]]:
    shown = {"t": "t C", "t_ha": "t C/ha", "t_ha_yr": "t C/ha/year"}
    yield ["", "stems", *map(units.label, shown.values())]
    counts = {"growth": "n_survivors", "recruit": "n_recruits", "loss": "n_losses"}
    for name in (*counts, "net", "net_corrected", *["dead_net"] * ("c_dead_net_t" in summary)):
        values = (units.value(summary.get(f"c_{name}_{ending}"), unit) for ending, unit in shown.items())
        count = f"{summary[counts[name]]:,}" if name in counts else ""
        yield [name.replace("_", " "), count, *("-" if value is None else f"{value:,.3f}" for value in values)]


def _intervals(summary: Mapping[str, Any], units: Units) -> Iterator[str]:
    def interval(name: str, ending: str, unit: str) -> str:
        mean, low, high = (units.value(summary[f"{name}{part}_{ending}"], unit) for part in ("", "_low", "_high"))
        return f"{mean:,.3f} {units.label(unit)}" + ("" if low is None else f" ({low:,.3f} to {high:,.3f})")

    level = f"{summary['confidence_pct']:g}%"
    per_ha = ("t_ha_yr", "t C/ha/year") if summary["interval_yr"] else ("t_ha", "t C/ha")
    across = f"{summary['n_sampled']:,} {summary['interval_across']}"
    for prefix, (ending, unit), title in [
        ("mean_", per_ha, f"Mean       of {across}, with the {level} sampling interval"),
        ("stratified_", per_ha, f"Strata     weighted by their areas, with the {level} sampling interval"),
        ("", ("t", "t C"), f"Total      with the {level} interval from the error of the equations, not of sampling"),
    ]:
        if summary.get(f"{prefix}c_net_{ending}") is not None and f"{prefix}c_net_low_{ending}" in summary:
            yield title
            yield f"  net            {interval(f'{prefix}c_net', ending, unit)}"
            yield f"  net corrected  {interval(f'{prefix}c_net_corrected', ending, unit)}"
    if summary["half_width_pct"] is not None:
        needed = summary.get("plots_needed")
        plan = (
            f"; for +/-{summary['precision_pct']:g}% you need {needed:,} {summary['interval_across']}" if needed else ""
        )
        yield f"Precision  +/-{summary['half_width_pct']:,.1f}% of the net change{plan}"
