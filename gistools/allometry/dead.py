"""Standing dead trees, a pool apart from the live ones under any equation set."""

from gistools.allometry.biomass import Biomass, biomass_view
from gistools.allometry.sets import cite_sets
from gistools.core.errors import AssumptionWarning
from gistools.plots.census import Census

DEAD_COLUMNS = (
    "scientific_name",
    "division",
    "dbh_cm",
    "decay_class",
    "equation",
    "equation_match",
    "dead_kg",
    "c_dead_kg",
)
DEAD_SUMS = {"n_dead": "1", "dead_kg": "dead_kg", "c_dead_kg": "c_dead_kg"}
# The middle one of the five.
_ASSUMED_DECAY_CLASS = 3


def dead_biomass(census: Census, biomass: Biomass, prefix: str = "") -> str:
    """The standing dead trees with `DEAD_COLUMNS`. `prefix` begins each warning."""
    workspace = census.workspace
    workspace.load("equations/nsvb_trees")
    cite_sets(workspace, "equations", ["nsvb"])
    dead = f"{biomass.rows} WHERE _is_dead"
    counts = workspace.stacked(f"SELECT count(*) AS _n, count(_decay_class) AS _n_classed FROM {dead}")
    [(n_dead, n_unclassed)] = workspace.rows(f"SELECT sum(_n), sum(_n - _n_classed) FROM {counts}")
    if not n_dead:
        workspace.warn(f"{prefix}--dead found no standing dead tree with a diameter. Check the status column's codes.")
    if n_unclassed:
        workspace.warn(
            f"{prefix}{n_unclassed:,} of the {n_dead:,} standing dead trees have no decay class and are taken to be in "
            f"class {_ASSUMED_DECAY_CLASS}. Name a column of classes 1 to 5 with --column decay=NAME.",
            AssumptionWarning,
        )
    rows = workspace.view(
        "dead",
        f"SELECT * REPLACE (coalesce(_decay_class, {_ASSUMED_DECAY_CLASS}) AS _decay_class), "
        f"NULL::DOUBLE AS _stand_root_ratio FROM {dead}",
    )
    as_if_alive = biomass_view(census, biomass.methods, biomass.equation_choices, rows, dead_in=biomass.rows)
    return census.keep("decayed", f"SELECT * FROM _gistools.decayed_trees('{as_if_alive}')")
