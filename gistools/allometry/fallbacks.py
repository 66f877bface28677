"""How much of the biomass rests on each fallback: totalled for the summary, and warned of where it matters."""

from collections.abc import Mapping
from typing import Any

from gistools.allometry.biomass import Biomass
from gistools.allometry.file_checks import warn_of_misspellings
from gistools.allometry.sets import cite_sets
from gistools.core.equations.catalog import AUTO, built_in_sets, growth_forms
from gistools.core.equations.rows import needs_height
from gistools.core.errors import AssumptionWarning, listing
from gistools.core.quoting import literal
from gistools.plots.census import Census

_MARTIN = (
    "Martin et al., Quantifying the influence of wood carbon fractions on tree- and forest ecosystem-scale carbon "
    "estimation in a temperate forest; fractions by division from Martin, Doraisami & Thomas 2018, Nature Geoscience"
)
_DENSITIES_V2 = "Wood densities: Fischer et al. 2026, Global Wood Density Database v2, doi:10.5281/zenodo.18262736"
_PLACES = "Countries: Natural Earth; climates: Rubel et al. 2017, Meteorologische Zeitschrift 26:115-125"
# These are counted in trees as well as in biomass.
_COUNTED = ("later_set", "outside_range", "no_height", "predicted_height")
_MOST_OUTSIDE_RANGE = 0.1


