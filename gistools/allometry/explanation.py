"""What a run chose and why, in a sentence or two."""

from collections.abc import Sequence

from gistools.allometry.methods import Methods
from gistools.allometry.place.regions import ELSEWHERE
from gistools.allometry.place.sites import Sites
from gistools.allometry.place.zones import RELEASED_EQUATIONS, RELEASED_ROOTS
from gistools.allometry.sets import takes_height
from gistools.core.equations.catalog import AUTO, built_in_sets, growth_forms
from gistools.core.errors import AssumptionWarning, listing
from gistools.plots.census import Census


def explain_choice(census: Census, methods: Methods) -> str:
    """For the summary. It also warns where the user would not expect the choice, or should not rely on it."""
    workspace, zones = census.workspace, methods.zones
    is_default = not methods.request.sets.equations
    lists = "; ".join(dict.fromkeys(_with_homes(zone.equations) for zone in zones.listed))
    if zones.is_auto or is_default:
        chooser = (
            "gistools chose" if not is_default else "By default, gistools chose" if zones.is_auto else "The default is"
        )
        text = f"{chooser} {lists}, because {_where(zones.sites)}."
    else:
        text = f"The equations are {lists}, as given."
    if is_default and zones.is_auto:
        workspace.warn(f"{text} Give --equations to choose others.", AssumptionWarning)
    if any(zone.lacks_own_set for zone in zones.listed):
        workspace.warn(
            "No built-in set is from this part of the world, so auto uses chojnacky2014, which has equations by "
            "family. Local equations in --equations would be better.",
            AssumptionWarning,
        )
    if zones.is_auto and zones.sites.known_from == "nothing":
        workspace.warn("auto cannot tell where the trees grow, and uses ung2008. Give --location.", AssumptionWarning)
    for form, name in methods.form_sets.items():
        text += f" {growth_forms()[form].plural.capitalize()} use {name}."
    if is_default:
        workspace.record("option.equations", AUTO if zones.is_auto else RELEASED_EQUATIONS)
    if not methods.request.sets.roots:
        workspace.record("option.roots", AUTO if zones.is_auto else RELEASED_ROOTS)
    # The default cannot ask for columns before it knows the place, so the summary's list of columns may lack these.
    for role in sorted(methods.roles & set(census.stems.roles) - methods.request.wanted_roles - {"height"}):
        text += f" The column {census.stems.roles[role].name} gives the {role.replace('_', ' ')}."
    return text + _of_heights(census, methods)


def _with_homes(names: Sequence[str]) -> str:
    """
    >>> _with_homes(["local", "ung2008"])
    'local (your own), then ung2008 (Canada)'
    """
    homes = {name: listed.home for name, listed in built_in_sets().items()}
    return ", then ".join(f"{name} ({homes.get(name, 'your own')})" for name in names)


def _where(sites: Sites) -> str:
    main = sites.main
    if sites.known_from == "nothing":
        return "neither coordinates nor species tell where the trees grow; --location would"
    if sites.known_from == "species":
        home = "North America" if main.is_north_american else main.region.name
        homes = "no region that has a set" if home == ELSEWHERE else home
        return f"the place is unknown and the species are from {homes}"
    countries = listing(sorted({str(place.country) for place in sites.all_places}), 5)
    climates = listing(sorted({str(place.climate) for place in sites.all_places}), 5)
    return f"the trees are in {countries.replace('United ', 'the United ')} (climate {climates})"


def _of_heights(census: Census, methods: Methods) -> str:
    """Heights that the file has and no equation reads."""
    if "height" not in census.stems.roles:
        return ""
    ignored = f" The heights in {census.stems.roles['height'].name} are not used"
    if not takes_height(census.workspace, methods.sets.equations):
        return f"{ignored}, because these equations do not use heights."
    return "" if methods.uses_height else f"{ignored}; --heights measured uses them."
