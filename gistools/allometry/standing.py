"""How far to trust a run's total: the interval of its equations, and the spread over the sets that apply."""

from dataclasses import replace
from typing import Any

from gistools.allometry.biomass import Biomass, biomass_view, compute_biomass
from gistools.allometry.methods import Methods, Request, methods_in
from gistools.allometry.other_sets import sets_that_apply, warn_of_auto_in_united_states
from gistools.allometry.place.zones import RELEASED_ROOTS, Zone, Zones, find_zones
from gistools.allometry.stand_ins import is_exact, stand_ins
from gistools.allometry.uncertainty import total_errors
from gistools.core.equations.catalog import AUTO
from gistools.core.errors import AssumptionWarning, GistoolsError
from gistools.core.workspace import plain_errors
from gistools.plots.census import Census


def standing_of_total(
    census: Census, biomass: Biomass, totals: dict[str, Any], confidence: float, *, is_wanted_exact: bool
) -> dict[str, Any]:
    """For the summary. `totals` has the run's own sums in tonnes."""
    methods = biomass.methods
    zones = zones_that_apply(census, methods)
    others = {sets: own for sets, own in zones.items() if not is_same(own, methods.zones)}
    has_exact_errors = is_wanted_exact or is_exact(census)
    rows = stand_ins(census, biomass, zones[AUTO,]) if others or not has_exact_errors else ""
    trees = biomass.trees if has_exact_errors else _own_trees(census, biomass, rows)
    summary = total_errors(census, replace(biomass, trees=trees), totals, confidence)

    carbon_t = {sets: totals["c_species_t"] for sets in zones if sets not in others}
    try:
        with census.workspace.on_the_side(), plain_errors():
            carbon_t |= _carbon_t_under(census, methods, others, rows) if others else {}
    except GistoolsError as error:
        census.workspace.warn(f"There is no spread over the equation sets that apply here. {error}", AssumptionWarning)
        carbon_t = {}
    of_auto = (carbon_t[AUTO,], _sets_of(zones[AUTO,])) if carbon_t else None
    warn_of_auto_in_united_states(census, methods, totals["c_species_t"], of_auto)
    names = {sets: "+".join(sets) for sets in zones}
    low, high = (pick(carbon_t, key=carbon_t.__getitem__, default=()) for pick in (min, max))
    return summary | {
        "c_sets_low_t": carbon_t.get(low),
        "c_sets_high_t": carbon_t.get(high),
        "sets_low": names.get(low),
        "sets_high": names.get(high),
        "sets_compared": ",".join(names[sets] for sets in zones if sets in carbon_t) or None,
    }


def zones_that_apply(census: Census, methods: Methods) -> dict[tuple[str, ...], Zones]:
    """For each list of sets that applies at the run's place, what its plots would take."""
    has_heights = "height" in census.stems.roles
    zones = {
        sets: find_zones(methods.zones.sites, _asking(methods, sets).sets, methods.options, has_heights=has_heights)
        for sets in sets_that_apply(census, methods)
    }
    if not methods.zones.is_auto and _sets_of(methods.zones) == _sets_of(zones[AUTO,]):
        # The set that auto takes applies also without auto's heights and biome.
        zones[tuple(_sets_of(methods.zones))] = methods.zones
    return zones


def is_same(one: Zones, other: Zones) -> bool:
    """Whether the two give the same woody carbon."""
    first, second = ({(z.equations, z.biome, z.is_auto) for z in zones.listed} for zones in (one, other))
    return first == second


def _asking(methods: Methods, equations: tuple[str, ...]) -> Request:
    """The run's request, for other equations. Roots do not matter here, so the cheapest serve."""
    request = methods.request
    return replace(request, sets=replace(request.sets, equations=list(equations), roots=[RELEASED_ROOTS]))


def _sets_of(zones: Zones) -> list[str]:
    return list(dict.fromkeys(name for zone in zones.listed for name in zone.equations))


def _own_trees(census: Census, biomass: Biomass, rows: str) -> str:
    columns = "* REPLACE (_run_zone AS _zone), row_number() OVER () AS _row, NULL::DOUBLE AS _stand_root_ratio"
    return biomass_view(census, biomass.methods, biomass.equation_choices, f"(SELECT {columns} FROM {rows})")


def _carbon_t_under(
    census: Census, methods: Methods, others: dict[tuple[str, ...], Zones], rows: str
) -> dict[tuple[str, ...], float]:
    """Each list's woody carbon. The trees come once for each, in zones of its own, so one calculation serves all."""
    workspace, options = census.workspace, methods.options
    listed: list[Zone] = []
    variants = []
    for number, zones in enumerate(others.values()):
        variants.append((number, len(listed), len(zones.listed) > 1))
        listed += zones.listed
    table = workspace.table_of(
        "variants", {"_variant": "INTEGER", "_first": "INTEGER", "_is_zoned": "BOOLEAN"}, variants
    )
    # Heights that the user had predicted are not predicted again.
    is_predicted = options.heights == "fill" or options.stress is not None
    stacked = workspace.view(
        "variants",
        f"SELECT * EXCLUDE (_zone, _own_form, _stress, _height_m, _measured_height_m), "
        f"{'_height_m' if is_predicted else '_measured_height_m'} AS _height_m, "
        f"(_first + if(_is_zoned, _zone, 0))::VARCHAR AS _variant_zone FROM {rows} CROSS JOIN {table}",
    )
    sites = replace(methods.zones.sites, key="_variant_zone")
    zones = Zones(sites, tuple(listed), {str(number): number for number in range(len(listed))})
    heights = "measured" if options.heights and "height" in census.stems.roles else None
    request = replace(_asking(methods, (AUTO,)), options=replace(options, heights=heights, stress=None))
    census = replace(census, rows=stacked)
    trees = compute_biomass(census, methods_in(zones, request, methods.growth_forms, census), as_subquery=True).trees
    # In order, so that the last digit does not depend on how DuckDB joins.
    carbon_t = "sum(_count * c_species_kg ORDER BY c_species_kg) / 1e3"
    sums = dict(workspace.rows(f"SELECT _variant, {carbon_t} FROM {trees} GROUP BY 1"))
    return {sets: sums.get(number) or 0.0 for number, sets in enumerate(others)}
