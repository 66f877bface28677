"""Trees, subplots and hectares in the units of Martin et al.."""

from dataclasses import dataclass

from gistools.core.coverage import COMPLETE, HALF_COVERED
from gistools.core.levels import LEVELS
from gistools.report.content import Unavailable
from gistools.report.source import Source
from gistools.report.wording import counted, sentence_case

OTHERS = LEVELS[1:]
# The rows of each scale that count, and why there may be none.
COUNTED = {
    "tree": ("c_species_kg IS NOT NULL", "no tree has a value"),
    "subplot": (HALF_COVERED, "no subplot lies at least half in the plot"),
    "hectare": (COMPLETE, "too few hectares: none is complete"),
    "plot": ("c_species_t_ha IS NOT NULL", "no plot has a value"),
}


@dataclass(frozen=True)
class Scale:
    name: str
    unit: str
    rows: str  # a table with `id`, `c_LEVEL`, `diff_LEVEL` and the models' variables, in `unit`
    n: int

    @property
    def heading(self) -> str:
        return f"{sentence_case(self.name)}s, {self.carbon_unit} (n = {self.n:,})"

    @property
    def carbon_unit(self) -> str:
        return self.unit.replace("/", " C/") if "/" in self.unit else f"{self.unit} C"


def read_scale(source: Source, name: str) -> Scale:
    layer, unit = source.layer(f"{name}s"), {"hectare": "t", "plot": source.units.label("t/ha")}.get(name, "kg")
    # Partial subplots are scaled to the full area. A plot's trees count by their weights.
    factor = {"tree": "1", "subplot": "1 / coverage", "hectare": "1e-3", "plot": source.units.factor("t/ha")}[name]
    where, why_none = COUNTED[name]
    ending = "t_ha" if name == "plot" else "kg"
    stocks = [*(f"c_{level}" for level in LEVELS), *(f"diff_{level}" for level in OTHERS)]
    values = [f"{stock}_{ending} * {factor} AS {stock}" for stock in stocks]
    if name == "tree":
        values += [
            "input_row AS id",
            "dbh_cm AS dbh",
            "coalesce(division = 'gymnosperm', false)::INTEGER AS gymnosperm",
        ]
    else:
        values += [f"{name}_id AS id", "gymnosperm_share"]
        values += [f"{size}_kg * {factor} AS {size}" for size in ("large", "small") if name != "plot"]
    if name == "tree" and source.has("trees", "counted_trees"):
        layer += ", range(round(counted_trees)::BIGINT)"
    rows = source.keep(f"SELECT {', '.join(values)} FROM {layer} WHERE {where}")
    if not (n := source.workspace.value(f"SELECT count(*) FROM {rows}")):
        raise Unavailable(why_none)
    return Scale(name, unit, rows, n)


def mean_hectare_differences(source: Source) -> tuple[dict[str, float], str]:
    """Each level's difference in t/ha, and what it is the mean of."""
    if source.has("hectares"):
        averages = ", ".join(f"avg(diff_{level}_kg) / 1e3" for level in OTHERS)
        [(n, *means)] = source.workspace.rows(
            f"SELECT count(*), {averages} FROM {source.layer('hectares')} WHERE {COMPLETE}"
        )
        if n:
            return dict(zip(OTHERS, means, strict=True)), f"the mean difference of {counted(n, 'complete hectare')}"
    summary = source.totals
    if summary["c_species_t_ha"] is None:
        raise Unavailable("the stems have no area, so there is no difference per hectare")
    differences = {level: summary["c_species_t_ha"] - summary[f"c_{level}_t_ha"] for level in OTHERS}
    return differences, "the difference per hectare of all the area measured (there is no complete hectare)"
