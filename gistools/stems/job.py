"""The main job: a stem map or a cruise, to carbon per tree, cell and plot."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from gistools.allometry.biomass import Biomass, compute_biomass
from gistools.allometry.dead import DEAD_COLUMNS, DEAD_SUMS, dead_biomass
from gistools.allometry.fallbacks import Fallbacks
from gistools.allometry.methods import Request, methods_at_place, request_methods, warn_of_unused
from gistools.allometry.options import CarbonOptions
from gistools.allometry.sections import HARVEST_COLUMNS, sections_layer, with_harvest
from gistools.allometry.sets import forms_of
from gistools.allometry.standing import standing_of_total
from gistools.allometry.uncertainty import with_cell_errors, with_tree_errors
from gistools.core.errors import OptionError
from gistools.core.layer import Layer
from gistools.core.options import MachineOptions
from gistools.core.result import Result
from gistools.core.workspace import Workspace, plain_errors
from gistools.plots.census import Census, place_census, read_census
from gistools.plots.estimate_options import EstimateOptions
from gistools.plots.estimates import Estimator
from gistools.plots.layers import cell_layers
from gistools.plots.memory import limit_memory
from gistools.plots.stand import judge_stand
from gistools.plots.totals import is_sample, overall_totals
from gistools.stems.options import ExtraOptions
from gistools.stems.summary import account_for_rows, describe_choices
from gistools.stems.tree_layers import excluded_layer, species_layer, stand_table_layer, tree_layer


@plain_errors()
def stem_carbon(
    stems: Any, with_runner: Callable[[Workspace], AbstractContextManager[Any]] = nullcontext, /, **options: Any
) -> Result:
    """Carbon per tree, subplot, hectare and plot. `with_runner` may lend the workspace a `QueryRunner`."""
    carbon, extras, machine = CarbonOptions.pick(options), ExtraOptions.pick(options), MachineOptions.pick(options)
    workspace = Workspace("stems", machine)
    if machine.memory is None:
        limit_memory(workspace)
    workspace.record_options(carbon, extras, EstimateOptions.pick(options), machine)
    request = request_methods(workspace, carbon)
    if extras.sections and "bole" not in forms_of(workspace, request.sets.equations):
        raise OptionError("--sections needs a bole model. Give --equations jones2016, or a file from fit-bole.")
    with with_runner(workspace):
        return _run(workspace, stems, options, request, extras)


def _run(workspace: Workspace, stems: Any, options: dict[str, Any], request: Request, extras: ExtraOptions) -> Result:
    wanted = request.wanted_roles | ({"decay"} if extras.dead else set())
    census = read_census(workspace, stems, options, wanted=wanted, keep_dead=extras.dead)
    census = place_census(census.narrowed(), options)
    workspace.step("Computing carbon")
    methods = methods_at_place(request, census)
    warn_of_unused(workspace, methods)
    return _sum_up(census, compute_biomass(census, methods), extras, EstimateOptions.pick(options))


def _sum_up(census: Census, biomass: Biomass, extras: ExtraOptions, estimate: EstimateOptions) -> Result:
    assert census.layout
    workspace, layout = census.workspace, census.layout
    further: list[Layer] = []
    pools: list[str] = []
    if extras.sections:
        biomass = with_harvest(census, biomass, extras.sections)
        further.append(sections_layer(census, biomass, extras.sections))
        pools += HARVEST_COLUMNS
    if extras.uncertainty:
        biomass = with_tree_errors(census, biomass, estimate.confidence)
    fallbacks = Fallbacks(census, biomass)
    sums = layout.sum_trees(biomass.trees, fallbacks.extra | {name: name for name in pools})
    if extras.dead:
        dead = dead_biomass(census, biomass)
        sums = census.stack_sums(sums, dead, DEAD_SUMS)
        further.append(tree_layer(census, "dead_trees", dead, DEAD_COLUMNS))
        pools += ["dead_kg", "c_dead_kg"]
    if biomass.height_curves:
        curves = f"SELECT DISTINCT * EXCLUDE (_name) FROM {biomass.height_curves} ORDER BY 1"
        further.append(Layer("height_curves", workspace.view("height_curves", curves)))

    estimator = Estimator(estimate)
    totals = overall_totals(layout, sums, estimator)
    account = account_for_rows(census, totals["n_trees"] + totals.get("n_dead", 0))
    if not census.is_small and account["n_excluded"] == sum(census.stems.reasons.values()):
        layout.stop_testing_places()
    judge_stand(census, totals)
    summary = {"n_trees": totals["n_trees"], **account}
    summary |= {key: value for key, value in totals.items() if not key.startswith("_") and key not in pools}
    summary |= {name.removesuffix("kg") + "t": totals[name] / 1000 for name in pools}
    cells = cell_layers(layout, sums, estimator)
    if estimate.precision and not is_sample(layout):
        summary |= estimator.across_subplots(workspace, next((c for c in cells if c.name == "subplots"), None))
    if extras.uncertainty:
        cells = [with_cell_errors(census, biomass, layer, estimate.confidence) for layer in cells]
    summary |= fallbacks.summarise(totals) | describe_choices(census, biomass.methods)
    summary |= standing_of_total(census, biomass, totals, estimate.confidence, is_wanted_exact=extras.uncertainty)
    tables = [species_layer(census, biomass), stand_table_layer(census, biomass, extras.dbh_class)]
    if workspace.runner:
        # Each takes a pass over the trees, and the workers may be gone by the time that it is asked for.
        for layer in tables + (cells if extras.uncertainty else []):
            if layer.may_be_wanted:
                layer.source = layer.relation
    layers = [
        tree_layer(census, "trees", biomass.trees, biomass.columns),
        *cells,
        *further,
        excluded_layer(census),
        *tables,
    ]
    return Result(workspace, layers, summary)
