"""Biomass and carbon for each stem that counts. The formulas are SQL's; this joins the stems to them."""

from dataclasses import dataclass

from gistools.allometry.equation_choice import check_coverage, choose_equations, join_choices, with_own_forms
from gistools.allometry.flat_choices import flattened, other_tissues
from gistools.allometry.heights import fit_height_curves, warn_of_extrapolation, with_heights
from gistools.allometry.methods import Methods
from gistools.allometry.stand_roots import with_root_ratios
from gistools.allometry.stress import stress_index
from gistools.core.equations.catalog import tree_columns
from gistools.core.errors import AssumptionWarning, InputError
from gistools.core.quoting import literal
from gistools.core.workspace import Workspace
from gistools.plots.census import Census

# For each role that only some forms read: its argument of `_gistools.tree`, and its column.
_FURTHER_MEASURES = {
    "crown_base": ("_crown_base", "_crown_base_m"),
    "actual_height": ("_actual_height", "_actual_height_m"),
    "crown_ratio": ("_crown_share", "_crown_ratio"),
    "cull": ("_cull_share", "_cull"),
}
_TAKES_DENSITY = "(_model.needs_density OR _root_model.needs_density)"
# Nothing reads these once the carbon is known.
_SPENT = ("_given", "_workings", "_tissues", "_general", "_equation_taxon", "_root_model", "_tree")


@dataclass(frozen=True)
class Biomass:
    methods: Methods
    equation_choices: str
    rows: str  # the stems that count, live and dead, with the heights that the equations see
    trees: str  # the live ones, with their choices and `columns`
    columns: list[str]  # the computed columns that the user sees, in order
    height_curves: str | None
    predicts_heights: bool


def compute_biomass(census: Census, methods: Methods, *, as_subquery: bool = False) -> Biomass:
    """With `as_subquery`, `trees` is not stored, which is quicker for a caller that wants one sum of it."""
    workspace, options = census.workspace, methods.options
    if options.heights and "height" not in census.stems.roles and options.stress is None:
        raise InputError(
            f"--heights {options.heights} needs heights, and {census.stems.table.label} has no column of them. "
            "Name it with --column height=NAME."
        )
    no_height = "" if methods.uses_height else " REPLACE (NULL::DOUBLE AS _height_m)"
    rows = workspace.view(
        "counted", f"SELECT *{no_height}, _height_m AS _measured_height_m FROM {census.rows} WHERE _reason IS NULL"
    )
    curves = fit_height_curves(census, rows) if options.heights == "fill" else None
    if curves:
        warn_of_extrapolation(census, rows, curves)
    stress = stress_index(census, rows, options.stress) if options.stress is not None else None
    rows = with_own_forms(census, methods, f"(SELECT *, ({stress or 'NULL'})::DOUBLE AS _stress FROM {rows})")
    stress_of_heights = _stress_of_heights(methods, stress)
    if methods.uses_height:
        rows = with_heights(census, rows, curves=curves, stress=stress_of_heights)
    equation_choices = choose_equations(census, methods, rows)
    check_coverage(census, rows, equation_choices, methods)

    live = workspace.view("live", f"SELECT *, NULL::DOUBLE AS _stand_root_ratio FROM {rows} WHERE NOT _is_dead")
    if methods.stand_method:
        live = with_root_ratios(census, methods, live, biomass_view(census, methods, equation_choices, live))
    if as_subquery:
        trees = f"({_biomass_query(census, methods, equation_choices, live)})"
    else:
        trees = biomass_view(census, methods, equation_choices, live)
    if methods.uses_density and workspace.has_rows(
        f"{trees} WHERE density_match IS NOT NULL AND wood_density_g_cm3 IS NULL"
    ):
        raise InputError(
            "The equations need wood density, and no tree's species or genus has a published one. "
            "Add a column of g/cm3 and name it with --column wood_density=NAME."
        )
    _warn_of_zero_masses(workspace, equation_choices, trees)
    return Biomass(methods, equation_choices, rows, trees, _columns(methods), curves, bool(curves or stress_of_heights))


def _stress_of_heights(methods: Methods, given: str | None) -> str | None:
    """SQL for the index that predicts a stem's missing height. Under auto, only trees of the tropics have one."""
    zones = methods.zones
    if not zones.is_auto or not any(zone.stress is not None for zone in zones.listed):
        return given
    assumed = zones.by_zone([zone.stress for zone in zones.listed], "DOUBLE")
    return f"if(_own_form IS NULL AND {assumed} IS NOT NULL, {given or assumed}, NULL)"


def biomass_view(
    census: Census, methods: Methods, equation_choices: str, rows: str, *, dead_in: str | None = None
) -> str:
    """`_biomass_query` as a relation, for rows that have their `_row`."""
    query = _biomass_query(census, methods, equation_choices, rows, dead_in)
    if census.is_tiny:
        # Calculated once, and in the input's order, so that no sum's last digit depends on how DuckDB joins.
        return census.workspace.table("carbon", f"{query} ORDER BY _row")
    # Calculated anew in each pass, for the columns that it reads.
    return census.workspace.view("carbon", query)


