"""The page of a bole model: mass along the bole, and its check against cores and discs."""

from collections.abc import Iterator

from gistools.report.charts import colours_of, points_by, scatter
from gistools.report.content import Block, Column, Figure, Opening, Page, Panel, Section, Table, Unavailable, analysis
from gistools.report.pages.general import excluded_rows, opening_of
from gistools.report.pages.living import QUANTITIES, bole_curve, bole_panels
from gistools.report.source import Source
from gistools.report.wording import counted, pct

_MOST_SPECIES = 8
_METHODS = (
    "A core's linear density is the sum of its segments' densities times their ring areas. If a core misses the "
    "pith, the missing part gets the core's mean density. Model 26 of Jones is fitted to these by least squares. At "
    "the height h in a tree of diameter D and height H, it gives π (D (alpha + beta ln(1 - (1 - exp(-alpha/beta)) "
    "(h/H)^(1/3))))² grams per cm, inside the bark. The disc slope comes from a regression of weighed mass on "
    "predicted mass, through the origin."
)


def page(source: Source) -> Page:
    sections = [
        Section("Mass along the bole", _along_the_bole(source)),
        Section("The models", _models(source)),
        Section("Observed against predicted", [*_cores(source), *_discs(source), *excluded_rows(source)]),
    ]
    return Page("Bole models from cores", opening_of(source, _answer), sections, [_METHODS])


def _quantity(component: str) -> str:
    return component.removeprefix("bole").removeprefix("_") or "biomass"


def _answer(source: Source) -> Opening:
    summary = source.summary
    sentences = [
        f"Bole models of {counted(summary['n_species'], 'species', 'species')} were fitted to "
        f"{counted(summary['n_cores'], 'core')} from {counted(summary['n_trees'], 'tree')}. On average, "
        f"{pct(summary['filled_pct'])} of a core's mass was filled in for a missed pith."
    ]
    checked = source.rows_of("equations", "WHERE component = 'bole' AND n_discs > 0") if source.has("equations") else []
    for row in checked[:_MOST_SPECIES]:
        applied = (
            "the model is multiplied by that"
            if row["correction_factor"] != 1
            else "the model is not corrected for this"
        )
        sentences.append(
            f"The discs of {row['species']} weigh {row['disc_slope']:.2f} times their prediction; {applied}."
        )
    return Opening(sentences, {name: (f"{summary[f'n_{name.lower()}']:,}", "") for name in ("Trees", "Cores", "Discs")})


@analysis("the mass along the bole")
def _along_the_bole(source: Source) -> Iterator[Block]:
    source.workspace.load("equations/bole")
    models = source.records(f"SELECT species, component, a AS alpha, b AS beta FROM {source.layer('equations')}")
    curves = {}
    for species, dbh_cm, height_m in source.workspace.rows(
        f"SELECT species, sqrt(avg(dbh_cm * dbh_cm)), avg(height_m) FROM {source.layer('cores')} "
        f"GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT {_MOST_SPECIES}"
    ):
        curves[f"{species}, {dbh_cm:.0f} cm and {height_m:.0f} m"] = [
            bole_curve(source, model, dbh_cm, height_m, _quantity(model["component"]))
            for model in models
            if model["species"] == species
        ]
    yield Figure("boles", "The fitted mass along the bole of each species' mean cored tree.", bole_panels(curves))


@analysis("the models")
def _models(source: Source) -> Iterator[Block]:
    columns = [
        Column("component", "Quantity", lambda component: QUANTITIES[_quantity(component)][0]),
        *(Column(key, words, ".4f") for key, words in {"a": "Alpha", "se_a": "SE", "b": "Beta", "se_b": "SE"}.items()),
        Column("n", "Cores"),
        Column("r2", "R²", ".3f"),
        Column("rmse_g_cm", "RMSE (g/cm)"),
        Column("disc_slope", "Disc slope", ".3f"),
    ]
    caption = "The coefficients, with their standard errors (SE)."
    yield Table("equations", caption, source.rows_of("equations"), columns, lambda row: row["species"])


def _against(source: Source, rows: str, key: str, unit: str, title: str) -> list[Panel]:
    found = source.sample(f"SELECT *, {key} AS _key FROM {rows}", "_key")
    colours = colours_of(sorted({row["species"] for row in found}))
    series = points_by(found, f"predicted_{unit}", f"observed_{unit}", "species", colours)
    shown = unit.replace("_", "/")
    return scatter({title: series}, f"Predicted ({shown})", f"Observed ({shown})", is_one_to_one=True)


@analysis("the cores against the model")
def _cores(source: Source) -> Iterator[Block]:
    rows = f"{source.layer('cores')} WHERE quantity = 'biomass'"
    panels = _against(source, rows, "concat(species, tree, core, core_height_m)", "g_cm", "Cores")
    yield Figure("cores", "The linear density of each core against the model, with the 1:1 line.", panels)


@analysis("the check against discs")
def _discs(source: Source) -> Iterator[Block]:
    if not source.has("discs") and not source.option("discs"):
        raise Unavailable("the run had no weighed discs; give --discs")
    panels = _against(source, source.layer("discs"), "input_row", "kg", "Discs")
    yield Figure("discs", "Weighed discs against the model before any calibration, with the 1:1 line.", panels)
