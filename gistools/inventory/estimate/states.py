"""One state at a time, from FIADB's tables to the sums that its areas' estimates need. Its plots go before the next."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from gistools.core.quoting import identifier, literal
from gistools.core.workspace import Workspace
from gistools.inventory.estimate.question import CHANGING, STANDING, Question
from gistools.inventory.sample import StateSample, append, call, narrow, own_tables, read_sample
from gistools.inventory.sources import Dataset
from gistools.inventory.tables import Tables, open_tables
from gistools.inventory.zones import Zones, warn_of_unplaced

_NO_ROWS = "_gistools.no_fia_rows"


@dataclass(frozen=True)
class Sums:
    """The workspace's tables with the rows of every state."""

    strata: str
    counties: str  # _evalid _statecd _part _countycd
    areas: str  # each evaluation's areas in `fia_members`
    moments: str  # by group, and with an empty list of groups for all of them together


def sum_states(
    workspace: Workspace, datasets: Sequence[Dataset], question: Question, served: str, chosen: str, zones: Zones | None
) -> Sums:
    states = workspace.rows(f"SELECT DISTINCT _statecd, _state, _dataset FROM {served} ORDER BY ALL")
    uses = Counter(place for _, _, place in states)
    inputs = {
        place: narrow(workspace, datasets[place], question.columns) if n_states > 1 else datasets[place]
        for place, n_states in uses.items()
    }
    names: dict[str, str] = {}
    for statecd, state, place in states:
        workspace.step(f"Summing the plots of {state}")
        is_alone = len(states) == 1
        before = set() if is_alone else own_tables(workspace)
        own_served, own_chosen = (
            table if is_alone else workspace.table("own", f"FROM {table} WHERE _statecd = {statecd}")
            for table in (served, chosen)
        )
        with open_tables(workspace, inputs[place]) as tables:
            sample = read_sample(workspace, tables, question.columns, own_chosen, state)
            grouped = _grouped(workspace, tables, question, sample, own_served, statecd)
            queries = _sums(workspace, question, sample, grouped, zones)
            made = set() if is_alone else own_tables(workspace) - before
            for name, query in queries.items():
                append(workspace, names, name, workspace.db.sql(query))
        for table in made:
            workspace.db.execute(f"DROP TABLE {identifier(table)}")
    return Sums(**names)


def _grouped(
    workspace: Workspace, tables: Tables, question: Question, sample: StateSample, served: str, statecd: int
) -> str:
    """The table of `fia_grouped`."""

    def copy(table: str, where: str = "true") -> str:
        return tables.copy(table, question.columns[table], where, statecd) if table in question.columns else _NO_ROWS

    def macro(name: str, *arguments: object) -> str:
        return f"FROM _gistools.{name}({', '.join(map(literal, arguments))})"

    attributes, fields, terms = question.attributes, question.fields, question.terms
    of_stands, of_trees = question.measured({"stand"}), question.measured(STANDING | {"growth"})
    stands = call(workspace, "fia_stands", sample.forest, sample.plot_copy, sample.cond_copy, of_stands, fields)
    # Growth may need a tree's row of the earlier visit, which is on no plot of the evaluation.
    tree = copy("TREE", "true" if "growth" in question.sources else sample.on_its_plots)
    trees = call(workspace, "fia_tree_rows", tree, of_trees, fields)
    named = call(workspace, "fia_fields", question.groups, question.filters, stands, trees, terms)
    parts = [macro("stand_amounts", stands, terms)]
    if question.sources & STANDING:
        parts.append(macro("tree_amounts", trees, sample.forest, sample.plots, sample.strata, terms, served))
    if question.sources & CHANGING:
        workspace.load("inventory/growth")
        changes = copy("TREE_GRM_COMPONENT", sample.on_its_plots), copy("TREE_GRM_MIDPT"), copy("TREE_GRM_BEGIN")
        shared = trees, sample.plots, sample.strata, terms, served, attributes, sample.plot_copy
        parts.append(macro("change_amounts", *shared, *changes))
    return call(workspace, "fia_grouped", workspace.table("amounts", " UNION ALL ".join(parts)), stands, named)


def _sums(
    workspace: Workspace, question: Question, sample: StateSample, grouped: str, zones: Zones | None
) -> dict[str, str]:
    """A query for each table of `Sums`."""
    members = call(workspace, "fia_members", sample.plots)
    if zones:
        workspace.db.execute(
            f"INSERT INTO {members} SELECT _evalid, _plot, 'zone', _zone, NULL FROM ({zones.members(sample.plots)})"
        )
        warn_of_unplaced(workspace, f"(FROM {sample.forest} WHERE _is_forest)")
    if question.groups:
        # With groups of trees alone, the forest area has such rows already.
        workspace.db.execute(
            f"""INSERT INTO {grouped} SELECT _evalid, _plot, _attribute, [], [], sum(_plot_value), sum(_n_gaps)
            FROM {grouped} WHERE len(_groups) > 0 GROUP BY 1, 2, 3"""
        )
    return {
        "strata": f"FROM {sample.strata}",
        "counties": f"SELECT DISTINCT _evalid, _statecd, _part, _countycd FROM {sample.plots}",
        "areas": f"SELECT DISTINCT * EXCLUDE (_plot) FROM {members}",
        "moments": f"FROM _gistools.fia_moments('{grouped}', '{members}', '{sample.plots}', '{sample.strata}')",
    }
