"""Standard errors and intervals for trees, cells, plots and the total, from sql/carbon/uncertainty.sql."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gistools.allometry.biomass import Biomass
from gistools.core.errors import AssumptionWarning, listing
from gistools.core.layer import Layer
from gistools.core.levels import LEVELS
from gistools.core.quoting import literal
from gistools.core.workspace import Workspace
from gistools.plots.census import Census

# The columns of a tree that say how large each term of its error is.
ERROR_TERMS = ("tree_sd", "site_sd", "whole_site_sd", "fraction_se")
# For each layer of cells: its key, and the stems' column that holds it.
CELL_KEYS = {
    "subplots": ("subplot_id", "_subplot_id"),
    "hectares": ("hectare_id", "_hectare_id"),
    "plots": ("plot", "_plot"),
}
_LIMITS = [f"{name}_{limit}_kg" for name in ("woody", "c_species") for limit in ("se", "low", "high")]
_ERRORS = [*_LIMITS, *(f"c_{level}_se_kg" for level in LEVELS[1:])]


def normal_z(workspace: Workspace, confidence: float) -> float:
    """The number of standard errors in half an interval."""
    [(z,)] = workspace.remembered_rows(f"SELECT _gistools.normal_z({literal(confidence)})")
    return float(z)


def warn_of_own_errors(workspace: Workspace, biomass: Biomass) -> None:
    local = workspace.rows(f"SELECT DISTINCT _equation.set FROM {biomass.equation_choices} WHERE _is_local ORDER BY 1")
    if local:
        workspace.warn(
            f"The interval takes the equations of {listing(name for (name,) in local)} as fitted on this site. If "
            "their trees were felled elsewhere, the interval is too narrow: clear their column equation_sd.",
            AssumptionWarning,
        )


def with_tree_errors(census: Census, biomass: Biomass, confidence: float) -> Biomass:
    z = normal_z(census.workspace, confidence)
    columns = [
        f"_gistools.log_limit({name}_kg, {name}_se_kg, {literal(sign * z)}) AS {name}_{limit}_kg"
        for name in ("woody", "c_species")
        for limit, sign in (("low", -1), ("high", 1))
    ]
    columns += [
        f"_gistools.tree_se_kg(c_{level}_kg, tree_sd, site_sd, whole_site_sd, 0) AS c_{level}_se_kg"
        for level in LEVELS[1:]
    ]
    trees = census.workspace.view("errors", f"SELECT *, {', '.join(columns)} FROM {biomass.trees}")
    return replace(biomass, trees=trees, columns=[*biomass.columns, *_ERRORS, *ERROR_TERMS])


def errors_by_unit(workspace: Workspace, trees: str, unit: str, weight: str, count: str, z: float) -> str:
    """A table as from `carbon_uncertainty`, in its two steps. The arguments are those of `error_sums`."""
    stacked = workspace.stacked(f"FROM _gistools.error_sums('{trees}', {unit}, {weight}, {count})")
    sums = workspace.view("error_sums", f"FROM {stacked}")
    return workspace.table("errors", f"FROM _gistools.errors_of_sums('{sums}', {literal(z)})")


def total_errors(census: Census, biomass: Biomass, totals: Mapping[str, Any], confidence: float) -> dict[str, Any]:
    """In tonnes, with the three terms whose squares make up that of `c_species_se_t`.

    They are scaled to the run's `totals`, so the trees may be stand-ins.
    """
    workspace = census.workspace
    warn_of_own_errors(workspace, biomass)
    errors = errors_by_unit(workspace, biomass.trees, "NULL", "_count", "_count", normal_z(workspace, confidence))
    found = next(iter(workspace.records(f"FROM {errors} WHERE woody_kg > 0")), None)

    def in_tonnes(name: str) -> float:
        stock = "woody" if name.startswith("woody") else "c_species"
        return float(found[name] / found[f"{stock}_kg"] * totals[f"{stock}_t"]) if found else 0.0

    names = [*_ERRORS, "c_tree_term_kg", "c_site_term_kg", "c_fraction_term_kg"]
    return {name.removesuffix("kg") + "t": in_tonnes(name) for name in names} | {"confidence_pct": confidence}


def with_cell_errors(census: Census, biomass: Biomass, layer: Layer, confidence: float) -> Layer:
    if layer.name not in CELL_KEYS:
        return layer

    def relation() -> str:
        workspace, (key, stem_key) = census.workspace, CELL_KEYS[layer.name]
        columns = workspace.columns(layer.relation)
        on = f"cell.{key}" if key in columns else "NULL"
        unit = stem_key if key in columns else "NULL"
        z = normal_z(workspace, confidence)
        plain = weighted = errors_by_unit(workspace, biomass.trees, unit, "_count", "_count", z)
        if census.layout and census.layout.design.trees_ha:
            weighted = errors_by_unit(workspace, biomass.trees, unit, "_trees_ha", "_count", z)
        added = [f"coalesce(plain.{name}, 0) AS {name}" for name in _ERRORS]
        for name in _LIMITS:
            stock = name.rsplit("_", 2)[0]
            share = f"coalesce(weighted.{name} / nullif(weighted.{stock}_kg, 0), 0)"
            added.append(f"cell.{stock}_t_ha * {share} AS {name.removesuffix('kg')}t_ha")
        order = "plot_id" if layer.name == "plots" else key
        return workspace.view(
            layer.name,
            f"SELECT cell.*, {', '.join(added)} FROM {layer.relation} AS cell "
            f"LEFT JOIN {plain} AS plain ON plain.unit IS NOT DISTINCT FROM {on} "
            f"LEFT JOIN {weighted} AS weighted ON weighted.unit IS NOT DISTINCT FROM {on} ORDER BY cell.{order}",
        )

    return Layer(layer.name, relation, layer.crs)
