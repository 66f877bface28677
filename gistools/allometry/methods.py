"""The sets and methods of a run. What needs no stems is checked first; the rest waits for the stems' place."""

from dataclasses import dataclass, replace

from gistools.allometry.growth_forms import FormsFound, find_forms
from gistools.allometry.options import CarbonOptions
from gistools.allometry.place.sites import Sites, find_sites
from gistools.allometry.place.zones import Zones, find_zones
from gistools.allometry.sets import Sets, forms_of, register_sets, takes_height
from gistools.core.equations import catalog
from gistools.core.equations.catalog import AUTO
from gistools.core.equations.rows import needs_height
from gistools.core.errors import AssumptionWarning, OptionError
from gistools.core.quoting import literal
from gistools.core.workspace import Workspace
from gistools.plots.census import Census


@dataclass(frozen=True)
class Request:
    """The sets as they were asked for, before any stem is read."""

    options: CarbonOptions
    sets: Sets  # may hold auto; an empty list stands for the default
    is_alternative: bool  # given by --against and its kin
    wanted_roles: set[str]  # the optional columns that may change a number


@dataclass(frozen=True)
class Methods:
    request: Request
    sets: Sets  # all that some zone or growth form takes
    zones: Zones
    growth_forms: FormsFound
    form_sets: dict[str, str]  # the set of each growth form that takes its own
    forms: set[str]
    uses_height: bool
    uses_density: bool
    uses_stress: bool  # an expression has E
    stand_method: str | None  # the root method that works on stands, if one is listed

    @property
    def options(self) -> CarbonOptions:
        return self.request.options

    @property
    def is_alternative(self) -> bool:
        return self.request.is_alternative

    @property
    def biomes(self) -> list[str]:
        return list(dict.fromkeys(zone.biome for zone in self.zones.listed))

    @property
    def assumes_stress(self) -> bool:
        """Whether the climate's stress index predicts the missing heights of some zone."""
        is_told = self.options.stress is not None or self.options.heights == "fill"
        return not is_told and any(zone.stress is not None for zone in self.zones.listed)

    @property
    def roles(self) -> set[str]:
        """The optional columns that will change a number."""
        return _roles(self.forms, uses_height=self.uses_height, uses_density=self.uses_density)


def request_methods(workspace: Workspace, options: CarbonOptions, *, is_alternative: bool = False) -> Request:
    sets = register_sets(workspace, options)
    _check_roots(options, sets.roots)
    only_on_height, uses_density, _ = _needs(workspace, sets)
    is_auto = AUTO in sets.equations
    roles = _roles(
        forms_of(workspace, sets.equations),
        uses_height=bool(options.heights or only_on_height or is_auto),
        uses_density=uses_density or is_auto,
    )
    roles |= {"heartwood_share"} if sets.fractions else set()
    return Request(options, sets, is_alternative, roles | ({"growth_form"} if is_auto else set()))


def methods_at_place(request: Request, *censuses: Census) -> Methods:
    """The first census gives the place. Call this for all of a run's requests before any biomass is computed."""
    sites = find_sites(censuses[0], request.options.location)
    return methods_at(sites, request, find_forms(censuses), *censuses)


def methods_at(sites: Sites, request: Request, found: FormsFound, *censuses: Census) -> Methods:
    has_heights = any("height" in census.stems.roles for census in censuses)
    zones = find_zones(sites, request.sets, request.options, has_heights=has_heights)
    return methods_in(zones, request, found, *censuses)


def methods_in(zones: Zones, request: Request, found: FormsFound, *censuses: Census) -> Methods:
    workspace, options = censuses[0].workspace, request.options
    has_heights = any("height" in census.stems.roles for census in censuses)
    own_sets = {name: catalog.growth_forms()[name].equations for name in found.names if zones.is_auto}
    form_sets = {name: own for name, own in own_sets.items() if own and (has_heights or not needs_height(own))}
    equations = [name for zone in zones.listed for name in zone.equations] + list(form_sets.values())
    roots = [name for zone in zones.listed for name in zone.roots]
    if AUTO in (request.sets.roots or [AUTO]):
        roots += [name for name in form_sets.values() if name in catalog.root_method_names()]
    sets = replace(request.sets, equations=list(dict.fromkeys(equations)), roots=list(dict.fromkeys(roots)))
    workspace.load(*(f"sets/{name}" for name in sets.equations + sets.roots if name in catalog.built_in_sets()))
    workspace.write_model_macros()
    workspace.load("carbon/tree_columns")
    if "nsvb" in sets.fractions:
        workspace.load("equations/nsvb_trees")
    only_on_height, uses_density, uses_stress = _needs(workspace, sets)
    methods = Methods(
        request,
        sets,
        zones,
        found,
        form_sets,
        forms_of(workspace, sets.equations),
        uses_height=bool(options.heights or only_on_height or (zones.is_auto and has_heights)),
        uses_density=uses_density,
        uses_stress=uses_stress,
        stand_method=next((name for name in sets.roots if name in catalog.stand_method_names()), None),
    )
    _check(workspace, methods)
    return methods


