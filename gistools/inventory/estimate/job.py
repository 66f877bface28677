"""Choose the evaluations, sum each state, then estimate across them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import duckdb

from gistools.core.errors import OptionError
from gistools.core.layer import Layer
from gistools.core.options import MachineOptions
from gistools.core.quoting import literal
from gistools.core.result import Result
from gistools.core.workspace import Workspace, plain_errors
from gistools.inventory.checks import check_strata
from gistools.inventory.estimate import layers
from gistools.inventory.estimate.checks import check_estimates, check_evaluations
from gistools.inventory.estimate.question import Question, read_question
from gistools.inventory.estimate.states import Sums, sum_states
from gistools.inventory.evaluations import offered_evaluations, record_datasets, warn_of_coverage
from gistools.inventory.options import AreaOptions, EstimateOptions
from gistools.inventory.outlines import CREDIT, CRS, read_outlines
from gistools.inventory.sample import call
from gistools.inventory.sources import Dataset, find_datasets
from gistools.inventory.tables import cause_of, kept_open
from gistools.inventory.zones import Zones

# About what a row of TREE takes, with its share of the other tables.
_BYTES_A_TREE = 1500
_WITHOUT_TREES = " Of the --attributes, forest_area, c_litter and c_soil need no table of trees."


def estimate_inventory(fiadb: Any, **options: Any) -> Result:
    asked, places, machine = EstimateOptions.pick(options), AreaOptions.pick(options), MachineOptions.pick(options)
    datasets = find_datasets(fiadb)
    workspace = Workspace("estimate", machine)
    with plain_errors():
        workspace.fit_threads_to(sum(path.stat().st_size for each in datasets for path in each.paths) // _BYTES_A_TREE)
        workspace.load("inventory/attribute_evaluations", "inventory/amounts", "inventory/groups")
        workspace.load("inventory/area_estimates")
        workspace.record_options(asked, places, machine)
        question = read_question(workspace, asked, needs_places=places.zones is not None)
        zones = None if places.zones is None else Zones(workspace, places.zones)
        with kept_open(workspace, datasets) as inputs:
            served = _choose_evaluations(workspace, inputs, question, asked)
            chosen = call(workspace, "fia_serving", served)
            sums = sum_states(workspace, inputs, question, served, chosen, zones)
        check_strata(workspace, chosen, sums.strata)
        estimates = call(workspace, "fia_estimates", sums.moments, sums.areas, served, len(question.groups))
        rows, whole = (f"(FROM {estimates} WHERE len(_groups) = {n})" for n in (len(question.groups), 0))
        check_estimates(workspace, question, served, rows, whole)
        outlines = None if places.boundaries is None else read_outlines(workspace, places.boundaries, sums.counties)
        workspace.cite("outlines", CREDIT)
        standing = _zone_standing(workspace, zones, chosen, sums) if zones else None
        answer = layers.Answer(workspace, question, sums, rows, outlines, standing)
        made = [
            Layer("estimates", partial(layers.estimates_layer, answer)),
            Layer("states", partial(layers.states_layer, answer), CRS),
            Layer("regions", partial(layers.regions_layer, answer), CRS),
            Layer("counties", partial(layers.counties_layer, answer), CRS),
            *([zones.layer(layers.zone_rows(answer), order="_place")] if zones else []),
        ]
        return Result(workspace, made, _summary(workspace, question, served, whole))


def _choose_evaluations(
    workspace: Workspace, datasets: Sequence[Dataset], question: Question, asked: EstimateOptions
) -> str:
    """The table of `fia_served`."""
    named = [int(evalid) for evalid in asked.evalid if evalid != "all"]
    tables, cure = list(question.columns), _WITHOUT_TREES * ("TREE" in question.columns)
    offered = offered_evaluations(workspace, datasets, tables, named, asked.states, cure)
    arguments = [offered, question.terms, named, "all" if "all" in asked.evalid else "latest", asked.land]
    try:
        served = call(workspace, "fia_served", *arguments)
    except duckdb.InvalidInputException as error:
        raise OptionError(cause_of(error)) from error
    warn_of_coverage(workspace, offered, served, named)
    check_evaluations(workspace, served, named)
    places = workspace.rows(f"SELECT _dataset FROM {served} GROUP BY ALL ORDER BY min(_statecd)")
    record_datasets(workspace, [datasets[place] for (place,) in places])
    return served


def _zone_standing(workspace: Workspace, zones: Zones, chosen: str, sums: Sums) -> str:
    """That of `Zones.standing`, by the plots of each state's latest evaluation, with the zones' names."""
    latest = f"SELECT arg_max(_evalid, (_end_year, -_evalid)) FROM {chosen} GROUP BY _statecd, _part"
    counts = f"""(SELECT _area_id::BIGINT AS _zone, sum(_n_nonzero) FILTER (_evalid IN ({latest})) AS _n_forested
        FROM {sums.areas} LEFT JOIN (FROM {sums.moments} WHERE _attribute = 'forest_area' AND _groups = [])
            USING (_evalid, _area_type, _area_id)
        WHERE _area_type = 'zone' GROUP BY _area_id)"""
    column = zones.table.find("name")
    name = zones.table.text(column) if column else "NULL"
    return workspace.table(
        "zone_standing",
        f"""SELECT _standing.*, coalesce({name}, 'Zone ' || zone_id) AS _name
        FROM {zones.standing(chosen, counts)} AS _standing JOIN {zones.shapes} ON _row = zone_id""",
    )


def _summary(workspace: Workspace, question: Question, served: str, whole: str) -> dict[str, Any]:
    """The run's choices, and its totals of the latest period with all groups together."""
    place = f"list_position({literal(question.attributes)}, attribute)"
    [summary] = workspace.records(
        f"""SELECT * FROM (
            SELECT count(DISTINCT _statecd) AS n_states, string_agg(DISTINCT _state, ', ' ORDER BY _state) AS states,
                array_to_string(list_sort(list(DISTINCT _evalid)), ',') AS evalids,
                {literal(",".join(question.attributes))} AS attributes, {literal(",".join(question.groups))} AS groups,
                {literal("; ".join(question.filters))} AS filters
            FROM {served}
        ), (
            SELECT (SELECT min(_start_year) FROM {served} WHERE _period = _latest) AS start_year, * EXCLUDE (_latest)
            FROM (
                SELECT max(_period) AS _latest, max(end_year) AS end_year, max(n_plots) AS n_plots,
                    arg_min(land, {place}) AS land, arg_min(forest_ha, {place}) AS forest_ha,
                    {layers.attribute_columns(question.attributes)}
                FROM (FROM {whole} WHERE area_type = 'total' QUALIFY _period = max(_period) OVER ())
            )
        )"""
    )
    return summary