def _biomass_query(
    census: Census, methods: Methods, equation_choices: str, rows: str, dead_in: str | None = None
) -> str:
    """`rows`, which has `_stand_root_ratio`, with every mass and carbon.

    For dead trees, `dead_in` has their whole stand, whose mean wood density stands in for a missing one.
    """
    workspace, options = census.workspace, methods.options
    choices, structs = (
        (equation_choices, []) if census.is_tiny else flattened(workspace, equation_choices, are_dead=bool(dead_in))
    )
    share = f"coalesce(_heartwood_share, {literal(options.heartwood_share)}) AS _heartwood_share"
    chosen = f"(SELECT * REPLACE ({', '.join([*structs, share])}) FROM {join_choices(rows, choices, methods)})"
    shown, density = ["_dbh_cm AS dbh_cm", "_height_m AS height_m"], "NULL"
    if methods.uses_density:
        means = _plot_densities(workspace, join_choices(dead_in, equation_choices, methods) if dead_in else chosen)
        if methods.zones.is_auto:
            _assume_missing_densities(workspace, means)
        chosen += f" JOIN {means} ON _plot IS NOT DISTINCT FROM _density_plot"
        density = "_gistools.tree_density(_wood_density, _model, _plot_density)"
        shown += [
            f"if({_TAKES_DENSITY}, {density}, NULL) AS wood_density_g_cm3",
            f"if({_TAKES_DENSITY}, _gistools.density_match(_wood_density, _model), NULL) AS density_match",
        ]
    further = [f"{name} := {column}" for role, (name, column) in _FURTHER_MEASURES.items() if role in methods.roles]
    further += ["_decay := _decay_class"] if dead_in else []
    further += ["_site_stress := _stress"] if methods.uses_stress else []
    further += [f"_density := {density}", f"_slope := {literal(options.bole_slope)}"]
    tree = f"_gistools.tree(_dbh_cm, {'_height_m' if methods.uses_height else 'NULL::DOUBLE'}, {', '.join(further)})"
    tissues = other_tissues(workspace, equation_choices)
    # In one statement, since DuckDB would bind each view again for every later one.
    return f"""
        WITH _measured_trees AS NOT MATERIALIZED (SELECT *, {", ".join(shown)}, {tree} AS _tree FROM {chosen}),
            _trees_with_masses AS NOT MATERIALIZED (FROM _gistools.masses_of_trees('_measured_trees'))
        SELECT * EXCLUDE ({", ".join(_SPENT)}) FROM _gistools.carbon_of_trees('_trees_with_masses', {tissues})
    """


def _plot_densities(workspace: Workspace, stand: str) -> str:
    density = "_gistools.tree_density(_wood_density, _model, NULL)"
    known = workspace.view("known", f"SELECT _plot, {density} AS _known_density FROM {stand}")
    sums = workspace.view("density_sums", "FROM " + workspace.stacked(f"FROM _gistools.density_sums('{known}')"))
    return workspace.table("densities", f"SELECT * FROM _gistools.mean_densities('{sums}')")


def _assume_missing_densities(workspace: Workspace, means: str) -> None:
    if workspace.value(f"UPDATE {means} SET _plot_density = _gistools.mean_wood_density() WHERE _plot_density IS NULL"):
        workspace.warn(
            "No tree's name has a published wood density, so all take the mean of the world's species, "
            f"{workspace.value('SELECT _gistools.mean_wood_density()'):g} g/cm3. "
            "Name a column of densities with --column wood_density=NAME.",
            AssumptionWarning,
        )


def _warn_of_zero_masses(workspace: Workspace, equation_choices: str, trees: str) -> None:
    """Only an expression that is no power law can fall to zero, so the other runs need no pass for this."""
    may_be_zero = workspace.held_models.shapes and workspace.value(
        f"SELECT count(_model.main.expressions) FROM {equation_choices}"
    )
    if may_be_zero and (n_trees := workspace.count(f"{trees} WHERE _terms.main = 0")):
        workspace.warn(
            f"For {n_trees:,} trees, the equation of the stem or the whole tree gives zero or less, which counts as "
            "zero. They are probably smaller than the trees that it was fitted on.",
            AssumptionWarning,
        )


def _columns(methods: Methods) -> list[str]:
    applies = {
        "jobs": True,
        "heights": methods.uses_height,
        "densities": methods.uses_density,
        "fraction_sets": bool(methods.sets.fractions) or "nsvb" in methods.forms,
        "growth_forms": methods.zones.is_auto or bool(methods.growth_forms.names),
        "root_methods": len(methods.sets.roots) > 1,
    }
    return tree_columns([case for case, is_true in applies.items() if is_true])
