"""What a run is asked: its attributes, groups and filters, and the tables and columns that these need."""

from dataclasses import dataclass, replace

import duckdb

from gistools.core.errors import AssumptionWarning, OptionError, listing
from gistools.core.quoting import literal
from gistools.core.where import comparison
from gistools.core.workspace import Workspace
from gistools.inventory.columns import COLUMNS, Wanted
from gistools.inventory.options import EstimateOptions
from gistools.inventory.sample import call
from gistools.inventory.tables import cause_of

_POOLS = ["c_total", "c_live_ag", "c_live_bg", "c_dead_wood", "c_litter", "c_soil"]
_TREE_POOLS = ["c_tree_ag", "c_tree_bg"]
STANDING, CHANGING = {"live", "dead"}, {"growth", "mortality", "removals"}
_TIMES_OF_VISIT = ("INVYR", "MEASYEAR", "CYCLE", "SUBCYCLE", "P2PANEL", "P3PANEL")
_FATE_COLUMNS = ("COMPONENT", "SUBPTYP_GRM", "TPAGROW_UNADJ", "TPAMORT_UNADJ", "TPAREMV_UNADJ")


@dataclass(frozen=True)
class Question:
    attributes: list[str]
    groups: list[str]
    filters: list[str]
    terms: str  # the table of `fia_terms`
    sources: set[str]  # of the terms
    measures: list[tuple[str, str]]  # the source and the column of each term that has a column
    fields: list[str]  # the columns that the groups and filters name
    columns: dict[str, Wanted]

    def measured(self, sources: set[str]) -> list[str]:
        """As `fia_needs`, which would be worked out again for every column of a table."""
        return [column for source, column in self.measures if source in sources]


def read_question(workspace: Workspace, options: EstimateOptions, *, needs_places: bool) -> Question:
    groups, filters = list(options.by), [str(comparison(text)) for text in options.where]
    names = f"_gistools.fia_field_names({literal(groups)}::VARCHAR[], {literal(filters)}::VARCHAR[])"
    [(fields, is_of_trees)] = workspace.rows(
        f"SELECT _gistools.fia_field_columns({names}), len(_gistools.fia_needs({names}, ['TREE'])) > 0"
    )
    attributes = list(options.attributes) or (_TREE_POOLS if is_of_trees else _POOLS)
    if is_of_trees and not options.attributes:
        workspace.warn(
            f"The five pools cannot be divided among trees, so the run gives {listing(attributes)}. "
            "--attributes chooses others.",
            AssumptionWarning,
        )
    if of_time := [field for field in fields if field in _TIMES_OF_VISIT]:
        workspace.warn(
            f"{listing(of_time)} only divides the plots of one evaluation, so each total is for a part of the forest, "
            "and not for all of it at that time. For the forest in each year, give --evalid all.",
            AssumptionWarning,
        )
    try:
        terms = call(workspace, "fia_terms", attributes)
    except duckdb.InvalidInputException as error:
        raise OptionError(cause_of(error)) from error
    needs = workspace.rows(f"SELECT _attribute, _source, _column FROM {terms} ORDER BY _asked_place, _term")
    columns = _columns(needs, tuple(fields), options.land, needs_places=needs_places)
    measures = [(source, column) for _, source, column in needs if column]
    return Question(attributes, groups, filters, terms, {source for _, source, _ in needs}, measures, fields, columns)


def _columns(
    needs: list[tuple[str, str, str | None]], fields: tuple[str, ...], land: str, *, needs_places: bool
) -> dict[str, Wanted]:
    sources = {source for _, source, _ in needs}

    def measuring(wanted: Wanted, of_sources: set[str], *, has_fields: bool = False) -> Wanted:
        users: dict[str, tuple[str, ...]] = {}
        for attribute, source, column in needs:
            if column and source in of_sources:
                users[column] = (*users.get(column, ()), attribute)
        return Wanted((*wanted.needed, *users), wanted.optional, fields * has_fields, users)

    plot = COLUMNS["PLOT"]
    plot = replace(plot, needed=plot.needed + ("LON", "LAT") * needs_places + ("REMPER",) * ("growth" in sources))
    columns = {table: wanted for table, wanted in COLUMNS.items() if table != "TREE"}
    columns |= {"PLOT": replace(plot, texts=fields), "COND": measuring(COLUMNS["COND"], {"stand"}, has_fields=True)}
    if sources & (STANDING | CHANGING):
        needed: tuple[str, ...] = ("PLT_CN", "CONDID", "STATUSCD", "DIA", "TPA_UNADJ")
        needed += ("STANDING_DEAD_CD",) * ("dead" in sources) + ("CN",) * bool(sources & CHANGING)
        tree = Wanted(needed, ("CN", *["PREV_TRE_CN"] * ("growth" in sources)))
        columns["TREE"] = measuring(tree, STANDING | {"growth"}, has_fields=True)
    if sources & CHANGING:
        forest, timber = ([f"SUBP_{name}_AL_{kind}" for name in _FATE_COLUMNS] for kind in ("FOREST", "TIMBER"))
        own = timber if land == "timberland" else forest
        columns["TREE_GRM_COMPONENT"] = Wanted(("TRE_CN", "PLT_CN", *own), ("DIA_MIDPT", *forest, *timber))
        columns["TREE_GRM_MIDPT"] = measuring(Wanted(("TRE_CN",)), CHANGING)
    if "growth" in sources:
        columns["TREE_GRM_BEGIN"] = measuring(Wanted(("TRE_CN",)), {"growth"})
    return columns
