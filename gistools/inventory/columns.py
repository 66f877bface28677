"""The FIADB tables and columns that are read. No other column is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Wanted:
    needed: tuple[str, ...]
    optional: tuple[str, ...] = ()
    texts: tuple[str, ...] = ()  # also optional, and not known to hold numbers
    needed_by: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the attributes that need a column

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.needed + self.optional + self.texts))

    def cure(self, missing: Sequence[str]) -> str:
        if all(column in self.needed_by for column in missing):
            users = dict.fromkeys(user for column in missing for user in self.needed_by[column])
            return f"Choose --attributes other than {', '.join(users)}."
        return " ".join(dict.fromkeys(_CURES.get(column, "Use the table as published.") for column in missing))

    def is_text(self, column: str) -> bool:
        is_known = column in self.needed + self.optional
        return not is_known or column in _TEXT_COLUMNS or column.endswith("CN") or "_COMPONENT_" in column


COLUMNS = {
    "POP_EVAL": Wanted(
        ("CN", "EVALID", "STATECD", "END_INVYR"),
        ("START_INVYR", "LOCATION_NM", "EVAL_DESCR", "TIMBERLAND_ONLY", "GROWTH_ACCT"),
    ),
    "POP_EVAL_TYP": Wanted(("EVAL_CN", "EVAL_TYP")),
    "POP_ESTN_UNIT": Wanted(("CN", "EVALID", "AREA_USED")),
    "POP_STRATUM": Wanted(
        ("CN", "EVALID", "ESTN_UNIT_CN", "P1POINTCNT", "EXPNS", "ADJ_FACTOR_SUBP", "ADJ_FACTOR_MICR"),
        ("P2POINTCNT", "ADJ_FACTOR_MACR"),
    ),
    "POP_PLOT_STRATUM_ASSGN": Wanted(("EVALID", "PLT_CN", "STRATUM_CN")),
    "PLOT": Wanted(
        ("CN", "COUNTYCD"), ("PLOT", "INVYR", "PLOT_STATUS_CD", "LON", "LAT", "ELEV", "MACRO_BREAKPOINT_DIA")
    ),
    "COND": Wanted(
        ("PLT_CN", "CONDID", "COND_STATUS_CD", "CONDPROP_UNADJ", "FORTYPCD", "STDORGCD"),
        ("PROP_BASIS", "STDAGE", "BALIVE", "RESERVCD", "SITECLCD"),
    ),
    "TREE": Wanted(("PLT_CN", "CONDID", "STATUSCD", "SPCD", "DIA", "TPA_UNADJ"), ("CN", "SUBP", "TREE")),
}

# Growth, removals and mortality have these tables too.
CHANGE_TABLES = ("TREE_GRM_COMPONENT", "TREE_GRM_MIDPT", "TREE_GRM_BEGIN")

# Older editions give DRYBIO_AG only as these parts.
BIOMASS_PARTS = ("DRYBIO_BOLE", "DRYBIO_TOP", "DRYBIO_STUMP", "DRYBIO_SAPLING", "DRYBIO_WDLD_SPP")
_CURES = {
    "CARBON_BG": "--baseline fiadb needs it; --baseline jenkins does not.",
    "DRYBIO_AG": "--stem-biomass fiadb needs it; --stem-biomass jenkins does not.",
}
_TEXT_COLUMNS = {"LOCATION_NM", "EVAL_DESCR", "TIMBERLAND_ONLY", "GROWTH_ACCT", "EVAL_TYP", "PROP_BASIS"}


def columns_for(baseline: str, stem_biomass: str, *, needs_places: bool) -> dict[str, Wanted]:
    tree, plot = COLUMNS["TREE"], COLUMNS["PLOT"]
    if baseline == "fiadb":
        tree = replace(tree, needed=(*tree.needed, "CARBON_BG"))
    # The result is also shown under the other stem biomass, where the table has it.
    needed = tree.needed + ("DRYBIO_AG",) * (stem_biomass == "fiadb")
    tree = Wanted(needed, (*tree.optional, "DRYBIO_AG", *BIOMASS_PARTS))
    if needs_places:
        plot = replace(plot, needed=(*plot.needed, "LON", "LAT"))
    return COLUMNS | {"TREE": tree, "PLOT": plot}
