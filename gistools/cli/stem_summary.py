"""The printed summary of a stem map."""

from collections.abc import Iterator, Mapping
from typing import Any

from gistools.cli.common import aligned
from gistools.core.equations.catalog import growth_forms
from gistools.core.levels import LEVELS
from gistools.core.units import Units
from gistools.report.wording import METRIC_TONNES, confidence, own_fractions, plain, row_word

_FALLBACKS = {
    "pooled_equation": "a general equation for many species",
    "genus_equation": "the equation of the genus",
    "substitute_equation": "another species' equation",
    "later_set": "a later equation set",
    "outside_range": "an equation outside its range",
    "unknown_range": "an equation whose range is unknown",
    **{f"{name}_as_tree": f"a tree's equation, for {form.plural}" for name, form in growth_forms().items()},
    "predicted_height": "a predicted height",
    "genus_density": "the wood density of the genus",
    "family_density": "the wood density of the family",
    "plot_density": "the plot's mean wood density",
    "biome_fraction": "the carbon fraction of the biome",
    "genus_fraction": "the carbon fraction of the genus",
}


def describe_rows(summary: Mapping[str, Any]) -> Iterator[str]:
    """What was read as what, and what was left out."""
    yield f"Columns    {summary['columns']}"
    dead = f", {summary['n_dead']:,} standing dead" if "n_dead" in summary else ""
    is_partly_mapped = 0 < (summary.get("n_unmapped") or 0) < summary["n_trees"]
    unmapped = f" ({summary['n_unmapped']:,} in no subplot)" if is_partly_mapped else ""
    area = f" on {Units.of(summary).text(summary['area_ha'], 'ha', plain)}" if summary.get("area_ha") else ""
    plots = f" in {summary['n_plots']:,} plots" if summary.get("n_plots", 1) > 1 else ""
    yield f"{row_word(summary).capitalize()}s      {summary['n_trees']:,}{unmapped}{dead}{area}{plots}"
    if summary.get("first_date"):
        yield f"Measured   {' to '.join(dict.fromkeys([summary['first_date'], summary['last_date']]))}"
    yield f"Excluded   {summary['n_excluded']:,}" + (f" ({summary['excluded_reasons']})" * bool(summary["n_excluded"]))
    if Units.of(summary).is_us:
        yield f"Units      {METRIC_TONNES}"
    yield f"Equations  {summary['equations_reason']}"
    if "corner_residual_m" in summary:
        yield f"Corners    fit to {summary['corner_residual_m']:.2f} m"


def describe_fallbacks(summary: Mapping[str, Any]) -> Iterator[str]:
    always = ("pooled_equation", "biome_fraction")
    shares = {name: summary.get(f"{name}_share", 0) for name in _FALLBACKS}
    rows = [[f"  {_FALLBACKS[name]}", f"{share:.1%}"] for name, share in shares.items() if share or name in always]
    yield "Share of the biomass that was calculated with"
    yield from aligned(rows)


def describe_stems(summary: Mapping[str, Any]) -> Iterator[str]:
    units = Units.of(summary)
    yield from describe_rows(summary)
    if summary["trees_ha"] is not None:
        density = units.text(summary["trees_ha"], f"{row_word(summary)}s/ha", "{:,.1f}".format)
        yield f"Stand      {density}, basal area {units.text(summary['basal_area_m2_ha'], 'm2/ha', '{:,.1f}'.format)}"
    yield f"Biomass    {summary['woody_t']:,.3f} t woody ({summary['equations']})"
    yield f"Roots      {summary['root_t']:,.3f} t, with {summary['c_root_t']:,.3f} t C ({summary['roots']})"
    # A cruise's sums are easily mistaken for the totals of its forest.
    of_sample = " of the measured trees only" * (summary.get("n_plots", 1) > 1 or not summary["area_ha"])
    yield f"Carbon     {summary['c_species_t']:,.3f} t C in the wood, bark and branches{of_sample}"
    yield from _certainty(summary)
    yield ""
    headings = ["Woody carbon by fraction", "t C", units.label("t C/ha"), "species minus this, t", "%"]
    yield from aligned([headings, *_levels(summary)])
    if caveat := own_fractions(summary):
        yield f"  {caveat}"
    yield ""
    yield f"CO2e       {summary['co2e_t']:,.3f} t in the wood, bark and branches"
    yield f"Total      {summary['c_total_t']:,.3f} t C with foliage and roots"
    if "c_dead_t" in summary:
        yield f"Dead       {summary['c_dead_t']:,.3f} t C standing, not in the total"
    if "c_harvest_t" in summary:
        yield f"Logs       {summary['c_harvest_t']:,.3f} t C in the logs, {summary['c_remaining_t']:,.3f} t C remain"
    yield from _across_plots(summary)
    yield ""
    yield from describe_fallbacks(summary)


def _levels(summary: Mapping[str, Any]) -> Iterator[list[str]]:
    for level in LEVELS:
        per_area, diff_t = Units.of(summary).value(summary[f"c_{level}_t_ha"], "t/ha"), summary.get(f"diff_{level}_t")
        percent = 100 * (diff_t or 0) / (summary["c_species_t"] or 1)
        diffs = ["", ""] if diff_t is None else [f"{diff_t:+,.3f}", f"{percent:+.2f}"]
        yield [f"  {level}", f"{summary[f'c_{level}_t']:,.3f}", "-" if per_area is None else f"{per_area:,.2f}", *diffs]


def _certainty(summary: Mapping[str, Any]) -> Iterator[str]:
    if "c_species_se_t" in summary:
        terms = ", ".join(f"{name} {summary[f'c_{name}_term_t']:,.3f}" for name in ("tree", "site", "fraction"))
        limits = f"{summary['c_species_low_t']:,.3f} to {summary['c_species_high_t']:,.3f} t C"
        yield f"Interval   {limits} ({confidence(summary)}), from the errors of equations and fractions"
        yield f"           standard error {summary['c_species_se_t']:,.3f} t C ({terms})"
    if summary.get("c_sets_low_t") is not None:
        low, high = (f"{summary[f'c_sets_{end}_t']:,.3f} t C ({summary[f'sets_{end}']})" for end in ("low", "high"))
        has_several = "," in summary["sets_compared"]
        spread = f"the equation sets for this place give {low} to {high}" if has_several else f"only one applies: {low}"
        yield f"Sets       {spread}"


def _across_plots(summary: Mapping[str, Any]) -> Iterator[str]:
    units = Units.of(summary)
    for label, name, ending, unit in [
        ("Plot mean", "mean_c_species", "t_ha", "t C/ha"),
        ("Strata", "stratified_c_species", "t", "t C"),
    ]:
        mean, low, high = (units.value(summary.get(f"{name}{part}_{ending}"), unit) for part in ("", "_low", "_high"))
        if mean is not None:
            interval = "" if low is None else f" ({confidence(summary)} sampling interval {low:,.2f} to {high:,.2f})"
            yield f"{label:<10} {mean:,.2f} {units.label(unit)}{interval}"
    if summary.get("half_width_pct") is not None:
        needed = summary.get("plots_needed")
        plan = "" if needed is None else f"; for +/-{summary['precision_pct']:g}% you need {needed:,.0f} plots"
        of = "the mean" if summary.get("stratified_c_species_t") is None else "the strata's total"
        yield f"Precision  +/-{summary['half_width_pct']:.1f}% of {of}{plan}"
