"""Carbon for every row of a table, with no plot and no cells."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gistools.allometry.biomass import compute_biomass
from gistools.allometry.fallbacks import Fallbacks
from gistools.allometry.methods import Methods, methods_at_place, request_methods, warn_of_unused
from gistools.allometry.options import CarbonOptions
from gistools.allometry.other_sets import warn_of_auto_in_united_states
from gistools.core.layer import Layer
from gistools.core.options import MachineOptions
from gistools.core.result import Result
from gistools.core.workspace import Workspace, plain_errors
from gistools.plots.census import Census, describe_reasons, read_census
from gistools.plots.sums import COUNTED_TREES, attribute_names
from gistools.stems.summary import describe_choices
from gistools.stems.tree_layers import input_columns
from gistools.writers.results import frame_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class _Attached:
    census: Census
    rows: str  # every row of the input, in order, with `columns`
    columns: list[str]
    summary: dict[str, Any]


@plain_errors()
def attach_carbon(stems: Any, **options: Any) -> "pd.DataFrame":
    """The same rows, index and CRS, with the columns of `trees` added. `stems` is a (Geo)DataFrame or a path."""
    import pandas as pd

    if not isinstance(stems, pd.DataFrame):
        return frame_of(attach_to_layer(stems, **options), "trees")
    attached = _attach(stems, options)
    query = f"SELECT _row, {', '.join(attached.columns)} FROM {attached.rows}"
    added = attached.census.workspace.db.sql(query).df().set_index("_row")
    added = added.reindex(added.index.union(range(1, len(stems) + 1))).sort_index()
    if len(added) > len(stems):
        # A row with several stems comes back once for each.
        stems = stems.iloc[added.index.astype(int) - 1]
    names = attribute_names([str(name) for name in stems.columns], attached.columns)
    frame = stems.rename(columns={old: new for old, new in zip(stems.columns, names, strict=True) if str(old) != new})
    return _beside(frame, added.set_axis(frame.index))


def _beside(frame: "pd.DataFrame", added: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    if frame.columns.nlevels > 1:
        return frame.assign(**added)
    # This is many times faster than to assign the columns one by one.
    joined = pd.concat([frame, added.rename_axis(columns=frame.columns.name)], axis="columns")
    joined.attrs = frame.attrs
    return joined


def attach_to_layer(stems: Any, **options: Any) -> Result:
    """What `gistools attach` writes: one layer `trees`, with every row."""
    attached = _attach(stems, options)
    stem_table, workspace = attached.census.stems, attached.census.workspace
    columns = [*input_columns(stem_table.table, attached.columns), *attached.columns]
    if stem_table.table.has_geometry:
        columns.append("_geom AS geom")
    elif "x" in stem_table.roles and stem_table.crs:
        columns.append("ST_Point(_x, _y) AS geom")
    rows = attached.census.widened(attached.rows)
    trees = workspace.view("trees", f"SELECT {', '.join(columns)} FROM (FROM {rows} ORDER BY _row)")
    return Result(workspace, [Layer("trees", trees, stem_table.crs)], attached.summary)


def _attach(stems: Any, options: dict[str, Any]) -> _Attached:
    carbon = CarbonOptions.pick(options)
    workspace = Workspace("attach", MachineOptions.pick(options))
    workspace.record_options(carbon)
    request = request_methods(workspace, carbon)
    census = read_census(workspace, stems, options, wanted=request.wanted_roles, is_summed=False).narrowed()
    methods = methods_at_place(request, census)
    warn_of_unused(workspace, methods)
    biomass = compute_biomass(census, methods)
    [summary] = workspace.records(
        "SELECT coalesce(sum(_count), 0)::BIGINT AS n_trees, coalesce(sum(_count * woody_kg), 0) / 1e3 AS woody_t, "
        f"coalesce(sum(_count * c_species_kg), 0) / 1e3 AS c_species_t FROM {biomass.trees}"
    )
    reasons = census.stems.reasons
    summary |= {"n_excluded": sum(reasons.values()), "excluded_reasons": describe_reasons(reasons)}
    summary |= Fallbacks(census, biomass).of_all_trees() | describe_choices(census, methods)
    warn_of_auto_in_united_states(census, methods, summary["c_species_t"])

    # A column that already is the diameter in cm, or the height in m, stays as it is.
    own = {f"{role}_{unit}" for role, unit in [("dbh", "cm"), ("height", "m")] if _is_plain(census, role, unit)}
    columns = [name for name in biomass.columns if name not in own or _is_filled(name, methods)]
    own_columns = {COUNTED_TREES: "stem._count"} if census.stems.has_counts else {}
    own_columns["excluded_reason"] = "stem._reason"
    rows = workspace.view(
        "attached",
        f"SELECT stem.*, {', '.join([*columns, *(f'{sql} AS {name}' for name, sql in own_columns.items())])} "
        f"FROM {census.rows} AS stem LEFT JOIN {biomass.trees} USING (_row)",
    )
    return _Attached(census, rows, [*columns, *own_columns], summary)


def _is_plain(census: Census, role: str, unit: str) -> bool:
    column = census.stems.roles.get(role)
    return bool(
        column and column.name == f"{role}_{unit}" and census.stems.interpretation.units.get(role, unit) == unit
    )


def _is_filled(column: str, methods: Methods) -> bool:
    is_told = methods.options.heights == "fill" or methods.options.stress is not None
    return column == "height_m" and (is_told or methods.assumes_stress)