class Fallbacks:
    """Sums only the fallbacks that some name takes, so that the others cost nothing."""

    def __init__(self, census: Census, biomass: Biomass, prefix: str = "") -> None:
        """`prefix` begins each warning, where a run calculates the biomass in several ways."""
        self._workspace, self._biomass, self._prefix = census.workspace, biomass, prefix
        methods, equation_choices = biomass.methods, biomass.equation_choices
        self._choices = self._workspace.records(
            "SELECT _equation.set, _equation.is_woodland, _first_set AS first_set, root_method, fraction_set, "
            "scientific_name, equation_match, _taxon._genus AS genus, _taxon._is_tropical AS is_tropical "
            f"FROM {equation_choices}"
        )
        used = self._distinct("set")
        generic = [name for name, listed in built_in_sets().items() if listed.is_generic and name in used]
        not_generic = f" AND _equation.set NOT IN {literal(generic)}" if generic else ""
        by_name = {
            "pooled_equation": f"equation_match = 'pooled'{not_generic}",
            "genus_equation": f"equation_match = 'genus'{not_generic}",
            "substitute_equation": "equation_match = 'substitute'",
            "later_set": "_equation.set != _first_set",
            "genus_fraction": "fraction_match IN ('genus', 'pooled')",
            "biome_fraction": "fraction_match = 'biome'",
        }
        has_range = "coalesce(_min_dbh_cm, _max_dbh_cm) IS NOT NULL"
        possible = by_name | {"outside_range": has_range, "unknown_range": f"NOT {has_range}"}
        possible["no_height"] = "NOT _has_height"
        tests = ", ".join(f"bool_or({test}) AS {name}" for name, test in possible.items())
        [occurs] = self._workspace.records(f"SELECT {tests} FROM {equation_choices}")
        conditions = by_name | {"outside_range": "outside_range", "unknown_range": "outside_range IS NULL"}
        # A mangrove is a tree, so another set's equation is no misfit.
        self._other_forms = [form for form in methods.growth_forms.names if form != "mangrove"]
        for form in self._other_forms:
            own_set = literal(growth_forms()[form].equations)
            conditions[_on_tree_equation(form)] = f"growth_form = {literal(form)} AND _equation.set != {own_set}"
        if methods.uses_height:
            conditions |= {"no_height": "height_m IS NULL", "predicted_height": "height_source != 'measured'"}
            occurs["predicted_height"] = biomass.predicts_heights
        if methods.uses_density:
            conditions |= {f"{match}_density": f"density_match = '{match}'" for match in ("genus", "family", "plot")}
        self._names = list(conditions)
        self.extra: dict[str, str] = {}
        # A sum skips a NULL, which is cheaper than adding a zero.
        for name, condition in conditions.items():
            if occurs.get(name, True):
                self.extra[f"_{name}_kg"] = f"CASE WHEN {condition} THEN woody_kg END"
                if name in _COUNTED:
                    self.extra[f"_n_{name}"] = f"CASE WHEN {condition} THEN 1e0 END"

    def summarise(self, totals: Mapping[str, Any]) -> dict[str, Any]:
        """`totals` holds the sums of `extra`. Gives the warnings and citations too."""
        woody_kg = 1000 * totals["woody_t"] or 1.0
        summary: dict[str, Any] = {}
        for name in self._names:
            summary[f"{name}_share"] = min((totals.get(f"_{name}_kg") or 0.0) / woody_kg, 1.0)
            if name in _COUNTED:
                summary[f"n_{name}"] = round(totals.get(f"_n_{name}") or 0)
        if summary["unknown_range_share"] and not summary["n_outside_range"]:
            summary |= {"outside_range_share": None, "n_outside_range": None}
        self._warn(summary)
        if self._workspace.has_users_sets:
            warn_of_misspellings(self._workspace, self._biomass.equation_choices)
        self._cite(summary)
        return summary

    def of_all_trees(self) -> dict[str, Any]:
        """`summarise`, with a pass of its own, for a job that sums no cells of this biomass."""
        sums = {"woody_t": "woody_kg / 1e3", **self.extra}
        terms = ", ".join(f"coalesce(sum(_count * ({sql})), 0) AS {name}" for name, sql in sums.items())
        return self.summarise(self._workspace.records(f"SELECT {terms} FROM {self._biomass.trees}")[0])

    def _distinct(self, column: str, **where: object) -> list[Any]:
        """The values in one column of the choices, in order."""
        return sorted({row[column] for row in self._choices if where.items() <= row.items()} - {None})

    def _warn(self, summary: Mapping[str, Any]) -> None:
        methods, messages = self._biomass.methods, []
        if summary["pooled_equation_share"] > 0.5:
            tropical = len(self._distinct("genus", equation_match="pooled", is_tropical=True))
            all_pooled = len(self._distinct("genus", equation_match="pooled"))
            cure = (
                "Their genera are tropical: use --equations auto, or chave2014."
                if tropical > all_pooled / 2
                else "The species layer shows which; try another set with --equations, or fit your own."
            )
            messages.append(
                f"{summary['pooled_equation_share']:.0%} of the biomass uses pooled equations, for species that have "
                f"none of their own. {cure}"
            )
        if (summary["outside_range_share"] or 0) > _MOST_OUTSIDE_RANGE:
            messages.append(
                f"{summary['n_outside_range']:,} trees, with {summary['outside_range_share']:.1%} of the biomass, are "
                "thinner or thicker than the trees that their equation was fitted on. The column outside_range marks "
                "them."
            )
        if summary["n_later_set"] and (methods.request.sets.equations or [AUTO])[0] != AUTO:
            messages.append(
                f"{summary['n_later_set']:,} trees, with {summary['later_set_share']:.1%} of the biomass, are not "
                f"calculated by {methods.sets.equations[0]} but by a later set."
            )
        messages += self._of_other_forms(summary) + self._of_assumed_stress(summary)
        if woodland := self._distinct("scientific_name", is_woodland=True):
            messages.append(
                f"The equations for {listing(woodland)} take the diameter at the root collar. "
                "A diameter at breast height gives too little."
            )
        for name in methods.sets.fractions:
            if name not in self._distinct("fraction_set") and "species" not in methods.options.set_fraction:
                messages.append(f"No tree takes its carbon fraction from {name}. Check the species that it names.")
        for message in messages:
            self._workspace.warn(self._prefix + message, AssumptionWarning)

    def _of_other_forms(self, summary: Mapping[str, Any]) -> list[str]:
        messages = []
        for name in self._other_forms:
            form, share = growth_forms()[name], summary[f"{_on_tree_equation(name)}_share"]
            cure = "There is none for them; --where can leave them out."
            if form.equations:
                cure = (
                    "--equations auto gives them their own"
                    + " if they have a height" * needs_height(form.equations)
                    + "."
                )
            if share:
                size = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
                messages.append(
                    f"{form.plural.capitalize()}, with {size} of the biomass, take an equation for trees. {cure}"
                )
        return messages

    def _of_assumed_stress(self, summary: Mapping[str, Any]) -> list[str]:
        methods = self._biomass.methods
        if not (methods.assumes_stress and summary["n_predicted_height"]):
            return []
        values = sorted({zone.stress for zone in methods.zones.listed if zone.stress is not None})
        basis = "in the same climate" if methods.zones.sites.main.climate else "in all climates"
        return [
            f"The trees without a height ({summary['n_predicted_height']:,}) get one from an assumed stress "
            f"index, {listing(f'{value:g}' for value in values)}, the mean of Chave's sites {basis}. "
            "Give --stress if you know it, or --heights fill if some heights were measured."
        ]

    def _cite(self, summary: Mapping[str, Any]) -> None:
        workspace, methods = self._workspace, self._biomass.methods
        used = self._distinct("set" if summary["n_later_set"] else "first_set")
        cite_sets(workspace, "equations", used)
        cite_sets(workspace, "roots", self._distinct("root_method"))
        cite_sets(workspace, "fractions", self._distinct("fraction_set"))
        workspace.cite("levels", _MARTIN)
        if biomes := [biome for biome in methods.biomes if biome != "temperate"]:
            source = workspace.value(f"SELECT _source FROM _gistools.level_fractions WHERE _biome = '{biomes[0]}'")
            workspace.cite("biome", f"The {' and '.join(biomes)} fractions: {source}")
        if methods.uses_density and "equations/wood_density_v2" in workspace.topics:
            workspace.cite("densities", _DENSITIES_V2)
        if methods.zones.is_auto and methods.zones.sites.main.country:
            workspace.cite("places", _PLACES)


def _on_tree_equation(form: str) -> str:
    return f"{form.replace(' ', '_')}_as_tree"
