"""A small table that stands in for a run's live trees, so that a further calculation needs no pass of its own."""

from gistools.allometry.biomass import Biomass
from gistools.allometry.place.zones import Zones
from gistools.plots.census import Census
from gistools.stemtable.measures import COLUMNS

# Up to here every tree stands for itself.
_MOST_EXACT_ROWS = 100_000
# Classes are this wide in logs. A class's mean tree gives its mass to about one part in 10,000.
_DBH_STEP, _HEIGHT_STEP = 0.02, 0.1
_LABELS = ("_species", "_growth_form", "_own_form", "_run_zone", "_zone")
_ROLES = ("wood_density", "heartwood_share", "crown_base", "actual_height", "crown_ratio", "cull")
_MEASURES = ("_dbh_cm", "_height_m", "_measured_height_m", "_stress", *(COLUMNS[role][0] for role in _ROLES))


def is_exact(census: Census) -> bool:
    return census.stems.table.n_rows <= _MOST_EXACT_ROWS


def stand_ins(census: Census, biomass: Biomass, zones: Zones) -> str:
    """What the equations read of `biomass.rows`, with `_zone` by `zones`, and the run's own as `_run_zone`.

    A large input is tallied by name and size, in one pass that evaluates no equation. Its plots are then not kept.
    """
    workspace = census.workspace
    live = f"(SELECT * RENAME (_zone AS _run_zone) FROM {biomass.rows} WHERE NOT _is_dead)"
    live, labels = zones.joined(workspace, live), ", ".join(_LABELS)
    shared = "false AS _is_dead, NULL::VARCHAR AS _reason, NULL::INTEGER AS _decay_class"
    if is_exact(census):
        rows = workspace.stacked(f"SELECT {labels}, {', '.join(_MEASURES)}, _plot, _count FROM {live}")
        return workspace.table("stand_ins", f"SELECT *, {shared} FROM {rows}")
    constants = _constants(census, biomass, zones)
    measures = [name for name in _MEASURES if name not in constants]
    keys = {name: name for name in _LABELS if name not in constants}
    keys["_dbh_class"] = f"(ln(_dbh_cm) / {_DBH_STEP})::INTEGER"
    if "_measured_height_m" in measures:
        keys["_height_class"] = f"(ln(_measured_height_m) / {_HEIGHT_STEP})::INTEGER"
    # A mean is of trees that all have the measure. The classes already tell who has the first two.
    keys |= {f"_has{name}": f"{name} IS NOT NULL" for name in measures if name not in ("_dbh_cm", "_measured_height_m")}
    columns = [f"{sql} AS {name}" for name, sql in keys.items()]
    columns += ["sum(_count) AS _n", *(f"sum({name} * _count) AS {name}" for name in measures)]
    tally = workspace.stacked(f"SELECT {', '.join(columns)} FROM {live} GROUP BY ALL")
    values = {name: name for name in _LABELS} | {name: f"sum({name}) / sum(_n)" for name in _MEASURES} | constants
    return workspace.table(
        "stand_ins",
        f"SELECT {', '.join(f'{sql} AS {name}' for name, sql in values.items())}, NULL::VARCHAR AS _plot, "
        f"sum(_n) AS _count, {shared} FROM {tally} GROUP BY {', '.join(keys)}",
    )


def _constants(census: Census, biomass: Biomass, zones: Zones) -> dict[str, str]:
    """SQL for the columns that this run does not use. To group or sum by them would double the time of the pass."""
    methods, read = biomass.methods, census.stems.interpretation
    is_used = {COLUMNS[role][0]: role in read.expressions.measures for role in _ROLES}
    is_used["_measured_height_m"] = "height" in read.expressions.measures
    is_used |= {"_height_m": methods.uses_height, "_stress": methods.options.stress is not None}
    constants = {name: "NULL::DOUBLE" for name in is_used if not is_used[name]}
    constants |= {} if "growth_form" in read.texts else {"_growth_form": "NULL::VARCHAR"}
    constants |= {} if methods.form_sets else {"_own_form": "NULL::VARCHAR"}
    return constants | {
        name: "0" for name, its in (("_run_zone", methods.zones), ("_zone", zones)) if len(its.listed) == 1
    }
