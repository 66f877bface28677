"""The region of a stand that has no coordinates, from where its species are known to grow."""

from collections import defaultdict
from functools import cache

from gistools.allometry.place.regions import CANADA, ELSEWHERE, TROPICS, UNITED_STATES, Region, region_named, regions
from gistools.core.equations.catalog import parameter_rows
from gistools.plots.census import Census
from gistools.taxonomy.facts import taxa_of

_AMERICAN = {CANADA, UNITED_STATES}
# A few planted exotics do not move a stand of Douglas-fir, which grows on both sides of the Atlantic, to Europe.
_LEAST_FOREIGN_SHARE = 0.2
# The Canadian set serves a North American stand if it has equations for this much of the basal area.
_LEAST_CANADIAN_SHARE = 0.75


def region_of_species(census: Census) -> Region | None:
    """Each name votes with its basal area. None where no name tells anything."""
    basal_area_m2 = {use.name: use.basal_area_m2 or 0.0 for use in census.stems.names}
    votes: dict[str, float] = defaultdict(float)
    total = foreign = maybe_american = 0.0
    for name, taxon in taxa_of(census.workspace, census.names).items():
        if taxon.genus is None:
            continue
        homes = _homes().get(taxon.listed_as) or _homes().get(taxon.genus)
        homes = homes or ({TROPICS} if taxon.is_tropical else set())
        if not homes and taxon.is_species and not taxon.is_in_fia:
            # FIA lists introduced trees, so only a species' absence from its list says something.
            homes = {ELSEWHERE}
        weight = basal_area_m2.get(name, 0.0)
        for home in homes:
            votes[home] += weight
        total += weight
        foreign += weight * bool(homes and not homes & _AMERICAN)
        maybe_american += weight * (homes <= _AMERICAN and bool(homes or taxon.is_species))
    if foreign > maybe_american and foreign >= _LEAST_FOREIGN_SHARE * total:
        abroad = [region for region in regions() if region.name not in _AMERICAN]
        return max(abroad, key=lambda region: votes[region.name])
    if not (maybe_american or votes[CANADA] or votes[UNITED_STATES]):
        return None
    return region_named(CANADA if votes[CANADA] >= _LEAST_CANADIAN_SHARE * total else UNITED_STATES)


@cache
def _homes() -> dict[str, set[str]]:
    homes = defaultdict(set)
    for row in parameter_rows("species_homes"):
        homes[row["taxon"]].add(row["region"])
    return dict(homes)
