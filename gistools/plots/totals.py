"""What all the plots of a layout hold together, for the summary."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from gistools.core.levels import LEVELS
from gistools.core.quoting import identifier
from gistools.plots.estimates import Estimator
from gistools.plots.grid import Grid
from gistools.plots.layers import plot_sums, plots_query
from gistools.plots.strays import plots_with_strays, stray_stem
from gistools.plots.sums import PER_HA, SUMS, extra_names, public_columns, with_values

if TYPE_CHECKING:
    from gistools.plots.layout import Layout


def overall_totals(layout: "Layout", sums: str, estimator: Estimator | None = None) -> dict[str, Any]:
    workspace, plots = layout.workspace, layout.listed.plots
    areas = [plot.area_m2 for plot in plots if plot.area_m2]
    # Values per hectare are those of the area as a whole; where a plot has no area, the plots count alike.
    weight = "_plot_m2" if len(areas) == len(plots) else "1"
    terms = [f"sum({name}) AS {name}, weighted_avg({PER_HA}{name}, {weight}) AS {PER_HA}{name}" for name in SUMS]
    summed = with_values(f"(SELECT {', '.join(terms)} FROM {plot_sums(layout, sums)})", "1e0", PER_HA)
    [whole] = workspace.records(f"SELECT {public_columns()}, _gistools.as_co2e(c_species_kg) AS co2e_kg FROM {summed}")
    extras = extra_names(workspace, sums)
    counts = ["sum(n_trees) FILTER (NOT _is_mapped)", *(f"sum({identifier(name)})" for name in extras)]
    [(n_unmapped, *extra_sums)] = workspace.rows(
        f"SELECT {', '.join(f'coalesce({sql}, 0)' for sql in counts)} FROM {sums}"
    )
    summary = {
        "n_trees": whole["n_trees"],
        "n_unmapped": int(n_unmapped),
        "n_plots": len(plots),
        "area_ha": sum(areas) / 1e4 if areas else None,
        "area_from": layout.design.source,
        **{name: whole[name] for name in ("trees_ha", "basal_area_m2_ha", "woody_t_ha")},
        **{f"{name}_t": whole[f"{name}_kg"] / 1e3 for name in ("woody", "root", *(f"c_{level}" for level in LEVELS))},
        **{f"c_{level}_t_ha": whole[f"c_{level}_t_ha"] for level in LEVELS},
        **{f"diff_{level}_t": whole[f"diff_{level}_kg"] / 1e3 for level in LEVELS[1:]},
        **{f"{name}_t": whole[f"{name}_kg"] / 1e3 for name in ("c_root", "c_total", "co2e")},
    }
    if layout.residual_m is not None:
        summary["corner_residual_m"] = layout.residual_m
    if is_sample(layout):
        summary |= (estimator or Estimator()).across_plots(
            layout,
            workspace.table("plot_values", f"SELECT COLUMNS('_t_ha$|^stratum$') FROM ({plots_query(layout, sums)})"),
        )
    _warn_of_cells(layout, sums, summary["n_unmapped"])
    return summary | {
        name: round(v) if name.startswith("n_") else float(v) if isinstance(v, Decimal) else v
        for name, v in zip(extras, extra_sums, strict=True)
    }


def is_sample(layout: "Layout") -> bool:
    """Whether there are plots with values per hectare to take a mean across."""
    return bool(layout.design.source and (layout.has_several_plots or layout.listed.strata_ha))


def _warn_of_cells(layout: "Layout", sums: str, n_unmapped: int) -> None:
    workspace, subplots = layout.workspace, layout.subplots
    if subplots and n_unmapped:
        why = "no coordinates" if isinstance(subplots, Grid) else "no coordinates or no polygon"
        workspace.warn(
            f"{n_unmapped:,} of the trees {'has' if n_unmapped == 1 else 'have'} {why}. "
            "Such a tree counts in its plot but in no subplot."
        )
    is_guessed = layout.design.source in ("stems", "hull")
    # A gap needs a cell on each side of it.
    if isinstance(subplots, Grid) and is_guessed and max(subplots.cells_needed().values(), default=0) >= 3:
        for number, share in plots_with_strays(workspace, subplots.cells, sums)[:3]:
            plot = layout.listed.plots[number - 1]
            stray = stray_stem(workspace, layout.stems, plot.name if layout.listed.column_name else None)
            workspace.warn(
                f"A gap without stems across {share:.0%} of {plot.label} separates {stray} from the rest. If that "
                "position is wrong, the area is too large and values per hectare are too low: correct it, or give "
                "--extent."
            )