def _roles(forms: set[str], *, uses_height: bool, uses_density: bool) -> set[str]:
    roles = {role for form in forms for role in catalog.forms()[form].reads}
    return roles | ({"wood_density"} if uses_density else set()) | ({"height"} if uses_height else set())


def _needs(workspace: Workspace, sets: Sets) -> tuple[bool, bool, bool]:
    """Whether some taxon has equations only on height, and whether any takes the density or the stress index."""
    roots, equations = (f"{literal(names)}::VARCHAR[]" for names in (sets.roots, sets.equations))
    [(only_on_height, uses_density, uses_stress)] = workspace.remembered_rows(
        f"""
        SELECT bool_or(_only_on_height), bool_or(_density), bool_or(_stress) FROM (
            SELECT bool_and(_needs_height) AS _only_on_height, bool_or(_model.needs_density) AS _density,
                bool_or(_model.needs_stress) AS _stress
            FROM _gistools.models WHERE list_contains(if(_part = 'root', {roots}, {equations}), _set)
            GROUP BY _set, _part, _key
        )
        """
    )
    return bool(only_on_height), bool(uses_density), bool(uses_stress)


def warn_of_unused(workspace: Workspace, *compared: Methods) -> None:
    """An option that changes nothing would let the user believe that it had."""
    options = compared[0].options
    forms = set().union(*(methods.forms for methods in compared))
    stand_methods = {methods.stand_method for methods in compared}
    listed = [name for methods in compared for name in (*methods.sets.equations, *methods.sets.roots)]
    unused = {
        "--heights applies only to sets that have equations on height": options.heights
        and not takes_height(workspace, listed),
        "--mat applies only to --roots reich2014": options.mat is not None and "reich2014" not in stand_methods,
        "--ecodivision applies only to --equations nsvb": options.ecodivision and "nsvb" not in forms,
        "--bole-slope applies only to bole models such as jones2016": options.bole_slope != 1 and "bole" not in forms,
        "--heartwood-share applies only to --fractions with heartwood and sapwood": options.heartwood_share is not None
        and not any(methods.sets.fractions for methods in compared),
    }
    for message in (message for message, applies in unused.items() if applies):
        workspace.warn(f"{message}, so it changes nothing here.", AssumptionWarning)
    if options.stress is not None and "unsplit" not in forms and not any(methods.uses_stress for methods in compared):
        raise OptionError(
            "--stress predicts heights for --equations chave2014, and is E in an expression. For other sets, use "
            "--heights fill."
        )


def _check_roots(options: CarbonOptions, roots: list[str]) -> None:
    stand_methods = [name for name in roots if name in catalog.stand_method_names()]
    if stand_methods and len(roots) > 1:
        raise OptionError(
            f"--roots {stand_methods[0]} works on whole stands, so it cannot be in a list. Give it alone."
        )
    if "reich2014" in roots and options.mat is None:
        raise OptionError("--roots reich2014 needs the temperature. Give --mat a raster, or a value in degrees C.")


def _check(workspace: Workspace, methods: Methods) -> None:
    options, named = methods.options, methods.request.sets.equations
    if methods.stand_method == "ipcc-table" and "tropical" in methods.biomes:
        raise OptionError("--roots ipcc-table has no ratios for the tropics. Use --roots ipcc2019, or your own file.")
    if any(zone.ipcc_row and zone.ipcc_row[0] is None for zone in methods.zones.listed):
        raise OptionError(
            "--roots ipcc2019 has ratios only for the tropics and subtropics. If the trees stand there, give "
            "--location; else use --roots ipcc-table."
        )
    if methods.uses_stress and options.stress is None:
        raise OptionError("An expression of the equations has E, the stress index. Give --stress a number or a raster.")
    if options.stress is not None and options.heights == "fill" and not methods.uses_stress:
        raise OptionError("--stress and --heights fill each predict the missing heights. Keep one of them.")
    if "chave2014" in named and options.biome is None and "tropical" not in methods.biomes:
        workspace.warn(
            "The carbon fractions are temperate, because chave2014 is not the first set. "
            "For a tropical stand, give --biome tropical.",
            AssumptionWarning,
        )
    if "jones2016" in methods.sets.equations and options.bole_slope == 1:
        workspace.warn(
            "The boles of jones2016 are probably too light: the discs that Jones weighed were 2 to 32% heavier than "
            "his model, by species. --bole-slope corrects them by the factor from your own discs.",
            AssumptionWarning,
        )
    if "nsvb" in named and options.ecodivision is None:
        workspace.warn(
            "Without --ecodivision, nsvb takes its national coefficients, which can differ from the inventory's.",
            AssumptionWarning,
        )
