"""The same stems under the other sets that apply at their place."""

from collections.abc import Sequence
from dataclasses import replace

from gistools.allometry.biomass import compute_biomass
from gistools.allometry.methods import Methods, methods_at
from gistools.allometry.place.zones import RELEASED_ROOTS, usable
from gistools.core.equations.catalog import AUTO
from gistools.core.errors import AssumptionWarning, GistoolsError
from gistools.core.workspace import plain_errors
from gistools.plots.census import Census


def sets_that_apply(census: Census, methods: Methods) -> list[tuple[str, ...]]:
    """The lists of sets that suit all of a run's plots, auto first. Each covers every tree, and none repeats auto."""
    has_heights = "height" in census.stems.roles
    regions = list(dict.fromkeys(place.region for place in methods.zones.sites.all_places))
    shared = [sets for sets in regions[0].also_apply if all(sets in region.also_apply for region in regions)]
    of_auto = {usable(region.equations, has_heights=has_heights) for region in regions}
    lists = dict.fromkeys(usable(sets, has_heights=has_heights) for sets in shared)
    return [(AUTO,), *(sets for sets in lists if {sets} != of_auto)]


def carbon_t_under(census: Census, methods: Methods, equations: tuple[str, ...]) -> tuple[float, list[str]]:
    """The live trees' woody carbon under other built-in sets, with any heights. It leaves the run as it was."""
    workspace, request = census.workspace, methods.request
    heights = request.options.heights or ("measured" if "height" in census.stems.roles else None)
    other = replace(
        request,
        options=replace(request.options, equations=equations, roots=(RELEASED_ROOTS,), heights=heights),
        sets=replace(request.sets, equations=list(equations), roots=[RELEASED_ROOTS]),
    )
    with workspace.on_the_side():
        others = methods_at(methods.zones.sites, other, methods.growth_forms, census)
        trees = compute_biomass(census, others, as_subquery=True).trees
        sums = workspace.stacked(f"SELECT sum(_count * c_species_kg) AS _kg FROM {trees}")
        return workspace.value(f"SELECT coalesce(sum(_kg), 0) / 1e3 FROM {sums}"), others.sets.equations


def warn_of_auto_in_united_states(
    census: Census, methods: Methods, c_species_t: float, of_auto: tuple[float, Sequence[str]] | None = None
) -> None:
    """There the default is still the Canadian set, so the user should see what the country's own would give.

    `of_auto` is that total and its sets, if the caller has them already.
    """
    if methods.request.sets.equations or not any(place.is_in_united_states for place in methods.zones.sites.all_places):
        return
    try:
        with plain_errors():
            auto_t, taken = of_auto or carbon_t_under(census, methods, (AUTO,))
    except GistoolsError:
        beside = "Try --equations auto"
    else:
        change = f" ({auto_t / c_species_t - 1:+.0%})" if c_species_t else ""
        beside = f"--equations auto uses {', '.join(taken)} and gives {auto_t:,.3f} t{change}"
    census.workspace.warn(
        f"In the United States the default equations are Canadian, ung2008. They give {c_species_t:,.3f} t of woody "
        f"carbon; {beside}. To remove this warning, choose one of them with --equations.",
        AssumptionWarning,
    )
