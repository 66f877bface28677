"""The plots of a run that take the same sets. A run with named sets has one zone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gistools.allometry.options import CarbonOptions
from gistools.allometry.place.regions import ELSEWHERE, Place
from gistools.allometry.place.sites import Sites
from gistools.allometry.sets import Sets
from gistools.core.equations.catalog import AUTO, built_in_sets
from gistools.core.equations.rows import needs_height
from gistools.core.quoting import literal
from gistools.core.workspace import Workspace
from gistools.plots.plot import store

# What a run took before it knew its place. In North America it still does.
RELEASED_EQUATIONS, RELEASED_ROOTS = "ung2008", "jenkins2003"


@dataclass(frozen=True)
class Zone:
    equations: tuple[str, ...]
    roots: tuple[str, ...]
    biome: str
    is_auto: bool = False
    lacks_own_set: bool = False  # auto has no set from here
    min_fitted_cm: float = 0
    stress: float | None = None  # assumed from the climate
    ipcc_row: tuple[str | None, str | None] | None = None  # the ecological zone and continent, for ipcc2019


@dataclass(frozen=True)
class Zones:
    sites: Sites
    listed: tuple[Zone, ...]  # the main place's is first
    number_of_site: Mapping[str | None, int]

    @property
    def is_auto(self) -> bool:
        return any(zone.is_auto for zone in self.listed)

    def joined(self, workspace: Workspace, rows: str) -> str:
        """For a FROM clause: `rows` with `_zone`, the number of each stem's zone."""
        if len(self.listed) == 1:
            return f"(SELECT *, 0 AS _zone FROM {rows})"
        types = {"_site": "VARCHAR", "_site_zone": "INTEGER"}
        sites = store(workspace, "sites", types, self.number_of_site.items())
        return (
            f"(SELECT stem.*, coalesce(_site_zone, 0) AS _zone FROM {rows} AS stem "
            f"LEFT JOIN {sites} ON {self.sites.key} IS NOT DISTINCT FROM _site)"
        )

    def by_zone(self, values: Sequence[object], kind: str) -> str:
        """SQL for a stem's value, from one for each zone."""
        if len(set(values)) == 1:
            return f"{literal(values[0])}::{kind}"
        return f"({literal(list(values))}::{kind}[])[_zone + 1]"


def find_zones(sites: Sites, asked: Sets, options: CarbonOptions, *, has_heights: bool) -> Zones:
    """In `asked`, an empty list of equations or roots stands for the default."""
    of_place = {place: _zone(place, asked, options, has_heights) for place in sites.all_places}
    listed = tuple(dict.fromkeys(of_place.values()))
    return Zones(sites, listed, {site: listed.index(of_place[place]) for site, place in sites.places.items()})


def usable(names: Sequence[str], *, has_heights: bool) -> tuple[str, ...]:
    """Without heights, the sets that need them drop out, unless no other is left."""
    return tuple(name for name in names if has_heights or not needs_height(name)) or tuple(names)


def _zone(place: Place, asked: Sets, options: CarbonOptions, has_heights: bool) -> Zone:
    region = place.region
    equations = asked.equations or [RELEASED_EQUATIONS if place.is_north_american else AUTO]
    is_auto = AUTO in equations
    own_equations = usable(region.equations, has_heights=has_heights)
    # A set's roots go with its shoots.
    own_roots = [name for name in region.roots if name in own_equations or name not in region.equations]
    equations_taken = _expanded(equations, own_equations)
    roots = _expanded(asked.roots or [AUTO if is_auto else RELEASED_ROOTS], own_roots)
    first = built_in_sets().get(equations_taken[0])
    biome = place.biome if is_auto else (first and first.biome) or "temperate"
    if not asked.equations and "ipcc-table" in roots:
        # That method takes one biome for the whole run, and has no tropical rows.
        biome = "temperate"
    return Zone(
        equations_taken,
        roots,
        options.biome or biome,
        is_auto,
        lacks_own_set=is_auto and region.name == ELSEWHERE,
        min_fitted_cm=region.min_fitted_cm if is_auto else 0,
        stress=place.stress if is_auto else None,
        ipcc_row=(place.ecological_zone, place.continent) if "ipcc2019" in roots else None,
    )


def _expanded(names: Sequence[str], own: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each for name in names for each in (own if name == AUTO else [name])))
